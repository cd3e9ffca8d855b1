"""The kernel of the best-first recursion over subsets of terminals.

A *label* is the cheapest known subtree that joins a set of terminals to a node. It grows by an edge, or merges with
another at its node. Labels are settled in order of their *excess*: how far above the ascent's bound any tree that
holds them must be. For each set one more label, at node -1, holds its *ceiling*: the cost of some way to join the set
to the other terminals. No optimal tree has a dearer subtree on that set (Hougardy, Silvanus and Vygen, 2017).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel

# A grown label has the label before it and, as `second`, the complement of its step; a merged one has its two parts.
# A ceiling has as `first` the terminals outside the set on which it relies.
LABEL = np.dtype([("set", "i8"), ("cost", "f8"), ("first", "i8"), ("second", "i4"), ("node", "i4")])
SETTLED = np.dtype([("set", "i8"), ("slack", "f4"), ("label", "i4")])
# Places in `Labels.counts`.
LABELS, WAITING, POOLED, WORK = range(4)
# What `settle` returns, if not the label of a whole tree.
UNFINISHED, EXHAUSTED, FULL = -1, -2, -3


class Guide(NamedTuple):
    """Terminal k is bit k of a set. The root is the last, and is in no set."""

    root: int
    bit: Ints  # of each node, or 0
    terminals: Ints
    share: Floats  # nodes × terminals: the duals raised for the terminal, on cuts without the node
    joiners: Ints  # for each terminal, all of them in the order in which they joined its cuts
    to_root: Floats  # the least slack on a path from each node
    distance: Floats  # nodes × terminals
    closest: Ints  # for each terminal, all of them by rising distance


class Labels(NamedTuple):
    records: NDArray[np.void]  # LABEL; the first is not used
    table: NDArray[np.int32]  # open addressing, a power of two long; 0 is empty
    keys: Floats
    items: Ints
    pool: NDArray[np.void]  # SETTLED; each node has a run of it, which moves when it has doubled
    run_start: Ints
    run_size: Ints
    caps: Floats  # scratch, one for each terminal
    counts: Ints


@bare_kernel
def label_at(records: NDArray[np.void], table: NDArray[np.int32], node: int, members: int) -> int:
    """The place in the table that holds this label, or that would."""
    mixed = (members ^ members >> 29) * 0x2545F4914F6CDD1D + node * 0x1E3779B97F4A7C15
    place = ((mixed ^ mixed >> 32) * 0x2545F4914F6CDD1D >> 32) & (len(table) - 1)
    while table[place] and (records[table[place]]["set"] != members or records[table[place]]["node"] != node):
        place = (place + 1) & (len(table) - 1)
    return place


@bare_kernel
def put(labels: Labels, node: int, members: int, cost: float, first: int, second: int, excess: float) -> None:
    """Keep the label if it is the cheapest of its kind, and unless it is a ceiling let it wait its turn."""
    records, table, counts = labels.records, labels.table, labels.counts
    place = label_at(records, table, node, members)
    if table[place] == 0:
        counts[LABELS] += 1
        table[place] = counts[LABELS]
    elif records[table[place]]["cost"] <= cost * (1 + 1e-14):
        return
    record = records[table[place]]
    record["set"], record["cost"], record["node"] = members, cost, node
    record["first"], record["second"] = first, second
    if node >= 0:
        counts[WAITING] = heap_push(labels.keys, labels.items, counts[WAITING], excess, int(table[place]))


@bare_kernel
def _set_caps(guide: Guide, members: int, caps: Floats) -> None:
    """For each member, the duals of its cuts that hold no terminal outside the set. The rest of a tree pays others."""
    for terminal in range(len(caps)):
        caps[terminal] = 0.0
        if members >> terminal & 1:
            rank = 0
            while members >> guide.joiners[terminal, rank] & 1:
                rank += 1
            caps[terminal] = guide.share[guide.terminals[guide.joiners[terminal, rank]], terminal]


@bare_kernel
def _owed(share: Floats, caps: Floats, node: int) -> float:
    """The part of the bound that a subtree at this node must pay, and that the rest of the tree need not."""
    total = 0.0
    for terminal in range(len(caps)):
        total += min(share[node, terminal], caps[terminal])
    return total


@bare_kernel
def _way_out(guide: Guide, members: int, node: int) -> tuple[float, int]:
    """The least distance from the node or a member to a terminal outside the set, and that terminal's bit."""
    least, outside = np.inf, 0
    for terminal in range(len(guide.terminals)):
        start, end, rank = node, terminal, 0
        while members >> end & 1:
            start, end, rank = guide.terminals[terminal], guide.closest[terminal, rank], rank + 1
        if guide.distance[start, end] < least:
            least, outside = guide.distance[start, end], 1 << end
    return least, outside


