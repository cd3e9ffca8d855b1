"""The Lagrangian subproblem (Beasley, 1988; Görtz and Klose, 2012), for any number of tiers.

The demand rows are priced, and so are the loads upstream of the depots, the minimums, and the limits that are not a
tier's own. Each feed then takes its cheapest trunk, each depot is a knapsack of the legs that pay, and each tier is a
knapsack of its sites. The value is a lower bound whatever the multipliers are, so no tolerance can falsify it.

Most depots stay closed, and need no exact knapsack. One pass at a depot's last price of room bounds its value from
below, and only a depot that would open at that value is filled.

The multipliers are laid end to end: a price a unit for each commodity, then for each load, then one for each limit.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats, Ints, as_int
from netwright.methods.sites.covers import Covers
from netwright.methods.sites.inlets import Inlets, Offers, choose_inlets, open_inlets
from netwright.methods.sites.knapsacks import Items, choose_sites, fill_depot
from netwright.methods.sites.remainder import Remainder
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import Rows

# The value is lowered by this share of the terms that cancel in it.
_CANCELLATION = 1e-13
# A depot is first filled from the legs that gain this share of its last price of room, which are usually enough.
_LIKELY_GAIN = 0.8


class Model(NamedTuple):
    fixed_cost: Floats
    load_switch: Ints
    load_level: Floats
    covers: Covers
    limits: Rows
    whole: bool
    inlets: Inlets


class Solution(NamedTuple):
    """Of the subproblem. What a filled depot serves stands in `served` and `amount`, where its choices start."""

    feed_price: Floats
    feed_trunk: Ints
    feed_flow: Floats
    room_price: Floats  # of each depot, in its LP
    whole_loss: Floats  # what its value is above that LP's
    value: Floats  # of opening each switch
    is_open: Floats
    depot_value: Floats
    filled: Ints  # how many legs each depot serves; -1 if its value is only a bound
    served: Ints
    amount: Floats
    items: Items
    offers: Offers

    @classmethod
    def with_room(
        cls, feeds: int, loads: int, switches: int, commodities: int, legs: int, inlets: Inlets
    ) -> "Solution":
        return cls(
            *(np.zeros(feeds), np.zeros(feeds, np.int64), np.zeros(feeds), np.zeros(loads), np.zeros(loads)),
            *(np.zeros(switches), np.zeros(switches), np.zeros(loads), np.zeros(loads, np.int64)),
            *(np.empty(legs, np.int64), np.empty(legs), Items.with_room(max(commodities, switches) + 1)),
            Offers.with_room(inlets, switches),
        )


@bare_kernel
def open_tier(covers: Covers, tier: int, fixings: Fixings, value: Floats, items: Items) -> tuple[int, float]:
    """How many of the tier's free switches open, named at the front of `items`, and a bound on the tier's value."""
    need, count, opened, total = covers.need[tier], 0, 0, 0.0
    for place in range(covers.start[tier], covers.start[tier + 1]):
        switch = covers.member[place]
        if fixings[switch] == FREE:
            items.name[count] = switch
            count += 1
        elif fixings[switch] == OPEN:
            need, opened, total = need - covers.capacity[switch], opened + 1, total + value[switch]
    fewest, most = covers.fewest[tier] - opened, covers.most[tier] - opened
    taken, least = choose_sites(items, count, value, covers.capacity, need, fewest, most)
    return taken, total + least


@bare_kernel
def _price_feeds(remainder: Remainder, load_price: Floats, solution: Solution) -> float:
    (start, cost, loads, _, settled), total = remainder.feeds, 0.0
    for feed in range(len(settled)):
        least, cheapest = np.inf, 0
        for trunk in range(np.uint64(start[feed]), np.uint64(start[feed + 1])):
            price = cost[trunk]
            for place in range(loads.shape[1]):
                price += load_price[loads[trunk, place]]
            if price < least:
                least, cheapest = price, as_int(trunk)
        solution.feed_price[feed], solution.feed_trunk[feed] = least, cheapest
        if settled[feed] > 0:
            total += settled[feed] * least
    return total


@bare_kernel
def _bound_depot(remainder: Remainder, depot: int, price: Floats, solution: Solution) -> float:
    (start, _, commodities, feeds, cost), room_price = remainder.choices, solution.room_price[depot]
    feed_price, demand, total, previous, least = solution.feed_price, remainder.demand, 0.0, np.uint32(0), 0.0
    if remainder.has_rivals:
        for choice in range(np.uint64(start[depot]), np.uint64(start[depot + 1])):
            commodity = commodities[choice]
            before = least if commodity == previous else 0.0
            least = min(cost[choice] + feed_price[feeds[choice]] - price[commodity] + room_price, before)
            total, previous = total + demand[commodity] * (least - before), commodity
    else:
        for choice in range(np.uint64(start[depot]), np.uint64(start[depot + 1])):
            commodity = commodities[choice]
            reduced_cost = cost[choice] + feed_price[feeds[choice]] - price[commodity] + room_price
            total += demand[commodity] * (reduced_cost - abs(reduced_cost)) * 0.5
    solution.filled[depot] = -1
    return total - room_price * remainder.room[depot]


@bare_kernel
def _fill_depot(remainder: Remainder, depot: int, price: Floats, whole: bool, solution: Solution) -> float:
    start, _, commodities, feeds, cost = remainder.choices
    items, feed_price, demand, paying = solution.items, solution.feed_price, remainder.demand, solution.served
    key, weight, name, first = items.key, items.weight, items.name, np.uint64(start[depot])
    gain = 0.0 if whole else _LIKELY_GAIN * solution.room_price[depot]
    while True:
        found = first
        for leg in range(first, np.uint64(start[depot + 1])):
            paying[found] = leg
            found += np.uint64(cost[leg] + feed_price[feeds[leg]] + gain < price[commodities[leg]])
        # Of several legs for one commodity only the best counts: together they carry its demand once.
        count, previous, total = 0, -1, 0.0
        for place in range(first, found):
            choice = np.uint64(paying[place])
            commodity = commodities[choice]
            reduced_cost = cost[choice] + feed_price[feeds[choice]] - price[commodity]
            if commodity != previous:
                key[count], weight[count], name[count] = reduced_cost, demand[commodity], choice
                count, previous, total = count + 1, as_int(commodity), total + demand[commodity]
            elif reduced_cost < key[count - 1]:
                key[count - 1], name[count - 1] = reduced_cost, choice
        if gain == 0 or total > remainder.room[depot]:
            break
        gain = 0.0
    taken, value, room_price, loss = fill_depot(items, count, remainder.room[depot], whole)
    solution.room_price[depot], solution.whole_loss[depot], solution.filled[depot] = room_price, loss, taken
    for item in range(np.uint64(taken)):
        solution.served[first + item], solution.amount[first + item] = name[item], weight[item]
    return value + loss


@bare_kernel
def _open_switches(covers: Covers, fixings: Fixings, solution: Solution) -> float:
    value, is_open, total = solution.value, solution.is_open, 0.0
    for switch in range(len(value)):
        is_open[switch] = fixings[switch] == OPEN or (fixings[switch] != CLOSED and value[switch] < 0)
    for switch in covers.member:
        is_open[switch] = 0.0
    for switch in range(len(value)):
        total += value[switch] * is_open[switch]
    for switch in covers.member:
        is_open[switch] = fixings[switch] == OPEN
    for tier in range(len(covers.need)):
        taken, least = open_tier(covers, tier, fixings, value, solution.items)
        total += least
        for item in range(taken):
            is_open[solution.items.name[item]] = 1.0
    return total


@bare_kernel
def evaluate(
    model: Model, remainder: Remainder, fixings: Fixings, multipliers: Floats, solution: Solution, fills_all: bool
) -> float:
    """The bound at these multipliers."""
    demand, value, is_open, limits = remainder.demand, solution.value, solution.is_open, model.limits
    first_limit = len(demand) + len(model.load_level)
    load_price = multipliers[len(demand) : first_limit]
    bound, size = remainder.settled_cost + _price_feeds(remainder, load_price, solution), 0.0
    lanes = remainder.lanes
    for choice in range(len(lanes.load)):
        remainder.choices.cost[choice] = lanes.cost[choice] + load_price[lanes.load[choice]]
    for commodity in range(len(demand)):
        term = demand[commodity] * multipliers[commodity]
        bound, size = bound + term, size + abs(term)
    for switch in range(len(value)):
        value[switch] = model.fixed_cost[switch]
    for load in range(len(load_price)):
        term = load_price[load] * model.load_level[load]
        value[model.load_switch[load]] -= term
        size += abs(term)
    for row in range(len(limits.lower)):
        term = multipliers[first_limit + row] * limits.lower[row]
        bound, size = bound + term, size + abs(term)
        for entry in range(limits.start[row], limits.start[row + 1]):
            value[limits.column[entry]] -= multipliers[first_limit + row] * limits.value[entry]
    start, switch_of, depot_value, filled = (
        remainder.choices.start,
        model.load_switch,
        solution.depot_value,
        solution.filled,
    )
    for depot in range(len(filled)):
        switch = switch_of[depot]
        if model.inlets.start[depot] < model.inlets.start[depot + 1]:
            value[switch] += choose_inlets(model, remainder, depot, fixings, multipliers, solution)
        if start[depot] == start[depot + 1]:
            filled[depot], solution.room_price[depot] = 0, 0.0
            continue
        if fills_all or is_open[switch] or fixings[switch] == OPEN:
            depot_value[depot] = _fill_depot(remainder, depot, multipliers, model.whole, solution)
        else:
            depot_value[depot] = _bound_depot(remainder, depot, multipliers, solution)
        value[switch] += depot_value[depot]
    while True:
        opening, has_risen = _open_switches(model.covers, fixings, solution), False
        for depot in range(len(filled)):
            if filled[depot] < 0 and is_open[switch_of[depot]]:
                rise = _fill_depot(remainder, depot, multipliers, model.whole, solution) - depot_value[depot]
                value[switch_of[depot]] += rise
                has_risen |= rise > 0
        if not has_risen:
            open_inlets(model, solution)
            return bound + opening - _CANCELLATION * size


@bare_kernel
def subgradient(model: Model, remainder: Remainder, solution: Solution, slope: Floats) -> None:
    """By how much the solution misses each priced row."""
    demand, feeds, choices, limits = remainder.demand, remainder.feeds, remainder.choices, model.limits
    flow, first_limit = solution.feed_flow, len(demand) + len(model.load_level)
    for commodity in range(len(demand)):
        slope[commodity] = demand[commodity]
    for feed in range(len(flow)):
        flow[feed] = feeds.settled[feed]
    for load in range(len(model.load_level)):
        slope[len(demand) + load] = -model.load_level[load] * solution.is_open[model.load_switch[load]]
    for load in range(len(model.load_level)):
        if solution.is_open[model.load_switch[load]]:
            first = choices.start[load]
            for place in range(np.uint64(first), np.uint64(first + solution.filled[load])):
                choice = np.uint64(solution.served[place])
                slope[choices.commodity[choice]] -= solution.amount[place]
                flow[choices.feed[choice]] += solution.amount[place]
                if len(remainder.lanes.load):
                    slope[len(demand) + remainder.lanes.load[choice]] += solution.amount[place]
    for feed in range(len(flow)):
        if flow[feed] > 0:
            for place in range(feeds.loads.shape[1]):
                slope[len(demand) + feeds.loads[solution.feed_trunk[feed], place]] += flow[feed]
    for row in range(len(limits.lower)):
        missing = limits.lower[row]
        for entry in range(limits.start[row], limits.start[row + 1]):
            missing -= limits.value[entry] * solution.is_open[limits.column[entry]]
        slope[first_limit + row] = missing
