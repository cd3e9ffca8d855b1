"""What a design costs if carriers break ties between shortest paths against the designer."""

import numpy as np

from netwright.core.design import Design, path_unit_costs
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.heuristics.carriers.designs import chosen_paths
from netwright.model.instance import Instance
from netwright.model.solution import Ties

_ROUNDING = 1e-9


def ties_that_matter(instance: Instance, problem: Problem, design: Design) -> Ties | None:
    if problem.routing != "shortest_path" or not problem.commodity_count:
        return None
    dearest = path_unit_costs(problem, chosen_paths(problem, design.open_arcs(problem), dearest=True))
    planned = sum_by(design.paths.commodity, path_unit_costs(problem, design.paths), problem.commodity_count)
    tied = np.flatnonzero(dearest > planned * (1 + _ROUNDING))
    if not len(tied):
        return None
    return Ties(
        commodities=instance.columns("commodities").values("id", tied),
        worst_case_objective=design.cost(problem) + float(problem.commodities.demand[tied] @ (dearest - planned)[tied]),
    )
