"""What spans a solution's plans, laid out for charts: the timeline, each period's figures, and each case's cost."""

from dataclasses import dataclass
from typing import NamedTuple

from netwright.report.stacks import Stack, stacked
from netwright.results.design import Result
from netwright.results.horizon import detail_of
from netwright.results.rows import Outlay
from netwright.results.timeline import Track

_AMOUNTS = {"served": "Demand served", "turned_away": "Turned away", "stock": "Stock at its end"}
_MOST_MEASURES = 4


class Series(NamedTuple):
    """A figure in each period, with the bounds that it has there."""

    name: str
    kind: str
    values: list[float]
    bounds: list[list[float]]

    @property
    def scale(self) -> float:
        return max(*self.values, *(bound for bounds in self.bounds for bound in bounds), 0) or 1


@dataclass(frozen=True)
class Overview:
    """`cases` come dearest first. Without periods, a timeline has one step: from today to the design."""

    tracks: list[Track]
    periods: list[tuple[Outlay, Stack]]
    series: list[Series]
    cases: list[tuple[Outlay, Stack]]
    worst_served: Outlay | None


def overview_of(result: Result) -> Overview:
    instance = result.instance
    periods = result.period_costs if instance.periods else []
    series = []
    for field, name in _AMOUNTS.items():
        values = [getattr(period, field) for period in periods]
        if any(values):
            series.append(Series(name, field, values, [[] for _ in values]))
    if periods:
        series += [_measure(result, position) for position in range(len(instance.measures))[:_MOST_MEASURES]]
    short = [plan for plan in result.plan_costs if plan.turned_away]
    return Overview(
        tracks=result.history.tracks if result.present(["timeline"]) else [],
        periods=_with_stacks(periods),
        series=series,
        cases=_with_stacks(result.case_costs if instance.cases else []),
        worst_served=min(short, key=lambda plan: plan.served / (plan.served + plan.turned_away), default=None),
    )


def _measure(result: Result, position: int) -> Series:
    """In each period, in the case that presses it hardest."""
    count = len(result.instance.periods)
    readings = [plan.measure_values[position] for plan in result.plans]
    worst = [min(readings[period::count], key=lambda reading: reading.ease) for period in range(count)]
    bounds = [[bound for bound in (each.min, each.max) if bound is not None] for each in worst]
    return Series(worst[0].id, "measures", [each.value for each in worst], bounds)


def _with_stacks(rows: list[Outlay]) -> list[tuple[Outlay, Stack]]:
    scale = max((row.total_cost for row in rows), default=0) or 1
    return [(row, stacked(detail_of(row), scale)) for row in rows]
