"""The send-and-split recursion of Erickson, Monma and Veinott (1987), for networks with no capacities.

`table[S, v]` is the least cost of serving the terminals in the set S when node v makes up their net demand. Either
S splits in two at v, or its net demand is sent along an arc.
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import kernel


@kernel
def send(graph: Graph, fixed_cost: Floats, unit_cost: Floats, amount: float, cost: Floats, via: Ints) -> None:
    """Lower each node's `cost` to that of sending `amount` from it to another node, or taking it if negative."""
    start = graph.in_start if amount > 0 else graph.out_start
    steps = graph.in_steps if amount > 0 else graph.out_steps
    far_end = graph.tail if amount > 0 else graph.head
    keys, items = np.empty(len(steps) + len(cost)), np.empty(len(steps) + len(cost), np.int64)
    size = 0
    for node in range(len(cost)):
        via[node] = -1
        if cost[node] < np.inf:
            size = heap_push(keys, items, size, cost[node], node)
    while size > 0:
        so_far, node = keys[0], items[0]
        size = heap_pop(keys, items, size)
        if so_far > cost[node]:
            continue
        for position in range(start[node], start[node + 1]):
            arc = steps[position]
            reached = so_far + fixed_cost[arc] + abs(amount) * unit_cost[arc]
            if reached < cost[far_end[arc]]:
                cost[far_end[arc]], via[far_end[arc]] = reached, arc
                size = heap_push(keys, items, size, reached, far_end[arc])


@kernel
def fill_subsets(
    graph: Graph, fixed_cost: Floats, unit_cost: Floats, net_demand: Floats, table: Floats, first: int, work: int
) -> int:
    """Fill rows from `first` until about `work` is done, and return the next. Rows start at inf, or 0 at a terminal."""
    nodes = table.shape[1]
    cost, via = np.empty(nodes), np.empty(nodes, np.int64)
    for subset in range(first, len(table)):
        if work < 0:
            return subset
        work -= 20 * len(fixed_cost)
        for node in range(nodes):
            cost[node] = table[subset, node]
        rest = subset & (subset - 1)
        part = rest
        while part > 0:
            other = subset ^ part
            for node in range(nodes):
                joined = table[part, node] + table[other, node]
                cost[node] = joined if joined < cost[node] else cost[node]
            part, work = (part - 1) & rest, work - nodes
        if net_demand[subset] != 0:
            send(graph, fixed_cost, unit_cost, net_demand[subset], cost, via)
        least = np.inf
        for node in range(nodes):
            least = min(least, cost[node])
        for node in range(nodes):
            table[subset, node] = cost[node] if net_demand[subset] != 0 else least
    return len(table)
