"""Simulated annealing over the choice of arcs, with all demand routed afresh after every move.

Capacities are soft. A choice that overloads some arc is routed a few more times, under tolls that rise with the
overload, and the flows are blended as in the method of Frank and Wolfe. What overload is left pays a penalty.
"""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.network import Graph
from netwright.methods.lagrangian.rewiring.arc_walks import Choice, switch, tally_walk, walk
from netwright.methods.lagrangian.rewiring.tree_routing import FAR, Trees, grow_trees, list_open_steps, load_trees
from netwright.numerics.jit.decorators import bare_kernel

# The entries of `Wiring.state`. LEAST is the least cost plus penalty so far.
COST, PENALTY, LEAST, WORK = range(4)
STATE_SIZE = 4


class Settings(NamedTuple):
    """How overload is priced and routed round, and the work that routing is reckoned at."""

    # Of the square of an overload, as a share of the capacity: a small one can often be routed round, not a large one.
    steepness: float = 3.0
    retries: int = 4  # the most further routings of one choice
    retry_gain: float = 0.5  # each is expected to leave this share of the penalty; if that would not do, none is made
    toll_step: float = 0.6  # the most that a toll moves for each share of the capacity that is over or under
    least_rise: float = 0.05  # is added to the share of any overload
    slow_fall: float = 0.3  # tolls fall this much slower than they rise
    blends: int = 6  # how often the line search may halve the share of a new flow
    tolls_alone: float = 0.02  # the chance that a move changes only the tolls, while some arc is overloaded
    step_work: float = 7.0  # of one pass, for each open step
    growing_work: float = 0.17  # and for each origin as well, while the trees are grown
    loading_work: float = 0.3  # and while they are loaded


SETTINGS = Settings()


class Wiring(NamedTuple):
    """The demand adds up to 1, and costs are in units that put the weights near 1."""

    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats
    weight: Floats  # unit cost plus toll
    old_weight: Floats
    last_load: Floats
    blended_load: Floats
    best_open: Flags  # of the least cost plus penalty
    state: Floats


class Acceptance(NamedTuple):
    """What a move is judged by."""

    temperature: float
    penalty: float  # of a unit over capacity
    # The most that routing is expected to gain from one more arc, and from any other move. A move that adds more
    # fixed cost than that could repay is dropped without being routed.
    gain_by_adding: float
    gain_by_swapping: float


@bare_kernel
def _price(wiring: Wiring, trees: Trees, count: int, share: float, penalty: float) -> tuple[float, float]:
    """The flow cost and the penalty, with this share of the last load in the blend."""
    cost = 0.0
    paid = 0.0
    for position in range(count):
        arc = trees.steps[position]
        if arc < len(wiring.weight):
            load = wiring.blended_load[arc] + share * (wiring.last_load[arc] - wiring.blended_load[arc])
            over = max(load - wiring.capacity[arc], 0.0)
            cost += wiring.unit_cost[arc] * load
            paid += over * (penalty + SETTINGS.steepness * over / wiring.capacity[arc])
    return cost, paid


@bare_kernel
def _route(
    graph: Graph, wiring: Wiring, trees: Trees, count: int, ceiling: float, penalty: float, blends: int
) -> tuple[float, float]:
    """The cost and the penalty of the listed steps; an infinite cost if the tolls show that it passes `ceiling`."""
    lanes = len(trees.distance) // len(trees.order)
    paid, passes = grow_trees(graph, wiring.weight, trees, count)
    wiring.state[WORK] += (passes + 1) * count * (SETTINGS.step_work + SETTINGS.growing_work * lanes)
    fixed = 0.0
    tolls = 0.0
    for position in range(count):
        arc = trees.steps[position]
        if arc < len(wiring.weight):
            fixed += wiring.fixed_cost[arc]
            tolls += (wiring.weight[arc] - wiring.unit_cost[arc]) * wiring.capacity[arc]
    if paid > 1e-12 * FAR or fixed + paid - tolls > ceiling:
        return np.inf, 0.0
    passes = load_trees(graph, wiring.weight, trees, count, wiring.last_load)
    wiring.state[WORK] += passes * count * (SETTINGS.step_work + SETTINGS.loading_work * lanes)
    share = 1.0
    cost, overload = _price(wiring, trees, count, share, penalty)
    for _ in range(blends):
        other_cost, other_overload = _price(wiring, trees, count, share / 2, penalty)
        if other_cost + other_overload >= cost + overload:
            break
        cost = other_cost
        overload = other_overload
        share = share / 2
    for position in range(count):
        arc = trees.steps[position]
        if arc < len(wiring.weight):
            wiring.blended_load[arc] += share * (wiring.last_load[arc] - wiring.blended_load[arc])
    return fixed + cost, overload


