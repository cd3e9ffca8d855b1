"""Any connected choice of arcs is a design, once the carriers are routed over it."""

import numpy as np

from netwright.core.arrays import OPEN, Flags
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.greedy import greedy_design
from netwright.numerics.graph.carrier_paths import carrier_paths
from netwright.search.admission import LENGTH_TOLERANCE
from netwright.search.context import Context


def chosen_paths(problem: Problem, is_open: Flags, dearest: bool = False) -> Paths:
    """Each commodity's shortest path over these arcs and those that are always open; empty if it has none."""
    length = np.where((is_open & problem.usable) | (problem.status == OPEN), problem.arcs.length, np.inf)
    order = problem.by_origin
    paths = carrier_paths(problem.graph, problem.arcs, problem.commodities, length, order, LENGTH_TOLERANCE, dearest)
    return paths.take(np.argsort(order))


def design_on(problem: Problem, is_open: Flags) -> Design | None:
    """What the carriers make of these arcs, less those that nobody uses; None if somebody is cut off."""
    paths = chosen_paths(problem, is_open)
    if not np.diff(paths.start).all():
        return None
    return Design(paths, problem.commodities.demand, np.zeros(problem.commodity_count))


def offer_rerouted(context: Context, preferred: Flags) -> None:
    """Offer the preferred arcs, and the design that free routing would build around them."""
    problem = context.problem
    context.offer(design_on(problem, preferred))
    unruled = greedy_design(problem, np.where(preferred, 0.0, problem.arcs.fixed_cost), context)
    if unruled:
        context.offer(design_on(problem, unruled.open_arcs(problem)))
