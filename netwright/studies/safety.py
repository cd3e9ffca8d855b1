"""The price of safety: a design for all the cases, beside the one that plans for their mean alone."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from netwright.model.fields import LARGEST
from netwright.model.instance import Instance
from netwright.model.names import source_name
from netwright.model.options import Options, Questions
from netwright.model.plans import CHANGING, Period, Plans, PlanView
from netwright.model.solution import CaseCosts, Safety, Solution
from netwright.solver import solve
from netwright.studies.alternatives import Choices
from netwright.studies.checking import check_questions, check_solution
from netwright.studies.scenarios import Scenario

# Demand that must be served is given up at this many times the dearest cost to serve, and so only where it must be.
_PENALTY = 1e3
_NOWHERE = "\N{EMPTY SET} unserved"


def price_of_safety(instance: Instance, solution: Solution, **options: Any) -> Safety:
    """What the solution costs in each case; and what the design for the mean case costs there, and leaves unserved.

    `options` are those of `solve`. The time limit is for finding that design and pricing it, together.
    """
    instance = instance.checked()
    check_questions(instance, Questions(safety=True))
    check_solution(instance, solution)
    limit = options.pop("time_limit", Options().time_limit)
    options.update(baseline=False, design=None, time_limit=limit / 2, warm_start=solution)
    mean = solve(mean_instance(instance), **options)
    cases = [
        CaseCosts(case=case.id, probability=case.probability, cost=cost, unserved=unserved)
        for case, (cost, unserved, _) in zip(instance.cases, _by_case(instance, solution), strict=True)
    ]
    safety = Safety(cases=cases, mean_status=mean.status, mean_open=Choices(instance).of(mean))
    if not mean.has_design:
        return safety
    dearest = max((each.total / each.served for each in solution.cost_to_serve if each.served), default=0.0)
    penalty = _PENALTY * max(dearest, 1.0)
    # The penalty dwarfs the costs, so the usual gap would blur them.
    options.update(design=mean, time_limit=max(limit - mean.seconds, limit / 2), gap=1e-4 / _PENALTY, warm_start=None)
    priced = solve(_lenient(instance, penalty), **options)
    if not priced.has_design:
        return safety
    safety.mean_expected_cost = 0.0
    safety.mean_expected_missed = 0.0
    for case, (cost, unserved, missed) in zip(cases, _by_case(instance, priced, penalty), strict=True):
        case.mean_cost = cost
        case.mean_unserved = unserved
        safety.mean_expected_cost += case.probability * cost
        safety.mean_expected_missed += case.probability * missed
    safety.price = (solution.objective or 0.0) - safety.mean_expected_cost
    if safety.mean_expected_missed:
        safety.break_even = max(safety.price, 0.0) / safety.mean_expected_missed
    return safety


def mean_instance(instance: Instance) -> Instance:
    """With no cases, and in each period the mean of their figures. Nothing fails in it."""
    plans = Plans(instance)
    factor = sum(case.probability * case.unit_cost_factor for case in plans.cases)
    changes: dict[str, Any] = defaultdict(lambda: defaultdict(dict))
    for period in plans.periods:
        for table, name, field, mean in _means(plans, period):
            if period:
                changes["periods"][period.id][f"{table}.{name}.{field}"] = mean
            else:
                changes[table][name][field] = mean
    # The factor is for the prices that no case can set one by one.
    return Scenario(drop=["cases"], unit_cost_factor=factor, **changes).apply(instance)


def _means(plans: Plans, period: Period | None) -> Iterator[tuple[str, str, str, float | None]]:
    """The table, the name, the field and the mean of each figure that some case changes."""
    views = [PlanView(plans, case, period) for case in plans.cases if case.probability]
    for table, fields in CHANGING.items():
        own = PlanView(plans, None, period).columns(table)
        names = list(map(source_name, own.parts())) if table == "sources" else own["id"]
        shifts = np.zeros((len(fields), own.count))
        totals = np.zeros((len(fields), own.count))
        for view in views:
            columns = view.columns(table)
            totals += [view.probability * columns[field] for field in fields]
            shifts += [~np.isclose(columns[field], own[field], 0, 0, equal_nan=True) for field in fields]
        for field, at in np.argwhere(shifts):
            yield table, names[at], fields[field], None if np.isnan(totals[field, at]) else float(totals[field, at])


def _lenient(instance: Instance, penalty: float) -> Instance:
    """Any demand may go unserved, and every case counts alike, so that each is served as well as it can be."""
    changes: dict[str, Any] = {"cases": {case.id: {"probability": 1 / len(instance.cases)} for case in instance.cases}}
    if instance.has_supplies:
        supplies = [view.columns("nodes")["supply"] for view in Plans(instance).views()]
        sinks = instance.columns("nodes").values("id", np.min(supplies, axis=0) < 0)
        changes["add_nodes"] = [{"id": _NOWHERE, "supply": LARGEST**0.5}]
        changes["add_arcs"] = [{"from": _NOWHERE, "to": sink, "unit_cost": penalty} for sink in sinks]
    commodities = instance.columns("commodities")
    must = commodities.values("id", ~commodities.given("rejection_cost"))
    return Scenario(**changes, commodities={name: {"rejection_cost": penalty} for name in must}).apply(instance)


def _by_case(instance: Instance, solution: Solution, penalty: float = 0.0) -> Iterator[list[float]]:
    """Of each case: its cost less the penalties, what it leaves unserved, and weighted, what of that is required."""
    commodities = instance.columns("commodities")
    must = set(commodities.values("id", ~commodities.given("rejection_cost")))
    plans = Plans(instance)
    by_case: dict[Any, Any] = defaultdict(lambda: np.zeros(3))
    for plan in solution.plans:
        view, detail = plans.view(plan.case, plan.period), plan.cost_detail
        unsupplied = sum(arc.flow for arc in plan.open_arcs if arc.tail == _NOWHERE)
        refused = sum(each.amount for each in plan.rejected if each.commodity in must)
        paid = penalty * (unsupplied * view.unit_cost_factor + refused)
        once = detail.opening + detail.closing
        cost = view.weight * (sum(cost for _, cost in detail) - once - paid) + once
        unserved = unsupplied + sum(each.amount for each in plan.rejected)
        by_case[plan.case] += cost, unserved, view.weight * (unsupplied + refused)
    return (by_case[case.id].tolist() for case in plans.cases)
