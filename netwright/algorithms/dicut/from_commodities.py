"""Commodities that all share an origin, or a destination, are one flow, and are solved as node supplies."""

from dataclasses import replace
from functools import partial

import numpy as np

from netwright.model.arrays import Ints
from netwright.model.design import NO_COMMODITY, Design, sum_by
from netwright.model.network import Commodities, grouped
from netwright.model.problem import Problem
from netwright.search.context import Context


def as_supplies(context: Context) -> Context:
    """For a problem that is one flow. Its bounds count in `context`, and its designs as commodity routes."""
    problem, commodities = context.problem, context.problem.commodities
    sent, received = (sum_by(ends, commodities.demand, problem.node_count) for ends in commodities[:2])
    no_commodities = Commodities._make(column[:0] for column in commodities)
    one_flow = replace(problem, supply=sent - received, commodities=no_commodities)
    inner = context.relaxed(one_flow, threads=context.threads, translate=partial(_as_routes, problem))
    if (start := context.incumbent) is not None:
        inner.offer(
            Design(start.paths._replace(commodity=np.full(len(start.amount), NO_COMMODITY)), start.amount, np.empty(0))
        )
    return inner


def _as_routes(problem: Problem, design: Design) -> Design:
    """Share each path among the commodities that have its ends, by their demands."""
    commodities, graph, paths = problem.commodities, problem.graph, design.paths
    own_end: Ints
    if np.ptp(commodities.origin) == 0:
        own_end, path_end = commodities.destination, graph.head[paths.steps[paths.start[1:] - 1]]
    else:
        own_end, path_end = commodities.origin, graph.tail[paths.steps[paths.start[:-1]]]
    start, members = grouped(own_end, problem.node_count)
    commodity = np.concatenate([members[start[node] : start[node + 1]] for node in path_end.tolist()])
    path = np.repeat(np.arange(len(path_end)), np.diff(start)[path_end])
    share = design.amount / sum_by(path_end, design.amount, problem.node_count)[path_end]
    routes = paths.take(path)._replace(commodity=commodity)
    return Design(routes, share[path] * commodities.demand[commodity], np.zeros(problem.commodity_count))
