"""The LP of one block, by the dual simplex method on a working set of its columns.

At the last prices, most columns are far from worth using or far from worth giving up, and stay at a bound. Most
customers then have one column left, so their rows drop out too. What remains is solved, every column is priced again,
and those that should move join the working set, until none should.
"""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.engine.staged.scaled import Groups
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.simplex.basis import AT_LOWER, AT_UPPER, factorize, rewind
from netwright.numerics.lp.simplex.dual_simplex import (
    COST,
    INFEASIBLE,
    LOWER,
    OPTIMAL,
    PAUSED,
    SHIFT,
    STATUS,
    UPPER,
    WEIGHT,
    iterate,
)
from netwright.numerics.lp.simplex.elimination import BASIC, Packed, new_packed, signed
from netwright.numerics.lp.simplex.packed import transposed

FAILED = 4
_TOLERANCE = 2e-8
_WRONG_SIGN = 5e-7
# A ray proves nothing by less than this share of its size: a block that just fits gives 0, give or take rounding.
_RAY_NOISE = 1e-10
_PERTURBATION = 2e-6
_MOST_STALLS = 60


class Lp(NamedTuple):
    columns: Packed
    cost: Floats
    lower: Floats
    upper: Floats
    row_lower: Floats
    row_upper: Floats
    groups: Groups
    amount: Floats


class Point(NamedTuple):
    """The first three are kept from one solve to the next."""

    status: Floats  # of the columns, then of the rows
    duals: Floats
    margin: Floats  # one number: a column starts in the working set if a unit's reduced cost is under this
    values: Floats
    reduced: Floats  # by `ray` if the LP is infeasible
    ray: Floats
    work: Floats  # one number


@kernel
def solve_lp(lp: Lp, point: Point, wanted: int, most_work: float) -> int:
    """Gives OPTIMAL, INFEASIBLE, PAUSED or FAILED. About `wanted` nonbasic columns start in the next working set."""
    count = len(lp.cost)
    is_working = np.zeros(count, np.bool_)
    is_dropped = np.zeros(len(lp.row_lower), np.bool_)
    reach = point.margin[0]
    price(lp, point.duals, 1.0, point.reduced)
    best = -np.inf
    best_status = point.status
    best_duals = point.duals
    reason = OPTIMAL
    for number in range(1000):
        near = _choose(lp, point, is_working, is_dropped, reach if number == 0 else 0.0)
        if number == 0:
            point.margin[0] *= min(max((wanted / (near + 1.0)) ** 0.7, 0.2), 3.0)
            point.margin[0] = min(max(point.margin[0], 1e-9), 1e9)
        value = dual_value(lp, point.duals, point.reduced)
        if value >= best or reason == OPTIMAL:
            best = value
            best_status = point.status.copy()
            best_duals = point.duals.copy()
        else:
            # The working set lacked so much that its prices are worse than the last. Go on from those.
            _copy(best_status, point.status)
            _copy(best_duals, point.duals)
            price(lp, point.duals, 1.0, point.reduced)
            _choose(lp, point, is_working, is_dropped, 0.0)
        reason = _solve_working(lp, point, is_working, is_dropped, most_work)
        point.work[0] += 6.0 * len(lp.columns.value) + 8.0 * count
        if reason == INFEASIBLE:
            by_ray = np.empty(count)
            _price_dropped(lp, point.status, is_dropped, point.ray, 0.0, by_ray)
            if dual_value(lp, point.ray, by_ray) > _RAY_NOISE * np.abs(point.ray).sum():
                _copy(by_ray, point.reduced)
                return INFEASIBLE
            _price_dropped(lp, point.status, is_dropped, point.duals, 1.0, point.reduced)
            reach = _widen(lp, point, by_ray, is_working, 4 * reach)
            if reach < 0:
                return FAILED
        elif reason == OPTIMAL:
            _price_dropped(lp, point.status, is_dropped, point.duals, 1.0, point.reduced)
            if not _add_wrong(lp, point, is_working):
                return OPTIMAL
        else:
            return reason
    return FAILED


@bare_kernel
def _copy(source: Floats, target: Floats) -> None:
    for position in range(len(source)):
        target[position] = source[position]


@bare_kernel
def price(lp: Lp, duals: Floats, cost_weight: float, reduced: Floats) -> None:
    start, row, value = lp.columns
    for column in range(len(reduced)):
        total = cost_weight * lp.cost[column]
        for entry in range(start[column], start[column + 1]):
            total -= duals[row[entry]] * value[entry]
        reduced[column] = total


@bare_kernel
def row_value(lp: Lp, duals: Floats) -> float:
    total = 0.0
    for row in range(len(duals)):
        total += duals[row] * (lp.row_lower[row] if duals[row] > 0 else lp.row_upper[row])
    return total


