"""What the models whose columns are paths, or moves along them, have in common. Every commodity has an origin."""

import numpy as np

from netwright.core.arrays import Floats, Ints, taken_from
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.routing import design_of_shares, in_time
from netwright.methods.compact.design_model import DesignModel, Use


class Shares:
    """Adds a row for each commodity, on which its served and rejected shares add up to 1."""

    def __init__(self, problem: Problem) -> None:
        assert not problem.has_sources
        commodities = problem.commodities
        self._problem = problem
        self.model = DesignModel(problem)
        self.rows = self.model.add_rows(problem.commodity_count, 1.0, 1.0)
        optional = self._optional = np.flatnonzero(np.isfinite(commodities.rejection_cost))
        self._rejected = self.model.add_shares(commodities.demand[optional], commodities.rejection_cost[optional])
        self.model.add_entries(self.rows[optional], self._rejected, 1.0)

    def step_costs(self, commodity: Ints, step: Ints) -> Floats:
        """What a unit pays for a step: on the arc, at the node that it enters, and at its origin if it leaves that."""
        problem = self._problem
        graph = self._problem.graph
        handling = self._problem.sites.unit_cost
        at_origin = handling[graph.tail[step]] * (graph.tail[step] == problem.commodities.origin[commodity])
        return problem.unit_cost(graph.arc[step], commodity) + handling[graph.head[step]] + at_origin

    def link(self, commodity: Ints, step: Ints, column: Ints, strong: bool) -> None:
        """Each `column` carries its `commodity` over its `step`."""
        problem = self._problem
        tail = self._problem.graph.tail[step]
        steps = Use(step, commodity, column, problem.commodities.demand[commodity])
        setting_out = taken_from(steps._replace(place=tail), tail == problem.commodities.origin[commodity])
        self.model.carry(steps, setting_out, problem.products.of_commodity, strong)

    def design(self, values: Floats, paths: Paths, share: Floats) -> Design | None:
        """Flow that trickles over a closed arc or a slow path is dropped, and the other paths make up for it."""
        problem = self._problem
        unserved = np.zeros(self._problem.commodity_count)
        unserved[self._optional] = values[self._rejected]
        sound = paths.within(problem.graph, self.model.passable(values)[0]) & in_time(problem, paths)
        return self.model.stated(values, design_of_shares(problem, paths, share * sound, unserved))
