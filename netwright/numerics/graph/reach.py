"""What is joined to what: components, and the demand that lies beyond each arc."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.union_find import find_leader
from netwright.numerics.jit.decorators import kernel


@kernel
def component_labels(nodes: int, tail: Ints, head: Ints) -> tuple[Ints, int]:
    """Each node's component, numbered from 0, and how many components there are."""
    leader = np.arange(nodes)
    for arc in range(len(tail)):
        one = find_leader(leader, tail[arc])
        other = find_leader(leader, head[arc])
        leader[max(one, other)] = min(one, other)
    label = np.empty(nodes, np.int64)
    count = 0
    for node in range(nodes):
        label[node] = count if leader[node] == node else label[leader[node]]
        count += leader[node] == node
    return label, count


@kernel
def limit_by_reach(graph: Graph, demand: Floats, limit: Floats, work: int) -> None:
    """Lower each arc's `limit` to the demand that its head reaches without its tail, until `work` is done.

    A flow with no directed cycle carries no more on the arc. Once the work is done the other limits stay as they are.
    """
    seen = np.full(len(demand), -1)
    queue = np.empty(len(demand), np.int64)
    for arc in range(len(limit)):
        if work < 0:
            return
        seen[graph.tail[arc]] = seen[graph.head[arc]] = arc
        queue[0] = graph.head[arc]
        count = 1
        position = 0
        total = max(demand[graph.head[arc]], 0.0)
        while position < count and total < limit[arc]:
            node = queue[position]
            position += 1
            work -= graph.out_start[node + 1] - graph.out_start[node]
            for entry in range(graph.out_start[node], graph.out_start[node + 1]):
                head = graph.head[graph.out_steps[entry]]
                if seen[head] != arc:
                    seen[head] = arc
                    queue[count] = head
                    count += 1
                    total += max(demand[head], 0.0)
        limit[arc] = min(limit[arc], total)
