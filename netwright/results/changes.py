"""The tables of two designs side by side. In the reports the base is called A, and the other B."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from netwright.model.solution import Route
from netwright.results.comparison import SAME_SHARE, Comparison, matched_plans
from netwright.results.design import COST_COLUMNS, Result
from netwright.results.plan import PlanResult
from netwright.results.rows import Table, as_columns
from netwright.results.standing import caveats

Row = tuple[Any, ...]

_IF_FILLED = ("case", "period", "base_size", "other_size")


def comparison_tables(base: Result, other: Result, comparison: Comparison) -> dict[str, Table]:
    """Unless both have a design, only the summary has rows."""
    arc_fields = "id from to change base_flow other_flow base_modules other_modules base_size other_size"
    tables = {
        "summary": ("item base other difference", _summary(base, other)),
        "sites": ("id change base_flow other_flow base_size other_size", _sites(base, other)),
        "moves": ("case period customer base other amount", _moves(base, other)),
        "arcs": (arc_fields, _arcs(base, other, comparison)),
        "rerouted": ("case period demand base other", _rerouted(base, other, comparison)),
    }
    has_designs = comparison.objective_difference is not None
    found = {}
    for name, (fields, rows) in tables.items():
        table = as_columns(fields.split(), list(rows) if has_designs or name == "summary" else [])
        found[name] = {field: cells for field, cells in table.items() if field not in _IF_FILLED or any(cells)}
    return found


def _summary(*sides: Result) -> Iterator[Row]:
    before, after = (
        {
            "instance": side.instance.name,
            **side.solution.model_dump(include={"status", "objective", "lower_bound"}),
            **{COST_COLUMNS[kind]: cost for kind, cost in side.solution.cost_detail or ()},
            "turned_away": side.turned_away if side.solution.has_design else None,
            **{f"measure {each.id}": each.value for each in side.solution.measures},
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
    sizes = [{site.id: site.size for site in side.open_sites} for side in sides]
    was, now = (largest | _schedules(side, "nodes") for side, largest in zip(sides, sizes, strict=True))
    rows = []
    for name in sorted(before | after, key=lambda name: -abs(after.get(name, 0) - before.get(name, 0))):
        change = "opened" if name not in before else "closed" if name not in after else "stays open"
        if change == "stays open" and was[name] != now[name]:
            change = "resized" if sizes[0][name] != sizes[1][name] else "retimed"
        rows.append((name, change, before.get(name), after.get(name), was.get(name), now.get(name)))
    yield from sorted(rows, key=lambda row: row[0] in before and row[0] in after)


def _schedules(side: Result, table: str) -> dict[str, str | None]:
    """In words, the sizes and periods of those that are not the same throughout."""
    history = side.history
    tracks = [track for track in history.tracks if track.table == table and track.runs()[1:]]
    return {track.id: history.in_words(track) for track in tracks}


def _moves(base: Result, other: Result) -> Iterator[Row]:
    if any(side.open_sites or side.instance.sources for side in (base, other)):
        for label, one, two in matched_plans(base.solution, other.solution):
            for row in _moved(base.plans[one], other.plans[two]):
                yield label.get("case"), label.get("period"), *row


def _moved(*sides: PlanResult) -> Iterator[Row]:
    """The customers that are served from other sites. More demand in the same shares is no move."""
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


def _shares(side: PlanResult) -> dict[str, dict[str, float]]:
    shares: dict[str, dict[str, float]] = defaultdict(dict)
    for row in side.deliveries:
        shares[row.customer][row.site] = row.share
    return shares


def _servers(shares: dict[str, float]) -> str:
    words = (site if share > 1 - SAME_SHARE else f"{site} ({100 * share:.3g}%)" for site, share in shares.items())
    return "; ".join(words) or "not served"


def _arcs(base: Result, other: Result, comparison: Comparison) -> Iterator[Row]:
    before, after = ({link.id: link for link in side.open_arcs} for side in (base, other))
    old, new = ({link.id: link.size for link in side.open_arcs} | _schedules(side, "arcs") for side in (base, other))
    for arc in comparison.arcs_opened:
        now = after[arc.id]
        yield *now[:3], "opened", None, now.flow, None, now.modules, None, new[arc.id]
    closed = dict.fromkeys(arc.id for arc in comparison.arcs_closed)
    for name, was in before.items():
        if name in closed:
            yield *was[:3], "closed", was.flow, None, was.modules, None, old[name], None
            continue
        now = after[comparison.arcs_renamed.get(name, name)]
        if (was.modules, old[name]) != (now.modules, new[now.id]):
            change = "resized" if (was.modules, was.size) != (now.modules, now.size) else "retimed"
            yield *now[:3], change, was.flow, now.flow, was.modules, now.modules, old[name], new[now.id]


def _rerouted(base: Result, other: Result, comparison: Comparison) -> Iterator[Row]:
    for each in comparison.rerouted:
        if each.before and not each.after:
            name = base.demand_name(each.before[0].commodity)
        else:
            name = (other if each.after or each.rejected_after else base).demand_name(each.commodity)
        yield (
            each.case,
            each.period,
            each.node or name,
            _paths(each.before, each.rejected_before),
            _paths(each.after, each.rejected_after),
        )


def _paths(routes: list[Route], rejected: float) -> str:
    """With the amounts wherever it is split, since only they may have changed."""
    parts = [(" > ".join(route.nodes), route.amount) for route in routes] + [("turned away", rejected)] * bool(rejected)
    return "; ".join(f"{path} ({amount:,.6g})" if parts[1:] else path for path, amount in parts)
