"""Sparse Gaussian elimination of a simplex basis, with Markowitz's choice of pivots."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from netwright.core.arrays import Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel, kernel

# Unsigned, so that numba does not test each one for counting from the end.
Positions = NDArray[np.uint32]
# Casts inside kernels, where `int` would keep a position's own type.
signed: Callable[[Any], Any] = np.int64
unsigned: Callable[[Any], Any] = np.uint32
BASIC = 0.0
_ZERO = 1e-13


class Settings(NamedTuple):
    """The choice of pivots."""

    least_pivot: float = 1e-9  # a column with nothing larger is dependent
    stable: float = 0.05  # a pivot below this share of the largest entry in its row is a last resort
    unstable_cost: float = 1e9  # what such a pivot adds to its Markowitz count
    columns_searched: int = 3  # for each pivot, the shortest first
    spare: int = 3  # entries after each row, so that a little fill-in need not move it


SETTINGS = Settings()


class Packed(NamedTuple):
    """Vector `v` is entries `start[v]:start[v + 1]` of `position` and `value`."""

    start: Positions
    position: Positions
    value: Floats


class Active(NamedTuple):
    """The rows of the basic columns as elimination leaves them, and for each column a chain of the rows it has met."""

    first: Ints
    end: Ints
    column: Positions
    value: Floats
    is_done: Ints
    length: Ints  # of each column, over the rows not done
    chain: Ints  # the columns' heads, then for each link its row and the next link


@kernel
def new_packed(count: int, room: int) -> Packed:
    return Packed(np.zeros(count + 1, np.uint32), np.empty(room, np.uint32), np.empty(room))


@kernel
def _gather(columns: Packed, status: Floats, room: int) -> tuple[Active, int]:
    column_count = len(columns.start) - 1
    row_count = len(status) - column_count
    first = np.zeros(row_count + 1, np.int64)
    end, is_done = np.empty((2, row_count), np.int64)
    count = np.zeros(column_count, np.int64)
    chain = np.empty(column_count + 2 * room, np.int64)
    column = np.empty(room, np.uint32)
    value = np.empty(room)
    used = column_count
    for variable in range(column_count):
        if status[variable] == BASIC:
            for entry in range(columns.start[variable], columns.start[variable + 1]):
                first[columns.position[entry] + 1] += 1
    for row in range(row_count):
        is_done[row] = status[column_count + row] == BASIC
        end[row] = first[row]
        first[row + 1] += first[row] + SETTINGS.spare
    for variable in range(column_count):
        chain[variable] = -1
        if status[variable] == BASIC:
            for entry in range(columns.start[variable], columns.start[variable + 1]):
                row = columns.position[entry]
                column[end[row]] = variable
                value[end[row]] = columns.value[entry]
                end[row] += 1
                if not is_done[row]:
                    chain[used] = row
                    chain[used + 1] = chain[variable]
                    chain[variable] = used
                    count[variable] += 1
                    used += 2
    return Active(first, end, column, value, is_done, count, chain), used


@bare_kernel
def _unlink(after: Ints, before: Ints, column: int) -> None:
    after[before[column]] = after[column]
    before[after[column]] = before[column]


@bare_kernel
def _link(after: Ints, before: Ints, column: int, head: int) -> None:
    after[column] = after[head]
    before[column] = head
    before[after[head]] = column
    after[head] = column


@bare_kernel
def _choose_pivot(active: Active, after: Ints) -> tuple[int, int]:
    """The shortest stable row in one of the shortest columns; (-1, -1) when only zeros are left."""
    first, end, column, value, is_done, count, chain = active
    best = np.inf
    best_row = -1
    best_column = -1
    searched = 0
    for head in range(len(count) + 1, len(after)):
        candidate = after[head]
        while candidate != head:
            link = chain[candidate]
            while link >= 0:
                row = chain[link]
                link = chain[link + 1]
                cost = float((end[row] - first[row] - 1) * (count[candidate] - 1))
                if is_done[row] or cost >= best:
                    continue
                size = 0.0
                largest = 0.0
                for entry in range(first[row], end[row]):
                    largest = max(largest, abs(value[entry]))
                    if column[entry] == candidate:
                        size = abs(value[entry])
                if size > SETTINGS.least_pivot:
                    if size < SETTINGS.stable * largest and cost > 0:
                        cost = SETTINGS.unstable_cost * largest / size
                    if cost < best:
                        best = cost
                        best_row = row
                        best_column = candidate
            searched += 1
            if best < count[candidate] or (searched >= SETTINGS.columns_searched and best < SETTINGS.unstable_cost):
                return best_row, best_column
            candidate = after[candidate]
    return best_row, best_column


@bare_kernel
def _remove(first: Ints, end: Ints, column: Positions, value: Floats, row: int, wanted: int) -> float:
    for entry in range(first[row], end[row]):
        if column[entry] == wanted:
            removed = value[entry]
            end[row] -= 1
            column[entry] = column[end[row]]
            value[entry] = value[end[row]]
            return removed
    return 0.0


@kernel
def eliminate(columns: Packed, status: Floats, room: int) -> tuple[int, Ints, Ints, Floats, Packed, Active]:
    """The number of pivots (-1 if `room` entries are too few), their rows, columns and values, L by pivot, and U.

    Only rows whose slack is not basic are pivoted on. `room` must exceed the matrix's entries and 3 a row.
    """
    active, links = _gather(columns, status, room)
    first, end, column, value, is_done, count, chain = active
    column_count = len(count)
    row_count = len(end)
    pivot_row = np.empty(row_count, np.int64)
    pivot_column = np.empty(row_count, np.int64)
    pivot = np.empty(row_count)
    lower = new_packed(row_count, room)
    pivots = 0
    multipliers = 0
    used = first[row_count]
    # Columns of equal count share a ring, headed by entry `column_count + count`.
    after = np.empty(column_count + row_count + 1, np.int64)
    before = np.empty(column_count + row_count + 1, np.int64)
    limit = np.empty(row_count, np.int64)
    singletons = np.empty(row_count, np.int64)
    waiting = 0
    pivot_entry = np.zeros(column_count)
    seen = np.zeros(column_count, np.int64)
    visit = 0
    for head in range(column_count, len(after)):
        after[head] = head
        before[head] = head
    for variable in range(column_count):
        if count[variable]:
            _link(after, before, variable, column_count + count[variable])
    for row in range(row_count):
        limit[row] = first[row + 1]
        if not is_done[row] and end[row] - first[row] == 1:
            singletons[waiting] = row
            waiting += 1
    while pivots < row_count:
        if waiting and after[column_count + 1] == column_count + 1:
            waiting -= 1
            row = singletons[waiting]
            if is_done[row] or end[row] - first[row] != 1 or abs(value[first[row]]) <= SETTINGS.least_pivot:
                continue
            chosen = signed(column[first[row]])
        else:
            row, chosen = _choose_pivot(active, after)
            if row < 0:
                break
        size = _remove(first, end, column, value, row, chosen)
        pivot_row[pivots] = row
        pivot_column[pivots] = chosen
        pivot[pivots] = size
        is_done[row] = 1
        _unlink(after, before, chosen)
        for entry in range(first[row], end[row]):
            pivot_entry[column[entry]] = value[entry]
            count[column[entry]] -= 1
        link = chain[chosen]
        length = end[row] - first[row]
        while link >= 0:
            other = chain[link]
            link = chain[link + 1]
            multiplier = 0.0 if is_done[other] else _remove(first, end, column, value, other, chosen) / size
            if multiplier == 0.0:
                continue
            longest = end[other] - first[other] + length
            if max(used + 2 * longest, multipliers + 1, (links - column_count) // 2 + length) > room:
                return -1, pivot_row, pivot_column, pivot, lower, active
            lower.position[multipliers] = other
            lower.value[multipliers] = multiplier
            multipliers += 1
            if first[other] + longest > limit[other]:
                moved = used
                for entry in range(first[other], end[other]):
                    column[moved] = column[entry]
                    value[moved] = value[entry]
                    moved += 1
                first[other] = used
                end[other] = moved
                limit[other] = used + 2 * longest
                used += 2 * longest
            visit += 1
            if length:
                for entry in range(end[other] - 1, first[other] - 1, -1):
                    variable = signed(column[entry])
                    if pivot_entry[variable] != 0.0:
                        seen[variable] = visit
                        value[entry] -= multiplier * pivot_entry[variable]
                        if abs(value[entry]) < _ZERO:
                            end[other] -= 1
                            column[entry] = column[end[other]]
                            value[entry] = value[end[other]]
                            count[variable] -= 1
            for entry in range(first[row], end[row]):
                variable = signed(column[entry])
                if seen[variable] != visit and abs(multiplier * value[entry]) >= _ZERO:
                    column[end[other]] = variable
                    value[end[other]] = -multiplier * value[entry]
                    chain[links] = other
                    chain[links + 1] = chain[variable]
                    chain[variable] = links
                    end[other] += 1
                    count[variable] += 1
                    links += 2
            if end[other] - first[other] == 1 and waiting < row_count:
                singletons[waiting] = other
                waiting += 1
        for entry in range(first[row], end[row]):
            variable = signed(column[entry])
            pivot_entry[variable] = 0.0
            _unlink(after, before, variable)
            _link(after, before, variable, column_count + count[variable])
        pivots += 1
        lower.start[pivots] = multipliers
    return pivots, pivot_row, pivot_column, pivot, lower, active
