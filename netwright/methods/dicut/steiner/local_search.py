"""Annealing over Steiner trees, with the neighbourhoods of Uchoa and Werneck (2010) drawn at random.

A *key node* is a terminal, or a junction where the tree branches; *key paths* run between them. A move cuts out some
key paths and joins the parts again by shortest paths. Cutting one is a key-path exchange, and cutting all at a node is
a key-vertex elimination. Starting the repair from a new junction is a vertex insertion.

The largest part is never listed, and no search goes further than the move can afford, so a move's work is local.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.graph.union_find import find_leader
from netwright.numerics.jit.chance import Stream, below, uniform
from netwright.numerics.jit.decorators import bare_kernel

_MOST_CUTS = 24  # at one node
_MOST_NEIGHBOURS = 6  # of a new junction, that lose a key path
_MOST_PARTS = 4 * _MOST_CUTS
# Paths are sought with each cost lowered at random: by up to the first share to break ties, or by up to the second.
_TIE_NOISE, _WIDE_NOISE = 1e-9, 0.25
# Places in `Search.counts`.
_CHANGES, _STUBS, _MEMBERS, _WORK = range(4)


class Search(NamedTuple):
    used: Flags  # of each edge
    best: Flags
    degree: Ints  # of each node, in the tree
    terminal: Flags
    stream: Stream
    counts: Ints
    changes: Ints  # the steps that this move has put in or taken out
    stubs: Ints  # the nodes where it has cut
    part: Ints  # of each of the `members`, and otherwise -1
    members: Ints
    leader: Ints  # of each part, as they merge
    pending: Ints  # of each part: the members whose edges are still to be followed
    distance: Floats  # inf between searches
    via: Ints
    touched: Ints
    keys: Floats
    items: Ints


def new_search(graph: Graph, terminal: Flags, tree: Flags, stream: Stream) -> Search:
    """Every leaf of the tree must be a terminal."""
    nodes, room = len(terminal), len(graph.arc) + len(terminal)
    degree, counts = np.bincount(graph.tail[tree[graph.arc]], minlength=nodes), np.zeros(4, np.int64)
    stubs, leader, pending = np.empty((3, _MOST_PARTS), dtype=np.int64)
    members, via, touched = np.empty((3, nodes), dtype=np.int64)
    move = counts, np.empty(3 * nodes, dtype=np.int64), stubs, np.full(nodes, -1), members, leader, pending
    paths = np.full(nodes, np.inf), via, touched, np.empty(room), np.empty(room, dtype=np.int64)
    return Search(tree.copy(), tree.copy(), degree, terminal, stream, *move, *paths)


@bare_kernel
def anneal_tree(graph: Graph, length: Floats, search: Search, excess: float, temperature: float, work: int) -> float:
    """Make moves for so many steps of `work`. The tree starts `excess` dearer than the best; return how it ends."""
    counts, degree, terminal = search.counts, search.degree, search.terminal
    counts[_WORK] = 0
    while counts[_WORK] < work:
        node = below(search.stream, len(degree))
        counts[_WORK] += 1
        if degree[node] == 2 and not terminal[node]:
            continue
        counts[_CHANGES] = counts[_STUBS] = counts[_MEMBERS] = 0
        saved, junction = _ruin(graph, length, search, node)
        if counts[_CHANGES] == 0:
            continue
        allowed = saved * (1 + 1e-12) - temperature * np.log(1.0 - uniform(search.stream))
        spent = _repair(graph, length, search, junction, allowed)
        if spent > allowed:
            for position in range(counts[_CHANGES]):
                _flip(graph, search, search.changes[position])
        else:
            excess += spent - saved
            if excess < -1e-12 * saved:
                excess = 0.0
                for edge in range(len(search.used)):
                    search.best[edge] = search.used[edge]
    return excess


@bare_kernel
def _flip(graph: Graph, search: Search, step: int) -> None:
    change = -1 if search.used[graph.arc[step]] else 1
    search.used[graph.arc[step]] = change > 0
    search.degree[graph.tail[step]] += change
    search.degree[graph.head[step]] += change


@bare_kernel
def _change(graph: Graph, search: Search, step: int) -> None:
    """Flip the step, and note it so that the move can be undone."""
    _flip(graph, search, step)
    search.changes[search.counts[_CHANGES]] = step
    search.counts[_CHANGES] += 1


@bare_kernel
def _ruin(graph: Graph, length: Floats, search: Search, node: int) -> tuple[float, int]:
    """Cut at this key node, or around this node off the tree. Return the cost saved, and a junction to try or -1."""
    counts, degree, start, saved = search.counts, search.degree, graph.out_start, 0.0
    if degree[node] == 0:
        neighbours, edges = 0, start[node + 1] - start[node]
        counts[_WORK] += edges
        for step in range(start[node], start[node + 1]):
            neighbours += degree[graph.head[step]] > 0
        if neighbours < 3:
            return 0.0, -1
        offset, cuts = below(search.stream, edges), 2 + below(search.stream, min(neighbours, _MOST_NEIGHBOURS) - 1)
        for position in range(edges):
            neighbour = graph.head[start[node] + (position + offset) % edges]
            if degree[neighbour] > 0 and cuts > 0:
                saved, cuts = saved + _cut(graph, length, search, neighbour, 1), cuts - 1
        return saved, node
    kind = below(search.stream, 8)
    saved = _cut(graph, length, search, node, 1 if kind < 2 else _MOST_CUTS)
    if kind >= 6:
        saved += _cut(graph, length, search, search.stubs[below(search.stream, counts[_STUBS])], _MOST_CUTS)
    if kind < 2 or kind % 2 == 0:
        return saved, -1
    for _ in range(1 + below(search.stream, 4)):  # the branching may be better placed a few steps away
        node = graph.head[start[node] + below(search.stream, start[node + 1] - start[node])]
    return saved, node if degree[node] == 0 and not search.terminal[node] else -1


@bare_kernel
def _cut(graph: Graph, length: Floats, search: Search, node: int, most: int) -> float:
    """Take out up to `most` of the key paths at this node, and return their cost."""
    counts, stubs, saved, left = search.counts, search.stubs, 0.0, search.degree[node]
    first = counts[_STUBS]
    stubs[first], counts[_STUBS] = node, first + 1
    counts[_WORK] += graph.out_start[node + 1] - graph.out_start[node]
    for step in range(graph.out_start[node], graph.out_start[node + 1]):
        if search.used[graph.arc[step]]:
            if below(search.stream, left) < most:
                _change(graph, search, step)
                stubs[counts[_STUBS]], saved, most = graph.head[step], saved + length[step], most - 1
                counts[_STUBS] += 1
            left -= 1
    for position in range(first, counts[_STUBS]):
        stubs[position], pruned = _prune(graph, length, search, stubs[position])
        saved += pruned
    return saved


@bare_kernel
def _prune(graph: Graph, length: Floats, search: Search, node: int) -> tuple[int, float]:
    """Take out the dead end at this node, if it is one. Return where that ends, and its cost."""
    saved = 0.0
    while search.degree[node] == 1 and not search.terminal[node]:
        step = graph.out_start[node]
        while not search.used[graph.arc[step]]:
            step += 1
        _change(graph, search, step)
        node, saved = graph.head[step], saved + length[step]
    return node, saved


@bare_kernel
def _enrol(search: Search, node: int, part: int) -> None:
    search.part[node], search.members[search.counts[_MEMBERS]] = part, node
    search.counts[_MEMBERS] += 1


@bare_kernel
def _list_parts(graph: Graph, search: Search) -> tuple[int, int]:
    """Spread from all the stubs at once until one part alone is unfinished. Return the parts' count, and that one."""
    counts, part, leader, pending, parts = search.counts, search.part, search.leader, search.pending, 0
    for position in range(counts[_STUBS]):
        node = search.stubs[position]
        if part[node] < 0 and (search.degree[node] > 0 or search.terminal[node]):
            _enrol(search, node, parts)
            leader[parts], pending[parts], parts = parts, 1, parts + 1
    unfinished, position = parts, 0
    while unfinished > 1:
        node, position = search.members[position], position + 1
        own = find_leader(leader, part[node])
        counts[_WORK] += graph.out_start[node + 1] - graph.out_start[node]
        for step in range(graph.out_start[node], graph.out_start[node + 1]):
            if search.used[graph.arc[step]]:
                head = graph.head[step]
                if part[head] < 0:
                    part[head], search.members[counts[_MEMBERS]] = own, head
                    counts[_MEMBERS] += 1
                    pending[own] += 1
                elif part[head] != own:
                    met = find_leader(leader, part[head])
                    if met != own:
                        leader[met], pending[own], unfinished = own, pending[own] + pending[met], unfinished - 1
        pending[own] -= 1
        unfinished -= pending[own] == 0
    return parts, find_leader(leader, part[search.members[min(position, counts[_MEMBERS] - 1)]])


