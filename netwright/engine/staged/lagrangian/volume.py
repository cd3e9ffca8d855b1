"""Raise the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000).

The direction is a running mean of subgradients, and the same mean of the designs estimates the fractional one. The
prices of the blocks' rows come first, and then those of the needs: rows on the decisions and on what is turned away.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.staged import Chains
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.chains import best_design
from netwright.engine.staged.lagrangian.form import Form
from netwright.engine.staged.lagrangian.subproblem import Scratch, evaluate, subgradient
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.jit.simd import WIDTH, doubles, if_less, larger, load, smaller, store, total
from netwright.numerics.lp.rows import Rows, row_violation
from netwright.numerics.volume import BOUND, STEP, Domain, Pace, aimed_rise, record, shortest_blend

# The needs may take away this share of the price of turning demand away. Near all of it, the bound falls off a cliff.
_MOST_RELIEF = 0.97


class Relaxed(NamedTuple):
    form: Form
    domain: Domain
    chains: Chains
    tables: Floats  # for those to work in, as are the next two for the prices
    trial: Floats
    missing: Floats
    cost: Floats  # of each decision
    rejection_price: Floats  # of each block
    typical: float  # the least size of a bound, for choosing steps


class Ascent(NamedTuple):
    prices: Floats  # the best so far
    direction: Floats
    estimate: Floats  # of the decisions, and then of what each block turns away
    cost: Floats  # of the decisions, at the best prices
    progress: Floats


@kernel
def ascend(
    relaxed: Relaxed, needs: Rows, box: Box, scratch: Scratch, pace: Pace, ascent: Ascent, iterations: int, goal: float
) -> int:
    """Iterate until the bound reaches `goal` or the step is spent, and say how often. It starts at a bound of -inf."""
    best, direction, estimate, best_cost, progress = ascent
    trial = relaxed.trial
    missing = relaxed.missing
    missing[len(relaxed.form.target) :] = 0.0
    cost = np.empty(len(estimate))
    point = np.zeros(len(estimate))
    norm = _mix(relaxed.domain, best, missing, 0.0, direction)
    is_cold = norm == 0
    done = 0
    while done < iterations and progress[BOUND] < goal and progress[STEP] >= pace.least_step:
        length = 0.0
        if progress[BOUND] > -np.inf and norm > 0:
            length = aimed_rise(pace, progress, goal, relaxed.typical) / norm
        _step(relaxed.domain, best, length, direction, trial)
        bound = _solve(relaxed, needs, box, scratch, trial, cost, point, missing)
        done += 1
        cross, own, old = _products(relaxed.domain, trial, missing, direction)
        blend = shortest_blend(pace, cross, own, old)
        blend = max(blend, 1.0 / done) if is_cold else blend
        for decision in range(len(point)):
            estimate[decision] += blend * (point[decision] - estimate[decision])
        if bound > progress[BOUND]:
            best, trial = trial, best
            for decision in range(len(best_cost)):
                best_cost[decision] = cost[decision]
        record(pace, progress, bound, cross)
        norm = _mix(relaxed.domain, best, missing, blend, direction)
    for row in range(len(best)):
        ascent.prices[row] = best[row]
    return done


@bare_kernel
def _solve(
    relaxed: Relaxed,
    needs: Rows,
    box: Box,
    scratch: Scratch,
    prices: Floats,
    cost: Floats,
    point: Floats,
    missing: Floats,
) -> float:
    """The bound at these prices. Fills in what the decisions then cost, the best of them, and the subgradient."""
    form = relaxed.form
    count = len(relaxed.cost)
    first_need = len(form.target)
    size = first_need // len(scratch.rooms)
    bound = _price_needs(relaxed, needs, prices[first_need:], cost)
    for lane, block in enumerate(form.block):
        prices[(lane // WIDTH + 1) * size - WIDTH + lane % WIDTH] = -cost[count + block]
    bound += evaluate(form, box.upper, prices, scratch, cost)
    bound += best_design(relaxed.chains, relaxed.tables, cost, box, point, cost[:0])
    subgradient(form, point, prices, scratch, missing)
    for lane, block in enumerate(form.block):
        point[count + block] = -missing[(lane // WIDTH + 1) * size - WIDTH + lane % WIDTH]
    for need in range(len(needs.lower)):
        missing[first_need + need] = row_violation(needs, need, point)
    return bound


@bare_kernel
def _price_needs(relaxed: Relaxed, needs: Rows, prices: Floats, cost: Floats) -> float:
    """Those that together relieve a block's rejections too much are first scaled down. That entry comes last."""
    count = len(relaxed.cost)
    cost[:] = 0.0
    for need in range(len(needs.lower)):
        last = needs.start[need + 1] - 1
        if last >= needs.start[need]:
            cost[needs.column[last]] += prices[need] * needs.value[last]
    for need in range(len(needs.lower)):
        last = needs.start[need + 1] - 1
        if last >= needs.start[need] and needs.column[last] >= count and prices[need] > 0:
            allowed = _MOST_RELIEF * relaxed.rejection_price[needs.column[last] - count]
            prices[need] *= min(allowed / cost[needs.column[last]], 1.0)
    for column in range(len(cost)):
        cost[column] = relaxed.cost[column] if column < count else 0.0
    constant = 0.0
    for need in range(len(needs.lower)):
        constant += prices[need] * needs.lower[need]
        for entry in range(needs.start[need], needs.start[need + 1] if prices[need] > 0 else 0):
            cost[needs.column[entry]] -= prices[need] * needs.value[entry]
    return constant


@bare_kernel
def _step(domain: Domain, prices: Floats, length: float, direction: Floats, trial: Floats) -> None:
    for row in range(0, len(prices), WIDTH):
        moved = load(prices, row) + doubles(length) * load(domain.scale, row) * load(direction, row)
        store(trial, row, smaller(larger(moved, load(domain.lower, row)), load(domain.upper, row)))


@bare_kernel
def _products(domain: Domain, prices: Floats, missing: Floats, direction: Floats) -> tuple[float, float, float]:
    """Of the subgradient with the direction, and of each with itself, over the prices that are at no bound."""
    zero = cross = own = old = doubles(0.0)
    for row in range(0, len(prices), WIDTH):
        price = load(prices, row)
        new = load(missing, row)
        mean = load(direction, row)
        scale = if_less(load(domain.lower, row), price, load(domain.scale, row), zero)
        scale = if_less(price, load(domain.upper, row), scale, zero)
        cross += new * mean * scale
        own += new * new * scale
        old += mean * mean * scale
    return total(cross), total(own), total(old)


@bare_kernel
def _mix(domain: Domain, prices: Floats, missing: Floats, blend: float, direction: Floats) -> float:
    """Blend the subgradient into the direction. Gives its squared length, over the prices that can follow it."""
    zero = norm = doubles(0.0)
    for row in range(0, len(prices), WIDTH):
        price = load(prices, row)
        mean = load(direction, row) + doubles(blend) * (load(missing, row) - load(direction, row))
        store(direction, row, mean)
        room = if_less(mean, zero, price - load(domain.lower, row), load(domain.upper, row) - price)
        norm += if_less(zero, room, mean * mean * load(domain.scale, row), zero)
    return total(norm)
