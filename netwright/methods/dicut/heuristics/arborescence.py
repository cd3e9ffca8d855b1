"""The shortest-path heuristic of Takahashi and Matsuyama (1980), with unit costs."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import kernel


@kernel
def grow_arborescence(graph: Graph, opening: Floats, carrying: Floats, demand: Floats, root: int, flow: Floats) -> bool:
    """Join the nearest sink to the tree until all are joined, fill in `flow`, and say whether all could be.

    A path pays `carrying` on all its arcs, and `opening` on those that are not yet in the tree.
    """
    nodes = len(demand)
    distance, via, in_tree = np.full(nodes, np.inf), np.full(nodes, -1), np.zeros(nodes, np.bool_)
    order, load = np.empty(nodes, np.int64), demand.copy()
    keys, items = np.empty(4 * (len(flow) + nodes)), np.empty(4 * (len(flow) + nodes), np.int64)
    distance[root], in_tree[root], keys[0], items[0], size, count, waiting = 0.0, True, 0.0, root, 1, 0, 0
    for node in range(nodes):
        waiting += demand[node] > 0
    while size > 0 and waiting > 0:
        so_far, node = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if so_far > distance[node]:
            continue
        if size > len(keys) - len(flow) - nodes:  # nodes are labelled many times over, so stale entries pile up
            size = 0
            for each in range(nodes):
                if distance[each] < np.inf:
                    size = heap_push(keys, items, size, distance[each], each)
        elif demand[node] > 0 and not in_tree[node]:
            first, each = count, node
            while not in_tree[each]:
                count, each = count + 1, graph.tail[via[each]]
            for position in range(count - 1, first - 1, -1):
                order[position], node = node, graph.tail[via[node]]
            for each in order[first:count]:
                in_tree[each], distance[each] = True, distance[graph.tail[via[each]]] + carrying[via[each]]
                waiting -= demand[each] > 0
                size = heap_push(keys, items, size, distance[each], each)
        else:
            for arc in graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]]:
                reached, head = so_far + opening[arc] + carrying[arc], graph.head[arc]
                if reached < distance[head] and not in_tree[head]:
                    distance[head], via[head] = reached, arc
                    size = heap_push(keys, items, size, reached, head)
    for position in range(count - 1, -1, -1):
        node = order[position]
        flow[via[node]] = load[node]
        load[graph.tail[via[node]]] += load[node]
    return waiting == 0
