"""A candidate answer in array form: paths, and the amount that each carries."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from netwright.model.arrays import OPEN, Flags, Floats, Ints
from netwright.model.network import Graph, runs, starts
from netwright.model.problem import Problem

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
        return np.repeat(np.arange(len(self.commodity)), np.diff(self.start))

    def total(self, per_step: Floats) -> Floats:
        """Sum a value given for each entry of `steps` over each path."""
        return sum_by(self.owner(), per_step, len(self.commodity))

    def within(self, graph: Graph, arcs: Flags) -> Flags:
        """Which paths use no other arcs."""
        return np.bincount(self.owner()[~arcs[graph.arc[self.steps]]], minlength=len(self.commodity)) == 0

    def take(self, chosen: Ints) -> "Paths":
        sizes = np.diff(self.start)[chosen]
        return Paths(self.commodity[chosen], starts(sizes), self.steps[runs(self.start[chosen], sizes)])

    def join(self, other: "Paths") -> "Paths":
        return Paths(
            np.concatenate([self.commodity, other.commodity]),
            np.concatenate([self.start, other.start[1:] + self.start[-1]]),
            np.concatenate([self.steps, other.steps]),
        )


@dataclass(frozen=True, eq=False)
class Design:
    """The open arcs are those that the paths use, and those that are always open."""

    paths: Paths
    amount: Floats  # of each path, above 0
    rejected: Floats  # of each commodity

    def load(self, problem: Problem) -> Floats:
        return sum_by(problem.graph.arc[self.paths.steps], self.amount[self.paths.owner()], problem.arc_count)

    def open_arcs(self, problem: Problem) -> Flags:
        is_open = problem.status == OPEN
        is_open[problem.graph.arc[self.paths.steps]] = True
        return is_open

    def costs(self, problem: Problem) -> tuple[float, float, float]:
        """The fixed, flow and rejection costs."""
        turned_away = self.rejected > 0
        return (
            float(problem.arcs.fixed_cost[self.open_arcs(problem)].sum()),
            float((path_unit_costs(problem, self.paths) * self.amount).sum()),
            float((self.rejected[turned_away] * problem.commodities.rejection_cost[turned_away]).sum()),
        )

    def cost(self, problem: Problem) -> float:
        return sum(self.costs(problem))


def path_unit_costs(problem: Problem, paths: Paths) -> Floats:
    """The cost of sending one unit along each path."""
    return paths.total(problem.unit_cost(problem.graph.arc[paths.steps], paths.commodity[paths.owner()]))


def sum_by(keys: Ints, values: Floats, count: int) -> Floats:
    # bincount answers in integers when there are no keys.
    return np.bincount(keys, values, count).astype(np.float64, copy=False)
