"""Inequalities Σ γ_a y_a ≥ b on the design, kept in a pool, of which each node prices a few."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, OPEN, Fixings, Floats, Ints, Singles
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows, price_out, row_violation

SLACK = 1e-9  # by which a row may fall short through rounding


class PricedCuts(NamedTuple):
    """The `active` rows have multipliers, in that order, which lower the `true_cost` of their arcs."""

    rows: Rows
    active: Ints
    true_cost: Floats


@bare_kernel
def charge_cuts(cuts: PricedCuts, multipliers: Singles, fixed_cost: Floats) -> float:
    """Write the fixed costs as the priced rows change them, and return the rows' constant."""
    for arc in range(len(fixed_cost)):
        fixed_cost[arc] = cuts.true_cost[arc]
    return price_out(cuts.rows, cuts.active, multipliers, fixed_cost)  # type: ignore[arg-type]  # any float will do


@bare_kernel
def cut_slopes(cuts: PricedCuts, design: Floats, slope: Singles) -> None:
    for slot, row in enumerate(cuts.active):
        slope[slot] = row_violation(cuts.rows, row, design)


@kernel
def choose_cuts(rows: Rows, design: Floats, active: Ints, count: int, multipliers: Singles, violation: float) -> int:
    """Drop the active rows that have no price, fill slots with those that `design` violates most, and return the count.

    Only some slots are filled at a time, since the most violated rows tend to say the same thing.
    """
    score = np.empty(len(rows.lower))
    for row in range(len(score)):
        score[row] = row_violation(rows, row, design)
    kept = 0
    for slot in range(count):
        if multipliers[slot] > 0:
            active[kept] = active[slot]
            multipliers[kept] = multipliers[slot]
            score[active[slot]] = 0.0
            kept += 1
    for slot in range(kept, len(multipliers)):
        multipliers[slot] = 0.0
    for _ in range(min(len(active) - kept, 8 + len(active) // 4)):
        worst = -1
        for row in range(len(score)):
            if score[row] > (violation if worst < 0 else score[worst]):
                worst = row
        if worst < 0:
            break
        active[kept] = worst
        score[worst] = 0.0
        kept += 1
    return kept


@bare_kernel
def adjust_multipliers(cuts: PricedCuts, multipliers: Singles, fixings: Fixings, reduced_cost: Floats) -> None:
    """Sensitivity analysis: move each row's multiplier the way that raises the bound, until some arc would switch."""
    rows = cuts.rows
    for slot, row in enumerate(cuts.active):
        missing = rows.lower[row]
        for entry in range(rows.start[row], rows.start[row + 1]):
            arc = rows.column[entry]
            missing -= rows.value[entry] * (reduced_cost[arc] < 0 if fixings[arc] == FREE else fixings[arc] == OPEN)
        sign = 1.0 if missing > 0 else -1.0
        room = np.inf if missing > 0 else float(multipliers[slot])
        for entry in range(rows.start[row], rows.start[row + 1]):
            arc = rows.column[entry]
            push = sign * rows.value[entry]
            if fixings[arc] == FREE and push != 0 and (push > 0) == (reduced_cost[arc] >= 0):
                room = min(room, reduced_cost[arc] / push)
        if abs(missing) > SLACK and room < np.inf:
            multipliers[slot] = max(multipliers[slot] + sign * room, 0.0)
            for entry in range(rows.start[row], rows.start[row + 1]):
                reduced_cost[rows.column[entry]] -= sign * room * rows.value[entry]
