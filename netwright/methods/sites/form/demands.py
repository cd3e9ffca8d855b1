"""Commodities and node supplies in one form."""

from typing import NamedTuple

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Commodities
from netwright.core.paths import sum_by
from netwright.core.planning import Sources
from netwright.core.problem import Problem
from netwright.presolve.supplies import supplies_as_sources


class Demands(NamedTuple):
    commodities: Commodities
    product: Ints
    sources: Sources
    of_product: Floats  # the total demand


def demands_of(problem: Problem) -> Demands:
    """Where no flow can circle, node supplies are the sources of one product, and the nodes that receive want it."""
    problem = supplies_as_sources(problem).problem
    commodities, product, sources = problem.commodities, problem.products.of_commodity, problem.sources
    return Demands(commodities, product, sources, sum_by(product, commodities.demand, problem.products.kinds))
