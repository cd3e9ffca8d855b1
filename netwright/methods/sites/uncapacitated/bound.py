"""The Lagrangian bound of a table, raised by a primal-dual method after Chambolle and Pock.

At a price v_j for each customer, site i makes a profit of Σ_j max(v_j − c_ij, 0) − f_i. The bound is Σ v_j less the
profits of the open sites, and of the free ones that have any. It holds at any prices.

A site's level rises with its profit. A customer's price rises while the levels of the sites that it can pay for add up
to less than 1. A site counts for that gradually, over a narrow band of prices, or the prices would never settle.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, OPEN, Fixings, Floats
from netwright.methods.sites.uncapacitated.table import Table
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.jit.simd import WIDTH, doubles, larger, load, smaller, store, total

_BAND = 0.6  # in price steps
_FADING, _LEAST_PACE = 0.88, 0.02  # price steps shrink in each iteration, and level steps grow as much
_WINDOW, _PATIENCE = 4, 6.0  # it ends unless so many more windows of iterations like the last would reach the target
_MOST_ITERATIONS = 60


class Steps(NamedTuple):
    price: Floats  # of each customer, for a whole site that it lacks
    level: Floats  # of each site, for a unit of profit
    full_gap: float  # in a narrower gap the price steps start smaller


class Scratch(NamedTuple):
    """Of each customer, and then of each site."""

    ceiling: Floats  # its cost from the nearest open site
    floor: Floats  # and from the nearest that is not closed
    band: Floats
    supply: Floats
    profit: Floats
    best_profit: Floats  # at the prices of the best bound


@bare_kernel
def raise_bound(
    table: Table,
    steps: Steps,
    fixings: Fixings,
    price: Floats,
    level: Floats,
    scratch: Scratch,
    known: float,
    target: float,
) -> tuple[float, int]:
    """Move the prices and levels, and return the best bound and the iterations. A bound is `known` from the parent."""
    paid = _confine(table, fixings, price, scratch)
    pace = max(min((target - known) / steps.full_gap, 1.0), _LEAST_PACE)
    least_pace = pace * _LEAST_PACE
    best, earlier, iterations = -np.inf, -np.inf, 0
    if paid == np.inf:
        return paid, iterations
    while best < target and iterations < _MOST_ITERATIONS:
        bound = paid + _iterate(table, steps, fixings, price, level, scratch, pace)
        iterations += 1
        pace = max(pace * _FADING, least_pace)
        if bound > best:
            best = bound
            for site in range(len(fixings)):
                scratch.best_profit[site] = scratch.profit[site]
        if iterations % _WINDOW == 0:
            if best >= known and best + _PATIENCE * (best - earlier) < target:
                break
            earlier = best
    return best, iterations


@bare_kernel
def _confine(table: Table, fixings: Fixings, price: Floats, scratch: Scratch) -> float:
    """Bring each price between its floor and ceiling. Return the open sites' cost, or inf if a customer has no site."""
    ceiling, floor, customers, paid = scratch.ceiling, scratch.floor, len(price), 0.0
    for at in range(customers):
        ceiling[at] = floor[at] = np.inf
    for site in range(len(fixings)):
        if fixings[site] == OPEN or fixings[site] == FREE:
            least = ceiling if fixings[site] == OPEN else floor
            paid += table.fixed_cost[site] if fixings[site] == OPEN else 0.0
            for at in range(0, customers, WIDTH):
                store(least, at, smaller(load(least, at), load(table.cost, site * customers + at)))
    for at in range(customers):
        floor[at] = min(floor[at], ceiling[at])
        price[at] = min(max(price[at], floor[at]), ceiling[at])
        paid = np.inf if floor[at] == np.inf else paid
    return paid


@bare_kernel
def _iterate(
    table: Table, steps: Steps, fixings: Fixings, price: Floats, level: Floats, scratch: Scratch, pace: float
) -> float:
    """Return the bound at the prices as they were, less the open sites' cost. Under the ceiling those earn nothing."""
    cost, band, supply, customers = table.cost, scratch.band, scratch.supply, len(price)
    zero, half, prices = doubles(0.0), doubles(0.5), doubles(0.0)
    for at in range(0, customers, WIDTH):
        prices += load(price, at)
        store(band, at, doubles(_BAND * pace) * load(steps.price, at))
        store(supply, at, zero)
    bound = total(prices)
    for site in range(len(fixings)):
        if fixings[site] != FREE:
            continue
        row, earned = site * customers, zero
        for at in range(0, customers, WIDTH):
            earned += larger(load(price, at) - load(cost, row + at), zero)
        profit = total(earned) - table.fixed_cost[site]
        scratch.profit[site] = profit
        bound -= max(profit, 0.0)
        before = level[site]
        level[site] = min(max(before + steps.level[site] / pace * profit, 0.0), 1.0)
        foreseen = 2 * level[site] - before
        if foreseen != 0:
            for at in range(0, customers, WIDTH):
                within = load(price, at) + half * load(band, at) - load(cost, row + at)
                store(supply, at, load(supply, at) + doubles(foreseen) * smaller(larger(within, zero), load(band, at)))
    for at in range(0, customers, WIDTH):
        moved = load(price, at) + doubles(1 / _BAND) * (load(band, at) - load(supply, at))
        store(price, at, smaller(larger(moved, load(scratch.floor, at)), load(scratch.ceiling, at)))
    return bound
