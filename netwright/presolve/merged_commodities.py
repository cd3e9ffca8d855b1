"""Commodities that may split and that nothing tells apart are one commodity.

Where both directions of every arc share its capacity, that holds for opposite commodities too.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from netwright.core.arrays import Flags, Ints
from netwright.core.design import Design
from netwright.core.network import Commodities, Graph, matches
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.model.features import SPLIT_COMMODITIES, Feature, Scope
from netwright.presolve.step import Step

F = Feature
_SCOPE = Scope(
    (SPLIT_COMMODITIES - {F.COMMODITY_COSTS})
    | {F.TRANSIT_LIMITS, F.PRODUCT_COSTS, F.PRODUCT_RESTRICTIONS, F.MODULES, F.MAX_MODULES, F.DUPLEX, F.LIMITS}
    | {F.RETURNING}
)


def with_merged_commodities(problem: Problem) -> Step | None:
    """None if no two are alike."""
    if not _SCOPE.takes(problem.features):
        return None
    origin, destination, demand, limit, rejection_cost = problem.commodities
    is_turned = (origin > destination) & (problem.arcs.undirected & ~problem.duplex)[problem.usable].all()
    origin, destination = np.where(is_turned, destination, origin), np.where(is_turned, origin, destination)
    traits = np.column_stack([origin, destination, limit, rejection_cost, problem.products.of_commodity])
    _, first, group = np.unique(traits, axis=0, return_index=True, return_inverse=True)
    if len(first) == len(demand):
        return None
    group = group.ravel()
    total = sum_by(group, demand, len(first))
    merged = replace(
        problem,
        arcs=problem.arcs._replace(cost_table=np.zeros((1, len(first)))),
        commodities=Commodities(origin[first], destination[first], total, limit[first], rejection_cost[first]),
        products=problem.products._replace(of_commodity=problem.products.of_commodity[first]),
    )
    return Step(merged, partial(_back, problem, group, is_turned), partial(_forward, merged, group, is_turned))


def _forward(merged: Problem, group: Ints, is_turned: Flags, design: Design) -> Design:
    paths = _turned(merged.graph, design.paths, is_turned[design.paths.commodity])
    rejected = sum_by(group, design.rejected, merged.commodity_count)
    return Design(paths._replace(commodity=group[paths.commodity]), design.amount, rejected, design.opened)


def _back(problem: Problem, group: Ints, is_turned: Flags, design: Design) -> Design:
    """Each commodity of a group takes the same share of each of its paths."""
    demand = problem.commodities.demand
    share = demand / np.bincount(group, demand)[group]
    path, commodity = matches(design.paths.commodity, group)
    paths = _turned(problem.graph, design.paths.take(path)._replace(commodity=commodity), is_turned[commodity])
    return Design(paths, design.amount[path] * share[commodity], design.rejected[group] * share, design.opened)


def _turned(graph: Graph, paths: Paths, is_turned: Flags) -> Paths:
    owner = paths.owner()
    mirrored = paths.start[owner] + paths.start[owner + 1] - 1 - np.arange(len(owner))
    return paths._replace(steps=np.where(is_turned[owner], graph.reverse[paths.steps[mirrored]], paths.steps))
