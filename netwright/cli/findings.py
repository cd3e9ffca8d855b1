"""The baseline, the alternatives, the price of safety and the margins, as lines for a terminal."""

import textwrap
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from netwright.cli.console import figure, listed, table
from netwright.model.solution import Baseline, Safety
from netwright.report.terms import shortage
from netwright.results.design import Result

if TYPE_CHECKING:
    from netwright.report.margins import LeadingMargins

# Lists sites and arcs as a planner knows them.
Namer = Callable[[list[str]], str]


def findings(result: Result) -> Iterator[str]:
    solution = result.solution

    def named(choices: list[str], most: int = 8) -> str:
        return listed(list(map(result.choice_name, choices)), most)

    if solution.baseline:
        yield from ("", *(f"{title:<13}{text}" for title, text in _today(solution.baseline, named).items() if text))
    if solution.alternatives:
        header = "Design", "Opens", "Closes", "Cost", "Dearer by", "Lower bound"
        rows = []
        for rank, each in enumerate(solution.alternatives, 1):
            costs = map(figure, (each.objective, each.difference, each.lower_bound))
            rows.append([str(rank), named(each.opened, 3), named(each.closed, 3), *costs])
        yield from ("", *table(header, rows, 3, most=100))
    if solution.safety:
        yield from _safety(solution.safety, named)


def _today(today: Baseline, named: Namer) -> dict[str, str | None]:
    unknown = "could not be priced in its share of the time"
    if today.infeasibility:
        unknown = f"cannot serve the demand. {today.infeasibility}"
    saved = ", ".join(f"{kind} {figure(cost)}" for kind, cost in today.saving_detail or () if round(cost, 2))
    return {
        "Today": unknown if today.objective is None else figure(today.objective),
        "Really paid": None if today.actual_cost is None else figure(today.actual_cost),
        "Saving": None if today.saving is None else figure(today.saving) + (saved and f" ({saved})"),
        "Opens": named(today.sites_opened + today.arcs_opened),
        "Closes": named(today.sites_closed + today.arcs_closed),
        "Moves": listed(today.moved),
    }


def _safety(safety: Safety, named: Namer) -> Iterator[str]:
    yield ""
    if safety.price is None:
        yield "No design for the mean case was found that keeps the rules of every case."
    else:
        yield f"The design for the mean case opens {named(safety.mean_open) or 'nothing'}."
        more = f"{figure(abs(safety.price))} {'more' if safety.price >= 0 else 'less'}"
        yield f"It is expected to cost {figure(safety.mean_expected_cost)}, and this design {more}."
        yield from textwrap.wrap(shortage(safety), 100)
    rows = [
        [case.case, *map(figure, (case.probability, case.cost, case.unserved, case.mean_cost, case.mean_unserved))]
        for case in sorted(safety.cases, key=lambda case: (-(case.mean_unserved or 0), -case.cost))
    ]
    yield from table(("Case", "Probability", "Cost", "Unserved", "For the mean", "Unserved"), rows, 1)
    if any(case.mean_unserved for case in safety.cases):
        yield "Demand that must be served, and is not, has no price in these costs."


def margin_lines(margins: "LeadingMargins") -> Iterator[str]:
    if margins.note:
        yield from (margins.note, "")
    if not margins.limits:
        yield from ("More capacity would save nothing.", "")
    for lines, title, worth in (
        (margins.limits, "What is full", "saves"),
        (margins.demands, "Dearest demand", "costs"),
    ):
        rows = [
            [line.name, line.about, figure(line.amount), "no room" if line.value is None else figure(line.value)]
            for line in lines
        ]
        if rows:
            yield from (*table((title, "", "Amount", f"One more {worth}"), rows, 2), "")
    yield f"These lead among {margins.count:,} values; -o writes them all."
