"""Sweeps of the augmented Lagrangian on the knapsack relaxation, in the units of `knapsack_sweep`.

With r the flows' shortfall on conservation, they minimise

    cost(x, y) + v · r + ½ penalty ‖r‖²

over one arc at a time, and after each sweep move the potentials v along r: the alternating direction method of
multipliers, with a block for each arc. The priced cuts are treated like conservation. An arc's best flows are a
projection on its knapsack's cone, and one Newton step on its level and its capacity's price stands in for that.
Nothing here has to be exact, since a bound is only ever taken from the multipliers.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, Floats, Ints, Singles
from netwright.methods.lagrangian.design_cuts import PricedCuts, charge_cuts
from netwright.methods.lagrangian.oracle import NodeArcs
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks
from netwright.numerics.jit.decorators import bare_kernel, inline
from netwright.numerics.jit.simd import WIDTH, larger, load, singles, smaller, store, total, where_positive
from netwright.numerics.lp.rows import row_violation


class Settings(NamedTuple):
    """A run starts with a high penalty, which mends the flows, and ends with a low one, which settles the prices."""

    easing: float = 90.0  # the first penalty over the last
    stride: float = 1.25  # of the potentials, in penalties times the shortfall
    cut_penalty: float = 0.015  # as a share of the penalty on all commodities together
    level_damping: float = 0.1  # in commodities, added to the curvature of a Newton step
    price_damping: float = 0.35
    caution: float = 1.8  # a step of the price unloads at most a mean demand over this, however large the overload
    most_skips: float = 20.0  # sweeps that an arc far from opening may sit out


SETTINGS = Settings()


class State(NamedTuple):
    """One thread's. The flows of an arc whose level is 0 are all 0."""

    flow: Singles  # arcs × lanes; negative against an undirected arc
    rejected: Singles
    level: Floats
    price: Floats  # of each arc's capacity
    point: Singles  # the potentials, and then the cuts' multipliers
    shifted: Singles  # the potentials, plus the penalty times the shortfall: all that an arc sees of the others
    cut_table: Singles  # the priced cuts' coefficients, as arcs × lanes
    missing: Singles  # by how much the levels fall short of each cut
    skips: Ints
    wanted: Singles  # by each commodity on the arc at hand, if nothing limited it
    most: Singles


