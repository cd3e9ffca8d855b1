"""What the subproblem's solution rules out."""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats
from netwright.methods.sites.remainder import Remainder
from netwright.methods.sites.subproblem import Model, Solution, open_tier
from netwright.numerics.jit.decorators import bare_kernel


@bare_kernel
def switch_penalties(model: Model, fixings: Fixings, solution: Solution, penalty: Floats) -> None:
    """`penalty[v, s]` is how much the bound rises at least if switch `s` takes the value `v`."""
    covers, value = model.covers, solution.value
    for switch in range(len(value)):
        is_free = fixings[switch] == FREE
        penalty[CLOSED, switch] = max(-value[switch], 0.0) if is_free else 0.0
        penalty[OPEN, switch] = max(value[switch], 0.0) if is_free else 0.0
    for tier in range(len(covers.need)):
        least = open_tier(covers, tier, fixings, value, solution.items)[1]
        for place in range(covers.start[tier], covers.start[tier + 1]):
            switch = covers.member[place]
            if fixings[switch] == FREE:
                other = CLOSED if solution.is_open[switch] else OPEN
                fixings[switch] = other
                penalty[other, switch] = max(open_tier(covers, tier, fixings, value, solution.items)[1] - least, 0.0)
                penalty[1 - other, switch], fixings[switch] = 0.0, FREE


@bare_kernel
def leg_penalties(
    model: Model, remainder: Remainder, multipliers: Floats, solution: Solution, opening: Floats, penalty: Floats
) -> None:
    """How much the bound rises at least if a leg carries all of its commodity, added to `opening` of its switch."""
    start, _, commodities, feeds, cost = remainder.choices
    for depot in range(len(start) - 1):
        room_price, loss = solution.room_price[depot], solution.whole_loss[depot]
        for choice in range(np.uint64(start[depot]), np.uint64(start[depot + 1])):
            demand = remainder.demand[commodities[choice]]
            reduced_cost = cost[choice] + solution.feed_price[feeds[choice]] - multipliers[commodities[choice]]
            rise = max(demand * reduced_cost, demand * (reduced_cost + room_price) - loss, 0.0)
            penalty[choice] = rise + opening[model.load_switch[depot]] if demand <= remainder.room[depot] else np.inf
