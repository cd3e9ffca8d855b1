"""The baseline, the alternatives, the price of safety and the margins, as lines for a terminal."""

from collections.abc import Iterator

from netwright.cli.console import figure, listed, table
from netwright.model.margins import Margins
from netwright.model.solution import Alternative, Baseline, Safety, Solution

_MOST_DEMANDS = 10


def findings(solution: Solution) -> Iterator[str]:
    if solution.baseline:
        yield from ("", *(f"{title:<13}{text}" for title, text in _today(solution.baseline).items() if text))
    if solution.alternatives:
        header = "Design", "Opens", "Closes", "Cost", "Dearer by", "Lower bound"
        yield from ("", *table(header, list(map(_alternative, solution.alternatives, range(1, 101))), 3, most=100))
    if solution.safety:
        yield from _safety(solution.safety)


def _today(today: Baseline) -> dict[str, str | None]:
    unknown = today.infeasibility or "could not be priced in its share of the time"
    saved = ", ".join(f"{kind} {figure(cost)}" for kind, cost in today.saving_detail or () if round(cost, 2))
    return {
        "Today": unknown if today.objective is None else figure(today.objective),
        "Really paid": None if today.actual_cost is None else figure(today.actual_cost),
        "Saving": None if today.saving is None else figure(today.saving) + (saved and f" ({saved})"),
        "Opens": listed(today.sites_opened + today.arcs_opened),
        "Closes": listed(today.sites_closed + today.arcs_closed),
        "Moves": listed(today.moved),
    }


def _alternative(each: Alternative, rank: int) -> list[str]:
    costs = map(figure, (each.objective, each.difference, each.lower_bound))
    return [str(rank), listed(each.opened, 3), listed(each.closed, 3), *costs]


def _safety(safety: Safety) -> Iterator[str]:
    yield ""
    if safety.price is None:
        yield "No design for the mean case was found that keeps the rules of every case."
    else:
        yield f"The design for the mean case opens {listed(safety.mean_open) or 'nothing'}."
        more = f"{figure(abs(safety.price))} {'more' if safety.price >= 0 else 'less'}"
        yield f"It is expected to cost {figure(safety.mean_expected_cost)}, and this design {more}."
    rows = [
        [case.case, *map(figure, (case.probability, case.cost, case.unserved, case.mean_cost, case.mean_unserved))]
        for case in sorted(safety.cases, key=lambda case: (-(case.mean_unserved or 0), -case.cost))
    ]
    yield from table(("Case", "Probability", "Cost", "Unserved", "For the mean", "Unserved"), rows, 1)


def margin_lines(margins: Margins) -> Iterator[str]:
    limits = [item for item in margins.items if item.kind != "demand"]
    demands = [item for item in margins.items if item.kind == "demand"]
    demands.sort(key=lambda item: -float("inf") if item.value is None else -item.value)
    if margins.note:
        yield from (margins.note, "")
    if not limits:
        yield "No capacity, source or measure holds this design back."
    for items, title, most in ((limits, "One more saves", 25), (demands, "One more costs", _MOST_DEMANDS)):
        rows = [
            [
                " ".join(filter(None, (item.kind, item.id, item.product and f"({item.product})"))),
                ", ".join(filter(None, (item.case, item.period))),
                figure(item.amount),
                "no room" if item.value is None else figure(item.value),
            ]
            for item in items
        ]
        if rows:
            yield from (*table(("Of", "In" * any(row[1] for row in rows), "Amount", title), rows, 2, most), "")
