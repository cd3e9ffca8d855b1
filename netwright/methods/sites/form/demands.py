"""Commodities and node supplies in one form."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Commodities
from netwright.core.paths import sum_by
from netwright.core.planning import ANY_SOURCE, Sources
from netwright.core.problem import Problem


class Demands(NamedTuple):
    commodities: Commodities
    product: Ints
    sources: Sources
    of_product: Floats  # the total demand


def demands_of(problem: Problem) -> Demands:
    """Where no flow can circle, node supplies are the sources of one product, and the nodes that receive want it."""
    commodities, product, sources = problem.commodities, problem.products.of_commodity, problem.sources
    if problem.has_supplies:
        givers, takers = np.flatnonzero(problem.supply > 0), np.flatnonzero(problem.supply < 0)
        product, never = np.zeros_like(takers), np.full(len(takers), np.inf)
        commodities = Commodities(product + ANY_SOURCE, takers, -problem.supply[takers], never, never)
        sources = Sources(givers, np.zeros_like(givers), problem.supply[givers], np.zeros(len(givers)))
    return Demands(commodities, product, sources, sum_by(product, commodities.demand, problem.products.kinds))
