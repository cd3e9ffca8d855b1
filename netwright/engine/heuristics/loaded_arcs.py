"""Routes on a network whose arcs cost what their loads make them buy, and the cheapest way to add one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Floats, Ints
from netwright.core.sizes import Sizes
from netwright.engine.heuristics.purchase import LOAD_ERROR, cheapest_purchase
from netwright.engine.heuristics.routing_costs import Routing
from netwright.numerics.graph.dijkstra import Labels, heap_pop, heap_push
from netwright.numerics.graph.timely_paths import TIME_SLACK
from netwright.numerics.jit.decorators import bare_kernel, inline

# The capacity is that bought for the load, and the next is what a little more load would buy.
ARC = np.dtype(
    [(name, np.float64) for name in ("capacity", "cost", "next_capacity", "next_cost", "charge")]
    + [("users", np.int64)]
)
TALLY = np.dtype(
    [(name, np.float64) for name in ("cost", "best_cost", "penalty", "sharing")]
    + [(name, np.int64) for name in ("work", "out_count")]
)
REJECTED = 0  # the length of a route that turns its amount away


class Routes(NamedTuple):
    """Commodity `k` has `number[k]` routes, in the slots from `k * parts`."""

    number: Ints
    amount: Floats
    length: Ints
    steps: NDArray[np.int32]  # by slot


class Loading(NamedTuple):
    routing: Routing
    sizes: Sizes
    arcs: np.ndarray  # of ARC. `charge` is the share of a purchase that a path search counts
    load: Floats  # of each lane
    routes: Routes
    parts: int  # the most routes of a commodity
    tally: np.ndarray  # one TALLY
    counts: Floats  # scratch space for purchases


class Guides(NamedTuple):
    """The least cost and time from every node to a commodity's destination, in row `row[k]`."""

    row: Ints
    cost_to_go: Floats
    time_to_go: Floats


@inline
def _purchase(sizes: Sizes, arc: int, load: float, penalty: float, counts: Floats) -> tuple[float, float]:
    """An overload is allowed at a price, so that the search can start anywhere."""
    cost, capacity = cheapest_purchase(sizes, arc, load, counts)
    return (cost, capacity) if cost < np.inf else (penalty * load / sizes.room[arc], load)


@inline
def _resize(loading: Loading, number: int) -> None:
    arc, tally, back = loading.arcs[number], loading.tally[0], loading.routing.graph.reverse[number]
    load = max(loading.load[number], loading.load[back]) if back >= 0 else loading.load[number]
    tally.cost -= arc.cost
    arc.cost, capacity = _purchase(loading.sizes, number, load, tally.penalty, loading.counts)
    tally.cost += arc.cost
    if capacity != arc.capacity:
        more = capacity * (1 + 1e-9) + 1e-100
        arc.capacity = capacity
        arc.next_cost, arc.next_capacity = _purchase(loading.sizes, number, more, tally.penalty, loading.counts)
    tally.work += 4


@bare_kernel
def shift(loading: Loading, commodity: int, sign: int, first: int, end: int) -> None:
    """Put on the network, or take off it, these of the commodity's routes."""
    routing, routes, tally, load = loading.routing, loading.routes, loading.tally[0], loading.load
    for slot in range(commodity * loading.parts + first, commodity * loading.parts + end):
        amount = sign * routes.amount[slot]
        if routes.length[slot] == REJECTED:
            tally.cost += amount * routing.commodities.rejection_cost[commodity]
        for position in range(routes.length[slot]):
            step = routes.steps[slot, position]
            number, lane = routing.arc[step], routing.lane[step]
            arc = loading.arcs[number]
            tally.cost += amount * routing.unit_cost[routing.tariff[commodity], step]
            arc.users += sign
            load[lane] += amount
            if arc.users == 0:
                load[number] = load[max(routing.graph.reverse[number], number)] = 0.0
            if sign < 0 or load[lane] > arc.capacity:
                _resize(loading, number)


@bare_kernel
def clear(loading: Loading) -> None:
    loading.tally[0].cost = 0.0
    for lane in range(len(loading.load)):
        loading.load[lane] = 0.0
    for number in range(len(loading.arcs)):
        arc = loading.arcs[number]
        arc.users, arc.cost, arc.capacity, arc.charge = 0, 0.0, -1.0, 1.0
        _resize(loading, number)


@bare_kernel
def cheapest_route(
    loading: Loading, guides: Guides, labels: Labels, times: Floats, commodity: int, amount: float, slot: int
) -> float:
    """Write the route that adds least into the slot, and return the amount that would fit in what it buys.

    It is A* with one label a node, which under a transit limit finds a timely path and not always the cheapest.
    """
    routing, routes, tally, (distance, via, keys, items) = loading.routing, loading.routes, loading.tally[0], labels
    graph, unit_cost, load = routing.graph, routing.unit_cost[routing.tariff[commodity]], loading.load
    to_go, time_to_go = guides.cost_to_go[guides.row[commodity]], guides.time_to_go[guides.row[commodity]]
    origin, destination = routing.commodities.origin[commodity], routing.commodities.destination[commodity]
    limit = routing.commodities.max_transit_time[commodity] * TIME_SLACK
    best = amount * routing.commodities.rejection_cost[commodity]
    for node in range(len(distance)):
        distance[node] = np.inf
    via[destination], distance[origin], times[origin], keys[0], items[0], size = -1, 0.0, 0.0, 0.0, origin, 1
    while size > 0 and keys[0] < best:
        node = items[0]
        size, so_far = heap_pop(keys, items, size), distance[node]
        if so_far < 0:
            continue
        distance[node] = -1.0
        tally.work += 4 + graph.out_start[node + 1] - graph.out_start[node]
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            step = graph.out_steps[position]
            head, reached = graph.head[step], so_far + amount * unit_cost[step]
            ahead = amount * to_go[head]
            if reached >= distance[head] or reached + ahead >= best:
                continue
            arrival = times[node] + routing.transit_time[step]
            if arrival + time_to_go[head] > limit:
                continue
            arc, wanted = loading.arcs[routing.arc[step]], (load[routing.lane[step]] + amount) * (1 - LOAD_ERROR)
            if wanted > arc.capacity:
                cost = arc.next_cost
                if wanted > arc.next_capacity:
                    cost = _purchase(loading.sizes, routing.arc[step], wanted, tally.penalty, loading.counts)[0]
                    tally.work += 2
                reached += max(cost - arc.cost, 0.0) * (arc.charge * tally.sharing if cost < tally.penalty else 1.0)
            if reached < distance[head] and reached + ahead < best:
                distance[head], via[head], times[head] = reached, step, arrival
                if head == destination:
                    best = reached
                else:
                    size = heap_push(keys, items, size, reached + ahead, head)
    length, node, fits = 0, destination, np.inf
    while node != origin and via[node] >= 0:
        step = via[node]
        arc, lane = loading.arcs[routing.arc[step]], routing.lane[step]
        wanted, capacity = (load[lane] + amount) * (1 - LOAD_ERROR), arc.capacity
        if wanted > capacity:
            capacity = _purchase(loading.sizes, routing.arc[step], wanted, tally.penalty, loading.counts)[1]
        routes.steps[slot, length], length, node, fits = (
            step,
            length + 1,
            graph.tail[step],
            min(fits, capacity - load[lane]),
        )
    routes.length[slot] = length
    tally.work += 10 + len(distance) // 4
    return max(fits, amount)
