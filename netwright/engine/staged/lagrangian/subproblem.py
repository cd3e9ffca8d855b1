"""The Lagrangian subproblem at given prices: what each decision saves, and the flows that go with a design."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.staged.lagrangian.form import ALWAYS, IF_FREE, Form
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.lp.simplex.elimination import Positions, signed, unsigned

# The price of a pulled row that nothing can reach.
_UNREACHED = 1e30
_BINS = 64


class Scratch(NamedTuple):
    way: Ints  # into each pulled row, or -1
    candidate: Ints  # the members of each set that may be on, from its start
    ratio: Floats  # of each candidate: its reduced cost for a unit of the knapsack
    load: Floats  # and how much of the knapsack it fills
    end: Ints  # of each set's candidates
    bins: Floats
    rest: Floats  # the ratios and loads that are still in question
    threshold: Floats  # by the column of each room: candidates under this ratio are on


def scratch_for(form: Form) -> Scratch:
    count = len(form.cost)
    way, end = np.empty(len(form.pulled_row), np.int64), np.empty(len(form.set_rooms), np.int64)
    rest = np.empty((2, np.diff(form.set_start).max(initial=0) + 1))
    return Scratch(
        way,
        np.empty(count, np.int64),
        np.empty(count),
        np.empty(count),
        end,
        np.empty(_BINS + 1),
        rest,
        np.empty(count),
    )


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
    set_start, set_rooms, decision, most_of, rule = form.set_start, form.set_rooms, form.decision, form.upper, form.rule
    threshold = scratch.threshold
    for each in range(len(set_rooms)):
        first, rooms, end = unsigned(set_start[each]), unsigned(set_rooms[each]), unsigned(set_start[each + 1])
        filled = np.uint64(first)
        if weight[first] == 0:
            saving = 0.0
            for column in range(first, end if upper[decision[first]] > 0 else first):
                reduced = _reduced_cost(cost, start, row, value, prices, column)
                is_on = (
                    (reduced < 0)
                    | (rule[column] == ALWAYS)
                    | ((rule[column] == IF_FREE) & (reduced <= 1e-12 * cost[column]))
                )
                saving += reduced * most_of[column] * is_on
                candidate[filled] = column
                filled += np.uint64(is_on)
            slope[decision[first]] += saving
        else:
            most = -np.inf
            for room in range(rooms, end):
                threshold[room] = -_reduced_cost(cost, start, row, value, prices, room)
                most = max(most, threshold[room]) if upper[decision[room]] > 0 else most
            # Whether a member pays cannot be foreseen, so it is written down either way, with no branch.
            for column in range(first, rooms if most > -np.inf else first):
                candidate[filled] = column
                ratio[filled] = reduced = _reduced_cost(cost, start, row, value, prices, column)
                filled += np.uint64(reduced < most * weight[column])
            total = 0.0
            for place in range(np.uint64(first), filled):
                member = unsigned(candidate[place])
                ratio[place] /= weight[member]
                load[place] = weight[member] * most_of[member]
                total += load[place]
            for room in range(rooms, end):
                if upper[decision[room]] > 0:
                    free = level = threshold[room]
                    if total > most_of[room]:
                        level = _critical(
                            ratio[first:filled], load[first:filled], most_of[room], free, scratch.bins, scratch.rest
                        )
                    saving = (level - free) * most_of[room]
                    for place in range(np.uint64(first), filled):
                        saving += min(ratio[place] - level, 0.0) * load[place]
                    threshold[room] = level
                    slope[decision[room]] += saving
        scratch.end[each] = filled
    return constant + slope[-1]


@bare_kernel
def _critical(ratio: Floats, load: Floats, room: float, free: float, bins: Floats, rest: Floats) -> float:
    """The ratio at which the room runs out, or `free` if it does not before that. Bins narrow it down."""
    count, high = len(ratio), free
    while True:
        low = high
        for place in range(count):
            low = min(low, ratio[place])
        if low >= high:
            return high
        used = min(len(bins) - 1, 2 * count)
        for each in range(used + 1):
            bins[each] = 0.0
        scale = used / (high - low)
        for place in range(count):
            bins[unsigned(min((ratio[place] - low) * scale, used))] += load[place]
        chosen = 0
        while chosen < used and bins[chosen] <= room:
            room -= bins[chosen]
            chosen += 1
        if chosen == used:
            return high
        kept, high = np.uint64(0), low
        for place in range(count):
            own = ratio[place]
            is_in = unsigned(min((own - low) * scale, used)) == chosen
            rest[0, kept], rest[1, kept] = own, load[place]
            high = max(high, own if is_in else low)
            kept += np.uint64(is_in)
        ratio, load, count = rest[0], rest[1], signed(kept)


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
