"""What the tree and the heuristics ask of either relaxation: a bound and a point, within bounds on the decisions."""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple, Protocol

import numpy as np

from netwright.core.arrays import WHOLE, Flags, Floats
from netwright.core.staged import Staged
from netwright.search.context import StagedContext


class Box(NamedTuple):
    lower: Floats
    upper: Floats

    def fixing(self, is_fixed: Flags, values: Floats) -> "Box":
        values = values.clip(self.lower, self.upper)
        return Box(np.where(is_fixed, values, self.lower), np.where(is_fixed, values, self.upper))

    def is_fixed(self, is_whole: Flags) -> bool:
        return not (is_whole & (self.lower < self.upper)).any()


class Bound(NamedTuple):
    """With no `point` there is nothing more to find in the box, or the time is up."""

    value: float
    point: Floats | None = None
    reduced_cost: Floats | None = None
    warm: Any = None  # to start from in a box nearby

    def narrowed(self, box: Box, cutoff: float, is_whole: Flags) -> Box:
        """Without what its reduced cost would lift past the cutoff."""
        assert self.reduced_cost is not None
        reduced_cost = self.reduced_cost * is_whole
        with np.errstate(divide="ignore", invalid="ignore"):
            steps = np.floor(max(cutoff - self.value, 0.0) / abs(reduced_cost) + 1e-9)
        lower = np.where(reduced_cost < 0, np.maximum(box.lower, box.upper - steps), box.lower)
        return Box(lower, np.where(reduced_cost > 0, np.minimum(box.upper, box.lower + steps), box.upper))


class Effort(Enum):
    PROBE = 0
    DIVE = 1
    NODE = 2


class Bounder(Protocol):
    """One thread uses it, for any number of trees and dives. It offers the whole designs that it meets."""

    name: str
    warm_bytes: int
    # A decision this near to a whole number is as good as one.
    nearly_whole: float
    probes: int  # at most, to choose a branch

    @property
    def work(self) -> float: ...

    def raise_root(self, context: StagedContext) -> tuple[Bound, bool]:
        """Do a little of the root's work, and say whether that is all of it."""

    def root_copier(self) -> Callable[[Any], None]:
        """Once the root is done: a function that gives its result to another thread's, which is of the same kind."""

    def bound(self, context: StagedContext, box: Box, warm: Any, effort: Effort) -> Bound:
        """A box that fixes the design gets no point."""


def fractions(point: Floats, is_whole: Flags, nearly: float = WHOLE) -> Floats:
    """What each whole decision has above a whole number, and 0 if it is nearly one."""
    fraction = point - np.floor(point + nearly)
    return np.where(is_whole & (fraction > nearly), fraction, 0.0)


def above_noise(problem: Staged, bound: float) -> float:
    """A bound that is only the rounding of far larger terms is 0, or a design that costs nothing would refute it."""
    return bound if bound > 1e-12 * problem.dearest_column else 0.0
