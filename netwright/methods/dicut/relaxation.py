"""A node of the tree: fix by cycles, solve and cut in turn, fix by reduced costs, and look for designs."""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, WHOLE, Fixings, Floats
from netwright.heuristics.supply_flow import cheapest_flow, offer_flow, slopes
from netwright.methods.dicut.cuts.flow_separator import FlowSeparator
from netwright.methods.dicut.cuts.tree_separator import TreeSeparator
from netwright.methods.dicut.heuristics.designer import Designer
from netwright.methods.dicut.models import FlowModel, TreeModel
from netwright.model.options import LpEngine
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.lp.cut_lp import CutLp, LpPoint
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, fix_by_reduced_cost

_CLOSE_ENOUGH = 5e-7  # a gap that an LP cannot resolve, as a share of the cost
_LEAST_VIOLATION = 3e-7  # just above what an engine lets pass


class Settings(NamedTuple):
    """How hard to cut while the LP is fractional."""

    root_violation: float = 1e-3  # the least that a cut must have, at the root
    node_violation: float = 0.1  # and in the tree
    node_rounds: int = 3  # of cutting, before a node branches
    node_cuts: int = 60  # in each of those rounds
    whole_rounds: int = 200  # while the LP stays whole there is nothing to branch on, and cutting goes on this long
    probe_iterations: int = 40  # of the dual simplex method, in strong branching


# With one source separation is exact, and the cuts nearly always close the gap.
FLOW_SETTINGS, TREE_SETTINGS = Settings(), Settings(_LEAST_VIOLATION, 1e-4, 5, 200)


