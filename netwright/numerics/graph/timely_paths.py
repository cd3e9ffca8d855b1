"""Each commodity's cheapest path within its transit limit: Dijkstra's, or if that is too slow, one by labelling."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.numerics.graph.dijkstra import (
    NO_NODE,
    Labels,
    cheapest_paths,
    commodity_arc_costs,
    dijkstra,
    new_labels,
    trace_path,
    with_room,
)
from netwright.numerics.graph.labelling import NO_PATH, OUT_OF_ROOM, Request, cheapest_label, new_labelling, trace_label
from netwright.numerics.jit.decorators import kernel

# A path may take this multiple of its limit: rounding in a sum, and no more.
TIME_SLACK = 1 + 1e-9
# The problem is NP-hard; past this many labels a search gives a bound, so that memory and a stop stay in hand.
_FIRST_LABELS = 2**8
_MOST_LABELS = 2**20


@kernel
def open_times(arc_cost: Floats, transit_time: Floats) -> Floats:
    times = np.empty(len(arc_cost))
    for arc in range(len(times)):
        times[arc] = transit_time[arc] if arc_cost[arc] < np.inf else np.inf
    return times


@kernel
def _arrives_in_time(graph: Graph, transit_time: Floats, limit: float, steps: Ints) -> bool:
    time = 0.0
    for step in steps:
        time += transit_time[graph.arc[step]]
    return time <= limit


@kernel
def timely_path(
    graph: Graph, arc_cost: Floats, times: Floats, commodities: Commodities, commodity: int, labels: Labels, steps: Ints
) -> tuple[float, int]:
    """Write the commodity's cheapest path within its limit at the start of `steps`; return its cost and its length.

    `steps` needs room for one entry a node. With no such path the cost is inf. A search that runs out of labels
    returns a lower bound, with the fastest path.
    """
    origin = commodities.origin[commodity]
    destination = commodities.destination[commodity]
    limit = commodities.max_transit_time[commodity] * TIME_SLACK
    distance = labels.distance
    dijkstra(graph, arc_cost, origin, destination, False, labels)
    length = trace_path(graph, labels.via, destination, steps, 0)
    if _arrives_in_time(graph, times, limit, steps[:length]):
        return distance[destination], length
    dijkstra(graph, open_times(arc_cost, times), destination, NO_NODE, True, labels)
    if distance[origin] > limit:
        return np.inf, 0
    request = Request(origin, destination, limit, np.inf, False, distance, distance.copy())
    dijkstra(graph, arc_cost, destination, origin, True, labels)
    # That search stopped at the origin; whatever it had not settled is at least that far.
    for node in range(len(distance)):
        distance[node] = min(distance[node], distance[origin])
    cost = 0.0
    room = _FIRST_LABELS
    while room <= _MOST_LABELS:
        search = new_labelling(graph, room)
        room = 8 * room
        cost, label = cheapest_label(graph, arc_cost, times, request, search)
        if label != OUT_OF_ROOM:
            return cost, 0 if label == NO_PATH else trace_label(search, label, steps, 0)
    dijkstra(graph, open_times(arc_cost, times), origin, destination, False, labels)
    return cost, trace_path(graph, labels.via, destination, steps, 0)


@kernel
def _replace_late(
    graph: Graph, arcs: Arcs, commodities: Commodities, arc_price: Floats, cost: Floats, cheapest: Paths
) -> Paths:
    """Replace each of the cheapest paths that is too slow, and its cost."""
    labels = new_labels(graph)
    arc_cost = np.empty(len(arc_price))
    times = arcs.transit_time
    start = np.zeros(len(cost) + 1, np.int64)
    steps = np.empty(len(cheapest.steps), np.int64)
    for path, commodity in enumerate(cheapest.commodity):
        own = cheapest.steps[cheapest.start[path] : cheapest.start[path + 1]]
        steps = with_room(steps, start[path] + len(labels.via))
        length = len(own)
        if _arrives_in_time(graph, times, commodities.max_transit_time[commodity] * TIME_SLACK, own):
            for position in range(length):
                steps[start[path] + position] = own[position]
        else:
            commodity_arc_costs(arcs, commodity, arc_price, arc_cost)
            room = steps[start[path] :]
            cost[path], length = timely_path(graph, arc_cost, times, commodities, commodity, labels, room)
        start[path + 1] = start[path] + length
    return Paths(cheapest.commodity, start, steps[: start[-1]].copy())


def cheapest_timely_paths(
    graph: Graph, arcs: Arcs, commodities: Commodities, arc_price: Floats, order: Ints
) -> tuple[Floats, Paths]:
    """`cheapest_paths` within each commodity's transit limit. It compiles nothing more where there are none."""
    cost, paths = cheapest_paths(graph, arcs, commodities, arc_price, order)
    if np.isfinite(commodities.max_transit_time).any():
        paths = _replace_late(graph, arcs, commodities, arc_price, cost, paths)
    return cost, paths
