"""Partition inequalities: the open arcs between the parts must hold a forest that joins what the paths join.

Commodities link the parts that hold their ends into groups. A commodity k that passes a node v of another group
joins the two as well. So for any such *visits* that make a forest over the groups:

    Σ_{a between parts} y_a ≥ (parts − groups) + Σ_visits (the share of k that passes v) + Σ_s A(k_s, r, s)

The last sum is for undirected networks. It runs over the steps s into the part of one root node r, with A as in
`direction_cuts`. An arc that a path takes back into that part, on its way out from r, is not needed to leave it.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.numerics.graph.union_find import find_leader
from netwright.numerics.jit.decorators import bare_kernel, kernel


class Visits(NamedTuple):
    """By falling share."""

    origin: Ints  # of the commodity
    node: Ints
    share: Floats


class Support(NamedTuple):
    """The arcs that are partly open."""

    tail: Ints
    head: Ints
    level: Floats


class Partition(NamedTuple):
    violation: float
    root: int
    rank: int  # parts − groups
    part: Ints  # of each node
    taken: Flags  # of each visit


@kernel
def weakest_partition(
    support: Support, root: int, outward: Floats, noise: Floats, groups: Ints, visits: Visits
) -> Partition:
    """Merge parts greedily, from single nodes, and return the most violated partition met.

    `outward` holds A(k, root, s) for the support's arcs, then for their opposite steps. `groups` names one node of
    each node's group. `noise` is added to each arc's claim to be shrunk next.
    """
    tail, head, level = support
    nodes, rank = len(groups), 0
    part, group, leader = np.arange(nodes), groups.copy(), np.empty(nodes, np.int64)
    between, onward = np.zeros((nodes, nodes)), np.zeros((nodes, nodes))
    heaviest, entering, taken = np.empty(nodes), np.zeros(nodes), np.empty(len(visits.node), np.bool_)
    best, crossing = Partition(-np.inf, root, 0, part, taken), 0.0
    for node in range(nodes):
        rank += group[node] != node
    for arc in range(len(level)):
        for first, second, step in ((tail[arc], head[arc], arc), (head[arc], tail[arc], arc + len(level))):
            between[first, second] += level[arc]
            onward[first, second] += outward[step]
            entering[second] += outward[step]
        crossing += level[arc]
    while True:
        violation = rank + _join_groups(group, visits, leader, heaviest, taken) + entering[root] - crossing
        if violation > best.violation - 1e-9:
            best = Partition(violation, root, rank, part.copy(), taken.copy())
        kept, merged, most = -1, -1, -np.inf
        for arc in range(len(level)):
            first, second = part[tail[arc]], part[head[arc]]
            if first == second:
                continue
            if second == root:
                first, second = second, first
            gain = between[first, second] + noise[arc]
            gain -= 1.0 if group[first] == group[second] else min(heaviest[group[first]], heaviest[group[second]])
            if first == root:
                gain += entering[second] - onward[first, second] - onward[second, first]
            if gain > most:
                kept, merged, most = first, second, gain
        if kept < 0:
            return best
        crossing -= between[kept, merged]
        entering[kept] += entering[merged] - onward[kept, merged] - onward[merged, kept]
        stays, goes = group[kept], group[merged]
        rank -= stays == goes
        for node in range(nodes):
            between[kept, node] = between[node, kept] = between[kept, node] + between[merged, node]
            onward[kept, node] += onward[merged, node]
            onward[node, kept] += onward[node, merged]
            if part[node] == merged:
                part[node] = kept
            if group[node] == goes:
                group[node] = stays


@bare_kernel
def _join_groups(group: Ints, visits: Visits, leader: Ints, heaviest: Floats, taken: Flags) -> float:
    """Kruskal's heaviest forest of visits, and its weight. A group's `heaviest` is its heaviest visit."""
    total = 0.0
    for node in range(len(group)):
        leader[node], heaviest[node] = node, 0.0
    for visit, share in enumerate(visits.share):
        first, second = group[visits.origin[visit]], group[visits.node[visit]]
        if first != second:
            heaviest[first], heaviest[second] = max(heaviest[first], share), max(heaviest[second], share)
        first, second = find_leader(leader, first), find_leader(leader, second)
        taken[visit] = first != second
        if taken[visit]:
            leader[second] = first
            total += share
    return total
