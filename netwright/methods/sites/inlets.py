"""The *inlets* of a depot: lanes with a fixed cost that lead into it and nowhere else.

Tying such a lane to its whole load is weak, since a depot that is half fed by it pays half. So the subproblem chooses
each depot's inlets exactly, together with its legs. That is a small location problem, with the depot's feeds as its
customers. They must not compete for room in it, so such a depot's capacity is priced.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Fixings, Flags, Floats, Ints
from netwright.core.network import grouped
from netwright.methods.sites.tiers import Tiers
from netwright.numerics.jit.decorators import bare_kernel

if TYPE_CHECKING:
    from netwright.methods.sites.remainder import Remainder
    from netwright.methods.sites.subproblem import Model, Solution

# The search among a depot's inlets is exponential at worst.
MOST_INLETS = 16
NO_INLET = -1
# The price of a feed whose inlets are all closed. It is finite, so that it can be subtracted from itself.
UNFED = 1e300


class Inlets(NamedTuple):
    """Depot `d` has the switches `switch[start[d]:start[d + 1]]`, and likewise its feeds."""

    start: Ints
    switch: Ints
    feed_start: Ints
    feed: Ints
    of_trunk: Ints  # the switch of its inlet, or NO_INLET

    @property
    def depots(self) -> Flags:
        return np.diff(self.start) > 0


def inlets_of(tiers: Tiers, feed_depot: Ints) -> Inlets:
    """Only for a split flow, in a depot that has one leg for each commodity and one inlet on each trunk."""
    switches, loads, legs, passed = tiers.switches, tiers.loads, tiers.legs, tiers.trunk_switches
    depots, depot = len(loads.level), np.broadcast_to(feed_depot[tiers.trunk_feed, None], passed.shape)
    first, last = np.full(len(switches.status), depots), np.full(len(switches.status), -1)
    np.minimum.at(first, passed, depot)
    np.maximum.at(last, passed, depot)
    is_inlet = (first == last) & (switches.status == FREE) & (not tiers.single_path)
    is_inlet[loads.switch[feed_depot]] = False
    is_inlet[loads.switch[legs.load]] = False
    highest = np.where(is_inlet[passed], passed, NO_INLET).max(axis=1)
    is_unfit = np.bincount(last[is_inlet], minlength=depots) > MOST_INLETS
    is_unfit[depot[is_inlet[passed] & (passed != highest[:, None])]] = True
    leg_depot = feed_depot[legs.feed]
    is_unfit[leg_depot[1:][(np.diff(legs.commodity) == 0) & (np.diff(leg_depot) == 0)]] = True
    is_unfit[-1] = True
    is_inlet &= ~is_unfit[last]
    switch = np.flatnonzero(is_inlet)
    start, order = grouped(last[switch], depots)
    return Inlets(start, switch[order], *grouped(feed_depot, depots), np.where(is_inlet[highest], highest, NO_INLET))


class Offers(NamedTuple):
    """Room to work in. `worth` has a row for each of a depot's inlets, then one for its other trunks."""

    worth: Floats  # what each feed's legs gain at best through it
    reached: Floats  # the same, through the inlets that are open at each depth of the search
    cost: Floats  # of each inlet
    taken: Ints  # at each depth
    is_chosen: Flags  # of each switch
    place: Ints  # of each switch, its row
    price: Floats  # of each open trunk
    gain: Floats  # and of its feed's legs through it

    @classmethod
    def with_room(cls, inlets: Inlets, switches: int) -> "Offers":
        width = int(np.diff(inlets.feed_start)[inlets.depots].max(initial=0))
        worth, reached = np.zeros((2, MOST_INLETS + 1, width))
        cost, taken = np.zeros(MOST_INLETS), np.zeros(MOST_INLETS + 1, np.int64)
        price, gain = np.zeros((2, len(inlets.of_trunk)))
        return cls(worth, reached, cost, taken, np.zeros(switches, np.bool_), np.zeros(switches, np.int64), price, gain)