@bare_kernel
def _review_tolls(wiring: Wiring, trees: Trees, count: int, most: float) -> None:
    step = SETTINGS.toll_step * np.random.random()
    for position in range(count):
        arc = trees.steps[position]
        if arc < len(wiring.weight):
            excess = min(0.5 * (wiring.last_load[arc] + wiring.blended_load[arc]) / wiring.capacity[arc] - 1, 1.0)
            rise = step * (excess + SETTINGS.least_rise if excess > 0 else SETTINGS.slow_fall * excess)
            least = wiring.unit_cost[arc]
            wiring.weight[arc] = min(max(wiring.weight[arc] + rise, least), least + most)


@bare_kernel
def _try(
    graph: Graph, choice: Choice, wiring: Wiring, trees: Trees, ceiling: float, penalty: float, tolls: bool
) -> bool:
    """Route over the open arcs, and keep the result if it is under `ceiling`. With `tolls`, they move at least once."""
    state = wiring.state
    count = list_open_steps(graph, choice.is_open, trees)
    retries = 0
    state[WORK] += 5.0 * len(graph.arc)
    cost, overload = _route(graph, wiring, trees, count, ceiling, penalty, 0)
    most = SETTINGS.retries
    while retries < most and cost + SETTINGS.retry_gain ** (most - retries) * overload < ceiling:
        if cost + overload < ceiling and (retries or not tolls):
            break
        if retries == 0:
            for arc in range(len(wiring.weight)):
                wiring.old_weight[arc] = wiring.weight[arc]
        _review_tolls(wiring, trees, count, penalty)
        cost, overload = _route(graph, wiring, trees, count, ceiling, penalty, SETTINGS.blends)
        retries += 1
    if not cost + overload < ceiling:
        if retries:
            for arc in range(len(wiring.weight)):
                wiring.weight[arc] = wiring.old_weight[arc]
        return False
    state[COST] = cost
    state[PENALTY] = overload
    if cost + overload < state[LEAST]:
        state[LEAST] = cost + overload
        for arc in range(len(wiring.weight)):
            wiring.best_open[arc] = choice.is_open[arc]
    return True


@bare_kernel
def rewire(
    graph: Graph, choice: Choice, wiring: Wiring, trees: Trees, rule: Acceptance, work: float, seed: int
) -> None:
    """Make moves until `work` is done. A few change no arc, but only the tolls."""
    np.random.seed(seed)
    state = wiring.state
    last_work = wiring.state[WORK] + work
    _try(graph, choice, wiring, trees, np.inf, rule.penalty, False)
    while state[WORK] < last_work:
        count = 0 if state[PENALTY] > 0 and np.random.random() < SETTINGS.tolls_alone else walk(graph, choice)
        state[WORK] += 100 + count * 17.0 * len(graph.arc) / len(trees.order)
        rise, opened = tally_walk(graph, choice, wiring.fixed_cost, count)
        room = state[PENALTY] - rule.temperature * math.log(1.0 - np.random.random())
        gain = rule.gain_by_adding if opened > 0 else rule.gain_by_swapping
        is_kept = abs(opened) <= 1 and rise - gain < room
        if is_kept:
            is_kept = _try(graph, choice, wiring, trees, state[COST] + room, rule.penalty, count == 0)
        for place in range(count):
            arc = choice.changed[place]
            if not is_kept:
                switch(graph, choice, arc)
            elif not choice.is_open[arc]:
                wiring.weight[arc] = wiring.unit_cost[arc]
