"""Names for the array types that solvers pass around."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# One entry a binary variable: CLOSED (0), OPEN (1) or FREE.
Fixings = NDArray[np.int8]
FREE = -1
CLOSED = 0
OPEN = 1
