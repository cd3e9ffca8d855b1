"""The dual simplex method for min c·x, A x + s = 0, with every x in [0, 1] and every s between bounds.

As all variables are boxed, any basis becomes dual feasible by moving some to their other bound, so there is no
phase one and no primal method. Rows are chosen by steepest edge (Forrest and Goldfarb, 1992), and columns by
Harris's test with bound flipping (Koberstein, 2005).
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.simplex.basis import (
    AT_LOWER,
    AT_UPPER,
    TINY,
    Factors,
    has_room,
    replace_slot,
    solve_backward,
    solve_forward,
)
from netwright.numerics.lp.simplex.elimination import BASIC, Packed, signed

# The rows of the table of variables, which has the columns and then the slacks.
COST, LOWER, UPPER, STATUS, WEIGHT, SHIFT = range(6)
OPTIMAL, INFEASIBLE, CUT_OFF, PAUSED = range(4)


class Settings(NamedTuple):
    """Tolerances, for an LP whose variables lie in [0, 1]."""

    primal_tolerance: float = 2e-8  # by which a basic variable may pass a bound
    dual_tolerance: float = 1e-7  # by which a reduced cost may have the wrong sign
    least_entry: float = 1e-9  # of the pivot row, for its variable to be a candidate
    safe_pivot: float = 1e-5  # a longer step is not taken if its pivot is under this and under the shorter one's
    least_weight: float = 1e-4  # of steepest edge, whose update can cancel
    pivot_error: float = 1e-7  # a greater difference between the pivot by row and by column calls for new factors
    first_pivot_error: float = 1e-3  # the same, when the factors are new already


SETTINGS = Settings()


class Point(NamedTuple):
    """A basic solution. The first four are by slot, the rest by variable."""

    level: Floats
    floor: Floats
    ceiling: Floats
    weight: Floats
    reduced_cost: Floats
    direction: Floats  # in which a variable can move: 0 if it is basic or fixed


@bare_kernel
def _add_column(columns: Packed, factors: Factors, variable: int, multiple: float, vector: Floats) -> None:
    start, position, value = columns
    if variable < len(start) - 1:
        for entry in range(start[variable], start[variable + 1]):
            vector[factors.slot[position[entry]]] += multiple * value[entry]
    else:
        vector[factors.slot[variable - len(start) + 1]] += multiple


@bare_kernel
def _clear(vector: Floats) -> None:
    for position in range(len(vector)):
        vector[position] = 0.0


@kernel
def _evaluate(columns: Packed, table: Floats, factors: Factors, point: Point, values: Floats, duals: Floats) -> float:
    """Work out the point afresh, moving variables to the bound that their reduced costs favour. Returns its cost."""
    cost = table[COST]
    lower = table[LOWER]
    upper = table[UPPER]
    status = table[STATUS]
    shift = table[SHIFT]
    level = point.level
    reduced_cost = point.reduced_cost
    start, position, value = columns
    scratch = np.zeros(len(level))
    column_count = len(start) - 1
    slots = factors.sizes[1]
    objective = 0.0
    for slot in range(slots):
        scratch[slot] = cost[factors.variable[slot]] + shift[factors.variable[slot]]
    solve_backward(factors, scratch, 0)
    for row in range(len(duals)):
        duals[row] = scratch[factors.slot[row]]
    _clear(level)
    for variable in range(len(cost)):
        reduced_cost[variable] = 0.0
        point.direction[variable] = 0.0
        if status[variable] == BASIC:
            continue
        if lower[variable] < upper[variable]:
            reduced = cost[variable] + shift[variable]
            if variable < column_count:
                for entry in range(start[variable], start[variable + 1]):
                    reduced -= duals[position[entry]] * value[entry]
            else:
                reduced -= duals[variable - column_count]
            if reduced * status[variable] < -4 * SETTINGS.dual_tolerance:
                status[variable] = -status[variable]
            reduced_cost[variable] = reduced
            point.direction[variable] = status[variable]
        values[variable] = lower[variable] if status[variable] == AT_LOWER else upper[variable]
        if values[variable] != 0.0:
            objective += (cost[variable] + shift[variable]) * values[variable]
            _add_column(columns, factors, variable, -values[variable], level)
    solve_forward(factors, level, scratch, point.floor)
    for slot in range(slots):
        basic = factors.variable[slot]
        point.floor[slot] = -np.inf
        point.ceiling[slot] = np.inf
        if factors.inverse[slot] != 0.0:
            point.floor[slot] = lower[basic]
            point.ceiling[slot] = upper[basic]
            values[basic] = level[slot]
            objective += (cost[basic] + shift[basic]) * level[slot]
    return objective


@bare_kernel
def _leaving_slot(point: Point, slots: int) -> int:
    level = point.level
    floor = point.floor
    ceiling = point.ceiling
    weight = point.weight
    best = 0.0
    chosen = -1
    for slot in range(slots):
        excess = max(floor[slot] - level[slot], level[slot] - ceiling[slot]) - SETTINGS.primal_tolerance
        if excess * abs(excess) > best * weight[slot]:
            best = excess * excess / weight[slot]
            chosen = slot
    return chosen


@bare_kernel
def _pivot_row(rows: Packed, factors: Factors, inverse_row: Floats, entries: Floats) -> float:
    """Multiply a row of B⁻¹ by the matrix, and return its squared length."""
    start, position, value = rows
    slot = factors.slot
    length = 0.0
    column_count = len(entries) - len(slot)
    _clear(entries)
    for row in range(len(slot)):
        multiple = inverse_row[slot[row]]
        if abs(multiple) > TINY:
            entries[column_count + row] = multiple
            length += multiple * multiple
            for entry in range(start[row], start[row + 1]):
                entries[position[entry]] += multiple * value[entry]
    return length


@bare_kernel
def _ratio_test(table: Floats, point: Point, entries: Floats, excess: float, candidates: Ints) -> tuple[int, int]:
    """The entering variable, or -1, and how many of the first `candidates` change bound on the way to it."""
    reduced_cost = point.reduced_cost
    direction = point.direction
    lower = table[LOWER]
    upper = table[UPPER]
    sign = 1.0 if excess > 0 else -1.0
    slope = abs(excess)
    count = 0
    for variable in range(len(entries)):
        candidates[count] = variable
        count += sign * entries[variable] * direction[variable] > SETTINGS.least_entry
    entering = -1
    flips = 0
    passed = 0
    entering_size = 0.0
    while passed < count and slope > 0:
        reach = np.inf
        for variable in candidates[passed:count]:
            room = max(reduced_cost[variable] * direction[variable], 0.0) + SETTINGS.dual_tolerance
            reach = min(reach, room / abs(entries[variable]))
        best = -1
        best_size = 0.0
        earlier = passed
        for position in range(earlier, count):
            variable = candidates[position]
            size = abs(entries[variable])
            if reduced_cost[variable] * direction[variable] <= reach * size * (1 + 1e-12):
                candidates[position] = candidates[passed]
                candidates[passed] = variable
                passed += 1
                slope -= size * (upper[variable] - lower[variable])
                if size > best_size:
                    best = variable
                    best_size = size
        if best < 0:
            break  # only a NaN does this
        if best_size >= min(entering_size, SETTINGS.safe_pivot):
            entering = best
            entering_size = best_size
            flips = earlier
    return -1 if slope > SETTINGS.primal_tolerance else entering, flips


@kernel
def iterate(
    columns: Packed, rows: Packed, table: Floats, factors: Factors, most_pivots: int, cutoff: float
) -> tuple[int, int, float, Floats, Floats]:
    """Pivot until optimal, the cost passes `cutoff`, or the factors are full: the reason, pivots, cost, x and duals.

    `rows` may leave out fixed columns. Costs are shifted where a step would go backwards, until the optimum. For an
    infeasible LP the duals are a ray.
    """
    lower = table[LOWER]
    upper = table[UPPER]
    status = table[STATUS]
    shift = table[SHIFT]
    count = len(status)
    room = len(factors.inverse)
    point = Point(np.empty(room), np.empty(room), np.empty(room), np.empty(room), np.empty(count), np.empty(count))
    level, floor, ceiling, weight, reduced_cost, direction = point
    values = np.empty(count)
    duals = np.empty(len(factors.pivot))
    entries = np.empty(count)
    column = np.empty(room)
    inverse_row = np.empty(room)
    spike = np.empty(room)
    candidates = np.empty(count + 1, np.int64)
    for slot in range(factors.sizes[1]):
        weight[slot] = table[WEIGHT, factors.variable[slot]]
    objective = _evaluate(columns, table, factors, point, values, duals)
    pivots = 0
    fresh = True
    while True:
        slots = factors.sizes[1]
        slot = _leaving_slot(point, slots)
        if slot < 0 or objective > cutoff or pivots >= most_pivots or not has_room(factors):
            reason = OPTIMAL if slot < 0 else CUT_OFF if objective > cutoff else PAUSED
            if fresh or (reason == PAUSED and pivots < most_pivots):
                break
            if slot < 0:
                _clear(shift)
            objective = _evaluate(columns, table, factors, point, values, duals)
            fresh = True
            continue
        leaving = signed(factors.variable[slot])
        bound = floor[slot] if level[slot] < floor[slot] else ceiling[slot]
        _clear(inverse_row)
        inverse_row[slot] = 1.0
        solve_backward(factors, inverse_row, slot)
        length = _pivot_row(rows, factors, inverse_row, entries)
        entering, flips = _ratio_test(table, point, entries, level[slot] - bound, candidates)
        if entering < 0:
            reason = PAUSED if pivots else INFEASIBLE
            if reason == INFEASIBLE:
                for row in range(len(duals)):
                    duals[row] = inverse_row[factors.slot[row]] * (1.0 if level[slot] > bound else -1.0)
            break
        _clear(column)
        _add_column(columns, factors, entering, 1.0, column)
        solve_forward(factors, column, inverse_row, spike)
        pivot = column[slot]
        error = SETTINGS.pivot_error if pivots else SETTINGS.first_pivot_error
        if not abs(pivot - entries[entering]) <= error * abs(pivot):
            reason = PAUSED
            break
        if flips:
            objective += _flip(columns, table, factors, point, candidates[:flips])
        if reduced_cost[entering] * direction[entering] < 0:
            shift[entering] -= reduced_cost[entering]
            reduced_cost[entering] = 0.0
        dual_step = reduced_cost[entering] / entries[entering]
        primal_step = (level[slot] - bound) / pivot
        objective += reduced_cost[entering] * primal_step
        for variable in range(count):
            reduced_cost[variable] -= dual_step * entries[variable]
        for other in range(slots):
            ratio = column[other] * (1.0 / pivot)
            level[other] -= primal_step * column[other]
            grown = weight[other] + ratio * (ratio * length - 2 * inverse_row[other])
            weight[other] = grown if grown > SETTINGS.least_weight else SETTINGS.least_weight
        level[slots] = primal_step + (lower[entering] if status[entering] == AT_LOWER else upper[entering])
        floor[slots] = lower[entering]
        ceiling[slots] = upper[entering]
        weight[slots] = max(length / (pivot * pivot), SETTINGS.least_weight)
        status[leaving] = AT_LOWER if bound == floor[slot] else AT_UPPER
        status[entering] = BASIC
        direction[leaving] = status[leaving] if floor[slot] < ceiling[slot] else 0.0
        direction[entering] = 0.0
        reduced_cost[leaving] = -dual_step
        reduced_cost[entering] = 0.0
        floor[slot] = -np.inf
        ceiling[slot] = np.inf
        replace_slot(factors, slot, entering, spike, pivot)
        pivots += 1
        fresh = False
    for slot in range(factors.sizes[1]):
        table[WEIGHT, factors.variable[slot]] = weight[slot]
    return reason, pivots, objective, values, duals


@kernel
def _flip(columns: Packed, table: Floats, factors: Factors, point: Point, variables: Ints) -> float:
    """Move variables to their other bound, and return the rise in cost."""
    change = np.zeros(len(point.level))
    scratch = np.zeros(len(point.level))
    rise = 0.0
    for variable in variables:
        step = point.direction[variable] * (table[UPPER, variable] - table[LOWER, variable])
        rise += step * point.reduced_cost[variable]
        table[STATUS, variable] = point.direction[variable] = -point.direction[variable]
        _add_column(columns, factors, variable, step, change)
    solve_forward(factors, change, scratch, np.empty(len(change)))
    for slot in range(factors.sizes[1]):
        point.level[slot] -= change[slot]
    return rise
