"""Find node sets whose dicuts are violated, by walks that add or drop one node at a time.

A set with net demand b > 0 is *covered* by Σ min(x, min(u, b) y) / b over the arcs that enter it, and one with net
supply likewise by those that leave. A cover below 1 is a violated mixed dicut.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.decorators import kernel

# How a walk picks its next node. The first three, from Ortega and Wolsey, only add nodes across fractional arcs.
MOST_OPEN = 0
MOST_EXCESS = 1
MOST_EXCESS_SAME_SIGN = 2
LEAST_COVER = 3

_WINDOW = 6  # a walk yields its best set once in this many steps
_TABU = 4  # steps for which a node that has changed sides stays there
_MOST_WORK = 30_000_000  # arcs looked at in one call
_VIOLATED = 0.99  # a cover below this is worth a cut
# Among equal covers, the set with less open capacity around it is nearer to a violated one.
_TIE_BREAK = 0.05


class Point(NamedTuple):
    """A solution of the relaxation, and the most that each arc can carry."""

    level: Floats
    flow: Floats
    limit: Floats


@kernel
def walk_sets(
    graph: Graph, point: Point, demand: Floats, seeds: Ints, rule: int, length: int, least: float, sets: Flags
) -> int:
    """Walk from each seed, write the least covered set of each stretch into `sets`, and return how many there are.

    A net demand within `least` of zero counts as zero.
    """
    level, flow, limit = point
    tail, head, nodes = graph.tail, graph.head, len(demand)
    inside, flipped_at, tried = np.zeros(nodes, np.bool_), np.full(nodes, -_TABU - 1), np.full(nodes, -1)
    crossing, count = np.empty((2, len(level)), np.int64), np.zeros(2, np.int64)  # entering, then leaving
    found, clock, work = 0, 0, 0
    for seed in seeds:
        work += nodes
        for node in range(nodes):
            inside[node] = False
        count[0], count[1], net, chosen, best, size = 0, 0, 0.0, seed, _VIOLATED, 0
        clock += _TABU
        for step in range(length):
            clock += 1
            inside[chosen], flipped_at[chosen] = not inside[chosen], clock
            net += demand[chosen] if inside[chosen] else -demand[chosen]
            size += 1 if inside[chosen] else -1
            for side in range(2):
                kept = 0
                for entry in range(count[side]):
                    arc = crossing[side, entry]
                    crossing[side, kept] = arc
                    kept += inside[tail[arc]] != inside[head[arc]]
                count[side] = kept
            for entry in range(degree(graph, chosen)):
                arc, neighbour, _ = incident(graph, chosen, entry)
                if inside[neighbour] != inside[chosen]:
                    side = int(inside[tail[arc]])
                    crossing[side, count[side]] = arc
                    count[side] += 1
            # A set with net demand is served by the arcs that enter, and one with net supply by those that leave.
            serving, amount, cover = int(net < 0), abs(net), 0.0
            for entry in range(count[serving]):
                arc = crossing[serving, entry]
                cover += min(flow[arc], min(limit[arc], amount) * level[arc])
            if amount > least and cover < best * amount:
                best = cover / amount
                for node in range(nodes):
                    sets[found, node] = inside[node]
            chosen, least_score = -1, np.inf
            if rule == LEAST_COVER:
                for entry in range(2 * (count[0] + count[1])):
                    index = entry >> 1
                    arc = crossing[0, index] if index < count[0] else crossing[1, index - count[0]]
                    node = tail[arc] if entry & 1 else head[arc]
                    if tried[node] == clock or clock - flipped_at[node] < _TABU or (size == 1 and inside[node]):
                        continue
                    tried[node], work = clock, work + count[0] + count[1]
                    if work > _MOST_WORK:
                        return found
                    after = net - demand[node] if inside[node] else net + demand[node]
                    side, wanted, carried, opened = int(after < 0), abs(after), 0.0, 0.0
                    for index in range(count[side]):
                        arc = crossing[side, index]
                        if tail[arc] != node and head[arc] != node:
                            carried += min(flow[arc], min(limit[arc], wanted) * level[arc])
                            opened += level[arc]
                    inward = inside[node] == (side == 1)
                    start, steps = (graph.in_start, graph.in_steps) if inward else (graph.out_start, graph.out_steps)
                    for index in range(start[node], start[node + 1]):
                        arc = steps[index]
                        if inside[tail[arc]] == inside[head[arc]]:
                            carried += min(flow[arc], min(limit[arc], wanted) * level[arc])
                            opened += level[arc]
                    score = carried / wanted + _TIE_BREAK * opened if wanted > least else 1.0 + 2 * _TIE_BREAK
                    if score < least_score:
                        chosen, least_score = node, score
            else:
                for entry in range(count[serving]):
                    arc = crossing[serving, entry]
                    node = head[arc] if serving else tail[arc]
                    score = -level[arc] if rule == MOST_OPEN else amount * level[arc] - flow[arc]
                    turns = rule == MOST_EXCESS_SAME_SIGN and (net + demand[node]) * (1 - 2 * serving) <= least
                    if level[arc] < 1 - 1e-6 and not turns and score < least_score:
                        chosen, least_score = node, score
            if best < _VIOLATED and (chosen < 0 or step == length - 1 or step % _WINDOW == _WINDOW - 1):
                found, best = found + 1, _VIOLATED
                if found == len(sets):
                    return found
            work += count[0] + count[1]
            if chosen < 0 or work > _MOST_WORK:
                break
    return found
