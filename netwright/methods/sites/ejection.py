"""Give each commodity one path, by annealing with ejection chains (after Yagiura, Ibaraki and Glover, 2004).

A move sends a commodity along another path. If that overfills a load, the commodity that it is cheapest to move out
follows, and so on. Loads may be broken at a price, which rises while they are broken and falls while none is, so the
search runs along the edge of what is feasible, where the good designs of a tight network lie.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel

CHAIN = 4  # the most moves in a chain
_WINDOW = 64  # how many of a load's paths are looked at for one to move out
_RISE, _FALL = 1.12, 0.9  # of a load's price, after a sweep


class Options(NamedTuple):
    """The paths of commodity `k` are `start[k]:start[k + 1]`. Those over load `r` are listed likewise in `users`."""

    start: Ints
    commodity: Ints
    cost: Floats  # of the whole commodity
    loss: Floats  # its reduced cost
    loads: Ints  # a row a path
    demand: Floats
    users_start: Ints
    users: Ints
    level: Floats  # of each load
    sign: Floats  # 1 for a capacity, and -1 for a minimum


class Walk(NamedTuple):
    current: Ints  # each commodity's path
    best: Ints
    excess: Floats  # by how much each load is broken; negative where it has slack
    price: Floats
    undone: Ints


@bare_kernel
def _change(options: Options, walk: Walk, path: int) -> float:
    """What it would cost to move a commodity to this path."""
    commodity, loads, excess = options.commodity[path], options.loads, walk.excess
    old, demand = walk.current[commodity], options.demand[commodity]
    change = options.cost[path] - options.cost[old]
    for place in range(loads.shape[1]):
        joined, left, is_new, is_gone = loads[path, place], loads[old, place], True, True
        for other in range(loads.shape[1]):
            is_new &= loads[old, other] != joined
            is_gone &= loads[path, other] != left
        rise = max(excess[joined] + options.sign[joined] * demand, 0.0) - max(excess[joined], 0.0)
        fall = max(excess[left] - options.sign[left] * demand, 0.0) - max(excess[left], 0.0)
        change += is_new * walk.price[joined] * rise + is_gone * walk.price[left] * fall
    return change


@bare_kernel
def _move(options: Options, walk: Walk, path: int) -> int:
    """Returns the change in the number of broken loads."""
    commodity, excess, broken = options.commodity[path], walk.excess, 0
    for side in range(2):
        amount = options.demand[commodity] * (2 * side - 1)
        for place in range(options.loads.shape[1]):
            load = options.loads[path if side else walk.current[commodity], place]
            broken -= excess[load] > 0
            excess[load] += options.sign[load] * amount
            broken += excess[load] > 0
    walk.current[commodity] = path
    return broken


@bare_kernel
def _ejected(options: Options, walk: Walk, path: int, depth: int, draw: int, most_loss: float) -> tuple[int, float]:
    """The best move out of a load that this path overfills, or -1, and its cost."""
    best, least, full = -1, np.inf, -1
    for place in range(options.loads.shape[1]):
        load = options.loads[path, place]
        if walk.excess[load] > 0 and options.sign[load] > 0 and (full < 0 or draw & 1):
            full = load
    if full < 0:
        return best, least
    first, count = options.users_start[full], options.users_start[full + 1] - options.users_start[full]
    place = (draw >> 1) % count if count > _WINDOW else 0
    for _ in range(min(count, _WINDOW)):
        user = options.users[first + place]
        commodity, place = options.commodity[user], place + 1 if place + 1 < count else 0
        if walk.current[commodity] != user:
            continue
        is_moved = False
        for link in range(depth):
            is_moved |= options.commodity[walk.undone[link]] == commodity
        if is_moved:
            continue
        for other in range(options.start[commodity], options.start[commodity + 1]):
            if other != user and options.loss[other] - options.loss[user] < most_loss:
                change = _change(options, walk, other)
                if change < least:
                    best, least = other, change
    return best, least


@bare_kernel
def anneal(options: Options, walk: Walk, temperatures: Floats, state: int, best_cost: float, reach: float) -> float:
    """A sweep at each temperature. Returns the least cost of a feasible design, which is in `walk.best`.

    A chain is dropped once it has added `reach` to the reduced cost.
    """
    current, excess, undone = walk.current, walk.excess, walk.undone
    for temperature in temperatures:
        cost, broken = 0.0, 0
        for load in range(len(excess)):
            excess[load] = -options.sign[load] * options.level[load]
        for commodity in range(len(current)):
            cost += options.cost[current[commodity]]
            for place in range(options.loads.shape[1]):
                load = options.loads[current[commodity], place]
                excess[load] += options.sign[load] * options.demand[commodity]
        for load in range(len(excess)):
            broken += excess[load] > 0
        was_feasible = False
        for _ in range(len(options.cost)):
            if broken == 0:
                was_feasible = True
                if cost < best_cost - 1e-12 * abs(cost):
                    best_cost = cost
                    for commodity in range(len(current)):
                        walk.best[commodity] = current[commodity]
            state = state * 6364136223846793005 + 1442695040888963407
            draw = state >> 33 & 0x7FFFFFFF
            path, chance = draw * len(options.cost) >> 31, (state >> 17 & 0xFFFF) / 0x10000
            if path == current[options.commodity[path]]:
                continue
            allowance, depth, loss = 3 * temperature * chance * chance, 0, 0.0
            change = _change(options, walk, path)
            while True:
                old = current[options.commodity[path]]
                loss += options.loss[path] - options.loss[old]
                if change >= allowance and (depth == CHAIN - 1 or loss > reach):
                    break
                undone[depth], depth = old, depth + 1
                cost, broken = cost + options.cost[path] - options.cost[old], broken + _move(options, walk, path)
                if change < allowance:
                    depth = 0
                    break
                path, more = _ejected(options, walk, path, depth, draw, reach - loss)
                if path < 0:
                    break
                change += more
            for link in range(depth - 1, -1, -1):
                path = undone[link]
                cost += options.cost[path] - options.cost[current[options.commodity[path]]]
                broken += _move(options, walk, path)
        for load in range(len(excess)):
            if was_feasible:
                walk.price[load] *= _FALL
            if excess[load] > 0:
                walk.price[load] = min(walk.price[load] * _RISE, 1e100)
    return best_cost
