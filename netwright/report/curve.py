"""A sweep's cost at each point, stacked by kind, laid out for a chart."""

import math
from dataclasses import dataclass

from netwright.model.sweep import SweepItem, SweepTable
from netwright.report import terms
from netwright.report.figures import amount, brief, round_step
from netwright.report.stacks import Stack, stacked
from netwright.results.sweep import leading, ranked

_COUNTS = {"open": "Number open", "max_open": "Most that may be open", "min_open": "Fewest that must be open"}


@dataclass(frozen=True)
class Bar:
    position: int
    item: SweepItem
    label: str
    parts: Stack


@dataclass(frozen=True)
class Curve:
    """`axis` names the one number that the points lie along. Without one, the chart is a list of bars."""

    axis: str
    bars: list[Bar]
    scale: float
    ticks: dict[str, float]
    kinds: dict[str, str]
    lead: int | None


def curve_of(table: SweepTable) -> Curve:
    highest = max((item.objective or 0 for item in table.items), default=0) or 1
    step = round_step(highest / 5)
    steps = math.ceil(highest / step)
    scale = steps * step
    axis, labels = _labels(table)
    items = table.items
    bars = [Bar(at, items[at], labels[at], stacked(items[at].cost_detail, scale)) for at in ranked(table)]
    ticks = {brief(count * step, digits=6): count / steps for count in range(steps + 1)}
    kinds = terms.cost_labels({kind for bar in bars for kind in bar.parts})
    return Curve(axis, bars, scale, ticks, kinds, leading(table))


def _labels(table: SweepTable) -> tuple[str, list[str]]:
    values = [value for item in table.items for value in item.values.values()]
    if len(table.varied) != 1 or len(set(values)) < len(table.items):
        return "", [item.name for item in table.items]
    owner, _, field = table.varied[0].rpartition(".")
    words = field.removesuffix("_factor").replace("_", " ")
    if owner.startswith("measures."):
        return f"{owner.partition('.')[2]}: {terms.BOUNDS.get(field, words)}", [amount(value) for value in values]
    if not owner:
        return f"Change in {words}", [f"{100 * (value - 1):+.6g}%" if value != 1 else "Today" for value in values]
    axis = f"{_COUNTS.get(field, words.capitalize())}: {owner.partition('.')[2]}"
    return axis, [f"{value:,.12g}" for value in values]
