"""Split a flow into paths."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import with_room
from netwright.numerics.jit.decorators import kernel


@kernel
def decompose_flow(graph: Graph, step_flow: Floats, supply: Floats, dust: float) -> tuple[Ints, Ints, Floats]:
    """The `start`, `steps` and amounts of simple paths from sources to sinks; cycles and `dust` are dropped.

    Each path is found backwards from a sink, so a source may send less than its `supply`.
    """
    flow = step_flow.copy()
    left = supply.copy()
    most = len(flow) + len(left) + 1
    start = np.zeros(most + 1, np.int64)
    amount = np.empty(most)
    steps = np.empty(len(left), np.int64)
    # A source gives no more than the flow takes from it: the rest of its supply would end paths too early.
    sent = np.zeros(len(left))
    for step in range(len(flow)):
        sent[graph.tail[step]] += flow[step]
        sent[graph.head[step]] -= flow[step]
    for node in range(len(left)):
        if left[node] > 0:
            left[node] = max(sent[node], 0.0)
    walk = np.empty(len(left) + 1, np.int64)
    depth_of = np.full(len(left), -1)
    count = 0
    for sink in range(len(left)):
        while left[sink] < -dust:
            node = sink
            depth = 0
            loop_start = -1
            depth_of[sink] = 0
            while left[node] <= dust and loop_start < 0:
                widest = -1
                for position in range(graph.in_start[node], graph.in_start[node + 1]):
                    step = graph.in_steps[position]
                    if flow[step] > (dust if widest < 0 else flow[widest]):
                        widest = step
                if widest < 0:
                    break
                walk[depth] = widest
                depth += 1
                node = graph.tail[widest]
                loop_start = depth_of[node]
                depth_of[node] = depth
            depth_of[sink] = -1
            for position in range(depth):
                depth_of[graph.tail[walk[position]]] = -1
            if depth == 0:
                break
            if loop_start < 0 and left[node] <= dust:
                flow[walk[depth - 1]] = 0.0  # a dead end, left by rounding
                continue
            carried = np.inf if loop_start >= 0 else min(left[node], -left[sink])
            for position in range(max(loop_start, 0), depth):
                carried = min(carried, flow[walk[position]])
            for position in range(max(loop_start, 0), depth):
                flow[walk[position]] -= carried
            if loop_start < 0:
                left[node] -= carried
                left[sink] += carried
                steps = with_room(steps, start[count] + depth)
                for position in range(depth):
                    steps[start[count] + position] = walk[depth - 1 - position]
                amount[count] = carried
                start[count + 1] = start[count] + depth
                count += 1
    return start[: count + 1].copy(), steps[: start[count]].copy(), amount[:count].copy()
