"""{0, ½}-cuts: add up some rows on the counts whose bounds sum to an odd number, halve the sum, and round it.

From the cutsets of a partition into three this gives the three-partition inequalities, and it goes on from there.
The rows are chosen by Gaussian elimination modulo 2 (Koster, Zymolka and Kutschka, 2009).
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.sizes import Sizes
from netwright.cuts.rounding import rounded
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import Rows, RowWriter, add_entry, end_row, has_room

_ZERO = 1e-12


@bare_kernel
def _add_on_counts(rows: Rows, row: int, sizes: Sizes, total: Floats) -> None:
    """A column counts its own size and every larger one."""
    for entry in range(rows.start[row], rows.start[row + 1]):
        column = rows.column[entry]
        for size in range(column, sizes.start[sizes.arc[column] + 1] if column < len(sizes.arc) else column + 1):
            total[size] += rows.value[entry]


@bare_kernel
def _write_half(writer: RowWriter, sizes: Sizes, counts: Floats, total: Floats, bound: float, least: float) -> None:
    """`total` has the coefficients of a sum whose `bound` is odd."""
    violation = (bound + 1) / 2
    for column in range(len(total)):
        total[column] = rounded(total[column], 2.0, 1.0)
        violation -= total[column] * counts[column]
    if violation < least or not has_room(writer, len(total)):
        return
    for column in range(len(total)):
        follows = 0 < column < len(sizes.arc) and sizes.arc[column - 1] == sizes.arc[column]
        value = total[column] - total[column - 1] if follows else total[column]
        if abs(value) > _ZERO:
            add_entry(writer, column, value)
    end_row(writer, (bound + 1) / 2)


@kernel
def separate_zero_half(
    writer: RowWriter, rows: Rows, slack: Floats, sizes: Sizes, counts: Floats, support: Ints, least: float
) -> None:
    """The rows have whole bounds, and the first are preferred. `support` lists the counts above 0, greatest first."""
    count, width = len(slack), len(support)
    # Each row has the parities of its coefficients, that of its bound, and then which of the given rows it sums.
    odd, loss, total = np.zeros((count, width + 1 + count), np.uint8), np.zeros(count), np.zeros(len(counts))
    for row in range(count):
        total[:] = 0.0
        _add_on_counts(rows, row, sizes, total)
        loss[row], odd[row, width], odd[row, width + 1 + row] = slack[row], int(rows.lower[row]) & 1, 1
        for place in range(width):
            nearest = np.floor(total[support[place]] + 0.5)
            odd[row, place] = int(nearest) & 1
            loss[row] += abs(total[support[place]] - nearest) * counts[support[place]] / 2
    is_pivot = np.zeros(count, np.bool_)
    for place in range(width):
        pivot = -1
        for row in range(count):
            if odd[row, place] and not is_pivot[row] and (pivot < 0 or loss[row] < loss[pivot] - 1e-6):
                pivot = row
        if pivot < 0 or loss[pivot] >= min(counts[support[place]], 1.0):
            continue
        is_pivot[pivot], source = True, odd[pivot].copy()
        for row in range(count):
            if row != pivot and odd[row, place]:
                target = odd[row]
                for entry in range(len(source)):
                    target[entry] ^= source[entry]
                loss[row] += loss[pivot]
    for row in range(count):
        if not odd[row, width]:
            continue
        lost, bound = 0.0, 0.0
        for place in range(width):
            lost += odd[row, place] * counts[support[place]]
        for given in range(count):
            lost += odd[row, width + 1 + given] * slack[given]
        if lost < 1 - 2 * least:
            total[:] = 0.0
            for given in range(count):
                if odd[row, width + 1 + given]:
                    _add_on_counts(rows, given, sizes, total)
                    bound += rows.lower[given]
            _write_half(writer, sizes, counts, total, bound, least)
