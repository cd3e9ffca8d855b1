"""The Volume algorithm's step (Barahona and Anbil, 2000), for any relaxation with a flat vector of multipliers.

The direction is a running average of subgradients, and the same weights average the designs into a fractional one.
Two departures make a warm start converge several times faster than Polyak's step does: the step follows its own
rate of success, and after a failed step the centre still moves part of the way.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints, Singles
from netwright.methods.lagrangian.oracle import Accuracy, Trial
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.jit.simd import WIDTH, larger, load, singles, store, total

# The entries of `Volume.state`. The marks are the best values at the last two looks at the progress.
BEST_VALUE, CENTER_VALUE, STEP_FACTOR, STEP, DIRECTION_NORM, SLOPE_NORM, ITERATION, MARK, LAST_MARK = range(9)
STATE_SIZE = 9


class Settings(NamedTuple):
    """What all runs have in common. `Preset` has what differs."""

    least_weight: float = 0.23  # of a new subgradient in the direction, as a share of the most
    weight_decay: float = 0.0022  # after n iterations the most is divided by 1 + n times this
    pull: float = 0.28  # the part of the way that the centre moves after a failed step
    tolerated_loss: float = 0.08  # a step counts as a success if it loses under this share of its predicted gain
    usual_norm_ratio: float = 0.02  # of the direction to a subgradient, which keeps step factors near 1
    most_step_factor: float = 1e4  # where growth ends, short of overflow in float32
    window: int = 20  # iterations between looks at the progress
    most_reach: float = 4.0  # a step aims at most this many branching gains beyond the first, however far the target is


SETTINGS = Settings()


class Volume(NamedTuple):
    """The multipliers from position `signed` on may not be negative."""

    trial: Trial  # to be evaluated next; its slope is all zeros before that
    center: Singles
    best: Singles
    direction: Singles
    average: Floats  # of the designs
    state: Floats
    signed: int


class Preset(NamedTuple):
    """How one run of iterations moves. The defaults are for a fine climb that is never given up."""

    most_iterations: int = 220
    # The augmented Lagrangian reads these two alone.
    sweeps: int = 100
    boldness: float = 1.0  # times the usual penalty
    weight: float = 0.03  # the most that a new subgradient counts in the direction
    design_weight: float = 0.8  # how much more than that a new design counts in the average
    growth: float = 0.15  # of the step, after a gain
    shrinkage: float = 0.02  # of the step, otherwise
    step_factor: float = 1.5  # at the start
    least_iterations: int = 2**62  # before it may be given up
    patience: float = 0.0  # give up when this many times the recent gain would not reach the target
    accuracy: Accuracy = Accuracy(tolerance=2e-4, most_skips=8.0)


class Goal(NamedTuple):
    """Of one run."""

    preset: Preset
    target: float
    branching_gain: float  # about how far one branching moves the bound, which sets the scale of the step


@bare_kernel
def restart(volume: Volume, preset: Preset) -> None:
    """Begin a run at `best`, keeping the direction and the average."""
    point, slope, _ = volume.trial
    norm = singles(0.0)
    for i in range(0, len(point), WIDTH):
        store(point, i, load(volume.best, i))
        store(volume.center, i, load(volume.best, i))
        store(slope, i, singles(0.0))
        norm += load(volume.direction, i) * load(volume.direction, i)
    state = volume.state
    state[BEST_VALUE] = state[CENTER_VALUE] = state[MARK] = state[LAST_MARK] = -np.inf
    state[STEP_FACTOR] = preset.step_factor
    state[STEP] = 0.0
    state[DIRECTION_NORM] = total(norm)
    state[ITERATION] = 0


@bare_kernel
def advance(volume: Volume, goal: Goal, arcs: Ints, value: float) -> bool:
    """Take in the evaluation of the trial, and choose the next. Returns whether the run is over."""
    preset, target, branching_gain = goal
    point, slope, design = volume.trial
    center = volume.center
    direction = volume.direction
    state = volume.state
    for i in range(volume.signed, len(point)):
        slope[i] = max(slope[i], 0.0) if point[i] <= 0 else slope[i]
    squares = singles(0.0)
    products = singles(0.0)
    for i in range(0, len(point), WIDTH):
        squares += load(slope, i) * load(slope, i)
        products += load(slope, i) * load(direction, i)
    own = total(squares)
    shared = total(products)
    old = state[DIRECTION_NORM]
    iteration = int(state[ITERATION])
    most = preset.weight / (1 + SETTINGS.weight_decay * iteration)
    # The weight that makes the new direction shortest, within its limits.
    weight = min(max((old - shared) / max(old - 2 * shared + own, 1e-30), SETTINGS.least_weight * most), most)
    norm = max((1 - weight) ** 2 * old + 2 * weight * (1 - weight) * shared + weight**2 * own, 1e-30)
    state[DIRECTION_NORM] = norm
    state[SLOPE_NORM] = own if iteration == 0 else 0.9 * state[SLOPE_NORM] + 0.1 * own
    for arc in arcs:
        volume.average[arc] += min(weight * preset.design_weight, 1.0) * (design[arc] - volume.average[arc])

    moves = value > state[CENTER_VALUE] - SETTINGS.tolerated_loss * state[STEP] * norm
    improves = value > state[BEST_VALUE]
    if moves:
        state[CENTER_VALUE] = value
    if improves:
        state[BEST_VALUE] = value
    if not improves:
        state[STEP_FACTOR] /= 1 + preset.shrinkage
    elif shared >= 0:
        state[STEP_FACTOR] = min(state[STEP_FACTOR] * (1 + preset.growth), SETTINGS.most_step_factor)
    shortfall = max(target - state[BEST_VALUE], 0.0)
    reach = branching_gain + min(shortfall, SETTINGS.most_reach * branching_gain)
    # Polyak's step divides by the direction's norm, which swings widely; its geometric mean with the slopes' is calmer.
    length = np.sqrt(max(state[SLOPE_NORM], 0.1) * max(norm, 1e-4) / SETTINGS.usual_norm_ratio)
    state[STEP] = state[STEP_FACTOR] * reach / length
    blend = singles(weight)
    pull = singles(1.0 if moves else SETTINGS.pull)
    step = singles(state[STEP])
    for i in range(0, len(point), WIDTH):
        here = load(point, i)
        heading = load(direction, i)
        middle = load(center, i)
        if improves:
            store(volume.best, i, here)
        heading += blend * (load(slope, i) - heading)
        middle += pull * (here - middle)
        store(direction, i, heading)
        store(center, i, middle)
        store(point, i, middle + step * heading)
        store(slope, i, singles(0.0))
    for i in range(volume.signed, len(point), WIDTH):
        store(point, i, larger(load(point, i), singles(0.0)))
    state[ITERATION] = iteration + 1
    return is_over(state, preset, target)


@bare_kernel
def is_over(state: Floats, preset: Preset, target: float) -> bool:
    """Whether a run has reached its target, used its iterations, or slowed too much to reach it."""
    done = int(state[ITERATION])
    best = state[BEST_VALUE]
    if best >= target or done >= preset.most_iterations:
        return True
    if done % SETTINGS.window:
        return False
    gain = best - state[LAST_MARK]
    state[LAST_MARK] = state[MARK]
    state[MARK] = best
    return done >= preset.least_iterations and preset.patience * gain < target - best
