"""Minimum-cost flow by successive shortest paths, on a graph whose steps are all one-way."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.graph.max_flow import augment
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.decorators import kernel


@kernel
def augment_flow(
    graph: Graph, cost: Floats, capacity: Floats, wanted: Floats, flow: Floats, potential: Floats, noise: float
) -> bool:
    """Send flow along one forest of shortest paths, and say whether any was sent.

    `wanted` is what each node still lacks, or if negative has left. Start `flow` and `potential` at zero.
    Amounts up to `noise` count as zero.
    """
    nodes = len(wanted)
    distance = np.full(nodes, np.inf)
    via = np.full(nodes, -1)
    source = np.arange(nodes)
    settled = np.zeros(nodes, np.bool_)
    order = np.empty(nodes, np.int64)
    keys = np.empty(2 * len(cost) + nodes)
    items = np.empty(2 * len(cost) + nodes, np.int64)
    size = 0
    count = 0
    waiting = 0
    farthest = 0.0
    for node in range(nodes):
        waiting += wanted[node] > noise
        if wanted[node] < -noise:
            distance[node] = 0.0
            keys[size] = 0.0
            items[size] = node
            size += 1
    while size > 0 and waiting > 0:
        node = items[0]
        size = heap_pop(keys, items, size)
        if settled[node]:
            continue
        settled[node] = True
        order[count] = node
        farthest = distance[node]
        count += 1
        waiting -= wanted[node] > noise
        for position in range(degree(graph, node)):
            arc, neighbour, leaves = incident(graph, node, position)
            room, price = (capacity[arc] - flow[arc], cost[arc]) if leaves else (flow[arc], -cost[arc])
            reached = farthest + max(price + potential[node] - potential[neighbour], 0.0)
            if room > noise and reached < distance[neighbour]:
                distance[neighbour] = reached
                via[neighbour] = arc
                source[neighbour] = source[node]
                size = heap_push(keys, items, size, reached, neighbour)
    for node in range(nodes):
        potential[node] += min(distance[node], farthest)
    sent = False
    for sink in order[:count]:
        amount = augment(graph, capacity, flow, via, sink, min(wanted[sink], -wanted[source[sink]]), noise)
        wanted[source[sink]] += amount
        wanted[sink] -= amount
        sent |= amount > 0
    return sent
