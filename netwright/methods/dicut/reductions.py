"""Tests that remove arcs, and limits on the others. Each keeps some optimal flow that has no directed cycle.

Each arc that stays remembers its step, so `SupplyNetwork.design` is the way back from any of these networks.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.numerics.graph.one_way import mirrored
from netwright.numerics.graph.reach import limit_by_reach
from netwright.presolve.supply_network import SupplyNetwork

_REACH_WORK = 20_000_000  # arcs scanned for the limits on flows; the arcs whose turn does not come keep theirs
_DEGREE_ROUNDS = 30  # each takes one arc off every dead end; what is left of a longer one does no harm


def flow_limits(network: SupplyNetwork) -> Floats:
    """The most that each arc carries: its capacity, the demand beyond it, or the supply behind it."""
    graph, demand = network.graph, network.demand
    limit = np.minimum(network.capacity, network.total_demand)
    limit_by_reach(graph, demand, limit, _REACH_WORK)
    limit_by_reach(mirrored(graph), -demand, limit, _REACH_WORK)
    return limit


def without_idle_capacities(network: SupplyNetwork) -> SupplyNetwork:
    """Drop the capacities if none could be exceeded, since much that is known holds only without them."""
    if not network.has_capacities:
        return network
    unlimited = replace(network, capacity=np.full(network.arc_count, np.inf))
    return unlimited if (flow_limits(unlimited) <= network.capacity).all() else network


def reduced(network: SupplyNetwork, cutoff: float, kept: Flags | None = None) -> SupplyNetwork:
    """The `kept` arcs, less those too dear by themselves, those that a parallel arc beats, and dead ends."""
    affordable = network.constant + network.fixed_cost <= cutoff
    kept = affordable & ~dominated(network) if kept is None else affordable & kept
    return network.only(without_dead_ends(network, kept))


def without_dead_ends(network: SupplyNetwork, kept: Flags) -> Flags:
    """An arc needs a source or another arc before it, and a sink or another arc after it; its opposite will not do."""
    graph, demand, nodes = network.graph, network.demand, network.node_count
    if network.root is not None:
        kept = kept & (graph.head != network.root)
    for _ in range(_DEGREE_ROUNDS):
        opposite = kept[graph.reverse] & (graph.reverse >= 0)
        fed = (demand < 0)[graph.tail] | (np.bincount(graph.head[kept], minlength=nodes)[graph.tail] > opposite)
        drained = (demand > 0)[graph.head] | (np.bincount(graph.tail[kept], minlength=nodes)[graph.head] > opposite)
        if (fed & drained)[kept].all():
            break
        kept = kept & fed & drained
    return kept


def dominated(network: SupplyNetwork) -> Flags:
    """The arcs beside one with no capacity that is no dearer to open or to use."""
    ends = network.graph.tail * network.node_count + network.graph.head
    order = np.lexsort((network.unit_cost, network.fixed_cost, ends))
    first = order[np.searchsorted(ends[order], ends)]
    beaten = (network.unit_cost[first] <= network.unit_cost) & np.isinf(network.capacity[first])
    return beaten & (first != np.arange(network.arc_count))
