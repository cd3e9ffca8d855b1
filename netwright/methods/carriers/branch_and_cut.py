"""`bc1` and `bc2`: one tree over the arcs and the flows, with path or cycle cuts added at whole solutions."""

import numpy as np

from netwright.core.arrays import FREE, NO_FLOATS, WHOLE, Floats
from netwright.core.network import starts
from netwright.heuristics.carriers.designs import design_on
from netwright.methods.compact.carrier_flows import CarrierFlows, Row
from netwright.methods.compact.solving import TYPICAL_COST, unscaled
from netwright.model.options import LpEngine
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import Mip, Status
from netwright.numerics.lp.sparse import Sparse
from netwright.numerics.lp.watch import run_watched
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, fix_by_reduced_cost
from netwright.search.tree import Tree


def branch_and_cut(context: Context, method: str, engine: LpEngine) -> None:
    def build() -> tuple[CarrierFlows, Mip]:
        model = CarrierFlows(context.problem)
        return model, model.builder.build()

    built = run_watched(build, context)
    if built is None:
        return
    model, mip = built
    arcs = context.problem.arc_count
    fixings = np.where(mip.lower == mip.upper, mip.lower, FREE).astype(np.int8)
    prior = np.minimum(mip.cost, context.objective)
    prior[:arcs] += prior.mean()  # an arc decides for every commodity at once
    cuts: list[Row] = []
    tree = Tree(context, Node(fixings), ReliabilityBranching(context, prior))
    relaxations: list[FlowRelaxation] = []
    while len(relaxations) < context.threads and not context.should_stop():
        relaxations.append(FlowRelaxation(context, model, mip, method, engine, cuts))
    if relaxations:
        tree.run(relaxations)


class FlowRelaxation:
    def __init__(
        self, context: Context, model: CarrierFlows, mip: Mip, method: str, engine: LpEngine, cuts: list[Row]
    ) -> None:
        """`cuts` is shared by the threads, and only grows."""
        self._context = context
        self.model = model
        self._mip = mip
        self._cuts = cuts
        self._separate = model.path_cuts if method == "bc1" else model.cycle_cuts
        self._lp = new_lp(engine)
        self._lp.add_columns(np.zeros(len(mip.cost)), mip.lower, mip.upper, Sparse.empty(len(mip.cost)))
        self._lp.add_rows(mip.row_lower, mip.row_upper, mip.rows)
        self._rescale()

    def solve(self, node: Node) -> Outcome:
        context = self._context
        problem = self._context.problem
        while True:
            outcome, reduced_costs = self._bound(node)
            if outcome.values is None or outcome.bound >= context.target:
                return outcome
            values = outcome.values
            context.offer(self.model.decode(values))
            if (abs(values - np.round(values)) > WHOLE).any():
                context.offer(design_on(problem, values[: problem.arc_count] > WHOLE))
                fix_by_reduced_cost(node.fixings, reduced_costs, context.cutoff - outcome.bound)
                return outcome
            rows = self._separate(values)
            if not rows and not self._is_scale_stale():
                return Outcome(outcome.bound)
            context.check(self.model, rows)
            self._cuts.extend(rows)
            context.count("cuts", len(rows))

    def probe(self, child: Node) -> Outcome:
        return Outcome(self._bound(child)[0].bound)

    def _is_scale_stale(self) -> bool:
        return 0 < self._context.objective * self._scale < 1e-2 * TYPICAL_COST

    def _rescale(self) -> None:
        self._scale = TYPICAL_COST / max(self._context.objective, 1e-300)
        # Lowering a cost keeps every bound valid, and what is dearer than this is in no better design.
        cost = np.minimum(self._mip.cost, 100 * self._context.objective) * self._scale
        self._lp.set_costs(np.arange(len(cost)), cost)

    def _bound(self, node: Node) -> tuple[Outcome, Floats]:
        lp = self._lp
        if self._is_scale_stale():
            self._rescale()
        rows = self._cuts[lp.row_count - len(self._mip.row_lower) :]
        if rows:
            columns, values, upper = zip(*rows, strict=True)
            entries = Sparse(starts(np.array([*map(len, columns)])), np.concatenate(columns), np.concatenate(values))
            lp.add_rows(np.full(len(rows), -np.inf), np.array(upper), entries)
        lp.restrict(node.fixings)
        result = lp.solve(self._context)
        if result.status is not Status.OPTIMAL:
            return Outcome(np.inf if result.status is Status.INFEASIBLE else node.bound), NO_FLOATS
        outcome = Outcome(unscaled(result.objective, self._scale), np.clip(result.values, 0, 1))
        return outcome, result.reduced_costs / self._scale
