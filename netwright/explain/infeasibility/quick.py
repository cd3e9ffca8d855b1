"""Proofs of infeasibility that take no LP."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.explain.infeasibility.reach import MARGIN, stranded
from netwright.numerics.lp.interface import Limit
from netwright.presolve.relaxations import with_split_routing
from netwright.presolve.required_demand import required_demand, with_commodities


def plainly_unservable(problem: Problem, limit: Limit) -> Problem | None:
    """A part of the demand that has no path that is fast enough, or that is more than some node's arcs can carry."""
    if not problem.is_plain:
        return None
    required, _ = required_demand(problem)
    if not required.commodity_count:
        return None
    if required.routing == "shortest_path":  # any path is as good a sign of a design as the shortest
        required = with_split_routing(required)
    if (prices := overloaded_node(required)) is not None:
        graph, commodities = required.graph, required.commodities
        is_full = prices[graph.arc] > 0
        blamed = np.zeros(required.commodity_count, np.bool_)
        for step_end, commodity_end in ((graph.tail, commodities.origin), (graph.head, commodities.destination)):
            blamed |= ~np.isin(commodity_end, step_end[~is_full])
        return with_commodities(required, np.flatnonzero(blamed))
    cut_off, _ = stranded(required, required.usable, limit)
    return with_commodities(required, cut_off[:1]) if len(cut_off) else None


def overloaded_node(problem: Problem) -> Floats | None:
    """A price of 1 on the arcs out of, or into, the node whose own demand exceeds them by the most; else None."""
    graph, commodities = problem.graph, problem.commodities
    # Cut down to what could be used, so that huge capacities do not overflow in a sum.
    capacity = problem.usable_capacity[graph.arc]
    worst, prices = 0.0, None
    for step_end, commodity_end in ((graph.tail, commodities.origin), (graph.head, commodities.destination)):
        room = sum_by(step_end, capacity, problem.node_count)
        excess = sum_by(commodity_end, commodities.demand, problem.node_count) - room * (1 + MARGIN)
        if excess.max() > worst:
            worst, prices = excess.max(), np.zeros(problem.arc_count)
            prices[graph.arc[step_end == excess.argmax()]] = 1.0
    return prices
