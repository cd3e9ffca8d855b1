"""Changes to a matrix that is stored by column."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.simplex.elimination import Packed, new_packed, signed
from netwright.numerics.lp.sparse import group_by


@kernel
def with_rows(columns: Packed, first_row: int, start: Ints, position: Ints, value: Floats) -> Packed:
    """The matrix with more rows, given row by row."""
    count = len(columns.start) - 1
    row_of = np.empty(len(position), np.int64)
    for row in range(len(start) - 1):
        for entry in range(start[row], start[row + 1]):
            row_of[entry] = first_row + row
    first, added = group_by(position, count)
    result = new_packed(count, columns.start[-1] + len(position))
    filled = np.uint64(0)
    for column in range(count):
        for entry in range(columns.start[column], columns.start[column + 1]):
            result.position[filled] = columns.position[entry]
            result.value[filled] = columns.value[entry]
            filled += np.uint64(1)
        for place in range(first[column], first[column + 1]):
            result.position[filled] = row_of[added[place]]
            result.value[filled] = value[added[place]]
            filled += np.uint64(1)
        result.start[column + 1] = filled
    return result


@kernel
def submatrix(columns: Packed, kept_columns: Flags, new_row: Ints) -> Packed:
    """The kept columns, with rows renumbered; a row numbered -1 is dropped."""
    result = new_packed(len(kept_columns), signed(columns.start[-1]))
    filled = 0
    count = 0
    for column in range(len(kept_columns)):
        if kept_columns[column]:
            for entry in range(columns.start[column], columns.start[column + 1]):
                if new_row[columns.position[entry]] >= 0:
                    result.position[filled] = new_row[columns.position[entry]]
                    result.value[filled] = columns.value[entry]
                    filled += 1
            count += 1
            result.start[count] = filled
    return Packed(result.start[: count + 1], result.position[:filled], result.value[:filled])


@kernel
def transposed(matrix: Packed, listed: Flags, count: int, more_vectors: int, more_entries: int) -> Packed:
    """The listed vectors, whose positions are under `count`, stored the other way, with room for more."""
    start, position, value = matrix
    result = new_packed(count + 1 + more_vectors, signed(start[-1]) + more_entries)
    cursor = result.start
    for vector in range(len(listed)):
        if listed[vector]:
            for entry in range(start[vector], start[vector + 1]):
                cursor[position[entry] + 2] += 1
    for vector in range(count):
        cursor[vector + 2] += cursor[vector + 1]
    for vector in range(len(listed)):
        if listed[vector]:
            for entry in range(start[vector], start[vector + 1]):
                target = cursor[position[entry] + 1]
                result.position[target] = vector
                result.value[target] = value[entry]
                cursor[position[entry] + 1] = target + 1
    return Packed(cursor[: count + 1 + more_vectors], result.position, result.value)
