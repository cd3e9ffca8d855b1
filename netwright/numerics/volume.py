"""The rules of the volume algorithm (Barahona and Anbil, 2000): how far to step, and how to blend subgradients."""

from typing import NamedTuple

from netwright.core.arrays import Floats
from netwright.numerics.jit.decorators import inline

# The entries of an ascent's `progress`.
BOUND, STEP, FAILURES = range(3)


class Domain(NamedTuple):
    """Of each multiplier."""

    lower: Floats
    upper: Floats
    scale: Floats  # how far it moves for a unit of slope


class Pace(NamedTuple):
    blend: float  # the most that a new subgradient counts in the mean
    patience: int  # after this many failures in a row, the step shrinks
    shrink: float
    grow: float  # after a success that still points uphill
    least_step: float
    reach: float  # a step aims at most this share above the bound
    least_reach: float


@inline
def aimed_rise(pace: Pace, progress: Floats, goal: float, typical_cost: float) -> float:
    size = max(abs(progress[BOUND]), typical_cost)
    return progress[STEP] * max(min(goal - progress[BOUND], pace.reach * size), pace.least_reach * size)


@inline
def shortest_blend(pace: Pace, cross: float, new: float, old: float) -> float:
    """The share of a subgradient that leaves the shortest direction, from their product and their squared lengths."""
    return min(max((old - cross) / max(old - 2 * cross + new, 1e-300), 0.1 * pace.blend), pace.blend)


@inline
def record(pace: Pace, progress: Floats, bound: float, cross: float) -> None:
    """Keep the bound if it is the best, and adapt the step."""
    if bound > progress[BOUND]:
        progress[BOUND] = bound
        progress[FAILURES] = 0
        if cross > 0:
            progress[STEP] = min(progress[STEP] * pace.grow, 2.0)
    else:
        progress[FAILURES] += 1
        if progress[FAILURES] >= pace.patience:
            progress[STEP] *= pace.shrink
            progress[FAILURES] = 0
