"""One thread's Lagrangian dual: load a warm start, climb, and certify the bound."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, NO_INTS, Fixings, Floats, Ints, Singles
from netwright.methods.lagrangian.design_cuts import (
    PricedCuts,
    adjust_multipliers,
    charge_cuts,
    choose_cuts,
    cut_slopes,
)
from netwright.methods.lagrangian.oracle import NodeArcs, Oracle, Trial, aligned_singles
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
    """The scale of a step, the cuts that are priced, and the work that a climb is reckoned at."""

    gain = 0.03  # about how far one branching moves the bound, as a share of the fixed costs paid on free arcs
    least_gain = 1e-3  # as a share of the bound
    active_cuts = 96  # the slots for priced cuts, or 4 a node if that is more
    least_violation = 0.03  # for a cut of the pool to get a slot
    most_entries = 30_000  # every node reads the whole pool, so it stops growing here
    slice_work = 50 * MILLISECOND  # between looks at the clock
    report_work = 2 * SECOND  # between the bounds that a long climb reports
    call_work = 60 * MICROSECOND  # of a climb or a certificate, apart from its sweeps
    multiplier_work = 0.4  # of an iteration, for each multiplier
    cut_work = 30  # of an iteration, for each priced cut
    certifying = 4  # takes as long as this many sweeps


class Flows(NamedTuple):
    """The fractional solution, for a method that keeps one."""

    level: Floats
    price: Floats  # of each arc's capacity
    flow: Singles  # a row for each arc whose level is above 0
    rejected: Singles


class WarmStart(NamedTuple):
    point: Singles  # the relaxation's multipliers
    average: Singles
    active: Ints = NO_INTS  # the priced cuts
    cut_prices: Singles = np.zeros(0, np.float32)
    flows: Flows | None = None
    # These two hold only below this node.
    local_rows: Rows = NO_ROWS
    flow_bounds: FlowBounds | None = None

    def size(self, base: "WarmStart") -> int:
        """In bytes, without what it shares with `base`."""
        own = () if self.point is base.point else (self.point, *(self.flows or ()))
        parts = *own, self.average, self.active, self.cut_prices, *self.local_rows, *(self.flow_bounds or ())
        return sum(part.nbytes for part in parts) + 500

    def for_any_node(self) -> "WarmStart":
        return self._replace(local_rows=NO_ROWS, flow_bounds=None)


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
        # About what a unit of flow pays toward an arc's fixed cost.
        self.unit = 1.0
        arcs = context.problem.arc_count
        slots = min(arcs, max(Settings.active_cuts, 4 * context.problem.node_count))
        self._slots = np.zeros(padded(slots), dtype=np.int64)
        self.active = self._slots[:0]
        point, slope, center, best, direction = (aligned_singles(oracle.size + len(self._slots)) for _ in range(5))
        trial = Trial(point, slope, np.zeros(arcs))
        self.volume = Volume(trial, center, best, direction, np.zeros(arcs), np.zeros(STATE_SIZE), oracle.signed)
        self.average = self.volume.average
        self.reduced_cost = np.zeros(arcs)
        self._charged_cost = np.zeros(arcs)
        self._rows = pool.rows

    def fork(self, context: Context) -> "Dual":
        twin = type(self)(context, self.oracle.fork(), self.pool, self._adjusts_cuts)
        twin.branching_gain = self.branching_gain
        twin.unit = self.unit
        return twin

    def rescale(self, bound: float, fixings: Fixings) -> None:
        """Take the scale of later steps from a climb at the root."""
        undecided = float(self.context.problem.arcs.fixed_cost @ (self.average * (fixings == FREE)))
        self.branching_gain = max(Settings.gain * undecided, Settings.least_gain * bound, 0.0) or self.branching_gain

    def save(self, base: WarmStart | None = None) -> WarmStart:
        """To spare memory, a method that can do without its own point may take that of `base`."""
        return self._with_own_cuts(self.volume.best[: self.oracle.size].copy(), None)

    def _with_own_cuts(self, point: Singles, flows: Flows | None) -> WarmStart:
        prices = self.volume.best[len(point) : len(point) + len(self.active)]
        return WarmStart(point, self.average.astype(np.float32), self.active.copy(), prices.copy(), flows)

    def load(self, start: WarmStart) -> None:
        volume = self.volume
        count = len(start.active)
        size = self.oracle.size
        volume.best[:size] = start.point
        volume.best[size : size + count] = start.cut_prices
        volume.best[size + count :] = 0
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
        count = choose_cuts(rows, self.average, self._slots, len(self.active), prices, Settings.least_violation)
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
