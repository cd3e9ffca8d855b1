"""Problems with a rule dropped or a price added. Each keeps the arcs and commodities, so a design needs no way back."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats, Ints
from netwright.core.openings import arc_room
from netwright.core.planning import Modules
from netwright.core.problem import Problem


def without_transit_limits(problem: Problem) -> Problem:
    unlimited = np.full(problem.commodity_count, np.inf)
    return replace(problem, commodities=problem.commodities._replace(max_transit_time=unlimited))


def with_split_routing(problem: Problem) -> Problem:
    return replace(problem, routing="split")


def with_tolls(problem: Problem, toll: Floats) -> Problem:
    """Each unit pays this much more on each arc."""
    return replace(problem, arcs=problem.arcs._replace(base_cost=problem.arcs.base_cost + toll))


def with_divisible_modules(problem: Problem) -> Problem:
    """Each unit pays its share of the module that is cheapest for a unit. A design must still buy whole ones."""
    modules = problem.modules
    rate = np.full(problem.arc_count, np.inf)
    np.minimum.at(rate, modules.arc, modules.cost / modules.capacity)
    rate[problem.duplex] /= 2  # one module serves both directions
    priced = with_tolls(problem, np.where(modules.on_arc, rate, 0.0))
    room = np.where(modules.on_arc, arc_room(problem), problem.arcs.capacity)
    return replace(with_capacity(priced, room), modules=Modules.none(problem.arc_count))


def with_fixed(problem: Problem, elements: Ints, status: Fixings) -> Problem:
    """`elements` counts the nodes and then the arcs."""
    both = np.append(problem.sites.status, problem.status)
    both[elements] = status
    sites = problem.sites._replace(status=both[: problem.node_count])
    return replace(problem.with_status(both[problem.node_count :]), sites=sites)


def with_capacity(problem: Problem, capacity: Floats) -> Problem:
    return replace(problem, arcs=problem.arcs._replace(capacity=capacity))


def with_rejection(problem: Problem, price: Floats) -> Problem:
    return replace(problem, commodities=problem.commodities._replace(rejection_cost=price))


def without_minimums(problem: Problem, chosen: Ints | None = None) -> Problem:
    """By default all of them; `chosen` counts the arcs and then the nodes."""
    least = np.append(problem.min_flow, problem.sites.min_flow)
    least[slice(None) if chosen is None else chosen] = 0.0
    sites = problem.sites._replace(min_flow=least[problem.arc_count :])
    return replace(problem, min_flow=least[: problem.arc_count], sites=sites)


def with_limit_lifted(problem: Problem, position: int, field: str) -> Problem:
    limits = list(problem.limits)
    limits[position] = limits[position]._replace(**{field: np.inf})  # type: ignore[arg-type]
    return replace(problem, limits=tuple(limits))


def all_open(problem: Problem) -> Problem:
    """With no limits, and everything open that may be."""
    status = np.where(problem.sites.is_site & (problem.sites.status == FREE), OPEN, problem.sites.status)
    opened = problem.with_status(np.where(problem.status == CLOSED, CLOSED, OPEN))
    return replace(opened, sites=problem.sites._replace(status=status), limits=())
