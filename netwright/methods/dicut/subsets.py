"""Solve a network with few terminals outright, by a recursion over their subsets."""

import math

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.heuristics.supply_flow import cheapest_flow, offer_flow
from netwright.methods.dicut.send_and_split import fill_subsets, send
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context

_MOST_ENTRIES = 40_000_000  # of the table
_SLICE = 100_000_000  # additions between looks at the clock


def subset_work(network: SupplyNetwork) -> float:
    """About how many additions the recursion takes; inf if it does not apply, or its table would not fit."""
    members = int(np.count_nonzero(network.demand)) - 1
    if network.has_capacities or members > 30 or 2**members * network.node_count > _MOST_ENTRIES:
        return math.inf
    return 3**members / 2 * network.node_count + 2**members * 20 * (network.arc_count + 10 * network.node_count)


def solve_by_subsets(context: Context, network: SupplyNetwork) -> None:
    last, *terminals = np.flatnonzero(network.demand).tolist()
    net_demand = np.zeros(1)
    for terminal in terminals:
        net_demand = np.append(net_demand, net_demand + network.demand[terminal])
    net_demand[np.abs(net_demand) <= network.noise] = 0.0
    table, row = np.full((len(net_demand), network.node_count), np.inf), 1
    table[1 << np.arange(len(terminals)), terminals] = 0.0
    while row < len(table):
        if context.should_stop():
            return
        row = fill_subsets(network.graph, network.fixed_cost, network.unit_cost, net_demand, table, row, _SLICE)
    context.statistics["subsets"] = len(table)
    least = network.constant + float(table[-1, last])
    if least < context.objective:
        used = _arcs_used(network, table, net_demand, terminals, last)
        offer_flow(context, network, cheapest_flow(context, network, network.unit_cost, used))
    context.raise_bound(least)


def _arcs_used(network: SupplyNetwork, table: Floats, net_demand: Floats, terminals: list[int], last: int) -> Flags:
    """Retrace the recursion from the whole set."""
    graph, used = network.graph, np.zeros(network.arc_count, dtype=np.bool_)
    via, pending = np.empty(network.node_count, dtype=np.int64), [(len(table) - 1, last)]
    while pending:
        subset, node = pending.pop()
        cost, part_at = np.full(network.node_count, np.inf), np.zeros(network.node_count, dtype=np.int64)
        # Each split once: the part that lacks the subset's first terminal.
        parts = np.flatnonzero(np.arange(subset) & ~(subset & (subset - 1)) == 0)[1:]
        if not len(parts):
            cost[terminals[subset.bit_length() - 1]] = 0.0
        for some in np.array_split(parts, len(parts) // 4096 + 1) if len(parts) else ():
            joined = table[some] + table[subset ^ some]
            part_at = np.where(joined.min(axis=0) < cost, some[joined.argmin(axis=0)], part_at)
            cost = np.minimum(cost, joined.min(axis=0))
        if net_demand[subset] == 0:
            node = int(cost.argmin())
        else:
            send(graph, network.fixed_cost, network.unit_cost, float(net_demand[subset]), cost, via)
            while (arc := via[node]) >= 0:
                used[arc], node = True, int(graph.tail[arc] + graph.head[arc] - node)
        if len(parts):
            pending += [(int(part_at[node]), node), (subset ^ int(part_at[node]), node)]
    return used