class DicutRelaxation:
    def __init__(
        self, context: Context, model: FlowModel | TreeModel, engine: LpEngine | None, cuts: tuple[Rows, Rows]
    ) -> None:
        """Of the `cuts`, the first start in the LP and the second in the pool."""
        self.model, self.lp, self.designer = model, CutLp(model, engine, *cuts), Designer(context, model.network)
        self._context, self._network = context, model.network
        context.check(model, *cuts)
        self._separator: FlowSeparator | TreeSeparator
        if isinstance(model, FlowModel):
            self._separator = FlowSeparator(context, model.network, model.limit, model.flow_unit)
        else:
            self._separator = TreeSeparator(context, model.network, model.detour, model.cost_unit)
        self._settings = FLOW_SETTINGS if isinstance(model, FlowModel) else TREE_SETTINGS

    def change_engine(self, engine: LpEngine | None) -> None:
        work, self.lp = self.lp.work, CutLp(self.model, engine, *self.lp.cuts())
        self.lp.work = work

    def level_and_flow(self, values: Floats) -> tuple[Floats, Floats | None]:
        level, later = values[: self._network.arc_count], values[self._network.arc_count :]
        return level, later * self.model.flow_unit if isinstance(self.model, FlowModel) else None

    def cut_root(self, rounds: int) -> LpPoint:
        """Solve and cut, for this many rounds or until no cut is left."""
        context, point = self._context, self.lp.solve(self._context)
        for _ in range(rounds):
            context.raise_bound(point.bound)
            if point.values is None or context.should_stop():
                break
            self.lp.drop_slack(point.values)
            found = self._separate(point.values, thorough=True)
            most = 2 * max(100, self._network.node_count)
            if not (added := self.lp.add_violated(point.values, found, most, self._settings.root_violation)):
                break
            context.count("cuts", added)
            context.count("root_rounds")
            point = self.lp.solve(context)
        context.raise_bound(point.bound)
        return point

    def solve(self, node: Node) -> Outcome:
        context, network, fixings = self._context, self._network, node.fixings
        if not fix_by_cycles(network, fixings):
            return Outcome(math.inf)
        if not network.fixed_cost[fixings == FREE].any():
            return self._by_flow(node, node.bound, 1.0 * (fixings == OPEN))
        self.lp.restrict(fixings, node.decisions, node.state)
        point = self._cut_node()
        if point.bound >= context.target or context.should_stop():
            return Outcome(point.bound)
        if point.values is None:  # the engine has failed, or proved nothing; smaller nodes may fare better
            return self._by_flow(node, node.bound, 1.0 * (fixings == OPEN))
        assert point.reduced_cost is not None
        level, flow = self.level_and_flow(point.values)
        self.designer.keep_pace(level, flow, self.lp.work)
        fix_by_reduced_cost(fixings, point.reduced_cost[: network.arc_count], context.cutoff - point.bound)
        basis = self.lp.basis()
        self.lp.drop_slack(point.values)
        if self._is_fractional(level):
            size = 2 * sum(part.nbytes for part in basis or ())
            return Outcome(point.bound, np.where(network.fixed_cost > 0, level, 0.0), state=basis, state_bytes=size)
        chosen = (level > 0.5) | (network.fixed_cost == 0)
        offer_flow(context, network, cheapest_flow(context, network, network.unit_cost, chosen))
        if point.bound >= min(context.target, context.objective * (1 - _CLOSE_ENOUGH)):
            return Outcome(point.bound)
        return self._by_flow(node, point.bound, level)  # flow has trickled through an arc that the LP calls closed

    def probe(self, child: Node) -> Outcome:
        if not fix_by_cycles(self._network, child.fixings):
            return Outcome(math.inf)
        self.lp.restrict(child.fixings, child.decisions, child.state)
        return Outcome(max(self.lp.rough_bound(self._context, self._settings.probe_iterations), child.bound))

    def _cut_node(self) -> LpPoint:
        context, settings, rounds = self._context, self._settings, 0
        while True:
            point = self.lp.solve(context, context.target)
            if point.values is None or point.bound >= context.target:
                return point
            rounds += 1
            fractional = self._is_fractional(point.values[: self._network.arc_count])
            if fractional and rounds > settings.node_rounds:
                return point
            least = settings.node_violation if fractional else _LEAST_VIOLATION
            added = self.lp.add_violated(point.values, NO_ROWS, settings.node_cuts, least)
            if not added:
                found = self._separate(point.values, thorough=False)
                added = self.lp.add_violated(point.values, found, settings.node_cuts, least)
            if not added or rounds > settings.whole_rounds:
                return point
            context.count("cuts", added)

    def _separate(self, values: Floats, thorough: bool) -> Rows:
        found = self._separator.separate(values, thorough=thorough)
        self._context.check(self.model, found)
        return found

    def _is_fractional(self, level: Floats) -> bool:
        return bool(((np.abs(level - 0.5) < 0.5 - WHOLE) & (self._network.fixed_cost > 0)).any())

    def _by_flow(self, node: Node, bound: float, level: Floats) -> Outcome:
        """Without the LP: route with the fixed costs of the arcs of high `level` paid, and branch on one that is not.

        With every fixed cost decided, this minimum-cost flow is the node's best design.
        """
        context, network = self._context, self._network
        undecided = (node.fixings == FREE) & (network.fixed_cost > 0)
        unpaid = undecided & (level <= 0.5)
        cost = np.where(unpaid, slopes(network), network.unit_cost)
        flow = cheapest_flow(context, network, cost, node.fixings != CLOSED)
        if flow is None:
            return Outcome(bound if context.should_stop() else math.inf)
        offer_flow(context, network, flow)
        if not undecided.any():
            return Outcome(network.cost(flow))
        arc = int(np.where(undecided, 1 + 2 * (flow > 0) * unpaid + level, 0.0).argmax())
        return Outcome(bound, children=[node.child(arc, OPEN), node.child(arc, CLOSED)])


def fix_by_cycles(network: SupplyNetwork, fixings: Fixings) -> bool:
    """Close the arcs that would complete a cycle of open ones, or enter a tree's node twice; False if some do already.

    With no capacities a vertex has no cycle, whatever the arcs' directions. With them it may, so nothing is done.
    """
    is_open, graph = fixings == OPEN, network.graph
    if network.has_capacities or not is_open.any():
        return True
    label, components = component_labels(network.node_count, graph.tail[is_open], graph.head[is_open])
    useless = label[graph.tail] == label[graph.head]
    if network.root is not None:
        entered = np.bincount(graph.head[is_open], minlength=network.node_count)
        useless |= entered[graph.head] > 0
        if entered.max() > 1:
            return False
    fixings[useless & ~is_open] = CLOSED
    return int(is_open.sum()) == network.node_count - components
