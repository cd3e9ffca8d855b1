"""A network with commodities routed over it, which can be changed and changed back in time proportional to a path.

Routes are runs of *hops* in one array that only grows, until `compact` drops those no longer used. So an old route,
or the best one seen, is kept by remembering where it starts and ends. Capacities are soft: each unit over an arc's
capacity costs that arc's `penalty`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import NONE, Floats, Ints, as_int
from netwright.numerics.jit.decorators import bare_kernel, inline

Records = NDArray[Any]
# Less than this share of a demand or a capacity is rounding error.
DUST = 1e-9


def _record(floats: str, ints: str, int_type: type = np.int32) -> np.dtype:
    fields = [(name, np.float64) for name in floats.split()] + [(name, int_type) for name in ints.split()]
    return np.dtype(fields, align=True)


# `slope` is the fixed cost of a unit of capacity. An arc is open while it has `users`; `place` is then its position
# in `open_arcs`. `last_hop` begins a list of the hops over it, some of them stale.
ARC = _record(
    "load capacity unit_cost penalty slope per_capacity fixed_cost transit_time least_penalty",
    "users cost_row last_hop place tail head undirected",
)
# One way to leave an end. `opening` is the arc's fixed cost less its discount from a guide.
LINK = _record("opening", "arc far")
# End `i` holds the links out of node `i`, and end `node_count + i` the links into it: `links[first:last]`, cheapest
# first, and `open_links[first:last_open]`. The rest is a search's label, which counts only if its `stamp` is fresh.
END = _record("distance", "stamp first last last_open via parent", np.int64)
HOP = _record("amount", "arc commodity earlier")
# `first:last` are its hops, path after path, and `cost` is that of its flow and rejection.
COMMODITY = _record(
    "demand rejection_cost max_transit_time rejected cost old_rejected old_cost best_rejected",
    "origin destination time_row first last old_first old_last best_first best_last is_out is_changed",
)
# `change` is the rise in cost since the move began, and `penalty_change` the rise in penalties. `sharing`, `toll`,
# `noise` and `guidance` are the move's traits. It may not open the `banned` arc, and opens `trial_arc` beforehand.
STATE = _record(
    "cost best_cost change penalty_change waiting_demand waiting_cost sharing toll penalty_share noise guidance",
    "random stamp work moves next_review was_feasible split hop_count open_count overloaded out_count placed_count "
    "changed_count banned trial_arc",
    np.int64,
)
LABEL = _record("cost time", "node arc parent")


class LoadedNetwork(NamedTuple):
    state: Records  # one record
    arcs: Records
    ends: Records
    links: Records
    open_links: Records
    hops: Records
    commodities: Records
    cost_table: Floats
    open_arcs: Ints
    out: Ints  # the commodities that the move took out; the first `placed_count` are back in
    changed: Ints  # those whose route is not their best one


@bare_kernel
def uniform(state: Any) -> float:
    """In [0, 1), from a linear congruential generator kept in the state, so that searches share no stream."""
    state.random = state.random * 6364136223846793005 + 1442695040888963407
    return ((state.random >> 24) & (2**40 - 1)) / 2**40


@bare_kernel
def below(state: Any, count: int) -> int:
    return int(uniform(state) * count)


@bare_kernel
def is_overloaded(arc: Any) -> bool:
    return arc.load > arc.capacity * (1 + DUST)


@bare_kernel
def _list_link(ends: Records, open_links: Records, arc: int, near: int, far: int, is_open: bool) -> None:
    end = ends[near]
    if is_open:
        open_links[end.last_open].arc = arc
        open_links[end.last_open].far = far
        end.last_open += 1
        return
    position = end.first
    while open_links[position].arc != arc:
        position += 1
    end.last_open -= 1
    open_links[position].arc = open_links[end.last_open].arc
    open_links[position].far = open_links[end.last_open].far


@bare_kernel
def switch_arc(network: LoadedNetwork, number: int, is_open: bool) -> None:
    state = network.state[0]
    arc = network.arcs[number]
    ends = network.ends
    links = network.open_links
    tail = as_int(arc.tail)
    head = as_int(arc.head)
    nodes = len(ends) // 2
    for _ in range(1 + arc.undirected):
        _list_link(ends, links, number, tail, head, is_open)
        _list_link(ends, links, number, nodes + head, nodes + tail, is_open)
        tail, head = head, tail
    if is_open:
        network.open_arcs[state.open_count] = number
        arc.place = state.open_count
        state.open_count += 1
        state.change += arc.fixed_cost
    else:
        state.open_count -= 1
        moved = network.open_arcs[state.open_count]
        network.open_arcs[arc.place] = moved
        network.arcs[moved].place = arc.place
        state.change -= arc.fixed_cost


@bare_kernel
def shift_flow(network: LoadedNetwork, first: int, last: int, sign: int) -> None:
    """Put the flow of some hops on the network (`sign` 1) or take it off (-1)."""
    state = network.state[0]
    for position in range(first, last):
        hop = network.hops[position]
        arc = network.arcs[hop.arc]
        before = arc.load
        was_overloaded = is_overloaded(arc)
        arc.users += sign
        arc.load = before + sign * hop.amount if arc.users else 0.0
        if was_overloaded:
            state.overloaded -= 1
            state.penalty_change -= arc.penalty * (before - arc.capacity)
        if is_overloaded(arc):
            state.overloaded += 1
            state.penalty_change += arc.penalty * (arc.load - arc.capacity)
        if arc.users == (sign > 0):
            switch_arc(network, as_int(hop.arc), sign > 0)
    state.work += 2 + last - first


@bare_kernel
def take_out(network: LoadedNetwork, number: int) -> None:
    """Remove a commodity's route, unless this move already has."""
    state = network.state[0]
    commodity = network.commodities[number]
    if commodity.is_out:
        return
    shift_flow(network, as_int(commodity.first), as_int(commodity.last), -1)
    commodity.old_first = commodity.first
    commodity.old_last = commodity.last
    commodity.old_rejected = commodity.rejected
    commodity.old_cost = commodity.cost
    commodity.is_out = 1
    state.change -= commodity.cost
    state.waiting_cost += commodity.cost
    state.waiting_demand += commodity.demand
    network.out[state.out_count] = number
    state.out_count += 1


