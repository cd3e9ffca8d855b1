"""The two linear relaxations. In both, column a is y_a: whether arc a carries flow.

The rows hold for every optimal flow at a vertex, which is all that the search needs: such a flow never runs both
ways along an edge, and with one source and no capacities it enters each node once.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import runs
from netwright.methods.dicut.reductions import flow_limits
from netwright.numerics.lp.cut_lp import LpModel
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.presolve.supply_network import SupplyNetwork

# Lowering a cost keeps a bound valid, and an engine cannot work with a wider range than this.
_MOST_COST = 1e10
_MOST_FEEDER_ENTRIES = 300_000  # in the rows that tie an arc to its neighbours


@dataclass(frozen=True, eq=False)
class Model(LpModel):
    network: SupplyNetwork

    @property
    def is_widely_spread(self) -> bool:
        return self.network.problem.is_widely_spread


@dataclass(frozen=True, eq=False)
class FlowModel(Model):
    """After the y come the flows x, in units of `flow_unit`, which are conserved; x_a ≤ limit_a y_a."""

    crowding: ClassVar[float] = 0.7  # its cuts are the longer ones

    flow_unit: float
    limit: Floats


@dataclass(frozen=True, eq=False)
class TreeModel(Model):
    """For one source. After the y comes, for each sink, what its demand pays above its cheapest path's cost.

    There are no flows: dicuts connect the sinks, and cuts from each sink's own flow problem price its path.
    """

    detour: Floats  # each arc's unit cost, less the distance from the source that it gains


def flow_model(network: SupplyNetwork, cost_unit: float) -> FlowModel:
    graph, demand, arcs = network.graph, network.demand, network.arc_count
    arc, limit = graph.arc, flow_limits(network)
    unit = 2.0 ** round(np.log2(network.total_demand / len(network.sinks)))
    cost = np.minimum(np.append(network.fixed_cost, unit * network.unit_cost) / cost_unit, _MOST_COST)
    balance = Rows.of(demand / unit, (graph.head, arcs + arc, 1.0), (graph.tail, arcs + arc, -1.0))
    linking = Rows.of(np.zeros(arcs), (arc, arc, np.maximum(limit / unit, 1e-6)), (arc, arcs + arc, -1.0))
    paired = np.flatnonzero(graph.reverse > arc)
    pair = np.arange(len(paired))
    one_way = Rows.of(np.full(len(pair), -1.0), (pair, paired, -1.0), (pair, graph.reverse[paired], -1.0))
    fed = _neighbour_rows(network, demand[graph.tail] >= 0, graph.tail, graph.in_start, graph.in_steps)
    drained = _neighbour_rows(network, demand[graph.head] <= 0, graph.head, graph.out_start, graph.out_steps)
    entered = Rows.of(np.ones(len(demand)), (graph.head, arc, 1.0)).take(np.flatnonzero(demand > network.least_amount))
    left = Rows.of(np.ones(len(demand)), (graph.tail, arc, 1.0)).take(np.flatnonzero(demand < -network.least_amount))
    rows = linking.join(entered, left)
    upper, lazy = np.append(np.ones(arcs), limit / unit), one_way.join(fed, drained)
    return FlowModel(cost_unit, network.constant, cost, upper, balance, rows, lazy, network, unit, limit)


def tree_model(
    network: SupplyNetwork, cost_unit: float, constant: float, detour: Floats, most_paid: float
) -> TreeModel:
    """No better design pays more than `most_paid` for detours. If that is 0, only the y are needed."""
    graph, demand, sinks = network.graph, network.demand, network.sinks
    priced = len(sinks) if most_paid > 0 else 0
    cost = np.append(np.minimum(network.fixed_cost / cost_unit, _MOST_COST), np.ones(priced))
    paid = np.minimum(most_paid, demand[sinks[:priced]] * detour.sum())
    upper = np.append(np.ones(network.arc_count), paid / cost_unit)
    entered = Rows.of(np.ones(len(demand)), (graph.head, graph.arc, 1.0))
    at_most_once = Rows.of(np.full(len(demand), -1.0), (graph.head, graph.arc, -1.0))
    passed_on = Rows.of(np.zeros(len(demand)), (graph.tail, graph.arc, 1.0), (graph.head, graph.arc, -1.0))
    junctions = np.flatnonzero((demand == 0) & (np.diff(graph.in_start) > 0))
    fed = _neighbour_rows(network, graph.tail != network.root, graph.tail, graph.in_start, graph.in_steps)
    lazy = at_most_once.take(junctions).join(passed_on.take(junctions), fed)
    return TreeModel(cost_unit, constant, cost, upper, entered.take(sinks), NO_ROWS, lazy, network, detour)


def _neighbour_rows(network: SupplyNetwork, applies: Flags, end: Ints, start: Ints, steps: Ints) -> Rows:
    """y_a ≤ Σ y over the `steps` at this `end` of arc a, its opposite aside. Nodes of high degree may be left out."""
    degree = np.diff(start)[end]
    ranked = np.flatnonzero(applies)[np.argsort(degree[applies], kind="stable")]
    arcs = ranked[np.cumsum(degree[ranked]) <= _MOST_FEEDER_ENTRIES]
    row, neighbour = np.repeat(np.arange(len(arcs)), degree[arcs]), steps[runs(start[end[arcs]], degree[arcs])]
    other = neighbour != network.graph.reverse[arcs][row]
    return Rows.of(np.zeros(len(arcs)), (row[other], neighbour[other], 1.0), (np.arange(len(arcs)), arcs, -1.0))
