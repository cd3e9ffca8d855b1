"""Few junctions that hang together and touch every terminal, by local search with weights on the terminals.

The search keeps one junction fewer than its best cover. A move adds a junction beside an uncovered terminal, and drops
the one that is missed least among those that the rest can hang together without. A terminal gains weight for as long
as it is uncovered, so the search cannot settle.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Ints
from netwright.core.network import Graph
from netwright.numerics.jit.chance import Stream, below
from netwright.numerics.jit.decorators import bare_kernel

# A junction that has come or gone stays so for a random number of moves, below this.
_TENURE = 3
# Places in `Cover.counts`.
_CHOSEN, _UNCOVERED, _FEWEST, _MOVES, _WORK, _CLOCK = range(6)


class Cover(NamedTuple):
    """No two terminals are neighbours, and the graph is connected even without its leaves."""

    terminal: Flags
    relays: Flags  # of each terminal: it may link its junctions. Otherwise it is a leaf
    is_chosen: Flags
    best: Flags
    is_needed: Flags  # of each chosen junction: the others fall apart without it
    stream: Stream
    counts: Ints
    links: Ints  # from `out_start` on: each node's neighbours that are chosen, or relay
    link_count: Ints
    weight: Ints  # of each terminal
    score: Ints  # of each junction: the weight that would be covered, or uncovered, if it came or went
    moved: Ints  # and the move in which it last did
    chosen: Ints
    uncovered: Ints
    place: Ints  # of each node in one of those two lists
    order: Ints  # the clock when a search of the graph last met the node. The rest is room for those searches
    low: Ints
    position: Ints
    stack: Ints


def new_cover(graph: Graph, terminal: Flags, relays: Flags, first: int, stream: Stream) -> Cover:
    """With only the `first` junction chosen."""
    nodes = len(terminal)
    is_chosen, best, is_needed = np.zeros((3, nodes), np.bool_)
    counts = np.zeros(6, np.int64)
    counts[_FEWEST] = nodes
    links = np.zeros(len(graph.head), np.int64)
    by_node = np.zeros((11, nodes), np.int64)
    cover = Cover(terminal, relays, is_chosen, best, is_needed, stream, counts, links, *by_node)
    _begin(graph, cover, first)
    return cover


@bare_kernel
def _begin(graph: Graph, cover: Cover, first: int) -> None:
    for node in range(len(cover.terminal)):
        if cover.terminal[node]:
            _enlist(cover, cover.uncovered, _UNCOVERED, node)
            cover.weight[node] = 1
            _credit(graph, cover, node, 1)
        if cover.relays[node]:
            for step in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.head[step]
                cover.links[graph.out_start[head] + cover.link_count[head]] = node
                cover.link_count[head] += 1
    _add(graph, cover, first)


@bare_kernel
def seek_cover(graph: Graph, cover: Cover, work: int) -> None:
    """Make moves for so many steps of `work`."""
    counts = cover.counts
    counts[_WORK] = 0
    while counts[_WORK] < work and counts[_FEWEST] > 1:
        counts[_MOVES] += 1
        if counts[_UNCOVERED] == 0:
            counts[_FEWEST] = counts[_CHOSEN]
            for node in range(len(cover.best)):
                cover.best[node] = cover.is_chosen[node]
        else:
            _reach(graph, cover, cover.uncovered[below(cover.stream, counts[_UNCOVERED])])
        while counts[_CHOSEN] >= max(counts[_FEWEST], 2):
            _drop(graph, cover, _least_missed(graph, cover))
        for place in range(counts[_UNCOVERED]):
            cover.weight[cover.uncovered[place]] += 1
            _credit(graph, cover, cover.uncovered[place], 1)


@bare_kernel
def _reach(graph: Graph, cover: Cover, terminal: int) -> None:
    """Add the best of the shortest paths from the chosen junctions to this terminal."""
    queue, via, seen = cover.stack, cover.position, cover.order
    cover.counts[_CLOCK] += 1
    stamp = cover.counts[_CLOCK]
    rested = cover.counts[_MOVES] - 1 - below(cover.stream, _TENURE)
    queue[0], seen[terminal] = terminal, stamp
    first, count, best, fallback = 0, 1, -1, -1
    while best < 0:
        last = count
        for place in range(first, last):
            node = queue[place]
            for step in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.head[step]
                if seen[head] == stamp or (cover.terminal[head] and not cover.relays[head]):
                    continue
                seen[head], via[head], queue[count] = stamp, node, head
                count += 1
                if cover.terminal[head]:
                    continue
                if (best < 0 or _is_ahead(cover, head, best, 1)) and _is_attached(graph, cover, head):
                    if cover.moved[head] < rested or cover.moved[head] == 0:
                        best = head
                    else:
                        fallback = head
        first = last
        if best < 0:
            best = fallback
    cover.counts[_WORK] += 5 * count
    while best != terminal:
        if not cover.terminal[best]:
            _add(graph, cover, best)
        best = via[best]


@bare_kernel
def _is_attached(graph: Graph, cover: Cover, junction: int) -> bool:
    first = graph.out_start[junction]
    for place in range(first, first + cover.link_count[junction]):
        if cover.is_chosen[cover.links[place]] or cover.link_count[cover.links[place]] > 0:
            return True
    return False


@bare_kernel
def _is_ahead(cover: Cover, one: int, other: int, sign: int) -> bool:
    """By score, and then by having stood still for longer."""
    lead = sign * (cover.score[one] - cover.score[other])
    return lead > 0 or (lead == 0 and cover.moved[one] < cover.moved[other])


@bare_kernel
def _least_missed(graph: Graph, cover: Cover) -> int:
    _mark_needed(graph, cover)
    best, fallback = -1, -1
    rested = cover.counts[_MOVES] - below(cover.stream, _TENURE)
    for place in range(cover.counts[_CHOSEN]):
        node = cover.chosen[place]
        if cover.is_needed[node]:
            continue
        if cover.moved[node] >= rested:
            fallback = node
        elif best < 0 or _is_ahead(cover, node, best, -1):
            best = node
    return best if best >= 0 else fallback


@bare_kernel
def _mark_needed(graph: Graph, cover: Cover) -> None:
    """Hopcroft and Tarjan's search for cut vertices."""
    order, low, position, stack, start = cover.order, cover.low, cover.position, cover.stack, graph.out_start
    root = cover.chosen[0]
    first = clock = low[root] = order[root] = cover.counts[_CLOCK] + 1
    stack[0], position[root] = root, start[root]
    depth, branches, work = 0, 0, 0
    while True:
        node = stack[depth]
        child = -1
        least = low[node]
        place, end = position[node], start[node] + cover.link_count[node]
        while place < end:
            head = cover.links[place]
            place += 1
            if order[head] >= first:
                least = min(least, order[head])
            elif cover.link_count[head] > 1 or cover.is_chosen[head]:
                child = head
                break
        low[node], position[node] = least, place
        if child >= 0:
            clock += 1
            depth += 1
            stack[depth], position[child] = child, start[child]
            order[child] = low[child] = clock
            cover.is_needed[child] = False
            work += 4 + cover.link_count[child]
        elif depth == 0:
            break
        else:
            depth -= 1
            parent = stack[depth]
            low[parent] = min(low[parent], least)
            cover.is_needed[parent] |= least >= order[parent]
            branches += depth == 0
    cover.is_needed[root] = branches > 1
    cover.counts[_CLOCK] = clock
    cover.counts[_WORK] += work


