"""Cutsets across which one commodity violates a residual capacity inequality, by minimum cuts.

For a demand d and a divisor, let F be the rounding function. Every cutset between the commodity's ends must have
Σ min(x_a, F(min(u_a, d)) y_a) ≥ F(d). Each term depends on one arc alone, so a maximum flow finds the worst cutset.
This gives more than the strong rows only where some arc is too small for the whole demand.
"""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.network import Commodities, Graph
from netwright.core.paths import Paths
from netwright.cuts.cutset_search import Cutsets
from netwright.cuts.rounding import rounded
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.graph.max_flow import drain, fill, mark_side, new_max_flow
from netwright.numerics.jit.decorators import kernel

_LEAST_VIOLATION = 0.02


@kernel
def thin_cutsets(
    graph: Graph, commodities: Commodities, capacity: Floats, design: Floats, support: Paths, share: Floats, most: int
) -> Cutsets:
    """`support` keeps each commodity's paths together. Up to `most` of its arcs' capacities serve as divisors."""
    node_count, room = len(graph.out_start) - 1, len(support.steps)
    start, nodes, sides, count = np.zeros(1, np.int64), np.empty(0, np.int64), np.empty(0, np.int64), 0
    steps, carried, tried = np.empty(room, np.int64), np.zeros(len(graph.arc)), np.empty(most)
    state, path = new_max_flow(np.zeros(len(graph.arc)), node_count), 0
    while path < len(share):
        commodity, used = support.commodity[path], 0
        while path < len(share) and support.commodity[path] == commodity:
            for step in support.steps[support.start[path] : support.start[path + 1]]:
                if carried[step] == 0:
                    steps[used], used = step, used + 1
                carried[step] += share[path]
            path += 1
        origin, destination = commodities.origin[commodity], commodities.destination[commodity]
        demand, own, divisors = commodities.demand[commodity], steps[:used], 0
        state.is_sink[destination] = True
        for step in own:
            divisor = capacity[graph.arc[step]] / demand
            rest = 1 - divisor * (np.ceil(1 / divisor) - 1)
            is_new = divisor < 1 and 0.005 * divisor < rest < 0.995 * divisor and divisors < most
            for earlier in tried[:divisors]:
                is_new &= earlier != divisor
            if not is_new:
                continue
            tried[divisors], divisors = divisor, divisors + 1
            for other in own:
                weight = rounded(min(capacity[graph.arc[other]] / demand, 1.0), divisor, rest)
                state.capacity[other] = min(carried[other], weight * design[graph.arc[other]])
            drain(state)
            if fill(graph, state, origin, rounded(1.0, divisor, rest)) <= _LEAST_VIOLATION * rest:
                continue
            for outward in (True, False):
                mark_side(graph, state, origin, outward)
                start, sides = with_room(start, count + 2), with_room(sides, count + 1)
                nodes, end = with_room(nodes, start[count] + node_count), start[count]
                for node in range(node_count):
                    nodes[end] = node
                    end += state.inside[node]
                start[count + 1], sides[count] = end, outward
                count += 1
        state.is_sink[destination] = False
        for step in own:
            state.capacity[step] = carried[step] = 0.0
    is_outward = np.empty(count, np.bool_)
    for cutset in range(count):
        is_outward[cutset] = sides[cutset] > 0
    return Cutsets(start[: count + 1], nodes[: start[count]], is_outward)
