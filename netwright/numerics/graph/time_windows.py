"""Where a commodity can be, and still arrive in time."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.problem import Problem
from netwright.numerics.graph.distances import distances_by_end
from netwright.numerics.graph.timely_paths import TIME_SLACK


def fastest_times(problem: Problem, ends: Ints, backward: bool) -> Floats:
    """For each of `ends`, the least time from it to every node, or from every node to it if `backward`."""
    times = np.where(problem.usable, problem.arcs.transit_time, np.inf)
    return distances_by_end(problem.graph, times, ends, backward=backward)


def useful_steps(problem: Problem) -> Flags:
    """Commodities × steps: those that may lie on a simple path which arrives in time and has room for the commodity."""
    graph = problem.graph
    commodities = problem.commodities
    time = (
        fastest_times(problem, commodities.origin, backward=False)[:, graph.tail] + problem.arcs.transit_time[graph.arc]
    )
    time += fastest_times(problem, commodities.destination, backward=True)[:, graph.head]
    useful = (time < np.inf) & (time <= commodities.max_transit_time[:, None] * (TIME_SLACK + 1e-12))
    useful &= (graph.head != commodities.origin[:, None]) & (graph.tail != commodities.destination[:, None])
    if problem.routing != "split":
        useful &= problem.arcs.capacity[graph.arc] >= commodities.demand[:, None] * (1 - 1e-9)
    products = problem.products
    if len(products.arc_cost) > 1:
        useful &= np.isfinite(products.arc_cost).T[products.of_commodity][:, products.arc_row[graph.arc]]
    return useful & problem.usable[graph.arc]
