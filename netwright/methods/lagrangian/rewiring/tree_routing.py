"""Route all demand over a choice of arcs in microseconds, on one shortest-path tree for each origin.

Eight origins are searched at a time, by Bellman and Ford's passes. Each origin sees the arcs' weights a little
differently, so that a toll turns flow away by degrees, and not all at once.
"""

from typing import Any, NamedTuple

from netwright.core.arrays import Flags, Floats, Ints, Singles
from netwright.core.network import Graph
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.jit.simd import WIDTH, larger, load, singles, smaller, store, total, where_positive

# The distance of a node that is not reached. Weights are near 1.
FAR = 1e18
# The random factors have this many different beginnings, of which each step takes one.
FACTOR_STARTS = 256
# The demand adds up to 1, less the rounding of float32.
_ALL = 1 - 1e-5


class Trees(NamedTuple):
    """`demand`, `distance` and `waiting` are nodes × origins, flat, with the origins padded to whole lanes."""

    origins: Ints
    demand: Singles
    factors: Singles
    distance: Singles
    waiting: Singles
    steps: Ints  # the open ones, in the order of their tails
    rank: Ints  # of each node, in that order
    order: Ints
    cursor: Ints
    stack: Ints


@inline
def _reload(array: Singles, offset: int) -> Any:
    """For lanes that may be stored back unchanged, which LLVM would do by a masked store: ten times as slow on AMD."""
    return load(array, offset) + singles(0.0)


@bare_kernel
def list_open_steps(graph: Graph, is_open: Flags, trees: Trees) -> int:
    """List and count them, in reverse postorder, where most of any path runs forward and takes a single pass."""
    order = trees.order
    cursor = trees.cursor
    stack = trees.stack
    unplaced = len(order)
    for node in range(unplaced):
        cursor[node] = -1
    for root in range(len(order)):
        depth = 1 if cursor[root] < 0 else 0
        if depth:
            stack[0] = root
            cursor[root] = graph.out_start[root]
        while depth:
            node = stack[depth - 1]
            position = cursor[node]
            end = graph.out_start[node + 1]
            while position < end and not is_open[graph.arc[graph.out_steps[position]]]:
                position += 1
            cursor[node] = position + 1
            if position >= end:
                depth -= 1
                unplaced -= 1
                order[unplaced] = node
                trees.rank[node] = unplaced
                continue
            head = graph.head[graph.out_steps[position]]
            if cursor[head] < 0:
                stack[depth] = head
                cursor[head] = graph.out_start[head]
                depth += 1
    count = 0
    for node in order:
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            trees.steps[count] = graph.out_steps[position]
            count += is_open[graph.arc[graph.out_steps[position]]]
    return count


@bare_kernel
def grow_trees(graph: Graph, weight: Floats, trees: Trees, count: int) -> tuple[float, int]:
    """Find the distances over the first `count` steps. Returns what all demand pays, and the passes that it took."""
    distance = trees.distance
    width = len(trees.distance) // len(trees.order)
    for i in range(0, len(distance), WIDTH):
        store(distance, i, singles(FAR))
    for lane, origin in enumerate(trees.origins):
        distance[origin * width + lane] = 0.0
    passes = 0
    is_settled = False
    while not is_settled and passes < len(trees.order):
        backward_fall = singles(0.0)
        for position in range(count):
            step = trees.steps[position]
            tail = graph.tail[step] * width
            head = graph.head[step] * width
            first = step % FACTOR_STARTS * WIDTH
            length = singles(weight[graph.arc[step]])
            fall = singles(0.0)
            for k in range(0, width, WIDTH):
                old = _reload(distance, head + k)
                new = smaller(load(distance, tail + k) + length * load(trees.factors, first + k), old)
                store(distance, head + k, new)
                fall = larger(fall, old - new)
            backward_fall += singles(1.0 * (trees.rank[graph.head[step]] < trees.rank[graph.tail[step]])) * fall
        passes += 1
        is_settled = total(backward_fall) == 0
    paid = 0.0
    for first in range(0, len(distance), width):
        part = singles(0.0)
        for i in range(first, first + width, WIDTH):
            part += load(distance, i) * load(trees.demand, i)
        paid += total(part)
    return paid, passes


@bare_kernel
def load_trees(graph: Graph, weight: Floats, trees: Trees, count: int, arc_load: Floats) -> int:
    """Send the demand back along the trees just grown, set the open arcs' loads, and return the passes taken."""
    distance = trees.distance
    waiting = trees.waiting
    width = len(trees.distance) // len(trees.order)
    for i in range(0, len(waiting), WIDTH):
        store(waiting, i, load(trees.demand, i))
    for position in range(count):
        arc_load[graph.arc[trees.steps[position]]] = 0.0
    passes = 0
    arrived = 0.0
    while arrived < _ALL and passes < len(trees.order):
        for position in range(count - 1, -1, -1):
            step = trees.steps[position]
            tail = graph.tail[step] * width
            head = graph.head[step] * width
            first = step % FACTOR_STARTS * WIDTH
            length = singles(weight[graph.arc[step]])
            moved = singles(0.0)
            for k in range(0, width, WIDTH):
                slack = load(distance, tail + k) + length * load(trees.factors, first + k) - load(distance, head + k)
                there = _reload(waiting, head + k)
                stays = where_positive(slack, there)
                store(waiting, head + k, stays)
                store(waiting, tail + k, load(waiting, tail + k) + (there - stays))
                moved += there - stays
            arc_load[graph.arc[step]] += total(moved)
        passes += 1
        arrived = 0.0
        for lane, origin in enumerate(trees.origins):
            arrived += waiting[origin * width + lane]
    return passes
