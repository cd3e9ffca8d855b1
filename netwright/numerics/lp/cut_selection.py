"""Choose cuts that do not all say the same thing."""

from netwright.core.arrays import Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import Rows


@bare_kernel
def spread_rows(rows: Rows, ranked: Ints, most: int, crowding: float, uses: Floats) -> int:
    """Move up to `most` rows to the front of `ranked`, in order, and count them. `uses` is zero for every column.

    A row is passed over if its columns are, on average, in more than `crowding` of those already chosen.
    """
    count = 0
    for row in ranked:
        first = rows.start[row]
        last = rows.start[row + 1]
        overlap = 0.0
        for entry in range(first, last):
            overlap += uses[rows.column[entry]]
        if overlap <= crowding * (last - first):
            for entry in range(first, last):
                uses[rows.column[entry]] += 1
            ranked[count] = row
            count += 1
            if count == most:
                break
    return count
