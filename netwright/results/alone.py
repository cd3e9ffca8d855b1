"""The result of a solution whose instance is not at hand."""

from typing import Any

from netwright.model.instance import ALL_TABLES, Instance
from netwright.model.solution import Infeasibility, Solution, plans_of, routes_in
from netwright.model.table import validated
from netwright.results.design import Result
from netwright.results.plan import NO_DEMAND, Demands


def alone(solution: Solution) -> Result:
    """Beside as much of an instance as the solution tells. Modules then go by their place in an arc's list."""
    arcs = []
    for arc in solution.open_arcs:
        modules = [{"id": f"size no. {n}", "capacity": 1, "cost": 0} for n, _ in enumerate(arc.modules or (), 1)]
        arcs.append({"id": arc.id, "from": arc.tail, "to": arc.head, "modules": modules})
    sites = [site.id for site in solution.open_sites]
    nodes = dict.fromkeys([*sites, *(end for arc in solution.open_arcs for end in (arc.tail, arc.head))])
    plans = solution.plans
    tables: dict[str, list[Any]] = {
        "nodes": [{"id": node} for node in nodes],
        "arcs": arcs,
        # So that the sites count as decisions.
        "limits": [{"nodes": sites}],
        "measures": [{"id": measure.id, "terms": []} for measure in solution.measures],
        "cases": [{"id": case, "probability": 0} for case in dict.fromkeys(plan.case for plan in plans) if case],
        "periods": [{"id": period} for period in dict.fromkeys(plan.period for plan in plans) if period],
    }
    demands: Demands = {}
    for plan in plans_of(solution):
        demands = {each.commodity: NO_DEMAND for each in plan.rejected} | demands
        for commodity, product, stops in routes_in(plan).rows("commodity", "product", "nodes"):
            demands[commodity] = stops[-1], product, None if product else stops[0]
    if why := solution.infeasibility:
        solution = solution.model_copy(update={"infeasibility": Infeasibility(message=why.message)})
    parts: Any = {name: validated(ALL_TABLES[name], rows) for name, rows in tables.items()}
    return Result(Instance.model_construct(**parts), solution, demands)
