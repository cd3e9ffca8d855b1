"""Fix arcs by what the commodities can reach."""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Ints
from netwright.core.network import Commodities, Graph
from netwright.numerics.graph.dijkstra import NO_NODE, dijkstra, new_labels
from netwright.numerics.jit.decorators import kernel


@kernel
def open_bridges(graph: Graph, commodities: Commodities, chosen: Ints, fixings: Fixings, useful: Flags) -> bool:
    """Open the arcs that a chosen commodity which must be served cannot avoid, and mark as `useful` those on its way.

    Returns False if such a commodity has no path.
    """
    forward = new_labels(graph)
    backward = new_labels(graph)
    around = new_labels(graph)
    cost = np.empty(len(fixings))
    for arc in range(len(fixings)):
        cost[arc] = np.inf if fixings[arc] == CLOSED else 1.0 * (fixings[arc] == FREE)
    for commodity in chosen:
        origin = commodities.origin[commodity]
        destination = commodities.destination[commodity]
        dijkstra(graph, cost, origin, NO_NODE, False, forward)
        dijkstra(graph, cost, destination, NO_NODE, True, backward)
        for step in range(len(graph.arc)):
            tail = graph.tail[step]
            head = graph.head[step]
            if head != origin and tail != destination and forward.distance[tail] + backward.distance[head] < np.inf:
                useful[graph.arc[step]] = True
        if commodities.rejection_cost[commodity] < np.inf:
            continue
        if forward.distance[destination] == np.inf:
            return False
        node = destination
        while node != origin:
            arc = graph.arc[forward.via[node]]
            node = graph.tail[forward.via[node]]
            if fixings[arc] == FREE:
                cost[arc] = np.inf
                dijkstra(graph, cost, origin, destination, False, around)
                cost[arc] = 1.0
                if around.distance[destination] == np.inf:
                    fixings[arc] = OPEN
                    cost[arc] = 0.0
    return True
