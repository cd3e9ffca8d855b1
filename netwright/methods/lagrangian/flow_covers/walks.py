"""Look for violated inequalities by short random walks over the switches that `inequalities` names.

A walk sees only the flows in use. It judges its sets by their *cover*: the inequality written as Gomory's,
Σ (distances from the bounds) ≥ 1, and its left side. That guides a walk well even while nothing is violated.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.methods.lagrangian.flow_covers.inequalities import DUST, LEAST_REST
from netwright.numerics.jit.chance import Stream, below, uniform
from netwright.numerics.jit.decorators import bare_kernel

_NO_CUT = 4.0
_FLOW, _LIMIT, _LEVEL, _SIGN, _IS_FULL = range(5)


class Support(NamedTuple):
    """The flows in use, step by step. The lists of those on each step and at each switch are as in `grouped`."""

    step: Ints
    tail: Ints  # a switch, as is `head`
    head: Ints
    amount: Floats
    demand: Floats  # of its commodity
    step_start: Ints
    near_start: Ints
    near: Ints
    capacity: Floats  # of each step's arc, as is `level`
    level: Floats
    commodities: int


class Border(NamedTuple):
    """The terms of the sets at hand. Between walks there are none."""

    is_set: Flags  # of each switch
    listed: Ints  # the terms that have flow; the last entry counts them
    place: Ints  # of each term in that list
    users: Ints  # how many flows each term has
    flow: Floats
    demand: Floats
    table: Floats  # room for a row on each listed term

    @classmethod
    def of(cls, switches: int, steps: int) -> "Border":
        is_set = np.zeros(switches, np.bool_)
        terms = 2 * steps + 1
        listed, place, users = np.zeros((3, terms), np.int64)
        flow, demand = np.zeros((2, terms))
        return cls(is_set, listed, place, users, flow, demand, np.zeros((terms, _IS_FULL + 1)))


class Pace(NamedTuple):
    length: int
    temperature: float  # on the scale of the cover
    together: float  # the chance that a node moves for every commodity that crosses beside it


@bare_kernel
def walk(
    support: Support, border: Border, trail: Ints, size: int, fullness: float, pace: Pace, stream: Stream
) -> tuple[int, float, float]:
    """Start with the first `size` switches of `trail` set, and list there the best that are met.

    Returns their count, cover and divisor. `trail` has room for every commodity at each move.
    """
    for switch in trail[:size]:
        _toggle(support, border, switch)
    cover, best_divisor = _least_cover(support, border, fullness, np.inf)
    least = cover
    best_size = size
    for _ in range(pace.length):
        if border.listed[-1] == 0:
            break
        end = _draw_move(support, border, pace, stream, trail, size)
        for switch in trail[size:end]:
            _toggle(support, border, switch)
        tolerated = cover - pace.temperature * np.log(1 - uniform(stream))
        tried, divisor = _least_cover(support, border, fullness, tolerated)
        if tried >= tolerated or border.listed[-1] == 0:
            for switch in trail[size:end]:
                _toggle(support, border, switch)
            continue
        cover = tried
        size = end
        if cover < least - 1e-3:
            least = cover
            best_divisor = divisor
            best_size = size
    for switch in trail[best_size:size]:
        _toggle(support, border, switch)
    size = 0
    for switch in trail[:best_size]:
        if border.is_set[switch]:
            _toggle(support, border, switch)
            trail[size] = switch
            size += 1
    return size, least, best_divisor


@bare_kernel
def _draw_move(support: Support, border: Border, pace: Pace, stream: Stream, trail: Ints, end: int) -> int:
    """List the switches of a move at one term from `end` on, and return the new end."""
    term = border.listed[below(stream, border.listed[-1])]
    is_set = border.is_set
    first = support.step_start[term >> 1]
    flow = first + below(stream, support.step_start[(term >> 1) + 1] - first)
    trail[end] = switch = support.tail[flow] if uniform(stream) < 0.5 else support.head[flow]
    first = switch - switch % support.commodities
    if uniform(stream) < pace.together:
        for other in range(first, first + support.commodities):
            if other != switch and is_set[other] == is_set[switch]:
                for entry in range(support.near_start[other], support.near_start[other + 1]):
                    if is_set[support.tail[support.near[entry]]] != is_set[support.head[support.near[entry]]]:
                        trail[end + 1] = other
                        end += 1
                        break
    return end + 1


@bare_kernel
def _toggle(support: Support, border: Border, switch: int) -> None:
    is_set, listed, place, users, total, demand, _ = border
    is_set[switch] = not is_set[switch]
    for entry in range(support.near_start[switch], support.near_start[switch + 1]):
        flow = support.near[entry]
        tail = is_set[support.tail[flow]]
        head = is_set[support.head[flow]]
        change = 1 if tail != head else -1
        enters = head if tail != head else (switch == support.tail[flow]) == tail
        term = 2 * support.step[flow] + enters
        users[term] += change
        total[term] += change * support.amount[flow]
        demand[term] += change * support.demand[flow]
        if users[term] == 0:
            listed[-1] -= 1
            last = listed[listed[-1]]
            listed[place[term]] = last
            place[last] = place[term]
            total[term] = 0.0
            demand[term] = 0.0
        elif users[term] == 1 and change > 0:
            place[term] = listed[-1]
            listed[place[term]] = term
            listed[-1] += 1


@bare_kernel
def _least_cover(support: Support, border: Border, fullness: float, enough: float) -> tuple[float, float]:
    """The least cover, if it is under `enough`, and its divisor: a fractional term's limit."""
    table = border.table
    size = border.listed[-1]
    need = 0.0
    loose = 0.0
    for row in range(size):
        term = border.listed[row]
        flow = border.flow[term]
        limit = min(border.demand[term], support.capacity[term >> 1])
        is_full = flow > fullness * limit
        level = support.level[term >> 1]
        sign = 1.0 - 2 * (term & 1)
        table[row, _FLOW] = flow
        table[row, _LIMIT] = limit
        table[row, _LEVEL] = level
        table[row, _SIGN] = sign
        table[row, _IS_FULL] = is_full
        need += sign * (flow - limit * is_full)
        loose += min(flow, limit * level - flow)
    least = min(enough, _NO_CUT)
    best = 1.0
    for candidate in range(size):
        divisor = table[candidate, _LIMIT]
        if table[candidate, _LEVEL] > 1 - 100 * DUST or loose >= least * divisor:
            continue
        unit = 1 / divisor
        rest = need * unit - np.floor(need * unit)
        if not LEAST_REST < rest < 1 - LEAST_REST:
            continue
        rising = 1 / rest
        falling = 1 / (1 - rest)
        cover = 0.0
        for row in range(size):
            flow = table[row, _FLOW] * unit
            limit = table[row, _LIMIT] * unit
            level = table[row, _LEVEL]
            for_flow, for_slack = (rising, falling) if table[row, _SIGN] > 0 else (falling, rising)
            slack = (limit * level - flow) * for_slack
            part = limit - np.floor(limit)
            as_full = slack + (1 - level) * min((1 - part) * for_flow, part * for_slack)
            otherwise = min(flow * for_flow, slack + level * min(part * for_flow, (1 - part) * for_slack))
            cover += as_full if table[row, _IS_FULL] else otherwise
        if cover < least:
            least = cover
            best = divisor
    return least, best
