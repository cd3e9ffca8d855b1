"""The knapsack relaxation of a problem, as its kernels read it."""

import numpy as np

from netwright.core.arrays import FREE, Floats, Singles
from netwright.core.problem import Problem
from netwright.methods.lagrangian.oracle import Accuracy, NodeArcs, Trial
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks, Scratch, certify, demand_terms, sweep
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.jit.simd import padded
from netwright.numerics.lp.interface import Limit
from netwright.search.work import batches

# Certifying takes every arc's best price, open or not, so that each reduced cost is as large as it can be.
_EXACT = Accuracy(tolerance=1e-6, most_skips=-1.0)


def knapsacks_of(problem: Problem, scaling: float, row_for_each_arc: bool = False) -> Knapsacks:
    """Each commodity's conservation rows are in shares of its demand when `scaling` is 1, and in units when 0."""
    arcs = problem.arcs
    commodities = problem.commodities
    count = problem.commodity_count
    width = padded(count)
    lane = np.arange(count)
    scale = np.zeros(width)
    size = np.ones(width)
    scale[:count] = (commodities.demand / commodities.demand.mean()) ** (1 - scaling)
    size[:count] = commodities.demand / scale[:count]
    cost_table = np.zeros((len(arcs.cost_table), width))
    cost_table[:, :count] = arcs.cost_table
    cost_row = arcs.cost_row
    if row_for_each_arc:
        cost_table = cost_table[cost_row]
        cost_row = np.arange(problem.arc_count)
    limit_table = np.tile(scale, len(cost_table))
    return Knapsacks(
        tail=problem.tail * width,
        head=problem.head * width,
        cost_offset=cost_row * width,
        mirror=np.where(arcs.undirected, -1.0, 1.0),
        base_cost=arcs.base_cost,
        capacity=np.minimum(arcs.capacity, problem.total_demand * (1 + 1e-5)),
        mean_demand=float(commodities.demand.mean()),
        origin=commodities.origin * width + lane,
        destination=commodities.destination * width + lane,
        rejection=commodities.rejection_cost * size[:count],
        scale=scale,
        size=size,
        cost_table=cost_table.ravel(),
        limit_table=limit_table,
        size32=size.astype(np.float32),
        per_size32=(1 / size).astype(np.float32),
        cost_table32=cost_table.ravel().astype(np.float32),
        limit_table32=limit_table.astype(np.float32),
    )


def start_potentials(problem: Problem, size: Floats, limit: Limit) -> Singles:
    """Distances with each fixed cost spread over the arc's capacity, measured from both ends and averaged."""
    arcs = problem.arcs
    commodities = problem.commodities
    carried = np.where(problem.usable, problem.finite_capacity, 1.0)
    unit = arcs.base_cost + arcs.cost_table.min(axis=1)[arcs.cost_row]
    cost = np.where(problem.usable, unit + (problem.status == FREE) * arcs.fixed_cost / carried, np.inf)
    potentials = np.zeros((problem.node_count, len(size)), dtype=np.float32)
    for ends, other_ends, sign in (
        (commodities.origin, commodities.destination, 0.5),
        (commodities.destination, commodities.origin, -0.5),
    ):
        nodes, row = np.unique(ends, return_inverse=True)
        parts = [all_distances(problem.graph, cost, batch, sign < 0) for batch in batches(nodes, len(cost), limit)]
        distances = np.concatenate(parts)
        if len(distances) < len(nodes):
            break
        span = np.minimum(distances[row, other_ends], commodities.rejection_cost)
        span[np.isinf(span)] = 0.0
        potentials[:, : len(ends)] += sign * size[: len(ends)] * np.minimum(distances[row].T, span)
    return potentials.ravel()


class KnapsackOracle:
    def __init__(self, problem: Problem, knapsacks: Knapsacks) -> None:
        self.knapsacks = knapsacks
        self.size = self.signed = problem.node_count * len(knapsacks.size)
        self.arc_work = 0.25 * len(knapsacks.size) + 40
        self.problem = problem
        arcs = np.zeros(problem.arc_count)
        lanes = np.zeros(len(knapsacks.size), dtype=np.float32)
        self.scratch = Scratch(arcs, arcs.copy(), arcs.astype(np.int64), lanes, lanes.copy(), lanes[:0])
        self.spare_slope = np.zeros(self.size, dtype=np.float32)
        self._spare_design = arcs.copy()

    def prepare(self, accuracy: Accuracy) -> None:
        self.accuracy = accuracy
        self.scratch.skips[:] = 0

    def fork(self) -> "KnapsackOracle":
        return KnapsackOracle(self.problem, self.knapsacks)

    def start(self, limit: Limit) -> Singles:
        return start_potentials(self.problem, self.knapsacks.size, limit)

    def evaluate(self, node: NodeArcs, trial: Trial) -> float:
        return sweep(self.knapsacks, self.scratch, node, trial, self.accuracy) + demand_terms(self.knapsacks, trial)

    def certify(self, node: NodeArcs, point: Singles, reduced_cost: Floats) -> float:
        trial = Trial(point, self.spare_slope, self._spare_design)
        return _certify(self.knapsacks, self.scratch, node, trial, _EXACT, reduced_cost)


@bare_kernel
def _certify(
    knapsacks: Knapsacks, scratch: Scratch, node: NodeArcs, trial: Trial, accuracy: Accuracy, reduced_cost: Floats
) -> float:
    """One kernel, since a thread may have to wait for the GIL after each."""
    sweep(knapsacks, scratch, node, trial, accuracy)
    return certify(knapsacks, scratch.price, node, trial.point, reduced_cost) + demand_terms(knapsacks, trial)
