"""Costs by plan, by period and by case."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from netwright.model.solution import CostDetail
from netwright.results.plan import PlanResult
from netwright.results.rows import Outlay

# Paid as a period begins, whatever its weight.
_ONE_OFF = ("opening_cost", "closing_cost")
_SUMMED = Outlay._fields[Outlay._fields.index("served") :]


def outlay(plan: PlanResult) -> Outlay:
    view = plan.view
    detail = plan.solution.cost_detail or CostDetail()
    costs = dict(detail).values()
    one_off = detail.opening + detail.closing
    counted = view.probability * (view.weight * (sum(costs) - one_off) + one_off)
    amounts = plan.served, plan.turned_away, sum(plan.traffic.stock.values())
    return Outlay._make((view.case, view.period, view.probability, view.weight, sum(costs), counted, *amounts, *costs))


def detail_of(row: Outlay) -> CostDetail:
    kinds = CostDetail.model_fields
    return CostDetail(**dict(zip(kinds, row[-len(kinds) :], strict=True)))


def by_period(plans: Sequence[Outlay]) -> list[Outlay]:
    """The mean over the cases."""
    return _merged(plans, "period", lambda plan, _: plan.probability, case=None, probability=1)


def by_case(plans: Sequence[Outlay]) -> list[Outlay]:
    """What the whole horizon costs if the case comes, weighted as the objective is. The dearest comes first."""
    cases = _merged(plans, "case", lambda plan, field: 1 if field in _ONE_OFF else plan.weight, period=None, weight=1)
    return sorted(cases, key=lambda case: -case.total_cost)


def _merged(
    plans: Sequence[Outlay], key: str, factor: Callable[[Outlay, str], float], **blank: float | None
) -> list[Outlay]:
    groups = defaultdict(list)
    for plan in plans:
        groups[getattr(plan, key)].append(plan)
    found = []
    for group in groups.values():
        sums = {field: sum(getattr(plan, field) * factor(plan, field) for plan in group) for field in _SUMMED}
        sums["total_cost"] = sum(cost for field, cost in sums.items() if field.endswith("_cost"))
        sums["counted_cost"] = sum(plan.counted_cost for plan in group)
        found.append(group[0]._replace(**sums, **blank))  # type: ignore[arg-type]
    return found
