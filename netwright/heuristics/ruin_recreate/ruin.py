"""The ways to choose which commodities a move takes out."""

from typing import NamedTuple

from netwright.core.arrays import NONE, as_int
from netwright.heuristics.ruin_recreate.loaded_network import (
    LoadedNetwork,
    below,
    is_overloaded,
    switch_arc,
    take_out,
    uniform,
)
from netwright.numerics.jit.decorators import bare_kernel

# A few related commodities; all those of an arc and its neighbours; the same, with a closed arc opened in its place;
# some that a newly opened arc might serve; some of an overloaded arc.
RELATED, DROP, EXCHANGE, ADD, RELIEVE = range(5)
RUINS = 5


class Settings(NamedTuple):
    """Chance in a ruin."""

    tries: int = 4  # at drawing a closed arc whose far end is in the design
    ban_chance: float = 0.7  # that a dropped arc may not open again in the same move


SETTINGS = Settings()


@bare_kernel
def take_users(network: LoadedNetwork, number: int, wanted: int) -> None:
    """Take out `wanted` of an arc's commodities at random, or all that it has. Stale hops are unlisted on the way."""
    state = network.state[0]
    arc = network.arcs[number]
    hops = network.hops
    position = arc.last_hop
    later = NONE
    left = arc.users
    while position != NONE and wanted > 0:
        hop = hops[position]
        commodity = network.commodities[hop.commodity]
        state.work += 1
        if commodity.is_out:
            later = position
        elif commodity.first <= position < commodity.last:
            if wanted >= left or uniform(state) * left < wanted:
                take_out(network, as_int(hop.commodity))
                wanted -= 1
            later = position
            left -= 1
        elif later == NONE:
            arc.last_hop = hop.earlier
        else:
            hops[later].earlier = hop.earlier
        position = hop.earlier


@bare_kernel
def _open_arc_at(network: LoadedNetwork, near: int) -> int:
    end = network.ends[near]
    if end.last_open == end.first:
        return NONE
    return network.open_links[end.first + below(network.state[0], end.last_open - end.first)].arc


@bare_kernel
def _end_beside(network: LoadedNetwork, number: int) -> int:
    """The links out of, or into, the tail or the head of an arc."""
    arc = network.arcs[number]
    choice = below(network.state[0], 4)
    return (arc.tail if choice & 1 else arc.head) + (choice >> 1) * (len(network.ends) // 2)


@bare_kernel
def _open_on_trial(network: LoadedNetwork, near: int) -> int:
    """Open a closed arc at an end, rather a cheap one that joins the design. Returns the end that faces it."""
    state = network.state[0]
    end = network.ends[near]
    nodes = len(network.ends) // 2
    if end.first == end.last:
        return NONE
    for attempt in range(SETTINGS.tries):
        link = network.links[end.first + int(uniform(state) * uniform(state) * (end.last - end.first))]
        far = network.ends[link.far]
        if network.arcs[link.arc].users == 0 and (far.last_open > far.first or attempt == SETTINGS.tries - 1):
            state.trial_arc = link.arc
            network.arcs[link.arc].users = 1
            switch_arc(network, state.trial_arc, True)
            return link.far + (nodes if near < nodes else -nodes)
    return NONE


@bare_kernel
def end_trial(network: LoadedNetwork) -> None:
    """Let the arc on trial close again, if nothing came to use it."""
    state = network.state[0]
    if state.trial_arc != NONE:
        arc = network.arcs[state.trial_arc]
        arc.users -= 1
        if arc.users == 0:
            state.overloaded -= is_overloaded(arc)  # by the rounding error of flow that came and went
            arc.load = 0.0
            switch_arc(network, state.trial_arc, False)
        state.trial_arc = NONE


@bare_kernel
def ruin(network: LoadedNetwork, kind: int, size: int) -> None:
    """`size` is 0, 1 or 2, from the least ruin of its kind to the greatest."""
    state = network.state[0]
    arcs = network.arcs
    everyone = len(network.hops)
    nodes = len(network.ends) // 2
    if kind == RELATED or state.open_count == 0:
        _take_related(network, size * size + size)
        return
    place = below(state, state.open_count)
    if kind == RELIEVE:
        while not is_overloaded(arcs[network.open_arcs[place]]):
            place = place + 1 if place + 1 < state.open_count else 0
        state.work += state.open_count // (2 * state.overloaded)
        take_users(network, network.open_arcs[place], 1 + size * size + size)
        return
    number = network.open_arcs[place]
    if kind == DROP:
        take_users(network, number, everyone)
        state.banned = number if uniform(state) < SETTINGS.ban_chance else NONE
        for _ in range(size):
            beside = _open_arc_at(network, _end_beside(network, number))
            if beside != NONE:
                take_users(network, beside, everyone)
                number = beside
        return
    near = as_int(arcs[number].tail) if uniform(state) < 0.5 else nodes + arcs[number].head
    facing = _open_on_trial(network, near)
    if facing == NONE:
        return
    if kind == EXCHANGE:
        take_users(network, number, everyone)
        state.banned = number
    for turn in range(size if kind == EXCHANGE else 2 + 2 * size):
        beside = _open_arc_at(network, near if turn & 1 else facing)
        if beside != NONE:
            take_users(network, beside, everyone if kind == EXCHANGE else 1 + arcs[beside].users // 2)


@bare_kernel
def _take_related(network: LoadedNetwork, others: int) -> None:
    state = network.state[0]
    nodes = len(network.ends) // 2
    number = below(state, len(network.commodities))
    commodity = network.commodities[number]
    take_out(network, number)
    for _ in range(others):
        if commodity.first < commodity.last:
            hop = network.hops[commodity.first + below(state, commodity.last - commodity.first)]
            near = _end_beside(network, as_int(hop.arc))
        else:
            near = as_int(commodity.origin) if uniform(state) < 0.5 else nodes + commodity.destination
        beside = _open_arc_at(network, near)
        if beside != NONE and not (commodity.rejected > 0 and uniform(state) < 0.5):
            take_users(network, beside, 1)
        else:
            take_out(network, below(state, len(network.commodities)))
