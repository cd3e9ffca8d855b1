"""Prices that prove a shortfall on networks too large for the routing LP, by multiplicative weights.

Each round sends every commodity along its cheapest path, and raises the price of the arcs that overflow.
"""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.numerics.graph.timely_paths import cheapest_timely_paths
from netwright.numerics.lp.interface import Limit

_ROUNDS = 150
_STEP = 0.3
# Prices below this share of the highest are cleared, so that the proof names few arcs.
_NEGLIGIBLE = 0.02


def congestion_prices(problem: Problem, limit: Limit) -> Floats | None:
    """The prices that proved the largest shortfall, if any proved one. `problem` has no costs."""
    tight = problem.usable & (problem.arcs.capacity < problem.total_demand)
    if not tight.any():
        return None
    capacity, demand = problem.arcs.capacity[tight], problem.commodities.demand[problem.by_origin]
    weight, most, best = 1 / capacity, 0.0, None

    def send(weights: Floats) -> tuple[Floats, Floats]:
        price = np.where(problem.usable, 0.0, np.inf)
        price[tight] = weights
        cost, paths = cheapest_timely_paths(problem.graph, problem.arcs, problem.commodities, price, problem.by_origin)
        return cost, sum_by(problem.graph.arc[paths.steps], demand[paths.owner()], problem.arc_count)[tight]

    for number in range(1, _ROUNDS + 1):
        if limit.remaining() <= 0:
            break
        _, load = send(weight)
        weight = weight * np.exp(_STEP / (1 + number / 30) * np.minimum(load / capacity - 1, 2))
        weight /= weight.max()
        if number % 5 == 0:
            trimmed = np.where(weight < _NEGLIGIBLE, 0.0, weight)
            shortfall, scale = _best_scale(send(trimmed)[0], demand, float(trimmed @ capacity))
            if shortfall > most:
                most, best = shortfall, np.zeros(problem.arc_count)
                best[tight] = scale * trimmed
    return best


def _best_scale(distance: Floats, demand: Floats, refund: float) -> tuple[float, float]:
    """The most of Σ d min(1, t distance) − t refund, and its t. It is concave, with corners at each 1 / distance."""
    order = np.argsort(distance)
    order = order[(distance[order] > 0) & np.isfinite(distance[order])]
    if not len(order):
        return 0.0, 0.0
    distance, demand = distance[order], demand[order]
    shortfall = (np.cumsum(demand * distance) - refund) / distance + demand.sum() - np.cumsum(demand)
    return float(shortfall.max()), float(1 / distance[shortfall.argmax()])
