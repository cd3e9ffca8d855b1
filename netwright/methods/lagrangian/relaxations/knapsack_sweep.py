"""The knapsack relaxation: flow conservation is priced, and each arc is left with a continuous knapsack.

Commodity k has a potential v[i, k] at each node. On arc a = (i, j), for a price λ ≥ 0 on its capacity u,

    profit(λ) = λ u + Σ_k w_k max(0, v[j, k] − v[i, k] − (c_ak + λ) e_k),      w_k = min(s_k, u / e_k)

is at least what the arc can earn, and equal to it at the best λ. Here s_k e_k is the demand: s_k scales the
commodity's conservation rows. The arc's reduced cost is its fixed cost less that profit, and

    L(v) = Σ_k s_k min(v[destination] − v[origin], r_k e_k) + Σ_a min over y_a of y_a · reduced cost

is a lower bound for any v and λ. The multipliers are one flat float32 vector: nodes × commodities, padded to whole
lanes, and after them one multiplier for each cut. `certify` evaluates the bound again in float64.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, Floats, Ints, Singles
from netwright.methods.lagrangian.oracle import Accuracy, NodeArcs, Trial
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.jit.simd import (
    WIDTH,
    doubles,
    larger,
    load,
    singles,
    smaller,
    store,
    total,
    where_positive,
    widen,
)


class Settings(NamedTuple):
    """The search for an arc's price λ, which starts from the last one."""

    most_passes: int = 20  # over the commodities; any price gives a valid bound
    least_stride: float = 0.01  # the first try moves the price by its drift, and this share of itself
    stride_growth: float = 4.0  # from one try to the next, until the best price is bracketed
    drift_memory: float = 0.7  # the share of the old drift that stays
    drift_weight: float = 0.6  # the share of the latest move that is added to it


SETTINGS = Settings()


class Knapsacks(NamedTuple):
    """The problem, in units that suit float32. The float64 arrays are exact, and the float32 ones copy them."""

    tail: Ints  # as offsets into the multipliers, as are `head`, `origin` and `destination`
    head: Ints
    cost_offset: Ints  # into the cost tables
    mirror: Floats  # -1 on an undirected arc, and otherwise 1
    base_cost: Floats
    capacity: Floats  # finite
    mean_demand: float
    origin: Ints
    destination: Ints
    rejection: Floats  # r_k e_k
    scale: Floats  # s_k
    size: Floats  # e_k
    cost_table: Floats
    limit_table: Floats  # s_k, or less where a flow is known to be smaller; its rows match the cost table's
    size32: Singles
    per_size32: Singles
    cost_table32: Singles
    limit_table32: Singles


class Scratch(NamedTuple):
    """One thread's memory between sweeps."""

    price: Floats  # λ of each arc
    drift: Floats  # how far each λ has been moving
    skips: Ints  # sweeps that each arc may still sit out
    gain: Singles  # of each commodity on the arc at hand
    weight: Singles
    flow: Singles  # empty, or laid out like the cost table, to receive the open arcs' flows


@inline
def _fill(gain: Singles, weight: Singles, size: Singles, price: float) -> tuple[float, float]:
    """What the commodities that gain more than `price` earn above it, and the capacity that they take."""
    toll = singles(price)
    earned = singles(0.0)
    taken = singles(0.0)
    for k in range(0, len(gain), WIDTH):
        each = load(size, k)
        margin = load(gain, k) - toll * each
        chosen = where_positive(margin, load(weight, k))
        earned += chosen * margin
        taken += chosen * each
    return total(earned), total(taken)


