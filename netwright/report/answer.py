"""A solution in business terms: what it costs, what is open and how full, and how well demand is served."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple

from pydantic_core import to_json

from netwright.model.solution import CostDetail, Infeasibility, Solution
from netwright.report import terms
from netwright.report.network import Network, column, result_of
from netwright.report.reach import Reach, reaches
from netwright.results.design import Result, candidate_sites, served_routes
from netwright.results.names import name_of
from netwright.results.rows import ROWS, Purchase, Site, Table

_VEHICLE = re.compile(r"truck|lorry|trailer|\bvans?\b|\bftl\b|lkw|camion|camión|caminhão|vrachtwagen", re.IGNORECASE)
# These have a row for each demand. A page with many asks for them only when their tab is opened.
_LONG_TABLES = {"routes", "cost_to_serve"}
_MOST_ROUTES_AT_ONCE = 1_000


class Fleet(NamedTuple):
    """The modules of one size, or of all."""

    name: str
    number: int
    fill: float


_NO_FLEET = Fleet("Modules", 0, 0)


@dataclass
class Answer:
    """`solution` lacks its long lists. `sites` are the open ones among the `site_count` that were to be chosen from."""

    solution: Solution
    why: Infeasibility | None
    costs: dict[str, float]
    open_arc_count: int
    served: float
    turned_away: float
    arc_count: int = 0
    site_count: int = 0
    sites: list[Site] = field(default_factory=list)
    fleet: Fleet = _NO_FLEET
    fleets: list[Fleet] = field(default_factory=list)
    reaches: list[Reach] = field(default_factory=list)
    tables: str = "{}"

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
        return self.fleet.name if kind == "modules" else terms.COSTS[kind]


def answer(network: Network | None, solution: Solution) -> Answer:
    """Without the network, only what the solution says by itself."""
    result = result_of(network, solution) if network else None
    found = figures_of(network, solution, result)
    if result and solution.has_design:
        names = ROWS.keys() - (_LONG_TABLES if len(solution.routes) > _MOST_ROUTES_AT_ONCE else set())
        # A script element ends at the first "</script", whatever quotes it stands in.
        found.tables = to_json(result.tables(names)).decode().replace("<", r"\u003c")
    return found


def long_tables(network: Network, solution: Solution) -> dict[str, Table]:
    """Those that `answer` leaves out; none for a small solution."""
    return result_of(network, solution).tables(_LONG_TABLES) if len(solution.routes) > _MOST_ROUTES_AT_ONCE else {}


def figures_of(network: Network | None, solution: Solution, result: Result | None) -> Answer:
    routes = served_routes(solution)
    found = Answer(
        solution.model_copy(update={"open_arcs": [], "routes": [], "cost_to_serve": []}),
        solution.infeasibility,
        cost_parts(solution.cost_detail),
        open_arc_count=len(solution.open_arcs),
        served=sum(route.amount for route in routes),
        turned_away=sum(entry.amount for entry in solution.rejected),
    )
    if not (network and result):
        return found
    if found.why:
        names = {
            "commodities": [name_of(vars(result.commodities[name])) for name in found.why.commodities],
            "arcs": [name_of(result.arcs[name].model_dump()) for name in found.why.arcs],
        }
        found.why = found.why.model_copy(update=names)
    arcs = network["arcs"]
    reached = {network["nodes"]["id"][at] for at in {*arcs["to"], *compress(arcs["from"], column(arcs, "undirected"))}}
    candidates = set(candidate_sites(result.instance, reached))
    found.arc_count, found.site_count = network["arc_count"], len(candidates)
    found.sites = sorted((site for site in result.open_sites if site.id in candidates), key=lambda site: -site.flow)
    found.reaches = reaches(result, routes, found.served + found.turned_away)
    sizes = defaultdict(list)
    for purchase in result.modules:
        sizes[purchase.module].append(purchase)
    if sizes:
        found.fleet = _fleet("Trucks" if all(map(_VEHICLE.search, sizes)) else "Modules", result.modules)
        found.fleets = sorted(map(_fleet, sizes, sizes.values()), key=lambda fleet: -fleet.number)
    return found


def cost_parts(detail: CostDetail | None) -> dict[str, float]:
    """The kinds of cost that are not 0, in the order in which they are shown."""
    return {kind: getattr(detail, kind) for kind in terms.COSTS if getattr(detail, kind, 0)}


def _fleet(name: str, purchases: list[Purchase]) -> Fleet:
    load = sum(each.utilization * each.module_capacity for each in purchases)
    return Fleet(name, sum(each.number for each in purchases), load / sum(each.module_capacity for each in purchases))
