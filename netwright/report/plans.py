"""What a page needs to show one plan after another."""

from typing import Any

import numpy as np

from netwright.model.plans import CLOSING
from netwright.model.solution import Solution
from netwright.report.answer import plan_answer
from netwright.report.network import Network
from netwright.report.templating import shared_templates
from netwright.results.design import Result
from netwright.results.names import plan_name
from netwright.results.plan import PlanResult

# So that a report stays small enough to send. It has every period of one case, however many.
MOST_PLANS = 60
_MOST_ROUTES = 60_000


def mapped(result: Result, case: str | None = None, period: str | None = None) -> Solution | dict[str, Any]:
    """What a map needs of one plan, as static/js/network.js takes it. Costs come from the tables."""
    plan = result.plan(case, period)
    solution = plan.solution.model_copy(update={"cost_to_serve": []})
    if plan is result:
        return solution
    view = plan.view
    about = {
        "name": plan_name(view),
        "moves": plan.traffic.moves if result.present(["stock"]) else None,
        "out_of_service": {table: plan.columns(table).values("id", view.out_of_service(table)) for table in CLOSING},
        "price_factor": view.unit_cost_factor,
        "values": {table: _changed(result, plan, table) for table in (*CLOSING, "commodities", "sources")},
    }
    return dict(solution) | {"plan": about}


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


def pages(network: Network, result: Result, case: str | None = None) -> list[dict[str, Any]]:
    """Every period of this case, or of the likeliest, and of as many others as there is room for, the dearest first."""
    plans = result.solution.plans
    if not plans:
        return []
    room = min(MOST_PLANS, _MOST_ROUTES * len(plans) // (1 + sum(len(plan.routes) for plan in plans)))
    cases = list(dict.fromkeys([result.plan(case).view.case, *(row.case for row in result.case_costs)]))
    cases = cases[: max(1, room * len(cases) // len(plans))]
    template = shared_templates().get_template("shared/plan.html")
    return [
        {
            "case": plan.view.case,
            "period": plan.view.period,
            "html": template.render(answer=plan_answer(network, result, plan)),
            "solution": mapped(result, plan.view.case, plan.view.period),
        }
        for plan in result.plans
        if plan.view.case in cases
    ]