@bare_kernel
def dual_value(lp: Lp, duals: Floats, reduced: Floats) -> float:
    total = row_value(lp, duals)
    for column in range(len(reduced)):
        total += reduced[column] * (lp.lower[column] if reduced[column] > 0 else lp.upper[column])
    return total


@bare_kernel
def _choose(lp: Lp, point: Point, is_working: Flags, is_dropped: Flags, margin: float) -> int:
    """Put every nonbasic column at the bound that its price favours. Gives how many are within the margin."""
    status = point.status
    reduced = point.reduced
    values = point.values
    groups = lp.groups
    for column in range(len(reduced)):
        if status[column] != BASIC and reduced[column] * status[column] < -_WRONG_SIGN:
            status[column] = -status[column]
        values[column] = lp.upper[column] if status[column] == AT_UPPER else lp.lower[column]
    for group in range(len(groups.row)):
        is_dropped[groups.row[group]] = _share_out(lp, point, group)
    near = 0
    for column in range(len(reduced)):
        is_near = abs(reduced[column]) < margin * lp.amount[column] and lp.lower[column] < lp.upper[column]
        near += is_near and status[column] != BASIC and lp.amount[column] < np.inf
        is_working[column] |= is_near or status[column] == BASIC
    for group in range(len(groups.row)):
        members = 0
        for member in range(groups.start[group], groups.start[group + 1]):
            members += is_working[groups.column[member]]
        is_dropped[groups.row[group]] &= members == 1
    return near


@bare_kernel
def _share_out(lp: Lp, point: Point, group: int) -> bool:
    """Fill a row that has one basic variable with its cheapest columns. No other row's price moves.

    Says whether the row is then met.
    """
    status = point.status
    reduced = point.reduced
    values = point.values
    groups = lp.groups
    value = lp.columns.value
    row = groups.row[group]
    first = groups.start[group]
    end = groups.start[group + 1]
    basic = 1 if status[len(reduced) + row] == BASIC else 0
    key = -1
    left = lp.row_upper[row]
    for member in range(first, end):
        if status[groups.column[member]] == BASIC:
            basic += 1
            key = member
        else:
            left -= value[groups.entry[member]] * values[groups.column[member]]
    if basic != 1:
        return False
    was = key
    while True:
        room = value[groups.entry[key]] * lp.upper[groups.column[key]] if key >= 0 else 0.0
        is_met = key >= 0 and -_TOLERANCE <= left <= room + _TOLERANCE
        if is_met:
            break
        side = AT_LOWER if left > 0 else AT_UPPER
        nearest = -1
        least = np.inf
        for member in range(first, end):
            column = groups.column[member]
            if status[column] == side and lp.upper[column] > 0:
                ratio = side * reduced[column] / value[groups.entry[member]]
                if ratio < least:
                    nearest = member
                    least = ratio
        if nearest < 0:
            break
        if key < 0:
            status[len(reduced) + row] = AT_LOWER
        else:
            status[groups.column[key]] = -side
            values[groups.column[key]] = lp.upper[groups.column[key]] if side == AT_LOWER else 0.0
            left -= room if side == AT_LOWER else 0.0
        key = nearest
        status[groups.column[key]] = BASIC
        left += value[groups.entry[key]] * values[groups.column[key]]
    if key != was:
        _reprice(lp, group, key, point.duals, reduced)
    if is_met:
        values[groups.column[key]] = left / value[groups.entry[key]]
    return is_met


@bare_kernel
def _reprice(lp: Lp, group: int, key: int, duals: Floats, reduced: Floats) -> None:
    """Move the row's price to where this member has no reduced cost."""
    groups = lp.groups
    value = lp.columns.value
    shift = reduced[groups.column[key]] / value[groups.entry[key]]
    duals[groups.row[group]] += shift
    for member in range(groups.start[group], groups.start[group + 1]):
        reduced[groups.column[member]] -= shift * value[groups.entry[member]]


@bare_kernel
def _price_dropped(
    lp: Lp, status: Floats, is_dropped: Flags, duals: Floats, cost_weight: float, reduced: Floats
) -> None:
    price(lp, duals, cost_weight, reduced)
    groups = lp.groups
    for group in range(len(groups.row)):
        if is_dropped[groups.row[group]]:
            for member in range(groups.start[group], groups.start[group + 1]):
                if status[groups.column[member]] == BASIC:
                    _reprice(lp, group, member, duals, reduced)
                    break


@bare_kernel
def _add_wrong(lp: Lp, point: Point, is_working: Flags) -> int:
    added = 0
    for column in range(len(is_working)):
        if point.reduced[column] * point.status[column] < -_WRONG_SIGN and not is_working[column]:
            is_working[column] = lp.lower[column] < lp.upper[column]
            added += is_working[column]
    return added


