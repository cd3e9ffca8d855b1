"""The marginal values that matter most, in a planner's words."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from netwright.model.margins import Margin, Margins
from netwright.results.design import Result
from netwright.results.names import plan_name

_MOST = 8
_KINDS = {"site": "Site", "arc": "Arc", "storage": "Store", "source": "Source", "measure": "Bound", "demand": ""}


class Line(NamedTuple):
    name: str
    about: str
    amount: float
    value: float | None


@dataclass(frozen=True)
class LeadingMargins:
    """The most valuable limits, and the dearest demands, of `count` in all."""

    limits: list[Line]
    demands: list[Line]
    count: int
    note: str | None


def leading_margins(result: Result, margins: Margins) -> LeadingMargins:
    limits = [item for item in margins.items if item.kind != "demand" and item.value]
    # A case that does not count has no price.
    demands = [item for item in margins.items if item.kind == "demand" and item.weight]
    demands.sort(key=lambda item: -math.inf if item.value is None else -item.value)
    return LeadingMargins(_lines(result, limits), _lines(result, demands), len(margins.items), margins.note)


def _lines(result: Result, items: list[Margin]) -> list[Line]:
    """Each in the plan where it leads, or one customer's plans would fill the list."""
    lines: dict[tuple[str, str], Line] = {}
    for item in items:
        line = _line(result, item)
        lines.setdefault((item.kind, line.name), line)
        if len(lines) == _MOST:
            break
    return list(lines.values())


def _line(result: Result, item: Margin) -> Line:
    if item.kind == "demand":
        name = result.demand_name(item.id) if item.id in result.demands else item.id
    else:
        name = result.arc_name(item.id) if item.kind == "arc" else item.id
        name += f" ({item.product})" * bool(item.product)
    return Line(name, " · ".join(filter(None, (_KINDS[item.kind], plan_name(item)))), item.amount, item.value)
