"""What the dual asks of a Lagrangian relaxation."""

from typing import NamedTuple, Protocol

import numpy as np

from netwright.core.arrays import Fixings, Floats, Ints, Singles
from netwright.numerics.jit.simd import aligned
from netwright.numerics.lp.interface import Limit


def aligned_singles(count: int) -> Singles:
    return aligned(-(-count // 2)).view(np.float32)[:count]


class NodeArcs(NamedTuple):
    """The arcs as one node has them."""

    unclosed: Ints
    fixings: Fixings
    fixed_cost: Floats  # less what the priced cuts take off


class Trial(NamedTuple):
    """A point at which the relaxation is solved, and room for the answer."""

    point: Singles
    slope: Singles  # the subgradient is added to it
    design: Floats  # the relaxation's choice of arcs


class Accuracy(NamedTuple):
    """How roughly the knapsacks may be solved. The other relaxations are always exact."""

    tolerance: float  # as a share of each arc's profit
    most_skips: float  # sweeps that an arc far from opening may sit out; if negative, even closed arcs are exact


class Oracle(Protocol):
    """A relaxation with `size` multipliers, of which those from `signed` on may not be negative."""

    size: int
    signed: int
    arc_work: float  # of one evaluation, for each arc

    def prepare(self, accuracy: Accuracy) -> None:
        """A climb begins."""

    def fork(self) -> "Oracle":
        """A copy for another thread."""

    def start(self, limit: Limit) -> Singles: ...

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        """An estimate of the bound at the trial's point."""

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        """The bound itself, and the arcs' reduced costs."""
