"""Route commodities one at a time, each over the path that adds the least cost."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.numerics.graph.dijkstra import dijkstra, new_labels, trace_path, with_room
from netwright.numerics.graph.timely_paths import timely_path
from netwright.numerics.jit.decorators import kernel

# Less than this share of a demand is rounding error.
_DUST = 1e-9
# A split commodity stops after this many paths, which keeps the arrays small.
_MOST_PATHS = 40


class Remainder(NamedTuple):
    """What insertion has left so far, and keeps up to date."""

    opening_cost: Floats  # of each arc: inf if closed, and 0 once some path uses it
    room: Floats  # of each arc
    unserved: Floats  # of each commodity


@kernel
def insert_commodities(
    graph: Graph, arcs: Arcs, commodities: Commodities, order: Ints, split: bool, left: Remainder, times: Floats | None
) -> tuple[Paths, Floats]:
    """Serve what is left of each commodity in `order`, and return the new paths and their amounts.

    `times` are the arcs' transit times. With None, the search within limits is not even compiled.
    """
    opening_cost, room, unserved = left
    labels = new_labels(graph)
    arc_cost = np.empty(len(left.room))
    most = len(order) * (_MOST_PATHS if split else 1)
    owner = np.empty(most, np.int64)
    start = np.zeros(most + 1, np.int64)
    amount = np.empty(most)
    steps = np.empty(4 * len(order), np.int64)
    count = 0
    base_cost = arcs.base_cost
    cost_row = arcs.cost_row
    cost_table = arcs.cost_table
    for commodity in order:
        dust = _DUST * commodities.demand[commodity]
        destination = commodities.destination[commodity]
        for _ in range(_MOST_PATHS if split else 1):
            wanted = unserved[commodity]
            if wanted <= dust:
                break
            least_room = dust if split else wanted - dust
            for arc in range(len(room)):
                unit = base_cost[arc] + cost_table[cost_row[arc], commodity]
                arc_cost[arc] = unit + opening_cost[arc] / min(wanted, room[arc]) if room[arc] > least_room else np.inf
            origin = commodities.origin[commodity]
            first = start[count]
            steps = with_room(steps, first + len(labels.via))
            if times is None:
                dijkstra(graph, arc_cost, origin, destination, False, labels)
                cost = labels.distance[destination]
                end = trace_path(graph, labels.via, destination, steps, first)
            else:
                cost, length = timely_path(graph, arc_cost, times, commodities, commodity, labels, steps[first:])
                end = first + length
            if cost >= commodities.rejection_cost[commodity]:
                break
            sent = wanted
            for position in range(first, end):
                if room[graph.arc[steps[position]]] < sent - dust:
                    sent = room[graph.arc[steps[position]]]
            for position in range(first, end):
                room[graph.arc[steps[position]]] -= sent
                opening_cost[graph.arc[steps[position]]] = 0.0
            unserved[commodity] = wanted - sent
            owner[count] = commodity
            amount[count] = sent
            start[count + 1] = end
            count += 1
    return Paths(owner[:count].copy(), start[: count + 1].copy(), steps[: start[count]].copy()), amount[:count].copy()
