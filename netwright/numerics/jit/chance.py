"""Random numbers inside kernels. The caller owns the stream, so that searches on two threads share none."""

import numpy as np
from numpy.typing import NDArray

from netwright.numerics.jit.decorators import bare_kernel

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.integers(2**63, size=1, dtype=np.uint64)


@bare_kernel
def uniform(stream: Stream) -> float:
    """In [0, 1), from the high bits of Knuth's linear congruential generator."""
    stream[0] = stream[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(stream[0] >> np.uint64(24)) / 2**40


@bare_kernel
def below(stream: Stream, count: int) -> int:
    return int(uniform(stream) * count)
