"""Single paths that do not fit: the least demand to leave out, and the least capacity to add. Both are MIPs."""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import CLOSED, Floats, Ints
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.explain.infeasibility.bottleneck import overflow
from netwright.model.options import LpEngine
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.builder import MipBuilder
from netwright.numerics.lp.interface import Limit, MipSettings, Status

# Past this many commodity-step pairs, the MIP is unlikely to help in the time that an explanation deserves.
_MOST_COLUMNS = 60_000
_MOST_NODES = 2000


@dataclass(frozen=True)
class Packing:
    """The best packing found. `least` says that none is better, and `bound` how much better one could be."""

    left_out: Ints
    added: Floats
    bound: float
    least: bool


def pack(problem: Problem, engine: LpEngine, limit: Limit, *, may_add: bool) -> Packing | None:
    """Either adds the least capacity to serve everything, or leaves out the least demand."""
    graph, commodities, count = problem.graph, problem.commodities, problem.commodity_count
    steps = np.flatnonzero((problem.status != CLOSED)[graph.arc])
    if count * len(steps) > _MOST_COLUMNS:
        return None
    unit = commodities.demand.mean()
    demand, arc = commodities.demand / unit, graph.arc[steps]
    capacity = problem.finite_capacity / unit

    model = MipBuilder()
    uses = model.add_columns(count * len(steps), integer=True).reshape(count, len(steps))
    left_out = model.add_columns(count, demand, upper=0 if may_add else 1, integer=True)
    added = model.add_columns(problem.arc_count, 1.0, upper=np.inf if may_add else 0)
    balance, every = np.zeros((count, problem.node_count)), np.arange(count)
    balance[every, commodities.origin], balance[every, commodities.destination] = 1, -1
    nodes = model.add_rows(balance.size, balance.ravel(), balance.ravel()).reshape(balance.shape)
    model.add_entries(nodes[:, graph.tail[steps]], uses, 1)
    model.add_entries(nodes[:, graph.head[steps]], uses, -1)
    model.add_entries(nodes[every, commodities.origin], left_out, 1)
    model.add_entries(nodes[every, commodities.destination], left_out, -1)
    capacities = model.add_rows(problem.arc_count, upper=capacity)
    model.add_entries(capacities[arc], uses, demand[:, None])
    model.add_entries(capacities, added, -1)
    timed = np.flatnonzero(np.isfinite(commodities.max_transit_time))
    deadlines = model.add_rows(len(timed), upper=commodities.max_transit_time[timed])
    model.add_entries(deadlines[:, None], uses[timed], problem.arcs.transit_time[arc])

    result = solve_mip(engine, model.build(), limit, MipSettings(node_limit=_MOST_NODES))
    if result.values is None:
        return None
    load = sum_by(arc, commodities.demand @ np.round(result.values[uses]), problem.arc_count)
    left = np.flatnonzero(result.values[left_out] > 0.5)
    return Packing(left, overflow(problem, load), max(result.bound, 0.0) * unit, result.status is Status.OPTIMAL)
