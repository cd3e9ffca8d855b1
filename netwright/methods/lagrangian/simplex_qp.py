"""The bundle method's small quadratic program."""

from netwright.core.arrays import Floats
from netwright.numerics.jit.decorators import bare_kernel

_MOST_STEPS = 300


@bare_kernel
def minimise_on_simplex(gram: Floats, linear: Floats, weights: Floats, gradient: Floats) -> None:
    """Minimise ½ wᵀ gram w + linearᵀ w over weights w that sum to 1, by moving weight between pairs."""
    count = len(weights)
    for i in range(count):
        gradient[i] = linear[i]
        for j in range(count):
            gradient[i] += gram[i, j] * weights[j]
    for _ in range(_MOST_STEPS):
        giver = -1
        taker = 0
        for i in range(count):
            if gradient[i] < gradient[taker]:
                taker = i
            if weights[i] > 0 and (giver < 0 or gradient[i] > gradient[giver]):
                giver = i
        if giver < 0 or gradient[giver] - gradient[taker] <= 1e-4 * abs(gradient[giver]):
            return
        curvature = gram[giver, giver] - 2 * gram[giver, taker] + gram[taker, taker]
        moved = min(weights[giver], (gradient[giver] - gradient[taker]) / max(curvature, 1e-300))
        weights[giver] -= moved
        weights[taker] += moved
        for i in range(count):
            gradient[i] += moved * (gram[i, taker] - gram[i, giver])
