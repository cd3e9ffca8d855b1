"""What every transformation gives: a problem with the same optimum, and the ways to it and back."""

from collections.abc import Callable
from typing import NamedTuple

from netwright.core.arrays import Ints
from netwright.core.design import Design
from netwright.core.network import starts
from netwright.core.paths import Paths
from netwright.core.problem import Problem

Way = Callable[[Design], Design | None]


class Step(NamedTuple):
    """`back` never makes a design dearer. `forward` carries a warm start over, or gives None if it cannot."""

    problem: Problem
    back: Way
    forward: Way = lambda design: None

    def then(self, later: "Step") -> "Step":
        return Step(later.problem, _chained(later.back, self.back), _chained(self.forward, later.forward))


def _chained(first: Way, second: Way) -> Way:
    def way(design: Design) -> Design | None:
        halfway = first(design)
        return halfway and second(halfway)

    return way


def steps_back(paths: Paths, stands_for: Ints) -> Paths:
    """The paths with each step replaced by the one that it stands for, or left out if that is -1."""
    steps = stands_for[paths.steps]
    return Paths(paths.commodity, starts((steps >= 0).astype(paths.start.dtype))[paths.start], steps[steps >= 0])


def unchanged(design: Design) -> Design:
    return design
