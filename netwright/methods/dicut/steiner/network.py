"""Between a network with one source and the Steiner tree problem that it may be."""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.design import Design
from netwright.core.paths import sum_by
from netwright.methods.dicut.reductions import dominated
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.numerics.graph.min_cost_flow import augment_flow
from netwright.numerics.graph.one_way import one_way_graph
from netwright.presolve.supply_network import SupplyNetwork


@dataclass(frozen=True, eq=False)
class SteinerForm:
    network: SupplyNetwork  # with no parallel arcs, and none into the source
    edge: Ints  # of each of its arcs

    @classmethod
    def of(cls, network: SupplyNetwork) -> "SteinerForm | None":
        """None unless only fixed costs count, and they are the same both ways. No tree needs an arc into its source."""
        if network.root is None or network.unit_cost.any():
            return None
        network = network.only(~dominated(network) & (network.graph.head != network.root))
        graph, cost = network.graph, network.fixed_cost
        paired = graph.reverse >= 0
        if not np.where(paired, cost == cost[graph.reverse], graph.tail == network.root).all():
            return None
        return cls(network, np.unique(np.maximum(graph.arc, graph.reverse), return_inverse=True)[1])

    def graph(self) -> SteinerGraph:
        network, arcs = self.network, np.flatnonzero(self.network.graph.arc >= self.network.graph.reverse)
        one, other = network.graph.tail[arcs], network.graph.head[arcs]
        return SteinerGraph.of(one, other, network.fixed_cost[arcs], network.demand != 0, network.constant)

    def design(self, edges: Flags) -> Design:
        """The way back, from edges that join the terminals: each sink takes its shortest path along them."""
        network, flow = self.network, np.zeros(self.network.arc_count)
        capacity, wanted = np.where(edges[self.edge], np.inf, 0.0), network.demand.copy()
        augment_flow(network.graph, network.fixed_cost, capacity, wanted, flow, np.zeros(len(wanted)), network.noise)
        return network.design(flow)

    def rooted(self, graph: SteinerGraph, root: int) -> "SteinerNetwork":
        """A reduced graph as a network again. Its amounts mean nothing, but stay well above the problem's noise."""
        steps, count = graph.steps, 2 * graph.edge_count
        demand = 2.0 ** np.ceil(np.log2(self.network.total_demand / len(graph.terminals))) * graph.terminal
        demand[root] -= demand.sum()
        arcs = graph.length, np.zeros(count), np.full(count, np.inf)
        one_way = one_way_graph(graph.node_count, steps.tail, steps.head)
        return SteinerNetwork(self.network.problem, one_way, *arcs, demand, np.arange(count), graph.paid, self, graph)


@dataclass(frozen=True, eq=False)
class SteinerNetwork(SupplyNetwork):
    """A network made from a reduced graph, whose steps its arcs stand for."""

    form: SteinerForm
    undirected: SteinerGraph

    def by_edge(self, values: Floats) -> Floats:
        """The sum of both directions."""
        return sum_by(self.undirected.steps.arc[self.step], values, self.undirected.edge_count)

    def design(self, flow: Floats) -> Design:
        return self.form.design(self.undirected.unfolded(self.by_edge(flow) > self.noise))