@bare_kernel
def run_sweeps(
    problem: Knapsacks, state: State, cuts: PricedCuts, node: NodeArcs, count: int, penalty: float
) -> tuple[float, int]:
    """Go on from the state. Returns a guess at the LP's value, and how many arcs were looked at."""
    point = state.point
    shifted = state.shifted
    cut_lanes = -(-len(cuts.active) // WIDTH) * WIDTH
    _shift(problem, state, node, penalty)
    _lay_out_cuts(state, cuts, cut_lanes)
    easing = SETTINGS.easing ** (-1 / count)
    visits = 0
    for _ in range(count):
        visits += _sweep(problem, state, node, cuts.true_cost, cut_lanes, penalty)
        _reject(problem, state, penalty)
        for i in range(0, len(shifted), WIDTH):
            shift = load(shifted, i) - load(point, i)
            moved = load(point, i) + singles(SETTINGS.stride) * shift
            store(point, i, moved)
            store(shifted, i, moved + singles(easing) * shift)
        cut_penalty = singles(SETTINGS.cut_penalty * penalty * len(state.most))
        for slot in range(0, cut_lanes, WIDTH):
            moved = load(point, len(shifted) + slot) + cut_penalty * load(state.missing, slot)
            store(point, len(shifted) + slot, larger(moved, singles(0.0)))
        penalty *= easing
    return _lagrangian_value(problem, state, cuts, node), visits


@inline
def _shift(problem: Knapsacks, state: State, node: NodeArcs, penalty: float) -> None:
    """Empty the arcs that the node has closed, and work out `shifted`."""
    width = len(state.most)
    shifted = state.shifted
    for i in range(0, len(shifted), WIDTH):
        store(shifted, i, load(state.point, i))
    for arc in range(len(state.level)):
        state.skips[arc] = 0
        if state.level[arc] == 0:
            continue
        kept = 0.0 if node.fixings[arc] == CLOSED else 1.0
        state.level[arc] *= kept
        for k in range(0, width, WIDTH):
            flow = singles(kept) * load(state.flow, arc * width + k)
            store(state.flow, arc * width + k, flow)
            store(shifted, problem.tail[arc] + k, load(shifted, problem.tail[arc] + k) + singles(penalty) * flow)
            store(shifted, problem.head[arc] + k, load(shifted, problem.head[arc] + k) - singles(penalty) * flow)
    for k in range(len(problem.origin)):
        sent = penalty * (problem.scale[k] - state.rejected[k])
        shifted[problem.destination[k]] += sent
        shifted[problem.origin[k]] -= sent


@inline
def _lay_out_cuts(state: State, cuts: PricedCuts, lanes: int) -> None:
    rows = cuts.rows
    for place in range(0, len(state.level) * lanes, WIDTH):
        store(state.cut_table, place, singles(0.0))
    for slot in range(0, lanes, WIDTH):
        store(state.missing, slot, singles(0.0))
    for slot, row in enumerate(cuts.active):
        state.missing[slot] = row_violation(rows, row, state.level)
        for entry in range(rows.start[row], rows.start[row + 1]):
            state.cut_table[rows.column[entry] * lanes + slot] = rows.value[entry]


@bare_kernel
def _sweep(problem: Knapsacks, state: State, node: NodeArcs, fixed_cost: Floats, cut_lanes: int, penalty: float) -> int:
    shifted = state.shifted
    flow = state.flow
    size = problem.size32
    width = len(size)
    # A flow enters two rows of conservation, so it moves by this much for a unit of gain.
    step = 0.5 / penalty
    cut_penalty = singles(SETTINGS.cut_penalty * penalty * width)
    zero = singles(0.0)
    typical = problem.mean_demand
    visits = 0
    for arc in node.unclosed:
        if state.skips[arc] > 0:
            state.skips[arc] -= 1
            continue
        visits += 1
        tail = problem.tail[arc]
        head = problem.head[arc]
        costs = problem.cost_offset[arc]
        capacity = problem.capacity[arc]
        level = state.level[arc]
        price = state.price[arc]
        is_free = node.fixings[arc] == FREE
        base = singles(problem.base_cost[arc] + price)
        mirror = singles(problem.mirror[arc])
        # The commodities that the level holds back pull it up. The loose ones answer to the price alone.
        pull = zero
        held = zero
        held_load = zero
        loose = zero
        loose_load = zero
        for k in range(0, width, WIDTH):
            each = load(size, k)
            pushed = load(flow, arc * width + k) + singles(step) * (load(shifted, head + k) - load(shifted, tail + k))
            cost = (base + load(problem.cost_table32, costs + k)) * each
            wanted = larger(pushed, mirror * pushed) - singles(step) * cost
            most = smaller(load(problem.limit_table32, costs + k), singles(capacity) * load(problem.per_size32, k))
            store(state.wanted, k, wanted)
            store(state.most, k, most)
            excess = wanted - most * singles(level)
            weight = where_positive(excess, most)
            pull += weight * excess
            held += weight * most
            held_load += weight * each
            between = where_positive(smaller(wanted, zero - excess), each)
            loose += between * each
            loose_load += between * wanted
        for slot in range(0, cut_lanes, WIDTH):
            coefficient = load(state.cut_table, arc * cut_lanes + slot)
            multiplier = load(state.point, len(shifted) + slot) + cut_penalty * load(state.missing, slot)
            weight = where_positive(multiplier, singles(step) * coefficient)
            pull += weight * multiplier
            held += weight * cut_penalty * coefficient
        fixed = step * fixed_cost[arc]
        gain = total(pull) + step * price * capacity - fixed
        if is_free and level == 0 and gain <= 0:
            state.skips[arc] = int(SETTINGS.most_skips * -gain / (fixed + 1e-30))
            continue

        spare = capacity - total(held_load)
        overload = total(loose_load) - spare * level
        stiffness = total(held) + SETTINGS.level_damping
        give = total(loose) + typical * (SETTINGS.price_damping * typical + SETTINGS.caution * abs(overload))
        new_level = 1.0
        if is_free:
            rise = max((overload * stiffness - spare * gain) / (give * stiffness + spare**2), -step * price)
            new_level = min(max(level + (gain + spare * rise) / stiffness, 0.0), 1.0)
            if level == 0 and new_level == 0:
                # Only a price that is too high made it look worth opening.
                state.price[arc] = max(price + 2 * rise / step, 0.0)
                continue
        rise = max((overload - spare * (new_level - level)) / give, -step * price) if new_level > 0 else 0.0
        state.price[arc] = max(price + rise / step, 0.0)
        state.level[arc] = new_level
        for slot in range(0, cut_lanes, WIDTH):
            met = singles(new_level - level) * load(state.cut_table, arc * cut_lanes + slot)
            store(state.missing, slot, load(state.missing, slot) - met)
        is_undirected = problem.mirror[arc] < 0
        for k in range(0, width, WIDTH):
            old = load(flow, arc * width + k)
            wanted = load(state.wanted, k) - singles(rise) * load(size, k)
            new = smaller(larger(wanted, zero), load(state.most, k) * singles(new_level))
            if is_undirected:
                backward = singles(step) * (load(shifted, tail + k) - load(shifted, head + k)) - old
                new = new - where_positive(backward, new + new)
            store(flow, arc * width + k, new)
            shift = singles(penalty) * (new - old)
            store(shifted, tail + k, load(shifted, tail + k) + shift)
            store(shifted, head + k, load(shifted, head + k) - shift)
    return visits


@inline
def _reject(problem: Knapsacks, state: State, penalty: float) -> None:
    """Rejection is as an arc from the origin to the destination."""
    shifted = state.shifted
    for k in range(len(problem.origin)):
        if problem.rejection[k] < np.inf:
            margin = shifted[problem.destination[k]] - shifted[problem.origin[k]] - problem.rejection[k]
            rejected = min(max(state.rejected[k] + 0.5 * margin / penalty, 0.0), problem.scale[k])
            shifted[problem.origin[k]] += penalty * (rejected - state.rejected[k])
            shifted[problem.destination[k]] -= penalty * (rejected - state.rejected[k])
            state.rejected[k] = rejected


@bare_kernel
def _lagrangian_value(problem: Knapsacks, state: State, cuts: PricedCuts, node: NodeArcs) -> float:
    """At the flows and the multipliers. Their errors cancel to first order."""
    width = len(state.most)
    point = state.point
    value = charge_cuts(cuts, point[len(state.shifted) :], node.fixed_cost)
    for arc in node.unclosed:
        if state.level[arc] == 0:
            continue
        base = singles(problem.base_cost[arc] + state.price[arc])
        paid = singles(0.0)
        for k in range(0, width, WIDTH):
            flow = load(state.flow, arc * width + k)
            cost = (base + load(problem.cost_table32, problem.cost_offset[arc] + k)) * load(problem.size32, k)
            rise = load(point, problem.head[arc] + k) - load(point, problem.tail[arc] + k)
            paid += larger(flow, singles(0.0) - flow) * cost - flow * rise
        value += total(paid) + state.level[arc] * (node.fixed_cost[arc] - state.price[arc] * problem.capacity[arc])
    for k in range(len(problem.origin)):
        rise = point[problem.destination[k]] - point[problem.origin[k]]
        value += problem.scale[k] * rise
        if state.rejected[k] > 0:
            value += state.rejected[k] * (problem.rejection[k] - rise)
    return value
