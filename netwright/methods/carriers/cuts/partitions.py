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
    nodes = len(groups)
    rank = 0
    part = np.arange(nodes)
    group = groups.copy()
    leader = np.empty(nodes, np.int64)
    between = np.zeros((nodes, nodes))
    onward = np.zeros((nodes, nodes))
    heaviest = np.empty(nodes)
    entering = np.zeros(nodes)
    taken = np.empty(len(visits.node), np.bool_)
    best = Partition(-np.inf, root, 0, part, taken)
    crossing = 0.0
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
        kept = -1
        merged = -1
        most = -np.inf
        for arc in range(len(level)):
            first = part[tail[arc]]
            second = part[head[arc]]
            if first == second:
                continue
            if second == root:
                first, second = second, first
            gain = between[first, second] + noise[arc]
            gain -= 1.0 if group[first] == group[second] else min(heaviest[group[first]], heaviest[group[second]])
            if first == root:
                gain += entering[second] - onward[first, second] - onward[second, first]
            if gain > most:
                kept = first
                merged = second
                most = gain
        if kept < 0:
            return best
        crossing -= between[kept, merged]
        entering[kept] += entering[merged] - onward[kept, merged] - onward[merged, kept]
        stays = group[kept]
        goes = group[merged]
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
        leader[node] = node
        heaviest[node] = 0.0
    for visit, share in enumerate(visits.share):
        first = group[visits.origin[visit]]
        second = group[visits.node[visit]]
        if first != second:
            heaviest[first] = max(heaviest[first], share)
            heaviest[second] = max(heaviest[second], share)
        first = find_leader(leader, first)
        second = find_leader(leader, second)
        taken[visit] = first != second
        if taken[visit]:
            leader[second] = first
            total += share
    return total
