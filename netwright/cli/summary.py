"""A solution in a screenful of text."""

import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from netwright.cli.console import figure, listed, percent, table
from netwright.cli.files import describe_size
from netwright.cli.findings import findings
from netwright.model.instance import Instance
from netwright.model.solution import Infeasibility, Solution
from netwright.report.figures import load
from netwright.report.terms import span_of
from netwright.results.design import Result, candidate_sites
from netwright.results.names import plan_name
from netwright.results.rows import LimitUse, Outlay
from netwright.results.standing import caveats, is_given

_STOPS = {
    "completed": "",
    "gap_limit": ", within the gap asked for",
    "time_limit": ", at the time limit",
    "stopped": ", when stopped",
    "memory_limit": ", when memory ran out",
}
# Beside a table of sites, which is then the answer, the busiest few arcs are enough.
_MOST_ARCS, _MOST_ARCS_BESIDE_SITES = 25, 10
_MOST_CASES = 8


def summary(instance: Instance, solution: Solution) -> Iterator[str]:
    result = Result(instance, solution)
    yield f"{instance.name or 'Instance'}: {describe_size(instance)}, {instance.routing} routing"
    yield ""
    status = f"{solution.status}{' for the given design' * is_given(solution)}{_STOPS[solution.stop_reason]}"
    yield f"Status       {status} ({solution.algorithm}, {solution.seconds:.2f} s)"
    for line in caveats(solution):
        yield f"Note         {line}"
    if solution.infeasibility is not None:
        yield from _infeasibility(solution.infeasibility)
    elif solution.has_design:
        yield from (f"{title:<13}{text}" for title, text in _figures(result).items() if text)
        yield from _over_plans(result)
        yield from _measures(result)
        yield from _sites(result)
        yield from _arcs(result)
    else:
        yield f"Lower bound  {figure(solution.lower_bound)}"
        yield "No design was found yet, nor a proof that there is none. Try a longer --time-limit."
    yield from findings(result)


def _figures(result: Result) -> dict[str, str | None]:

    solution, sites = result.solution, set(candidate_sites(result.instance))
    detail, ties = solution.cost_detail, solution.ties
    costs = detail if detail and detail.goes_beyond_arcs else solution.cost
    parts = ", ".join(f"{kind} {figure(cost)}" for kind, cost in costs or () if cost)
    bought = Counter[str]()
    for purchase in result.modules:
        bought[purchase.module] += purchase.number
    refusals = [f"{result.demand_name(row.commodity)} ({figure(row.amount)})" for row in result.rejected]
    short = [f"{plan_name(plan.view)} ({figure(plan.turned_away)})" for plan in result.plans if plan.turned_away]
    # A limit holds in each plan, and may be passed by what all of them open together.
    limits = [max(uses, key=lambda use: use.open) for uses in zip(*(p.limit_use for p in result.plans), strict=True)]
    worst = figure(ties.worst_case_objective) if ties else None
    tied = list(map(result.demand_name, ties.commodities if ties else ()))
    return {
        "Cost": figure(solution.objective) + (parts and f" ({parts})"),
        "Lower bound": f"{figure(solution.lower_bound)} (gap {percent(solution.gap)})",
        "Plans": f"{span_of(solution)}. Below, flows are means, and sizes and use the highest." * bool(solution.plans),
        "Open sites": f"{sum(site.id in sites for site in result.open_sites):,} of {len(sites):,}" if sites else None,
        "Open arcs": f"{len(result.open_arcs):,} of {len(result.instance.arcs):,}",
        "Modules": listed([f"{count:,} x {name}" for name, count in bought.most_common()]),
        "Limits": listed(list(map(_limit, limits)), 4),
        "Saturated": listed(list(map(result.arc_name, solution.saturated_arcs))),
        "Ties": f"the cost is {worst} if they go against it, for {listed(tied)}" if ties else None,
        "Rejected": listed(refusals or short),
    }


