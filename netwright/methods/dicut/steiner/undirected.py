"""Undirected graphs whose steps are numbered by tail, so that `out_start` alone lists those that leave a node."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.jit.decorators import bare_kernel


def undirected_graph(node_count: int, one: Ints, other: Ints) -> Graph:
    """Two steps for each edge. `arc` is the edge of each step."""
    start = np.zeros(node_count + 1, dtype=np.int64)
    np.cumsum(np.bincount(one, minlength=node_count) + np.bincount(other, minlength=node_count), out=start[1:])
    edge, tail, head, reverse = np.empty((4, 2 * len(one)), dtype=np.int64)
    graph = Graph(edge, tail, head, reverse, start, np.arange(len(edge)), start, reverse)
    _place_steps(graph, one, other, start.copy())
    return graph


def cheapest_edges(graph: Graph, cost: Floats) -> Flags:
    """No loops, and of parallel edges only the first of the cheapest."""
    kept = np.ones(len(cost), dtype=np.bool_)
    _drop_parallel(graph, cost, np.full(len(graph.out_start), -1), kept)
    return kept


@bare_kernel
def _place_steps(graph: Graph, one: Ints, other: Ints, free: Ints) -> None:
    for edge in range(len(one)):
        there = free[one[edge]]
        free[one[edge]] += 1
        back = free[other[edge]]
        free[other[edge]] += 1
        graph.arc[there], graph.tail[there], graph.head[there] = edge, one[edge], other[edge]
        graph.arc[back], graph.tail[back], graph.head[back] = edge, other[edge], one[edge]
        graph.reverse[there], graph.reverse[back] = back, there


@bare_kernel
def _drop_parallel(graph: Graph, cost: Floats, step_to: Ints, kept: Flags) -> None:
    for step in range(len(graph.arc)):
        edge, tail, head = graph.arc[step], graph.tail[step], graph.head[step]
        if tail == head:
            kept[edge] = False
        elif step_to[head] < graph.out_start[tail]:
            step_to[head] = step
        elif cost[edge] < cost[graph.arc[step_to[head]]]:
            kept[graph.arc[step_to[head]]], step_to[head] = False, step
        else:
            kept[edge] = False
