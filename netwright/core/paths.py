"""Paths, laid end to end in arrays."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph, owners, runs, starts

NO_COMMODITY = -1


class Paths(NamedTuple):
    """Path `p` serves `commodity[p]` (NO_COMMODITY for node supplies) along `steps[start[p]:start[p + 1]]`."""

    commodity: Ints
    start: Ints
    steps: Ints

    @classmethod
    def of(cls, paths: Iterable[tuple[int, Sequence[int]]]) -> "Paths":
        listed = list(paths)
        return cls(
            np.array([commodity for commodity, _ in listed], dtype=np.int64),
            starts(np.array([len(steps) for _, steps in listed], dtype=np.int64)),
            np.array([step for _, steps in listed for step in steps], dtype=np.int64),
        )

    def owner(self) -> Ints:
        """The path that each entry of `steps` belongs to."""
        return owners(self.start)

    def step_commodity(self) -> Ints:
        """The commodity that takes each entry of `steps`."""
        return np.repeat(self.commodity, np.diff(self.start))

    def steps_of(self, path: int) -> Ints:
        return self.steps[self.start[path] : self.start[path + 1]]

    def cheapest(self, cost: Floats) -> Ints:
        """The path of least cost of each commodity that has any."""
        order = np.lexsort((cost, self.commodity))
        return order[np.unique(self.commodity[order], return_index=True)[1]]

    def total(self, per_step: Floats) -> Floats:
        """Sum a value given for each entry of `steps` over each path."""
        return sum_by(self.owner(), per_step, len(self.commodity))

    def within(self, graph: Graph, arcs: Flags) -> Flags:
        """Which paths use no other arcs."""
        return np.bincount(self.owner()[~arcs[graph.arc[self.steps]]], minlength=len(self.commodity)) == 0

    def take(self, chosen: Ints) -> "Paths":
        sizes = self.start[1:][chosen] - self.start[:-1][chosen]
        return Paths(self.commodity[chosen], starts(sizes), self.steps[runs(self.start[chosen], sizes)])

    def join(self, other: "Paths") -> "Paths":
        return Paths(
            np.concatenate([self.commodity, other.commodity]),
            np.concatenate([self.start, other.start[1:] + self.start[-1]]),
            np.concatenate([self.steps, other.steps]),
        )


def sum_by(keys: Ints, values: Floats, count: int) -> Floats:
    # bincount answers in integers when there are no keys.
    return np.bincount(keys, values, count).astype(np.float64, copy=False)
