"""What a page needs to show one plan after another."""

from typing import Any

from netwright.report.answer import plan_answer
from netwright.report.templating import shared_templates
from netwright.results.design import Result

# So that a report stays small enough to send. It has every period of one case, however many.
MOST_PLANS = 60
_MOST_ROUTES = 60_000


def pages(result: Result, case: str | None = None) -> list[dict[str, Any]]:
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
            "html": template.render(answer=plan_answer(result, plan)),
        }
        for plan in result.plans
        if plan.view.case in cases
    ]
