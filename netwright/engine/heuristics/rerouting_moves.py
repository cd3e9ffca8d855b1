"""The moves of ruin and recreate on the true stepped cost. A route's steps are stored from its destination back."""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.heuristics.loaded_arcs import Guides, Loading, Routes, cheapest_route, shift
from netwright.numerics.graph.dijkstra import Labels
from netwright.numerics.jit.chance import Stream, below, uniform
from netwright.numerics.jit.decorators import bare_kernel


class Settings(NamedTuple):
    most_out: int = 40  # commodities that a move takes out at random; emptying an arc may take more
    filling: float = 0.5  # the chance that a move splits commodities to fill what is bought
    least_part: float = 0.1  # of what is left of a commodity, for a route that fills
    inviting: float = 0.35  # the chance that a move makes one arc's next module look free
    banning: float = 0.6  # the chance that a relieved arc may not buy its module back
    second_arc: float = 0.4  # the chance that a neighbouring arc is relieved too, and again
    banned_charge: float = 8.0  # the multiple of its cost that such a module looks to have


SETTINGS = Settings()


class Workspace(NamedTuple):
    guides: Guides
    labels: Labels
    times: Floats
    out: Ints  # the commodities that the move has taken out
    is_out: np.ndarray
    found: Ints
    before: Routes  # of those that are out
    best: Routes
    charged: Ints  # the arcs whose charge the move has changed
    stream: Stream


@bare_kernel
def copy_routes(source: Routes, target: Routes, commodity: int, parts: int) -> None:
    target.number[commodity] = source.number[commodity]
    for slot in range(commodity * parts, commodity * parts + source.number[commodity]):
        target.amount[slot], target.length[slot] = source.amount[slot], source.length[slot]
        for position in range(source.length[slot]):
            target.steps[slot, position] = source.steps[slot, position]


@bare_kernel
def insert(loading: Loading, space: Workspace, commodity: int, fills: bool) -> None:
    """If it `fills`, each route is sought for a part of what is left, and takes all that fits in what it buys."""
    routes, left = loading.routes, loading.routing.commodities.demand[commodity]
    for part in range(loading.parts):
        slot, amount = commodity * loading.parts + part, left
        if fills and part + 1 < loading.parts:
            amount *= min(1.0, SETTINGS.least_part + uniform(space.stream) * (1 + part))
        fits = cheapest_route(loading, space.guides, space.labels, space.times, commodity, amount, slot)
        routes.amount[slot], routes.number[commodity] = left if fits > left * (1 - 1e-9) else fits, part + 1
        shift(loading, commodity, 1, part, part + 1)
        left -= routes.amount[slot]
        if left <= 0:
            return


@bare_kernel
def _take_out(loading: Loading, space: Workspace, commodity: int) -> None:
    tally = loading.tally[0]
    if not space.is_out[commodity]:
        space.is_out[commodity], space.out[tally.out_count] = True, commodity
        tally.out_count += 1
        copy_routes(loading.routes, space.before, commodity, loading.parts)
        shift(loading, commodity, -1, 0, loading.routes.number[commodity])


@bare_kernel
def _relieve(loading: Loading, space: Workspace, number: int) -> None:
    """Take out the arc's users at random until it is cheaper, and perhaps more of them."""
    routes, routing, count, arc = loading.routes, loading.routing, 0, loading.arcs[number]
    back = routing.graph.reverse[number]
    for commodity in range(len(routes.number)):
        for slot in range(commodity * loading.parts, commodity * loading.parts + routes.number[commodity]):
            for position in range(routes.length[slot]):
                if routes.steps[slot, position] == number or routes.steps[slot, position] == back:
                    space.found[count], count = commodity, count + 1
    loading.tally[0].work += len(routes.number)
    cost, extra = arc.cost, int(SETTINGS.most_out * uniform(space.stream) ** 3)
    while count > 0 and extra >= 0:
        chosen, count = below(space.stream, count), count - 1
        _take_out(loading, space, space.found[chosen])
        space.found[chosen] = space.found[count]
        extra -= arc.cost < cost or cost == 0


@bare_kernel
def _arc_in_use(loading: Loading, space: Workspace, node: int) -> int:
    """One at random, at the node or anywhere if that is -1; or -1."""
    graph, chosen, seen = loading.routing.graph, -1, 0
    if node < 0:
        for _ in range(4 * len(loading.arcs)):
            chosen = below(space.stream, len(loading.arcs))
            if loading.arcs[chosen].users:
                return chosen
        return -1
    for start, steps in ((graph.out_start, graph.out_steps), (graph.in_start, graph.in_steps)):
        for position in range(start[node], start[node + 1]):
            if loading.arcs[loading.routing.arc[steps[position]]].users:
                seen += 1
                if below(space.stream, seen) == 0:
                    chosen = loading.routing.arc[steps[position]]
    return chosen


