"""Rows that keep arc flows on shortest paths (Bouras, Figueiredo, Poss and Zhou, 2019).

Commodity k takes path p while a shorter one, q, is open. With U_k a limit on the length of its path:

    path cut     Σ_s l_s x[k, s] ≤ l(q) + (U_k − l(q)) Σ_{a in q} (1 − y_a)
    cycle cut    Σ_{s in p} x[k, s] + Σ_{a in q} y_a ≤ |p| + |q| − 1

A cycle cut holds for any stretches p and q with the same ends. Its coefficients are all 1, so no tolerance can
blunt it; it stands in wherever a path cut would be violated by too little for an engine to notice.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import OPEN, Flags, Floats, Ints
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.search.admission import LENGTH_TOLERANCE


class Detour(NamedTuple):
    """The commodity may not take all the steps `taken` while those of `shortcut` are open."""

    commodity: int
    taken: Ints
    shortcut: Ints


def longest_path(problem: Problem) -> float:
    """No simple path is longer: it leaves each node but one at most once, and uses each arc at most once."""
    graph = problem.graph
    length = np.where(problem.usable, problem.arcs.length, 0.0)
    leaving = np.zeros(problem.node_count)
    np.maximum.at(leaving, graph.tail, length[graph.arc])
    return float(min(np.sort(leaving)[1:].sum(), np.sort(length)[::-1][: problem.node_count - 1].sum()))


def is_two_way(problem: Problem) -> bool:
    """Whether every distance is the same in both directions."""
    return bool(problem.arcs.undirected[problem.usable].all())


def tie_slack(problem: Problem) -> float:
    """A stretch of a path that exceeds a shortcut by more than this is no tie, whatever the rest of the path."""
    return 2 * LENGTH_TOLERANCE * longest_path(problem)


def shortest_paths(problem: Problem, is_open: Flags) -> tuple[Floats, Paths]:
    """The length and the path of each commodity over exactly these arcs."""
    length = np.where(is_open, problem.arcs.length, np.inf)
    every = np.arange(problem.commodity_count)
    return cheapest_paths(problem.graph, problem.free_arcs, problem.commodities, length, every)


def length_limits(problem: Problem) -> Floats:
    """The longest path that each commodity takes in any design; the arcs that are always open can shorten it."""
    forced, _ = shortest_paths(problem, problem.status == OPEN)
    return np.minimum(forced, longest_path(problem)) * (1 + 2 * LENGTH_TOLERANCE)


def detours(problem: Problem, paths: Paths, is_open: Flags) -> Iterator[Detour]:
    """The paths that are not shortest over the open arcs, each whole and beside one that is."""
    distance, shortest = shortest_paths(problem, is_open)
    length = paths.total(problem.arcs.length[problem.graph.arc[paths.steps]])
    for path in np.flatnonzero(length > distance[paths.commodity] * (1 + LENGTH_TOLERANCE)).tolist():
        commodity = int(paths.commodity[path])
        yield Detour(commodity, paths.steps_of(path), shortest.steps_of(commodity))


def cycles(problem: Problem, detour: Detour, slack: float) -> list[Detour]:
    """The stretches where the two paths part and meet again; the whole paths, if no one stretch rules them out."""
    graph = problem.graph
    length = problem.arcs.length[problem.graph.arc]
    place = {node: position for position, node in enumerate(graph.head[detour.taken].tolist(), 1)}
    meetings = [(0, 0)]
    for position, node in enumerate(graph.head[detour.shortcut].tolist(), 1):
        if place.get(node, 0) > meetings[-1][0]:
            meetings.append((place[node], position))
    stretches = (
        Detour(detour.commodity, detour.taken[begin[0] : end[0]], detour.shortcut[begin[1] : end[1]])
        for begin, end in pairwise(meetings)
    )
    return [each for each in stretches if length[each.taken].sum() > length[each.shortcut].sum() + slack] or [detour]
