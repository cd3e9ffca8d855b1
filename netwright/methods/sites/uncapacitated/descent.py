"""Search a part of the tree depth-first, without leaving compiled code."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats
from netwright.methods.sites.uncapacitated.bound import Scratch, Steps, raise_bound
from netwright.methods.sites.uncapacitated.table import Table
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.jit.simd import WIDTH, load, smaller, store


class Stack(NamedTuple):
    """A row for each open node."""

    fixings: Fixings
    price: Floats
    level: Floats
    bound: Floats


@bare_kernel
def descend(
    table: Table, steps: Steps, stack: Stack, scratch: Scratch, design: Fixings, target: float, most_nodes: int
) -> tuple[int, int, int, float, bool]:
    """Start from the stack's first node, and stop early at a `design` that costs less than the target.

    Returns the nodes left and solved, the rows read, the least bound of all that was ruled out, and whether it has a
    design. The stack needs a row more than `most_nodes`.
    """
    size, solved, rows, ruled_out, has_design = 1, 0, 0, np.inf, False
    while size > 0 and solved < most_nodes and not has_design:
        top = size - 1
        fixings, price, level = stack.fixings[top], stack.price[top], stack.level[top]
        bound, iterations = raise_bound(table, steps, fixings, price, level, scratch, stack.bound[top], target)
        solved += 1
        for site in range(len(fixings)):
            rows += (1 + iterations) * (fixings[site] == FREE)
        if bound >= target:
            ruled_out = min(ruled_out, bound)
            size -= 1
            continue
        site, least_fixed = _fix_and_choose(table, fixings, level, scratch.best_profit, bound, target)
        cost = _round(table, fixings, level, design, scratch.supply)
        has_design = cost < target
        ruled_out = min(ruled_out, least_fixed)
        if site < 0:
            ruled_out = min(ruled_out, cost)
            size -= 1
            continue
        stack.bound[top] = stack.bound[size] = max(bound, stack.bound[top])
        for each in range(len(fixings)):
            stack.fixings[size, each] = fixings[each]
            stack.level[size, each] = level[each]
        for at in range(len(price)):
            stack.price[size, at] = price[at]
        fixings[site] = CLOSED
        stack.fixings[size, site] = OPEN
        size += 1
    return size, solved, rows, ruled_out, has_design


@bare_kernel
def _fix_and_choose(
    table: Table, fixings: Fixings, level: Floats, profit: Floats, bound: float, target: float
) -> tuple[int, float]:
    """Return the site to branch on, or -1 if none is free, and the least bound of what was fixed away.

    Opening a site lifts the bound far more than closing it, so the best to branch on is one that is mostly open.
    """
    chosen, best_score, least_fixed = -1, -1.0, np.inf
    for site in range(len(fixings)):
        if fixings[site] != FREE:
            continue
        if bound + abs(profit[site]) >= target:
            fixings[site] = OPEN if profit[site] > 0 else CLOSED
            least_fixed = min(least_fixed, bound + abs(profit[site]))
            continue
        score = table.fixed_cost[site] * (level[site] + 1e-6) * np.sqrt(np.sqrt(1.0001 - level[site]))
        if score > best_score:
            chosen, best_score = site, score
    return chosen, least_fixed


@bare_kernel
def _round(table: Table, fixings: Fixings, level: Floats, design: Fixings, nearest: Floats) -> float:
    """Write the design that is nearest to these levels, and return its cost."""
    customers, cost = len(nearest), 0.0
    for at in range(customers):
        nearest[at] = np.inf
    for site in range(len(fixings)):
        design[site] = level[site] > 0.5 if fixings[site] == FREE else fixings[site]
        if design[site] == OPEN:
            cost += table.fixed_cost[site]
            for at in range(0, customers, WIDTH):
                store(nearest, at, smaller(load(nearest, at), load(table.cost, site * customers + at)))
    for at in range(customers):
        cost += nearest[at]
    return cost
