"""Commodities that all share an origin, or a destination, are one flow, and are solved as node supplies."""

from functools import partial

import numpy as np

from netwright.core.arrays import Ints
from netwright.core.design import Design
from netwright.core.network import Commodities, grouped
from netwright.core.paths import NO_COMMODITY, sum_by
from netwright.core.problem import Problem
from netwright.model.features import PLAIN_ARCS, Feature, Scope
from netwright.presolve.step import Step

_SCOPE = Scope(PLAIN_ARCS | {Feature.COMMODITIES, Feature.SPLIT, Feature.PRODUCTS})


def is_one_flow(problem: Problem) -> bool:
    """Whether the commodities share an end and nothing tells them apart, so that node supplies say the same."""
    origin, destination = problem.commodities[:2]
    return _SCOPE.takes(problem.features) and len(origin) > 0 and bool(np.ptp(origin) == 0 or np.ptp(destination) == 0)


def as_supplies(problem: Problem) -> Step:
    commodities = problem.commodities
    sent, received = (sum_by(ends, commodities.demand, problem.node_count) for ends in commodities[:2])
    none = Commodities._make(column[:0] for column in commodities)
    one_flow = Problem.plain(problem.graph, problem.arcs, none, sent - received, problem.status, problem.routing)
    return Step(one_flow, partial(_as_routes, problem), _as_flow)


def _as_flow(design: Design) -> Design:
    return Design(
        design.paths._replace(commodity=np.full(len(design.amount), NO_COMMODITY)), design.amount, np.empty(0)
    )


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
