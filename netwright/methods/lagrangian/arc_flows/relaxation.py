"""A node of the tree: solve and cut in turn, fix by reduced costs, and route a design that is whole."""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, WHOLE, Fixings, Floats
from netwright.cuts.cutsets import CutsetSeparator
from netwright.heuristics.routing import route
from netwright.methods.lagrangian.arc_flows.model import ArcModel
from netwright.methods.lagrangian.flow_covers.separator import FlowCoverSeparator
from netwright.model.options import LpEngine
from netwright.numerics.lp.cut_lp import CutLp, LpPoint
from netwright.numerics.lp.rows import Rows
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, fix_by_reduced_cost


class Settings:
    """How hard to cut. A cut's violation is its distance from the LP's solution."""

    root_violation = 0.002
    root_walks = 7.0  # for each fractional flow
    root_cuts = 300  # in a round
    node_violation = 0.02
    node_walks = 1.5
    node_cuts = 40
    node_rounds = 2
    probe_iterations = 30  # of the dual simplex method


class ArcRelaxation:
    def __init__(self, context: Context, model: ArcModel, engine: LpEngine, cuts: tuple[Rows, Rows]) -> None:
        """Of the `cuts`, the first start in the LP and the second in the pool. The `engine` routes designs."""
        self.lp = CutLp(model, None, *cuts)
        self._context = context
        self._model = model
        self._engine = engine
        context.check(model, *cuts)
        self._covers = FlowCoverSeparator(model.problem, model.upper > 0, context.rng)
        self._cutsets = CutsetSeparator(model.problem, context.rng)

    @property
    def work(self) -> float:
        return self.lp.work + self._covers.work

    def cut_root(self, fixings: Fixings) -> tuple[LpPoint, int]:
        """Solve the root, and add one round of cuts. Returns their number too."""
        self._enter(Node(fixings))
        point = self.lp.solve(self._context)
        values = point.values
        if values is None:
            return point, 0
        self.lp.drop_slack(values)
        found = self._covers.separate(values, Settings.root_walks)
        found = found.join(self._cutsets.separate(values[: len(fixings)], most=Settings.root_cuts))
        return point, self._add(values, found, Settings.root_cuts, Settings.root_violation)

    def solve(self, node: Node) -> Outcome:
        context = self._context
        fixings = node.fixings
        if not (fixings == FREE).any():
            return self._by_routing(fixings)
        self._enter(node)
        point = self._cut_node()
        if point.bound >= context.target or context.should_stop():
            return Outcome(point.bound)
        if point.values is None or point.reduced_cost is None:  # the LP has failed; smaller nodes may fare better
            return Outcome(node.bound, np.full(len(fixings), 0.5))
        level = point.values[: len(fixings)]
        basis = self.lp.basis()
        if np.minimum(level, 1 - level).max() < WHOLE:
            self._by_routing((level > 0.5).astype(np.int8))
        fix_by_reduced_cost(fixings, point.reduced_cost[: len(fixings)], context.cutoff - point.bound)
        if not (fixings == FREE).any():
            return Outcome(max(point.bound, self._by_routing(fixings).bound))
        self.lp.drop_slack(point.values)
        return Outcome(point.bound, level, state=basis, state_bytes=2 * sum(part.nbytes for part in basis or ()))

    def probe(self, child: Node) -> Outcome:
        self._enter(child)
        return Outcome(max(self.lp.rough_bound(self._context, Settings.probe_iterations), child.bound))

    def _enter(self, node: Node) -> None:
        self.lp.restrict(node.fixings, (), node.state, self._model.later_upper(node.fixings))

    def _cut_node(self) -> LpPoint:
        context = self._context
        rounds = Settings.node_rounds
        while True:
            point = self.lp.solve(context, context.target)
            rounds -= 1
            values = point.values
            if values is None or point.bound >= context.target or rounds < 0:
                return point
            found = self._covers.separate(values, Settings.node_walks)
            added = self._add(values, found, Settings.node_cuts, Settings.node_violation)
            if not added:
                return point

    def _add(self, values: Floats, found: Rows, most: int, least: float) -> int:
        self._context.check(self._model, found)
        deep = found.take(np.flatnonzero(found.violation(values) > least))
        added = self.lp.add_violated(values, deep, most, least)
        self._context.count("cuts", added)
        return added

    def _by_routing(self, fixings: Fixings) -> Outcome:
        """For a node with every arc decided."""
        context = self._context
        problem = self._model.problem
        paid = float(problem.arcs.fixed_cost[fixings == OPEN].sum())
        routing = route(problem, fixings != CLOSED, self._engine, context, cutoff=context.objective - paid)
        context.offer(routing.design)
        return Outcome(paid + routing.bound)
