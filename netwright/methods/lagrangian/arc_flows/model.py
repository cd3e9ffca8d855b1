"""The arc model, with the shares x[s, k] of each commodity on each step, and the rejected shares z[k].

    minimise    Σ_a f_a y_a + Σ_s Σ_k d_k c_ak x_sk + Σ_k d_k r_k z_k
    subject to  flow conservation for each commodity k, less z_k
                Σ_{s of a} Σ_k d_k x_sk ≤ u_a y_a,        Σ_{s of a} x_sk ≤ y_a

The rows hold for flows without cycles, and some optimum has none.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from netwright.core.arrays import CLOSED, Fixings, Floats
from netwright.core.problem import Problem
from netwright.numerics.lp.cut_lp import LpModel
from netwright.numerics.lp.rows import Rows


@dataclass(frozen=True, eq=False)
class ArcModel(LpModel):
    """The columns are the y, the x step by step, and the z."""

    crowding: ClassVar[float] = 0.5

    problem: Problem

    @property
    def is_widely_spread(self) -> bool:
        return self.problem.is_widely_spread

    def later_upper(self, fixings: Fixings) -> Floats:
        """The bounds of the x and z in a node. The simplex method passes over the flows of a closed arc."""
        problem = self.problem
        is_left = np.append(fixings[problem.graph.arc] != CLOSED, True)
        return self.upper[problem.arc_count :] * np.repeat(is_left, problem.commodity_count)


def arc_model(problem: Problem, cost_unit: float) -> ArcModel:
    graph = problem.graph
    commodities = problem.commodities
    arcs = problem.arc_count
    count = problem.commodity_count
    origin, destination, demand = commodities[:3]
    every = np.arange(count)
    step, k = np.divmod(np.arange(len(graph.arc) * count), count)
    tail = graph.tail[step]
    head = graph.head[step]
    arc = graph.arc[step]
    capacity = problem.finite_capacity
    may_flow = problem.usable[arc] & (head != origin[k]) & (tail != destination[k]) & (tail != head)
    may_reject = np.isfinite(commodities.rejection_cost)
    upper = np.concatenate([np.ones(arcs), np.minimum(capacity[arc] / demand[k], 1.0) * may_flow, may_reject])
    unit_cost = np.append(problem.unit_cost(arc, k), np.where(may_reject, commodities.rejection_cost, 0.0))
    cost = np.append(problem.arcs.fixed_cost, unit_cost * demand[np.append(k, every)]) / cost_unit

    x = arcs + np.flatnonzero(may_flow)
    z = arcs + len(step) + every
    tail, head, arc, k = (part[may_flow] for part in (tail, head, arc, k))
    sent = origin * count + every
    implied = destination * count + every
    supply = np.bincount(sent, minlength=problem.node_count * count)
    balance = Rows.of(supply, (tail * count + k, x, 1.0), (head * count + k, x, -1.0), (sent, z, 1.0))
    balance = balance.take(np.delete(np.arange(len(supply)), implied))
    each = np.arange(arcs)
    fits = Rows.of(np.zeros(arcs), (each, each, 1.0), (arc, x, -demand[k] / capacity[arc]))
    is_small = demand[k] < capacity[arc]
    pairs, row = np.unique((arc * count + k)[is_small], return_inverse=True)
    strong = Rows.of(np.zeros(len(pairs)), (np.arange(len(pairs)), pairs // count, 1.0), (row, x[is_small], -1.0))
    return ArcModel(cost_unit, 0.0, cost, upper, balance, fits, strong, problem)
