"""Distances from many nodes in one call."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import NO_NODE, dijkstra, new_labels
from netwright.numerics.jit.decorators import kernel


@kernel
def all_distances(graph: Graph, arc_cost: Floats, wanted: Ints, backward: bool) -> Floats:
    """One row for each wanted node: the distances from it, or to it."""
    labels = new_labels(graph)
    distances = np.empty((len(wanted), len(labels.distance)))
    for row, node in enumerate(wanted):
        dijkstra(graph, arc_cost, node, NO_NODE, backward, labels)
        for other in range(len(labels.distance)):
            distances[row, other] = labels.distance[other]
    return distances


def distances_by_end(graph: Graph, arc_cost: Floats, ends: Ints, *, backward: bool) -> Floats:
    """As `all_distances`, for nodes that repeat: each is searched once."""
    distinct, row = np.unique(ends, return_inverse=True)
    return all_distances(graph, arc_cost, distinct, backward)[row]
