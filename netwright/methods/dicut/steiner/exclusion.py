"""Tests that show an edge, or a branching at a junction, to be needless (Duin and Volgenant; Polzin and Daneshmand).

Both remove a step by making its `length` infinite. So a search sees only what is left, and of two alternatives that
cost the same only one can go.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.methods.dicut.steiner.distances import Bottlenecks, Nearest, Scratch, by_search, by_terminals
from netwright.numerics.jit.decorators import bare_kernel, kernel

MOST_DEGREE = 5  # of a junction that is bypassed


@bare_kernel
def drop_long_edges(
    graph: Graph, length: Floats, terminal: Flags, nearest: Nearest, merges: Bottlenecks, steps: Ints, scratch: Scratch
) -> None:
    """Remove those of the `steps` that are no shorter than the bottleneck Steiner distance without them."""
    for step in steps:
        tail, head, back, cost = graph.tail[step], graph.head[step], graph.reverse[step], length[step]
        length[step] = length[back] = np.inf
        # A walk by the terminals may use this very edge, so there a tie proves nothing.
        if (
            by_terminals(nearest, merges, tail, head, cost) >= cost
            and by_search(graph, length, terminal, tail, head, cost, scratch) > cost
            and by_search(graph, length, terminal, head, tail, cost, scratch) > cost
        ):
            length[step] = length[back] = cost


@kernel
def bypass_junctions(
    graph: Graph,
    length: Floats,
    junctions: Ints,
    never_branches: Flags,
    nearest: Nearest,
    merges: Bottlenecks,
    scratch: Scratch,
    pairs: Ints,
) -> int:
    """Remove the junctions at which some optimal tree does not branch, unless that would add to the edges.

    A tree may still pass through one, so the pairs of its steps that nothing else can replace are written to the
    columns of `pairs`, to become edges. Returns how many. The neighbours of a removed junction wait for another call.
    """
    spoke, apart = np.empty(MOST_DEGREE), np.empty((MOST_DEGREE, MOST_DEGREE))
    no_breaks, count = np.zeros(len(never_branches), np.bool_), 0
    for node in junctions:
        first, degree, total = graph.out_start[node], graph.out_start[node + 1] - graph.out_start[node], 0.0
        for one in range(degree):
            spoke[one] = length[first + one]
            total += spoke[one]
        if total == np.inf:
            continue
        for step in range(first, first + degree):
            length[step] = length[graph.reverse[step]] = np.inf
        needed = 0
        for one in range(degree):
            for other in range(one if needed <= degree else 0):
                start, end, through = graph.head[first + one], graph.head[first + other], spoke[one] + spoke[other]
                around = by_search(graph, length, no_breaks, start, end, through, scratch) if degree > 2 else np.inf
                least = by_terminals(nearest, merges, start, end, min(through, around))
                apart[one, other] = apart[other, one] = least
                if around > through and least >= through:
                    pairs[0, count + needed], pairs[1, count + needed] = first + one, first + other
                    needed += 1
        if needed <= degree and (never_branches[node] or _no_star_pays(spoke, apart, degree)):
            count += needed
        else:
            for one in range(degree):
                length[first + one] = length[graph.reverse[first + one]] = spoke[one]
    return count


@bare_kernel
def _no_star_pays(spoke: Floats, apart: Floats, degree: int) -> bool:
    """Whether every three or more neighbours have a spanning tree, by `apart`, that costs no more than their spokes."""
    for subset in range(1 << degree):
        saving, size = 0.0, 0
        for one in range(degree):
            saving, size = saving + spoke[one] * (subset >> one & 1), size + (subset >> one & 1)
        joined = subset & -subset
        while size > 2 and joined != subset:
            least, closest = np.inf, 0
            for one in range(degree):
                for other in range(degree):
                    if joined >> one & 1 and (subset ^ joined) >> other & 1 and apart[one, other] <= least:
                        least, closest = apart[one, other], other
            saving, joined = saving - least, joined | 1 << closest
        if saving < 0:
            return False
    return True
