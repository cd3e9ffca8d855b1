"""What every compact model hands to the search."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design
from netwright.core.network import owners
from netwright.numerics.lp.interface import Mip

# No engine gets through the root of a larger model, which would take gigabytes.
MOST_COLUMNS = 3_000_000


class Correction(NamedTuple):
    """Entries that the engine's model has in a relaxed form, with their true values."""

    row: Ints
    column: Ints
    relaxed: Floats
    true: Floats


@dataclass(frozen=True)
class Formulation:
    """The first columns open the arcs, in order. The objective is the true cost."""

    mip: Mip
    decode: Callable[[Floats], Design | None]
    encode: Callable[[Design], Floats | None] = lambda design: None
    # False if it leaves out some designs: then it gives no bound, and proves nothing.
    exact: bool = True
    # For a model that leaves out rows: the model with those that a solution violates, or None if there are none.
    tighten: Callable[[Floats], Mip | None] = lambda values: None
    # The amount of flow that 1 stands for in each column; by default 1.
    column_unit: Floats | None = None
    corrections: tuple[Correction, ...] = ()
    # For each kind of capacity: its rows, and the arc, node or source of each.
    capacity_rows: dict[str, list[tuple[Ints, Ints]]] = field(default_factory=dict)

    @property
    def units(self) -> Floats:
        """Of the continuous columns; 1 for the others."""
        return np.where(self.mip.integer, 1.0, 1.0 if self.column_unit is None else self.column_unit)


def in_units(mip: Mip, unit: Floats) -> Mip:
    """Flows as amounts, in place of shares. On one flow for many demands, HiGHS is then up to 40 times as fast."""
    rows = mip.rows
    owner = owners(rows.start)
    value = rows.value / unit[rows.position]
    largest = np.zeros(len(mip.row_lower))
    np.maximum.at(largest, owner, np.abs(value) * ~mip.integer[rows.position])
    largest[largest == 0] = 1.0
    # Solvers look for whole numbers. Other figures keep all their digits, or what just fits would no longer do so.
    value, row_lower, row_upper = (
        np.where(np.isclose(each, each.round(), rtol=1e-14, atol=0.0), each.round(), each)
        for each in (value / largest[owner], mip.row_lower / largest, mip.row_upper / largest)
    )
    lower = mip.lower * unit
    upper = mip.upper * unit
    return Mip(mip.cost / unit, lower, upper, mip.integer, row_lower, row_upper, rows._replace(value=value))


def require_room(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise MemoryError(f"the model would have {columns} columns")
