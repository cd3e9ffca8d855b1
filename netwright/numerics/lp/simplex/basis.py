"""A factored simplex basis, with Forrest-Tomlin updates.

Vectors are indexed by *slot*: the basic slacks, then the pivots in order, then one more for each update. An update
retires the leaving variable's slot and appends one, so nothing is overwritten, and `rewind` restores the basis that
was factored at no cost. Strong branching relies on that.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.simplex.elimination import BASIC, Packed, Positions, eliminate, new_packed, signed, unsigned
from netwright.numerics.lp.simplex.packed import transposed

MOST_UPDATES = 96
TINY = 1e-13
AT_LOWER = 1.0
AT_UPPER = -1.0


class Factors(NamedTuple):
    sizes: Ints  # slacks, slots in use, then the slot that each update retired
    slot: Positions  # of each row
    variable: Positions  # in each slot; the slack of row i is variable `column_count + i`
    pivot: Floats
    inverse: Floats  # of each slot's pivot; 0 once retired
    lower: Packed  # by column
    lower_rows: Packed
    upper: Packed  # by column, the updates' included
    upper_rows: Packed  # without the updates'
    etas: Packed  # the row that each update adds


@kernel
def factorize(columns: Packed, status: Floats) -> Factors:
    """Where the basic columns are dependent, or too few or many, `status` is first mended with slacks."""
    column_count = len(columns.start) - 1
    row_count = len(status) - column_count
    room = 2 * signed(columns.start[-1]) + 8 * row_count + 64
    column_slot = np.empty(column_count, np.uint32)
    while True:
        pivots, pivot_row, pivot_column, size, multipliers, active = eliminate(columns, status, room)
        if pivots < 0:
            room *= 4
            continue
        wanted = 0
        slacks = 0
        for column in range(column_count):
            wanted += status[column] == BASIC
        for row in range(row_count):
            slacks += status[column_count + row] == BASIC
        if wanted == pivots and slacks + pivots == row_count:
            break
        for column in range(column_count):
            if status[column] == BASIC:
                status[column] = AT_LOWER
        for step in range(pivots):
            status[pivot_column[step]] = BASIC
        for row in range(row_count):
            if not active.is_done[row]:
                status[column_count + row] = BASIC
    slot = np.empty(row_count, np.uint32)
    variable = np.empty(row_count + MOST_UPDATES, np.uint32)
    pivot = np.empty(row_count)
    row_in = np.empty(row_count, np.int64)
    filled = 0
    entries = 0
    for row in range(row_count):
        entries += active.end[row] - active.first[row]
        if status[column_count + row] == BASIC:
            slot[row] = filled
            row_in[filled] = row
            variable[filled] = column_count + row
            pivot[filled] = 1.0
            filled += 1
    lower = Packed(np.zeros(row_count + 1, np.uint32), multipliers.position, multipliers.value)
    for step in range(pivots):
        slot[pivot_row[step]] = filled
        column_slot[pivot_column[step]] = filled
        row_in[filled] = pivot_row[step]
        variable[filled] = pivot_column[step]
        pivot[filled] = size[step]
        lower.start[filled + 1] = multipliers.start[step + 1]
        filled += 1
    for entry in range(lower.start[-1]):
        lower.position[entry] = slot[lower.position[entry]]
    upper_rows = new_packed(row_count, entries)
    filled = 0
    for place in range(row_count):
        for entry in range(active.first[row_in[place]], active.end[row_in[place]]):
            upper_rows.position[filled] = column_slot[active.column[entry]]
            upper_rows.value[filled] = active.value[entry]
            filled += 1
        upper_rows.start[place + 1] = filled
    sizes = np.zeros(2 + MOST_UPDATES, np.int64)
    sizes[0] = slacks
    sizes[1] = row_count
    # Once the updates fill this much, factoring afresh is quicker than solving with them.
    spare = 2 * (entries + signed(lower.start[-1])) + 4 * (row_count + MOST_UPDATES)
    every = np.ones(row_count, np.bool_)
    inverse = np.empty(row_count + MOST_UPDATES)
    lower_rows = transposed(lower, every, row_count, 0, 0)
    etas = new_packed(MOST_UPDATES, spare)
    upper = transposed(upper_rows, every, row_count, MOST_UPDATES, spare)
    return Factors(sizes, slot, variable, pivot, inverse, lower, lower_rows, upper, upper_rows, etas)


@bare_kernel
def rewind(factors: Factors, status: Floats) -> bool:
    """Drop the updates, and say whether the basis that was factored is that of `status`."""
    factors.sizes[1] = len(factors.pivot)
    for slot in range(len(factors.pivot)):
        factors.inverse[slot] = 1.0 / factors.pivot[slot]
        if status[factors.variable[slot]] != BASIC:
            return False
    basic = 0
    for variable in range(len(status)):
        basic += status[variable] == BASIC
    return basic == len(factors.pivot)


@bare_kernel
def solve_forward(factors: Factors, one: Floats, other: Floats, spike: Floats) -> None:
    """Replace two vectors by B⁻¹ times them, in one pass. `spike` gets the first as it stood before U."""
    sizes = factors.sizes
    inverse = factors.inverse
    rows = len(factors.pivot)
    start, position, value = factors.lower
    for slot in range(unsigned(sizes[0]), rows):
        first = one[slot]
        second = other[slot]
        if abs(first) + abs(second) > TINY:
            for entry in range(start[slot], start[slot + 1]):
                one[position[entry]] -= first * value[entry]
                other[position[entry]] -= second * value[entry]
    start, position, value = factors.etas
    for update in range(sizes[1] - rows):
        first = 0.0
        second = 0.0
        for entry in range(start[update], start[update + 1]):
            first += one[position[entry]] * value[entry]
            second += other[position[entry]] * value[entry]
        one[rows + update] = first
        other[rows + update] = second
        one[sizes[2 + update]] = 0.0
    for slot in range(sizes[1]):
        spike[slot] = one[slot]
    start, position, value = factors.upper
    for back in range(sizes[1] - sizes[0]):
        slot = unsigned(sizes[1] - 1 - back)
        first = one[slot] * inverse[slot]
        second = other[slot] * inverse[slot]
        one[slot] = first
        other[slot] = second
        if abs(first) + abs(second) > TINY:
            for entry in range(start[slot], start[slot + 1]):
                one[position[entry]] -= first * value[entry]
                other[position[entry]] -= second * value[entry]
    for update in range(sizes[1] - rows):
        one[sizes[2 + update]] = 0.0
        other[sizes[2 + update]] = 0.0


@bare_kernel
def solve_backward(factors: Factors, vector: Floats, first_slot: int) -> None:
    """Replace a vector that is zero before `first_slot` by it times B⁻¹. The next update takes its eta from this."""
    sizes = factors.sizes
    inverse = factors.inverse
    rows = len(factors.pivot)
    eta_start, eta_position, eta_value = factors.etas
    updates = sizes[1] - rows
    filled = signed(eta_start[updates])
    start, position, value = factors.upper_rows
    for slot in range(unsigned(first_slot), rows):
        if vector[slot] != 0.0:
            level = vector[slot] * inverse[slot]
            if abs(level) > TINY:
                eta_position[filled] = slot
                eta_value[filled] = level
                filled += 1
                for entry in range(start[slot], start[slot + 1]):
                    vector[position[entry]] -= level * value[entry]
            else:
                level = 0.0
            vector[slot] = level
    start, position, value = factors.upper
    for slot in range(max(first_slot, rows), sizes[1]):
        level = vector[slot]
        if inverse[slot] != 0.0:
            for entry in range(start[slot], start[slot + 1]):
                level -= vector[position[entry]] * value[entry]
        vector[slot] = level = level * inverse[slot]
        if abs(level) > TINY:
            eta_position[filled] = slot
            eta_value[filled] = level
            filled += 1
    if updates < MOST_UPDATES:
        eta_start[updates + 1] = filled
    for update in range(updates - 1, -1, -1):
        level = vector[rows + update]
        vector[rows + update] = 0.0
        if abs(level) > TINY:
            for entry in range(eta_start[update], eta_start[update + 1]):
                vector[eta_position[entry]] += level * eta_value[entry]
    start, position, value = factors.lower_rows
    for back in range(rows - sizes[0]):
        slot = unsigned(rows - 1 - back)
        level = vector[slot]
        if abs(level) > TINY:
            for entry in range(start[slot], start[slot + 1]):
                vector[position[entry]] -= level * value[entry]


@bare_kernel
def has_room(factors: Factors) -> bool:
    """Whether one more update, and a backward solve after it, are sure to fit."""
    slots = factors.sizes[1]
    updates = slots - len(factors.pivot)
    return (
        updates < MOST_UPDATES
        and factors.etas.start[updates] + 2 * slots + 1 <= len(factors.etas.value)
        and factors.upper.start[slots] + slots <= len(factors.upper.value)
    )


@bare_kernel
def replace_slot(factors: Factors, leaving: int, variable: int, spike: Floats, pivot: float) -> None:
    """The last backward solve must have been of the unit vector at `leaving`."""
    sizes = factors.sizes
    slots = factors.sizes[1]
    start, position, value = factors.upper
    filled = signed(start[slots])
    spike[leaving] = 0.0
    for slot in range(slots):
        position[filled] = slot
        value[filled] = spike[slot]
        filled += abs(spike[slot]) > TINY
    start[slots + 1] = filled
    factors.variable[slots] = variable
    factors.inverse[slots] = 1.0 / pivot
    factors.inverse[leaving] = 0.0
    sizes[2 + slots - len(factors.pivot)] = leaving
    sizes[1] = slots + 1
