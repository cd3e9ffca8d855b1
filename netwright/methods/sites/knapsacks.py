"""The two knapsacks of the relaxation: which demands a depot serves, and which sites of a tier open.

Each is solved as an LP first. Any whole solution costs the LP's value, plus the reduced costs of the items in which
it differs, plus the price of the slack that it leaves. So the search tries sets of changes among the items of least
reduced cost, over a growing core (as in Pisinger, 1995), and has a true bound whenever it is cut short.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints, as_int
from netwright.methods.sites.covers import ROUNDING
from netwright.numerics.jit.decorators import bare_kernel

# The most items that a search may change; a set of them fits in one integer.
CORE = 40
# The most sets of changes that are tried for a depot, and for a tier.
_DEPOT_STEPS, _TIER_STEPS = 400, 1500
_MOST_NEWTON_STEPS = 40


class Items(NamedTuple):
    """The first three are reordered together. The rest is room to work in."""

    key: Floats
    weight: Floats
    name: Ints
    penalty: Floats
    core: Ints
    cursor: Ints

    @classmethod
    def with_room(cls, count: int) -> "Items":
        core, cursor = np.empty((2, CORE + 2), np.int64)
        return cls(np.empty(count), np.empty(count), np.empty(count, np.int64), np.empty(count), core, cursor)


@bare_kernel
def lowest_first(items: Items, count: int, room: float) -> tuple[int, float]:
    """Move the items of lowest key to the front while they fit, then the next: how many, and the room left."""
    key, weight, name = items.key, items.weight, items.name
    low, high = 0, count
    while low < high:
        middle, last = (low + high) >> 1, high - 1
        pivot, pivot_weight, pivot_name = key[middle], weight[middle], name[middle]
        key[middle], weight[middle], name[middle] = key[last], weight[last], name[last]
        # Without a branch, which would be guessed wrong half the time. Ties go to each side in turn.
        split, lower_weight = np.uint64(low), 0.0
        for item in range(np.uint64(low), np.uint64(last)):
            its_key, its_weight, its_name = key[item], weight[item], name[item]
            is_lower = (its_key < pivot) | ((its_key == pivot) & (item & np.uint64(1) == 0))
            key[item], weight[item], name[item] = key[split], weight[split], name[split]
            key[split], weight[split], name[split] = its_key, its_weight, its_name
            lower_weight += its_weight * is_lower
            split += np.uint64(is_lower)
        key[last], weight[last], name[last] = key[split], weight[split], name[split]
        key[split], weight[split], name[split] = pivot, pivot_weight, pivot_name
        if lower_weight > room:
            high = as_int(split)
        elif lower_weight + pivot_weight > room:
            return as_int(split), room - lower_weight
        else:
            low, room = as_int(split) + 1, room - lower_weight - pivot_weight
    return low, room


@bare_kernel
def _best_changes(
    items: Items,
    count: int,
    taken: int,
    sense: float,
    slack: float,
    slack_price: float,
    fewest: int,
    most: int,
    count_price: float,
    best: float,
    steps: int,
) -> tuple[int, float]:
    """Change which items are taken, the first `taken`, so that slack ≥ 0 at least cost, if that is under `best`.

    Taking an item adds `sense` times its weight to the slack. Returns how many are now taken, at the front, or -1 if
    nothing beat `best`; and a bound on the least cost.
    """
    _, weight, name, penalty, core, cursor = items
    size, bound = 0, best
    for item in range(count):
        if penalty[item] < bound:
            place = size
            while place > 0 and penalty[core[place - 1]] > penalty[item]:
                core[place] = core[place - 1]
                place -= 1
            core[place] = item
            if size < CORE:
                size += 1
            else:
                bound = penalty[core[CORE]]
    depth, cost, number, changes, best_changes = 0, 0.0, taken, 0, -1
    if slack >= 0 and slack * slack_price <= best:
        best, best_changes = slack * slack_price, 0
    cursor[0] = 0
    # Each level takes an item before that of the level above, so the first level is the edge of the core.
    while True:
        place = cursor[depth]
        goes_on = place < (cursor[depth - 1] if depth else size) and cost + penalty[core[place]] < best
        if not goes_on:
            if depth == 0:
                break
            place = cursor[depth - 1]
        item = core[place]
        step = 1 if (item >= taken) == goes_on else -1
        slack, number, changes = slack + step * sense * weight[item], number + step, changes ^ (1 << place)
        if not goes_on:
            cost, depth = cost - penalty[item], depth - 1
            cursor[depth] += 1
            continue
        cost, depth, steps = cost + penalty[item], depth + 1, steps - 1
        cursor[depth] = 0
        total = cost + slack * slack_price + (number - taken) * count_price
        if slack >= 0 and total < best and fewest <= number <= most:
            best, best_changes = total, changes
        if steps < 0:
            bound = min(bound, penalty[core[cursor[0]]])
            break
    if best_changes < 0:
        return -1, bound
    for place in range(size):
        if best_changes >> place & 1:
            penalty[core[place]] = -1.0
    number = 0
    for item in range(count):
        if (item < taken) != (penalty[item] < 0):
            weight[number], name[number] = weight[item], name[item]
            number += 1
    return number, min(bound, best)


@bare_kernel
def fill_depot(items: Items, count: int, room: float, whole: bool) -> tuple[int, float, float, float]:
    """Take at most `room` of items whose keys, their costs a unit, are negative. The amounts replace the weights.

    Returns how many are taken, at the front; the LP's value; its price of room; and what wholeness adds at least.
    """
    key, weight = items.key, items.weight
    value, total = 0.0, 0.0
    for item in range(count):
        value, total = value + key[item] * weight[item], total + weight[item]
    if total <= room:
        return count, value, 0.0, 0.0
    taken, left = lowest_first(items, count, room)
    if taken == count:
        return count, value, 0.0, 0.0
    price = -key[taken]
    value = -price * left
    for item in range(taken):
        value += key[item] * weight[item]
    if not whole:
        weight[taken] = left
        return taken + 1, value, price, 0.0
    for item in range(count):
        items.penalty[item] = abs(key[item] + price) * weight[item]
    taken, loss = _best_changes(items, count, taken, -1.0, left, price, 0, count, 0.0, left * price, _DEPOT_STEPS)
    return taken, value, price, loss


@bare_kernel
def _cheapest_sites(
    items: Items, count: int, value: Floats, capacity: Floats, worth: float, price: float, fewest: int, most: int
) -> tuple[int, float, float, float]:
    """The best number of sites by `worth` · value - `price` · capacity: how many, their sums, and the key between."""
    key, weight, name = items.key, items.weight, items.name
    gainful = 0
    for item in range(count):
        key[item], weight[item] = worth * value[name[item]] - price * capacity[name[item]], 1.0
        if key[item] < 0:
            key[item], key[gainful] = key[gainful], key[item]
            name[item], name[gainful] = name[gainful], name[item]
            gainful += 1
    taken, threshold = min(max(gainful, fewest), most), 0.0
    if taken != gainful:
        threshold = key[lowest_first(items, count, taken - 0.5 if taken > gainful else taken + 0.5)[0]]
    cost, room = 0.0, 0.0
    for item in range(taken):
        cost, room = cost + value[name[item]], room + capacity[name[item]]
    return taken, cost, room, threshold


@bare_kernel
def choose_sites(
    items: Items, count: int, value: Floats, capacity: Floats, need: float, fewest: int, most: int
) -> tuple[int, float]:
    """Open from `fewest` to `most` of the named sites, with room for `need`, at least value.

    Returns how many open, at the front, and a bound on the least value, which is inf if there is no way.
    """
    fewest, most = max(fewest, 0), min(most, count)
    if fewest > most:
        return 0, np.inf
    taken, short_cost, short_room, threshold = _cheapest_sites(items, count, value, capacity, 1.0, 0.0, fewest, most)
    if short_room >= need:
        return taken, short_cost
    taken, cost, room, threshold = _cheapest_sites(items, count, value, capacity, 0.0, 1.0, fewest, most)
    if room < need:
        return 0, np.inf
    # Newton's method for the price of room, between a choice that is short of it and one that is not.
    worth, ample_price, price, bound, new_room = 0.0, 1.0, 0.0, short_cost, 0.0
    for _ in range(_MOST_NEWTON_STEPS):
        price = max((cost - short_cost) / (room - short_room), 0.0)
        taken, new_cost, new_room, threshold = _cheapest_sites(items, count, value, capacity, 1.0, price, fewest, most)
        bound = new_cost - price * (new_room - need)
        if bound >= cost - price * (room - need) - ROUNDING * (abs(cost) + price * room):
            break
        if new_room < need:
            short_cost, short_room = new_cost, new_room
        else:
            cost, room, worth, ample_price = new_cost, new_room, 1.0, price
    for item in range(count):
        items.penalty[item], items.weight[item] = abs(items.key[item] - threshold), capacity[items.name[item]]
    slack, excess = new_room - need, max(cost - bound, 0.0)
    # A search that succeeds overwrites the names, and one that fails leaves them for the ample choice.
    taken, excess = _best_changes(items, count, taken, 1.0, slack, price, fewest, most, threshold, excess, _TIER_STEPS)
    if taken < 0:
        taken = _cheapest_sites(items, count, value, capacity, worth, ample_price, fewest, most)[0]
    return taken, bound + excess
