"""The Lagrangian subproblem at given prices: what each decision saves, and the flows that go with a design."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.staged.lagrangian.form import ALWAYS, IF_FREE, Form
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.lp.simplex.elimination import Positions, unsigned

# The price of a pulled row that nothing can reach.
_UNREACHED = 1e30


class Scratch(NamedTuple):
    way: Ints  # into each pulled row, or -1
    candidate: Ints  # the members of each set that may be on, from its start
    ratio: Floats  # of each candidate: its reduced cost for a unit of the knapsack
    load: Floats  # and how much of the knapsack it fills
    end: Ints  # of each set's candidates
    threshold: Floats  # by the column of each room: candidates under this ratio are on


def scratch_for(form: Form) -> Scratch:
    count = len(form.cost)
    way, end = np.empty(len(form.pulled_row), np.int64), np.empty(len(form.set_rooms), np.int64)
    return Scratch(way, np.empty(count, np.int64), np.empty(count), np.empty(count), end, np.empty(count))


@inline
def _reduced_cost(cost: Floats, start: Positions, row: Positions, value: Floats, prices: Floats, column: int) -> float:
    total = cost[column]
    for entry in range(start[column], start[column + 1]):
        total -= prices[row[entry]] * value[entry]
    return total


@bare_kernel
def evaluate(form: Form, upper: Floats, prices: Floats, scratch: Scratch, slope: Floats) -> float:
    """Add to `slope` what each decision saves, and give the rest of the bound. `upper` ends in a 1, for no decision."""
    cost, start, row, value, weight = form.cost, form.start, form.row, form.value, form.weight
    candidate, ratio, load = scratch.candidate, scratch.ratio, scratch.load
    for pulled in range(len(form.pulled_row)):
        least, way = _UNREACHED, -1
        for column in range(form.pulled_start[pulled], form.pulled_start[pulled + 1]):
            if upper[form.decision[column]] > 0:
                price = _reduced_cost(cost, start, row, value, prices, unsigned(column)) / weight[column]
                if price < least:
                    least, way = price, column
        prices[form.pulled_row[pulled]], scratch.way[pulled] = least, way
    constant = 0.0
    for each in range(len(prices)):
        constant += prices[each] * (form.target[each] if prices[each] > 0 else form.other_target[each])
    for each in range(len(form.set_rooms)):
        first, rooms, end = form.set_start[each], form.set_rooms[each], form.set_start[each + 1]
        filled = first
        if weight[first] == 0:
            saving = 0.0
            for column in range(first, end if upper[form.decision[first]] > 0 else first):
                reduced = _reduced_cost(cost, start, row, value, prices, unsigned(column))
                if (
                    reduced < 0
                    or form.rule[column] == ALWAYS
                    or (form.rule[column] == IF_FREE and reduced <= 1e-12 * cost[column])
                ):
                    saving += reduced * form.upper[column]
                    candidate[filled] = column
                    filled += 1
            slope[form.decision[first]] += saving
        else:
            most = -np.inf
            for room in range(rooms, end):
                scratch.threshold[room] = -_reduced_cost(cost, start, row, value, prices, unsigned(room))
                most = max(most, scratch.threshold[room]) if upper[form.decision[room]] > 0 else most
            for column in range(first, rooms if most > -np.inf else first):
                reduced = _reduced_cost(cost, start, row, value, prices, unsigned(column))
                if reduced < most * weight[column]:
                    candidate[filled], ratio[filled] = column, reduced / weight[column]
                    load[filled] = weight[column] * form.upper[column]
                    filled += 1
            for room in range(rooms, end):
                if upper[form.decision[room]] > 0:
                    free = scratch.threshold[room]
                    threshold = _critical(candidate, ratio, load, first, filled, form.upper[room], free)
                    saving = (threshold - free) * form.upper[room]
                    for place in range(first, filled):
                        saving += min(ratio[place] - threshold, 0.0) * load[place]
                    scratch.threshold[room] = threshold
                    slope[form.decision[room]] += saving
        scratch.end[each] = filled
    return constant + slope[-1]


@bare_kernel
def _critical(candidate: Ints, ratio: Floats, load: Floats, first: int, end: int, room: float, free: float) -> float:
    """The ratio at which the room runs out, or `free` if it does not before that. It reorders the candidates."""
    pivot = free
    while first < end:
        below, held, equal = first, 0.0, 0.0
        for place in range(first, end):
            if ratio[place] < pivot:
                held += load[place]
                candidate[below], candidate[place] = candidate[place], candidate[below]
                ratio[below], ratio[place] = ratio[place], ratio[below]
                load[below], load[place] = load[place], load[below]
                below += 1
        if held > room:
            end = below
        else:
            first = below
            for place in range(below, end):
                if ratio[place] == pivot:
                    equal += load[place]
                    candidate[first], candidate[place] = candidate[place], candidate[first]
                    ratio[first], ratio[place] = ratio[place], ratio[first]
                    load[first], load[place] = load[place], load[first]
                    first += 1
            room -= held + equal
            if room < 0 or pivot == free:
                return pivot
        if first < end:
            pivot = ratio[(first + end) // 2]
    return pivot


@inline
def _send(start: Positions, row: Positions, value: Floats, column: int, amount: float, missing: Floats) -> None:
    for entry in range(start[column], start[column + 1]):
        missing[row[entry]] -= value[entry] * amount


@bare_kernel
def subgradient(form: Form, decisions: Floats, prices: Floats, scratch: Scratch, missing: Floats) -> None:
    """By how much each row falls short under these decisions, which end in a 1."""
    start, row, value = form.start, form.row, form.value
    candidate, ratio, load = scratch.candidate, scratch.ratio, scratch.load
    for each in range(len(missing)):
        missing[each] = form.target[each] if prices[each] > 0 else form.other_target[each]
    for each in range(len(form.set_rooms)):
        first, rooms, end = form.set_start[each], form.set_rooms[each], form.set_start[each + 1]
        if form.weight[first] == 0:
            level = decisions[form.decision[first]]
            for place in range(first, scratch.end[each] if level > 0 else first):
                _send(start, row, value, candidate[place], level * form.upper[candidate[place]], missing)
        for room in range(rooms, end):
            level = decisions[form.decision[room]]
            if level <= 0:
                continue
            threshold, left, tied = scratch.threshold[room], form.upper[room], 0.0
            for place in range(first, scratch.end[each]):
                if ratio[place] < threshold:
                    _send(start, row, value, candidate[place], level * form.upper[candidate[place]], missing)
                    left -= load[place]
                elif ratio[place] == threshold:
                    tied += load[place]
            share = min(left / tied, 1.0) if tied > 0 else 0.0
            for place in range(first, scratch.end[each] if share > 0 else first):
                if ratio[place] == threshold:
                    _send(start, row, value, candidate[place], share * level * form.upper[candidate[place]], missing)
            _send(start, row, value, room, level * (form.upper[room] - left + share * tied), missing)
    for pulled in range(len(form.pulled_row) - 1, -1, -1):
        way = scratch.way[pulled]
        if way >= 0:
            _send(start, row, value, way, missing[form.pulled_row[pulled]] / form.weight[way], missing)
