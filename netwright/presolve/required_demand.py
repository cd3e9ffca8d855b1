"""The demand that must be served, stripped of costs and in one form for commodities and node supplies."""

import numpy as np

from netwright.core.arrays import Ints, taken_from
from netwright.core.problem import Problem
from netwright.presolve.hubs import sources_as_arcs
from netwright.presolve.supplies import supplies_as_sources


def required_demand(problem: Problem) -> tuple[Problem, Ints]:
    """A problem with no costs, and the position of each of its commodities among the commodities or the nodes.

    Node supplies become a commodity for each sink, all from one extra node. That node's arcs, which follow the
    problem's own, lead to the sources in order and have their supplies as capacities.
    """
    if not problem.has_supplies:
        kept = np.flatnonzero(np.isinf(problem.commodities.rejection_cost))
        return with_commodities(without_costs(problem), kept), kept
    hubs = sources_as_arcs(supplies_as_sources(problem).problem).problem
    return without_costs(hubs), hubs.commodities.destination


def with_commodities(problem: Problem, kept: Ints) -> Problem:
    commodities = taken_from(problem.commodities, kept)
    return Problem.plain(problem.graph, problem.arcs, commodities, problem.supply, problem.status, problem.routing)


def without_costs(problem: Problem) -> Problem:
    """Its plain arcs alone, free of cost."""
    zeros = np.zeros(problem.arc_count)
    table = np.zeros((1, max(problem.commodity_count, 1)))
    arcs = problem.free_arcs._replace(fixed_cost=zeros, length=zeros, cost_table=table)
    return Problem.plain(problem.graph, arcs, problem.commodities, problem.supply, problem.status, problem.routing)
