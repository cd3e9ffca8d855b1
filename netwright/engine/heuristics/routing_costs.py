"""A problem's routing in the form that the kernels for modules read: everything by step."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Commodities, Graph
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.engine.heuristics.purchase import LOAD_ERROR


class Routing(NamedTuple):
    """Commodities of one *tariff* pay the same unit costs."""

    graph: Graph  # in which each step is an arc of its own, so that searches take a cost for each step
    arc: Ints  # of each step
    lane: Ints  # of each step: the step whose load it adds to, which is its own unless both ways share a capacity
    transit_time: Floats  # of each step
    unit_cost: Floats  # by tariff and step; inf where barred
    tariff: Ints  # of each commodity
    commodities: Commodities

    def reversed_graph(self) -> Graph:
        arc, tail, head, reverse, out_start, out_steps, in_start, in_steps = self.graph
        return Graph(arc, head, tail, reverse, in_start, in_steps, out_start, out_steps)


def routing_of(problem: Problem, sizes: Sizes) -> Routing:
    graph, steps = problem.graph, np.arange(len(problem.graph.arc))
    # What takes a single path cannot use an arc that would not hold it all.
    whole = problem.commodities.demand * (1 - LOAD_ERROR) * (problem.routing == "single_path")
    too_small = np.searchsorted(np.unique(sizes.room), whole)
    kinds = np.vstack([problem.products.of_commodity, too_small, problem.arcs.cost_table[:, : problem.commodity_count]])
    _, examples, tariff = np.unique(kinds, axis=1, return_index=True, return_inverse=True)
    unit_cost = np.array([problem.unit_cost(graph.arc, commodity) for commodity in examples.tolist()])
    room = sizes.room[graph.arc]
    unit_cost[(room <= 0) | (room < whole[examples, None])] = np.inf
    lane = np.where(problem.duplex[graph.arc], steps, graph.arc)
    times = problem.arcs.transit_time[graph.arc]
    return Routing(graph._replace(arc=steps), graph.arc, lane, times, unit_cost, tariff.ravel(), problem.commodities)
