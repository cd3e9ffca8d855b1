"""Each commodity's, or each sink's, share of a design's cost."""

import numpy as np

from netwright.core.design import Design, path_ends, path_unit_costs, sourcing_costs, visits
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.model.instance import Instance
from netwright.model.solution import CostDetail, CostToServe
from netwright.presolve.from_core import charges


def cost_to_serve(instance: Instance, problem: Problem, design: Design) -> list[CostToServe]:
    """Fixed costs are shared by flow. Nobody is charged for what is open but idle, or for a circle of flow."""
    paths, count, sites = design.paths, len(design.amount), problem.sites
    if problem.has_supplies:
        first, payer = path_ends(problem, paths)
        amount, rejection = design.amount * (first != payer), np.zeros(problem.node_count)
        nodes = instance.columns("nodes")
        payers = np.flatnonzero(nodes["supply"] < 0)
        names = {"node": nodes["id"][payers]}
    else:
        payer, amount = paths.commodity, design.amount
        rejection = design.rejected * np.where(design.rejected > 0, problem.commodities.rejection_cost, 0.0)
        payers = np.arange(problem.commodity_count)
        names = {"commodity": instance.columns("commodities")["id"]}
    arcs, (path, node) = problem.graph.arc[paths.steps], visits(problem, paths)
    load, modules = design.load(problem)[arcs], problem.modules
    per_unit = (  # in the order of `CostDetail`
        paths.total(problem.arcs.fixed_cost[arcs] / load),
        sum_by(path, sites.fixed_cost[node] / design.throughput(problem)[node], count),
        paths.total(
            sum_by(modules.arc, modules.cost * design.openings(problem).modules, problem.arc_count)[arcs] / load
        ),
        path_unit_costs(problem, paths),
        sum_by(path, sites.unit_cost[node], count),
        sourcing_costs(problem, paths) if problem.has_sources else 0.0,
    )
    served = sum_by(payer, amount, len(rejection))[payers]
    parts = [*(sum_by(payer, amount * each, len(rejection))[payers] for each in per_unit), rejection[payers]]
    costs = dict(zip(CostDetail.model_fields, parts, strict=False))
    return charges(names, served, costs, in_detail=problem.has_sites or problem.has_sources or len(modules.cost) > 0)