@bare_kernel
def _repair(graph: Graph, length: Floats, search: Search, junction: int, allowed: float) -> float:
    """Join the parts, and return the cost; inf as soon as it is more than is allowed."""
    counts, leader = search.counts, search.leader
    parts, largest = _list_parts(graph, search)
    first, spent = below(search.stream, parts), 0.0
    noise = _WIDE_NOISE if below(search.stream, 4) == 0 else _TIE_NOISE
    # Half the moves may not put back the first edge that they cut, or most would change nothing.
    banned = graph.arc[search.changes[0]] if below(search.stream, 2) else -1
    if junction >= 0:
        _enrol(search, junction, parts)
        leader[parts], first, parts = parts, parts, parts + 1
    for turn in range(parts):
        own = (first + turn) % parts
        while spent < np.inf and find_leader(leader, own) != largest:
            spent += _join(graph, length, search, find_leader(leader, own), largest, allowed - spent, noise, banned)
    for position in range(counts[_MEMBERS]):
        search.part[search.members[position]] = -1
    if junction >= 0 and spent < np.inf:
        spent -= _prune(graph, length, search, junction)[1]
    return spent


@bare_kernel
def _join(
    graph: Graph, length: Floats, search: Search, own: int, largest: int, limit: float, noise: float, banned: int
) -> float:
    """Merge a part into the nearest other, and return the cost of the path; inf if there is none within the limit."""
    counts, part, leader, degree, terminal = search.counts, search.part, search.leader, search.degree, search.terminal
    distance, via, touched, keys, items = search.distance, search.via, search.touched, search.keys, search.items
    count, size, end, salt, work = 0, 0, -1, 2 * below(search.stream, 1 << 30) + 1, counts[_MEMBERS]
    for position in range(counts[_MEMBERS]):
        node = search.members[position]
        if find_leader(leader, part[node]) == own:
            distance[node], via[node], touched[count], count = 0.0, -1, node, count + 1
    sources, scanned = count, 0
    while scanned < sources or (size > 0 and keys[0] < limit):
        if scanned < sources:
            so_far, node, scanned = 0.0, touched[scanned], scanned + 1
        else:
            so_far, node, work = keys[0], items[0], work + 8
            size = heap_pop(keys, items, size)
            if so_far > distance[node]:
                continue
        work += graph.out_start[node + 1] - graph.out_start[node]
        for step in range(graph.out_start[node], graph.out_start[node + 1]):
            draw = ((step + salt) * (step ^ salt) * 0x2545F4914F6CDD1D >> 40) & 0xFFFF
            head, reached = graph.head[step], so_far + length[step] * (1 - noise / 0x10000 * draw)
            if reached <= limit and reached < distance[head] and graph.arc[step] != banned:
                if distance[head] == np.inf:
                    touched[count], count = head, count + 1
                distance[head], via[head] = reached, step
                if degree[head] > 0 or terminal[head] or part[head] >= 0:
                    end, limit = head, reached
                else:
                    size = heap_push(keys, items, size, reached, head)
    for position in range(count):
        distance[touched[position]] = np.inf
    counts[_WORK] += work + 20
    if end < 0:
        return np.inf
    leader[own] = largest if part[end] < 0 else find_leader(leader, part[end])
    spent, step = 0.0, via[end]
    while step >= 0:
        _change(graph, search, step)
        node, spent = graph.tail[step], spent + length[step]
        if part[node] < 0:
            _enrol(search, node, own)
        step = via[node]
    return spent
