"""A solution as its map takes it: one plan's flows, and the values that the network has in that plan."""

from typing import Any

import numpy as np

from netwright.model.plans import CLOSING
from netwright.model.solution import Solution, routes_in
from netwright.results.design import Result
from netwright.results.names import plan_name
from netwright.results.plan import PlanResult


def mapped(result: Result, case: str | None = None, period: str | None = None) -> Solution | dict[str, Any]:
    """For static/js/network.js. Costs come from the tables."""
    plan = result.plan(case, period)
    solution = plan.solution.model_copy(update={"cost_to_serve": []})
    if plan is result:
        return solution
    view = plan.view
    about = {
        "name": plan_name(view),
        "moves": plan.traffic.moves.dump() if result.present(["stock"]) else None,
        "out_of_service": {table: plan.columns(table).values("id", view.out_of_service(table)) for table in CLOSING},
        "price_factor": view.unit_cost_factor,
        "values": {table: _changed(result, plan, table) for table in (*CLOSING, "commodities", "sources")},
    }
    return dict(solution) | {"routes": routes_in(solution).dump(), "plan": about}


def _changed(result: Result, plan: PlanResult, table: str) -> dict[str, dict[Any, float | None]]:
    """By field and then by id, the values that are not the instance's own. Sources go by position."""
    own, changed = result.columns(table), plan.columns(table)
    names = np.arange(own.count) if table == "sources" else own["id"]
    found = {}
    for field, array in changed.arrays.items():
        if array is not own.arrays.get(field):
            differs = ~np.isclose(array, own[field], rtol=0, atol=0, equal_nan=True)
            found[field] = dict(zip(names[differs].tolist(), changed.values(field, differs), strict=True))
    return found
