"""The cheapest way to bring trucks back: a minimum-cost flow from the stops that have too many to those that lack."""

from dataclasses import replace

import numpy as np

from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.numerics.graph.min_cost_flow import augment_flow
from netwright.numerics.graph.one_way import one_way_graph


def with_empty_trips(problem: Problem, design: Design) -> Design:
    """As it is, if its trucks balance already or no trips make them. A trip takes its arc's cheapest module."""
    modules = problem.modules
    opened = design.opened
    if opened is None:
        return design
    lacking = modules.lacking(opened.modules)
    if not lacking.any():
        return design
    slots = modules.max_total - np.bincount(modules.arc, opened.modules, problem.arc_count)
    room = np.minimum(modules.max_count - opened.modules, slots[modules.arc])
    offered = np.flatnonzero(problem.takes_empty_trips[modules.arc] & (room > 0))
    offered = offered[np.argsort(modules.cost[offered], kind="stable")]
    arc, first = np.unique(modules.arc[offered], return_index=True)
    module = offered[first]
    graph = one_way_graph(len(lacking), modules.leaves[module], modules.reaches[module])
    cost = modules.cost[module] + (problem.arcs.fixed_cost * ~opened.arcs)[arc]
    trips = np.zeros(len(arc))
    worth = np.zeros(len(lacking))
    while lacking.any():
        if not augment_flow(graph, cost, room[module], lacking, trips, worth, 0.5):
            return design
    opened = opened._replace(arcs=opened.arcs.copy(), modules=opened.modules.copy())
    opened.arcs[arc[trips > 0]] = True
    opened.modules[module] += trips.astype(np.int64)
    return replace(design, opened=opened)
