"""Raise the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000).

At each set of prices the design is an LP on its own rows, with each decision's cost less what it saves. The direction
is a running mean of subgradients, and the same mean of the designs estimates the fractional one.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats
from netwright.engine.staged.lagrangian.form import Form
from netwright.engine.staged.lagrangian.subproblem import Scratch, evaluate, subgradient
from netwright.engine.staged.sifting import simplex
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.simplex.dual_simplex import COST, INFEASIBLE, LOWER, OPTIMAL, SHIFT, UPPER
from netwright.numerics.lp.simplex.elimination import Packed

# The entries of `Ascent.progress`.
BOUND, STEP, FAILURES, WORK = range(4)


class Pace(NamedTuple):
    blend: float  # the most that a new subgradient counts in the mean
    patience: int  # after this many failures in a row, the step shrinks
    shrink: float
    grow: float  # after a success that still points uphill
    least_step: float
    reach: float  # a step aims at most this share above the bound
    least_reach: float


class DesignLp(NamedTuple):
    cost: Floats
    columns: Packed
    table: Floats  # as the simplex method has it, with the node's bounds
    cost_unit: float


class Ascent(NamedTuple):
    prices: Floats  # the best so far
    direction: Floats
    estimate: Floats  # of the decisions
    reduced_cost: Floats  # of the decisions, at the best prices
    progress: Floats


@kernel
def ascend(
    form: Form,
    design: DesignLp,
    scratch: Scratch,
    pace: Pace,
    ascent: Ascent,
    iterations: int,
    goal: float,
    typical: float,
) -> int:
    """Iterate until the bound reaches `goal` or the step is spent, and say how often. It starts at a bound of -inf."""
    best, direction, estimate, best_reduced, progress = ascent
    count, scale = len(estimate), form.scale
    trial, missing = np.empty(len(best)), np.empty(len(best))
    upper, slope, decisions = np.ones(count + 1), np.empty(count + 1), np.ones(count + 1)
    for decision in range(count):
        upper[decision] = design.table[UPPER, decision]
    done = 0
    is_cold = not direction.any()
    while done < iterations and progress[BOUND] < goal and progress[STEP] >= pace.least_step:
        is_first, length = progress[BOUND] == -np.inf, 0.0
        if not is_first:
            norm = 0.0
            for row in range(len(best)):
                is_blocked = (
                    best[row] <= form.least_price[row] if direction[row] < 0 else best[row] >= form.most_price[row]
                )
                norm += 0.0 if is_blocked else direction[row] * direction[row] * scale[row]
            size = max(abs(progress[BOUND]), typical)
            rise = max(min(goal - progress[BOUND], pace.reach * size), pace.least_reach * size)
            length = progress[STEP] * rise / norm if norm > 0 else 0.0
        for row in range(len(best)):
            trial[row] = min(
                max(best[row] + length * scale[row] * direction[row], form.least_price[row]), form.most_price[row]
            )
        for decision in range(count):
            slope[decision] = design.cost[decision]
        slope[count] = 0.0
        bound = evaluate(form, upper, trial, scratch, slope) + _best_design(design, slope, decisions, progress[WORK:])
        subgradient(form, decisions, trial, scratch, missing)
        done += 1
        cross, own, old = 0.0, 0.0, 0.0
        for row in range(len(best)):
            if form.least_price[row] < trial[row] < form.most_price[row]:
                cross += missing[row] * direction[row] * scale[row]
                own += missing[row] * missing[row] * scale[row]
                old += direction[row] * direction[row] * scale[row]
        blend = min(max((old - cross) / max(old - 2 * cross + own, 1e-300), 0.1 * pace.blend), pace.blend)
        blend = max(blend, 1.0 / done) if is_cold else blend
        for row in range(len(best)):
            direction[row] += blend * (missing[row] - direction[row])
        for decision in range(count):
            estimate[decision] += blend * (decisions[decision] - estimate[decision])
        if bound > progress[BOUND]:
            for row in range(len(best)):
                best[row] = trial[row]
            for decision in range(count):
                best_reduced[decision] = slope[decision]
            progress[BOUND], progress[FAILURES] = bound, 0
            if cross > 0:
                progress[STEP] = min(progress[STEP] * pace.grow, 2.0)
        else:
            progress[FAILURES] += 1
            if progress[FAILURES] >= pace.patience:
                progress[STEP], progress[FAILURES] = progress[STEP] * pace.shrink, 0
    return done


@kernel
def _best_design(design: DesignLp, slope: Floats, decisions: Floats, work: Floats) -> float:
    """Gives a bound on its cost, from the LP's duals, and turns `slope` into the reduced costs."""
    table, count = design.table, len(design.cost)
    start, row, value = design.columns
    bound, reason = 0.0, -1
    if table.shape[1] > count:
        for decision in range(table.shape[1]):
            table[COST, decision] = slope[decision] / design.cost_unit if decision < count else 0.0
            table[SHIFT, decision] = 0.0
        reason, values, duals, _ = simplex(design.columns, table, work, np.inf)
        if reason == INFEASIBLE:
            return np.inf
        for each in range(len(duals) if reason == OPTIMAL else 0):
            bound -= design.cost_unit * duals[each] * table[UPPER if duals[each] > 0 else LOWER, count + each]
        for decision in range(count if reason == OPTIMAL else 0):
            decisions[decision] = min(max(values[decision], table[LOWER, decision]), table[UPPER, decision])
            for entry in range(start[decision], start[decision + 1]):
                slope[decision] -= design.cost_unit * duals[row[entry]] * value[entry]
    for decision in range(count):
        level = table[LOWER if slope[decision] > 0 else UPPER, decision]
        bound += slope[decision] * level
        decisions[decision] = decisions[decision] if reason == OPTIMAL else level
    return bound
