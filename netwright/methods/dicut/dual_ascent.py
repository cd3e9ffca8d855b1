"""Dual ascent for one source (Wong, 1984; with unit costs, Balakrishnan, Magnanti and Wong, 1989).

Split the flow by sink. Sink k has a potential v_ki at each node, 0 at the source, and arc (i, j) pays
max(0, v_kj − v_ki − d_k c_ij) for it out of its fixed cost; what it has left is its slack. The sinks' own
potentials add up to a bound. Each sink raises its potential evenly on a set of nodes, which an arc's tail joins
when the arc has no slack left, until the source joins. Unit costs here are reduced by distances from the source.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# A set keeps its turn while no more than this many times as many arcs enter it as enter the next.
_TURN_SLACK = 1.25


class Ascent(NamedTuple):
    """Sink k's potential at node i is max(0, height[k] − joined[k, i])."""

    sinks: Ints
    demand: Floats
    slack: Floats
    height: Floats
    joined: Floats  # the sink's height when each node joined its set, or inf
    frontier: NDArray[np.int32]  # the members of each set that arcs may still enter
    frontier_size: Ints
    priority: Floats  # about how many arcs enter each set; inf once it has stopped


@kernel
def ascend(graph: Graph, unit_cost: Floats, root: int, ascent: Ascent, work: int) -> bool:
    """Raise the set that fewest arcs enter, again and again, for about `work` steps. Say whether all have stopped."""
    _, demand, slack, height, joined, frontier, frontier_size, priority = ascent
    tail, in_start, in_steps = graph.tail, graph.in_start, graph.in_steps
    keys, items, size = np.empty(len(demand) + 1), np.empty(len(demand) + 1, np.int64), 0
    cut, gap = np.empty(len(slack), np.int64), np.empty(len(slack))
    for sink in range(len(demand)):
        if priority[sink] < np.inf:
            size = heap_push(keys, items, size, priority[sink], sink)
    while size > 0 and work > 0:
        sink = items[0]
        size = heap_pop(keys, items, size)
        level, count, position, kept = height[sink], 0, 0, 0
        while position < frontier_size[sink] and joined[sink, root] == np.inf:
            node, is_entered = frontier[sink, position], False
            potential = level - joined[sink, node]
            work -= in_start[node + 1] - in_start[node] + 1
            for entry in range(in_start[node], in_start[node + 1]):
                arc = in_steps[entry]
                if joined[sink, tail[arc]] < np.inf:
                    continue
                short = max(demand[sink] * unit_cost[arc] - potential, 0.0)
                if short + slack[arc] <= 1e-13 * level:
                    joined[sink, tail[arc]], frontier[sink, frontier_size[sink]] = level, tail[arc]
                    frontier_size[sink] += 1
                else:
                    cut[count], gap[count], is_entered = arc, short, True
                    count += 1
            frontier[sink, kept] = node
            position, kept = position + 1, kept + is_entered
        frontier_size[sink] = kept
        rise, entering = np.inf, 0
        for entry in range(count):
            if joined[sink, tail[cut[entry]]] == np.inf:
                cut[entering], gap[entering] = cut[entry], gap[entry]
                rise = min(rise, gap[entry] + slack[cut[entry]])
                entering += 1
        if joined[sink, root] < np.inf or entering == 0:
            priority[sink] = np.inf
            continue
        priority[sink] = entering + priority[sink] % 1.0
        if size == 0 or entering <= _TURN_SLACK * keys[0]:
            height[sink] += rise
            for entry in range(entering):
                slack[cut[entry]] = max(slack[cut[entry]] - max(rise - gap[entry], 0.0), 0.0)
            priority[sink] += 1
        size = heap_push(keys, items, size, priority[sink], sink)
    return size == 0


@kernel
def mark_useful_arcs(
    graph: Graph, unit_cost: Floats, root: int, ascent: Ascent, sink: int, room: float, useful: Flags
) -> None:
    """Mark the arcs on those paths from the source to this sink whose reduced cost is within `room`."""
    nodes, arcs = len(graph.in_start) - 1, len(useful)
    keys, items = np.empty(arcs + 1), np.empty(arcs + 1, np.int64)
    level, joined, demand, slack = ascent.height[sink], ascent.joined[sink], ascent.demand[sink], ascent.slack
    distance, potential = np.full((2, nodes), np.inf), np.empty(nodes)
    for node in range(nodes):
        potential[node] = max(level - joined[node], 0.0)
    for forward in range(2):
        start = graph.out_start if forward else graph.in_start
        steps = graph.out_steps if forward else graph.in_steps
        far_end = graph.head if forward else graph.tail
        keys[0], items[0], size = 0.0, root if forward else ascent.sinks[sink], 1
        distance[forward, items[0]] = 0.0
        while size > 0:
            so_far, node = keys[0], items[0]
            size = heap_pop(keys, items, size)
            if so_far > distance[forward, node] or node == (ascent.sinks[sink] if forward else root):
                continue
            for position in range(start[node], start[node + 1]):
                arc = steps[position]
                neighbour = far_end[arc]
                climb = (potential[neighbour] - potential[node]) * (2 * forward - 1)
                reached = so_far + slack[arc] + max(demand * unit_cost[arc] - climb, 0.0)
                if reached + (distance[0, neighbour] if forward else 0.0) <= room:
                    useful[arc] |= forward == 1
                    if reached < distance[forward, neighbour]:
                        distance[forward, neighbour] = reached
                        size = heap_push(keys, items, size, reached, neighbour)


@kernel
def write_ascent_dicuts(graph: Graph, ascent: Ascent, sinks: Ints, rows: RowWriter) -> None:
    """The simple dicut of every set that these of the ascent's sinks raised."""
    members = np.empty(len(graph.in_start), np.int64)
    for sink in sinks:
        joined, level = ascent.joined[sink], 0.0
        while level < ascent.height[sink] and has_room(rows, len(graph.arc)):
            count, next_level = 0, np.inf
            for node in range(len(joined)):
                members[count] = node
                count += joined[node] <= level
                if level < joined[node] < next_level:
                    next_level = joined[node]
            for node in members[:count]:
                for arc in graph.in_steps[graph.in_start[node] : graph.in_start[node + 1]]:
                    if joined[graph.tail[arc]] > level:
                        add_entry(rows, arc, 1.0)
            end_row(rows, 1.0)
            level = next_level
