"""What about a problem cannot matter, and which method suits the rest."""

from dataclasses import replace

import numpy as np

from netwright.algorithms.dicut.from_commodities import is_one_flow
from netwright.model.problem import Problem

# Past this many arcs × commodities the path LP's root alone takes most of a minute.
_MOST_PRICED_PAIRS = 600_000


def simplified(problem: Problem) -> tuple[Problem, list[str]]:
    """A problem with the same optimum and fewer rules, and the reason for each rule that went."""
    reasons = []
    if problem.has_transit_limits and problem.commodities.max_transit_time.min() >= _slowest_path(problem):
        unlimited = np.full(problem.commodity_count, np.inf)
        problem = replace(problem, commodities=problem.commodities._replace(max_transit_time=unlimited))
        reasons.append("no transit limit can bind")
    if problem.routing == "single_path" and not problem.has_capacities:
        problem = replace(problem, routing="split")
        reasons.append("no capacity can bind, so splitting gains nothing")
    return problem, reasons


def choose(problem: Problem) -> tuple[str, str]:
    """An algorithm's name, and the reason."""
    if problem.has_supplies:
        return "dicut", "the demand is given as node supplies"
    if problem.routing == "shortest_path":
        return "cutting_plane", "carriers take shortest paths"
    if problem.routing == "single_path":
        return "ip_search", "each commodity must fit on one path"
    if problem.has_transit_limits:
        if problem.arc_count * problem.commodity_count > _MOST_PRICED_PAIRS:
            return "ip_search", "the network is large and has transit limits"
        return "branch_and_price", "paths must meet transit limits"
    if is_one_flow(problem) and not problem.has_capacities:
        return "dicut", "the commodities share one end and no capacity can bind, which makes them one flow"
    return "lagrangian", "commodities may split over any paths"


def _slowest_path(problem: Problem) -> float:
    """No simple path takes longer, since it leaves each node at most once."""
    slowest_exit = np.zeros(problem.node_count)
    np.maximum.at(slowest_exit, problem.graph.tail, (problem.arcs.transit_time * problem.usable)[problem.graph.arc])
    return float(slowest_exit.sum())
