"""How far a figure may be off."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

# A cost, a time or an amount may be off by this share of itself, or of `_SMALL` if that is more.
TOLERANCE = 1e-6
_SMALL = 1e-3

Faults = Iterator[str]


def exceeds(value: float, limit: float) -> bool:
    # Negated, so that NaN exceeds everything.
    return not (math.isfinite(limit) and value <= limit + TOLERANCE * max(abs(limit), _SMALL))


def differs(first: float, second: float) -> bool:
    return not (math.isfinite(first) and math.isclose(first, second, rel_tol=TOLERANCE, abs_tol=TOLERANCE * _SMALL))


def are_off(stated: Any, due: Any) -> Any:
    """`differs`, for arrays."""
    return ~(abs(np.array(stated, float) - due) / np.maximum(np.abs(due), _SMALL) <= TOLERANCE)
