"""The Lagrangian bound within a box of the decisions.

A block whose cost does not count is left out. It speaks through the rows that it gives when a design does not fit it.
"""

import math
from typing import Any, ClassVar, NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import runs
from netwright.core.staged import BALANCE
from netwright.engine.staged.boxes import Bound, Box, Effort
from netwright.engine.staged.designs import Designer
from netwright.engine.staged.lagrangian.design_lp import design_lp, with_more_rows
from netwright.engine.staged.lagrangian.form import form_of
from netwright.engine.staged.lagrangian.subproblem import evaluate, scratch_for
from netwright.engine.staged.lagrangian.volume import BOUND, STEP, WORK, Ascent, Pace, ascend
from netwright.engine.staged.routing import Cuts
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE, LOWER, OPTIMAL, UPPER
from netwright.search.context import StagedContext
from netwright.search.work import MILLISECOND


class Climb(NamedTuple):
    iterations: int
    step: float
    pace: Pace


_PATIENT = Pace(blend=0.1, patience=7, shrink=0.7, grow=1.15, least_step=5e-5, reach=0.05, least_reach=1e-3)
_BRISK = Pace(
    blend=0.2,
    patience=4,
    shrink=0.6,
    grow=1.2,
    least_step=1e-3,
    reach=0.01,
    least_reach=1e-4,
)


class Settings:
    slice = 50 * MILLISECOND  # between two looks at the clock
    root = Climb(iterations=40, step=0.5, pace=_PATIENT)
    most_root_turns = 20
    climbs: ClassVar = {
        Effort.PROBE: Climb(iterations=15, step=0.3, pace=_BRISK),
        Effort.DIVE: Climb(iterations=45, step=0.1, pace=_BRISK),
        Effort.NODE: Climb(iterations=60, step=0.5, pace=_BRISK),
    }
    most_needs = 400


