"""Demand from any source as demand from a hub: one new node for each product, with an arc to each of its sources.

No arc enters a hub, so only that product's commodities can use its arcs.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import FREE
from netwright.core.design import Design, Openings, path_sources
from netwright.core.network import Arcs, build_graph, starts
from netwright.core.paths import Paths
from netwright.core.planning import Sites, Sources
from netwright.core.problem import Problem
from netwright.presolve.step import Step, steps_back


def sources_as_arcs(problem: Problem) -> Step:
    """Every other feature is kept, and the new arcs and nodes follow the problem's own."""
    graph, arcs, sources, products = problem.graph, problem.arcs, problem.sources, problem.products
    own, added, hubs = problem.arc_count, len(sources.node), products.kinds

    def longer(column: np.ndarray, rest: np.ndarray | float) -> np.ndarray:
        return np.concatenate([column[:own], np.full(added, rest, column.dtype)])

    undirected, origin = longer(arcs.undirected, False), problem.commodities.origin
    tail, head = longer(graph.tail, problem.node_count + sources.product), longer(graph.head, sources.node)
    rewritten = replace(
        problem,
        graph=build_graph(problem.node_count + hubs, tail, head, undirected),
        arcs=Arcs(
            fixed_cost=longer(arcs.fixed_cost, 0),
            capacity=longer(arcs.capacity, sources.capacity),
            transit_time=longer(arcs.transit_time, 0),
            length=longer(arcs.length, 0),
            undirected=undirected,
            base_cost=longer(arcs.base_cost, sources.unit_cost),
            cost_row=longer(arcs.cost_row, 0),
            cost_table=arcs.cost_table,
        ),
        commodities=problem.commodities._replace(
            origin=np.where(origin < 0, problem.node_count + products.of_commodity, origin)
        ),
        supply=np.zeros(problem.node_count + hubs),
        status=longer(problem.status, FREE),
        duplex=longer(problem.duplex, False),
        min_flow=longer(problem.min_flow, 0),
        sites=Sites._make(map(np.append, problem.sites, Sites.none(hubs))),
        sources=Sources(),
        products=products._replace(arc_row=longer(products.arc_row, 0)),
        modules=problem.modules._replace(
            start=np.append(problem.modules.start, np.full(added, problem.modules.start[-1])),
            max_total=longer(problem.modules.max_total, np.inf),
        ),
    )
    stands_for = np.concatenate([np.arange(own), np.full(added, -1), np.arange(own, len(graph.arc))])

    def back(design: Design) -> Design:
        opened = design.openings(rewritten)
        kept = Openings(opened.arcs[:own], opened.sites[: problem.node_count], opened.modules)
        return Design(steps_back(design.paths, stands_for), design.amount, design.rejected, kept)

    def forward(design: Design) -> Design:
        paths, opened = design.paths, design.openings(problem)
        source = path_sources(problem, paths)
        drawn = np.flatnonzero(source >= 0)
        steps = np.insert(paths.steps + added * (paths.steps >= own), paths.start[drawn], own + source[drawn])
        kept = Openings(longer(opened.arcs, True), np.append(opened.sites, np.zeros(hubs, np.bool_)), opened.modules)
        moved = Paths(paths.commodity, starts(np.diff(paths.start) + (source >= 0)), steps)
        return Design(moved, design.amount, design.rejected, kept)

    return Step(rewritten, back, forward)
