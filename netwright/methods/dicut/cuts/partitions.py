"""Partition inequalities, for several sources. They do for a forest what dicuts do for a tree with a root.

Take k disjoint node sets, the *parts*, none of which is balanced, and call the other nodes the rest. The arcs in use
join the parts into groups. A group that touches the rest has an arc for each of its parts. Any other is balanced, and
may have one arc fewer. So split each balanced collection of parts in two, and count the arcs across that split twice:

    Σ_{arcs between two parts, or a part and the rest} (1 or 2) y_a ≥ k

A dicut sees one set at a time, and lets a cycle of half-open arcs serve them all.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.chance import Stream, uniform
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# Every collection of the parts is looked at.
_MOST_PARTS = 10
_REST = _MOST_PARTS
_VIOLATION = 0.03


class Partition(NamedTuple):
    """Room to grow one partition of a graph's nodes."""

    part: Ints  # of each node
    members: Ints  # the nodes of the parts, in the order in which they came
    net: Floats  # the demand of each part
    between: Floats  # parts × parts: Σ y
    is_doubled: Flags  # parts × parts
    toward: Floats  # Σ y from one node to each part, and to the rest
    sums: Floats  # the demand of each collection of parts

    @classmethod
    def of(cls, nodes: int) -> "Partition":
        size = _MOST_PARTS + 1
        tables = np.zeros(size), np.zeros((size, size)), np.zeros((size, size), np.bool_), np.zeros(size)
        return cls(np.full(nodes, _REST), np.zeros(nodes, np.int64), *tables, np.zeros(2**_MOST_PARTS))


class Support(NamedTuple):
    """The arcs that the relaxation uses, on nodes that may each stand for several of the network's."""

    graph: Graph
    level: Floats
    demand: Floats
    node: Ints  # for each node of the network
    least: float  # a net demand within this of zero counts as zero


@bare_kernel
def write_partitions(
    graph: Graph,
    support: Support,
    seeds: Ints,
    length: int,
    noise: float,
    stream: Stream,
    room: Partition,
    rows: RowWriter,
) -> None:
    """Grow parts from each seed for `length` steps, and write the inequality that was most violated on the way."""
    part, members = room.part, room.members
    for seed in seeds:
        if not has_room(rows, len(graph.tail)):
            return
        size, parts, total, best_size, best = 0, 0, 0.0, 0, _VIOLATION
        node, place = seed, 0
        while node >= 0 and size < length:
            members[size], size, parts = node, size + 1, max(parts, place + 1)
            total += _put(support, room, node, place, 1.0)
            if parts > 1 and parts - total > best:
                violation = parts - total - _double(room, parts, support.least)
                if violation > best:
                    best_size, best = size, violation
            node, place = _next_step(support, room, size, parts, noise, stream)
        while size:
            if size == best_size:
                _write(graph, support, room, size, rows)
            size -= 1
            _put(support, room, members[size], part[members[size]], -1.0)


@bare_kernel
def _weigh(support: Support, room: Partition, node: int) -> None:
    for place in range(_REST + 1):
        room.toward[place] = 0.0
    for entry in range(degree(support.graph, node)):
        arc, neighbour, _ = incident(support.graph, node, entry)
        room.toward[room.part[neighbour]] += support.level[arc]


@bare_kernel
def _put(support: Support, room: Partition, node: int, place: int, sign: float) -> float:
    """Move a node from the rest to a part, or with the `sign` -1 back, and return the rise in Σ y."""
    _weigh(support, room, node)
    room.part[node] = place if sign > 0 else _REST
    room.net[place] += sign * support.demand[node]
    for other in range(_MOST_PARTS):
        room.between[place, other] += sign * room.toward[other]
        room.between[other, place] = room.between[place, other]
    return room.toward[_REST] - room.toward[place]


@bare_kernel
def _next_step(
    support: Support, room: Partition, size: int, parts: int, noise: float, stream: Stream
) -> tuple[int, int]:
    """The neighbour that costs least violation, and its part: one that it touches, or a new one."""
    chosen, place, least_loss = -1, 0, np.inf
    for member in room.members[:size]:
        for entry in range(degree(support.graph, member)):
            node = incident(support.graph, member, entry)[1]
            if room.part[node] != _REST:
                continue
            _weigh(support, room, node)
            loss, beside = room.toward[_REST] + noise * uniform(stream), room.part[member]
            if abs(support.demand[node]) > support.least and parts < _MOST_PARTS and loss - 1 < least_loss:
                chosen, place, least_loss = node, parts, loss - 1
            if abs(room.net[beside] + support.demand[node]) > support.least and loss - room.toward[beside] < least_loss:
                chosen, place, least_loss = node, beside, loss - room.toward[beside]
    return chosen, place


@bare_kernel
def _double(room: Partition, parts: int, least: float) -> float:
    """Choose the pairs of parts whose arcs count twice, and return their Σ y: inf if a part is balanced by itself."""
    for one in range(parts):
        for other in range(parts):
            room.is_doubled[one, other] = False
    added = 0.0
    for last in range(parts):
        if abs(room.net[last]) <= least:
            return np.inf
        for before in range(1 << last):
            collection = before | 1 << last
            room.sums[collection] = room.sums[before] + room.net[last]
            if abs(room.sums[collection]) > least:
                continue
            side = _lightest_side(room, last + 1, collection)
            for one in range(last + 1):
                for other in range(last + 1):
                    if side >> one & 1 and (collection ^ side) >> other & 1 and not room.is_doubled[one, other]:
                        room.is_doubled[one, other] = room.is_doubled[other, one] = True
                        added += room.between[one, other]
    return added


@bare_kernel
def _lightest_side(room: Partition, parts: int, collection: int) -> int:
    """Some of the collection's parts, not all, with little Σ y to the others that does not count twice already."""
    reached, before = 1 << parts - 1, 0
    lightest, least_weight = reached, np.inf
    while reached != before:
        before = reached
        for one in range(parts):
            weight = 0.0
            for other in range(parts if reached >> one & 1 else 0):
                if collection >> other & 1 and other != one and not room.is_doubled[one, other]:
                    weight += room.between[one, other]
                    reached |= (room.between[one, other] > 1e-6) << other
            if reached >> one & 1 and weight < least_weight:
                lightest, least_weight = 1 << one, weight
    return lightest if reached == collection else reached


@bare_kernel
def _write(graph: Graph, support: Support, room: Partition, size: int, rows: RowWriter) -> None:
    """The demands are summed afresh, so that no rounding is left from the parts that came and went."""
    parts = 0
    for place in range(_MOST_PARTS):
        room.net[place] = 0.0
    for member in room.members[:size]:
        room.net[room.part[member]] += support.demand[member]
        parts = max(parts, room.part[member] + 1)
    if _double(room, parts, support.least) < np.inf:
        for arc in range(len(graph.tail)):
            one, other = room.part[support.node[graph.tail[arc]]], room.part[support.node[graph.head[arc]]]
            if one != other:
                add_entry(rows, arc, 1.0 + room.is_doubled[one, other])
        end_row(rows, float(parts))
