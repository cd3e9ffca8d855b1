"""The Lagrangian bound within a box of the decisions.

A block whose cost does not count is left out. It speaks through the rows that it gives when a design does not fit it.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Singles
from netwright.core.network import runs
from netwright.engine.staged.boxes import Bound, Box, Effort
from netwright.engine.staged.chains import FORBIDDEN, best_design, tables_for
from netwright.engine.staged.designs import Designer
from netwright.engine.staged.lagrangian.form import form_of
from netwright.engine.staged.lagrangian.needs import Needs
from netwright.engine.staged.lagrangian.subproblem import evaluate, room_prices, scratch_for
from netwright.engine.staged.lagrangian.volume import Ascent, Relaxed, ascend
from netwright.numerics.jit.simd import WIDTH, aligned
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE, OPTIMAL
from netwright.numerics.volume import BOUND, STEP, Pace
from netwright.search.context import StagedContext
from netwright.search.work import MICROSECOND, MILLISECOND

# A price or a bound past this comes from something that is forbidden.
_FINITE = 1e-5 * FORBIDDEN


class Climb(NamedTuple):
    iterations: int
    step: float
    pace: Pace
    starts: int  # of the search for cutsets before it


_PATIENT = Pace(blend=0.05, patience=7, shrink=0.7, grow=1.15, least_step=5e-5, reach=0.05, least_reach=1e-3)
_CALM = _PATIENT._replace(blend=0.02, patience=20)
_BRISK = Pace(blend=0.06, patience=8, shrink=0.6, grow=1.2, least_step=1e-3, reach=0.01, least_reach=1e-4)


class Settings:
    slice = 50 * MILLISECOND  # between two looks at the clock
    root = Climb(iterations=40, step=0.5, pace=_PATIENT, starts=200)
    # The root ends once the last third of its turns, and at least so many, have raised the bound by under this share.
    memory = 5
    rise = 3e-4
    most_turns = 300
    calm_turn = 12  # from which it goes on at the calm pace
    spent_step = 1e-4  # a step that has shrunk to this is tried afresh
    fresh_step = 0.03
    cutting_turns = range(7, 45)
    cutting_step = 0.02
    dive = Climb(iterations=45, step=0.1, pace=_BRISK, starts=24)
    node = Climb(iterations=80, step=0.07, pace=_BRISK, starts=40)
    need_scale = 0.2  # a need's price is to a decision's cost as this times a row's price is to the cost of a unit


class Warm(NamedTuple):
    prices: Singles  # of the blocks' rows, and then of the needs
    needs: Rows
    estimate: Floats


class Lagrangian:
    name = "lagrangian"
    nearly_whole = 0.03
    probes = 0  # a short climb says less than it costs

    def __init__(self, context: StagedContext) -> None:
        self._problem = problem = context.problem
        self._whole_box = Box(problem.least, problem.design.upper[0])
        self._needs = Needs(context)
        self.designer = Designer(problem)
        form, domain = form_of(problem, self._needs.most)
        cost = problem.design.cost[0]
        typical = max(0.1 * float(cost.sum()), 1e-9)
        self._relaxed = Relaxed(
            form=form,
            domain=domain,
            chains=problem.chains,
            tables=tables_for(problem.chains),
            trial=aligned(len(domain.scale)),
            missing=aligned(len(domain.scale)),
            cost=cost,
            rejection_price=problem.rejection_price,
            typical=typical,
        )
        self._scratch = scratch_for(form, problem.width)
        routing = (problem.blocks.cost * problem.blocks.upper).sum(axis=1)
        dearest = cost @ self._whole_box.upper + (problem.weight * routing).sum()
        # No design costs this much, so a box with such a bound has none.
        self._ceiling = min(2 * float(dearest) + 1, _FINITE)
        self._first_need = len(form.target)
        wanted = np.where(problem.state_node >= 0, problem.blocks.row_lower, 0.0).sum(axis=1)
        paid = float(np.median(cost[cost > 0])) if cost.any() else 1.0
        self._need_scale = Settings.need_scale * paid * max(float((problem.weight * wanted).sum()), 1e-9)
        packs = len(form.weight) // WIDTH
        self._iteration_work = 3000 + 2.0 * packs * (len(form.decision) + len(form.row)) + 2.0 * len(domain.scale)
        self._iteration_work += 40.0 * len(cost)
        self._work = 0.0
        self._root_needs = self._needs.rules
        self._root = self._start(np.zeros(0), Settings.root.step)
        self._root_bounds: list[float] = []
        self._leaves: dict[bytes, float] = {}  # what each design that was routed costs
        self.warm_bytes = 4 * self._first_need + 8 * len(self._root.estimate)

    @property
    def work(self) -> float:
        return self._work + self.designer.work + (self._needs.separator.work if self._needs.separator else 0.0)

    def raise_root(self, context: StagedContext) -> tuple[Bound, bool]:
        root = self._root
        turn = len(self._root_bounds)
        is_cutting = self._needs.separator is not None and turn in Settings.cutting_turns
        if is_cutting:
            self._root_needs, prices = self._renewed(self._warm(root, self._root_needs), Settings.root)
            root.prices[self._first_need :] = root.direction[self._first_need :] = 0.0
            root.prices[self._first_need : len(prices)] = prices[self._first_need :]
            root.progress[STEP] = max(root.progress[STEP], Settings.cutting_step)
        if root.progress[STEP] < Settings.spent_step:
            root.progress[STEP] = Settings.fresh_step
        is_calm = turn >= Settings.calm_turn and self._needs.separator is None
        climb = Settings.root._replace(pace=_CALM) if is_calm else Settings.root
        self._climb(context, self._whole_box, self._root_needs, root, climb)
        bound = self._as_bound(context, self._whole_box, self._root_needs, root)
        self._root_bounds.append(bound.value)
        return bound, bound.point is None or self._has_levelled_off()

    def root_copier(self) -> Callable[["Lagrangian"], None]:
        def copy(other: Lagrangian) -> None:
            other._root = self._root
            other._root_needs = self._root_needs

        return copy

    def _has_levelled_off(self) -> bool:
        bounds = self._root_bounds
        if self._needs.separator is not None:
            # With cutsets there is always more to gain, but the tree gains it faster.
            return len(bounds) > Settings.cutting_turns.stop + 1
        memory = max(len(bounds) // 3, Settings.memory)
        if len(bounds) <= 2 * memory:
            return False
        return bounds[-1] - bounds[-1 - memory] <= Settings.rise * abs(bounds[-1]) or len(bounds) > Settings.most_turns

    def bound(self, context: StagedContext, box: Box, warm: Any, effort: Effort) -> Bound:
        is_leaf = box.is_fixed(self._problem.design.is_whole)
        if is_leaf and box.lower.tobytes() in self._leaves:
            return Bound(self._leaves[box.lower.tobytes()])
        allowed = self._needs.tightened(box)
        if allowed is None:
            return Bound(math.inf)
        climb = Settings.node if effort is Effort.NODE else Settings.dive
        if warm is None:
            climb = Settings.root._replace(iterations=200, starts=0)
            warm = self._warm(self._root, self._root_needs)
        count = len(box.lower)
        estimate = np.append(warm.estimate[:count].clip(*box), warm.estimate[count:])
        needs, prices = self._renewed(warm._replace(estimate=estimate), climb)
        ascent = self._start(prices, climb.step)
        self._climb(context, allowed, needs, ascent, climb)
        bound = self._as_bound(context, allowed, needs, ascent)
        if bound.point is None or not is_leaf:
            return bound
        self.designer.router.hint(self._all_prices(box, ascent.prices))
        cuts = self.designer.offer(context, bound.point)
        self._needs.learn(cuts, bound.point)
        if (cuts.outcome != OPTIMAL).any() and (cuts.outcome != INFEASIBLE).all():
            return Bound(bound.value)
        self._leaves[box.lower.tobytes()] = self.designer.cost(bound.point, cuts)
        return Bound(self._leaves[box.lower.tobytes()])

    def _warm(self, ascent: Ascent, needs: Rows) -> Warm:
        prices = ascent.prices[: self._first_need + len(needs.lower)]
        return Warm(prices.astype(np.float32), needs, ascent.estimate.copy())

    def _renewed(self, warm: Warm, climb: Climb) -> tuple[Rows, Floats]:
        first = self._first_need
        needs, prices = self._needs.renewed(
            warm.needs, warm.prices[first:].astype(np.float64), warm.estimate, climb.starts
        )
        return needs, np.append(warm.prices[:first], prices)

    def _start(self, prices: Floats, step: float) -> Ascent:
        count = len(self._problem.least)
        size = len(self._relaxed.domain.scale)
        ascent = Ascent(
            prices=aligned(size),
            direction=aligned(size),
            estimate=np.zeros(count + self._problem.block_count),
            cost=np.zeros(count),
            progress=np.array([-math.inf, step, 0.0]),
        )
        ascent.prices[: len(prices)] = prices
        return ascent

    def _climb(self, context: StagedContext, box: Box, needs: Rows, ascent: Ascent, climb: Climb) -> None:
        relaxed = self._relaxed
        left = climb.iterations
        size = max(float(self._root.progress[BOUND]), relaxed.typical)
        relaxed.domain.scale[self._first_need :] = self._need_scale / size
        iteration_work = self._iteration_work + 2.0 * len(needs.value)
        self._work += 300 * MICROSECOND
        while left > 0 and not context.should_stop():
            allowed = min(left, 1 + int(Settings.slice / iteration_work))
            done = ascend(
                relaxed, needs, box, self._scratch, climb.pace, ascent, allowed, min(context.target, self._ceiling)
            )
            self._work += done * iteration_work
            context.count("iterations", done)
            left = left - done if done == allowed else 0

    def _as_bound(self, context: StagedContext, box: Box, needs: Rows, ascent: Ascent) -> Bound:
        value = float(ascent.progress[BOUND])
        if value >= min(context.target, self._ceiling) or context.should_stop():
            return Bound(value if value < self._ceiling else math.inf)
        design, penalty = np.zeros((2, len(box.lower)))
        best_design(self._problem.chains, self._relaxed.tables, ascent.cost, box, design, penalty)
        return Bound(value, ascent.estimate[: len(design)].copy(), penalty, self._warm(ascent, needs))

    def _all_prices(self, box: Box, prices: Floats) -> Floats:
        """Blocks × rows, with those of the knapsacks under a design that is fixed."""
        form = self._relaxed.form
        problem = self._problem
        evaluate(form, box.upper, prices, self._scratch, np.zeros(len(box.upper)))
        by_lane = prices[: self._first_need].reshape(len(form.weight) // WIDTH, -1, WIDTH).swapaxes(1, 2)
        by_block = np.zeros((problem.block_count, by_lane.shape[2]))
        by_block[form.block] = by_lane.reshape(len(form.weight), -1)[: len(form.block)]
        sizes = np.diff(form.room_start)
        lane, room = np.nonzero(box.upper[form.offset[:, None] + form.decision[runs(form.set_rooms, sizes)]])
        by_block[form.block[lane], np.repeat(form.set_row, sizes)[room]] = room_prices(self._scratch)[lane, room]
        return np.where(abs(by_block) < _FINITE, by_block, 0.0)[:, :-1]
