"""Cuts that make the commodities agree on which end of an undirected arc is nearer to a node.

Write A(k, r, s) for the share of commodity k that passes node r and later takes step s. Each such path puts the
head of s further from r than its tail, so with s' the opposite step along arc a:

    A(k, r, s) + A(l, r, s') ≤ y_a

When every arc is undirected, a path that takes s' and later passes r says the same, and counts too.
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.core.paths import Paths
from netwright.numerics.jit.decorators import kernel

# Breaks ties toward a commodity that ends at the node: its term is a plain step, which is cheap to price.
_END_BONUS = 1e-4


@kernel
def direction_shares(
    graph: Graph, paths: Paths, share: Floats, place: Ints, two_way: bool, ends_only: bool, largest: Floats, owner: Ints
) -> None:
    """Fill `largest[r, place[s]]` with the most A(k, r, s) of any commodity, and `owner` with that commodity.

    Paths come by commodity. Steps with a `place` of -1 are left out. With `ends_only`, r must be an end of k.
    """
    held = np.zeros(largest.shape)
    holder = np.zeros(largest.shape, np.int64)
    for path, commodity in enumerate(paths.commodity):
        begin = paths.start[path]
        end = paths.start[path + 1]
        for stop in range(begin, end + 1):
            if ends_only and begin < stop < end:
                continue
            node = graph.tail[paths.steps[stop]] if stop < end else graph.head[paths.steps[end - 1]]
            for entry in range(begin if two_way else stop, end):
                column = place[paths.steps[entry] if entry >= stop else graph.reverse[paths.steps[entry]]]
                if column < 0:
                    continue
                if holder[node, column] != commodity + 1:
                    holder[node, column] = commodity + 1
                    held[node, column] = 0.0 if begin < stop < end else _END_BONUS
                held[node, column] += share[path]
                if held[node, column] > largest[node, column]:
                    largest[node, column] = held[node, column]
                    owner[node, column] = commodity
