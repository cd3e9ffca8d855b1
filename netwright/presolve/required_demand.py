"""The demand that must be served, stripped of costs and in one form for commodities and node supplies."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import FREE, Flags, Floats, Ints
from netwright.core.network import Arcs, Commodities, build_graph
from netwright.core.problem import Problem


def required_demand(problem: Problem) -> tuple[Problem, Ints]:
    """A problem with no costs, and the position of each of its commodities among the commodities or the nodes.

    Node supplies become a commodity for each sink, all from one extra node. That node's arcs, which follow the
    problem's own, lead to the sources in order and have their supplies as capacities.
    """
    if not problem.has_supplies:
        kept = np.flatnonzero(np.isinf(problem.commodities.rejection_cost))
        return with_commodities(with_arcs(problem), kept), kept
    sources, sinks = np.flatnonzero(problem.supply > 0), np.flatnonzero(problem.supply < 0)
    hub, unlimited = problem.node_count, np.full(len(sinks), np.inf)
    commodities = Commodities(np.full(len(sinks), hub), sinks, -problem.supply[sinks], unlimited, unlimited.copy())
    widened = replace(problem, supply=np.zeros(hub + 1), commodities=commodities)
    return with_arcs(widened, np.full(len(sources), hub), sources, capacity=problem.supply[sources]), sinks


def with_commodities(problem: Problem, kept: Ints) -> Problem:
    commodities = Commodities._make(field[kept] for field in problem.commodities)
    return Problem.plain(problem.graph, problem.arcs, commodities, problem.supply, problem.status, problem.routing)


def with_arcs(
    problem: Problem,
    tail: Ints | None = None,
    head: Ints | None = None,
    *,
    capacity: Floats | float = np.inf,
    transit_time: Floats | float = 0.0,
    undirected: Flags | bool = False,
    unit_cost: float = 0.0,
) -> Problem:
    """The problem with its own arcs made free of cost, and these after them."""
    own, arcs = problem.arc_count, problem.arcs
    count = own + (0 if tail is None else len(tail))

    def extended(first: np.ndarray, rest: np.ndarray | float | None) -> np.ndarray:
        return np.concatenate([first[:own], np.full(count - own, 0 if rest is None else rest, first.dtype)])

    two_way = extended(arcs.undirected, undirected)
    return Problem.plain(
        graph=build_graph(
            problem.node_count, extended(problem.graph.tail, tail), extended(problem.graph.head, head), two_way
        ),
        arcs=Arcs(
            fixed_cost=np.zeros(count),
            capacity=extended(arcs.capacity, capacity),
            transit_time=extended(arcs.transit_time, transit_time),
            length=np.zeros(count),
            undirected=two_way,
            base_cost=extended(np.zeros(own), unit_cost),
            cost_row=np.zeros(count, np.int64),
            cost_table=np.zeros((1, max(problem.commodity_count, 1))),
        ),
        commodities=problem.commodities,
        supply=problem.supply,
        routing=problem.routing,
        status=extended(problem.status, FREE),
    )
