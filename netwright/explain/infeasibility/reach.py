"""Commodities that have no path, or none that is fast enough, whatever the others do."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.problem import Problem
from netwright.numerics.graph.dijkstra import NO_NODE, cheapest_paths, dijkstra, new_labels
from netwright.numerics.lp.interface import Limit

# An excess smaller than this share is left for the algorithms to judge, with their own tolerances.
MARGIN = 1e-6
# Steps searched between looks at the clock.
_SLICE_WORK = 2_000_000


def stranded(problem: Problem, allowed: Flags, limit: Limit, margin: float = MARGIN) -> tuple[Ints, Floats]:
    """Those found in time, and the least transit time of each: inf where there is no path. `problem` has no costs."""
    commodities = problem.commodities
    time = np.where(allowed, problem.arcs.transit_time, np.inf)
    latest = np.minimum(commodities.max_transit_time, np.finfo(float).max / 2) * (1 + margin)
    # Two searches show that most commodities can get there, by way of one busy node.
    hub = int(np.bincount(commodities.origin).argmax())
    to_hub, from_hub = (_distances(problem, time, hub, backward) for backward in (True, False))
    doubtful = to_hub[commodities.origin] + from_hub[commodities.destination] > latest
    order = problem.by_origin[doubtful[problem.by_origin]]
    origin_starts = np.flatnonzero(np.diff(commodities.origin[order], prepend=-1))
    fastest = np.zeros(problem.commodity_count)
    for part in np.split(order, origin_starts[:: max(1, _SLICE_WORK // (len(problem.graph.arc) + 1))])[1:]:
        fastest[part], _ = cheapest_paths(problem.graph, problem.arcs, commodities, time, part)
        if limit.remaining() <= 0:
            break
    found = np.flatnonzero(fastest > latest)
    return found, fastest[found]


def path_arcs(problem: Problem, price: Floats, chosen: Ints) -> Ints:
    """The arcs on these commodities' cheapest paths at this price, each once, in the order of travel."""
    _, paths = cheapest_paths(problem.graph, problem.arcs, problem.commodities, price, chosen)
    return np.array(list(dict.fromkeys(problem.graph.arc[paths.steps].tolist())), dtype=np.int64)


def _distances(problem: Problem, arc_cost: Floats, node: int, backward: bool) -> Floats:
    labels = new_labels(problem.graph)
    dijkstra(problem.graph, arc_cost, node, NO_NODE, backward, labels)
    return labels.distance
