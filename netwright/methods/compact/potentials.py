"""Node potentials, which certify that a path is a shortest one.

π[k, i] stands for the distance from node i to k's destination over the open arcs, capped at k's length limit U.
It is at least the distance with every arc open, π⁰[k, i]. So along a step s from i to j, π[k, i] − π[k, j] exceeds
the step's length by at most M[k, s] = U − π⁰[k, j] − l_s: each row's own big-M.
"""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design
from netwright.methods.compact.carrier_flows import LIMIT, MARGIN, CarrierFlows, distances
from netwright.methods.compact.formulation import require_room


class Potentials:
    """Adds the columns. Entry `e` of `commodity` and `step` is a pair whose big-M is above 0."""

    def __init__(self, model: CarrierFlows) -> None:
        problem = model.problem
        self._model = model
        graph = problem.graph
        require_room(3 * model.length.size)
        self.least = np.minimum(model.to_go, LIMIT)
        most = np.where(np.arange(problem.node_count) == problem.commodities.destination[:, None], 0.0, LIMIT)
        self.column = model.builder.add_columns(most.size, 0.0, self.least.ravel(), most.ravel()).reshape(most.shape)
        excess = most[:, graph.tail] - self.least[:, graph.head] - model.length
        self.big = np.where(problem.usable[graph.arc] & (excess > MARGIN), excess, 0.0)
        self.commodity, self.step = np.nonzero(self.big)

    def add_drop(self, rows: Ints, commodity: Ints, step: Ints) -> None:
        """Put π[k, tail] − π[k, head] into each row."""
        builder = self._model.builder
        graph = self._model.problem.graph
        builder.add_entries(rows, self.column[commodity, graph.tail[step]], 1.0)
        builder.add_entries(rows, self.column[commodity, graph.head[step]], -1.0)

    def encode(self, design: Design, values: Floats) -> None:
        problem = self._model.problem
        values[self.column] = np.minimum(self._model.scale * distances(problem, design.open_arcs(problem)), LIMIT)
