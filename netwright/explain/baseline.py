"""Today's network beside a design that was found."""

import math
from collections import defaultdict

from netwright.model.instance import Instance
from netwright.model.solution import Baseline, Plan, Solution, routes_in
from netwright.results.comparison import cost_change


def baseline_of(instance: Instance, today: Solution, found: Solution) -> Baseline:
    """`today` is the instance's solution under `design="existing"`."""
    paid = (instance.metadata or {}).get("actual_cost")
    why = today.infeasibility and today.infeasibility.message.removeprefix("The given design does not work. ")
    baseline = Baseline(
        status=today.status,
        objective=today.objective,
        gap=today.gap,
        cost_detail=today.cost_detail,
        infeasibility=why.replace("with this design", "with today's network") if why else None,
        actual_cost=paid if isinstance(paid, int | float) and type(paid) is not bool and math.isfinite(paid) else None,
    )
    if found.objective is None:
        return baseline
    for table, kind in (("nodes", "sites"), ("arcs", "arcs")):
        parts = instance.columns(table)
        is_decision = instance.decision_mask(table)
        is_there = parts["existing"] | (parts["status"] == "open")
        ever, at_end = (
            parts.among(part.id for part in getattr(each, f"open_{kind}")) for each in (found, _last(found))
        )
        setattr(baseline, f"{kind}_opened", parts.values("id", is_decision & ever & ~is_there))
        # A lane that costs nothing to keep is not closed: its customer moves.
        can_close = is_decision | (instance.site_mask() if table == "nodes" else False)
        setattr(baseline, f"{kind}_closed", parts.values("id", can_close & parts["existing"] & ~at_end))
    if today.objective is not None:
        baseline.saving = today.objective - found.objective
        baseline.saving_detail = cost_change(found.cost_detail, today.cost_detail)
        before, after = _suppliers(_last(today)), _suppliers(_last(found))
        baseline.moved = [customer for customer in before | after if before[customer] != after[customer]]
    return baseline


def _last(solution: Solution) -> Plan | Solution:
    """The last period of the first case."""
    return next((plan for plan in solution.plans[::-1] if plan.case == solution.plans[0].case), solution)


def _suppliers(plan: Plan | Solution) -> dict[str, set[str]]:
    """By customer, the places from which its goods reach it."""
    suppliers = defaultdict(set)
    for commodity, product, nodes in routes_in(plan).rows("commodity", "product", "nodes"):
        if commodity or not product:
            suppliers[nodes[-1]].update(nodes[-2:-1])
    return suppliers
