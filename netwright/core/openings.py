"""What a routing needs open, and the modules that hold it."""

import math

import numpy as np

from netwright.core.arrays import OPEN, Floats, Ints, flags_at
from netwright.core.design import Design, Openings, visits
from netwright.core.planning import Modules
from netwright.core.problem import Problem

# A load may pass what its modules hold by this share, which is rounding.
_ROUNDING = 2e-15


def used_openings(problem: Problem, design: Design, modules: Ints) -> Openings:
    """What the design's paths use and what is always open, with those of these modules that are on arcs in use."""
    arcs = flags_at(problem.arc_count, problem.graph.arc[design.paths.steps])
    sites = problem.sites.status == OPEN
    sites[visits(problem, design.paths)[1]] = True
    return Openings(arcs | (problem.status == OPEN), sites & problem.sites.is_site, modules * arcs[problem.modules.arc])


def without_idle(problem: Problem, design: Design) -> Openings:
    """The design's openings, less what carries nothing, is no truck on its way back, and no limit asks for."""
    stated = design.openings(problem)
    modules = problem.modules
    is_returning = modules.returning[modules.arc]
    needed = used_openings(problem, design, stated.modules)
    needed.modules[is_returning] = stated.modules[is_returning]
    needed.arcs[modules.arc[needed.modules > 0]] = True
    for limit in problem.limits:
        for is_open, was_open, members, cost in (
            (needed.sites, stated.sites, limit.nodes, problem.sites.fixed_cost),
            (needed.arcs, stated.arcs, limit.arcs, problem.arcs.fixed_cost),
        ):
            lacking = int(limit.min_open) - needed.sites[limit.nodes].sum() - needed.arcs[limit.arcs].sum()
            idle = members[was_open[members] & ~is_open[members]]
            is_open[idle[np.argsort(cost[idle], kind="stable")[: max(lacking, 0)]]] = True
    counts = needed.modules
    spare = modules.room(counts) - design.peak_load(problem)
    for module in np.flatnonzero((counts > 0) & ~is_returning & (modules.capacity <= spare[modules.arc])).tolist():
        surplus = min(counts[module], int(spare[modules.arc[module]] // modules.capacity[module]))
        counts[module] -= surplus
        spare[modules.arc[module]] -= surplus * modules.capacity[module]
    return needed


def largest_purchase(modules: Modules, most: float) -> Floats:
    """The counts that give each arc the most room, buying no more of a size than would hold `most`."""
    counts = np.minimum(modules.max_count, np.ceil(most / modules.capacity))
    left = modules.max_total.copy()
    limited = np.flatnonzero(np.isfinite(left[modules.arc]))
    for module in limited[np.argsort(-modules.capacity[limited], kind="stable")].tolist():
        counts[module] = min(counts[module], left[modules.arc[module]])
        left[modules.arc[module]] -= counts[module]
    return counts


def arc_room(problem: Problem) -> Floats:
    """The most that each arc can carry, in each direction if it is duplex; 0 if it or one of its ends is closed."""
    purchase = largest_purchase(problem.modules, 2 * problem.most_flow)
    is_shut = ~problem.usable | ~problem.sites.usable[problem.tail] | ~problem.sites.usable[problem.head]
    return np.where(is_shut, 0.0, np.minimum(problem.arcs.capacity, problem.modules.room(purchase)))


def cheap_purchase(problem: Problem, load: Floats) -> Ints:
    """Counts that hold these loads if any do: the cheapest mix of at most two sizes, or else the largest purchase."""
    modules = problem.modules
    counts = np.zeros(len(problem.modules.cost), dtype=np.int64)
    largest = largest_purchase(modules, problem.most_flow)
    for arc in np.flatnonzero(modules.on_arc & (load > 0)).tolist():
        own = range(modules.start[arc], modules.start[arc + 1])
        need = load[arc] * (1 - _ROUNDING)
        least = math.inf
        best = {module: largest[module] for module in own}
        for bulk in own:
            full = min(need // modules.capacity[bulk], modules.max_count[bulk])
            for filler, first in ((filler, first) for filler in own for first in (full, 0)):
                mix = dict.fromkeys(own, 0.0) | {bulk: first}
                mix[filler] += math.ceil((need - first * modules.capacity[bulk]) / modules.capacity[filler])
                cost = sum(count * modules.cost[module] for module, count in mix.items())
                is_allowed = mix[filler] <= modules.max_count[filler] and sum(mix.values()) <= modules.max_total[arc]
                if is_allowed and cost < least:
                    least = cost
                    best = mix
        counts[own] = list(best.values())
    return counts
