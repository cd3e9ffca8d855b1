"""The check that a design passes before it may become the incumbent."""

import numpy as np

from netwright.core.arrays import CLOSED, OPEN
from netwright.core.design import Design, Openings, path_ends, path_sources, path_unit_costs, visits
from netwright.core.paths import NO_COMMODITY
from netwright.core.problem import Problem
from netwright.model.features import Feature
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.search.balances import TOLERANCE, amounts_of, balances
from netwright.search.cleaning import mended
from netwright.search.empty_trips import with_empty_trips

# A path may be longer than the shortest by this share: rounding in a sum, and no more.
LENGTH_TOLERANCE = 1e-9
# Likewise a sum of fixed costs, over its budget.
BUDGET_TOLERANCE = 1e-13


def admitted(problem: Problem, design: Design) -> Design | None:
    """The design if it holds, or one with the same paths if only an engine's noise or empty trips were lacking."""
    design = with_empty_trips(problem, design)
    if _structural_fault(problem, design):
        return None
    return mended(problem, design) if _amount_fault(problem, design) else design


def first_fault(problem: Problem, design: Design) -> str | None:
    """What is wrong with the design, if anything."""
    return _structural_fault(problem, design) or _amount_fault(problem, design)


def _amount_fault(problem: Problem, design: Design) -> str | None:
    amounts = amounts_of(design)
    return next((each.fault for each in balances(problem, design) if not each.holds(problem, amounts)), None)


def _structural_fault(problem: Problem, design: Design) -> str | None:
    return _path_fault(problem, design) or _opening_fault(problem, design) or _routing_fault(problem, design)


def _path_fault(problem: Problem, design: Design) -> str | None:
    graph = problem.graph
    paths = design.paths
    commodities = problem.commodities
    if not (design.amount > 0).all() or not (design.rejected >= 0).all():
        return "an amount that is not positive"
    if not problem.has_sources and (np.diff(paths.start) <= 0).any():
        return "an empty path"
    owner = paths.owner()
    tails = graph.tail[paths.steps]
    heads = graph.head[paths.steps]
    if ((heads[:-1] != tails[1:]) & (owner[:-1] == owner[1:])).any():
        return "a broken path"
    if not problem.usable[graph.arc[paths.steps]].all():
        return "flow on a closed arc"
    first, last = path_ends(problem, paths)
    if problem.has_supplies:
        is_right = (problem.supply[first] > 0) & (problem.supply[last] < 0)
        is_right |= (first == last) & (Feature.MIN_FLOW in problem.features)
        return None if (is_right & (paths.commodity == NO_COMMODITY)).all() else "a path with the wrong ends"
    is_right = first == commodities.origin[paths.commodity]
    if problem.has_sources:
        is_right |= path_sources(problem, paths) >= 0
        is_right &= (first != last) | (np.diff(paths.start) == 0)
    if not (is_right & (last == commodities.destination[paths.commodity])).all():
        return "a path with the wrong ends"
    if np.isinf(commodities.rejection_cost[design.rejected > 0]).any():
        return "a rejected demand that must be served"
    if Feature.PRODUCT_RESTRICTIONS in problem.features and np.isinf(path_unit_costs(problem, paths)).any():
        return "a product on an arc that does not carry it"
    return None


def _opening_fault(problem: Problem, design: Design) -> str | None:
    if design.opened is None and problem.is_plain:
        return None
    opened = design.openings(problem)
    sites = problem.sites
    modules = problem.modules
    visited = visits(problem, design.paths)[1]
    if not opened.arcs[problem.graph.arc[design.paths.steps]].all() or (sites.is_site & ~opened.sites)[visited].any():
        return "flow through what is not open"
    for is_open, status in ((opened.arcs, problem.status), (opened.sites, sites.status)):
        if (status == np.where(is_open, CLOSED, OPEN)).any():
            return "an arc or a site against its status"
    if (opened.sites & ~sites.is_site).any():
        return "an open node that is no site"
    if ((opened.modules < 0) | (opened.modules > modules.max_count)).any():
        return "too many modules of one size"
    if (
        np.bincount(modules.arc, opened.modules, problem.arc_count) > np.where(opened.arcs, modules.max_total, 0)
    ).any():
        return "too many modules on an arc"
    if modules.lacking(opened.modules).any():
        return "trucks that do not return"
    return None if within_limits(problem, opened) else "a limit that is not kept"


def within_limits(problem: Problem, opened: Openings) -> bool:
    for limit in problem.limits:
        sites = limit.nodes[opened.sites[limit.nodes]]
        arcs = limit.arcs[opened.arcs[limit.arcs]]
        spent = problem.sites.fixed_cost[sites].sum() + problem.arcs.fixed_cost[arcs].sum()
        if not limit.min_open <= len(sites) + len(arcs) <= limit.max_open:
            return False
        if spent > limit.max_fixed_cost * (1 + BUDGET_TOLERANCE):
            return False
    return True


def _routing_fault(problem: Problem, design: Design) -> str | None:
    if problem.has_supplies:
        return None
    arcs = problem.arcs
    paths = design.paths
    path_arcs = problem.graph.arc[paths.steps]
    limit = problem.commodities.max_transit_time[paths.commodity]
    if problem.has_transit_limits and (paths.total(arcs.transit_time[path_arcs]) > limit * (1 + TOLERANCE)).any():
        return "a path that is too slow"
    if problem.routing == "split":
        return None
    if (np.bincount(paths.commodity, minlength=problem.commodity_count) + (design.rejected > 0) > 1).any():
        return "a split commodity"
    if problem.routing == "shortest_path":
        lengths = np.where(design.open_arcs(problem), arcs.length, np.inf)
        shortest, _ = cheapest_paths(problem.graph, problem.free_arcs, problem.commodities, lengths, paths.commodity)
        if (paths.total(arcs.length[path_arcs]) > shortest * (1 + LENGTH_TOLERANCE)).any():
            return "a path that is not a shortest one"
    return None
