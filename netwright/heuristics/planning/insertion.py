"""Route commodities one at a time, from whichever source and over whichever path adds least to the cost."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.core.planning import Modules, Products, Sources
from netwright.numerics.graph.dijkstra import Labels, heap_pop, heap_push, new_labels, with_room
from netwright.numerics.graph.timely_paths import TIME_SLACK
from netwright.numerics.jit.decorators import inline, kernel

# A path that is too slow is sought again with time priced at these multiples of its cost over its time.
_TIME_PRICES = (0.0, 0.3, 1.0, 4.0, 1e9)
# What is left of a demand, or of some room, is rounding below this share of the demand.
_ROUNDING = 1e-13


class Loads(NamedTuple):
    """What is left of each capacity, and what is still to pay. The search changes these."""

    lane: Ints  # the step whose entries below each step uses: its own only on a duplex arc
    lane_room: Floats
    lane_load: Floats
    arc_charge: Floats  # paid by the first to use it
    node_room: Floats
    node_charge: Floats
    product_room: Floats  # nodes × products
    source_room: Floats
    unserved: Floats


class Network(NamedTuple):
    """What the search only reads."""

    graph: Graph
    arcs: Arcs
    commodities: Commodities
    products: Products
    modules: Modules
    sources: Sources
    source_at: Ints  # nodes × products; -1 where there is none
    arc_price: Floats  # paid by every unit, on top of the unit costs
    node_price: Floats


@inline
def _module_cost(modules: Modules, arc: int, load: float) -> float:
    """What the load costs in modules of the one best size."""
    least = np.inf
    for module in range(modules.start[arc], modules.start[arc + 1]):
        least = min(least, np.ceil(load / modules.capacity[module]) * modules.cost[module])
    return least


@kernel
def _search(
    network: Network, loads: Loads, commodity: int, least_room: float, time_price: float, labels: Labels, touched: Ints
) -> tuple[int, float]:
    """Search back from the destination. Gives the best start, or -1, and a unit's cost; `via` leads on from it.

    `touched` counts, and then lists, the nodes that the last search labelled: a customer is near few of them.
    """
    graph, arcs, commodities, products, modules, sources, source_at, arc_price, node_price = network
    distance, via, keys, items = labels
    origin, destination = commodities.origin[commodity], commodities.destination[commodity]
    product, amount = products.of_commodity[commodity], loads.unserved[commodity]
    for position in range(1, touched[0] + 1):
        distance[touched[position]] = np.inf
    distance[destination], via[destination], keys[0], items[0], size = 0.0, -1, 0.0, destination, 1
    touched[0], touched[1], best, least = 1, destination, -1, np.inf
    while size > 0 and keys[0] < least:
        so_far, node = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if so_far > distance[node] or min(loads.node_room[node], loads.product_room[node, product]) < least_room:
            continue
        so_far += node_price[node] + loads.node_charge[node] / min(amount, loads.node_room[node])
        if node == origin:
            return node, so_far
        source = source_at[node, product] if origin < 0 else -1
        if source >= 0 and loads.source_room[source] >= least_room and so_far + sources.unit_cost[source] < least:
            best, least = node, so_far + sources.unit_cost[source]
        for position in range(graph.in_start[node], graph.in_start[node + 1]):
            step = graph.in_steps[position]
            arc, tail, lane = graph.arc[step], graph.tail[step], loads.lane[step]
            if loads.lane_room[lane] < least_room:
                continue
            sent, charge = min(amount, loads.lane_room[lane]), loads.arc_charge[arc]
            if modules.start[arc] < modules.start[arc + 1]:
                load = loads.lane_load[lane]
                charge += _module_cost(modules, arc, load + sent) - _module_cost(modules, arc, load)
            reached = so_far + charge / sent + arc_price[arc] + time_price * arcs.transit_time[arc]
            reached += arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            reached += products.arc_cost[products.arc_row[arc], product]
            if reached < distance[tail]:
                if distance[tail] == np.inf:
                    touched[0] += 1
                    touched[touched[0]] = tail
                distance[tail], via[tail] = reached, step
                size = heap_push(keys, items, size, reached, tail)
    return best, least


@kernel
def _send(network: Network, loads: Loads, commodity: int, first: int, steps: Ints, dust: float) -> float:
    """Load the path with as much of the commodity as fits, and return that amount."""
    graph, product = network.graph, network.products.of_commodity[commodity]
    source = network.source_at[first, product] if network.commodities.origin[commodity] < 0 else -1
    sent = min(loads.unserved[commodity], loads.source_room[source])
    for position in range(-1, len(steps)):
        node = first if position < 0 else graph.head[steps[position]]
        sent = min(sent, loads.node_room[node], loads.product_room[node, product])
    for step in steps:
        sent = min(sent, loads.lane_room[loads.lane[step]])
    if sent >= loads.unserved[commodity] - dust:
        sent = loads.unserved[commodity]
    loads.unserved[commodity] -= sent
    loads.source_room[source] -= sent
    for position in range(-1, len(steps)):
        node = first if position < 0 else graph.head[steps[position]]
        loads.node_room[node] -= sent
        loads.product_room[node, product] -= sent
        loads.node_charge[node] = 0.0
    for step in steps:
        loads.lane_room[loads.lane[step]] -= sent
        loads.lane_load[loads.lane[step]] += sent
        loads.arc_charge[graph.arc[step]] = 0.0
    return sent


@kernel
def insert_all(network: Network, loads: Loads, order: Ints, split: bool) -> tuple[Paths, Floats]:
    """The paths and their amounts. What does not fit, or is cheaper to reject, stays in `loads.unserved`."""
    graph, commodities = network.graph, network.commodities
    labels, touched = new_labels(graph), np.zeros(len(graph.out_start), np.int64)
    labels.distance[:] = np.inf
    served, start, steps = np.empty(1, np.int64), np.zeros(1, np.int64), np.empty(1, np.int64)
    amounts, count = np.empty(1), 0
    for commodity in order:
        dust, attempt, time_unit = _ROUNDING * commodities.demand[commodity], 0, 0.0
        while loads.unserved[commodity] > 0 and attempt < len(_TIME_PRICES):
            least_room = dust if split else loads.unserved[commodity] - dust
            time_price = _TIME_PRICES[attempt] * time_unit
            first, cost = _search(network, loads, commodity, least_room, time_price, labels, touched)
            if first < 0:
                break
            steps, step, end, time = with_room(steps, start[count] + len(touched)), labels.via[first], start[count], 0.0
            while step >= 0:
                steps[end], end, time = step, end + 1, time + network.arcs.transit_time[graph.arc[step]]
                step = labels.via[graph.head[step]]
            if time > commodities.max_transit_time[commodity] * TIME_SLACK:
                attempt, time_unit = attempt + 1, time_unit if attempt else (cost or 1.0) / time
            elif cost - time_price * time >= commodities.rejection_cost[commodity]:
                break
            else:
                served, amounts = with_room(served, count + 1), with_room(amounts, count + 1)
                start = with_room(start, count + 2)
                amounts[count] = _send(network, loads, commodity, first, steps[start[count] : end], dust)
                served[count], start[count + 1], count = commodity, end, count + 1
    return Paths(served[:count].copy(), start[: count + 1].copy(), steps[: start[count]].copy()), amounts[:count].copy()
