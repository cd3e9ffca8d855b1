"""One thread's Lagrangian dual: load a warm start, climb, and certify the bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Fixings, Floats, Ints, Singles
from netwright.methods.lagrangian.design_cuts import (
    PricedCuts,
    adjust_multipliers,
    charge_cuts,
    choose_cuts,
    cut_slopes,
)
from netwright.methods.lagrangian.oracle import NodeArcs, Oracle, Trial
from netwright.methods.lagrangian.relaxations.flow_bounds import BoundedOracle, FlowBounds
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.methods.lagrangian.volume import (
    BEST_VALUE,
    ITERATION,
    STATE_SIZE,
    Goal,
    Preset,
    Volume,
    advance,
    restart,
)
from netwright.methods.lagrangian.volume_loop import ascend
from netwright.numerics.jit.simd import padded
from netwright.numerics.lp.cut_pool import CutPool
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.search.context import Context
from netwright.search.work import MICROSECOND, MILLISECOND, SECOND

# float32 sums err by about this share, so a climb aims that much higher than it must.
_SINGLE_ERROR = 2e-6


class Settings:
    """The cuts that are priced, and the work that a climb is reckoned at."""

    active_cuts = 96  # the slots for priced cuts, or 4 a node if that is more
    least_violation = 0.03  # for a cut of the pool to get a slot
    most_entries = 30_000  # every node reads the whole pool, so it stops growing here
    slice_work = 50 * MILLISECOND  # between looks at the clock
    report_work = 2 * SECOND  # between the bounds that a long climb reports
    call_work = 60 * MICROSECOND  # of a climb or a certificate, apart from its sweeps
    multiplier_work = 0.4  # of an iteration, for each multiplier
    cut_work = 30  # of an iteration, for each priced cut
    certifying = 4  # takes as long as this many sweeps


class WarmStart(NamedTuple):
    multipliers: Singles
    average: Singles
    active: Ints
    # These two hold only below this node.
    local_rows: Rows = NO_ROWS
    flow_bounds: FlowBounds | None = None

    def size(self) -> int:
        local = 2 * self.local_rows.column.nbytes + (2 * self.flow_bounds.floor.nbytes if self.flow_bounds else 0)
        return self.multipliers.nbytes + self.average.nbytes + self.active.nbytes + local + 400

    def for_any_node(self) -> "WarmStart":
        return WarmStart(self.multipliers, self.average, self.active)


class Dual:
    def __init__(self, context: Context, oracle: Oracle, pool: CutPool, adjusts_cuts: bool = False) -> None:
        self._adjusts_cuts = adjusts_cuts
        self.context = context
        self.oracle = oracle
        self.pool = pool
        self.work = 0.0
        # Hears certified bounds during a long climb.
        self.on_bound: Callable[[float], None] | None = None
        # About how far one branching moves the bound.
        self.branching_gain = 1.0
        arcs = context.problem.arc_count
        slots = min(arcs, max(Settings.active_cuts, 4 * context.problem.node_count))
        self._slots = np.zeros(padded(slots), dtype=np.int64)
        self.active = self._slots[:0]
        point, slope, center, best, direction = np.zeros((5, oracle.size + len(self._slots)), dtype=np.float32)
        trial = Trial(point, slope, np.zeros(arcs))
        self.volume = Volume(trial, center, best, direction, np.zeros(arcs), np.zeros(STATE_SIZE), oracle.signed)
        self.average = self.volume.average
        self.reduced_cost = np.zeros(arcs)
        self._charged_cost = np.zeros(arcs)
        self._rows = pool.rows

    def fork(self, context: Context) -> "Dual":
        twin = type(self)(context, self.oracle.fork(), self.pool, self._adjusts_cuts)
        twin.branching_gain = self.branching_gain
        return twin

    def save(self, local_rows: Rows = NO_ROWS, flow_bounds: FlowBounds | None = None) -> WarmStart:
        kept = self.volume.best[: self.oracle.size + len(self.active)]
        return WarmStart(kept.copy(), self.average.astype(np.float32), self.active.copy(), local_rows, flow_bounds)

    def load(self, start: WarmStart) -> None:
        volume = self.volume
        count = len(start.active)
        volume.best[: len(start.multipliers)] = start.multipliers
        volume.best[len(start.multipliers) :] = 0
        volume.direction[:] = 0
        self.average[:] = start.average
        self._slots[:count] = start.active
        self.active = self._slots[:count]
        self._rows = self.pool.rows
        if isinstance(self.oracle, BoundedOracle):
            self.oracle.restrict(start.flow_bounds)

    @property
    def is_full(self) -> bool:
        return len(self.pool.rows.column) >= Settings.most_entries

    def add_cuts(self, rows: Rows) -> int:
        """Pool the rows, each scaled to a largest coefficient of 1 so that multipliers are alike. Counts the new."""
        known = len(self.pool)
        rows = rows.take(np.flatnonzero(np.diff(rows.start)))
        if len(rows.lower) and not self.is_full:
            factor = 1 / np.maximum.reduceat(abs(rows.value), rows.start[:-1])
            self.pool.add(rows._replace(value=factor[rows.owner()] * rows.value, lower=factor * rows.lower))
        return len(self.pool) - known

    def price_violated_cuts(self) -> int:
        """Trade the cuts that have no price for those that the fractional design violates, and count the latter."""
        self._rows = rows = self.pool.rows
        if not len(rows.lower):
            return 0
        prices = self.volume.best[self.oracle.size :]
        kept = int(np.count_nonzero(prices))
        score = rows.violation(self.average)
        count = choose_cuts(score, self._slots, len(self.active), prices, Settings.least_violation)
        self.active = self._slots[:count]
        self.volume.direction[self.oracle.size :] = 0
        return count - kept

    def climb(self, fixings: Fixings, preset: Preset, target: float, fixed_cost: Floats | None = None) -> float:
        """Raise the bound toward `target`, and return an estimate of it. `average` becomes the fractional design."""
        volume = self.volume
        node, cuts = self._at(fixings, fixed_cost)
        np.copyto(self.average, fixings, where=fixings != FREE)
        volume.trial.design[:] = 0
        self.oracle.prepare(preset.accuracy)
        restart(volume, preset)
        goal = Goal(preset, target + _SINGLE_ERROR * abs(target), self.branching_gain)
        each = len(node.unclosed) * self.oracle.arc_work
        each += Settings.multiplier_work * len(volume.best) + Settings.cut_work * len(self.active)
        iterations = max(1, int(Settings.slice_work / each))
        due = Settings.report_work
        while True:
            is_over = self._iterate(node, cuts, goal, iterations)
            if is_over or self.context.should_stop():
                break
            if self.on_bound and each * volume.state[ITERATION] > due:
                due += Settings.report_work
                self.on_bound(self.certify(fixings))
        self.work += Settings.call_work + each * volume.state[ITERATION]
        self.context.count("iterations", int(volume.state[ITERATION]))
        return float(volume.state[BEST_VALUE])

    def certify(self, fixings: Fixings) -> float:
        """The bound at the best multipliers, in float64; sets `reduced_cost`."""
        node, cuts = self._at(fixings)
        bound = self._certify(node, cuts)
        if self._adjusts_cuts and len(self.active):
            adjust_multipliers(cuts, self.volume.best[self.oracle.size :], fixings, self.reduced_cost)
            bound = self._certify(node, cuts)
        return bound

    def _at(self, fixings: Fixings, true_cost: Floats | None = None) -> tuple[NodeArcs, PricedCuts]:
        true_cost = self.context.problem.arcs.fixed_cost if true_cost is None else true_cost
        node = NodeArcs(fixings.nonzero()[0], fixings, self._charged_cost)
        return node, PricedCuts(self._rows, self.active, true_cost)

    def _certify(self, node: NodeArcs, cuts: PricedCuts) -> float:
        constant = charge_cuts(cuts, self.volume.best[self.oracle.size :], node.fixed_cost)
        bound = self.oracle.certify(node, self.volume.best, self.reduced_cost)
        self.work += Settings.call_work + Settings.certifying * len(node.unclosed) * self.oracle.arc_work
        bound += constant - 1e-12 * abs(constant)
        return bound if math.isfinite(bound) else -math.inf

    def _evaluate(self, node: NodeArcs, cuts: PricedCuts) -> float:
        """The value at the Volume's trial, with the subgradient added to its slope."""
        trial = self.volume.trial
        size = self.oracle.size
        value = charge_cuts(cuts, trial.point[size:], node.fixed_cost) + self.oracle.evaluate(node, trial)
        cut_slopes(cuts, trial.design, trial.slope[size:])
        return value

    def _iterate(self, node: NodeArcs, cuts: PricedCuts, goal: Goal, count: int) -> bool:
        oracle = self.oracle
        volume = self.volume
        if type(oracle) is KnapsackOracle:
            return ascend(oracle.knapsacks, oracle.scratch, volume, goal, cuts, node, count)
        return any(advance(volume, goal, node.unclosed, self._evaluate(node, cuts)) for _ in range(count))
