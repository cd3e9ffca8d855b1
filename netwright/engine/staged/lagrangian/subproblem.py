"""The Lagrangian subproblem at given prices: what each decision saves, and the flows that go with a design.

Every step is taken for the eight blocks of a pack at once. A *candidate* is a column that may be on in one of them.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.staged.lagrangian.form import Form
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.jit.simd import WIDTH, aligned, any_less, doubles, if_less, larger, load, smaller, store, total
from netwright.numerics.lp.simplex.elimination import Positions

# The price of a pulled row that nothing can reach.
_UNREACHED = 1e30
# A knapsack's saving may be overstated by this share, which only weakens the bound.
_ACCURACY = 3e-5
_MOST_PASSES = 24
# What is kept of each room: candidates under LOW are on, and those from there to HIGH for their SHARE.
LOW, HIGH, SHARE, PRICE = range(0, 4 * WIDTH, WIDTH)
_KEPT = 4 * WIDTH


class Scratch(NamedTuple):
    way_price: Floats  # by pack
    candidate: Ints  # of all sets and packs, end to end
    ratio: Floats  # its reduced cost for a unit
    amount: Floats  # how much of it may be on
    candidate_start: Ints  # of each set in each pack
    rooms: Floats  # by pack
    level: Floats  # of each decision, in the pack at hand
    saving: Floats


class Pack(NamedTuple):
    start: Positions
    row: Positions
    value: Floats
    cost: Floats
    upper: Floats


def scratch_for(form: Form, decisions: int) -> Scratch:
    packs = len(form.weight) // WIDTH
    candidates = packs * len(form.decision) + 1
    return Scratch(
        way_price=aligned(packs, WIDTH * form.pulled_start[-1]),
        candidate=np.empty(candidates, np.int64),
        ratio=aligned(WIDTH * candidates),
        amount=aligned(WIDTH * candidates),
        candidate_start=np.zeros(packs * len(form.set_rooms) + 1, np.int64),
        rooms=aligned(packs, _KEPT * form.room_start[-1]),
        level=aligned(WIDTH * (decisions + 1)),
        saving=aligned(WIDTH * (decisions + 1)),
    )


@inline
def _pack_of(form: Form, number: int) -> Pack:
    value = form.value[min(number, len(form.value) - 1)]
    cost = form.cost[min(number, len(form.cost) - 1)]
    return Pack(form.start, form.row, value, cost, form.upper[min(number, len(form.upper) - 1)])


@inline
def _lanes(array: Floats, count: int, index: int) -> Any:
    return doubles(array[np.uint64(index)]) if len(array) == count else load(array, WIDTH * index)


@inline
def _upper(pack: Pack, column: int) -> Any:
    return _lanes(pack.upper, len(pack.start) - 1, column)


@inline
def _reduced_cost(pack: Pack, weight: Any, prices: Floats, column: int) -> Any:
    reduced = weight * _lanes(pack.cost, len(pack.start) - 1, column)
    for entry in range(pack.start[np.uint64(column)], pack.start[np.uint64(column + 1)]):
        reduced = reduced - load(prices, pack.row[np.uint64(entry)]) * _lanes(pack.value, len(pack.row), entry)
    return reduced


@inline
def _send(pack: Pack, column: int, amount: Any, missing: Floats) -> None:
    for entry in range(pack.start[np.uint64(column)], pack.start[np.uint64(column + 1)]):
        row = pack.row[np.uint64(entry)]
        store(missing, row, load(missing, row) - amount * _lanes(pack.value, len(pack.row), entry))


@bare_kernel
def _spread(form: Form, number: int, decisions: Floats, level: Floats) -> None:
    """Each lane gets the decisions of its own period, and a 1 for no decision."""
    count = len(level) // WIDTH - 1
    for decision in range(count + 1):
        store(level, WIDTH * decision, doubles(0.0))
    for lane, offset in enumerate(form.offset[WIDTH * number : WIDTH * (number + 1)]):
        for decision in range(count):
            level[WIDTH * decision + lane] = decisions[offset + decision]
        level[WIDTH * count + lane] = 1.0


@bare_kernel
def evaluate(form: Form, most: Floats, all_prices: Floats, scratch: Scratch, slope: Floats) -> float:
    """Add to `slope` what each decision saves, if its `most` is above 0, and give the rest of the bound."""
    packs = len(scratch.rooms)
    sets = len(form.set_rooms)
    size = len(form.target) // packs
    level = scratch.level
    saving = scratch.saving
    count = len(level) // WIDTH - 1
    constant = doubles(0.0)
    zero = doubles(0.0)
    filled = 0
    for number in range(packs):
        pack = _pack_of(form, number)
        weight = load(form.weight, WIDTH * number)
        prices = all_prices[number * size : (number + 1) * size]
        _spread(form, number, most, level)
        _pull(form, pack, weight, level, prices, scratch.way_price[number])
        for row in range(number * size, (number + 1) * size, WIDTH):
            price = load(all_prices, row)
            constant += price * if_less(zero, price, load(form.target, row), load(form.other_target, row))
        for decision in range(count + 1):
            store(saving, WIDTH * decision, zero)
        for each in range(sets):
            if form.set_rooms[each] == form.set_start[each + 1]:
                filled = _price_tied(form, pack, weight, prices, each, scratch, filled)
            else:
                filled = _price_knapsack(form, pack, weight, prices, each, scratch, filled, scratch.rooms[number])
            scratch.candidate_start[number * sets + each + 1] = filled
        for lane, offset in enumerate(form.offset[WIDTH * number : WIDTH * (number + 1)]):
            for decision in range(count):
                slope[offset + decision] += saving[WIDTH * decision + lane]
        constant += load(saving, WIDTH * count)
    return total(constant)


@inline
def _pull(form: Form, pack: Pack, weight: Any, level: Floats, prices: Floats, way_price: Floats) -> None:
    for pulled, row in enumerate(form.pulled_row):
        least = doubles(_UNREACHED)
        for way in range(form.pulled_start[pulled], form.pulled_start[pulled + 1]):
            room = load(level, WIDTH * form.decision[way]) * _upper(pack, way)
            price = if_less(doubles(0.0), room, _reduced_cost(pack, weight, prices, way), doubles(2 * _UNREACHED))
            store(way_price, WIDTH * way, price)
            least = smaller(least, price)
        store(prices, WIDTH * row, least)


@inline
def _price_tied(form: Form, pack: Pack, weight: Any, prices: Floats, each: int, scratch: Scratch, filled: int) -> int:
    zero = saving = doubles(0.0)
    at = WIDTH * form.decision[form.set_start[each]]
    level = load(scratch.level, at)
    if any_less(zero, level):
        for column in range(form.set_start[each], form.set_start[each + 1]):
            reduced = _reduced_cost(pack, weight, prices, column)
            amount = if_less(reduced, doubles(form.on_below[column]), _upper(pack, column), zero)
            saving += reduced * amount
            scratch.candidate[np.uint64(filled)] = column
            store(scratch.amount, WIDTH * filled, amount)
            filled += any_less(zero, amount)
        store(scratch.saving, at, load(scratch.saving, at) + if_less(zero, level, saving, zero))
    return filled


@inline
def _price_knapsack(
    form: Form, pack: Pack, weight: Any, prices: Floats, each: int, scratch: Scratch, first: int, kept: Floats
) -> int:
    zero = doubles(0.0)
    never = doubles(-_UNREACHED)
    rooms = form.set_rooms[each]
    end = form.set_start[each + 1]
    base = _KEPT * (form.room_start[each] - rooms)
    dearest = never
    for room in range(rooms, end):
        is_allowed = load(scratch.level, WIDTH * form.decision[room])
        free = if_less(zero, is_allowed, zero - _reduced_cost(pack, weight, prices, room), never)
        store(kept, base + _KEPT * room + PRICE, free)
        dearest = larger(dearest, free)
    if not any_less(never, dearest):
        return first
    filled = first
    # Whether a member pays cannot be foreseen, so it is written down either way, with no branch.
    for column in range(form.set_start[each], rooms):
        reduced = _reduced_cost(pack, weight, prices, column)
        scratch.candidate[np.uint64(filled)] = column
        store(scratch.ratio, WIDTH * filled, reduced)
        filled += any_less(reduced, dearest)
    for place in range(first, filled):
        store(scratch.amount, WIDTH * place, _upper(pack, scratch.candidate[np.uint64(place)]))
    for room in range(rooms, end):
        at = WIDTH * form.decision[room]
        saving = _fill(scratch.ratio, scratch.amount, first, filled, _upper(pack, room), kept, base + _KEPT * room)
        store(scratch.saving, at, load(scratch.saving, at) + saving)
    return filled


@bare_kernel
def _below(ratio: Floats, amount: Floats, first: int, end: int, price: Any) -> tuple[Any, Any]:
    """The load and the cost of the candidates under this price."""
    zero = carried = cost = doubles(0.0)
    for place in range(WIDTH * first, WIDTH * end, WIDTH):
        own = load(ratio, place)
        taken = if_less(own, price, load(amount, place), zero)
        carried += taken
        cost += taken * own
    return carried, cost


@bare_kernel
def _fill(ratio: Floats, amount: Floats, first: int, end: int, room: Any, kept: Floats, at: int) -> Any:
    """What the room saves. Its price is narrowed down by trying the mean ratio of the candidates that are in doubt."""
    zero = low_load = low_cost = doubles(0.0)
    low = doubles(-_UNREACHED)
    high = free = best_price = load(kept, at + PRICE)
    high_load, high_cost = _below(ratio, amount, first, end, free)
    saving = high_cost - free * high_load
    doubt = if_less(room, high_load, doubles(1.0), zero)
    for _ in range(_MOST_PASSES):
        if not any_less(zero, doubt):
            break
        price = if_less(zero, doubt, (high_cost - low_cost) / (high_load - low_load), low)
        reachable = low_cost + price * (room - low_load) - free * room
        carried, cost = _below(ratio, amount, first, end, price)
        proved = if_less(zero, doubt, cost + price * (room - carried) - free * room, saving)
        best_price = if_less(saving, proved, price, best_price)
        saving = larger(saving, proved)
        doubt = if_less(reachable * doubles(1 + _ACCURACY), saving, zero, doubt)
        excess = doubt * (carried - room)
        high = if_less(zero, excess, price, high)
        high_load = if_less(zero, excess, carried, high_load)
        high_cost = if_less(zero, excess, cost, high_cost)
        fits = if_less(zero, excess, zero, doubt)
        low = if_less(zero, fits, price, low)
        low_load = if_less(zero, fits, carried, low_load)
        low_cost = if_less(zero, fits, cost, low_cost)
        doubt = if_less(reachable, zero, doubt, zero)
    store(kept, at + LOW, low)
    store(kept, at + HIGH, high)
    store(kept, at + SHARE, if_less(room, high_load, (room - low_load) / (high_load - low_load), doubles(1.0)))
    store(kept, at + PRICE, best_price)
    return saving


@bare_kernel
def subgradient(form: Form, decisions: Floats, all_prices: Floats, scratch: Scratch, all_missing: Floats) -> None:
    """By how much each row falls short under these decisions."""
    packs = len(scratch.rooms)
    sets = len(form.set_rooms)
    size = len(form.target) // packs
    zero = doubles(0.0)
    for number in range(packs):
        pack = _pack_of(form, number)
        for row in range(number * size, (number + 1) * size, WIDTH):
            target = if_less(zero, load(all_prices, row), load(form.target, row), load(form.other_target, row))
            store(all_missing, row, target)
        missing = all_missing[number * size : (number + 1) * size]
        _spread(form, number, decisions, scratch.level)
        for each in range(sets):
            first = scratch.candidate_start[number * sets + each]
            end = scratch.candidate_start[number * sets + each + 1]
            if first < end:
                _send_set(form, pack, each, scratch, first, end, scratch.rooms[number], missing)
        for pulled in range(len(form.pulled_row) - 1, -1, -1):
            left = load(missing, WIDTH * form.pulled_row[pulled])
            least = load(all_prices, number * size + WIDTH * form.pulled_row[pulled])
            for way in range(form.pulled_start[pulled], form.pulled_start[pulled + 1]):
                amount = if_less(least, load(scratch.way_price[number], WIDTH * way), zero, left)
                _send(pack, way, amount, missing)
                left = left - amount


@inline
def _send_set(
    form: Form, pack: Pack, each: int, scratch: Scratch, first: int, end: int, kept: Floats, missing: Floats
) -> None:
    zero = doubles(0.0)
    rooms = form.set_rooms[each]
    level = load(scratch.level, WIDTH * form.decision[form.set_start[each]])
    if rooms == form.set_start[each + 1] and any_less(zero, level):
        for place in range(first, end):
            _send(pack, scratch.candidate[place], level * load(scratch.amount, WIDTH * place), missing)
    for room in range(rooms, form.set_start[each + 1]):
        level = load(scratch.level, WIDTH * form.decision[room])
        if any_less(zero, level):
            at = _KEPT * (form.room_start[each] + room - rooms)
            low = load(kept, at + LOW)
            high = load(kept, at + HIGH)
            in_part = level * load(kept, at + SHARE)
            carried = zero
            for place in range(first, end):
                ratio = load(scratch.ratio, WIDTH * place)
                share = if_less(ratio, low, level, if_less(ratio, high, in_part, zero))
                amount = share * load(scratch.amount, WIDTH * place)
                _send(pack, scratch.candidate[place], amount, missing)
                carried += amount
            _send(pack, room, carried, missing)


def room_prices(scratch: Scratch) -> Floats:
    """Lanes × rooms, as of the last evaluation."""
    packs = len(scratch.rooms)
    kept = scratch.rooms.reshape(packs, -1, _KEPT)[:, :, PRICE:]
    return kept.swapaxes(1, 2).reshape(packs * WIDTH, kept.shape[1])
