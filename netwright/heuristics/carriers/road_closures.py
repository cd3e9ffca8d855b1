"""Simulated annealing over the open arcs, when carriers take shortest paths.

Any connected design is feasible, so a move changes arcs freely and the carriers are routed again. It closes an
arc, swaps a closed arc for one on the cycle that it makes, or opens a cheap path for one commodity and closes the
shortcuts that would lure it away. Arcs that nobody uses are dropped.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.core.network import Arcs, Commodities, Graph
from netwright.numerics.graph.dijkstra import Labels, dijkstra, heap_pop, heap_push, new_labels
from netwright.numerics.jit.decorators import bare_kernel, kernel

_TIE = 1e-12  # lengths that differ by this share are equal


class Settings(NamedTuple):
    """One number drawn from [0, 1) picks the move: the first below whose threshold it falls."""

    swap: float = 0.2  # open an arc, and close one on the cycle that it makes
    add: float = 0.25  # only open it
    drop: float = 0.35  # close an arc on a commodity's path
    reroute_load: float = 0.55  # close it, and open a path that is cheap for all its load
    reroute: float = 0.75  # close it, and open a path that is cheap for the commodity; past this, only open that
    candidates: int = 6  # an arc to open is the cheapest of so many
    closes_shortcuts: float = 0.7  # the chance that the shortcuts beside a new path are closed
    most_shortcuts: int = 8


SETTINGS = Settings()


class Roads(NamedTuple):
    graph: Graph
    arcs: Arcs
    commodities: Commodities
    status: Fixings
    order: Ints  # the commodities, those with one origin together
    floor: Floats  # what those from each position of `order` on cost at least


class _Trial(NamedTuple):
    length: Floats  # of each arc; inf when it is closed
    load: Floats
    closable: Flags
    price: Floats
    start: Ints  # the open steps, by tail
    steps: Ints
    cost: Floats  # of a unit, up to each node


@kernel
def anneal_arcs(roads: Roads, current: Flags, best: Flags, best_cost: float, temperatures: Floats, seed: int) -> float:
    """Try a move at each temperature, from the arcs `current`. Update `best`, and return its cost."""
    graph = roads.graph
    arcs = roads.arcs
    status = roads.status
    np.random.seed(seed)
    count = len(status)
    labels = new_labels(graph)
    nodes = len(labels.via)
    load = np.zeros(count)
    start = np.empty(nodes + 1, np.int64)
    steps = np.empty(len(graph.arc), np.int64)
    length = np.empty(count)
    closable = np.empty(count, np.bool_)
    trial = _Trial(length, np.empty(count), closable, np.empty(count), start, steps, np.empty(nodes))
    cost = np.inf
    for move in range(-1, len(temperatures)):
        for arc in range(count):
            trial.length[arc] = arcs.length[arc] if current[arc] else np.inf
            trial.closable[arc] = status[arc] == FREE
        limit = np.inf
        if move >= 0:
            if not _move(roads, current, load, trial, labels):
                continue
            limit = cost - temperatures[move] * np.log(1.0 - np.random.random())
        value = _evaluate(roads, limit, trial, labels)
        if value < np.inf:
            cost = value
            for arc in range(count):
                load[arc] = trial.load[arc]
                current[arc] = load[arc] > 0 or status[arc] == OPEN
                if cost < best_cost:
                    best[arc] = current[arc]
            best_cost = min(best_cost, cost)
    return best_cost


@bare_kernel
def _draw(count: int) -> int:
    return int(np.random.random() * count)


@bare_kernel
def _closable_on_path(graph: Graph, trial: _Trial, origin: int, destination: int, labels: Labels) -> int:
    """A random closable arc of the shortest open path, or -1."""
    dijkstra(graph, trial.length, origin, destination, False, labels)
    chosen = -1
    seen = 0
    node = destination
    while labels.via[node] >= 0:
        arc = graph.arc[labels.via[node]]
        node = graph.tail[labels.via[node]]
        if trial.closable[arc]:
            seen += 1
            if _draw(seen) == 0:
                chosen = arc
    return chosen


@bare_kernel
def _move(roads: Roads, current: Flags, load: Floats, trial: _Trial, labels: Labels) -> bool:
    """Change the trial's open arcs, and say whether they differ from the current ones."""
    graph, arcs, commodities, status, _, _ = roads
    commodity = _draw(len(commodities.demand))
    kind = np.random.random()
    origin = commodities.origin[commodity]
    destination = commodities.destination[commodity]
    weight = commodities.demand[commodity]
    dropped = -1
    if kind < SETTINGS.add:
        added = -1
        least = np.inf
        for _ in range(SETTINGS.candidates):
            arc = _draw(len(status))
            unit_cost = arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            price = arcs.fixed_cost[arc] + weight * unit_cost
            if status[arc] == FREE and not current[arc] and price < least:
                added = arc
                least = price
        if added < 0:
            return False
        dropped = _closable_on_path(graph, trial, graph.tail[added], graph.head[added], labels)
        trial.length[added] = arcs.length[added]
        if dropped >= 0 and kind < SETTINGS.swap:
            trial.length[dropped] = np.inf
        return True
    if kind < SETTINGS.reroute:
        dropped = _closable_on_path(graph, trial, origin, destination, labels)
        if dropped < 0:
            return False
        trial.length[dropped] = np.inf
        if kind < SETTINGS.drop:
            return True
        if kind < SETTINGS.reroute_load:
            weight = load[dropped]
    for arc in range(len(status)):
        price = weight * (arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity])
        price += 0.0 if current[arc] else arcs.fixed_cost[arc]
        trial.price[arc] = np.inf if status[arc] == CLOSED or arc == dropped else price * (1 + np.random.random())
    dijkstra(graph, trial.price, origin, destination, False, labels)
    changed = dropped >= 0
    node = destination
    if labels.via[node] < 0:
        return False
    while labels.via[node] >= 0:
        arc = graph.arc[labels.via[node]]
        node = graph.tail[labels.via[node]]
        changed |= not current[arc]
        trial.length[arc] = arcs.length[arc]
        trial.closable[arc] = False
    if np.random.random() >= SETTINGS.closes_shortcuts:
        return changed
    for _ in range(SETTINGS.most_shortcuts):
        dropped = _closable_on_path(graph, trial, origin, destination, labels)
        if dropped < 0:
            break
        trial.length[dropped] = np.inf
        changed = True
    return changed


