"""Flows that can be taken off and put back a path at a time, with the levels that they need and a way to undo it."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.staged.rerouting.network import Network
from netwright.numerics.graph.dijkstra import heap_pop, heap_push
from netwright.numerics.jit.decorators import bare_kernel

# The entries of `Flows.counts` and of `Flows.totals`.
CHANGES, TOUCHED, SHORT, STAMP, SCANS = range(5)
COST, DUST = range(2)


class Flows(NamedTuple):
    flow: Floats  # by block and edge
    load: Floats  # by block and lane
    served: Floats  # by block and state
    level: Ints  # parts × periods
    ceiling: Ints  # of each part: the highest level that it may take for now
    price: Floats  # of each part: what its costs count for in a path search
    totals: Floats
    counts: Ints
    # Since the last move was kept: each change of a flow, the parts that they touched, and the demands left short.
    change_at: Ints
    change: Floats
    touched: Ints
    is_touched: np.ndarray
    short: Ints
    # For walks and searches.
    path: Ints
    stamp: Ints
    via: Ints
    distance: Floats
    keys: Floats
    items: Ints


def no_flows(network: Network) -> Flows:
    blocks, edges = network.cost.shape
    states = network.wanted.shape[1]
    parts = len(network.level_start) - 1
    room = 4 * blocks * states + 10_000
    return Flows(
        flow=np.zeros((blocks, edges)),
        load=np.zeros((blocks, states)),
        served=np.zeros((blocks, states)),
        level=np.repeat(network.level_start[:-1, None], len(network.level_cost), axis=1),
        ceiling=network.level_start[1:] - 1,
        price=np.ones(parts),
        totals=np.array([0.0, 1e-9 * network.wanted[network.wanted > 0].min(initial=1.0)]),
        counts=np.zeros(5, np.int64),
        change_at=np.empty(10 * room, np.int64),
        change=np.empty(10 * room),
        touched=np.empty(parts, np.int64),
        is_touched=np.zeros(parts, bool),
        short=np.empty(room, np.int64),
        path=np.empty(2 * states + 2, np.int64),
        stamp=np.zeros(states, np.int64),
        via=np.zeros(states, np.int64),
        distance=np.zeros(states),
        keys=np.empty(2 * edges + 1),
        items=np.empty(2 * edges + 1, np.int64),
    )


@bare_kernel
def add_flow(network: Network, flows: Flows, block: int, edge: int, amount: float) -> None:
    """The levels rise with it at once. They fall only in `settle`."""
    flows.flow[block, edge] += amount
    flows.served[block, network.head[edge]] += amount
    if network.tail[edge] >= 0:
        flows.served[block, network.tail[edge]] -= amount
    flows.totals[COST] += amount * network.cost[block, edge]
    if flows.counts[CHANGES] < len(flows.change):
        flows.change_at[flows.counts[CHANGES]] = block * len(network.tail) + edge
        flows.change[flows.counts[CHANGES]] = amount
        flows.counts[CHANGES] += 1
    for entry in range(network.lane_start[edge], network.lane_start[edge + 1]):
        lane = network.lanes[entry]
        part = network.lane_part[lane]
        flows.load[block, lane] += amount
        if part >= 0:
            if not flows.is_touched[part]:
                flows.is_touched[part] = True
                flows.touched[flows.counts[TOUCHED]] = part
                flows.counts[TOUCHED] += 1
            if amount > 0:
                _raise(network, flows, part, block, lane)


@bare_kernel
def part_cost(network: Network, flows: Flows, part: int) -> float:
    cost = 0.0
    before = network.level_start[part]
    for period in range(flows.level.shape[1]):
        level = flows.level[part, period]
        cost += network.level_cost[period, level] - network.level_cost[period, before]
        before = level
    return cost


@bare_kernel
def _raise(network: Network, flows: Flows, part: int, block: int, lane: int) -> None:
    period = network.period[block]
    load = flows.load[block, lane] - flows.totals[DUST]
    level = flows.level[part, period]
    while load > network.room[block, lane] * network.level_size[level] and level + 1 < network.level_start[part + 1]:
        level += 1
    if level > flows.level[part, period]:
        flows.totals[COST] -= part_cost(network, flows, part)
        for later in range(period, flows.level.shape[1]):
            flows.level[part, later] = max(flows.level[part, later], level)
        flows.totals[COST] += part_cost(network, flows, part)


@bare_kernel
def settle(network: Network, flows: Flows) -> None:
    """Give each touched part the least levels that hold its loads."""
    for part in flows.touched[: flows.counts[TOUCHED]]:
        flows.totals[COST] -= part_cost(network, flows, part)
        for period in range(flows.level.shape[1]):
            flows.level[part, period] = network.level_start[part]
        for entry in range(network.part_start[part], network.part_start[part + 1]):
            for block in range(len(network.period)):
                if flows.load[block, network.part_lanes[entry]] > flows.totals[DUST]:
                    _raise(network, flows, part, block, network.part_lanes[entry])
        flows.counts[SCANS] += 2 * len(network.period)


@bare_kernel
def keep(flows: Flows) -> None:
    for part in flows.touched[: flows.counts[TOUCHED]]:
        flows.is_touched[part] = False
    flows.counts[CHANGES] = 0
    flows.counts[TOUCHED] = 0
    flows.counts[SHORT] = 0


@bare_kernel
def undo(network: Network, flows: Flows) -> None:
    for change in range(flows.counts[CHANGES] - 1, -1, -1):
        block, edge = divmod(flows.change_at[change], len(network.tail))
        flows.counts[CHANGES] = change
        add_flow(network, flows, block, edge, -flows.change[change])
    settle(network, flows)
    keep(flows)


@bare_kernel
def take_off(network: Network, flows: Flows, block: int, edge: int, most: float) -> None:
    """Take up to so much off one path through the edge, or off a circle that the walk runs into."""
    flow = flows.flow[block]
    path = flows.path
    dust = flows.totals[DUST]
    flows.counts[STAMP] += 1
    first = end = len(path) // 2
    path[first] = edge
    is_circle = False
    state = network.tail[edge]
    while state >= 0 and not is_circle:
        flows.stamp[state] = flows.counts[STAMP]
        flows.via[state] = first
        step = _fullest(flow, network.in_start, network.in_edges, state)
        if flow[step] <= 0:
            break
        first -= 1
        path[first] = step
        state = network.tail[step]
        is_circle = state >= 0 and flows.stamp[state] == flows.counts[STAMP]
        end = flows.via[state] - 1 if is_circle else end
    state = network.head[edge]
    while not is_circle:
        is_circle = flows.stamp[state] == flows.counts[STAMP]
        first = flows.via[state] if is_circle else first
        if is_circle or flows.served[block, state] > dust or network.out_start[state] == network.out_start[state + 1]:
            break
        step = _fullest(flow, network.out_start, network.out_edges, state)
        if flow[step] <= 0:
            break
        end += 1
        flows.stamp[state] = flows.counts[STAMP]
        flows.via[state] = end
        path[end] = step
        state = network.head[step]
    amount = np.inf if is_circle else min(most, max(flows.served[block, state], dust))
    for step in path[first : end + 1]:
        amount = min(amount, flow[step])
    if (
        not is_circle
        and flows.served[block, state] >= network.wanted[block, state] - 101 * dust
        and flows.counts[SHORT] < len(flows.short)
    ):
        flows.short[flows.counts[SHORT]] = block * len(flows.stamp) + state
        flows.counts[SHORT] += 1
    for step in path[first : end + 1]:
        add_flow(network, flows, block, step, -amount)
    flows.counts[SCANS] += 30 * (end + 1 - first)


@bare_kernel
def _fullest(flow: Floats, start: Ints, edges: Ints, state: int) -> int:
    fullest = edges[min(start[state], len(edges) - 1)]
    for entry in range(start[state], start[state + 1]):
        if flow[edges[entry]] > flow[fullest]:
            fullest = edges[entry]
    return fullest


@bare_kernel
def put_on(network: Network, flows: Flows, block: int, state: int, amount: float, portion: float) -> bool:
    """Send up to `amount` along the path that is cheapest for a `portion` of it, buying the room for that portion."""
    stamp = flows.stamp
    via = flows.via
    distance = flows.distance
    keys = flows.keys
    items = flows.items
    tail = network.tail
    cost = network.cost[block]
    is_usable = network.is_usable[block]
    in_start = network.in_start
    in_edges = network.in_edges
    lane_start = network.lane_start
    lanes = network.lanes
    lane_part = network.lane_part
    level_size = network.level_size
    level_cost = network.level_cost
    load = flows.load[block]
    room = network.room[block]
    levels = flows.level
    ceiling = flows.ceiling
    price = flows.price
    period = network.period[block]
    dust = 10 * flows.totals[DUST]
    head = network.head
    out_start = network.out_start
    out_edges = network.out_edges
    flow = flows.flow[block]
    is_shared = network.is_pooled
    flows.counts[STAMP] += 1
    now = flows.counts[STAMP]
    stamp[state] = now
    distance[state] = 0.0
    keys[0] = 0.0
    items[0] = state
    size = 1
    best = np.inf
    start = -1
    scans = 0
    while size > 0 and keys[0] < best:
        at = items[0]
        reached = keys[0]
        size = heap_pop(keys, items, size)
        for entry in range(in_start[at], in_start[at + 1] if reached <= distance[at] else 0):
            edge = in_edges[entry]
            before = tail[edge]
            total = reached + cost[edge] + 1e-9
            known = distance[before] if before >= 0 and stamp[before] == now else np.inf
            scans += 1
            if total >= min(known, best) or not is_usable[edge]:
                continue
            for place in range(lane_start[edge], lane_start[edge + 1]):
                lane = lanes[place]
                part = lane_part[lane]
                carried = min(portion, room[lane] * (level_size[ceiling[part]] if part >= 0 else 1.0) - load[lane])
                if carried <= dust:
                    total = np.inf
                elif part >= 0:
                    level = held = levels[part, period]
                    while load[lane] + carried - dust > room[lane] * level_size[level]:
                        level += 1
                    if level > held:
                        bought = level_cost[period, level] - level_cost[period, held]
                        later = period + 1
                        while later < levels.shape[1] and held < level:
                            higher = min(levels[part, later], level)
                            bought -= level_cost[later, higher] - level_cost[later, held]
                            held = higher
                            later += 1
                        total += price[part] * max(bought, 0.0) / carried
            if total < min(known, best) and before < 0:
                best = total
                start = edge
            elif total < min(known, best):
                stamp[before] = now
                distance[before] = total
                via[before] = edge
                size = heap_push(keys, items, size, total, before)
        # Goods that leave here may come from elsewhere instead. That saves their cost, which is not counted on.
        for entry in range(out_start[at], out_start[at + 1] if reached <= distance[at] and is_shared else 0):
            edge = out_edges[entry]
            if flow[edge] > 0.1 * portion and (stamp[head[edge]] != now or reached + 1e-9 < distance[head[edge]]):
                stamp[head[edge]] = now
                distance[head[edge]] = reached + 1e-9
                via[head[edge]] = ~edge
                size = heap_push(keys, items, size, reached + 1e-9, head[edge])
    flows.counts[SCANS] += scans + 50
    if start < 0:
        return False
    length = 0
    edge = start
    while True:
        flows.path[length] = edge
        length += 1
        at = head[edge] if edge >= 0 else tail[~edge]
        if at == state:
            break
        edge = via[at]
    for edge in flows.path[:length]:
        amount = min(amount, _room_on(network, flows, block, edge, portion) if edge >= 0 else flow[~edge])
    for edge in flows.path[:length]:
        add_flow(network, flows, block, max(edge, ~edge), amount if edge >= 0 else -amount)
    return True


@bare_kernel
def _room_on(network: Network, flows: Flows, block: int, edge: int, portion: float) -> float:
    """What the edge can take once its lanes have risen to hold the portion."""
    least = np.inf
    for lane in network.lanes[network.lane_start[edge] : network.lane_start[edge + 1]]:
        part = network.lane_part[lane]
        room = network.room[block, lane]
        load = flows.load[block, lane]
        if part >= 0:
            level = flows.level[part, network.period[block]]
            while (
                level < flows.ceiling[part]
                and load + portion - 10 * flows.totals[DUST] > room * network.level_size[level]
            ):
                level += 1
            room *= network.level_size[level]
        least = min(least, room - load)
    return least
