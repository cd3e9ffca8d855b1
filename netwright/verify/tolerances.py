"""How far a figure may be off."""

from collections.abc import Iterator
from typing import Any

import numpy as np

# A cost, a time or an amount may be off by this share of itself, or of `_SMALL` if that is more.
TOLERANCE = 1e-6
_SMALL = 1e-3

Faults = Iterator[str]


def slack(size: Any) -> Any:
    return TOLERANCE * np.maximum(abs(size), _SMALL)


def exceeds(value: float, limit: float) -> bool:
    # Negated, so that NaN exceeds everything.
    return not value - limit <= TOLERANCE * max(abs(limit), _SMALL) < np.inf


def are_off(stated: Any, due: Any) -> Any:
    return ~(abs(np.array(stated, float) - due) / slack(due) <= 1)
