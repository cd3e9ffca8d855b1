"""Measures that only say that trucks return, as a property of the modules. The instance is then one network."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from netwright.core.arrays import Ints
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.model.features import STAGED, Feature, features_of
from netwright.model.instance import Instance


def with_returning_trucks(instance: Instance, problem: Problem) -> Problem | None:
    """None unless that is all that calls for stages. With trucks on few of its arcs, stages suit it better too."""
    if features_of(instance) & STAGED != {Feature.MEASURES}:
        return None
    stops = _stops(instance)
    if stops is None:
        return None
    modules = problem.modules
    leaves, reaches = stops[:, modules.arc]
    returning = np.unique(modules.arc[leaves != reaches])
    if 3 * len(returning) <= problem.arc_count or not (problem.total_demand * modules.capacity).all():
        return None
    # Trucks run in circles, and some optimum has in each circle a truck that its arc's load needs.
    most = modules.max_total.copy()
    needed = sum_by(modules.arc, np.ceil(problem.finite_capacity[modules.arc] / modules.capacity), problem.arc_count)
    most[returning] = np.minimum(most[returning], needed[returning].sum())
    return replace(problem, modules=modules._replace(max_total=most, leaves=leaves, reaches=reaches))


def _stops(instance: Instance) -> Ints | None:
    """For each arc, the measure that adds its modules and the one that takes them away.

    Where there is none, one more stop stands in. It is balanced because all the others are.
    """
    position = instance.columns("arcs").position
    spare = len(instance.measures)
    stops = np.full((2, len(position)), spare)
    for stop, measure in enumerate(instance.measures):
        if (measure.min, measure.max, measure.price) != (0, 0, 0) or {term.of for term in measure.terms} != {"modules"}:
            return None
        factors = defaultdict[int, float](float)
        for term in measure.terms:
            for name in term.arcs or ():
                factors[position[name]] += term.factor
        for arc, factor in factors.items():
            side = int(factor < 0)
            if abs(factor) != 1 or stops[side, arc] != spare:
                return None
            stops[side, arc] = stop
    return stops