@inline
def _list_hop(arcs: Records, hops: Records, position: int) -> None:
    arc = arcs[hops[position].arc]
    hops[position].earlier = arc.last_hop
    arc.last_hop = position


@bare_kernel
def commit(network: LoadedNetwork) -> None:
    state = network.state[0]
    for place in range(state.out_count):
        commodity = network.commodities[network.out[place]]
        for position in range(commodity.first, commodity.last):
            _list_hop(network.arcs, network.hops, position)
        if not commodity.is_changed:
            network.changed[state.changed_count] = network.out[place]
            state.changed_count += 1
        commodity.is_out = 0
        commodity.is_changed = 1
    state.cost += state.change


@bare_kernel
def undo(network: LoadedNetwork, hop_count: int) -> None:
    """Go back to the start of the move, when there were `hop_count` hops."""
    state = network.state[0]
    for place in range(state.out_count):
        commodity = network.commodities[network.out[place]]
        commodity.first = commodity.old_first
        commodity.last = commodity.old_last
        commodity.rejected = commodity.old_rejected
        commodity.cost = commodity.old_cost
        commodity.is_out = 0
        shift_flow(network, as_int(commodity.first), as_int(commodity.last), 1)
    shift_flow(network, hop_count, state.hop_count, -1)
    state.hop_count = hop_count


@bare_kernel
def keep_if_best(network: LoadedNetwork) -> None:
    state = network.state[0]
    if state.overloaded:
        return
    state.was_feasible = 1
    if state.cost < state.best_cost * (1 - 1e-12):
        for place in range(state.changed_count):
            commodity = network.commodities[network.changed[place]]
            commodity.best_first = commodity.first
            commodity.best_last = commodity.last
            commodity.best_rejected = commodity.rejected
            commodity.is_changed = 0
        state.best_cost = state.cost
        state.changed_count = 0


@bare_kernel
def compact(network: LoadedNetwork) -> None:
    """Keep only the hops of current and best routes, and add up the loads and the cost afresh."""
    state = network.state[0]
    arcs = network.arcs
    hops = network.hops
    for number in range(len(arcs)):
        arcs[number].last_hop = NONE
        arcs[number].load = 0.0
    kept = position = 0
    while position < state.hop_count:
        commodity = network.commodities[hops[position].commodity]
        is_current = commodity.first == position < commodity.last
        is_best = commodity.best_first == position < commodity.best_last
        if not (is_current or is_best):
            position += 1
            continue
        size = (commodity.last if is_current else commodity.best_last) - position
        for offset in range(size):
            source = hops[position + offset]
            hop = hops[kept + offset]
            hop.amount = source.amount
            hop.arc = source.arc
            hop.commodity = source.commodity
            if is_current:
                arcs[hop.arc].load += hop.amount
                _list_hop(arcs, hops, kept + offset)
        if is_current:
            commodity.first = kept
            commodity.last = kept + size
        if is_best:
            commodity.best_first = kept
            commodity.best_last = kept + size
        kept += size
        position += size
    state.work += state.hop_count + len(arcs)
    state.hop_count = kept
    state.overloaded = 0
    state.cost = 0.0
    for place in range(state.open_count):
        arc = arcs[network.open_arcs[place]]
        state.overloaded += is_overloaded(arc)
        state.cost += arc.fixed_cost
    for number in range(len(network.commodities)):
        state.cost += network.commodities[number].cost
