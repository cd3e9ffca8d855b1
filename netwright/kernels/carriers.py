"""The paths that carriers take: shortest by length, and among those the cheapest or the dearest."""

import numpy as np

from netwright.kernels.dijkstra import NO_NODE, Labels, dijkstra, heap_pop, heap_push, new_labels, trace_path, with_room
from netwright.kernels.jit import bare_kernel, kernel
from netwright.model.arrays import Floats, Ints
from netwright.model.design import Paths
from netwright.model.network import Arcs, Commodities, Graph

_ROUNDING = 1e-12


@kernel
def carrier_paths(
    graph: Graph, arcs: Arcs, commodities: Commodities, length: Floats, order: Ints, tolerance: float, dearest: bool
) -> Paths:
    """A path for each commodity in `order`, empty if it has none. An arc of infinite `length` is closed.

    Paths tie when they are longer than the shortest by at most the share `tolerance`.
    """
    by_length, by_cost = new_labels(graph), new_labels(graph)
    start, steps = np.zeros(len(order) + 1, np.int64), np.empty(4 * len(order), np.int64)
    for position, commodity in enumerate(order):
        origin, destination = commodities.origin[commodity], commodities.destination[commodity]
        if position == 0 or origin != commodities.origin[order[position - 1]]:
            dijkstra(graph, length, origin, NO_NODE, False, by_length)
        steps = with_room(steps, start[position] + len(by_length.via))
        via, shortest = by_length.via, by_length.distance[destination]
        longest = shortest * (1 + tolerance)
        if _has_tie(graph, length, by_length, destination, longest - shortest):
            # Several near ties on one path can add up to more than a tie; then each step is allowed less.
            for slack in (longest - shortest, (longest - shortest) / len(via), shortest * _ROUNDING):
                _break_ties(graph, arcs, commodity, length, by_length.distance, origin, slack, dearest, by_cost)
                total = 0.0
                for entry in range(
                    start[position], trace_path(graph, by_cost.via, destination, steps, start[position])
                ):
                    total += length[graph.arc[steps[entry]]]
                if 0 < total <= longest:
                    via = by_cost.via
                    break
        start[position + 1] = trace_path(graph, via, destination, steps, start[position])
    return Paths(order.copy(), start, steps[: start[-1]].copy())


@bare_kernel
def _has_tie(graph: Graph, length: Floats, labels: Labels, node: int, slack: float) -> bool:
    distance, via = labels.distance, labels.via
    while via[node] >= 0:
        for position in range(graph.in_start[node], graph.in_start[node + 1]):
            step = graph.in_steps[position]
            if step != via[node] and distance[graph.tail[step]] + length[graph.arc[step]] <= distance[node] + slack:
                return True
        node = graph.tail[via[node]]
    return False


@bare_kernel
def _break_ties(
    graph: Graph,
    arcs: Arcs,
    commodity: int,
    length: Floats,
    distance: Floats,
    origin: int,
    slack: float,
    dearest: bool,
    labels: Labels,
) -> None:
    """Label the steps of shortest paths by cost. For the dearest, nodes are settled in order of distance."""
    cost, via, keys, items = labels
    for node in range(len(cost)):
        cost[node], via[node] = np.inf, -1
    cost[origin], keys[0], items[0], size = 0.0, 0.0, origin, 1
    while size > 0:
        key, node = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if not dearest and key > cost[node]:
            continue
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            step = graph.out_steps[position]
            arc, head = graph.arc[step], graph.head[step]
            if length[arc] == np.inf or distance[node] + length[arc] > distance[head] + slack:
                continue
            if dearest and distance[head] <= distance[node]:
                continue
            unit_cost = arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            reached = cost[node] - unit_cost if dearest else cost[node] + unit_cost
            if reached < cost[head]:
                if not dearest or via[head] < 0:
                    size = heap_push(keys, items, size, distance[head] if dearest else reached, head)
                cost[head], via[head] = reached, step
