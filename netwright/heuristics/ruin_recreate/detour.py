"""The path that adds least to the cost of a loaded network.

Most arcs are closed and dear. So a search follows the open ones, and turns to a node's closed arcs, cheapest first,
only once it has gone far enough for one of them to pay.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import NONE, Floats, Ints
from netwright.heuristics.ruin_recreate.loaded_network import DUST, LoadedNetwork, Records
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel

# A split commodity does not bother with room for less than this share of what it has to send.
SLIVER = 0.05


class Scratch(NamedTuple):
    """The first half of `keys`, `items` and `postponed` serves the forward search, and the second the backward."""

    keys: Floats
    items: Ints
    postponed: Ints
    path: Ints  # the arcs that the last search found
    labels: Records
    time_to_go: Floats  # a row for each destination with a transit limit


@bare_kernel
def _running_cost(state: Any, arc: Any, amount: float, may_split: bool) -> float:
    """What a unit pays on an arc, apart from opening it and from commodity costs."""
    cost = arc.unit_cost
    room = arc.capacity - arc.load
    if state.toll > 0:
        used = min((arc.load + amount) * arc.per_capacity, 1.0)
        cost += state.toll * arc.slope * used * used
    if room >= amount * (1 - DUST) or (may_split and room >= SLIVER * min(amount, arc.capacity)):
        return cost
    if not state.split and arc.capacity < amount * (1 - DUST):
        return np.inf
    return cost + state.penalty_share * arc.penalty * (1.0 - max(room, 0.0) / amount)


@bare_kernel
def _opening_cost(state: Any, link: Any, arc: Any, per_share: float) -> float:
    """A unit's part of the fixed cost, with noise that stays the same throughout a move."""
    scatter = ((link.arc + 1) * (2 * state.moves + 1) * 2654435761 >> 12) & 1023
    opening = arc.fixed_cost + state.guidance * (link.opening - arc.fixed_cost)
    return opening * max(per_share, arc.per_capacity) * (1.0 + state.noise * scatter / 1024)


@bare_kernel
def cheapest_detour(
    network: LoadedNetwork, scratch: Scratch, number: int, amount: float, may_split: bool, ceiling: float, budget: float
) -> int:
    """Search from both ends for a path under `ceiling` a unit that opens no arc dearer than `budget`.

    Returns how many arcs it wrote to `scratch.path`: 0 if there is none.
    """
    state = network.state[0]
    commodity = network.commodities[number]
    arcs = network.arcs
    ends = network.ends
    nodes = len(ends) // 2
    half = len(scratch.keys) // 2
    per_share = 1.0 / (amount + state.sharing * state.waiting_demand)
    state.stamp += 1
    stamp = state.stamp
    work = 10
    for side in range(2):
        source = nodes + commodity.destination if side else np.int64(commodity.origin)
        ends[source].distance = 0.0
        ends[source].stamp = stamp
        ends[source].via = NONE
        scratch.keys[side * half] = 0.0
        scratch.items[side * half] = source
    # Each pair is this side's and then the other's; `due` is the distance at which closed arcs must be looked at.
    side = 0
    size = 1
    other_size = 1
    waiting = 0
    other_waiting = 0
    due = other_due = np.inf
    reach = other_reach = 0.0
    meeting_near = meeting_far = meeting_arc = NONE
    while reach + other_reach < ceiling:
        if other_size + other_waiting < size + waiting:
            side = 1 - side
            size, other_size = other_size, size
            waiting, other_waiting = other_waiting, waiting
            due, other_due = other_due, due
            reach, other_reach = other_reach, reach
        keys = scratch.keys[side * half :]
        items = scratch.items[side * half :]
        postponed = side * nodes
        across = -nodes if side else nodes
        opening = due <= reach
        first = last = waiting
        if opening:
            first = 0
            waiting = 0
            due = np.inf
        else:
            near = items[0]
            size = heap_pop(keys, items, size)
            if reach <= ends[near].distance:
                scratch.postponed[postponed + waiting] = near
                last = waiting = waiting + 1
                if ends[near].first < ends[near].last and network.links[ends[near].first].opening <= budget:
                    # Half, because the two sides may each be waiting for the same arc.
                    due = min(due, reach + 0.5 * per_share * network.links[ends[near].first].opening)
        links = network.links if opening else network.open_links
        for place in range(first, last):
            near = scratch.postponed[postponed + place]
            end = ends[near]
            so_far = end.distance
            work += 4
            for position in range(end.first, end.last if opening else end.last_open):
                link = links[position]
                arc = arcs[link.arc]
                reached = so_far
                work += 1
                if opening:
                    if so_far + per_share * link.opening >= ceiling or link.opening > budget:
                        break
                    if arc.users or link.arc == state.banned:
                        continue
                    reached += _opening_cost(state, link, arc, per_share)
                reached += _running_cost(state, arc, amount, may_split)
                if arc.cost_row:
                    reached += network.cost_table[arc.cost_row, number]
                far = ends[link.far]
                twin = ends[link.far + across]
                if far.stamp == stamp and reached >= far.distance:
                    continue
                if twin.stamp == stamp and reached + twin.distance < ceiling:
                    ceiling = reached + twin.distance
                    meeting_arc = link.arc
                    meeting_near = near
                    meeting_far = link.far + across
                if reached + other_reach < ceiling:
                    far.distance = reached
                    far.stamp = stamp
                    far.via = link.arc
                    far.parent = near
                    size = heap_push(keys, items, size, reached, link.far)
        reach = min(keys[0], due) if size else due
    state.work += work
    if meeting_arc == NONE:
        return 0
    return _join(ends, scratch.path, min(meeting_near, meeting_far), meeting_arc, max(meeting_near, meeting_far))


