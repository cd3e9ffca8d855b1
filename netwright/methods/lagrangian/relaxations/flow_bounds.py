"""Bounds on each commodity's flow on each arc, which hold for the better designs below one node.

Let a unit of flow gain g in its arc's knapsack, and let the node's bound be `room` under the cutoff. If g < 0, a
better design sends at most room / |g|. If g > 0 and the arc is open, it sends all that it may but for room / g.
A knapsack then chooses only the flow above the floor, in the capacity that the floors leave.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, NO_INTS, OPEN, Fixings, Floats, Singles
from netwright.core.problem import Problem
from netwright.methods.lagrangian.oracle import NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle

# Bounds are loosened by this factor, for the rounding of their float32 copies.
_MARGIN = 1 + 1e-6
_OWN_ARRAYS = ("capacity", "cost_table", "cost_table32", "limit_table", "limit_table32")


class FlowBounds(NamedTuple):
    """Both are laid out like the knapsacks' cost table, and in their units."""

    floor: Floats
    ceiling: Floats


class BoundedOracle(KnapsackOracle):
    """Its knapsacks have a row of costs and limits for each arc."""

    def __init__(self, problem: Problem, knapsacks: Knapsacks) -> None:
        own = {name: getattr(knapsacks, name).copy() for name in _OWN_ARRAYS}
        super().__init__(problem, knapsacks._replace(**own))
        self.plain = knapsacks
        self.bounds = self._widest = FlowBounds(np.zeros(len(knapsacks.limit_table)), knapsacks.limit_table)
        self._floored = NO_INTS

    def fork(self) -> "BoundedOracle":
        return BoundedOracle(self.problem, self.plain)

    def restrict(self, bounds: FlowBounds | None) -> None:
        bounds = bounds or self._widest
        if bounds is self.bounds:
            return
        knapsacks = self.knapsacks
        self.bounds = bounds
        self._floored = np.flatnonzero(bounds.floor)
        knapsacks.limit_table32[:] = knapsacks.limit_table[:] = np.maximum(bounds.ceiling - bounds.floor, 0.0)
        taken = bounds.floor.reshape(-1, len(knapsacks.size)) @ knapsacks.size
        knapsacks.capacity[:] = np.maximum(self.plain.capacity - taken, 0.0)

    def tightened(self, point: Singles, fixings: Fixings, reduced_cost: Floats, room: float) -> FlowBounds:
        """Call it right after certifying `point`."""
        knapsacks = self.knapsacks
        floor, _ = self.bounds
        lanes = np.arange(len(knapsacks.size))
        potential = point.astype(np.float64)
        rise = potential[knapsacks.head[:, None] + lanes] - potential[knapsacks.tail[:, None] + lanes]
        unit = (knapsacks.base_cost + self.scratch.price)[:, None] + knapsacks.cost_table.reshape(rise.shape)
        gain = np.maximum(rise, knapsacks.mirror[:, None] * rise) - unit * knapsacks.size
        left = np.maximum(room - np.where(fixings == FREE, np.maximum(reduced_cost, 0.0), 0.0), 0.0)
        reach = np.divide(_MARGIN * left[:, None], abs(gain), out=np.full(gain.shape, np.inf), where=gain != 0)
        most = np.minimum(knapsacks.limit_table.reshape(gain.shape), knapsacks.capacity[:, None] / knapsacks.size)
        # An undirected arc gets no floor, which would have to say in which direction.
        has_floor = (gain > 0) & ((fixings == OPEN) & (knapsacks.mirror > 0))[:, None]
        return FlowBounds(
            floor + np.where(has_floor, np.maximum(most / _MARGIN - reach, 0.0), 0.0).ravel(),
            np.minimum(self.bounds.ceiling, floor + np.where(gain < 0, reach, np.inf).ravel()),
        )

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        return super().evaluate(node, trial) + self._send_floors(trial.point, trial.slope)

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        return super().certify(node, point, reduced_cost) + self._send_floors(point, None)

    def _send_floors(self, point: Singles, slope: Singles | None) -> float:
        if not len(self._floored):
            return 0.0
        knapsacks = self.knapsacks
        flow = self.bounds.floor[self._floored]
        arc, lane = np.divmod(self._floored, len(knapsacks.size))
        tail = knapsacks.tail[arc] + lane
        head = knapsacks.head[arc] + lane
        if slope is not None:
            np.add.at(slope, np.concatenate([tail, head]), np.concatenate([flow, -flow], dtype=np.float32))
        cost = (knapsacks.base_cost[arc] + knapsacks.cost_table[self._floored]) * knapsacks.size[lane]
        return float(flow @ (cost + point[tail] - point[head]))