@bare_kernel
def _cheapest_inlets(offers: Offers, count: int, feeds: int) -> int:
    """As bits, the inlets that make their costs plus each feed's least worth the least.

    An inlet saves less the more others are open, so no set is tried in which one does not pay.
    """
    worth, reached, cost, taken = offers.worth, offers.reached, offers.cost, offers.taken
    total = 0.0
    for feed in range(feeds):
        reached[0, feed] = worth[MOST_INLETS, feed]
        total += reached[0, feed]
    best, best_bits, bits, depth, inlet = total, 0, 0, 0, 0
    while depth > 0 or inlet < count:
        if inlet == count:
            depth -= 1
            bits, inlet = bits ^ (1 << taken[depth]), taken[depth] + 1
            continue
        saving, total = 0.0, cost[inlet]
        for feed in range(feeds):
            reached[depth + 1, feed] = min(reached[depth, feed], worth[inlet, feed])
            saving += reached[depth, feed] - reached[depth + 1, feed]
            total += reached[depth + 1, feed]
        if saving > cost[inlet]:
            for earlier in range(depth):
                total += cost[taken[earlier]]
            taken[depth], depth, bits = inlet, depth + 1, bits | (1 << inlet)
            if total < best:
                best, best_bits = total, bits
        inlet += 1
    return best_bits


@bare_kernel
def choose_inlets(
    model: "Model", remainder: "Remainder", depot: int, fixings: Fixings, multipliers: Floats, solution: "Solution"
) -> float:
    """Price the depot's feeds through its best inlets. Returns what those cost, and what the settled flow pays more."""
    inlets, offers, value, demand = model.inlets, solution.offers, solution.value, remainder.demand
    start, _, commodities, feed_of, cost = remainder.choices
    trunk_start, trunk_cost, loads, inlet, settled = remainder.feeds
    feeds = inlets.feed[inlets.feed_start[depot] : inlets.feed_start[depot + 1]]
    switches = inlets.switch[inlets.start[depot] : inlets.start[depot + 1]]
    load_price, count = multipliers[len(demand) :], 0
    for switch in switches:
        # One that is open already, or that pays by itself, counts among the depot's other trunks.
        is_choice = fixings[switch] == FREE and value[switch] >= 0
        offers.place[switch] = count if is_choice else MOST_INLETS
        if is_choice:
            offers.cost[count], count = value[switch], count + 1
    for feed in feeds:
        for trunk in range(trunk_start[feed], trunk_start[feed + 1]):
            price = trunk_cost[trunk]
            for place in range(loads.shape[1]):
                price += load_price[loads[trunk, place]]
            offers.price[trunk], offers.gain[trunk] = price, settled[feed] * (price - solution.feed_price[feed])
    for choice in range(np.uint64(start[depot]), np.uint64(start[depot + 1])):
        commodity, feed = commodities[choice], feed_of[choice]
        margin = cost[choice] - multipliers[commodity]
        if margin + solution.feed_price[feed] < 0:
            for trunk in range(trunk_start[feed], trunk_start[feed + 1]):
                offers.gain[trunk] += demand[commodity] * min(margin + offers.price[trunk], 0.0)
    for column, feed in enumerate(feeds):
        for row in range(MOST_INLETS + 1):
            offers.worth[row, column] = UNFED if settled[feed] > 0 else 0.0
        for trunk in range(trunk_start[feed], trunk_start[feed + 1]):
            row = MOST_INLETS if inlet[trunk] == NO_INLET else offers.place[inlet[trunk]]
            offers.worth[row, column] = min(offers.worth[row, column], offers.gain[trunk])
    bits, total = _cheapest_inlets(offers, count, len(feeds)) | 1 << MOST_INLETS, 0.0
    for switch in switches:
        offers.is_chosen[switch] = offers.place[switch] < MOST_INLETS and bits >> offers.place[switch] & 1
        if offers.is_chosen[switch]:
            total += value[switch]
    for feed in feeds:
        least = UNFED
        for trunk in range(trunk_start[feed], trunk_start[feed + 1]):
            is_open = inlet[trunk] == NO_INLET or bits >> offers.place[inlet[trunk]] & 1
            if is_open and offers.price[trunk] < least:
                least, solution.feed_trunk[feed] = offers.price[trunk], trunk
        if settled[feed] > 0:
            total += settled[feed] * (least - solution.feed_price[feed])
        solution.feed_price[feed] = least
    return total


@bare_kernel
def open_inlets(model: "Model", solution: "Solution") -> None:
    """Those that an open depot has chosen. Their costs are in the depots' values, and no longer their own."""
    inlets = model.inlets
    for depot in range(len(inlets.start) - 1 if len(inlets.switch) else 0):
        is_open = solution.is_open[model.load_switch[depot]]
        for switch in inlets.switch[inlets.start[depot] : inlets.start[depot + 1]]:
            if solution.offers.is_chosen[switch] and is_open:
                solution.is_open[switch] = 1.0
            if solution.offers.place[switch] < MOST_INLETS:
                solution.value[switch] = 0.0
