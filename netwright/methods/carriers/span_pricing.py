"""The cheapest path of each commodity when its spans have prices and limits.

Span prices are never negative, so the cheapest cost to go without them bounds a depth-first search over simple paths.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.paths import Paths
from netwright.methods.carriers.cuts.spans import NO_STEP, Reach, Terms, may_extend
from netwright.numerics.graph.dijkstra import NO_NODE, Labels, dijkstra, new_labels, with_room
from netwright.numerics.jit.decorators import bare_kernel, kernel

_Trip = tuple[int, int, float, int]  # the origin, the destination, the cost to beat, and the most steps to try


class _Walk(NamedTuple):
    """The path in hand, an entry for each of its nodes."""

    nodes: Ints
    steps: Ints
    tried: Ints  # the next position among the steps that leave the node
    travelled: Floats
    cost: Floats
    place: Ints  # of each node of the graph on the path, or -1
    best_steps: Ints  # of the cheapest whole path so far


class Prices(NamedTuple):
    """What the master's duals charge."""

    scale: float  # of unit costs
    arc: Floats  # for each commodity that uses the arc
    terms: Terms
    row: Floats  # for each of the row's terms that counts
    to_beat: Floats  # of each commodity: a new path costs less


class _Charges(NamedTuple):
    """The prices as one commodity meets them."""

    step: Floats
    newest: Ints  # the priced spans that end at each node, as a linked list of terms
    older: Ints
    to_go: Labels  # the least that steps alone charge from each node


@kernel
def price_spans(
    network: tuple[Graph, Arcs, Commodities], prices: Prices, reach: Reach, chosen: Ints, work: int, refund: Floats
) -> tuple[Floats, Flags, Paths]:
    """For the `chosen` commodities: a bound on each one's cheapest path, whether its search ended, and new paths.

    A search gives up after `work` steps, and its bound then ignores spans.
    Unless it is empty, `refund` gains the most of each arc's price that commodities could save by turning to it.
    """
    graph, arcs, commodities = network
    scale, arc_price, terms, row_price, to_beat = prices
    labels = new_labels(graph)
    forward = new_labels(graph)
    nodes = len(reach.within)
    own = np.arange(len(graph.arc))
    by_step = Graph(own, *graph[1:])  # so that the two directions of an arc can have different costs
    places = np.empty((5, nodes), np.int64)
    walk = _Walk(places[0], places[1], places[2], np.zeros(nodes), np.zeros(nodes), places[3], places[4])
    charges = _Charges(np.empty(len(own)), np.empty(nodes, np.int64), np.empty(len(terms.row), np.int64), labels)
    # Each commodity's terms as a linked list. An entry is one more than its term, so that 0 ends the list.
    newest = np.zeros(len(to_beat), np.int64)
    older = np.empty(len(terms.row), np.int64)
    for term in range(len(terms.row)):
        if row_price[terms.row[term]] > 0:
            older[term] = newest[terms.commodity[term]]
            newest[terms.commodity[term]] = term + 1
    bound = np.empty(len(chosen))
    owner = np.empty(len(chosen), np.int64)
    start = np.zeros(len(chosen) + 1, np.int64)
    steps = np.empty(8 * len(chosen), np.int64)
    ended = np.empty(len(chosen), np.bool_)
    found = 0
    for position, commodity in enumerate(chosen):
        weight = scale * commodities.demand[commodity]
        for step, arc in enumerate(graph.arc):
            unit_cost = arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            charges.step[step] = weight * unit_cost + arc_price[arc] if reach.usable[arc] else np.inf
        for node in range(nodes):
            charges.newest[node] = walk.place[node] = -1
        term = newest[commodity] - 1
        while term >= 0:
            if terms.first[term] == NO_NODE and terms.last[term] == NO_NODE:
                charges.step[terms.step[term]] += row_price[terms.row[term]]
            else:
                end = graph.head[terms.step[term]] if terms.last[term] == NO_NODE else terms.last[term]
                charges.older[term] = charges.newest[end]
                charges.newest[end] = term
            term = older[term] - 1
        origin = commodities.origin[commodity]
        destination = commodities.destination[commodity]
        dijkstra(by_step, charges.step, destination, NO_NODE, True, labels)
        trip = origin, destination, to_beat[commodity], work
        best, size, ended[position] = _search(graph, arcs.length, prices, charges, reach, trip, walk)
        bound[position] = max(best, labels.distance[origin]) if ended[position] else labels.distance[origin]
        if len(refund):
            dijkstra(by_step, charges.step, origin, NO_NODE, False, forward)
            for step, arc in enumerate(graph.arc):
                through = forward.distance[graph.tail[step]] + charges.step[step] + labels.distance[graph.head[step]]
                if through < bound[position] + arc_price[arc]:
                    refund[arc] += arc_price[arc] - max(through - bound[position], 0.0)
        if size:
            steps = with_room(steps, start[found] + size)
            for entry in range(size):
                steps[start[found] + entry] = walk.best_steps[entry]
            owner[found] = commodity
            start[found + 1] = start[found] + size
            found += 1
    return bound, ended, Paths(owner[:found], start[: found + 1], steps[: start[found]])


