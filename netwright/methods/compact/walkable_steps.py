"""The steps on some walk from a flow's starts to its ends, found without looking at the rest of the network."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.jit.decorators import kernel


class Terminals(NamedTuple):
    """Those of flow `f` are `node[start[f]:start[f + 1]]`."""

    start: Ints
    node: Ints


@kernel
def walkable_steps(
    graph: Graph,
    origins: Terminals,
    ends: Terminals,
    room: Floats,
    size: Floats,
    arc_row: Ints,
    barred: Flags,
    product: Ints,
    most: int,
) -> tuple[Ints, Ints]:
    """Each flow's steps, as `start` and `steps`; it gives up once there are more than `most`.

    Flow `f` needs an arc to have `size[f]` of `room`, and not to be `barred[arc_row[arc], product[f]]`. It never
    returns to its only origin, nor goes on from its only end.
    """
    nodes = len(graph.out_start) - 1
    flows = len(size)
    leads_there = np.full(nodes, -1)
    reached = np.full(nodes, -1)
    first_out = np.empty(nodes, np.int64)
    next_out = np.empty(len(graph.arc), np.int64)
    queue = np.empty(nodes, np.int64)
    start = np.zeros(flows + 1, np.int64)
    steps = np.empty(nodes, np.int64)
    for flow in range(flows):
        own_origins = origins.node[origins.start[flow] : origins.start[flow + 1]]
        origin = own_origins[0] if len(own_origins) == 1 else -1
        count = 0
        for node in ends.node[ends.start[flow] : ends.start[flow + 1]]:
            if leads_there[node] != flow:
                leads_there[node] = flow
                first_out[node] = -1
                queue[count] = node
                count += 1
        end = queue[0] if count == 1 else -1
        done = 0
        while done < count:
            node = queue[done]
            done += 1
            if node == origin:
                continue
            for position in range(graph.in_start[node], graph.in_start[node + 1]):
                step = graph.in_steps[position]
                arc = graph.arc[step]
                tail = graph.tail[step]
                if tail != end and room[arc] >= size[flow] and not barred[arc_row[arc], product[flow]]:
                    if leads_there[tail] != flow:
                        leads_there[tail] = flow
                        first_out[tail] = -1
                        queue[count] = tail
                        count += 1
                    next_out[step] = first_out[tail]
                    first_out[tail] = step
        count = 0
        done = 0
        written = start[flow]
        for node in own_origins:
            if leads_there[node] == flow:
                reached[node] = flow
                queue[count] = node
                count += 1
        steps = with_room(steps, written + len(graph.arc))
        while done < count:
            step = first_out[queue[done]]
            done += 1
            while step >= 0:
                steps[written] = step
                written += 1
                head = graph.head[step]
                if reached[head] != flow:
                    reached[head] = flow
                    queue[count] = head
                    count += 1
                step = next_out[step]
        start[flow + 1] = written
        if written > most:
            start[flow + 1 :] = written
            break
    return start, steps[: start[-1]].copy()
