"""What rows on 0-1 variables leave no choice about."""

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import Rows

# The share of a row's terms by which their sum may be out.
_ROUNDING = 1e-14


@bare_kernel
def propagate(rows: Rows, fixings: Fixings, tolerance: float) -> bool:
    """Fix each variable that some row forces, and say whether every row can still hold to within the tolerance."""
    changed = True
    while changed:
        changed = False
        for row in range(len(rows.lower)):
            spare = -rows.lower[row]
            largest = 0.0
            size = 0.0
            for entry in range(rows.start[row], rows.start[row + 1]):
                coefficient = rows.value[entry]
                fixing = fixings[rows.column[entry]]
                spare += coefficient * (fixing == OPEN or (fixing == FREE and coefficient > 0))
                largest = max(largest, abs(coefficient) * (fixing == FREE))
                size += abs(coefficient)
            spare += _ROUNDING * size
            if spare < -tolerance:
                return False
            if largest > spare + tolerance:
                for entry in range(rows.start[row], rows.start[row + 1]):
                    if fixings[rows.column[entry]] == FREE and abs(rows.value[entry]) > spare + tolerance:
                        fixings[rows.column[entry]] = OPEN if rows.value[entry] > 0 else CLOSED
                        changed = True
    return True