@bare_kernel
def _search(
    graph: Graph, length: Floats, prices: Prices, charges: _Charges, reach: Reach, trip: _Trip, walk: _Walk
) -> tuple[float, int, bool]:
    """The least cost found, the number of steps written to `best_steps`, and whether the search ended."""
    origin, destination, best, work = trip
    terms = prices.terms
    to_go = charges.to_go.distance
    onward = charges.to_go.via
    longest = reach.within[destination, origin] * (1 + reach.tolerance)
    walk.nodes[0] = origin
    walk.tried[0] = graph.out_start[origin] - 1
    walk.place[origin] = 0
    depth = 0 if to_go[origin] < best else -1
    size = 0
    while depth >= 0 and work > 0:
        node = walk.nodes[depth]
        position = walk.tried[depth]
        if position == graph.out_start[node + 1] or walk.cost[depth] + to_go[node] >= best:
            walk.place[node] = -1
            depth -= 1
            continue
        walk.tried[depth] += 1
        # The step toward the cheapest path goes first, ahead of its turn.
        step = onward[node] if position < graph.out_start[node] else graph.out_steps[position]
        head = graph.head[step]
        cost = walk.cost[depth] + charges.step[step]
        if cost + to_go[head] >= best or walk.place[head] >= 0:
            continue
        if step == onward[node] and position >= graph.out_start[node]:
            continue
        work -= 1
        walk.steps[depth] = step
        total = walk.travelled[depth] + length[graph.arc[step]]
        term = charges.newest[head]
        while term >= 0:
            if terms.step[term] == NO_STEP:
                place = walk.place[terms.first[term]]
                counts = place >= 0 and terms.low[term] < total - walk.travelled[place] <= terms.high[term]
            elif terms.last[term] == NO_NODE:
                counts = terms.step[term] == step and walk.place[terms.first[term]] >= 0
            else:
                place = walk.place[graph.tail[terms.step[term]]]
                counts = place >= 0 and walk.steps[place] == terms.step[term]
            if counts:
                cost += prices.row[terms.row[term]]
            term = charges.older[term]
        if cost + to_go[head] >= best or total > longest:
            continue
        if not may_extend(reach, walk.nodes, walk.travelled, depth + 1, head, total):
            continue
        if head == destination:
            best = cost
            size = depth + 1
            for entry in range(size):
                walk.best_steps[entry] = walk.steps[entry]
            best *= 1 - 1e-12  # so that rounding does not send the search through every path that ties
        else:
            depth += 1
            walk.nodes[depth] = head
            walk.tried[depth] = graph.out_start[head] - 1
            walk.place[head] = depth
            walk.travelled[depth] = total
            walk.cost[depth] = cost
    return best, size, depth < 0
