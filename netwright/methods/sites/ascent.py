"""Raise the Lagrangian bound by the volume algorithm (Barahona and Anbil, 2000).

The direction is a running mean of subgradients, and the same mean of the subproblem's solutions estimates the
fractional design. Each row is weighed by the flow that it concerns, so that a step moves every price a unit alike.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Fixings, Floats
from netwright.methods.sites.remainder import Remainder
from netwright.methods.sites.subproblem import Model, Solution, evaluate, subgradient
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.volume import BOUND, STEP, Domain, Pace, aimed_rise, record, shortest_blend


class Ascent(NamedTuple):
    best: Floats  # multipliers
    trial: Floats
    direction: Floats
    slope: Floats
    opened: Floats  # the mean value of each switch
    served: Floats  # and of each of the remainder's legs, under single_path routing
    progress: Floats


@bare_kernel
def ascend(
    model: Model,
    remainder: Remainder,
    fixings: Fixings,
    domain: Domain,
    pace: Pace,
    ascent: Ascent,
    solution: Solution,
    iterations: int,
    goal: float,
    typical_cost: float,
) -> int:
    """Iterate until the bound reaches `goal` or the step is spent, and say how often. It starts at a bound of -inf."""
    best, trial, direction, slope, opened, served, progress = ascent
    lower, upper, scale = domain
    # Rather than fade every leg's mean each time, the new solution is given an ever larger weight.
    done, weight = 0, 1.0
    while done < iterations and progress[BOUND] < goal and progress[STEP] >= pace.least_step:
        is_first, length, norm = progress[BOUND] == -np.inf, 0.0, 0.0
        if not is_first:
            for row in range(len(best)):
                is_blocked = best[row] <= lower[row] if direction[row] < 0 else best[row] >= upper[row]
                norm += 0.0 if is_blocked else direction[row] * direction[row] * scale[row]
            length = aimed_rise(pace, progress, goal, typical_cost) / max(norm, 1e-12)
        for row in range(len(best)):
            trial[row] = min(max(best[row] + length * scale[row] * direction[row], lower[row]), upper[row])
        bound = evaluate(model, remainder, fixings, trial, solution, False)
        subgradient(model, remainder, solution, slope)
        done += 1
        cross, own, old = 0.0, 0.0, 0.0
        for row in range(len(best)):
            if lower[row] < trial[row] < upper[row]:
                cross += slope[row] * direction[row] * scale[row]
                own += slope[row] * slope[row] * scale[row]
                old += direction[row] * direction[row] * scale[row]
        blend = shortest_blend(pace, cross, own, old)
        if is_first:
            blend = 1.0
        else:
            weight /= 1 - blend
        for row in range(len(best)):
            direction[row] += blend * (slope[row] - direction[row])
        for switch in range(len(opened)):
            opened[switch] += blend * (solution.is_open[switch] - opened[switch])
        if model.whole:
            for depot in range(len(model.load_switch)):
                if solution.is_open[model.load_switch[depot]]:
                    first = remainder.choices.start[depot]
                    for place in range(first, first + solution.filled[depot]):
                        served[solution.served[place]] += blend * weight
        if bound > progress[BOUND]:
            for row in range(len(best)):
                best[row] = trial[row]
        record(pace, progress, bound, cross)
        if is_first:
            norm = 0.0
            for row in range(len(best)):
                if trial[row] > lower[row] if slope[row] < 0 else trial[row] < upper[row]:
                    norm += abs(slope[row])
            if norm == 0:
                progress[STEP] = 0.0  # these multipliers are optimal
    for choice in range(len(served)):
        served[choice] /= weight
    return done
