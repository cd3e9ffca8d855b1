"""Demand from any source as demand from a hub: one new node for each product, with an arc to each of its sources.

No arc enters a hub, so only that product's commodities can use its arcs.
"""

from dataclasses import replace

import numpy as np

from netwright.core.design import Design, Openings, path_sources
from netwright.core.network import starts
from netwright.core.paths import Paths
from netwright.core.planning import Sources
from netwright.core.problem import Problem
from netwright.presolve.appended import with_arcs
from netwright.presolve.step import Step, steps_back


def sources_as_arcs(problem: Problem) -> Step:
    """Every other feature is kept, and the new arcs and nodes follow the problem's own."""
    sources = problem.sources
    products = problem.products
    own = problem.arc_count
    added = len(sources.node)
    hubs = products.kinds
    origin = problem.commodities.origin
    origin = np.where(origin < 0, problem.node_count + products.of_commodity, origin)
    rewritten = with_arcs(
        replace(problem, commodities=problem.commodities._replace(origin=origin), sources=Sources()),
        problem.node_count + sources.product,
        sources.node,
        hubs,
        capacity=sources.capacity,
        base_cost=sources.unit_cost,
    )
    stands_for = np.concatenate([np.arange(own), np.full(added, -1), np.arange(own, len(problem.graph.arc))])

    def back(design: Design) -> Design:
        opened = design.openings(rewritten)
        kept = Openings(opened.arcs[:own], opened.sites[: problem.node_count], opened.modules)
        return Design(steps_back(design.paths, stands_for), design.amount, design.rejected, kept)

    def forward(design: Design) -> Design:
        paths = design.paths
        opened = design.openings(problem)
        source = path_sources(problem, paths)
        drawn = np.flatnonzero(source >= 0)
        steps = np.insert(paths.steps + added * (paths.steps >= own), paths.start[drawn], own + source[drawn])
        kept = Openings(
            np.append(opened.arcs, np.ones(added, np.bool_)), np.pad(opened.sites, (0, hubs)), opened.modules
        )
        moved = Paths(paths.commodity, starts(np.diff(paths.start) + (source >= 0)), steps)
        return Design(moved, design.amount, design.rejected, kept)

    return Step(rewritten, back, forward)
