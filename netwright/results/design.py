"""The tables of a solution: those of its plans, one after another, and those that span them."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from netwright.errors import Fault, InputError, quoted
from netwright.model.instance import Instance
from netwright.model.plan_rules import changed_values
from netwright.model.plans import Plans
from netwright.model.solution import CostDetail, Infeasibility, Solution, plans_of, routes_in
from netwright.results import findings, horizon, rows
from netwright.results.plan import NO_DEMAND, TOLERANCE, Demands, PlanResult, named_arcs
from netwright.results.standing import caveats, ending
from netwright.results.timeline import Timeline
from netwright.results.traffic import Traffic, traffic_of

# The column for each kind of cost.
COST_COLUMNS = {kind: f"{kind.removesuffix('s')}_cost" for kind in CostDetail.model_fields}
# Most studies have none of these kinds, and then no column for them.
RARE_KINDS = ("opening", "closing", "storage", "measures")
_RARE_COLUMNS = [COST_COLUMNS[kind] for kind in RARE_KINDS]


class Result(PlanResult):
    """A solution beside its instance. With plans, its own sites and arcs have the mean flow and the largest size.

    `demands` stands in for the commodities, where the instance is not at hand.
    """

    def __init__(self, instance: Instance, solution: Solution, demands: Demands | None = None) -> None:
        self.instance = instance
        self._views = Plans(instance)
        ids, *facts = map(instance.columns("commodities").values, ("id", "destination", "product", "origin"))
        demands = demands or dict(zip(ids, zip(*facts, strict=True), strict=True))
        routes = routes_in(solution)
        traffic = Traffic(routes, routes, {})
        sites = {site.id for site in solution.open_sites}
        super().__init__(self._views.view(None, None), solution, traffic, demands, sites)
        self._check_names()

    def _check_names(self) -> None:
        solution = self.solution
        why = solution.infeasibility or Infeasibility(message="")
        rejected = {each.commodity for plan in plans_of(solution) for each in plan.rejected}
        unknown: dict[str, set[Any]] = {
            "arc": named_arcs(solution) - self.arcs.keys(),
            "site": {*self._sites} - self.nodes.keys(),
            "commodity": rejected.union(why.commodities) - self.demands.keys(),
            "case": {plan.case for plan in solution.plans} - {None, *self.columns("cases")["id"]},
            "period": {plan.period for plan in solution.plans} - {None, *self.columns("periods")["id"]},
        }
        for part, names in unknown.items():
            if names:
                message = f"is not of this instance, which has no {part} {quoted(min(names))}"
                raise InputError(Fault(message, path="solution"))

    @cached_property
    def plans(self) -> list[PlanResult]:
        """Case by case. Without cases and periods, itself."""
        if not self.solution.plans:
            return [self]
        found = []
        for plan, traffic in zip(self.solution.plans, traffic_of(self.solution.plans), strict=True):
            own = {name: value for name, value in plan if name in Solution.model_fields}
            full = [arc.id for arc in plan.open_arcs if (arc.utilization or 0) >= 1 - TOLERANCE]
            own |= {"objective": sum(dict(plan.cost).values()), "saturated_arcs": full, "plans": []}
            own |= {"baseline": None, "alternatives": [], "safety": None}
            view = self._views.view(plan.case, plan.period)
            found.append(PlanResult(view, self.solution.model_copy(update=own), traffic, self.demands, self._sites))
        return found

    def plan(self, case: str | None = None, period: str | None = None) -> PlanResult:
        """For an id that it lacks, the likeliest case or the first period."""
        return max(self.plans, key=lambda p: (p.view.case == case, p.view.period == period, p.view.probability))

    def tables(self, names: Iterable[str] = rows.ROWS) -> dict[str, rows.Table]:
        """Of these, those that the instance can put something in."""
        return {name: self.table(name) for name in self.present(names)}

    def present(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if name not in self._absent]

    def table(self, name: str, without: Iterable[str] = (), plan: PlanResult | None = None) -> rows.Table:
        """Of all plans, unless one is given."""
        fields = rows.ROWS[name]._fields
        if not hasattr(PlanResult, name):
            lines = getattr(self, name)
        elif plan or not (self.instance.cases or self.instance.periods):
            lines = getattr(plan or self, name)
        else:
            fields = "case", "period", *fields
            lines = [(each.view.case, each.view.period, *row) for each in self.plans for row in getattr(each, name)]
        absent = {field for field in fields if not self._absent.isdisjoint((field, f"{name}.{field}"))}
        return rows.as_columns(fields, lines, absent.union(without))

    @cached_property
    def _absent(self) -> set[str]:
        """The tables and columns for what the instance lacks. So all designs of an instance have the same ones.

        A name without a dot is that of a table, or of a column in any table.
        """
        instance, solution, charges = self.instance, self.solution, self.solution.cost_to_serve
        has_sites, nodes, arcs = instance.site_mask().any(), self.columns("nodes"), self.columns("arcs")
        by_node = any(charge.node for charge in charges)
        needs = {
            "open_sites": has_sites,
            "sourcing": instance.sources,
            "limit_use": instance.limits,
            "deliveries": has_sites or instance.sources or instance.has_supplies,
            "open_arcs.mode": any(arcs["mode"]),
            "modules open_arcs.module_capacity open_arcs.module_cost": any(arcs["modules"]),
            "open_arcs.usable_capacity": arcs.given("modules", "sizes").any(),
            "open_arcs.forward_flow open_arcs.return_flow open_arcs.duplex": any(arcs["undirected"]),
            "routes.product cost_to_serve.product rejected.product deliveries.products stock.product": any(
                product or not origin for _, product, origin in self.demands.values()
            ),
            "cost_to_serve.node": by_node,
            "cost_to_serve.commodity cost_to_serve.origin cost_to_serve.destination": not by_node,
            "cost_to_serve.arc_cost cost_to_serve.site_cost cost_to_serve.module_cost cost_to_serve.transport_cost "
            "cost_to_serve.handling_cost cost_to_serve.sourcing_cost": any(charge.detail for charge in charges),
            "open_sites.size": any(nodes["sizes"]),
            "open_arcs.size": any(arcs["sizes"]),
            "timeline.size": any(nodes["sizes"]) or arcs.given("modules", "sizes").any(),
            "case probability case_costs": instance.cases,
            "period weight period_costs": instance.periods,
            "plan_costs": instance.cases and instance.periods,
            "timeline": instance.periods or self._has("existing"),
            "stock waits storage_cost": instance.periods and nodes.given("storage_cost", "storage_capacity").any(),
            "baseline baseline_changes": solution.baseline,
            "alternatives": solution.alternatives,
            "safety": solution.safety,
            "measure_values": instance.measures,
            "measure_cost": any(self.columns("measures")["price"]),
            "opening_cost": self._has("opening_cost"),
            "closing_cost": self._has("closing_cost"),
        }
        needs["period_costs.case period_costs.probability case_costs.period case_costs.weight case_costs.stock"] = False
        return {name for names, is_there in needs.items() if not is_there for name in names.split()}

    def _has(self, field: str) -> bool:
        """Whether some site or arc has this field, if only in one period."""
        tables = ("nodes", "arcs")
        return any(self.columns(t)[field].any() or any(changed_values(self.instance, t, field)) for t in tables)

    @cached_property
    def summary(self) -> list[rows.Item]:
        solution, why = self.solution, self.solution.infeasibility
        figures = ("status", "stop_reason", "objective", "lower_bound", "gap", "algorithm", "seconds")
        items = [("instance", self.instance.name), *((name, getattr(solution, name)) for name in figures)]
        items[2] = "stop_reason", ending(solution)
        items += [(f"{kind}_cost", cost) for kind, cost in solution.cost or ()]
        if {"open_sites", "modules", "sourcing", *_RARE_COLUMNS} - self._absent:
            detail = {COST_COLUMNS[kind]: cost for kind, cost in solution.cost_detail or () if kind != "rejection"}
            items += [(f"of_which_{name}", cost) for name, cost in detail.items() if name not in self._absent]
        if why:
            items += [("infeasibility", why.message), ("shortfall", why.shortfall)]
            items += [(kind, name) for kind, name in (("case", why.case), ("period", why.period)) if name]
            items += [("cannot_be_served", name) for name in why.commodities + why.nodes]
            items += [("arc_in_the_way", name) for name in why.arcs]
            items += [(f"add_capacity_to {added.arc}", added.amount) for added in why.added_capacity]
            for kind in ("site", "source", "limit", "measure"):
                items += [(f"{kind}_in_the_way", name) for name in getattr(why, f"{kind}s")]
        if solution.safety:
            items += [("price_of_safety", solution.safety.price), ("break_even", solution.safety.break_even)]
        items += [("warning", line) for line in solution.warnings] + [("note", line) for line in caveats(solution)]
        return [rows.Item(*item) for item in items]

    @cached_property
    def cost_to_serve(self) -> list[rows.Charge]:
        found = []
        for each in self.solution.cost_to_serve:
            # The price of demand turned away is no cost of serving the rest.
            per_unit = (each.fixed + each.flow) / each.served if each.served else None
            detail = each.detail or CostDetail(arcs=each.fixed, transport=each.flow)
            parts = detail.arcs, detail.sites, detail.modules, detail.transport, detail.handling, detail.sourcing
            rare = (getattr(detail, kind) for kind in RARE_KINDS)
            whole = each.served, each.fixed, each.flow, each.rejection, each.total, per_unit
            demand = self.demands.get(each.commodity, NO_DEMAND)
            found.append(rows.Charge._make((each.commodity, each.node, *whole, *parts, *demand, *rare)))
        return found

    @cached_property
    def served(self) -> float:
        """Over plans, weighted as their costs are. So is `turned_away`."""
        return self._weighted("served") if self.solution.plans else super().served

    @cached_property
    def turned_away(self) -> float:
        return self._weighted("turned_away") if self.solution.plans else super().turned_away

    def _weighted(self, amount: str) -> float:
        return float(sum(plan.view.probability * plan.view.weight * getattr(plan, amount) for plan in self.plans))

    @cached_property
    def tightest_measures(self) -> list[tuple[rows.Reading, PlanResult]]:
        """Each in the plan that presses it hardest."""
        by_plan = [[(reading, plan) for reading in plan.measure_values] for plan in self.plans]
        return [min(each, key=lambda pair: pair[0].ease) for each in zip(*by_plan, strict=True)]

    @cached_property
    def history(self) -> Timeline:
        return Timeline(self.instance, self.plans if self.solution.has_design else [])

    @cached_property
    def timeline(self) -> list[rows.Event]:
        return self.history.events()

    @cached_property
    def plan_costs(self) -> list[rows.Outlay]:
        return list(map(horizon.outlay, self.plans)) if self.solution.has_design else []

    @cached_property
    def period_costs(self) -> list[rows.Outlay]:
        return horizon.by_period(self.plan_costs)

    @cached_property
    def case_costs(self) -> list[rows.Outlay]:
        return horizon.by_case(self.plan_costs)

    @cached_property
    def baseline(self) -> list[rows.Saving]:
        return findings.baseline(self.solution)

    @cached_property
    def baseline_changes(self) -> list[rows.Difference]:
        return findings.baseline_changes(self.solution, self.arc_name)

    @cached_property
    def alternatives(self) -> list[rows.Rival]:
        return findings.alternatives(self.solution, self.choice_name)

    @cached_property
    def safety(self) -> list[rows.Exposure]:
        return findings.safety(self.solution)

    def choice_name(self, name: str) -> str:
        """Of a site, or else of an arc."""
        return name if name in self.nodes else self.arc_name(name)


def candidate_sites(instance: Instance) -> list[str]:
    """The sites to choose among. Beside depots, plants are left out: by any name, the sites that no arc reaches."""
    sites = instance.columns("nodes").values("id", instance.paid_mask("nodes"))
    reached = set(instance.steps()[1])
    return [name for name in sites if name in reached] or sites
