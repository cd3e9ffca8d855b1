"""The knapsack relaxation for single paths: an arc takes each commodity whole or not at all.

A 0-1 knapsack earns less than a continuous one wherever capacity is left over, so this bound passes the strong LP's.
The continuous sweep comes first. Only the arcs that it opens are packed again, and its price λ on capacity settles
most commodities, as reduced costs do. Dynamic programming chooses among the rest.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Flags, Floats, Ints, Singles
from netwright.core.problem import Problem
from netwright.methods.lagrangian.oracle import NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks, demand_terms, sweep
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle
from netwright.numerics.jit.decorators import bare_kernel

# A capacity is cut into at most this many cells. Sizes are rounded down to cells, which keeps the bound valid.
_CELLS = 255
# A load may pass a capacity by this share through rounding.
_TOLERANCE = 1e-8


class Packing(NamedTuple):
    """The demands, and room to pack one arc."""

    demand: Floats
    is_whole: bool  # whether every demand is a whole number
    gain: Floats  # of each commodity
    listed: Ints  # the commodities that gain; after `_pack`, first those that it chose
    doubtful: Ints
    best: Floats  # doubtful commodities × cells: the most that the first so many earn in so much room


@bare_kernel
def _choose(packing: Packing, doubts: int, room: float, chosen: int) -> int:
    """List the best of the doubtful commodities after the `chosen`, and count them all."""
    demand, is_whole, gain, listed, doubtful, best = packing
    cell = 1.0 if is_whole and room <= _CELLS else room / _CELLS
    cells = min(int(room / cell + _TOLERANCE), _CELLS)
    for used in range(cells + 1):
        best[0, used] = 0.0
    for place in range(doubts):
        size = min(int(demand[doubtful[place]] / cell), cells + 1)
        earned = gain[doubtful[place]]
        before = best[place]
        after = best[place + 1]
        shifted = best[place + 1, size:]
        for used in range(size):
            after[used] = before[used]
        kept = before[size:]
        for used in range(cells + 1 - size):
            shifted[used] = max(kept[used], before[used] + earned)
    for place in range(doubts - 1, -1, -1):
        if best[place + 1, cells] > best[place, cells]:
            listed[chosen] = doubtful[place]
            chosen += 1
            cells -= int(demand[doubtful[place]] / cell)
    return chosen


@bare_kernel
def _pack(packing: Packing, count: int, capacity: float, price: float, least: float) -> int:
    """Choose among the `count` listed commodities, and count the choice. It is the best if any earns over `least`."""
    demand = packing.demand
    gain = packing.gain
    listed = packing.listed
    doubtful = packing.doubtful
    most = price * capacity
    greedy = 0.0
    room = capacity
    for place in range(count):
        commodity = listed[place]
        margin = gain[commodity] - price * demand[commodity]
        if margin >= 0:
            most += margin
            if demand[commodity] <= room:
                greedy += gain[commodity]
                room -= demand[commodity]
    # To go against its margin, a commodity gives up that much of the most.
    slack = most * (1 + 1e-12) - max(least, greedy)
    chosen = 0
    doubts = 0
    room = capacity
    wanted = 0.0
    if slack < 0:
        return 0
    for place in range(count):
        commodity = listed[place]
        margin = gain[commodity] - price * demand[commodity]
        if margin > slack:
            listed[chosen] = commodity
            chosen += 1
            room -= demand[commodity]
        elif margin >= -slack:
            doubtful[doubts] = commodity
            doubts += 1
            wanted += demand[commodity]
    if room <= 0:
        return chosen if room == 0 else 0
    if wanted > room:
        return _choose(packing, doubts, room, chosen)
    for place in range(doubts):
        listed[chosen + place] = doubtful[place]
    return chosen + doubts


@bare_kernel
def sweep_whole(
    problem: Knapsacks, packing: Packing, price: Floats, node: NodeArcs, trial: Trial, may_open: Flags
) -> float:
    """As `sweep`, in float64, over the arcs that may open. The value is less a margin for rounding."""
    point, slope, design = trial
    demand = packing.demand
    gain = packing.gain
    listed = packing.listed
    value = 0.0
    for arc in node.unclosed:
        design[arc] = 0.0
        if not may_open[arc]:
            continue
        capacity = problem.capacity[arc] * (1 + _TOLERANCE)
        count = 0
        is_free = node.fixings[arc] == FREE
        at_tail = point[problem.tail[arc] :]
        at_head = point[problem.head[arc] :]
        own_cost = problem.cost_table[problem.cost_offset[arc] :]
        base = problem.base_cost[arc]
        mirror = problem.mirror[arc]
        for k in range(len(demand)):
            rise = np.float64(at_head[k]) - np.float64(at_tail[k])
            gain[k] = max(rise, mirror * rise) * problem.scale[k] - (base + own_cost[k]) * demand[k]
        for k in range(len(demand)):
            listed[count] = k
            count += (gain[k] > 0) & (demand[k] <= capacity)
        fixed = node.fixed_cost[arc]
        profit = 0.0
        count = _pack(packing, count, capacity, price[arc], fixed if is_free else 0.0)
        for place in range(count):
            profit += gain[listed[place]]
        if is_free and profit <= fixed:
            continue
        value += fixed - profit - 1e-12 * (profit + abs(fixed))
        design[arc] = 1.0
        for place in range(count):
            k = listed[place]
            flow = problem.scale[k] if at_head[k] > at_tail[k] else -problem.scale[k]
            slope[problem.tail[arc] + k] += flow
            slope[problem.head[arc] + k] -= flow
    return value


class WholeKnapsackOracle(KnapsackOracle):
    """Its reduced costs are those of the continuous knapsacks, and do not go with its bound: fix no arc by them."""

    def __init__(self, problem: Problem, knapsacks: Knapsacks) -> None:
        super().__init__(problem, knapsacks)
        self.arc_work *= 6
        demand = problem.commodities.demand
        count = problem.commodity_count
        listed, doubtful = np.zeros((2, count + 1), np.int64)
        best = np.zeros((count + 1, _CELLS + 1))
        self._packing = Packing(demand, bool((demand % 1 == 0).all()), np.zeros(count), listed, doubtful, best)

    def fork(self) -> "WholeKnapsackOracle":
        return WholeKnapsackOracle(self.problem, self.knapsacks)

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        sweep(self.knapsacks, self.scratch, node, trial._replace(slope=self.spare_slope), self.accuracy)
        return self._value(node, trial, trial.design > 0)

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        super().certify(node, point, reduced_cost)
        trial = Trial(point, self.spare_slope, self._spare_design)
        return self._value(node, trial, (reduced_cost < 0) | (node.fixings != FREE))

    def _value(self, node: NodeArcs, trial: Trial, may_open: Flags) -> float:
        knapsacks = self.knapsacks
        price = self.scratch.price
        return sweep_whole(knapsacks, self._packing, price, node, trial, may_open) + demand_terms(knapsacks, trial)
