"""Bounds past the strong LP's, from where the root ended, for a gap that is too wide for a tree.

Subproblems at the nodes tighten it for any routing, and whole commodities for single paths.
"""

import numpy as np

from netwright.core.arrays import Fixings, Floats, Singles
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.oracle import Oracle
from netwright.methods.lagrangian.relaxations.junctions import JunctionOracle, suits_junctions
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.methods.lagrangian.relaxations.split_sweep import SplitOracle
from netwright.methods.lagrangian.relaxations.whole_knapsacks import WholeKnapsackOracle
from netwright.methods.lagrangian.volume import Preset
from netwright.numerics.lp.cut_pool import CutPool
from netwright.search.context import Context
from netwright.search.scheduler import is_within
from netwright.search.work import SECOND


class Settings:
    least_gap = 0.07  # within this gap, a tree does more
    worthwhile = 0.015  # the climbs go on while each closes this share of the gap
    least_iterations = 400  # of a climb with junctions
    most_iterations = 20_000
    growth = 5  # from one such climb to the next


class Tightening:
    """Each climb is longer than the last. One thread uses it at a time."""

    def __init__(self, dual: Dual, fixings: Fixings, climbs: list[Preset]) -> None:
        self._context = dual.context
        self._dual = dual
        self._fixings = fixings
        self._left = climbs
        self._bound = -np.inf

    @property
    def level(self) -> Floats:
        """The fractional design."""
        return self._dual.average.copy()

    @property
    def next_work(self) -> float:
        """Of the next climb, or 0 if none is worth its while."""
        if not self._left or is_within(self._context, Settings.least_gap):
            return 0.0
        return self._left[0].most_iterations * len(self._fixings) * self._dual.oracle.arc_work

    def has_work(self) -> bool:
        return self.next_work > 0

    def climb(self) -> float:
        """Returns its work."""
        oracle = self._dual.oracle
        if self._bound > -np.inf and isinstance(oracle, JunctionOracle):
            last = self._dual.save()
            wider, point = oracle.widened(self._dual.average, last.point)
            self._dual = _moved(self._context, self._dual, last, wider, point)
        context = self._context
        dual = self._dual
        began = self._dual.work
        dual.climb(self._fixings, self._left.pop(0), context.target)
        before = self._bound
        self._bound = dual.certify(self._fixings)
        context.raise_bound(self._bound)
        context.statistics["tightened_bound"] = self._bound
        if self._bound - before < Settings.worthwhile * (context.objective - self._bound):
            self._left.clear()
        return dual.work - began


def tightening_of(context: Context, split: Dual, root: WarmStart, fixings: Fixings, share: float) -> Tightening | None:
    """`split` is the dual of the context's problem with split routing. Its cuts must hold in the context.

    The longest climb with junctions takes at most this `share` of the time limit, in work.
    """
    if type(split.oracle) not in (KnapsackOracle, SplitOracle):
        return None
    assert isinstance(split.oracle, KnapsackOracle)
    problem = split.oracle.problem
    potentials = root.point
    is_whole = context.problem.routing == "single_path" and problem.has_capacities
    arcs = (WholeKnapsackOracle if is_whole else KnapsackOracle)(problem, split.oracle.knapsacks)
    oracle: Oracle = arcs
    climbs = list(presets.WHOLE) if is_whole else []
    if suits_junctions(problem, root.average):
        junctions = JunctionOracle(arcs, root.average, potentials)
        planned = _climbs(share * SECOND * context.time_limit / (len(fixings) * junctions.arc_work))
        if planned:
            oracle = junctions
            climbs = planned
            potentials = junctions.start(context)
    return Tightening(_moved(context, split, root, oracle, potentials), fixings, climbs) if climbs else None


def _moved(context: Context, old: Dual, start: WarmStart, oracle: Oracle, point: Singles) -> Dual:
    """A dual on another relaxation, at this point there, with the cuts of the `old` one and their prices."""
    dual = Dual(context, oracle, CutPool())
    dual.pool.add(old.pool.rows)
    dual.load(start._replace(point=point))
    dual.branching_gain = old.branching_gain
    dual.on_bound = context.raise_bound
    return dual


def _climbs(most_iterations: float) -> list[Preset]:
    lengths = []
    length = int(min(most_iterations, Settings.most_iterations))
    while length >= Settings.least_iterations:
        lengths.append(length)
        length //= Settings.growth
    return [presets.for_junctions(length, length == lengths[-1]) for length in reversed(lengths)]
