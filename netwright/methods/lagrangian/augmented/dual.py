"""A dual whose climbs are sweeps of the augmented Lagrangian.

It forgets where it began so quickly that a distant ancestor is nearly as good a start as the parent. So most nodes of
a tree keep no potentials or flows of their own.
"""

import numpy as np

from netwright.core.arrays import Fixings, Floats
from netwright.methods.lagrangian.augmented.sweeps import State, run_sweeps
from netwright.methods.lagrangian.dual import Dual, Flows, WarmStart
from netwright.methods.lagrangian.oracle import Oracle, aligned_singles
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.methods.lagrangian.volume import Preset
from netwright.numerics.lp.cut_pool import CutPool
from netwright.search.context import Context
from netwright.search.work import MICROSECOND


class Settings:
    """The penalty that a climb starts with, and the work that it is reckoned at."""

    penalty = 1.8  # in fixed costs for a unit of flow on an arc
    flow_share = 0.1  # of the other costs, which counts as fixed, since there may be no others
    call_work = 60 * MICROSECOND
    arc_work = 40.0  # of a visit, apart from its commodities
    pair_work = 0.4


class AugmentedDual(Dual):
    def __init__(self, context: Context, oracle: Oracle, pool: CutPool, adjusts_cuts: bool = False) -> None:
        super().__init__(context, oracle, pool, adjusts_cuts)
        assert isinstance(oracle, KnapsackOracle)
        self._knapsacks = oracle.knapsacks
        self._certified_price = oracle.scratch.price
        arcs = context.problem.arc_count
        width = len(oracle.knapsacks.size)
        self._state = State(
            flow=aligned_singles(arcs * width),
            rejected=aligned_singles(width),
            level=np.zeros(arcs),
            price=np.zeros(arcs),
            point=self.volume.best,
            shifted=aligned_singles(oracle.size),
            cut_table=aligned_singles(arcs * len(self._slots)),
            missing=aligned_singles(len(self._slots)),
            skips=np.zeros(arcs, np.int64),
            wanted=aligned_singles(width),
            most=aligned_singles(width),
        )
        self._flow = self._state.flow.reshape(arcs, width)

    def rescale(self, bound: float, fixings: Fixings) -> None:
        super().rescale(bound, fixings)
        state = self._state
        fixed = float(self.context.problem.arcs.fixed_cost @ state.level)
        flow = abs(state.flow).sum() + state.rejected.sum()
        if flow > 0 and bound > 0:
            self.unit = float((fixed + Settings.flow_share * max(bound - fixed, 0.0)) / flow)

    def save(self, base: WarmStart | None = None) -> WarmStart:
        if base is not None:
            return self._with_own_cuts(base.point, base.flows)
        state = self._state
        flows = Flows(state.level.copy(), state.price.copy(), self._flow[state.level > 0], state.rejected.copy())
        return super().save()._replace(flows=flows)

    def load(self, start: WarmStart) -> None:
        super().load(start)
        state = self._state
        self._flow[state.level > 0] = 0
        state.level[:], state.price[:], used, state.rejected[:] = start.flows or (0, 0, 0, 0)
        self._flow[state.level > 0] = used

    def climb(self, fixings: Fixings, preset: Preset, target: float, fixed_cost: Floats | None = None) -> float:
        state = self._state
        node, cuts = self._at(fixings, fixed_cost)
        penalty = Settings.penalty * preset.boldness * self.unit
        estimate, visits = run_sweeps(self._knapsacks, state, cuts, node, preset.sweeps, penalty)
        self.average[:] = state.level
        self._certified_price[:] = state.price
        lanes = len(state.most) + len(self.active) / 2
        self.work += Settings.call_work + visits * (Settings.arc_work + Settings.pair_work * lanes)
        self.context.count("iterations", preset.sweeps)
        return estimate
