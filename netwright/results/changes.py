"""The tables of two designs side by side. In the reports the base is called A, and the other B."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from netwright.model.solution import Route
from netwright.results.comparison import SAME_SHARE, Comparison
from netwright.results.design import COST_COLUMNS, Result
from netwright.results.rows import Table, as_columns
from netwright.results.standing import caveats

Row = tuple[Any, ...]


def comparison_tables(base: Result, other: Result, comparison: Comparison) -> dict[str, Table]:
    """Unless both have a design, only the summary has rows."""
    tables = {
        "summary": ("item base other difference", _summary(base, other)),
        "sites": ("id change base_flow other_flow", _sites(base, other)),
        "moves": ("customer base other amount", _moves(base, other)),
        "arcs": ("id from to change base_flow other_flow base_modules other_modules", _arcs(base, other, comparison)),
        "rerouted": ("demand base other", _rerouted(base, other, comparison)),
    }
    has_designs = comparison.objective_difference is not None
    return {
        name: as_columns(fields.split(), list(rows) if has_designs or name == "summary" else [])
        for name, (fields, rows) in tables.items()
    }


def _summary(*sides: Result) -> Iterator[Row]:
    before, after = (
        {
            "instance": side.instance.name,
            **side.solution.model_dump(include={"status", "objective", "lower_bound"}),
            **{COST_COLUMNS[kind]: cost for kind, cost in side.solution.cost_detail or ()},
            "turned_away": sum(row.amount for row in side.rejected) if side.solution.has_design else None,
            "infeasibility": side.solution.infeasibility and side.solution.infeasibility.message,
            "note": " ".join(caveats(side.solution)),
        }
        for side in sides
    )
    for item in before | after:
        was, now = before.get(item), after.get(item)
        if was or now:
            yield item, was, now, now - was if isinstance(was, float | int) and isinstance(now, float | int) else None


def _sites(*sides: Result) -> Iterator[Row]:
    """Each site that either opens: first those opened or closed, then by the change in throughput."""
    before, after = ({site.id: site.flow for site in side.open_sites} for side in sides)
    for name in sorted(
        before | after, key=lambda n: (n in before and n in after, -abs(after.get(n, 0) - before.get(n, 0)))
    ):
        change = "opened" if name not in before else "closed" if name not in after else "stays open"
        yield name, change, before.get(name), after.get(name)


def _moves(*sides: Result) -> Iterator[Row]:
    """The customers that are served from other sites. More demand in the same shares is no move."""
    if not any(side.open_sites or side.instance.sources for side in sides):
        return
    before, after = map(_shares, sides)
    demand = {row.customer: row.amount / row.share for side in sides for row in side.deliveries if row.share}
    for customer in before | after:
        was, now = before[customer], after[customer]
        moved = max(
            sum(max(share - two.get(site, 0), 0) for site, share in one.items())
            for one, two in ((was, now), (now, was))
        )
        if moved > SAME_SHARE:
            yield customer, _servers(was), _servers(now), moved * demand[customer]


def _shares(side: Result) -> dict[str, dict[str, float]]:
    shares: dict[str, dict[str, float]] = defaultdict(dict)
    for row in side.deliveries:
        shares[row.customer][row.site] = row.share
    return shares


def _servers(shares: dict[str, float]) -> str:
    words = (site if share > 1 - SAME_SHARE else f"{site} ({100 * share:.3g}%)" for site, share in shares.items())
    return "; ".join(words) or "not served"


def _arcs(base: Result, other: Result, comparison: Comparison) -> Iterator[Row]:
    before, after = ({link.id: link for link in side.open_arcs} for side in (base, other))
    for arc in comparison.arcs_opened:
        now = after[arc.id]
        yield *now[:3], "opened", None, now.flow, None, now.modules
    closed = dict.fromkeys(arc.id for arc in comparison.arcs_closed)
    for name, was in before.items():
        if name in closed:
            yield *was[:3], "closed", was.flow, None, was.modules, None
            continue
        now = after[comparison.arcs_renamed.get(name, name)]
        if was.modules != now.modules:
            yield *now[:3], "resized", was.flow, now.flow, was.modules, now.modules


def _rerouted(base: Result, other: Result, comparison: Comparison) -> Iterator[Row]:
    for each in comparison.rerouted:
        if each.before and not each.after:
            name = base.demand_name(each.before[0].commodity)
        else:
            name = (other if each.after or each.rejected_after else base).demand_name(each.commodity)
        yield each.node or name, _paths(each.before, each.rejected_before), _paths(each.after, each.rejected_after)


def _paths(routes: list[Route], rejected: float) -> str:
    """With the amounts wherever it is split, since only they may have changed."""
    parts = [(" > ".join(route.nodes), route.amount) for route in routes] + [("turned away", rejected)] * bool(rejected)
    return "; ".join(f"{path} ({amount:,.6g})" if parts[1:] else path for path, amount in parts)
