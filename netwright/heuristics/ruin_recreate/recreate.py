"""Put commodities back into a loaded network, each over the paths that add least to its cost."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import as_int
from netwright.heuristics.ruin_recreate.detour import SLIVER, Scratch, cheapest_detour, timely_detour
from netwright.heuristics.ruin_recreate.loaded_network import (
    DUST,
    LoadedNetwork,
    below,
    is_overloaded,
    shift_flow,
    uniform,
)
from netwright.heuristics.ruin_recreate.ruin import take_users
from netwright.numerics.jit.decorators import bare_kernel


class Settings(NamedTuple):
    """How commodities go back in."""

    most_paths: int = 64  # of a split commodity; the last takes all that is left
    penalty_share: float = 0.3  # one that may push others out of its way pays up to this share of the penalties
    sharing_fall: float = 0.7  # after an arc opens, fewer of those that wait will need yet another


SETTINGS = Settings()


@bare_kernel
def insert(network: LoadedNetwork, scratch: Scratch, number: int, budget: float) -> bool:
    """Route a commodity that is out, or reject it. False if it has no way within `budget`, or the hops ran out."""
    state = network.state[0]
    commodity = network.commodities[number]
    arcs = network.arcs
    commodity.first = commodity.last = state.hop_count
    commodity.cost = 0.0
    commodity.rejected = 0.0
    left = commodity.demand
    for paths in range(1, SETTINGS.most_paths + 1):
        may_split = state.split > 0 and paths < SETTINGS.most_paths
        ceiling = min(commodity.rejection_cost, np.inf if state.toll > 0 else (1 + state.noise) * budget / left)
        length = cheapest_detour(network, scratch, number, left, may_split, ceiling, budget)
        if commodity.max_transit_time < np.inf:
            time = 0.0
            for position in range(length):
                time += arcs[scratch.path[position]].transit_time
            if time > commodity.max_transit_time:
                length = timely_detour(network, scratch, number, left, may_split, ceiling, budget)
        if length == 0:
            commodity.rejected = left
            commodity.cost += left * commodity.rejection_cost
            break
        if state.hop_count + length > len(network.hops):
            return False
        sent = left
        if may_split:
            for position in range(length):
                arc = arcs[scratch.path[position]]
                if SLIVER * min(left, arc.capacity) <= arc.capacity - arc.load < sent * (1 - DUST):
                    sent = arc.capacity - arc.load
        for position in range(length):
            hop = network.hops[state.hop_count + position]
            arc = arcs[scratch.path[position]]
            hop.arc = scratch.path[position]
            hop.commodity = number
            hop.amount = sent
            commodity.cost += sent * (arc.unit_cost + network.cost_table[arc.cost_row, number])
        shift_flow(network, state.hop_count, state.hop_count + length, 1)
        commodity.last = state.hop_count = state.hop_count + length
        left -= sent
        if left <= 0:
            break
    state.change += commodity.cost
    return commodity.cost < np.inf


@bare_kernel
def recreate(
    network: LoadedNetwork, scratch: Scratch, rise: float, lookahead: float, tournament: int, ejections: int, last: int
) -> bool:
    """Put back all that is out, and say whether the cost with penalties rose by less than `rise`.

    It gives up once that would take the waiting commodities to travel for less than `lookahead` times their old cost,
    or once the work passes `last`.
    The next to go is the largest of `tournament` drawn at random. Up to `ejections` commodities may be pushed out of
    an overloaded arc, to join those that wait.
    """
    state = network.state[0]
    out = network.out
    commodities = network.commodities
    while state.placed_count < state.out_count:
        first = state.placed_count
        waiting = state.out_count - state.placed_count
        place = first + below(state, waiting)
        for _ in range(min(tournament, waiting) - 1):
            rival = first + below(state, waiting)
            if commodities[out[rival]].demand > commodities[out[place]].demand:
                place = rival
        out[first], out[place] = out[place], out[first]
        commodity = commodities[out[first]]
        state.placed_count += 1
        state.waiting_cost -= commodity.old_cost
        state.waiting_demand = max(state.waiting_demand - commodity.demand, 0.0)
        budget = rise - state.change - state.penalty_change - lookahead * state.waiting_cost
        state.penalty_share = SETTINGS.penalty_share * uniform(state) if ejections > 0 else 1.0
        open_count = state.open_count
        if budget <= 0 or state.work > last:
            return False
        is_placed = insert(network, scratch, out[first], budget)
        if not is_placed:
            return False
        if state.open_count > open_count:
            state.sharing *= SETTINGS.sharing_fall
        if ejections > 0:
            for position in range(commodity.first, commodity.last):
                number = as_int(network.hops[position].arc)
                while ejections > 0 and is_overloaded(network.arcs[number]):
                    take_users(network, number, 1)
                    ejections -= 1
    return True
