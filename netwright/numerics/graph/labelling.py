"""The cheapest path that arrives in time: resource-constrained labelling, with backward bounds.

Labels are settled in order of cost plus least cost to go. So a label is dominated exactly when its node has settled
one that was no slower, and the first to reach the destination is the cheapest. Times need not be whole. With no limit
one label settles at each node, and the search is Dijkstra's.

A *toll* is paid once by a path that meets a set of arcs. Where there are tolls, a label records those that it has
paid, and dominates another only if it would be no dearer after paying the rest of the other's.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel, kernel

# Tolls are bits of a word. Further ones are not charged, which only lowers a bound.
MOST_TOLLS = 62
NO_PATH = -1
OUT_OF_ROOM = -2
_ROUNDING = 1e-13


class Request(NamedTuple):
    origin: int
    destination: int
    limit: float  # on time
    threshold: float  # paths that cost this much are of no interest
    has_tolls: bool
    cost_to_go: Floats  # of each node: lower bounds
    time_to_go: Floats


class Labelling(NamedTuple):
    """The first two are for the caller to fill, and the rest is scratch space."""

    tolls: Ints  # of each arc, as bits
    toll: Floats
    by_node: Floats  # the least settled time; the least cost reached, and its time
    last_settled: Ints
    measures: Floats  # of each label: cost, time; and the heap's keys
    links: Ints  # of each label: parent, step, tolls paid, the label settled before it at its node; the heap's items


@kernel
def new_labelling(graph: Graph, room: int) -> Labelling:
    steps = len(graph.arc)
    nodes = len(graph.out_start) - 1
    by_node = np.empty((3, nodes))
    last_settled = np.empty(nodes, np.int64)
    measures = np.empty((3, room))
    tolls = np.zeros(steps, np.int64)
    links = np.empty((5, room), np.int64)
    return Labelling(tolls, np.empty(MOST_TOLLS), by_node, last_settled, measures, links)


@bare_kernel
def sum_of_tolls(toll: Floats, bits: int) -> float:
    total = 0.0
    position = 0
    while bits:
        total += toll[position] * (bits & 1)
        bits >>= 1
        position += 1
    return total


@bare_kernel
def cheapest_label(
    graph: Graph, arc_cost: Floats, transit_time: Floats, request: Request, search: Labelling
) -> tuple[float, int]:
    """The cost and last label of the cheapest path; or a lower bound, and why there is no path."""
    origin, destination, limit, threshold, has_tolls, cost_to_go, time_to_go = request
    tolls, toll, by_node, last_settled, measures, links = search
    settled_time = by_node[0]
    best_cost = by_node[1]
    best_time = by_node[2]
    cost = measures[0]
    time = measures[1]
    keys = measures[2]
    parent = links[0]
    via = links[1]
    paid = links[2]
    earlier = links[3]
    items = links[4]
    for node in range(len(last_settled)):
        settled_time[node] = np.inf
        best_cost[node] = np.inf
        best_time[node] = np.inf
        last_settled[node] = -1
    cost[0] = 0.0
    time[0] = 0.0
    paid[0] = 0
    keys[0] = cost_to_go[origin]
    items[0] = 0
    count = 1
    size = 1
    least_dropped = np.inf
    timed = limit < np.inf
    while size > 0:
        least = keys[0]
        label = items[0]
        size = heap_pop(keys, items, size)
        node = graph.head[via[label]] if label else origin
        if node == destination:
            return cost[label], label
        if has_tolls:
            rival = last_settled[node]
            ours = cost[label] * (1 + _ROUNDING)
            while rival >= 0 and (
                time[rival] > time[label] or cost[rival] + sum_of_tolls(toll, paid[label] & ~paid[rival]) > ours
            ):
                rival = earlier[rival]
            if rival >= 0:
                continue
            earlier[label] = last_settled[node]
            last_settled[node] = label
        elif time[label] >= settled_time[node]:
            continue
        settled_time[node] = time[label]
        for position in range(np.uint64(graph.out_start[node]), np.uint64(graph.out_start[node + 1])):
            step = np.uint64(graph.out_steps[position])
            arc = np.uint64(graph.arc[step])
            head = np.uint64(graph.head[step])
            reached = cost[label] + arc_cost[arc]
            arrival = time[label] + timed * transit_time[arc]
            if has_tolls:
                reached += sum_of_tolls(toll, tolls[arc] & ~paid[label])
            if timed and arrival + time_to_go[head] > limit:
                continue
            if reached + cost_to_go[head] >= threshold:
                least_dropped = min(least_dropped, reached + cost_to_go[head])
                continue
            if not has_tolls and (
                arrival >= settled_time[head] or (reached >= best_cost[head] and arrival >= best_time[head])
            ):
                continue
            if count == len(cost):
                return least, OUT_OF_ROOM
            if reached < best_cost[head]:
                best_cost[head] = reached
                best_time[head] = arrival
            cost[count] = reached
            time[count] = arrival
            parent[count] = label
            via[count] = step
            paid[count] = paid[label] | tolls[arc]
            size = heap_push(keys, items, size, reached + cost_to_go[head], count)
            count += 1
    return least_dropped, NO_PATH


@bare_kernel
def trace_label(search: Labelling, label: int, steps: Ints, first: int) -> int:
    """Write the label's path into `steps` from position `first`, and return its end."""
    end = first
    earlier = label
    while earlier:
        end += 1
        earlier = search.links[0, earlier]
    for position in range(end - 1, first - 1, -1):
        steps[position] = search.links[1, label]
        label = search.links[0, label]
    return end
