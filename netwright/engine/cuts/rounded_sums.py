"""Mixed-integer rounding of Σ weight · capacity + slack ≥ demand, over the modules of some arcs.

With a divisor δ, let η = ⌈demand / δ⌉ and r = demand − (η − 1) δ. Then Σ min(F(capacity), r η) · count + slack ≥ r η,
where F is `rounded`. Cutset, metric and residual capacity inequalities are all of this form (Magnanti, Mirchandani
and Vachani, 1993 and 1995).
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.sizes import Sizes
from netwright.cuts.rounding import rounded
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

# A sum of demands may be this much too high, relatively, through floating-point error.
SUM_ERROR = 1e-11


@bare_kernel
def rounded_up(demand: float, installed: float, divisor: float) -> tuple[float, float]:
    """η and r for what the installed capacity leaves of the demand; η is 0 if it leaves nothing."""
    count = max(np.ceil((demand * (1 - SUM_ERROR) - installed) / divisor), 0.0)
    return count, min(demand - installed - (count - 1) * divisor, divisor)


@bare_kernel
def arc_term(sizes: Sizes, counts: Floats, arc: int, weight: float, divisor: float, rest: float, whole: float) -> float:
    """What the arc's modules give toward the bound `whole`."""
    total = 0.0
    for size in range(sizes.start[arc], sizes.start[arc + 1]):
        if counts[size] > 0:
            total += counts[size] * min(rounded(weight * sizes.capacity[size], divisor, rest), whole)
    return total


@bare_kernel
def write_arc_term(
    writer: RowWriter, sizes: Sizes, arc: int, weight: float, divisor: float, rest: float, whole: float, scale: float
) -> None:
    below = 0.0
    for size in range(sizes.start[arc], sizes.start[arc + 1]):
        value = min(rounded(weight * sizes.capacity[size], divisor, rest), whole)
        if value > below:
            add_entry(writer, size, (value - below) / scale)
            below = value


@bare_kernel
def write_rounded_sum(
    writer: RowWriter,
    sizes: Sizes,
    counts: Floats,
    arcs: Ints,
    weight: Floats,
    demand: float,
    divisor: float,
    least_violation: float,
) -> bool:
    """Write the rounding of Σ weight · capacity ≥ demand, with the whole bound η, if it is violated by that much.

    An arc with a switch counts as η if it is open, where that gives less.
    """
    installed, entries = 0.0, 0
    for arc in arcs:
        installed += weight[arc] * sizes.installed[arc]
        entries += 1 + sizes.start[arc + 1] - sizes.start[arc]
    count, rest = rounded_up(demand, installed, divisor)
    if count == 0 or not has_room(writer, entries):
        return False
    whole, given = count * rest, 0.0
    for arc in arcs:
        term = arc_term(sizes, counts, arc, weight[arc], divisor, rest, whole)
        given += min(term, whole * counts[sizes.switch[arc]]) if sizes.switch[arc] >= 0 else term
    if count - given / rest < least_violation:
        return False
    for arc in arcs:
        switch = sizes.switch[arc]
        if switch >= 0 and whole * counts[switch] < arc_term(sizes, counts, arc, weight[arc], divisor, rest, whole):
            add_entry(writer, switch, count)
        else:
            write_arc_term(writer, sizes, arc, weight[arc], divisor, rest, whole, rest)
    end_row(writer, count)
    return True
