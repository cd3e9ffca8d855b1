"""A first design in milliseconds: insert the commodities one by one."""

import numpy as np

from netwright.kernels.insertion import insert_commodities
from netwright.model.arrays import OPEN, Floats, Ints
from netwright.model.design import Design
from netwright.model.problem import Problem

_SERVED = 1e-8
_ATTEMPTS = 3


def greedy_design(problem: Problem, opening_cost: Floats | None = None) -> Design | None:
    """A design for commodities, or None if some do not fit. An arc's `opening_cost` (inf: closed) steers the paths."""
    commodities = problem.commodities
    order = np.argsort(-commodities.demand, kind="stable")
    for _ in range(_ATTEMPTS):
        design = insert_in_order(problem, order, problem.arcs.fixed_cost if opening_cost is None else opening_cost)
        stranded = (design.rejected > 0) & np.isinf(commodities.rejection_cost)
        if not stranded.any():
            return design
        order = order[np.argsort(~stranded[order], kind="stable")]
    return None


def insert_in_order(problem: Problem, order: Ints, opening_cost: Floats) -> Design:
    """Whatever does not fit is left in `rejected`, even where it must be served."""
    commodities = problem.commodities
    opening_cost = np.where(problem.usable, np.where(problem.status == OPEN, 0.0, opening_cost), np.inf)
    room, unserved = problem.arcs.capacity.copy(), commodities.demand.copy()
    paths, amount = insert_commodities(
        problem.graph, problem.arcs, commodities, order, problem.routing == "split", opening_cost, room, unserved
    )
    return Design(paths, amount, np.where(unserved > _SERVED * commodities.demand, unserved, 0.0))
