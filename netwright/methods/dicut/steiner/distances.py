"""Upper bounds on the bottleneck Steiner distance (Duin and Volgenant, 1989).

Terminals split a walk into stretches. The bottleneck Steiner distance of two nodes is the least, over the walks between
them, of the longest stretch. If a tree falls into two parts with one node in each, some stretch joins the parts again,
so that distance is the most that the repair can cost.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel


class Nearest(NamedTuple):
    """A row for each node: its nearest sources, in order, by paths through no other. Then -1 and inf."""

    source: Ints
    distance: Floats


class Bottlenecks(NamedTuple):
    """The merges of Kruskal's method on the terminals. Each terminal is merged into another at most once."""

    into: Ints
    turn: Ints  # when, or the number of nodes if never
    length: Floats  # by a path how long, or inf


class Scratch(NamedTuple):
    """For searches that scan a bounded number of steps."""

    label: Floats  # inf between searches
    touched: Ints
    keys: Floats
    items: Ints


def nearest_sources(graph: Graph, length: Floats, sources: Ints, count: int) -> Nearest:
    nodes, room = len(graph.out_start) - 1, count * len(length) + len(sources) + 1
    nearest = Nearest(np.full((nodes, count), -1), np.full((nodes, count), np.inf))
    _label_nearest(graph, length, sources, nearest, np.empty(room), np.empty(room, dtype=np.int64))
    return nearest


def terminal_bottlenecks(graph: Graph, length: Floats, nearest: Nearest) -> Bottlenecks:
    """Paths that cross between two terminals' regions hold a minimum spanning tree of the terminals (Mehlhorn)."""
    nodes, base, distance = len(nearest.source), nearest.source[:, 0], nearest.distance[:, 0]
    steps = np.flatnonzero(base[graph.tail] < base[graph.head])
    through = distance[graph.tail[steps]] + length[steps] + distance[graph.head[steps]]
    order = np.argsort(through)
    merges, steps = Bottlenecks(np.arange(nodes), np.full(nodes, nodes), np.full(nodes, np.inf)), steps[order]
    _merge(base[graph.tail[steps]], base[graph.head[steps]], through[order], np.ones(nodes, dtype=np.int64), merges)
    return merges


def new_scratch(node_count: int, most_steps: int) -> Scratch:
    touched, items = np.empty((2, most_steps + 1), dtype=np.int64)
    return Scratch(np.full(node_count, np.inf), touched, np.empty(most_steps + 1), items)


@bare_kernel
def _label_nearest(graph: Graph, length: Floats, sources: Ints, nearest: Nearest, keys: Floats, items: Ints) -> None:
    source, distance = nearest
    count, size = source.shape[1], len(sources)
    for position, node in enumerate(sources):
        source[node, 0], distance[node, 0], keys[position], items[position] = node, 0.0, 0.0, node << 32 | node
    while size > 0:
        so_far, node, origin = keys[0], items[0] >> 32, items[0] & 0xFFFFFFFF
        size = heap_pop(keys, items, size)
        is_current = False
        for rank in range(count):
            is_current |= source[node, rank] == origin and distance[node, rank] == so_far
        if not is_current or (source[node, 0] == node and origin != node):
            continue
        for step in range(graph.out_start[node], graph.out_start[node + 1]):
            head, reached, rank = graph.head[step], so_far + length[step], 0
            while rank < count - 1 and source[head, rank] != origin:
                rank += 1
            if reached < distance[head, rank]:
                while rank > 0 and reached < distance[head, rank - 1]:
                    source[head, rank], distance[head, rank] = source[head, rank - 1], distance[head, rank - 1]
                    rank -= 1
                source[head, rank], distance[head, rank] = origin, reached
                size = heap_push(keys, items, size, reached, head << 32 | origin)


@bare_kernel
def _merge(ones: Ints, others: Ints, lengths: Floats, size: Ints, merges: Bottlenecks) -> None:
    turn = 0
    for path in range(len(lengths)):
        small, large = ones[path], others[path]
        while merges.into[small] != small:
            small = merges.into[small]
        while merges.into[large] != large:
            large = merges.into[large]
        if small != large:
            if size[small] > size[large]:  # which keeps every chain of merges short
                small, large = large, small
            merges.into[small], merges.turn[small], merges.length[small] = large, turn, lengths[path]
            size[large], turn = size[large] + size[small], turn + 1


@bare_kernel
def by_terminals(nearest: Nearest, merges: Bottlenecks, one: int, other: int, least: float) -> float:
    """The longest stretch of the best walk by way of terminals near the two nodes, or `least` if that is less."""
    for first in range(nearest.source.shape[1]):
        for second in range(nearest.source.shape[1]):
            longest = max(nearest.distance[one, first], nearest.distance[other, second])
            early, late = nearest.source[one, first], nearest.source[other, second]
            while early != late and longest < least:
                if merges.turn[early] > merges.turn[late]:
                    early, late = late, early
                longest, early = max(longest, merges.length[early]), merges.into[early]
            least = min(least, longest)
    return least


@bare_kernel
def by_search(
    graph: Graph, length: Floats, breaks: Flags, source: int, target: int, limit: float, scratch: Scratch
) -> float:
    """The last stretch of a walk that has none over `limit`; inf if a short search finds none.

    Stretches end at the nodes in `breaks`. With no such node this is the length of a path.
    """
    label, touched, keys, items = scratch
    label[source], touched[0], keys[0], items[0] = 0.0, source, 0.0, source
    count, size, steps_left = 1, 1, len(keys) - 1
    while size > 0 and steps_left > 0 and keys[0] < label[target]:
        so_far, node = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if so_far > label[node]:
            continue
        first = graph.out_start[node]
        for step in range(first, min(graph.out_start[node + 1], first + steps_left)):
            head, reached, steps_left = graph.head[step], so_far + length[step], steps_left - 1
            if reached <= limit:
                reached = 0.0 if breaks[head] else reached
                if reached < label[head]:
                    label[head], touched[count], count = reached, head, count + 1
                    size = heap_push(keys, items, size, reached, head)
    found = label[target]
    for position in range(count):
        label[touched[position]] = np.inf
    return found