def _limit(use: LimitUse) -> str:
    bounds = [f"at {end} {n:,}" for end, n in (("least", use.min_open), ("most", use.max_open)) if n is not None]
    if use.max_fixed_cost is not None:
        bounds.append(f"{figure(use.fixed_cost)} of a budget of {figure(use.max_fixed_cost)}")
    return f"{use.id}: {use.open:,} open" + (f" ({', '.join(bounds)})" if bounds else "")


def _over_plans(result: Result) -> Iterator[str]:
    changes: dict[str | None, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for event in result.timeline if result.present(["timeline"]) else ():
        changes[event.period][event.change].append(f"{event.name} ({event.size})" if event.size else event.name)
    if changes:
        yield ""
    for period, kinds in changes.items():
        words = "; ".join(f"{change}: {listed(names, 5)}" for change, names in kinds.items())
        yield from textwrap.wrap(f"{period or 'From today':<12} {words}", 100, subsequent_indent=" " * 13)
    if result.instance.periods:
        rows = [(str(row.period), *_outlay(row)) for row in result.period_costs]
        yield from _table(("Period",), ("Cost", "Stock", "Turned away"), rows)
    if result.instance.cases:
        rows = [(str(row.case), percent(row.probability), *_outlay(row._replace(stock=0))) for row in result.case_costs]
        yield from _table(("Case, the dearest first",), ("Probability", "Cost", "", "Turned away"), rows, _MOST_CASES)


def _outlay(row: Outlay) -> list[str]:
    return [figure(row.total_cost), *(figure(amount) if amount else "" for amount in (row.stock, row.turned_away))]


def _measures(result: Result) -> list[str]:
    rows = []
    for reading, plan in result.tightest_measures:
        figures = (reading.value, reading.min, reading.max)
        rows.append((reading.id, plan_name(plan.view), *("" if each is None else figure(each) for each in figures)))
    return _table(("Measure", "At its worst in"), ("Value", "Min", "Max"), rows)


def _sites(result: Result) -> list[str]:
    # Those that were paid for come first: they are the decision.
    sites = sorted(result.open_sites, key=lambda site: (not site.fixed_cost, -site.flow))
    rows = [(site.id, site.kind or "", site.size or "", figure(site.flow), _used(site.utilization)) for site in sites]
    return _table(("Site", "Kind", "Size"), ("Throughput", "Used"), rows)


def _arcs(result: Result) -> list[str]:
    rows = []
    for link in sorted(result.open_arcs, key=lambda link: -link.flow):
        flows = (
            figure(link.flow if result.solution.plans else link.forward_flow),
            figure(link.return_flow) if link.return_flow else "",
        )
        rows.append((*link[:3], link.mode or "", link.modules, link.size or "", *flows, _used(link.utilization)))
    most = _MOST_ARCS_BESIDE_SITES if result.open_sites else _MOST_ARCS
    return _table(("Arc", "From", "To", "Mode", "Modules", "Size"), ("Flow", "Flow back", "Used"), rows, most)


def _used(utilization: float | None) -> str:
    return "" if utilization is None else load(utilization)


def _table(texts: Sequence[str], figures: Sequence[str], rows: Sequence[Sequence[str]], most: int = 25) -> list[str]:
    """After an empty line, and without the columns that hold nothing."""
    header = [*texts, *figures]
    kept = [column for column in range(len(header)) if any(row[column] for row in rows[:most])]
    cut = [[row[column] for column in kept] for row in (header, *rows)]
    return ["", *table(cut[0], cut[1:], sum(column < len(texts) for column in kept), most)] if rows else []


def _infeasibility(why: Infeasibility) -> Iterator[str]:
    if why.shortfall is not None:
        yield f"Shortfall    {figure(why.shortfall)}"
    if why.case or why.period:
        yield f"In           {plan_name(why)}"
    for kind in ("sites", "sources", "limits", "measures"):
        if names := getattr(why, kind):
            yield f"{kind.capitalize():<13}{listed(names)}"
    yield ""
    yield from textwrap.wrap(why.message, 100, break_on_hyphens=False)
