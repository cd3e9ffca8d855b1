"""Lifted cover and minimum-cardinality inequalities for a covering knapsack, Σ w_i y_i ≥ demand with y binary.

Some items are held open and some closed; the rest, the *core*, must supply what remains, which takes at least b of
them. The held items are then released one at a time (Gu, Nemhauser and Savelsbergh, 1998). Each release is a
knapsack problem, solved from a table over the whole coefficients and not over the weights, which may be fractional.
"""

import numpy as np

from netwright.core.arrays import WHOLE, Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel, kernel

# Variant 0 is a minimal cover. The others count the core after holding open the items at or above these levels.
_HELD_ABOVE = (0.0, 1 - 1e-6, 0.6, 2.0)
VARIANTS = len(_HELD_ABOVE)
_CORE = 0
_OPEN = 1
_CLOSED = 2
_VIOLATION = 1e-3
# A shorter table only weakens the coefficients.
_LONGEST_TABLE = 1024


@kernel
def falling_order(value: Floats) -> Ints:
    """A Shell sort, which compiles far sooner than `argsort`."""
    order = np.empty(len(value), np.int64)
    for item in range(len(value)):
        order[item] = item
    stride = len(value)
    while stride > 1:
        stride = stride // 3 + 1 if stride > 2 else 1
        for position in range(stride, len(value)):
            item = order[position]
            hole = position
            while hole >= stride and value[order[hole - stride]] < value[item]:
                order[hole] = order[hole - stride]
                hole -= stride
            order[hole] = item
    return order


@bare_kernel
def _admit(most_weight: Floats, top: int, weight: float, coefficient: int) -> int:
    """`most_weight[v]`, for v up to `top`, is the most that items of coefficient sum at most v supply."""
    new_top = min(top + coefficient, len(most_weight) - 1)
    for total in range(top + 1, new_top + 1):
        most_weight[total] = most_weight[top]
    for total in range(new_top, coefficient - 1, -1):
        most_weight[total] = max(most_weight[total], most_weight[total - coefficient] + weight)
    return new_top


@bare_kernel
def _least_sum(most_weight: Floats, top: int, demand: float) -> int:
    total = 0
    while total <= top and most_weight[total] < demand:
        total += 1
    return total


@kernel
def lifted_inequality(
    weight: Floats, value: Floats, order: Ints, demand: float, variant: int, coefficient: Floats
) -> float:
    """Fill `coefficient` with γ and return b, such that Σ γ y ≥ b holds and `value` violates it; or return 0.

    `order` is `falling_order(value)`. The caller lowers `demand` by more than the rounding error in a sum of weights.
    """
    role = np.empty(len(order), np.int64)
    most_weight = np.empty(min(4 * len(order) + 8, _LONGEST_TABLE))
    most_weight[0] = 0.0
    top = 0
    activity = 0.0
    core = 0
    for item in order:
        coefficient[item] = 0.0
        if value[item] <= WHOLE and core > 0:
            role[item] = _CLOSED
        elif value[item] >= _HELD_ABOVE[variant] and weight[item] < demand:
            role[item] = _OPEN
            demand -= weight[item]
        else:
            role[item] = _CORE
            coefficient[item] = 1.0
            top = _admit(most_weight, top, weight[item], 1)
            activity += value[item]
            core += value[item] > WHOLE
    bound = _least_sum(most_weight, top, demand)
    # Fractional items go first, since only they decide whether the inequality is violated.
    for stage in range(3):
        for position in range(len(order)):
            item = order[position if stage == 1 else len(order) - 1 - position]
            if stage == 1 and role[item] == _CLOSED:
                lifted = max(bound - _least_sum(most_weight, top, demand - weight[item]), 0)
            elif stage != 1 and role[item] == _OPEN and (stage == 2 or value[item] < 1 - WHOLE):
                demand += weight[item]
                lifted = max(_least_sum(most_weight, top, demand) - bound, 0)
                bound += lifted
            else:
                continue
            role[item] = _CORE
            coefficient[item] = lifted
            top = _admit(most_weight, top, weight[item], lifted)
            activity += lifted * value[item]
        if activity > bound - _VIOLATION:
            return 0.0
    return float(bound)
