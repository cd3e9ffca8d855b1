"""The rules on a design's amounts, as sums with limits, and how far each may be missed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design, path_ends, path_sources, visits
from netwright.core.paths import sum_by
from netwright.core.problem import Problem

# These three are each under half of what `verify` allows, so that nothing admitted here is refused there.
TOLERANCE = 5e-7
_SHARE_OF_UNIT = 1e-3
_ROUNDING = 4e-15


class Balance(NamedTuple):
    """Sum `row[e]` counts amount `entry[e]`, where the amounts are those of the paths and then those rejected."""

    fault: str
    row: Ints
    entry: Ints
    lower: Floats
    upper: Floats

    def totals(self, amounts: Floats) -> Floats:
        return sum_by(self.row, amounts[self.entry], len(self.upper))

    def miss(self, total: Floats) -> Floats:
        """By how much each total is outside its limits; negative where it has slack."""
        return np.maximum(total - self.upper, self.lower - total)

    def holds(self, problem: Problem, amounts: Floats) -> bool:
        total = self.totals(amounts)
        return bool((self.miss(total) <= allowance(problem, total)).all())


def allowance(problem: Problem, amount: Floats) -> Floats:
    """A small share of the amount, and never a unit or a whole demand, unless a float cannot hold so fine a sum."""
    return np.minimum(TOLERANCE * amount, np.maximum(_SHARE_OF_UNIT * min(problem.least_demand, 1), _ROUNDING * amount))


def amounts_of(design: Design) -> Floats:
    return np.concatenate([design.amount, design.rejected])


def balances(problem: Problem, design: Design) -> Iterator[Balance]:
    """The design's paths must be sound, and what it uses must be open."""
    paths = design.paths
    every = np.arange(len(design.amount))
    yield _arc_balance(problem, design)
    if problem.has_supplies:
        first, last = path_ends(problem, paths)
        trips = np.flatnonzero(first != last)
        wanted = np.maximum(-problem.supply, 0)
        yield Balance("a node that does not receive its demand", last[trips], trips, wanted, wanted)
        yield _at_most("a node over its supply", first[trips], trips, np.maximum(problem.supply, 0))
    else:
        row = np.append(paths.commodity, np.arange(problem.commodity_count))
        demand = problem.commodities.demand
        yield Balance("a demand that is not met", row, np.arange(len(row)), demand, demand)
    if problem.has_sources:
        source = path_sources(problem, paths)
        yield _at_most("a source over capacity", source[source >= 0], every[source >= 0], problem.sources.capacity)
    if problem.has_sites:
        path, node = visits(problem, paths)
        sites = problem.sites
        products = problem.products
        least = sites.min_flow * design.openings(problem).sites
        yield Balance("a site over capacity or under its minimum", node, path, least, sites.capacity)
        if len(products.capacity):
            cap = products.cap_at(node, products.of_commodity[paths.commodity[path]])
            yield _at_most("too much of a product at a site", cap[cap >= 0], path[cap >= 0], products.capacity)


def _arc_balance(problem: Problem, design: Design) -> Balance:
    """A row for each step; the second step of an arc is used only if the arc is duplex."""
    steps = design.paths.steps
    arc = problem.graph.arc
    capacity = problem.arcs.capacity
    least = np.zeros(len(arc))
    if not problem.is_plain:
        opened = design.openings(problem)
        capacity = np.minimum(capacity, problem.modules.room(opened.modules))
        least[: problem.arc_count] = problem.min_flow * opened.arcs
    row = np.where(problem.duplex[arc[steps]], steps, arc[steps])
    return Balance("an arc over capacity or under its minimum", row, design.paths.owner(), least, capacity[arc])


def _at_most(fault: str, row: Ints, entry: Ints, upper: Floats) -> Balance:
    return Balance(fault, row, entry, np.zeros(len(upper)), upper)