class Lagrangian:
    name = "lagrangian"
    nearly_whole = 0.03

    def __init__(self, context: StagedContext) -> None:
        self._problem = problem = context.problem
        self._whole_box = Box(problem.least, problem.design.upper[0])
        self._form = form_of(problem)
        self._scratch = scratch_for(self._form)
        self._design = design_lp(problem)
        self._designer = Designer(problem)
        self._iteration_work = (
            3000 + 2.5 * (len(self._form.cost) + len(self._form.value)) + 12.0 * len(self._form.scale)
        )
        self._work = 0.0
        self._typical = max(0.1 * float(problem.design.cost[0].sum()), 1e-9)
        self._root = self._start(np.zeros(len(self._form.scale)), Settings.root.step)
        self._root_turns = 0
        self._needs = 0
        self.warm_bytes = 4 * len(self._form.scale)
        self._ask_for_room()

    @property
    def work(self) -> float:
        return self._work + self._designer.work

    def raise_root(self, context: StagedContext) -> tuple[Bound, bool]:
        self._climb(context, self._whole_box, self._root, Settings.root)
        self._root_turns += 1
        is_done = self._root.progress[STEP] < _PATIENT.least_step or self._root_turns >= Settings.most_root_turns
        bound = self._as_bound(context, self._root)
        return bound, is_done or bound.point is None

    def bound(self, context: StagedContext, box: Box, warm: Any, effort: Effort) -> Bound:
        climb = Settings.climbs[effort]
        if warm is None:
            climb = Settings.root._replace(iterations=200)
        ascent = self._start(self._root.prices if warm is None else warm, climb.step)
        self._climb(context, box, ascent, climb)
        bound = self._as_bound(context, ascent)
        is_whole = self._problem.design.is_whole
        if bound.point is None or effort is Effort.PROBE or (is_whole & (box.lower < box.upper)).any():
            return bound
        self._designer.router.hint(self._all_prices(box, ascent.prices))
        cuts = self._designer.offer(context, bound.point)
        self._add_needs(cuts)
        if (cuts.outcome == INFEASIBLE).any():
            return Bound(math.inf)
        return Bound(self._designer.cost(bound.point, cuts) if (cuts.outcome == OPTIMAL).all() else bound.value)

    def _start(self, prices: Floats, step: float) -> Ascent:
        count = len(self._design.cost)
        progress = np.array([-math.inf, step, 0.0, 0.0])
        return Ascent(prices.astype(np.float64), np.zeros(len(prices)), np.zeros(count), np.zeros(count), progress)

    def _climb(self, context: StagedContext, box: Box, ascent: Ascent, climb: Climb) -> None:
        count, left = len(box.lower), climb.iterations
        self._design.table[LOWER, :count], self._design.table[UPPER, :count] = box
        while left > 0 and not context.should_stop():
            allowed = min(left, 1 + int(Settings.slice / self._iteration_work))
            done = ascend(
                self._form, self._design, self._scratch, climb.pace, ascent, allowed, context.target, self._typical
            )
            self._work += 5e4 + done * self._iteration_work + ascent.progress[WORK]
            ascent.progress[WORK] = 0.0
            context.count("iterations", done)
            left = left - done if done == allowed else 0

    def _as_bound(self, context: StagedContext, ascent: Ascent) -> Bound:
        value = float(ascent.progress[BOUND])
        if value >= min(context.target, 1e25) or context.should_stop():
            return Bound(value if value < 1e25 else math.inf)
        return Bound(value, ascent.estimate.copy(), ascent.reduced_cost.copy(), ascent.prices.astype(np.float32))

    def _all_prices(self, box: Box, prices: Floats) -> Floats:
        """Blocks × rows, with those of the knapsacks under a design that is fixed."""
        form, upper = self._form, np.append(box.upper, 1.0)
        evaluate(form, upper, prices, self._scratch, np.zeros(len(upper)))
        sizes = form.set_start[1:] - form.set_rooms
        rooms = runs(form.set_rooms, sizes)
        is_taken = upper[form.decision[rooms]] > 0
        prices[np.repeat(form.set_row, sizes)[is_taken]] = self._scratch.threshold[rooms[is_taken]]
        return np.where(prices < 1e25, prices, 0.0).reshape(self._problem.block_count, -1)

    def _ask_for_room(self) -> None:
        """In each period, what is open must hold all demand: the bound at no costs, and a price of 1 on that."""
        problem = self._problem
        wanted = (
            np.where(problem.blocks.row_kind == BALANCE, problem.blocks.row_lower, 0.0) * (problem.weight > 0)[:, None]
        )
        free, upper = self._form._replace(cost=np.zeros(len(self._form.cost))), np.append(self._whole_box.upper, 1.0)
        for offset in np.unique(problem.offset):
            heaviest = (wanted.sum(axis=1) * (problem.offset == offset)).argmax()
            prices, slope = np.zeros(wanted.shape), np.zeros(len(upper))
            prices[heaviest] = wanted[heaviest] > 0
            constant = evaluate(free, upper, prices.ravel(), self._scratch, slope)
            if 0 < constant < 1e25:
                self._add_need(np.arange(len(slope) - 1), slope[:-1], constant)

    def _add_needs(self, cuts: Cuts) -> None:
        unfit = np.flatnonzero(cuts.outcome == INFEASIBLE)
        for block in unfit[
            np.argsort(-cuts.value[unfit] / (abs(cuts.slope[unfit]).max(axis=1, initial=0.0) + 1e-300))[:3]
        ]:
            self._add_need(
                self._problem.offset[block] + np.arange(cuts.slope.shape[1]), cuts.slope[block], cuts.constant[block]
            )

    def _add_need(self, columns: Ints, slope: Floats, constant: float) -> None:
        if self._needs < Settings.most_needs:
            self._needs += 1
            value = np.minimum(-slope, constant) if (slope <= 0).all() else -slope
            self._design = with_more_rows(
                self._problem, self._design, Rows.one(columns[value != 0], value[value != 0], constant * (1 - 1e-9))
            )
