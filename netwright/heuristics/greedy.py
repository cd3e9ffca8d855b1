"""A first design in milliseconds: insert the commodities one by one."""

import numpy as np

from netwright.core.arrays import NO_FLOATS, OPEN, Floats, Ints
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.insertion import Remainder, insert_commodities
from netwright.numerics.lp.interface import Limit
from netwright.search.work import batches

# Less than this share of a demand is rounding error.
_SERVED = 1e-8
# Each further attempt begins with the commodities that did not fit in the last.
_ATTEMPTS = 3


def greedy_design(problem: Problem, opening_cost: Floats | None = None, limit: Limit | None = None) -> Design | None:
    """A design for commodities, or None if some do not fit. An arc's `opening_cost` (inf: closed) steers the paths."""
    commodities = problem.commodities
    order = np.argsort(-commodities.demand, kind="stable")
    opening_cost = problem.arcs.fixed_cost if opening_cost is None else opening_cost
    for _ in range(_ATTEMPTS):
        design = insert_in_order(problem, order, opening_cost, limit)
        stranded = (design.rejected > 0) & np.isinf(commodities.rejection_cost)
        if not stranded.any():
            return design
        if limit is not None and limit.remaining() <= 0:
            break
        order = order[np.argsort(~stranded[order], kind="stable")]
    return None


def insert_in_order(problem: Problem, order: Ints, opening_cost: Floats, limit: Limit | None = None) -> Design:
    """Whatever does not fit, or is not reached within `limit`, is left in `rejected` even if it must be served."""
    commodities = problem.commodities
    opening_cost = np.where(problem.usable, np.where(problem.status == OPEN, 0.0, opening_cost), np.inf)
    unserved = commodities.demand.copy()
    left = Remainder(opening_cost, problem.arcs.capacity.copy(), unserved)
    times = problem.arcs.transit_time if problem.has_transit_limits else None
    paths = Paths.of([])
    amount = NO_FLOATS
    split = problem.routing == "split"
    for batch in batches(order, problem.arc_count, limit):
        more, sent = insert_commodities(problem.graph, problem.arcs, commodities, batch, split, left, times)
        paths = paths.join(more)
        amount = np.concatenate([amount, sent])
    return Design(paths, amount, np.where(unserved > _SERVED * commodities.demand, unserved, 0.0))