@bare_kernel
def sweep(problem: Knapsacks, scratch: Scratch, node: NodeArcs, trial: Trial, accuracy: Accuracy) -> float:
    """Solve the node's knapsacks: add their flows to the trial's subgradient, and set their part of its design."""
    arcs, fixings, fixed_cost = node
    point, slope, design = trial
    tolerance, most_skips = accuracy
    gain = scratch.gain
    weight = scratch.weight
    size = problem.size32
    value = 0.0
    for arc in arcs:
        design[arc] = 0.0
        if scratch.skips[arc] > 0 and most_skips > 0:
            scratch.skips[arc] -= 1
            continue
        tail = problem.tail[arc]
        head = problem.head[arc]
        costs = problem.cost_offset[arc]
        capacity = problem.capacity[arc]
        price = scratch.price[arc]
        fixed = fixed_cost[arc]
        base = singles(problem.base_cost[arc])
        mirror = singles(problem.mirror[arc])
        room = singles(capacity)
        toll = singles(price)
        earning = singles(0.0)
        taking = singles(0.0)
        for k in range(0, len(gain), WIDTH):
            each = load(size, k)
            rise = load(point, head + k) - load(point, tail + k)
            worth = larger(rise, mirror * rise) - (base + load(problem.cost_table32, costs + k)) * each
            most = smaller(load(problem.limit_table32, costs + k), room * load(problem.per_size32, k))
            store(gain, k, worth)
            store(weight, k, most)
            margin = worth - toll * each
            chosen = where_positive(margin, most)
            earning += chosen * margin
            taking += chosen * each
        profit = total(earning) + price * capacity
        may_close = fixings[arc] == FREE and most_skips >= 0
        if may_close and profit <= fixed:
            scratch.skips[arc] = int(most_skips * (fixed - profit) / (abs(fixed) + 1e-30))
            continue

        # Bracket the best price between an overfull and an underfull choice; each gives a line under profit(λ).
        taken = total(taking)
        tried = price
        first_price = price
        stride = scratch.drift[arc] + SETTINGS.least_stride * price
        at_tried = profit
        low = -1.0
        low_taken = 0.0
        low_profit = 0.0
        high = np.inf
        high_taken = 0.0
        high_profit = 0.0
        for attempt in range(SETTINGS.most_passes + 1):
            if taken > capacity:
                low = tried
                low_taken = taken
                low_profit = at_tried + tried * (taken - capacity)
            else:
                high = tried
                high_taken = taken
                high_profit = at_tried + tried * (taken - capacity)
            if high == 0.0 or attempt == SETTINGS.most_passes or (may_close and profit <= fixed):
                break
            if low < 0:
                tried = max(high - stride, 0.0) if attempt < 2 else 0.0
            else:
                tried = (low_profit - high_profit) / (low_taken - high_taken)
                if profit - (low_profit - tried * (low_taken - capacity)) <= tolerance * profit:
                    break
                tried = max(min(tried, low + stride) if high == np.inf and stride > 0 and attempt < 2 else tried, 0.0)
            stride *= SETTINGS.stride_growth
            earned, taken = _fill(gain, weight, size, tried)
            at_tried = earned + tried * capacity
            if at_tried < profit:
                profit = at_tried
                price = tried
        moved = abs(price - first_price)
        scratch.price[arc] = price
        scratch.drift[arc] = SETTINGS.drift_memory * scratch.drift[arc] + SETTINGS.drift_weight * moved
        if fixings[arc] == FREE and profit <= fixed:
            continue
        value += fixed - profit
        design[arc] = 1.0
        share = 0.0 if low < 0 else (capacity - high_taken) / (low_taken - high_taken)
        # The flow blends the two choices so as to fill the arc exactly.
        low_toll = singles(low)
        high_toll = singles(min(high, 1e30))
        low_share = singles(share)
        high_share = singles(1 - share)
        for k in range(0, len(gain), WIDTH):
            each = load(size, k)
            worth = load(gain, k)
            overfull = where_positive(worth - low_toll * each, low_share)
            flow = (overfull + where_positive(worth - high_toll * each, high_share)) * load(weight, k)
            if len(scratch.flow):
                store(scratch.flow, costs + k, flow)
            if problem.mirror[arc] < 0:
                flow = flow - where_positive(load(point, tail + k) - load(point, head + k), flow + flow)
            store(slope, tail + k, load(slope, tail + k) + flow)
            store(slope, head + k, load(slope, head + k) - flow)
    return value


@bare_kernel
def demand_terms(problem: Knapsacks, trial: Trial) -> float:
    """What the demand itself adds to the bound, and to the subgradient."""
    point, slope, _ = trial
    value = 0.0
    for k in range(len(problem.origin)):
        origin = problem.origin[k]
        destination = problem.destination[k]
        rise = np.float64(point[destination]) - np.float64(point[origin])
        value += problem.scale[k] * min(rise, problem.rejection[k])
        if rise < problem.rejection[k]:
            slope[destination] += problem.scale[k]
            slope[origin] -= problem.scale[k]
    return value


@bare_kernel
def certify(problem: Knapsacks, price: Floats, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
    """The arcs' part of the bound in float64, less a margin for rounding; fills in their reduced costs."""
    arcs, fixings, fixed_cost = node
    value = 0.0
    magnitude = 0.0
    for arc in arcs:
        tail = problem.tail[arc]
        head = problem.head[arc]
        costs = problem.cost_offset[arc]
        base = doubles(problem.base_cost[arc] + price[arc])
        mirror = doubles(problem.mirror[arc])
        room = doubles(problem.capacity[arc] * (1 + 1e-6))
        earning = doubles(0.0)
        for k in range(0, len(problem.size), WIDTH):
            rise = widen(load(point, head + k)) - widen(load(point, tail + k))
            margin = larger(rise, mirror * rise) - (base + load(problem.cost_table, costs + k)) * load(problem.size, k)
            # The reciprocal is only float32, and `room` is enlarged to make up for it.
            most = smaller(load(problem.limit_table, costs + k), room * widen(load(problem.per_size32, k)))
            earning += where_positive(margin, most * margin)
        profit = total(earning) + price[arc] * problem.capacity[arc]
        reduced_cost[arc] = fixed_cost[arc] - profit
        if fixings[arc] != CLOSED and (fixings[arc] != FREE or reduced_cost[arc] < 0):
            value += reduced_cost[arc]
            magnitude += profit + abs(fixed_cost[arc])
    return value - 1e-13 * magnitude
