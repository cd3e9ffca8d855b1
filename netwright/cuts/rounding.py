"""Mixed-integer rounding (Marchand and Wolsey, 2001)."""

from typing import Any

import numpy as np

from netwright.numerics.jit.decorators import bare_kernel


def rounded_each(amount: Any, divisor: float, rest: float) -> Any:
    """A whole variable's coefficient in the rounding of a ≥ row whose bound leaves `rest` over the divisor."""
    whole = np.floor(amount / divisor)
    return whole * rest + np.minimum(amount - whole * divisor, rest)


# For one number, inside other kernels.
rounded = bare_kernel(rounded_each)
