"""The two relaxations that price the rows linking flow to design, with x[a, k] in shares of demand:

    Σ_k d_k x[a, k] / u_a ≤ y_a     at price α[a]
    x[a, k] ≤ y_a                   at price γ[a, k]

That leaves a shortest path for each commodity. The total relaxation prices flow conservation too, and leaves
nothing but signs to look at. The prices are one flat vector, all the α and then the γ commodity by commodity.
Both evaluate in float64, so their value is the bound.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Floats, Ints, Singles
from netwright.core.network import Arcs, Commodities, Graph
from netwright.methods.lagrangian.oracle import NodeArcs, Trial
from netwright.numerics.graph.dijkstra import Labels, dijkstra
from netwright.numerics.jit.decorators import bare_kernel


class Network(NamedTuple):
    graph: Graph
    arcs: Arcs
    commodities: Commodities
    capacity: Floats  # finite
    signed: int  # where the prices begin among the multipliers, after any potentials
    cost: Floats  # scratch: what the commodity in hand pays on each arc


@bare_kernel
def choose_design(network: Network, node: NodeArcs, trial: Trial, reduced_cost: Floats) -> float:
    arcs, fixings, fixed_cost = node
    commodities = len(network.commodities.demand)
    prices = trial.point[network.signed :]
    slope = trial.slope[network.signed :]
    design = trial.design
    count = len(fixings)
    value = 0.0
    for arc in arcs:
        earned = 0.0
        for row in range(commodities + 1):
            earned += prices[row * count + arc]
        reduced_cost[arc] = fixed_cost[arc] - earned
        design[arc] = fixings[arc] != FREE or reduced_cost[arc] < 0
        if design[arc]:
            value += reduced_cost[arc] - 1e-13 * earned
            for row in range(commodities + 1):
                slope[row * count + arc] -= 1
    return value


@bare_kernel
def _whole_costs(network: Network, arcs: Ints, commodity: int, point: Singles) -> None:
    """What all of the commodity pays on each arc; inf on the closed ones."""
    _, data, commodities, capacity, signed, cost = network
    count = len(cost)
    demand = commodities.demand[commodity]
    prices = point[signed:]
    for arc in range(count):
        cost[arc] = np.inf
    for arc in arcs:
        if capacity[arc] > 0:
            unit = data.base_cost[arc] + data.cost_table[data.cost_row[arc], commodity] + prices[arc] / capacity[arc]
            cost[arc] = demand * unit + prices[(commodity + 1) * count + arc]


@bare_kernel
def route_on_shortest_paths(network: Network, arcs: Ints, trial: Trial, labels: Labels) -> float:
    graph, _, commodities, capacity, _, cost = network
    slope = trial.slope
    value = 0.0
    for commodity, demand in enumerate(commodities.demand):
        node = commodities.destination[commodity]
        _whole_costs(network, arcs, commodity, trial.point)
        dijkstra(graph, cost, commodities.origin[commodity], node, False, labels)
        rejection = demand * commodities.rejection_cost[commodity]
        value += min(labels.distance[node], rejection)
        if labels.distance[node] < rejection:
            while labels.via[node] >= 0:
                arc = graph.arc[labels.via[node]]
                node = graph.tail[labels.via[node]]
                slope[arc] += demand / capacity[arc]
                slope[(commodity + 1) * len(cost) + arc] += 1
    return value * (1 - 1e-13)


@bare_kernel
def route_by_signs(network: Network, arcs: Ints, trial: Trial) -> float:
    """The potentials are laid out node by node, in rows of equal width."""
    graph, data, commodities, capacity, signed, cost = network
    point, slope, _ = trial
    width = signed // (len(graph.out_start) - 1)
    value = 0.0
    magnitude = 0.0
    for commodity, demand in enumerate(commodities.demand):
        _whole_costs(network, arcs, commodity, point)
        for arc in arcs:
            tail = graph.tail[arc] * width + commodity
            head = graph.head[arc] * width + commodity
            if data.undirected[arc] and point[tail] > point[head]:
                tail, head = head, tail
            rise = np.float64(point[head]) - np.float64(point[tail])
            if rise > cost[arc]:
                value = value + cost[arc] - rise
                magnitude += rise
                slope[tail] += 1
                slope[head] -= 1
                slope[signed + arc] += demand / capacity[arc]
                slope[signed + (commodity + 1) * len(cost) + arc] += 1
        origin = commodities.origin[commodity] * width + commodity
        destination = commodities.destination[commodity] * width + commodity
        rise = np.float64(point[destination]) - np.float64(point[origin])
        rejection = demand * commodities.rejection_cost[commodity]
        value += min(rise, rejection)
        magnitude += abs(rise)
        if rise < rejection:
            slope[destination] += 1
            slope[origin] -= 1
    return value - 1e-13 * magnitude
