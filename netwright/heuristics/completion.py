"""Turn a choice of arcs into a design, for every kind of problem."""

import numpy as np

from netwright.core.arrays import Flags
from netwright.heuristics.carriers.arc_search import offer_first
from netwright.heuristics.carriers.designs import offer_rerouted
from netwright.heuristics.greedy import greedy_design
from netwright.heuristics.planning.start import offer_planned
from netwright.heuristics.routing import route
from netwright.heuristics.supply_flow import offer_flow_around, offer_relaxed_flow
from netwright.model.options import LpEngine
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH, batches


def offer_around(context: Context, preferred: Flags, engine: LpEngine) -> None:
    """Offer designs that use the preferred arcs, and others only where that pays or they do not suffice."""
    problem = context.problem
    if not problem.is_plain:
        offer_planned(context, preferred)
        return
    if problem.has_supplies:
        offer_flow_around(context, preferred)
        return
    if problem.routing == "shortest_path":
        offer_rerouted(context, preferred)
        return
    design = greedy_design(problem, np.where(preferred, 0.0, problem.arcs.fixed_cost), context)
    context.offer(design)
    if problem.routing == "split":
        routed = route(problem, preferred, engine, context).design
        if routed is None:
            routed = route(problem, design.open_arcs(problem) if design else problem.usable, engine, context).design
        context.offer(routed)


def offer_start(context: Context) -> None:
    """Offer the quickest design there is, and the bound of cheapest paths with no fixed costs or capacities."""
    problem = context.problem
    if not problem.is_plain:
        offer_planned(context)
        return
    if problem.has_supplies:
        offer_relaxed_flow(context, SupplyNetwork.of(problem))
        return
    commodities = problem.commodities
    bound = problem.forced_cost
    closed = np.where(problem.usable, 0.0, np.inf)
    for order in batches(problem.by_origin, problem.arc_count, context):
        distance, _ = cheapest_paths(problem.graph, problem.arcs, commodities, closed, order)
        bound += float(commodities.demand[order] @ np.minimum(distance, commodities.rejection_cost[order]))
        context.raise_bound(bound)
    is_small = problem.commodity_count * problem.arc_count <= STEPS_A_BATCH
    if not is_small and context.should_stop():
        return
    if problem.routing == "shortest_path":
        offer_first(context)
    elif not context.is_closed and (is_small or context.incumbent is None):
        context.offer(greedy_design(problem, limit=context))
