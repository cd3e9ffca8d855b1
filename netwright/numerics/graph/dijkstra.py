"""Shortest paths over the steps of a graph."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.numerics.jit.decorators import bare_kernel, inline, kernel

NO_NODE = -1


class Labels(NamedTuple):
    """The result of one search, and its scratch space."""

    distance: Floats
    via: Ints  # the step that settled each node
    heap_key: Floats
    heap_item: Ints


@kernel
def new_labels(graph: Graph) -> Labels:
    nodes = len(graph.out_start) - 1
    room = len(graph.arc) + len(graph.out_start)
    return Labels(np.empty(nodes), np.empty(nodes, np.int64), np.empty(room), np.empty(room, np.int64))


@inline
def heap_push(keys: Floats, items: Ints, size: int, key: float, item: int) -> int:
    """Add to a binary min-heap, and return its new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if keys[parent] <= key:
            break
        keys[hole] = keys[parent]
        items[hole] = items[parent]
        hole = parent
    keys[hole] = key
    items[hole] = item
    return size + 1


@inline
def heap_pop(keys: Floats, items: Ints, size: int) -> int:
    """Drop the least entry, which is at position 0, and return the new size."""
    size -= 1
    key = keys[size]
    item = items[size]
    hole = 0
    child = 1
    while child < size:
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if key <= keys[child]:
            break
        keys[hole] = keys[child]
        items[hole] = items[child]
        hole = child
        child = 2 * child + 1
    keys[hole] = key
    items[hole] = item
    return size


@bare_kernel
def dijkstra(graph: Graph, arc_cost: Floats, source: int, target: int, backward: bool, labels: Labels) -> None:
    """Label nodes by distance from `source`, or to it if `backward`, until `target` (or NO_NODE) is settled.

    An arc of infinite cost is closed.
    """
    distance, via, keys, items = labels
    start = graph.in_start if backward else graph.out_start
    steps = graph.in_steps if backward else graph.out_steps
    far_end = graph.tail if backward else graph.head
    arc = graph.arc
    for node in range(len(distance)):
        distance[node] = np.inf
        via[node] = -1
    distance[source] = 0.0
    keys[0] = 0.0
    items[0] = source
    size = 1
    while size > 0:
        so_far = keys[0]
        node = items[0]
        if node == target:
            return
        size = heap_pop(keys, items, size)
        if so_far > distance[node]:
            continue
        for position in range(start[node], start[node + 1]):
            step = steps[position]
            reached = so_far + arc_cost[arc[step]]
            neighbour = far_end[step]
            if reached < distance[neighbour]:
                distance[neighbour] = reached
                via[neighbour] = step
                size = heap_push(keys, items, size, reached, neighbour)


@kernel
def with_room(array: NDArray[Any], size: int) -> NDArray[Any]:
    """The array itself if it has `size` entries, or else a longer copy."""
    if size <= len(array):
        return array
    longer = np.empty(2 * size, array.dtype)
    for position in range(len(array)):
        longer[position] = array[position]
    return longer


@bare_kernel
def trace_path(graph: Graph, via: Ints, target: int, steps: Ints, first: int) -> int:
    """Write the forward search's path to `target` into `steps` from position `first`, and return its end."""
    end = first
    node = target
    while via[node] >= 0:
        end += 1
        node = graph.tail[via[node]]
    node = target
    for position in range(end - 1, first - 1, -1):
        steps[position] = via[node]
        node = graph.tail[via[node]]
    return end


@inline
def commodity_arc_costs(arcs: Arcs, commodity: int, arc_price: Floats, arc_cost: Floats) -> None:
    for arc in range(len(arc_cost)):
        arc_cost[arc] = arc_price[arc] + arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]


@kernel
def cheapest_paths(
    graph: Graph, arcs: Arcs, commodities: Commodities, arc_price: Floats, order: Ints
) -> tuple[Floats, Paths]:
    """The cheapest path of each commodity in `order`, and its cost a unit, paying `arc_price` on top of unit costs.

    A commodity with no path gets an empty one, of infinite cost. Neighbours in `order` with one origin share a
    search, unless some arc has commodity costs.
    """
    labels = new_labels(graph)
    arc_cost = np.empty(len(arc_price))
    own_costs = len(arcs.cost_table) > 1
    cost = np.empty(len(order))
    start = np.zeros(len(order) + 1, np.int64)
    steps = np.empty(4 * len(order), np.int64)
    for position, commodity in enumerate(order):
        origin = commodities.origin[commodity]
        destination = commodities.destination[commodity]
        if own_costs or position == 0:
            commodity_arc_costs(arcs, commodity, arc_price, arc_cost)
        if own_costs or position == 0 or origin != commodities.origin[order[position - 1]]:
            shared = not own_costs and position + 1 < len(order) and origin == commodities.origin[order[position + 1]]
            dijkstra(graph, arc_cost, origin, NO_NODE if shared else destination, False, labels)
        cost[position] = labels.distance[destination]
        steps = with_room(steps, start[position] + len(labels.via))
        start[position + 1] = trace_path(graph, labels.via, destination, steps, start[position])
    return cost, Paths(order.copy(), start, steps[: start[-1]].copy())
