"""Drop a rule that cannot bind. Each function gives None if its rule may bind, or if it cannot tell."""

from functools import partial

import numpy as np

from netwright.core.design import Design, full_unit_costs
from netwright.core.problem import Problem
from netwright.model.features import FREE_COMMODITIES, PLANNING, Feature, Scope
from netwright.presolve.relaxations import with_split_routing, without_transit_limits
from netwright.presolve.step import Step, unchanged

_TIMED = Scope(FREE_COMMODITIES | PLANNING)
# Nothing here but an arc's own capacity can make a commodity split.
_UNSPLIT = Scope(FREE_COMMODITIES)


def untimed(problem: Problem) -> Step | None:
    if Feature.TRANSIT_LIMITS not in problem.features or not _TIMED.takes(problem.features):
        return None
    # No simple path takes longer than this, since it leaves each node at most once.
    slowest_exit = np.zeros(problem.node_count)
    np.maximum.at(slowest_exit, problem.graph.tail, (problem.arcs.transit_time * problem.usable)[problem.graph.arc])
    if problem.commodities.max_transit_time.min() < slowest_exit.sum():
        return None
    return Step(without_transit_limits(problem), unchanged, unchanged)


def splittable(problem: Problem) -> Step | None:
    if Feature.SINGLE_PATH not in problem.features or not _UNSPLIT.takes(problem.features) or problem.has_capacities:
        return None
    return Step(with_split_routing(problem), partial(_on_cheapest_paths, problem), unchanged)


def _on_cheapest_paths(problem: Problem, design: Design) -> Design:
    """With no capacity in the way, all of a commodity can take the cheapest of its paths, or be rejected."""
    commodities = problem.commodities
    paths = design.paths
    cost = full_unit_costs(problem, paths)
    best = paths.cheapest(cost)
    best = best[cost[best] <= commodities.rejection_cost[paths.commodity[best]]]
    rejected = commodities.demand.copy()
    rejected[paths.commodity[best]] = 0.0
    return Design(paths.take(best), commodities.demand[paths.commodity[best]], rejected)