@bare_kernel
def _evaluate(roads: Roads, limit: float, trial: _Trial, labels: Labels) -> float:
    """Route everybody, and return the cost; inf as soon as it must pass `limit`."""
    graph, arcs, commodities, status, order, floor = roads
    total = 0.0
    filled = 0
    for arc in range(len(status)):
        trial.load[arc] = 0.0
        total += arcs.fixed_cost[arc] if status[arc] == OPEN else 0.0
    for node in range(len(trial.cost)):
        trial.start[node] = filled
        for position in range(graph.out_start[node], graph.out_start[node + 1]):
            trial.steps[filled] = graph.out_steps[position]
            filled += trial.length[graph.arc[graph.out_steps[position]]] < np.inf
    trial.start[len(trial.cost)] = filled
    own_costs = len(arcs.cost_table) > 1
    for position, commodity in enumerate(order):
        origin = commodities.origin[commodity]
        node = commodities.destination[commodity]
        if own_costs or position == 0 or origin != commodities.origin[order[position - 1]]:
            shared = not own_costs and position + 1 < len(order) and origin == commodities.origin[order[position + 1]]
            _search(graph, arcs, commodity, origin, -1 if shared else node, trial, labels)
        if labels.via[node] < 0:
            return np.inf
        total += commodities.demand[commodity] * trial.cost[node]
        while labels.via[node] >= 0:
            arc = graph.arc[labels.via[node]]
            node = graph.tail[labels.via[node]]
            total += arcs.fixed_cost[arc] if trial.load[arc] == 0 and status[arc] != OPEN else 0.0
            trial.load[arc] += commodities.demand[commodity]
        if total + floor[position + 1] > limit:
            return np.inf
    return total


@bare_kernel
def _search(graph: Graph, arcs: Arcs, commodity: int, origin: int, target: int, trial: _Trial, labels: Labels) -> None:
    """Dijkstra by length over the open steps, with ties broken by cost."""
    distance, via, keys, items = labels
    for node in range(len(distance)):
        distance[node] = np.inf
        via[node] = -1
    distance[origin] = 0.0
    trial.cost[origin] = 0.0
    keys[0] = 0.0
    items[0] = origin
    size = 1
    while size > 0 and items[0] != target:
        so_far = keys[0]
        node = items[0]
        size = heap_pop(keys, items, size)
        if so_far > distance[node]:
            continue
        for position in range(trial.start[node], trial.start[node + 1]):
            step = trial.steps[position]
            arc = graph.arc[step]
            head = graph.head[step]
            reached = so_far + trial.length[arc]
            if reached > distance[head] * (1 + _TIE) or distance[head] <= so_far:
                continue
            cost = trial.cost[node] + arcs.base_cost[arc] + arcs.cost_table[arcs.cost_row[arc], commodity]
            if reached < distance[head] * (1 - _TIE):
                distance[head] = reached
                trial.cost[head] = cost
                via[head] = step
                size = heap_push(keys, items, size, reached, head)
            elif cost < trial.cost[head]:
                trial.cost[head] = cost
                via[head] = step
