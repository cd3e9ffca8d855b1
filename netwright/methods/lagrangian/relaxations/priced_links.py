"""The shortest-path and total relaxations. Their bound equals the knapsack one, but they reach it far more slowly."""

import numpy as np

from netwright.core.arrays import FREE, Floats, Singles
from netwright.core.problem import Problem
from netwright.methods.lagrangian.oracle import Accuracy, NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsacks import start_potentials
from netwright.methods.lagrangian.relaxations.priced_link_sweeps import (
    Network,
    choose_design,
    route_by_signs,
    route_on_shortest_paths,
)
from netwright.numerics.graph.dijkstra import new_labels
from netwright.numerics.jit.simd import padded
from netwright.numerics.lp.interface import Limit

# Both have a multiplier for every arc and commodity, and the dual keeps five copies of them.
_MOST_MULTIPLIERS = 20_000_000


class PricedLinksOracle:
    def __init__(self, problem: Problem, total: bool) -> None:
        self._problem = problem
        self._total = total
        self.signed = problem.node_count * padded(problem.commodity_count) if total else 0
        self.size = self.signed + padded(problem.arc_count * (problem.commodity_count + 1))
        if self.size > _MOST_MULTIPLIERS:
            raise MemoryError(f"this relaxation would have {self.size} multipliers")
        self.arc_work = 8.0 * problem.commodity_count
        capacity = problem.finite_capacity
        cost = np.empty(problem.arc_count)
        self._network = Network(problem.graph, problem.arcs, problem.commodities, capacity, self.signed, cost)
        self.spare_slope = np.zeros(self.size, dtype=np.float32)
        self._spare = cost.copy()
        self._labels = new_labels(problem.graph)

    def prepare(self, accuracy: Accuracy) -> None:
        """These are always solved exactly."""

    def fork(self) -> "PricedLinksOracle":
        return PricedLinksOracle(self._problem, self._total)

    def start(self, limit: Limit) -> Singles:
        """The weak LP's prices: each fixed cost on its capacity row."""
        problem = self._problem
        point = np.zeros(self.size, dtype=np.float32)
        point[self.signed :][: problem.arc_count] = problem.arcs.fixed_cost * (problem.status == FREE)
        if self._total:
            demand = np.ones(padded(problem.commodity_count))
            demand[: problem.commodity_count] = problem.commodities.demand
            point[: self.signed] = start_potentials(problem, demand, limit)
        return point

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        return self._solve(node, trial, self._spare)

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        return self._solve(node, Trial(point, self.spare_slope, self._spare), reduced_cost)

    def _solve(self, node: NodeArcs, trial: Trial, reduced_cost: Floats) -> float:
        value = choose_design(self._network, node, trial, reduced_cost)
        if self._total:
            return value + route_by_signs(self._network, node.unclosed, trial)
        return value + route_on_shortest_paths(self._network, node.unclosed, trial, self._labels)
