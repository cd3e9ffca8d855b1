"""A solution in business terms: what it costs, what is open and how full, and how well demand is served."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic_core import to_json

from netwright.model.solution import Infeasibility, Solution
from netwright.report import terms
from netwright.report.flows import mapped
from netwright.report.overview import Overview, overview_of
from netwright.report.reach import Reach, reaches
from netwright.report.stacks import cost_parts
from netwright.results.alone import alone
from netwright.results.design import COST_COLUMNS, Result, candidate_sites
from netwright.results.names import plan_name
from netwright.results.plan import PlanResult, served_routes
from netwright.results.rows import Purchase, Reading, Site, Table

_VEHICLE = re.compile(r"truck|lorry|trailer|\bvans?\b|\bftl\b|lkw|camion|camión|caminhão|vrachtwagen", re.IGNORECASE)
# These have a row for each demand. A page with many asks for them only when their tab is opened.
_LONG_TABLES = {"routes": ["arcs", "origin"], "cost_to_serve": set(COST_COLUMNS.values()) - {"rejection_cost"}}
_SHORT_TABLES = ("open_sites", "open_arcs", "sourcing", "rejected", "deliveries", "measure_values", "stock", "timeline")
_FINDINGS = ("baseline", "baseline_changes", "alternatives", "safety")
MOST_ROUTES_AT_ONCE = 1_000


class Fleet(NamedTuple):
    """The modules of one size, or of all."""

    name: str
    number: int
    fill: float


_NO_FLEET = Fleet("Modules", 0, 0)


@dataclass
class Answer:
    """`solution` lacks its long lists. `sites` are the open ones among the `candidates` that were to be chosen from.

    With cases or periods, `span` counts them, and `plan` is the answer in the one that is shown. `tables`
    and a plan's `flows` are JSON, for the page's script.
    """

    solution: Solution
    why: Infeasibility | None
    costs: dict[str, float]
    open_arc_count: int
    served: float
    turned_away: float
    arc_count: int = 0
    candidates: set[str] = field(default_factory=set)
    sites: list[Site] = field(default_factory=list)
    fleet: Fleet = _NO_FLEET
    fleets: list[Fleet] = field(default_factory=list)
    reaches: list[Reach] = field(default_factory=list)
    tables: str = "{}"
    flows: str = ""
    measures: list[tuple[Reading, str]] = field(default_factory=list)
    span: str = ""
    case: str | None = None
    period: str | None = None
    overview: Overview | None = None
    plan: "Answer | None" = None
    findings: dict[str, Any] = field(default_factory=dict)
    mean_open: list[str] = field(default_factory=list)

    @property
    def site_count(self) -> int:
        return len(self.candidates)

    @property
    def site_fill(self) -> float | None:
        """Of the sites that have a capacity, together."""
        capacity = sum(site.capacity or 0 for site in self.sites)
        return sum(site.flow for site in self.sites if site.capacity) / capacity if capacity else None

    @property
    def unit_cost(self) -> float:
        """For each unit served. The price of demand turned away is no part of it."""
        return sum(cost for kind, cost in self.costs.items() if kind != "rejection") / self.served

    def cost_label(self, kind: str) -> str:
        return (
            self.fleet.name
            if kind == "modules"
            else terms.cost_labels(self.costs, bool(self.span or self.case or self.period))[kind]
        )


def answer(solution: Solution, result: Result | None, case: str | None = None, period: str | None = None) -> Answer:
    """Without its `result`, only what the solution says by itself."""
    if result and solution.has_design and not solution.plans:
        found = plan_answer(result, result)
    else:
        found = figures_of(solution, result)
    if result and solution.plans:
        found.plan = plan_answer(result, result.plan(case, period))
    if result and solution.has_design and (solution.plans or result.present(["timeline"])):
        found.overview = overview_of(result)
    if solution.baseline or solution.alternatives or solution.safety:
        named = result or alone(solution)
        found.findings = {name: getattr(named, name) for name in _FINDINGS}
        found.mean_open = list(map(named.choice_name, solution.safety.mean_open if solution.safety else ()))
    return found


def plan_answer(result: Result, plan: PlanResult) -> Answer:
    found = figures_of(plan.solution, result, plan)
    tables = {name: result.table(name, plan=plan) for name in result.present(_SHORT_TABLES)}
    if plan is not result:
        tables["routes"] = result.table("routes", _LONG_TABLES["routes"], plan)
        found.flows = _for_a_script(mapped(result, plan.view.case, plan.view.period))
    elif len(plan.solution.routes) <= MOST_ROUTES_AT_ONCE:
        tables |= long_tables(result)
    found.tables = _for_a_script(tables)
    return found


def _for_a_script(data: Any) -> str:
    # A script element ends at the first "</script", whatever quotes it stands in.
    return to_json(data).decode().replace("<", r"\u003c")


def long_tables(result: Result) -> dict[str, Table]:
    """Those that `answer` leaves out of a large one. The columns that no page shows would be half their size."""
    names = ["cost_to_serve"] if result.solution.plans else _LONG_TABLES
    return {name: result.table(name, _LONG_TABLES[name]) for name in names}


def figures_of(solution: Solution, result: Result | None, plan: PlanResult | None = None) -> Answer:
    """Of one `plan`, or of the whole."""
    found = Answer(
        solution.model_copy(update={"open_arcs": [], "routes": [], "cost_to_serve": [], "plans": []}),
        solution.infeasibility,
        cost_parts(solution.cost_detail),
        open_arc_count=len(solution.open_arcs),
        served=float(served_routes(solution)["amount"].sum()),
        turned_away=sum(entry.amount for entry in solution.rejected),
        span=terms.span_of(solution),
    )
    if not result:
        return found
    plan = plan or result
    if found.why:
        names = {
            "commodities": list(map(result.demand_name, found.why.commodities)),
            "arcs": list(map(result.arc_name, found.why.arcs)),
            # The page offers to try these, and its form cannot raise what modules hold.
            "added_capacity": [added for added in found.why.added_capacity if not result.arcs[added.arc].modules],
        }
        found.why = found.why.model_copy(update=names)
    found.arc_count = len(result.instance.arcs)
    found.candidates = set(candidate_sites(result.instance))
    found.sites = sorted((site for site in plan.open_sites if site.id in found.candidates), key=lambda site: -site.flow)
    found.case, found.period = plan.view.case, plan.view.period
    if solution.plans:
        found.served, found.turned_away = result.served, result.turned_away
        found.measures = [(reading, plan_name(where.view)) for reading, where in result.tightest_measures]
        return found
    found.measures = [(reading, "") for reading in plan.measure_values]
    found.reaches = reaches(plan, found.served + found.turned_away)
    sizes = defaultdict(list)
    for purchase in plan.modules:
        sizes[purchase.module].append(purchase)
    if sizes:
        found.fleet = _fleet("Trucks" if all(map(_VEHICLE.search, sizes)) else "Modules", plan.modules)
        found.fleets = sorted(map(_fleet, sizes, sizes.values()), key=lambda fleet: -fleet.number)
    return found


def _fleet(name: str, purchases: list[Purchase]) -> Fleet:
    load = sum(each.utilization * each.module_capacity for each in purchases)
    return Fleet(name, sum(each.number for each in purchases), load / sum(each.module_capacity for each in purchases))
