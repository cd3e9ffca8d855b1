"""Steiner partition inequalities: p parts that each hold a terminal need p − 1 open links between them.

Where a flow's supplies add up to its demands, each piece of the design must be balanced in it. If no set of the
terminals but all of them is balanced in all such flows, they must be joined in one piece.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import owners
from netwright.engine.staged.cuts.borders import Borders
from netwright.numerics.jit.chance import Stream, uniform
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# All sets of each half of the terminals are listed.
_MOST_TERMINALS = 32
_MOST_NODES = 150
_BALANCED = 1e-6  # of the least amount, well above a design's tolerance
_LEAST_VIOLATION = 0.02
_NOISE = 0.6


class Links(NamedTuple):
    """Of one period: each decision that lets goods pass between two nodes, or -1 where they may in any design."""

    one: Ints
    other: Ints
    decision: Ints
    is_terminal: Flags  # of each node


def joining_links(borders: Borders, rng: np.random.Generator) -> list[Links]:
    """For each period whose terminals must be joined."""
    link = owners(borders.option_start)
    keys = np.where(borders.decision < 0, -1 - link, borders.decision)
    options = np.unique(keys, return_index=True)[1]
    found = []
    for offset in np.unique(borders.offset):
        is_terminal = _joined_terminals(borders.need[(borders.offset == offset) & ~borders.may_reject], rng)
        if is_terminal is not None:
            decision = np.where(keys[options] < 0, -1, offset + keys[options])
            found.append(Links(borders.tail[link[options]], borders.head[link[options]], decision, is_terminal))
    return found


def _joined_terminals(need: Floats, rng: np.random.Generator) -> Flags | None:
    nodes = need.shape[1]
    flows = need.swapaxes(1, 2).reshape(-1, nodes)
    least = abs(flows[flows != 0]).min(initial=np.inf)
    flows = flows[abs(flows.sum(axis=1)) <= 1e-12 * abs(flows).sum(axis=1)]
    is_terminal = flows.any(axis=0)
    if not 2 < is_terminal.sum() <= _MOST_TERMINALS or nodes > _MOST_NODES:
        return None
    # A set that is balanced in every flow is so in a random mix of them. Its complement is too, so one node stays out.
    mix = rng.uniform(1, 2, len(flows))
    first, second = (_subset_sums(half) for half in np.array_split((mix @ flows)[is_terminal][1:], 2))
    slack = _BALANCED * least + 1e-13 * mix @ abs(flows).sum(axis=1)
    second.sort()
    balanced = np.searchsorted(second, -first + slack, "right") - np.searchsorted(second, -first - slack)
    return is_terminal if balanced.sum() == 1 else None


def _subset_sums(amounts: Floats) -> Floats:
    sums = np.zeros(1)
    for amount in amounts:
        sums = np.append(sums, sums + amount)
    return sums


@kernel
def separate_partition(links: Links, point: Floats, stream: Stream, writer: RowWriter) -> None:
    """Keep joining the two parts with the most between them, with noise. Write the row that was most violated."""
    nodes = len(links.is_terminal)
    between = np.zeros((nodes, nodes))
    for link, decision in enumerate(links.decision):
        level = point[decision] if decision >= 0 else 1e6
        between[links.one[link], links.other[link]] += level
        between[links.other[link], links.one[link]] += level
    part = np.arange(nodes)
    best = np.arange(nodes)
    has_terminal = links.is_terminal.copy()
    needed = has_terminal.sum() - 1.0
    crossing = (between.sum() - np.trace(between)) / 2
    deepest = _LEAST_VIOLATION
    best_needed = 0.0
    while needed > 0:
        kept = -1
        gone = -1
        most = -np.inf
        for one in range(nodes):
            for other in range(one if part[one] == one else 0):
                if between[one, other] > 0 and part[other] == other:
                    gain = between[one, other] * (1 - _NOISE * uniform(stream))
                    gain -= has_terminal[one] and has_terminal[other]
                    if gain > most:
                        kept = one
                        gone = other
                        most = gain
        if needed - crossing > deepest:
            deepest = needed - crossing
            best_needed = needed
            best = part.copy()
        if kept < 0:
            break
        crossing -= between[kept, gone]
        needed -= has_terminal[kept] and has_terminal[gone]
        has_terminal[kept] |= has_terminal[gone]
        for node in range(nodes):
            between[kept, node] += between[gone, node]
            between[node, kept] = between[kept, node]
            part[node] = kept if part[node] == gone else part[node]
    if best_needed and has_room(writer, len(links.decision)):
        for link, decision in enumerate(links.decision):
            if best[links.one[link]] != best[links.other[link]]:
                add_entry(writer, decision, 1.0)
        end_row(writer, best_needed)
