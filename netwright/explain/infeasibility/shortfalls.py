"""How much of the demand that must be served cannot be, under some of a problem's rules."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, OPEN, Floats, Ints
from netwright.core.design import Design, Openings
from netwright.core.openings import largest_purchase
from netwright.core.paths import Paths
from netwright.core.planning import OpenLimit
from netwright.core.problem import Problem
from netwright.methods.compact.fixed_design import judge
from netwright.methods.compact.flows import Flows
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.interface import Limit, MipSettings, Status

# A shortfall under this share of the least demand is an engine's noise, and so is a dual value under this.
_NOISE = 1e-5


class Shortfall(NamedTuple):
    """`amount` is a lower bound, and inf if not even serving nobody keeps the rules."""

    amount: float
    short: Ints  # the commodities, or the sinks by rank, that one best attempt leaves short
    in_the_way: dict[str, list[int]]  # the arcs, sites and sources of which more capacity would help


def _model(problem: Problem) -> tuple[Flows, Floats]:
    """The flows, and costs that count only what is unserved and may not be."""
    pooled = problem.routing == "split" and not problem.has_transit_limits
    flows = Flows(problem, strong=bool(problem.limits), pooled=pooled, elastic=True)
    cost = np.zeros(flows.model.column_count)
    cost[flows.rejected] = -problem.supply[problem.supply < 0] if problem.has_supplies else _required(problem)
    return flows, cost


def _required(problem: Problem) -> Floats:
    return problem.commodities.demand * np.isinf(problem.commodities.rejection_cost)


def _short(flows: Flows, cost: Floats, values: Floats) -> Ints:
    unserved = (cost * values)[flows.rejected]
    return np.flatnonzero(unserved > _NOISE * min(cost[cost > 0].min(initial=1.0), 1.0))


def with_everything_open(problem: Problem, limit: Limit) -> Shortfall | None:
    """For split routing, with every arc and site either open or closed and no minimums. None if time runs out."""
    flows, cost = _model(problem)
    counts = largest_purchase(problem.modules, problem.most_flow).astype(np.int64)
    opened = Openings(problem.status != CLOSED, problem.sites.status == OPEN, counts)
    point = flows.model.encode(Design(Paths.of([]), np.empty(0), np.empty(0), opened))
    formulation = flows.formulation()
    unit = min(problem.least_demand, 1.0)
    verdict = judge(replace(formulation, mip=replace(formulation.mip, cost=cost)), point, unit, limit)
    if verdict is None or verdict.values is None or verdict.cost is None:
        return None
    in_the_way = {
        kind: sorted({int(each) for rows, owner in blocks for each in owner[abs(verdict.duals[rows]) > _NOISE]})
        for kind, blocks in formulation.capacity_rows.items()
    }
    return Shortfall(verdict.cost * (verdict.cost > _NOISE * unit), _short(flows, cost, verdict.values), in_the_way)


def least_unserved(problem: Problem, limit: Limit) -> Shortfall | None:
    """None if time runs out before it is known whether there is any shortfall."""
    flows, cost = _model(problem)
    unit = problem.least_demand
    result = solve_mip("highs", replace(flows.model.build(), cost=cost / unit), limit, MipSettings())
    short = np.empty(0, np.int64) if result.values is None else _short(flows, cost, result.values)
    if result.bound > _NOISE:
        return Shortfall(result.bound * unit, short, {})
    return Shortfall(0.0, short, {}) if result.status is Status.OPTIMAL else None


def least_needed(problem: Problem, members: OpenLimit, by_cost: bool, limit: Limit) -> float | None:
    """How many of these sites and arcs must be open to serve everything, or what they must cost."""
    flows, unserved = _model(problem)
    mip, columns = flows.model.build(), flows.model.switches(members)
    cost = np.zeros(len(mip.cost))
    cost[columns] = mip.cost[columns] if by_cost else 1.0
    result = solve_mip("highs", replace(mip, cost=cost, upper=mip.upper * (unserved == 0)), limit, MipSettings())
    if result.status is not Status.OPTIMAL or result.values is None:
        return None
    return float(cost @ np.round(result.values))
