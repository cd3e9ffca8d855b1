"""What is left of the network at a node of the search, packed so that an iteration reads nothing else."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import CLOSED, OPEN, Fixings, Flags, Floats, Ints
from netwright.methods.sites.covers import ROUNDING
from netwright.methods.sites.tiers import Legs, Loads, Trunks
from netwright.numerics.jit.decorators import kernel

# Unsigned, so that indexing with them needs no test for a negative index.
Indices = NDArray[np.uint32]


class Feeds(NamedTuple):
    """The trunks that are not closed, with only the loads that have a multiplier."""

    start: Ints
    cost: Floats
    loads: Indices
    inlet: Ints
    settled: Floats  # the flow of the commodities that have one leg left


class Choices(NamedTuple):
    """The legs of the commodities that still have several, by depot as in `Legs`."""

    start: Ints
    leg: Indices
    commodity: Indices
    feed: Indices
    cost: Floats  # with the price of its lane, which `evaluate` adds


class Lanes(NamedTuple):
    """For each choice, its load and its cost without that load's price. Empty if no leg has a load."""

    load: Indices
    cost: Floats


class Remainder(NamedTuple):
    feeds: Feeds
    choices: Choices
    lanes: Lanes
    demand: Floats  # 0 for a commodity that is settled
    room: Floats  # what those leave of each depot
    has_rivals: bool  # whether some depot has several legs for one commodity
    settled_cost: float  # of their legs; inf if some commodity has no leg, or a depot no room


@kernel
def open_feeds(trunks: Trunks, loads: Loads, inlets: Ints, is_priced: Flags, width: int, fixings: Fixings) -> Feeds:
    """`width` is the most priced loads on a trunk."""
    feed_count, count, idle = len(trunks.start) - 1, 0, len(is_priced) - 1
    start, cost = np.zeros(feed_count + 1, np.int64), np.empty(len(trunks.cost))
    priced, inlet = np.empty((len(trunks.cost), width), np.uint32), np.empty(len(trunks.cost), np.int64)
    for feed in range(feed_count):
        for trunk in range(trunks.start[feed], trunks.start[feed + 1]):
            is_open, filled = True, 0
            for place in range(trunks.loads.shape[1]):
                load = trunks.loads[trunk, place]
                is_open &= fixings[loads.switch[load]] != CLOSED
                if is_priced[load]:
                    priced[count, filled] = load
                    filled += 1
            for place in range(filled, width):
                priced[count, place] = idle
            cost[count], inlet[count] = trunks.cost[trunk], inlets[trunk]
            count += is_open
        start[feed + 1] = count
    return Feeds(start, cost, priced, inlet, np.zeros(feed_count))


@kernel
def remainder_of(legs: Legs, loads: Loads, demand: Floats, feeds: Feeds, allowed: Flags, fixings: Fixings) -> Remainder:
    """Settle each commodity that has one leg left, which opens its depot in `fixings`."""
    depots, options, total = len(loads.level), np.zeros(len(demand), np.int64), 0
    for depot in range(depots):
        if fixings[loads.switch[depot]] != CLOSED:
            total += legs.start[depot + 1] - legs.start[depot]
    start, cost = np.zeros(depots + 1, np.int64), np.empty(total)
    kept, commodities, feed_of = np.empty(total, np.uint32), np.empty(total, np.uint32), np.empty(total, np.uint32)
    room, count, has_lanes = np.empty(depots), 0, False
    for depot in range(depots):
        room[depot] = loads.level[depot] * (1 + ROUNDING)
        if fixings[loads.switch[depot]] != CLOSED:
            for leg in range(legs.start[depot], legs.start[depot + 1]):
                feed, commodity = legs.feed[leg], legs.commodity[leg]
                if allowed[leg] and feeds.start[feed] < feeds.start[feed + 1]:
                    kept[count] = leg
                    # A leg with a load is never settled, so that its price always counts.
                    has_load = legs.load[leg] != depots - 1
                    options[commodity] += 1 + has_load
                    has_lanes |= has_load
                    count += 1
        start[depot + 1] = count
    left, settled_cost, count, first = np.empty(len(demand)), 0.0, 0, 0
    has_rivals = False
    for commodity in range(len(demand)):
        left[commodity] = demand[commodity] if options[commodity] > 1 else 0.0
        if options[commodity] == 0:
            settled_cost = np.inf
    for depot in range(depots):
        for place in range(first, start[depot + 1]):
            leg = kept[place]
            feed, commodity = legs.feed[leg], legs.commodity[leg]
            if options[commodity] > 1:
                has_rivals |= count > start[depot] and commodities[count - 1] == commodity
                kept[count], commodities[count], feed_of[count], cost[count] = leg, commodity, feed, legs.cost[leg]
                count += 1
            else:
                settled_cost += demand[commodity] * legs.cost[leg]
                feeds.settled[feed] += demand[commodity]
                room[depot] -= demand[commodity]
                fixings[loads.switch[depot]] = OPEN
        first, start[depot + 1] = start[depot + 1], count
        if room[depot] < 0:
            settled_cost = np.inf
    choices = Choices(start, kept[:count], commodities[:count], feed_of[:count], cost[:count])
    lanes = Lanes(np.empty(count * has_lanes, np.uint32), np.empty(count * has_lanes))
    for choice in range(len(lanes.load)):
        lanes.load[choice], lanes.cost[choice] = legs.load[kept[choice]], cost[choice]
    return Remainder(feeds, choices, lanes, left, room, has_rivals, settled_cost)
