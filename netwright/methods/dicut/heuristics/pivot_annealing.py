"""Simulated annealing over the spanning trees of a fixed-charge flow.

An *edge* is an arc with its opposite, and carries a signed flow. A move adds an edge to the tree and sends flow
round the cycle until some edge on it is empty or full, and leaves. Unlike a simplex pivot, it may turn flows round.
Arc -1 stands for a missing opposite: the arrays have a last entry for it, with no capacity.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.graph.one_way import degree, incident
from netwright.numerics.jit.decorators import inline, kernel

_TRIES = 3  # leaving edges drawn for each cycle


class Forest(NamedTuple):
    parent: Ints  # -1 at a root
    up: Ints  # the arc to the parent
    down: Ints  # the arc from the parent


class Pivoting(NamedTuple):
    """The state of an annealing run."""

    prices: Floats  # a row for each arc: its fixed cost, unit cost and capacity
    entering: Ints  # the arcs that moves draw from
    noise: float  # a flow this small is none
    forest: Forest
    flow: Floats
    best_flow: Floats


@kernel
def lightest_forest(graph: Graph, weight: Floats) -> Forest:
    """A minimum spanning forest, by Prim's method, whatever the arcs' directions."""
    nodes = len(graph.out_start) - 1
    parent, up, down = np.full(nodes, -2), np.full(nodes, -1), np.full(nodes, -1)
    keys, items = np.empty(len(weight) + 1), np.empty(len(weight) + 1, np.int64)
    for root in range(nodes):
        if parent[root] != -2:
            continue
        parent[root], node, size = -1, root, 0
        while node >= 0:
            for position in range(degree(graph, node)):
                arc, neighbour, _ = incident(graph, node, position)
                if parent[neighbour] == -2:
                    size = heap_push(keys, items, size, weight[arc], arc)
            node = -1
            while size > 0 and node < 0:
                arc = items[0]
                size = heap_pop(keys, items, size)
                tail, head = graph.tail[arc], graph.head[arc]
                if parent[head] == -2:
                    node, parent[head], up[head], down[head] = head, tail, graph.reverse[arc], arc
                elif parent[tail] == -2:
                    node, parent[tail], up[tail], down[tail] = tail, head, arc, graph.reverse[arc]
    return Forest(parent, up, down)


@inline
def _next_random(state: int) -> int:
    return state * 6364136223846793005 + 1442695040888963407


@inline
def _below(state: int, count: int) -> int:
    return (((state >> 33) & 0x7FFFFFFF) * count) >> 31


@kernel
def anneal_pivots(graph: Graph, run: Pivoting, room: float, temperature: float, moves: int, seed: int) -> None:
    """Try so many moves. `best_flow`, which costs `room` less than `flow`, is replaced by any cheaper flow met."""
    prices, entering, noise, (parent, up, down), flow, best_flow = run
    tail, head, reverse, nodes = graph.tail, graph.head, graph.reverse, len(parent)
    mark, state, unsaved = np.full(nodes, -1), seed, False
    along, against = np.empty(nodes + 1, np.int64), np.empty(nodes + 1, np.int64)
    child, signed = np.empty(nodes + 1, np.int64), np.empty(nodes + 1)
    for move in range(moves):
        state = _next_random(state)
        arc = entering[_below(state, len(entering))]
        start, end = tail[arc], head[arc]
        if down[end] == arc or up[start] == arc:
            continue
        # The cycle: climb from both ends to their first common node, then list its edges in the arc's direction.
        left, right, apex = start, end, -1
        while apex < 0:
            if left >= 0:
                if mark[left] == move:
                    apex = left
                mark[left], left = move, parent[left]
            if right >= 0 and apex < 0:
                if mark[right] == move:
                    apex = right
                mark[right], right = move, parent[right]
        along[0], against[0], length, node = arc, reverse[arc], 1, end
        while node != apex:
            along[length], against[length], child[length] = up[node], down[node], node
            length, node = length + 1, parent[node]
        rising, node = length, start
        while node != apex:
            along[length], against[length], child[length] = down[node], up[node], node
            length, node = length + 1, parent[node]
        before = 0.0
        for edge in range(length):
            amount = signed[edge] = flow[along[edge]] - flow[against[edge]]
            used = along[edge] if amount > 0 else against[edge]
            before += prices[used, 0] * (amount != 0) + prices[used, 1] * abs(amount)
        state = _next_random(state)
        allowed = before - temperature * np.log((_below(state, 1 << 30) + 1) / (1 << 30))
        for _ in range(min(_TRIES, length - 1)):
            state = _next_random(state)
            leaving = _below(state, length - 1) + 1
            push = -signed[leaving]  # which empties that edge; half the time, try to fill one instead
            if state & (1 << 30):
                state = _next_random(state)
                full = _below(state, length)
                if state & (1 << 30) and prices[along[full], 2] < np.inf and along[full] >= 0:
                    leaving, push = full, prices[along[full], 2] - signed[full]
                elif prices[against[full], 2] < np.inf and against[full] >= 0:
                    leaving, push = full, -prices[against[full], 2] - signed[full]
                elif signed[0] != 0:
                    leaving, push = 0, -signed[0]
            after = before
            if push != 0:
                after = 0.0
                for edge in range(length):
                    amount = signed[edge] + push
                    used, size = along[edge] if amount > 0 else against[edge], abs(amount)
                    after += prices[used, 0] * (size > noise) + prices[used, 1] * size
                    if size > prices[used, 2] + noise:
                        after = np.inf
                        break
            if after > allowed:
                continue
            if push != 0:
                if unsaved and after > before:  # the best flow is copied only when the search is about to leave it
                    unsaved = False
                    for each in range(len(flow)):
                        best_flow[each] = flow[each]
                for edge in range(length):
                    amount = signed[edge] + push
                    flow[along[edge]] = amount if amount > noise else 0.0
                    flow[against[edge]] = -amount if amount < -noise else 0.0
                flow[-1] = 0.0
                room += after - before
                if room < 0:
                    room, unsaved = 0.0, True
            if leaving > 0:  # hang the part that is cut off from the new edge
                node, above, rise, fall = end, start, reverse[arc], arc
                if leaving >= rising:
                    node, above, rise, fall = start, end, arc, reverse[arc]
                while True:
                    old_parent, old_up, old_down = parent[node], up[node], down[node]
                    parent[node], up[node], down[node] = above, rise, fall
                    if node == child[leaving]:
                        break
                    node, above, rise, fall = old_parent, node, old_down, old_up
            break
    if unsaved:
        for each in range(len(flow)):
            best_flow[each] = flow[each]