@bare_kernel
def _join(ends: Records, path: Ints, forward: int, arc: int, backward: int) -> int:
    count = 0
    end = forward
    while ends[end].via != NONE:
        count += 1
        end = ends[end].parent
    for position in range(count - 1, -1, -1):
        path[position] = ends[forward].via
        forward = ends[forward].parent
    path[count] = arc
    count += 1
    while ends[backward].via != NONE:
        path[count] = ends[backward].via
        backward = ends[backward].parent
        count += 1
    return count


@bare_kernel
def timely_detour(
    network: LoadedNetwork, scratch: Scratch, number: int, amount: float, may_split: bool, ceiling: float, budget: float
) -> int:
    """`cheapest_detour` within the commodity's transit limit, by labelling. An end's `distance` holds a time.

    Once half of the labels are used it settles each node only once, so the path may not be the cheapest.
    """
    state = network.state[0]
    commodity = network.commodities[number]
    ends = network.ends
    labels = scratch.labels
    keys = scratch.keys
    items = scratch.items
    time_to_go = scratch.time_to_go[commodity.time_row]
    per_share = 1.0 / (amount + state.sharing * state.waiting_demand)
    state.stamp += 1
    labels[0].cost = 0.0
    labels[0].time = 0.0
    labels[0].node = commodity.origin
    keys[0] = 0.0
    items[0] = 0
    size = 1
    count = 1
    while size:
        current = items[0]
        size = heap_pop(keys, items, size)
        label = labels[current]
        end = ends[label.node]
        if end.stamp == state.stamp and (end.distance <= label.time or 2 * count > len(labels)):
            continue
        end.stamp = state.stamp
        end.distance = label.time
        if label.node == commodity.destination:
            length = 0
            earlier = current
            while earlier:
                length += 1
                earlier = labels[earlier].parent
            for position in range(length - 1, -1, -1):
                scratch.path[position] = labels[current].arc
                current = labels[current].parent
            return length
        state.work += 4 + end.last - end.first
        for position in range(end.first, end.last):
            link = network.links[position]
            arc = network.arcs[link.arc]
            far = ends[link.far]
            time = label.time + arc.transit_time
            if time + time_to_go[link.far] > commodity.max_transit_time:
                continue
            if far.stamp == state.stamp and far.distance <= time:
                continue
            cost = label.cost + _running_cost(state, arc, amount, may_split) + network.cost_table[arc.cost_row, number]
            if not arc.users:
                if link.arc == state.banned or link.opening > budget:
                    continue
                cost += _opening_cost(state, link, arc, per_share)
            if cost < ceiling and count < len(labels):
                new = labels[count]
                new.cost = cost
                new.time = time
                new.node = link.far
                new.arc = link.arc
                new.parent = current
                size = heap_push(keys, items, size, cost, count)
                count += 1
    return 0
