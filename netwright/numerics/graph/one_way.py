"""Graphs in which every arc is one step, and `reverse` pairs an arc with an opposite one."""

import numpy as np

from netwright.core.arrays import Ints
from netwright.core.network import Graph, grouped
from netwright.numerics.jit.decorators import bare_kernel


def one_way_graph(node_count: int, tail: Ints, head: Ints) -> Graph:
    """The n-th arc from one node to another is paired with the n-th arc back."""
    ends = tail * node_count + head
    opposite_ends = head * node_count + tail
    order = np.argsort(ends, kind="stable")
    listed = np.append(ends[order], -1)
    arc = np.arange(len(tail))
    rank = np.empty_like(arc)
    rank[order] = arc - np.searchsorted(listed[:-1], listed[:-1])
    position = np.minimum(np.searchsorted(listed[:-1], opposite_ends) + rank, len(tail))
    reverse = np.where(listed[position] == opposite_ends, np.append(order, -1)[position], -1)
    return Graph(arc, tail, head, reverse, *grouped(tail, node_count), *grouped(head, node_count))


def mirrored(graph: Graph) -> Graph:
    """Every arc turned round."""
    arc, tail, head, reverse, out_start, out_steps, in_start, in_steps = graph
    return Graph(arc, head, tail, reverse, in_start, in_steps, out_start, out_steps)


@bare_kernel
def degree(graph: Graph, node: int) -> int:
    return graph.out_start[node + 1] - graph.out_start[node] + graph.in_start[node + 1] - graph.in_start[node]


@bare_kernel
def incident(graph: Graph, node: int, position: int) -> tuple[int, int, bool]:
    """One of the node's `degree` arcs, its other end, and whether it leaves the node. Those that leave come first."""
    past = graph.out_start[node] + position - graph.out_start[node + 1]
    arc = graph.out_steps[graph.out_start[node] + position] if past < 0 else graph.in_steps[graph.in_start[node] + past]
    return arc, graph.head[arc] if past < 0 else graph.tail[arc], past < 0
