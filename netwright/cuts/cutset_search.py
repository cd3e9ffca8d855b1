"""Cutsets with little spare capacity at a design, and the lifted inequalities that it violates on them."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Commodities, Graph
from netwright.cuts.lifting import VARIANTS, falling_order, lifted_inequality
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room
from netwright.numerics.lp.sparse import group_by

# A design may overfill an arc by the tolerance of its check, and must not be cut off for that.
DEMAND_SHARE = 1 - 2e-6


class Cutsets(NamedTuple):
    """Cutset `c` is the steps that leave the nodes `nodes[start[c]:start[c + 1]]` if `outward[c]`, or enter them."""

    start: Ints
    nodes: Ints
    outward: Flags


class Covering(NamedTuple):
    """The demand that must cross cutsets, and the capacity that may carry it."""

    required: Floats  # of each commodity; 0 if it may be rejected
    capacity: Floats  # 0 if the arc is closed
    forced: Flags  # the arcs that are always open


@kernel
def grow_cutsets(
    graph: Graph, commodities: Commodities, required: Floats, installed: Floats, seeds: Ints, sizes: int
) -> Cutsets:
    """From each seed (twice a node, plus 1 for outward), add the neighbour that leaves the least spare capacity.

    Every set on the way is kept, up to `sizes` nodes (Shibasaki's algorithm 5, which stops at a local optimum).
    """
    node_count = len(graph.out_start) - 1
    step_count = len(graph.arc)
    # Steps and commodities are both links from one node to another; spare capacity is the weight that crosses.
    links = step_count + len(required)
    ends = np.empty(2 * links, np.int64)
    weight = np.empty(links)
    balance = np.zeros(2 * node_count)
    for link in range(links):
        if link < step_count:
            tail = graph.tail[link]
            head = graph.head[link]
            weight[link] = installed[graph.arc[link]]
        else:
            commodity = link - step_count
            tail = commodities.origin[commodity]
            head = commodities.destination[commodity]
            weight[link] = -required[commodity]
        ends[2 * link] = tail
        ends[2 * link + 1] = head
        balance[2 * tail + 1] += weight[link]
        balance[2 * head] += weight[link]
    first_end, node_ends = group_by(ends, node_count)
    start = np.zeros(len(seeds) * sizes + 1, np.int64)
    outward = np.empty(len(seeds) * sizes, np.bool_)
    nodes = np.empty(len(seeds) * sizes * (sizes + 1) // 2, np.int64)
    count = 0
    shared = np.zeros(node_count)
    state = np.zeros(node_count, np.int64)  # 1 beside the set, 2 in it
    for seed in seeds:
        node = seed // 2
        for size in range(sizes):
            for position in range(size):
                nodes[start[count] + position] = nodes[start[count - 1] + position]
            nodes[start[count] + size] = node
            start[count + 1] = start[count] + size + 1
            outward[count] = seed % 2 == 1
            count += 1
            if size + 1 == sizes:
                break
            state[node] = 2
            for position in range(first_end[node], first_end[node + 1]):
                end = node_ends[position]
                shared[ends[end ^ 1]] += weight[end // 2]
                if weight[end // 2] > 0:
                    state[ends[end ^ 1]] = max(state[ends[end ^ 1]], 1)
            node = -1
            least = np.inf
            for other in range(node_count):
                if state[other] == 1 and balance[2 * other + seed % 2] - shared[other] < least:
                    node = other
                    least = balance[2 * other + seed % 2] - shared[other]
            if node < 0:
                break
        if sizes > 1:
            for other in range(node_count):
                shared[other] = 0.0
                state[other] = 0
    return Cutsets(start[: count + 1], nodes[: start[count]], outward[:count])


@bare_kernel
def crossing_arcs(graph: Graph, cutsets: Cutsets, cutset: int, both_ways: bool, side: Ints, arcs: Ints) -> int:
    """List the cutset's arcs and return how many. Its nodes get `side[node] = cutset`."""
    members = cutsets.nodes[cutsets.start[cutset] : cutsets.start[cutset + 1]]
    count = 0
    for node in members:
        side[node] = cutset
    for turn in range(2 if both_ways else 1):
        outward = cutsets.outward[cutset] == (turn == 0)
        start = graph.out_start if outward else graph.in_start
        steps = graph.out_steps if outward else graph.in_steps
        far_end = graph.head if outward else graph.tail
        for node in members:
            for position in range(start[node], start[node + 1]):
                step = steps[position]
                if side[far_end[step]] != cutset and (turn == 0 or graph.reverse[step] < 0):
                    arcs[count] = graph.arc[step]
                    count += 1
    return count


@kernel
def write_cutset_inequalities(
    graph: Graph, commodities: Commodities, covering: Covering, cutsets: Cutsets, design: Floats, writer: RowWriter
) -> Ints:
    """Write violated rows Σ γ y ≥ b for as long as there is room, and return the cutset of each."""
    required, capacity, forced = covering
    side = np.full(len(graph.out_start) - 1, -1)
    source = np.empty(len(writer.room.lower), np.int64)
    arcs = np.empty(len(capacity), np.int64)
    weight, value, coefficient = np.empty((3, len(capacity)))
    for cutset in range(len(cutsets.outward)):
        # The two directions of an undirected arc share its capacity, so their demands add up.
        for turn in range(2 if len(graph.arc) > len(capacity) else 1):
            listed = crossing_arcs(graph, cutsets, cutset, turn == 1, side, arcs)
            total = 0.0
            for commodity in range(len(required)):
                leaves = side[commodities.origin[commodity]] == cutset
                enters = side[commodities.destination[commodity]] == cutset
                if leaves != enters and (turn == 1 or leaves == cutsets.outward[cutset]):
                    total += required[commodity]
            demand = total * DEMAND_SHARE
            count = 0
            installed = 0.0
            for position in range(listed):
                arc = arcs[position]
                most = min(total, capacity[arc])
                if forced[arc]:
                    demand -= most
                elif most > 0:
                    arcs[count] = arc
                    weight[count] = most
                    value[count] = design[arc]
                    installed += most if design[arc] > 1 - 1e-6 else 0.0
                    count += 1
            if installed >= demand or count == 0:
                continue
            order = falling_order(value[:count])
            for variant in range(VARIANTS):
                bound = lifted_inequality(weight, value, order, demand, variant, coefficient)
                if bound <= 0 or not has_room(writer, count):
                    continue
                first = writer.used[1]
                for item in range(count):
                    if coefficient[item] > 0:
                        add_entry(writer, arcs[item], min(coefficient[item], bound))
                if writer.used[1] > first:
                    source[writer.used[0]] = cutset
                    end_row(writer, bound)
    return source[: writer.used[0]]
