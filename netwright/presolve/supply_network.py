"""A problem with node supplies, as a directed network in which supply equals demand.

Some optimal flow has no directed cycle, so an undirected arc becomes two arcs that each bear its whole fixed cost.
An arc that is always open has no fixed cost here: the `constant` pays for it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netwright.core.arrays import NO_FLOATS, NO_INTS, Flags, Floats, Ints
from netwright.core.design import Design
from netwright.core.network import Graph
from netwright.core.paths import NO_COMMODITY, Paths, sum_by
from netwright.core.problem import Problem
from netwright.numerics.graph.decomposition import decompose_flow
from netwright.numerics.graph.one_way import one_way_graph

# Supply that falls short of demand by this share is enough: the difference is rounding in the data.
_ROUNDING = 1e-9
# As in admission, no tolerance passes this share of a unit or of the least demand. Whole amounts then get none at all.
_SHARE_OF_UNIT = 1e-3


@dataclass(frozen=True, eq=False)
class SupplyNetwork:
    problem: Problem
    graph: Graph  # every arc is one step; `reverse` pairs it with an opposite arc
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats
    demand: Floats  # of each node; negative at a source
    step: Ints  # the problem's step that each arc stands for, or -1
    constant: float  # what every design pays besides

    @classmethod
    def of(cls, problem: Problem) -> "SupplyNetwork":
        """Several sources and one sink are turned round, into one source and several sinks."""
        step = np.flatnonzero(problem.usable[problem.graph.arc])
        arc = problem.graph.arc[step]
        total = problem.total_demand
        tail = problem.graph.tail[step]
        head = problem.graph.head[step]
        demand = np.maximum(-problem.supply, -total)
        sources = np.flatnonzero(demand < 0)
        extra = NO_INTS
        surplus = -math.fsum(demand.tolist())
        shortage = _tolerance(problem, _ROUNDING * total, total)
        if len(sources) > 1 and (demand[sources] == -total).all():  # none can run out, so one node may feed them all
            extra = np.full(len(sources), len(demand))
            tail = np.append(tail, extra)
            head = np.append(head, sources)
            demand = np.append(np.maximum(demand, 0.0), -total)
        elif surplus > _tolerance(problem, 1e-14 * total, total):  # one more sink takes what is not sent
            extra = np.full(len(sources), len(demand))
            tail = np.append(tail, sources)
            head = np.append(head, extra)
            demand = np.append(demand, surplus)
        elif -shortage < surplus < 0:
            demand[demand.argmin()] += surplus
        if (demand > 0).sum() == 1 < (demand < 0).sum() and surplus > -shortage:
            tail, head = head, tail
            demand = -demand
        free = np.zeros(len(extra))
        return cls(
            problem,
            one_way_graph(len(demand), tail, head),
            np.append(problem.opening_cost[arc], free),
            np.append(problem.unit_cost(arc, 0), free),
            np.append(np.where(problem.arcs.capacity < total, problem.arcs.capacity, np.inf)[arc], free + np.inf),
            demand,
            np.append(step, np.full(len(extra), -1)),
            problem.forced_cost,
        )

    @property
    def node_count(self) -> int:
        return len(self.demand)

    @property
    def arc_count(self) -> int:
        return len(self.step)

    @cached_property
    def sinks(self) -> Ints:
        return np.flatnonzero(self.demand > 0)

    @cached_property
    def total_demand(self) -> float:
        return float(self.demand[self.sinks].sum())

    @cached_property
    def has_capacities(self) -> bool:
        return bool(np.isfinite(self.capacity).any())

    @cached_property
    def root(self) -> int | None:
        """The one source, if some optimal flow is sure to be a tree that hangs from it."""
        sources = np.flatnonzero(self.demand < 0)
        return int(sources[0]) if len(sources) == 1 and not self.has_capacities else None

    @cached_property
    def noise(self) -> float:
        """A flow this small is rounding error."""
        total = self.total_demand
        return _tolerance(self.problem, min(1e-12 * total, 1e-8 * self.problem.least_demand), total)

    @property
    def least_amount(self) -> float:
        """A net demand above this is surely no rounding error, so that some arc must bring it."""
        return min(1000 * self.noise, max(0.5, 2 * self.noise))

    def only(self, kept: Flags) -> "SupplyNetwork":
        """The network with these arcs alone, in their order."""
        if kept.all():
            return self
        return replace(
            self,
            graph=one_way_graph(self.node_count, self.graph.tail[kept], self.graph.head[kept]),
            fixed_cost=self.fixed_cost[kept],
            unit_cost=self.unit_cost[kept],
            capacity=self.capacity[kept],
            step=self.step[kept],
        )

    def cost(self, flow: Floats) -> float:
        # No `@` here: on long arrays it wakes the BLAS threads, which then spin on the other threads' cores.
        used = np.flatnonzero(flow > self.noise)
        return self.constant + float((self.fixed_cost[used] + self.unit_cost[used] * flow[used]).sum())

    def design(self, flow: Floats) -> Design:
        """The way back to the problem, from a flow on this network."""
        graph = self.problem.graph
        real = self.step >= 0
        step_flow = sum_by(self.step[real], flow[real], len(graph.arc))
        step_flow -= np.where(graph.reverse >= 0, np.minimum(step_flow, step_flow[graph.reverse]), 0.0)
        start, steps, amount = decompose_flow(graph, step_flow, self.problem.supply, self.noise)
        return Design(Paths(np.full(len(amount), NO_COMMODITY), start, steps), amount, NO_FLOATS)

    def among(self, arcs: Flags) -> Flags:
        """Which arcs stand for one of these arcs of the problem, or for none at all."""
        return (self.step < 0) | arcs[self.problem.graph.arc[self.step]]


def _tolerance(problem: Problem, wanted: float, total: float) -> float:
    """At least what sums of this `total` may be out by; but while whole numbers are exact, that is below a unit."""
    sum_error = min(1e-15 * total, 0.25) if total < 2**53 else 1e-15 * total
    return max(min(wanted, _SHARE_OF_UNIT * min(problem.least_demand, 1.0)), sum_error)
