"""From the arrays that a family draws to the rows that an instance takes."""

from typing import Any

import numpy as np


def rows(**columns: Any) -> list[dict[str, Any]]:
    """A single value stands for a whole column of it."""
    lists = (column.tolist() for column in np.broadcast_arrays(*columns.values()))
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]
