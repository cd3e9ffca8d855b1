"""Commodities that all share an origin, or a destination, are one flow, and are solved as node supplies."""

from dataclasses import replace
from functools import partial

import numpy as np

from netwright.core.arrays import NO_INTS, taken_from
from netwright.core.design import Design, path_ends
from netwright.core.network import matches
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.model.features import PLAIN_ARCS, Feature, Scope
from netwright.presolve.step import Step
from netwright.presolve.supplies import without_commodities

_SCOPE = Scope(PLAIN_ARCS | {Feature.COMMODITIES, Feature.SPLIT, Feature.PRODUCTS})


def is_one_flow(problem: Problem) -> bool:
    """Whether the commodities share an end and nothing tells them apart, so that node supplies say the same."""
    origin, destination = problem.commodities[:2]
    return _SCOPE.takes(problem.features) and len(origin) > 0 and bool(np.ptp(origin) == 0 or np.ptp(destination) == 0)


def as_supplies(problem: Problem) -> Step:
    commodities = problem.commodities
    sent, received = (sum_by(ends, commodities.demand, problem.node_count) for ends in commodities[:2])
    none = taken_from(commodities, NO_INTS)
    one_flow = Problem.plain(problem.graph, problem.arcs, none, sent - received, problem.status, problem.routing)
    return Step(one_flow, partial(_as_routes, problem), _as_flow)


def _as_flow(design: Design) -> Design:
    """It pays only for the arcs that it uses."""
    return without_commodities(replace(design, opened=None))


def _as_routes(problem: Problem, design: Design) -> Design:
    """Share each path among the commodities that have its ends, by their demands."""
    commodities = problem.commodities
    paths = design.paths
    first, last = path_ends(problem, paths)
    own_end, path_end = (
        (commodities.destination, last) if np.ptp(commodities.origin) == 0 else (commodities.origin, first)
    )
    path, commodity = matches(path_end, own_end)
    share = design.amount / sum_by(path_end, design.amount, problem.node_count)[path_end]
    routes = paths.take(path)._replace(commodity=commodity)
    return Design(routes, share[path] * commodities.demand[commodity], np.zeros(problem.commodity_count))