@bare_kernel
def settle(graph: Graph, length: Floats, guide: Guide, labels: Labels, room: float, work: int) -> int:
    """Settle labels whose excess is within `room`, for about this much `work`."""
    records, table, keys, items, pool, run_start, run_size, caps, counts = labels
    everyone, work = (1 << len(caps) - 1) - 1, counts[WORK] + work
    while counts[WAITING] > 0 and keys[0] <= room:
        label, excess = items[0], keys[0]
        node, members, cost = int(records[label]["node"]), records[label]["set"], records[label]["cost"]
        if members == everyone and node == guide.root:
            return label
        size, degree = run_size[node], graph.out_start[node + 1] - graph.out_start[node]
        if max(counts[LABELS], counts[WAITING], counts[POOLED] // 2) + 2 * size + degree + 4 > len(records):
            return FULL
        if counts[WORK] > work:
            return UNFINISHED
        counts[WAITING] = heap_pop(keys, items, counts[WAITING])
        counts[WORK] += 20 + len(caps)
        _set_caps(guide, members, caps)
        if excess > cost - _owed(guide.share, caps, node) + guide.to_root[node] + 1e-12 * cost:
            continue  # it has been made cheaper since
        way_out, relies_on = _way_out(guide, members, node)
        put(labels, -1, members, cost + way_out, relies_on, 0, 0.0)
        ceiling = records[table[label_at(records, table, -1, members)]]
        most, relies_on = ceiling["cost"] * (1 + 1e-12), ceiling["first"]
        if cost > most:
            continue
        if guide.bit[node] & ~members == 0:  # at a terminal it must first take that terminal in
            for step in range(graph.out_start[node], graph.out_start[node + 1]):
                head, reached = graph.head[step], cost + length[step]
                if reached <= most and guide.bit[head] & members == 0:
                    excess = reached - _owed(guide.share, caps, head) + guide.to_root[head]
                    if excess <= room:
                        put(labels, head, members, reached, label, ~step, excess)
        slack = cost  # a bound on the excess which, unlike that, adds up when labels merge
        for terminal in range(len(caps)):
            slack -= guide.share[node, terminal] * (members >> terminal & 1)
        spare, first = room - guide.to_root[node] - slack, run_start[node]
        counts[WORK] += size // 4 + degree * (10 + len(caps) // 4)
        for position in range(first, first + size):
            if pool[position]["set"] & members or pool[position]["slack"] > spare:
                continue
            others, partner = pool[position]["set"], int(pool[position]["label"])
            both, merged = members | others, cost + records[partner]["cost"]
            counts[WORK] += 10 + len(caps) // 2
            _set_caps(guide, both, caps)
            excess = merged - _owed(guide.share, caps, node) + guide.to_root[node]
            if excess > room:
                continue
            counts[WORK] += 30
            known = table[label_at(records, table, -1, both)]
            if known and merged > records[known]["cost"] * (1 + 1e-12):
                continue
            theirs = records[table[label_at(records, table, -1, others)]]
            if relies_on & others == 0 or theirs["first"] & members == 0:
                put(labels, -1, both, most + theirs["cost"], (relies_on | theirs["first"]) & ~both, 0, 0.0)
            put(labels, node, both, merged, label, partner, excess)
        if size & (size - 1) == 0:
            for position in range(size):
                pool[counts[POOLED] + position] = pool[first + position]
            run_start[node] = first = counts[POOLED]
            counts[POOLED] += max(2 * size, 1)
        entry, run_size[node] = pool[first + size], size + 1
        entry["set"], entry["label"], entry["slack"] = members, label, slack * (1 - 1e-6)  # rounded down
    return EXHAUSTED