@bare_kernel
def _widen(lp: Lp, point: Point, by_ray: Floats, is_working: Flags, reach: float) -> float:
    """Add the cheapest of the columns that could mend an infeasible working set. Gives their reach; -1 with none."""
    least = np.inf
    for column in range(len(is_working)):
        helps = by_ray[column] * point.status[column] < -1e-12 and lp.lower[column] < lp.upper[column]
        by_ray[column] = abs(point.reduced[column]) / lp.amount[column] if helps and not is_working[column] else np.inf
        least = min(least, by_ray[column])
    reach = max(reach, 2 * least)
    for column in range(len(is_working)):
        is_working[column] |= by_ray[column] <= reach and least < np.inf
    return reach if least < np.inf else -1.0


@kernel
def _solve_working(lp: Lp, point: Point, is_working: Flags, is_dropped: Flags, most_work: float) -> int:
    start, row_of, value = lp.columns
    count = len(lp.cost)
    place = np.full(len(is_dropped), -1)
    fixed = np.zeros(len(is_dropped))
    chosen = np.empty(count, np.int64)
    size = 0
    entries = 0
    for column in range(count):
        is_in = is_working[column]
        for entry in range(start[column], start[column + 1] if is_in else start[column]):
            is_in &= not is_dropped[row_of[entry]]
        if is_in:
            chosen[size] = column
            for entry in range(start[column], start[column + 1]):
                place[row_of[entry]] = 0
            size += 1
            entries += signed(start[column + 1]) - signed(start[column])
        elif point.values[column] != 0:
            for entry in range(start[column], start[column + 1]):
                fixed[row_of[entry]] += value[entry] * point.values[column]
    for row in range(len(place)):
        is_met = lp.row_lower[row] - _TOLERANCE <= fixed[row] <= lp.row_upper[row] + _TOLERANCE
        if place[row] < 0 and not is_dropped[row]:
            point.status[count + row] = BASIC
            point.duals[row] = 0.0
            place[row] = -1 if is_met else 0
    rows: Any = np.flatnonzero(place == 0)
    for position, row in enumerate(rows):
        place[row] = position
    columns = new_packed(size, entries)
    table = np.zeros((SHIFT + 1, size + len(rows)))
    filled = 0
    for position in range(size):
        column = chosen[position]
        for entry in range(start[column], start[column + 1]):
            columns.position[filled] = place[row_of[entry]]
            columns.value[filled] = value[entry]
            filled += 1
        columns.start[position + 1] = filled
        table[COST, position] = lp.cost[column]
        table[STATUS, position] = point.status[column]
        table[LOWER, position] = lp.lower[column]
        table[UPPER, position] = lp.upper[column]
    for position, row in enumerate(rows):
        table[LOWER, size + position] = fixed[row] - lp.row_upper[row]
        table[UPPER, size + position] = fixed[row] - lp.row_lower[row]
        table[STATUS, size + position] = point.status[count + row]
    reason, values, duals, ray = simplex(columns, table, point.work, most_work)
    point.ray[:] = 0.0
    for position in range(size):
        point.status[chosen[position]] = table[STATUS, position]
        point.values[chosen[position]] = values[position]
    for position, row in enumerate(rows):
        point.status[count + row] = table[STATUS, size + position]
        point.duals[row] = duals[position]
        point.ray[row] = ray[position]
    return reason


@kernel
def simplex(columns: Packed, table: Floats, work: Floats, most_work: float) -> tuple[int, Floats, Floats, Floats]:
    """The reason, the values, the duals of the last basis, and a ray. Costs are perturbed, since flows tie often."""
    count = len(columns.start) - 1
    row_count = table.shape[1] - count
    is_free = np.empty(count, np.bool_)
    for column in range(count):
        is_free[column] = table[LOWER, column] < table[UPPER, column]
    rows = transposed(columns, is_free, row_count, 0, 0)
    table[WEIGHT] = 1.0
    best = -np.inf
    stalls = 0
    while True:
        if stalls % 2 == 0 and (stalls or best == -np.inf):
            for column in range(count):
                table[SHIFT, column] += (
                    table[STATUS, column] * _PERTURBATION * (1 + (column * 0.618 + stalls * 0.3) % 1)
                )
        factors = factorize(columns, table[STATUS])
        rewind(factors, table[STATUS])
        reason, pivots, objective, values, duals = iterate(columns, rows, table, factors, 2**60, np.inf)
        work[0] += 5000 + 120.0 * row_count + 12.0 * count + pivots * (300 + 10.0 * row_count + 2.0 * count)
        if reason == INFEASIBLE:
            return reason, values, iterate(columns, rows, table, factors, 0, np.inf)[4], duals
        stalls = 0 if objective > best + 1e-9 * abs(objective) else stalls + 1
        best = max(best, objective)
        if stalls > _MOST_STALLS or not np.isfinite(objective) or (reason == PAUSED and not pivots):
            return FAILED, values, duals, duals
        if reason == OPTIMAL or work[0] > most_work:
            return reason, values, duals, duals
