"""The paths that carriers take: shortest by length, and among those the cheapest or the dearest."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.numerics.graph.dijkstra import (
    NO_NODE,
    Labels,
    dijkstra,
    heap_pop,
    heap_push,
    new_labels,
    trace_path,
    with_room,
)
from netwright.numerics.jit.decorators import bare_kernel, kernel

_ROUNDING = 1e-12  # the share by which two sums of the same lengths may differ
_MOST_WORK = 100_000  # steps that the search among near ties may try


class _Searches(NamedTuple):
    graph: Graph
    arcs: Arcs
    length: Floats
    by_length: Labels  # from the commodity's origin
    by_cost: Labels  # over the steps that tie


@kernel
def carrier_paths(
    graph: Graph, arcs: Arcs, commodities: Commodities, length: Floats, order: Ints, tolerance: float, dearest: bool
) -> Paths:
    """A path for each commodity in `order`, empty if it has none. An arc of infinite `length` is closed.

    Paths tie when they are longer than the shortest by at most the share `tolerance`.
    """
    by_length = new_labels(graph)
    by_cost = new_labels(graph)
    searches = _Searches(graph, arcs, length, by_length, by_cost)
    start = np.zeros(len(order) + 1, np.int64)
    steps = np.empty(4 * len(order), np.int64)
    for position, commodity in enumerate(order):
        origin = commodities.origin[commodity]
        destination = commodities.destination[commodity]
        if position == 0 or origin != commodities.origin[order[position - 1]]:
            dijkstra(graph, length, origin, NO_NODE, False, by_length)
        steps = with_room(steps, start[position] + len(by_length.via))
        via = by_length.via
        shortest = by_length.distance[destination]
        longest = shortest * (1 + tolerance)
        if _has_tie(graph, length, by_length, destination, longest - shortest):
            # Several near ties on one path can add up to more than a tie. Then the cheapest is sought path by path,
            # and failing that each step is allowed less.
            room = longest - shortest
            for attempt, slack in enumerate((room, room, room / len(via), shortest * _ROUNDING)):
                if attempt != 1:
                    _break_ties(searches, commodity, origin, slack, dearest)
                elif not dearest:
                    _cheapest_within(searches, commodity, destination, longest)
                total = 0.0
                end = trace_path(graph, by_cost.via, destination, steps, start[position])
                for entry in range(start[position], end):
                    total += length[graph.arc[steps[entry]]]
                if 0 < total <= longest:
                    via = by_cost.via
                    break
        start[position + 1] = trace_path(graph, via, destination, steps, start[position])
    return Paths(order.copy(), start, steps[: start[-1]].copy())


@bare_kernel
def _has_tie(graph: Graph, length: Floats, labels: Labels, node: int, slack: float) -> bool:
    distance = labels.distance
    via = labels.via
    while via[node] >= 0:
        for position in range(graph.in_start[node], graph.in_start[node + 1]):
            step = graph.in_steps[position]
            if step != via[node] and distance[graph.tail[step]] + length[graph.arc[step]] <= distance[node] + slack:
                return True
        node = graph.tail[via[node]]
    return False


@bare_kernel
def _break_ties(searches: _Searches, commodity: int, origin: int, slack: float, dearest: bool) -> None:
    """Label the steps of shortest paths by cost. For the dearest, nodes are settled in order of distance."""
    graph, arcs, length, (distance, _, _, _), (cost, via, keys, items) = searches
    for node in range(len(cost)):
        cost[node] = np.inf
        via[node] = -1
    cost[origin] = 0.0
    keys[0] = 0.0
    items[0] = origin
    size = 1
    while size > 0:
        key = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if not dearest and key > cost[node]:
            continue
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            step = graph.out_steps[position]
            arc = graph.arc[step]
            head = graph.head[step]
            if length[arc] == np.inf or distance[node] + length[arc] > distance[head] + slack:
                continue
            if dearest and distance[head] <= distance[node]:
                continue
            unit_cost = arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            reached = cost[node] - unit_cost if dearest else cost[node] + unit_cost
            if reached < cost[head]:
                if not dearest or via[head] < 0:
                    size = heap_push(keys, items, size, distance[head] if dearest else reached, head)
                cost[head] = reached
                via[head] = step


@kernel
def _cheapest_within(searches: _Searches, commodity: int, destination: int, longest: float) -> None:
    """Put the cheapest path no longer than `longest` into `by_cost.via`, by depth-first search back from its end."""
    graph, arcs, length, by_length, by_cost = searches
    count = len(by_cost.via)
    nodes = np.empty(count, np.int64)
    tried = np.empty(count, np.int64)
    on_path = np.zeros(count, np.int64)
    travelled = np.zeros(count)
    spent = np.zeros(count)
    nodes[0] = destination
    tried[0] = graph.in_start[destination]
    on_path[destination] = 1
    depth = 0
    best = np.inf
    for _ in range(_MOST_WORK):
        if tried[depth] == graph.in_start[nodes[depth] + 1]:
            on_path[nodes[depth]] = 0
            depth -= 1
            if depth < 0:
                return
            continue
        step = graph.in_steps[tried[depth]]
        tried[depth] += 1
        arc = graph.arc[step]
        tail = graph.tail[step]
        total = travelled[depth] + length[arc]
        cost = spent[depth] + arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
        if on_path[tail] or total + by_length.distance[tail] > longest or cost + by_cost.distance[tail] >= best:
            continue
        if by_length.via[tail] < 0:
            best = cost
            for level in range(depth + 1):
                by_cost.via[nodes[level]] = graph.in_steps[tried[level] - 1]
        else:
            depth += 1
            nodes[depth] = tail
            tried[depth] = graph.in_start[tail]
            on_path[tail] = 1
            travelled[depth] = total
            spent[depth] = cost
