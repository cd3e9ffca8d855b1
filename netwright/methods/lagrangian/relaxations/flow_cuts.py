"""Flow cover and flow pack inequalities (Van Roy and Wolsey, 1986; Atamtürk, 2001), priced in the knapsacks.

Take a node set, and commodities L that must be served. Let x_a be their flow on arc a, b_a the most that it can
be, and d their net demand out of the set, so that Σ_leaving x − Σ_entering x = d. For C among the leaving arcs and
E among the entering ones, with an excess λ = b(C) − b(E) − d > 0, the flow cover inequality is

    Σ_C [x_a + (b_a − λ)⁺ (1 − y_a)]  ≤  d + b(E) + Σ_{entering, not in E} min(x_a, min(b_a, λ) y_a)

with either term of each minimum. It is lifted by the superadditive function of mixed-integer rounding (Marchand and
Wolsey, 2001), here with any δ > λ:

    g(b) = λ ⌊b / δ⌋ + (b mod δ − δ + λ)⁺

An arc of C then has b_a + g(−b_a) for (b_a − λ)⁺, and another entering arc −g(−b_a) for min(b_a, λ). An arc of E
adds g(b_a) (1 − y_a) on the left, and any other leaving arc may add x_a − (b_a − g(b_a)) y_a.

Since the balance is an equation, the flow cover of the set's complement is the flow pack of the set. A priced row
changes fixed costs and commodity costs, so the relaxation keeps its form.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Singles, flags_at
from netwright.core.problem import Problem
from netwright.cuts.rounding import rounded_each
from netwright.methods.lagrangian.oracle import NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.flow_bounds import BoundedOracle
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks
from netwright.numerics.lp.interface import Limit


class Settings:
    """Which flow cuts are priced."""

    slots = 64  # for their multipliers: the most cuts in all
    most_a_round = 16  # so that later rounds, at better multipliers, find slots too
    least_violation = 0.02  # as a share of the cover's largest arc
    flow_weight = 0.04  # of each evaluation's flows, in the average that cuts are found at
    saturated = 0.9  # an entering arc that is this full goes into E
    slowdown = 20  # an evaluation takes this many times the work of a plain one


class FlowCut(NamedTuple):
    """Σ_a on_flow[a] · x_a + Σ_a on_design[a] · y_a ≤ most, where x_a is the flow of the `chosen` commodities."""

    chosen: Flags
    on_flow: Floats
    on_design: Floats
    most: float

    def excess(self, flow: Floats, design: Floats) -> float:
        return float(self.on_flow @ (flow @ self.chosen) + self.on_design @ design - self.most)


def flow_cover(problem: Problem, inside: Flags, chosen: Flags, flow: Floats, design: Floats) -> FlowCut | None:
    """The most violated of a chain of covers; none where undirected arcs cross. `flow` is arcs × commodities."""
    commodities = problem.commodities
    side = (inside[problem.tail].astype(int) - inside[problem.head]) * problem.usable
    chosen = chosen & np.isinf(commodities.rejection_cost)
    if problem.arcs.undirected[side != 0].any() or not chosen.any():
        return None
    demand = commodities.demand * chosen
    net = float(demand @ (inside[commodities.origin].astype(int) - inside[commodities.destination]))
    most = np.minimum(problem.arcs.capacity, demand.sum())
    carried = flow @ chosen
    saturated = (side < 0) & (carried > Settings.saturated * most)
    leaving = np.flatnonzero(side > 0)
    leaving = leaving[np.argsort(-(design + carried / np.maximum(most, 1e-300))[leaving], kind="stable")]
    sizes = most[leaving].tolist()
    allowed = net + most[saturated].sum()
    others = (side < 0) & ~saturated
    cuts = []
    for size in range(1, len(leaving) + 1):
        excess = sum(sizes[:size]) - allowed
        unit = max(sizes[:size])
        if not 1e-6 * unit < excess < unit:
            continue
        cover = flags_at(problem.arc_count, leaving[:size])
        for divisor in {unit, most[cover | others].max()}:
            up = -rounded_each(-most, divisor, excess)
            down = -rounded_each(most, divisor, excess)
            lifted = (side > 0) & ~cover & (carried > (most - up) * design)
            by_design = others & (-down * design < carried)
            when_closed = cover * (most + down) + saturated * up
            on_flow = 1.0 * (cover | lifted) - (others & ~by_design)
            on_design = by_design * down - lifted * (most - up) - when_closed
            constant = allowed - when_closed.sum()
            cuts.append(FlowCut(chosen, on_flow / unit, on_design / unit, constant / unit + 1e-10))
    return max(cuts, key=lambda cut: cut.on_flow @ carried + cut.on_design @ design - cut.most, default=None)


class FlowCutOracle(BoundedOracle):
    """The cuts' multipliers follow the potentials."""

    def __init__(self, problem: Problem, knapsacks: Knapsacks) -> None:
        super().__init__(problem, knapsacks)
        self.size += Settings.slots
        self.arc_work *= Settings.slowdown
        self.cuts: list[FlowCut] = []
        self.scratch = self.scratch._replace(flow=np.zeros(len(knapsacks.cost_table), dtype=np.float32))
        self._average_flow = np.zeros((problem.arc_count, problem.commodity_count))

    def fork(self) -> "FlowCutOracle":
        twin = FlowCutOracle(self.problem, self.plain)
        twin.cuts = self.cuts
        return twin

    def start(self, limit: Limit) -> Singles:
        return np.concatenate([super().start(limit), np.zeros(Settings.slots, dtype=np.float32)])

    def separate(self, node_sets: list[Flags], design: Floats, limit: Limit) -> int:
        """Add the cuts that the averaged flows violate most, before any fork, and return how many."""
        commodities = self.problem.commodities
        flow = self._average_flow
        by_excess = {}
        for sides in (side for inside in node_sets for side in (inside, ~inside)):
            starts = sides[commodities.origin]
            ends = sides[commodities.destination]
            for chosen in (starts & ~ends, ends & ~starts, starts != ends):
                cut = flow_cover(self.problem, sides, chosen, flow, design) if limit.remaining() > 0 else None
                if cut:
                    by_excess[round(cut.excess(flow, design), 9)] = cut  # of equal excess, they are one cut
        room = min(Settings.most_a_round, Settings.slots - len(self.cuts))
        deepest = sorted(by_excess, reverse=True)[:room]
        fresh = [by_excess[excess] for excess in deepest if excess > Settings.least_violation]
        self.cuts += fresh
        return len(fresh)

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        constant, node = self._charge(trial.point, node)
        self.scratch.flow[:] = 0
        value = super().evaluate(node, trial)
        flow = (self.scratch.flow + self.bounds.floor).reshape(len(node.fixings), -1) * self.knapsacks.size
        flow = flow[:, : self.problem.commodity_count]
        self._average_flow += Settings.flow_weight * (flow - self._average_flow)
        trial.slope[self.signed :][: len(self.cuts)] = [cut.excess(flow, trial.design) for cut in self.cuts]
        return value + constant

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        constant, node = self._charge(point, node)
        return constant + super().certify(node, point, reduced_cost)

    def _charge(self, point: Singles, node: NodeArcs) -> tuple[float, NodeArcs]:
        if not self.cuts:
            return 0.0, node
        prices = point[self.signed :][: len(self.cuts)].astype(np.float64)
        chosen, on_flow, on_design, most = (np.array(part, dtype=np.float64) for part in zip(*self.cuts, strict=True))
        table = self.knapsacks.cost_table
        table[:] = self.plain.cost_table
        table.reshape(len(node.fixings), -1)[:, : chosen.shape[1]] += (on_flow.T * prices) @ chosen
        self.knapsacks.cost_table32[:] = table
        return -float(prices @ most), node._replace(fixed_cost=node.fixed_cost + prices @ on_design)
