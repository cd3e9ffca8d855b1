"""Maximum flow and minimum cuts by shortest augmenting paths (Edmonds and Karp, 1972).

Separation solves many small flows on one large graph, so a flow costs time only in the part that it explores.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.decorators import bare_kernel, kernel

# The entries of `MaxFlow.counts`: the lengths of `side` and of `touched`, and how many steps have been scanned.
SIDE = 0
TOUCHED = 1
SCANNED = 2
_NOISE = 1e-9


class MaxFlow(NamedTuple):
    """The caller sets `capacity` and `is_sink`, and may raise capacities between calls of `fill`."""

    capacity: Floats  # of each step
    is_sink: Flags
    flow: Floats
    side: Ints  # the nodes that the last search reached
    inside: Flags  # the same, as flags
    via: Ints  # the step that it reached each by, in either direction; -1 where it began
    touched: Ints  # the steps that have carried flow
    is_touched: Flags
    counts: Ints


@kernel
def new_max_flow(capacity: Floats, node_count: int) -> MaxFlow:
    marks = np.zeros((2, node_count), np.bool_)
    places = np.empty((2, node_count), np.int64)
    flow = np.zeros(len(capacity))
    touched = np.empty(len(capacity), np.int64), np.zeros(len(capacity), np.bool_)
    return MaxFlow(capacity, marks[0], flow, places[0], marks[1], places[1], *touched, np.zeros(3, np.int64))


@bare_kernel
def augment(graph: Graph, capacity: Floats, flow: Floats, via: Ints, sink: int, most: float, noise: float) -> float:
    """Send up to `most` along the residual path that `via` gives back from the sink; return how much, or 0 if noise."""
    node = sink
    while most > noise and via[node] >= 0:
        step = via[node]
        most = min(most, capacity[step] - flow[step] if graph.head[step] == node else flow[step])
        node = graph.tail[step] + graph.head[step] - node
    while most > noise and via[sink] >= 0:
        step = via[sink]
        flow[step] += most if graph.head[step] == sink else -most
        sink = graph.tail[step] + graph.head[step] - sink
    return most if most > noise else 0.0


@bare_kernel
def mark_side(graph: Graph, state: MaxFlow, source: int, of_source: bool) -> int:
    """Make `side` what the source reaches in the residual network, or else what reaches a sink.

    Once the flow is maximal, either is one side of a minimum cut. Before then, it ends at a sink and returns it.
    """
    capacity, is_sink, flow, side, inside, via, _, _, counts = state
    for position in range(counts[SIDE]):
        inside[side[position]] = False
    count = 0
    position = 0
    found = -1
    for node in range(source if of_source else 0, source + 1 if of_source else len(inside)):
        if of_source or is_sink[node]:
            inside[node] = True
            via[node] = -1
            side[count] = node
            count += 1
    while position < count and found < 0:
        node = side[position]
        position += 1
        counts[SCANNED] += degree(graph, node)
        for entry in range(degree(graph, node)):
            step, neighbour, leaves = incident(graph, node, entry)
            spare = capacity[step] - flow[step] if leaves == of_source else flow[step]
            if spare > _NOISE and not inside[neighbour]:
                inside[neighbour] = True
                via[neighbour] = step
                side[count] = neighbour
                count += 1
                found = neighbour if is_sink[neighbour] else found
    counts[SIDE] = count
    return found


@bare_kernel
def fill(graph: Graph, state: MaxFlow, source: int, wanted: float) -> float:
    """Send up to `wanted` more, and return what is left unsent. If any is, `side` is the source's side of a cut."""
    while wanted > _NOISE:
        node = mark_side(graph, state, source, True)
        if node < 0:
            break
        wanted -= augment(graph, state.capacity, state.flow, state.via, node, wanted, 0.0)
        while node != source:
            step = state.via[node]
            if not state.is_touched[step]:
                state.is_touched[step] = True
                state.touched[state.counts[TOUCHED]] = step
                state.counts[TOUCHED] += 1
            node = graph.tail[step] + graph.head[step] - node
    return wanted


@bare_kernel
def drain(state: MaxFlow) -> None:
    """Set the flow back to zero."""
    for position in range(state.counts[TOUCHED]):
        state.flow[state.touched[position]] = 0.0
        state.is_touched[state.touched[position]] = False
    state.counts[TOUCHED] = 0
