"""Node supplies as sources, and a commodity for each sink that may draw on any of them.

That is exact but for the circles of flow that may meet a minimum, which no commodity makes.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import NO_FLOATS
from netwright.core.design import Design, path_ends
from netwright.core.network import Commodities
from netwright.core.paths import NO_COMMODITY
from netwright.core.planning import ANY_SOURCE, Products, Sources
from netwright.core.problem import Problem
from netwright.presolve.step import Step, unchanged


def supplies_as_sources(problem: Problem) -> Step:
    """A problem with commodities stays as it is. `forward` leaves circles out."""
    if not problem.has_supplies:
        return Step(problem, unchanged, unchanged)
    sources = np.flatnonzero(problem.supply > 0)
    sinks = np.flatnonzero(problem.supply < 0)
    unlimited = np.full(len(sinks), np.inf)
    rewritten = replace(
        problem,
        supply=np.zeros(problem.node_count),
        arcs=problem.arcs._replace(cost_table=np.zeros((1, max(len(sinks), 1)))),
        commodities=Commodities(np.full(len(sinks), ANY_SOURCE), sinks, -problem.supply[sinks], unlimited, unlimited),
        sources=Sources(sources, np.zeros_like(sources), problem.supply[sources], np.zeros(len(sources))),
        products=Products.none(problem.arc_count, len(sinks)),
    )

    def forward(design: Design) -> Design:
        first, last = path_ends(problem, design.paths)
        trips = np.flatnonzero(first != last)
        paths = design.paths.take(trips)._replace(commodity=np.searchsorted(sinks, last[trips]))
        return Design(paths, design.amount[trips], np.zeros(len(sinks)), design.opened)

    return Step(rewritten, without_commodities, forward)


def without_commodities(design: Design) -> Design:
    """The same paths, as a flow of node supplies."""
    paths = design.paths._replace(commodity=np.full(len(design.amount), NO_COMMODITY))
    return replace(design, paths=paths, rejected=NO_FLOATS)
