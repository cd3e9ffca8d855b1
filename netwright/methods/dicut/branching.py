"""The branching rules that Ortega and Wolsey compare."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import WHOLE, Floats
from netwright.core.network import build_graph
from netwright.methods.dicut.parameters import BranchingRule
from netwright.numerics.graph.dijkstra import dijkstra, new_labels
from netwright.numerics.lp.rows import Rows
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.branching import Branching, ReliabilityBranching, children_on, fractionality
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, Relaxation

# Of the fractional arcs, given their levels and fixed costs, the one of highest score is chosen.
_SCORES: dict[str, Callable[[Floats, Floats], Floats]] = {
    "most_fractional": lambda level, fixed_cost: -np.abs(level - 0.5),
    "least_fractional": lambda level, fixed_cost: np.abs(level - 0.5),
    "max_fixed_cost": lambda level, fixed_cost: fixed_cost,
    "max_remaining_cost": lambda level, fixed_cost: (1 - level) * fixed_cost,
}


def branching_rule(name: BranchingRule, context: Context, network: SupplyNetwork) -> Branching:
    if name == "pseudo_cost":
        return ReliabilityBranching(context, network.fixed_cost, probes=1 if network.root is None else 4)
    return _PaperRule(name, network)


@dataclass
class _PaperRule:
    name: BranchingRule
    network: SupplyNetwork

    def learn(self, node: Node, bound: float) -> None:
        pass

    def branch(self, node: Node, outcome: Outcome, relaxation: Relaxation) -> list[Node]:
        assert outcome.values is not None
        distance = fractionality(node, outcome.values)
        candidates = np.flatnonzero(distance > WHOLE)
        if not len(candidates):
            return children_on(node, int(distance.argmax()), outcome)
        rule = {"strong": "max_fixed_cost", "subtour": "most_fractional"}.get(self.name, self.name)
        score = _SCORES[rule](outcome.values[candidates], self.network.fixed_cost[candidates])
        ranked = candidates[np.argsort(-score, kind="stable")].tolist()
        if self.name == "subtour" and (children := self._on_subtour(node, outcome.values, ranked[0])):
            return children
        if self.name != "strong":
            return children_on(node, ranked[0], outcome)
        trials = [children_on(node, arc, outcome) for arc in ranked[:2]]
        for children in trials:
            for child in children:
                child.bound = max(child.bound, relaxation.probe(child).bound)
        return max(trials, key=lambda children: min(child.bound for child in children))

    def _on_subtour(self, node: Node, level: Floats, arc: int) -> list[Node] | None:
        """Branch on how many arcs are open among the nodes of the shortest cycle through this arc, if it is new."""
        graph, inside = self.network.graph, np.zeros(self.network.node_count, dtype=np.bool_)
        others = (level > WHOLE) & (graph.arc != arc) & (graph.arc != graph.reverse[arc])
        edges = build_graph(len(inside), graph.tail[others], graph.head[others], others[others])
        labels, end = new_labels(edges), int(graph.head[arc])
        dijkstra(edges, np.ones(len(level)), int(graph.tail[arc]), end, False, labels)
        while not inside[end]:
            inside[end], end = True, edges.tail[labels.via[end]] if labels.via[end] >= 0 else end
        arcs = np.flatnonzero(inside[graph.tail] & inside[graph.head] & (self.network.fixed_cost > 0))
        total, is_old = float(level[arcs].sum()), any(np.array_equal(arcs, old.column) for old in node.decisions)
        if total < 1 or abs(total - round(total)) < 1e-3 or is_old:
            return None
        limits = Rows.one(arcs, 1.0, math.ceil(total)), Rows.one(arcs, -1.0, -math.floor(total))
        return [node.child(decision=limit) for limit in limits]