@bare_kernel
def _add(graph: Graph, cover: Cover, junction: int) -> None:
    cover.is_chosen[junction], cover.moved[junction] = True, cover.counts[_MOVES]
    _enlist(cover, cover.chosen, _CHOSEN, junction)
    for step in range(graph.out_start[junction], graph.out_start[junction + 1]):
        head = graph.head[step]
        first, count = graph.out_start[head], cover.link_count[head]
        cover.links[first + count] = junction
        cover.link_count[head] += 1
        if cover.terminal[head] and count == 0:
            _delist(cover, cover.uncovered, _UNCOVERED, head)
            _credit(graph, cover, head, -cover.weight[head])
            cover.score[junction] += cover.weight[head]
        elif cover.terminal[head] and count == 1:
            cover.score[cover.links[first]] -= cover.weight[head]


@bare_kernel
def _drop(graph: Graph, cover: Cover, junction: int) -> None:
    cover.is_chosen[junction], cover.moved[junction] = False, cover.counts[_MOVES]
    _delist(cover, cover.chosen, _CHOSEN, junction)
    for step in range(graph.out_start[junction], graph.out_start[junction + 1]):
        head = graph.head[step]
        cover.link_count[head] -= 1
        first, count = graph.out_start[head], cover.link_count[head]
        for place in range(first, first + count):
            if cover.links[place] == junction:
                cover.links[place] = cover.links[first + count]
        if cover.terminal[head] and count == 0:
            _enlist(cover, cover.uncovered, _UNCOVERED, head)
            _credit(graph, cover, head, cover.weight[head])
            cover.score[junction] -= cover.weight[head]
        elif cover.terminal[head] and count == 1:
            cover.score[cover.links[first]] += cover.weight[head]


@bare_kernel
def _credit(graph: Graph, cover: Cover, terminal: int, amount: int) -> None:
    for step in range(graph.out_start[terminal], graph.out_start[terminal + 1]):
        cover.score[graph.head[step]] += amount
    cover.counts[_WORK] += graph.out_start[terminal + 1] - graph.out_start[terminal]


@bare_kernel
def _enlist(cover: Cover, nodes: Ints, count: int, node: int) -> None:
    nodes[cover.counts[count]], cover.place[node] = node, cover.counts[count]
    cover.counts[count] += 1


@bare_kernel
def _delist(cover: Cover, nodes: Ints, count: int, node: int) -> None:
    cover.counts[count] -= 1
    last = nodes[cover.counts[count]]
    nodes[cover.place[node]], cover.place[last] = last, cover.place[node]
