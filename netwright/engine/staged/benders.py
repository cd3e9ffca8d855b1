"""Benders's decomposition: the master's LP, with cuts from the blocks for as long as they pay.

The root separates between the master's point and a core that fits, which then moves there (Ben-Ameur and Neto). Later
cuts are drawn a little toward that core, so that what is closed has true prices (Magnanti and Wong).
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import WHOLE, Floats
from netwright.engine.staged.boxes import Bound, Box, Effort, fractions
from netwright.engine.staged.cuts.borders import has_borders
from netwright.engine.staged.cuts.separation import Separator
from netwright.engine.staged.designs import Designer
from netwright.engine.staged.master import Master
from netwright.numerics.lp.cut_lp import LpPoint
from netwright.numerics.lp.rows import NO_ROWS
from netwright.numerics.lp.simplex.dual_simplex import OPTIMAL
from netwright.search.context import StagedContext


class Cutting(NamedTuple):
    """At a fractional point."""

    rounds: int
    starts: int  # of the search for cutsets
    few: float  # if fewer than this share of those find one, {0, ½}-cuts are sought too


class Settings:
    step = 0.35  # from the core toward the master's point
    inward = 2e-3  # the same, the other way, once the root is done
    root_gap = 2e-4
    root = Cutting(rounds=20, starts=400, few=0.3)  # it ends after so many rounds without a rise
    node = Cutting(rounds=2, starts=60, few=0.1)
    dive = Cutting(rounds=1, starts=60, few=0.1)
    worthwhile = 0.3  # another round follows if the estimates were short by this share of the node's gap
    cutset_rise = 1e-3  # while a round of cutsets raises the root's bound by this share, the blocks are not routed
    patience = 3  # blocks that do not fit a fractional point, after which no more are routed
    failures = 4  # blocks whose cost does not count, that are routed at a fractional point of a node
    probe_pivots = 25


class Benders:
    name = "benders"
    nearly_whole = WHOLE
    probes = 3

    def __init__(self, context: StagedContext) -> None:
        self._problem = problem = context.problem
        self._whole_box = Box(problem.least, problem.design.upper[0])
        self._core = self._whole_box.upper.copy()
        self.designer = Designer(problem)
        cuts = self.designer.router.route(context, self._core)
        routing = float(problem.weight @ np.where(cuts.outcome == OPTIMAL, cuts.value, 0.0))
        typical = max(routing, 0.1 * float(problem.design.cost[0] @ self._core.clip(max=1.0)))
        self._master = Master(problem, typical or 1.0)
        self._master.add(cuts, None)
        self.warm_bytes = 2 * len(problem.least)
        self._root = Bound(-math.inf)
        self._stalls = 0
        self._separator = Separator(context) if has_borders(problem) else None

    @property
    def work(self) -> float:
        return self.designer.work + self._master.work + (self._separator.work if self._separator else 0.0)

    def raise_root(self, context: StagedContext) -> tuple[Bound, bool]:
        self._master.restrict(self._whole_box, context.objective, self._root.warm)
        point = self._master.solve(context, context.target)
        is_rising = point.bound > self._root.value + Settings.cutset_rise * abs(point.bound)
        self._stalls = 0 if point.bound > self._root.value + 1e-5 * abs(point.bound) else self._stalls + 1
        self._root = self._as_bound(context, point)
        if self._root.point is None:
            return self._root, True
        rounded = self._round_cutsets(point, Settings.root)
        if rounded and is_rising:
            return self._root, False
        between = self._core + Settings.step * (self._root.point - self._core)
        cost = self._cut_at(context, point, between)[1]
        is_near = (
            abs(cost - point.bound) < Settings.root_gap * point.bound
            and abs(between - self._root.point).max(initial=0.0) < 0.5
        )
        if cost < math.inf:
            self._core = between
        is_done = (is_near and not (rounded and self._stalls < 3)) or self._stalls >= Settings.root.rounds
        if is_done:
            self._core += 0.1 * np.minimum(self._whole_box.upper - self._core, 1.0)
        return self._root, is_done

    def root_copier(self) -> Callable[["Benders"], None]:
        core = self._core.copy()
        cuts = NO_ROWS.join(*self._master.lp.cuts())

        def copy(other: Benders) -> None:
            other._core = core
            other._master.lp.add_violated(np.zeros(len(other._master.cost)), cuts, most=0, least=math.inf)

        return copy

    def bound(self, context: StagedContext, box: Box, warm: Any, effort: Effort) -> Bound:
        """A whole point is cut off or tried, and a fractional one gets a few rounds."""
        bound = self._cut_within(context, box, warm, effort)
        return Bound(bound.value) if box.is_fixed(self._problem.design.is_whole) else bound

    def _cut_within(self, context: StagedContext, box: Box, warm: Any, effort: Effort) -> Bound:
        master = self._master
        master.restrict(box, context.objective, warm)
        if effort is Effort.PROBE:
            master.work += 2e5
            return Bound(master.lp.rough_bound(context, Settings.probe_pivots))
        cutting = Settings.node if effort is Effort.NODE else Settings.dive
        rounds = cutset_rounds = cutting.rounds
        while True:
            point = master.solve(context, context.target)
            if point.values is None or point.bound >= context.target:
                return Bound(point.bound)
            decisions = point.values[: master.count]
            is_fractional = fractions(decisions, self._problem.design.is_whole).any()
            if is_fractional and cutset_rounds > 0:
                cutset_rounds -= 1
                violated = self._round_cutsets(point, cutting)
                if violated:
                    rounds -= 1
                    continue
                cutset_rounds = 0
            if is_fractional and rounds <= 0:
                return self._as_bound(context, point)
            added, cost = self._cut_at(context, point, decisions, Settings.failures if is_fractional else math.inf)
            if is_fractional:
                gap = min(context.objective - point.bound, 0.02 * point.bound)
                rounds = rounds - 1 if cost - point.bound > Settings.worthwhile * gap else 0
            elif not added or cost < context.objective * (1 + Settings.inward):
                added += master.add(self.designer.offer(context, decisions), point.values)
            if not added:
                return self._as_bound(context, point)

    def _round_cutsets(self, point: LpPoint, cutting: Cutting) -> int:
        """Gives how many the point violates."""
        if self._separator is None or point.values is None:
            return 0
        rows = self._separator.violated(self._master.with_rejections(point.values), cutting.starts)
        if len(rows.lower) < cutting.few * cutting.starts:
            rows = rows.join(self._separator.halved(self._master.lp.cuts_in_use(), point.values))
        return self._master.add_cutsets(rows, point.values)

    def _as_bound(self, context: StagedContext, point: LpPoint) -> Bound:
        if point.values is None or point.reduced_cost is None or point.bound >= context.target:
            return Bound(point.bound)
        count = self._master.count
        return Bound(point.bound, point.values[:count], point.reduced_cost[:count], self._master.lp.basis())

    def _cut_at(
        self, context: StagedContext, point: LpPoint, decisions: Floats, failures: float = math.inf
    ) -> tuple[int, float]:
        """Gives how many cuts the point violates, and what these decisions cost; inf if they do not fit."""
        inside = decisions + Settings.inward * (self._core - decisions)
        cuts = self.designer.router.route(context, inside, patience=Settings.patience, failures=failures)
        added = self._master.add(cuts, point.values)
        if self._separator is not None and point.values is not None:
            added += self._master.add_cutsets(self._separator.rounded(cuts, point.values), point.values)
        return added, self.designer.cost(inside, cuts)
