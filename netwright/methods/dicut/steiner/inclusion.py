"""Tests that show an edge to be in some optimal tree: nearest vertex and short links (Polzin and Daneshmand, 2001).

Take a set of nodes with one terminal in it, and the cheapest edge that leaves the set. Suppose that a path through this
edge joins that terminal to another, and costs no more than the second cheapest edge. A tree that leaves by another edge
can then take the path in its place.

Edges of one cost are ranked by their number. Taken in rising rank, no exchange removes the edge of an earlier one, so
all the edges found may be contracted together.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.methods.dicut.steiner.distances import Nearest
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.numerics.jit.decorators import bare_kernel


def sure_edges(graph: SteinerGraph, nearest: Nearest) -> Flags:
    """The sets are each terminal alone, and each with the nodes that are nearest to it."""
    steps, sure = graph.steps, np.zeros(graph.edge_count, dtype=np.bool_)
    for owner in (np.where(graph.terminal, np.arange(graph.node_count), -1), nearest.source[:, 0].copy()):
        cheapest, second = np.full(graph.node_count, -1), np.full(graph.node_count, np.inf)
        _two_cheapest(steps.arc, owner[steps.tail], owner[steps.head], graph.length, cheapest, second)
        terminal = np.flatnonzero(cheapest >= 0)
        step = cheapest[terminal]
        tail, head = steps.tail[step], steps.head[step]
        onward = np.where(nearest.source[head] != terminal[:, None], nearest.distance[head], np.inf).min(axis=1)
        path = nearest.distance[tail, 0] + graph.length[step] + onward
        sure[steps.arc[step[(path <= second[terminal]) & np.isfinite(path)]]] = True
    return sure


@bare_kernel
def _two_cheapest(edge: Ints, leaves: Ints, enters: Ints, length: Floats, cheapest: Ints, second: Floats) -> None:
    """For each set, the first of the steps that leave it and the length of the next."""
    for step, owner in enumerate(leaves):
        if owner < 0 or owner == enters[step]:
            continue
        best = cheapest[owner]
        if best < 0:
            cheapest[owner] = step
        elif length[step] < length[best] or (length[step] == length[best] and edge[step] < edge[best]):
            cheapest[owner], second[owner] = step, length[best]
        else:
            second[owner] = min(second[owner], length[step])
