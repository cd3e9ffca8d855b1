"""Split a circulation into circles."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.network import Graph


def decompose_circulation(graph: Graph, step_flow: Floats, dust: float) -> tuple[list[list[int]], list[float]]:
    """The steps and amounts of simple circles. What `dust` leaves over, on a walk that cannot close, is dropped."""
    flow = step_flow.copy()
    circles = []
    amounts = []
    for first in np.flatnonzero(flow > dust).tolist():
        while flow[first] > dust:
            walk = [first]
            left_at = {graph.tail[first]: 0}
            node = graph.head[first]
            while node not in left_at:
                leaving = graph.out_steps[graph.out_start[node] : graph.out_start[node + 1]]
                if flow[leaving].max(initial=0.0) <= dust:
                    flow[walk[-1]] = 0.0
                    break
                left_at[node] = len(walk)
                walk.append(int(leaving[flow[leaving].argmax()]))
                node = graph.head[walk[-1]]
            else:
                circle = walk[left_at[node] :]
                circles.append(circle)
                amounts.append(float(flow[circle].min()))
                flow[circle] -= amounts[-1]
    return circles, amounts