@bare_kernel
def _invite(loading: Loading, space: Workspace) -> int:
    """Choose an arc between two nodes of some route, or near them, and take out that commodity. Returns it or -1."""
    routes, graph, stream = loading.routes, loading.routing.graph, space.stream
    commodity = below(stream, len(routes.number))
    slot = commodity * loading.parts + below(stream, routes.number[commodity])
    _take_out(loading, space, commodity)
    node = loading.routing.commodities.origin[commodity]
    if routes.length[slot]:
        node = graph.tail[routes.steps[slot, below(stream, routes.length[slot])]]
    degree, best, least = graph.out_start[node + 1] - graph.out_start[node], -1, np.inf
    unit_cost, demand = loading.routing.unit_cost[loading.routing.tariff[commodity]], loading.routing.commodities.demand
    for _ in range(min(degree, 3)):
        step = graph.out_steps[graph.out_start[node] + below(stream, degree)]
        arc = loading.arcs[loading.routing.arc[step]]
        cost = unit_cost[step] + space.guides.cost_to_go[space.guides.row[commodity], graph.head[step]]
        cost = demand[commodity] * cost + (arc.next_cost - arc.cost) * uniform(stream)
        if cost < least:
            best, least = loading.routing.arc[step], cost
    return best


@bare_kernel
def _ruin(loading: Loading, space: Workspace) -> int:
    """Returns how many arcs it has `charged`."""
    graph, stream, charged, node = loading.routing.graph, space.stream, 0, -1
    number = _invite(loading, space) if uniform(stream) < SETTINGS.inviting else -1
    if number >= 0:
        loading.arcs[number].charge, space.charged[0], charged = 0.0, number, 1
        node = graph.tail[number] if uniform(stream) < 0.5 else graph.head[number]
    while charged < len(space.charged):
        number = _arc_in_use(loading, space, node)
        if number < 0:
            break
        _relieve(loading, space, number)
        if node < 0 and uniform(stream) < SETTINGS.banning:
            loading.arcs[number].charge = SETTINGS.banned_charge
        space.charged[charged], charged = number, charged + 1
        if uniform(stream) > SETTINGS.second_arc:
            break
        node = graph.tail[number] if uniform(stream) < 0.5 else graph.head[number]
    return charged


@bare_kernel
def _least_cost(loading: Loading, guides: Guides, commodity: int) -> float:
    commodities = loading.routing.commodities
    least = guides.cost_to_go[guides.row[commodity], commodities.origin[commodity]]
    return commodities.demand[commodity] * min(least, commodities.rejection_cost[commodity])


@bare_kernel
def anneal(loading: Loading, space: Workspace, work: int, temperature: float) -> None:
    tally, routes, stream, out = loading.tally[0], loading.routes, space.stream, space.out
    last_work = tally.work + work
    while tally.work < last_work:
        cost_before, tally.out_count, tally.work = tally.cost, 0, tally.work + 30
        most = cost_before - temperature * math.log(1.0 - uniform(stream))
        charged, waiting = _ruin(loading, space), 0.0
        demand, by_size = loading.routing.commodities.demand, uniform(stream) < 0.5
        for position in range(tally.out_count):
            waiting += _least_cost(loading, space.guides, out[position])
        # While others wait, a new module is expected to be shared with them.
        sharing, fills, placed = 1 - uniform(stream) ** 2, uniform(stream) < SETTINGS.filling, 0
        while placed < tally.out_count and tally.cost + waiting <= most:
            chosen = placed + below(stream, tally.out_count - placed)
            for _ in range(2 * by_size):
                rival = placed + below(stream, tally.out_count - placed)
                chosen = rival if demand[out[rival]] > demand[out[chosen]] else chosen
            out[placed], out[chosen] = out[chosen], out[placed]
            tally.sharing = max(sharing, 1 / (tally.out_count - placed))
            insert(loading, space, out[placed], fills)
            waiting, placed = waiting - _least_cost(loading, space.guides, out[placed]), placed + 1
        if placed < tally.out_count or tally.cost > most:
            for commodity in out[:placed]:
                shift(loading, commodity, -1, 0, routes.number[commodity])
            for commodity in out[: tally.out_count]:
                copy_routes(space.before, routes, commodity, loading.parts)
                shift(loading, commodity, 1, 0, routes.number[commodity])
            tally.cost = cost_before
        elif tally.cost < tally.best_cost * (1 - 1e-10):
            tally.best_cost, tally.work = tally.cost, tally.work + len(demand)
            for commodity in range(len(demand)):
                copy_routes(routes, space.best, commodity, loading.parts)
        for commodity in out[: tally.out_count]:
            space.is_out[commodity] = False
        for number in space.charged[:charged]:
            loading.arcs[number].charge = 1.0


@bare_kernel
def lay_routes(loading: Loading, space: Workspace, order: Ints, work: int) -> int:
    """Load the commodities' routes, finding some for those with none, until `work` is done. Returns how many."""
    tally = loading.tally[0]
    last_work = tally.work + work
    for position, commodity in enumerate(order):
        if loading.routes.number[commodity]:
            shift(loading, commodity, 1, 0, loading.routes.number[commodity])
        elif tally.work > last_work:
            return position
        else:
            tally.sharing = 1 - 0.7 * (len(order) - 1 - position) / len(loading.routes.number)
            insert(loading, space, commodity, loading.parts > 1 and tally.cost >= tally.penalty)
    return len(order)
