"""Inequalities on the arcs between the parts of a partition of the nodes.

- Connectivity: p parts that the demands tie into c groups need p − c open arcs between them.
- Metric: a demand takes capacity on as many of those arcs as it must make hops between parts; the sum is rounded.

Partitions come from contracting the arcs with the most modules first, with noise.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Commodities, Graph
from netwright.core.sizes import Sizes
from netwright.engine.cuts.rounded_sums import write_rounded_sum
from netwright.numerics.graph.union_find import find_leader
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# Metric inequalities are tried on at most this many parts, and connectivity on at most that many.
_MOST_METRIC_PARTS = 16
_MOST_PARTS = 100


@bare_kernel
def _join(leader: Ints, one: int, other: int) -> int:
    """1 if they were apart."""
    one, other = find_leader(leader, one), find_leader(leader, other)
    leader[one] = other
    return int(one != other)


@bare_kernel
def _write_connectivity(
    writer: RowWriter,
    graph: Graph,
    demands: Commodities,
    sizes: Sizes,
    columns: Floats,
    part: Ints,
    between: Ints,
    least: float,
    group: Ints,
) -> None:
    for each in range(len(group)):
        group[each] = each
    given, needed = 0.0, 0
    for arc in between:
        if sizes.indicator[arc] < 0:
            _join(group, part[graph.tail[arc]], part[graph.head[arc]])
        else:
            given += columns[sizes.indicator[arc]]
    if len(group) - 1 - given < least:
        return
    for commodity in range(len(demands.demand)):
        needed += _join(group, part[demands.origin[commodity]], part[demands.destination[commodity]])
    if needed > 0 and needed - given >= least and has_room(writer, len(between)):
        for arc in between:
            if sizes.indicator[arc] >= 0:
                add_entry(writer, sizes.indicator[arc], 1.0)
        end_row(writer, float(needed))


@bare_kernel
def _hop_demand(graph: Graph, demands: Commodities, part: Ints, parts: int, between: Ints, hops: Floats) -> float:
    """Σ demand · hops. No simple path has as many hops as there are parts, so that stands for no path at all."""
    for one in range(parts):
        for other in range(parts):
            hops[one, other] = 0 if one == other else parts
    for arc in between:
        hops[part[graph.tail[arc]], part[graph.head[arc]]] = 1
        if graph.reverse[arc] >= 0:
            hops[part[graph.head[arc]], part[graph.tail[arc]]] = 1
    for middle in range(parts):
        for one in range(parts):
            for other in range(parts):
                hops[one, other] = min(hops[one, other], hops[one, middle] + hops[middle, other])
    total = 0.0
    for commodity in range(len(demands.demand)):
        total += demands.demand[commodity] * hops[part[demands.origin[commodity]], part[demands.destination[commodity]]]
    return total


@kernel
def separate_partitions(
    writer: RowWriter,
    graph: Graph,
    duplex: Flags,
    demands: Commodities,
    sizes: Sizes,
    columns: Floats,
    counts: Floats,
    divisors: Floats,
    orders: Ints,
    least: float,
) -> None:
    """Contract the arcs in the order of each row of `orders`. `demands` are those that must be served."""
    nodes, arcs = len(graph.out_start) - 1, len(duplex)
    leader, part, group = np.zeros(nodes, np.int64), np.zeros(nodes, np.int64), np.zeros(nodes, np.int64)
    between, weight, hops = np.zeros(arcs, np.int64), np.zeros(arcs), np.zeros((_MOST_METRIC_PARTS, _MOST_METRIC_PARTS))
    for arc in range(arcs):
        weight[arc] = 1.0 + duplex[arc]
    for order in range(len(orders)):
        for node in range(nodes):
            leader[node] = node
        parts = nodes
        for position in range(0 if order else -1, orders.shape[1]):
            if position >= 0:
                if not _join(leader, graph.tail[orders[order, position]], graph.head[orders[order, position]]):
                    continue
                parts -= 1
            if not 1 < parts <= _MOST_PARTS:
                continue
            numbered, found = 0, 0
            for node in range(nodes):
                if leader[node] == node:
                    part[node], numbered = numbered, numbered + 1
            for node in range(nodes):
                part[node] = part[find_leader(leader, node)]
            for arc in range(arcs):
                if sizes.room[arc] > 0 and part[graph.tail[arc]] != part[graph.head[arc]]:
                    between[found], found = arc, found + 1
            _write_connectivity(writer, graph, demands, sizes, columns, part, between[:found], least, group[:parts])
            if parts <= _MOST_METRIC_PARTS:
                demand = _hop_demand(graph, demands, part, parts, between[:found], hops)
                for divisor in divisors:
                    write_rounded_sum(writer, sizes, counts, between[:found], weight, demand, divisor, least)
