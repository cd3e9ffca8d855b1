"""The tables of one design."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property

from netwright.errors import Fault, InputError, quoted
from netwright.model.instance import Instance, Module
from netwright.model.solution import CostDetail, Infeasibility, OpenArc, Route, Solution
from netwright.results import rows
from netwright.results.names import name_of
from netwright.results.standing import caveats, ending

# The column for each kind of cost.
COST_COLUMNS = {kind: f"{kind.removesuffix('s')}_cost" for kind in CostDetail.model_fields}
# The destination, the product and the origin of each commodity, by its id.
Demands = dict[str | None, tuple[str | None, str | None, str | None]]
NO_DEMAND = None, None, None


class Result:
    """A solution beside its instance. Each table is the attribute of its name: a list of rows, made when first used.

    Of the instance's arcs it reads only those that the solution names. `demands` stands in for its commodities,
    whose models would be most of the work on a large study.
    """

    def __init__(self, instance: Instance, solution: Solution, demands: Demands | None = None) -> None:
        self.instance = instance
        self.solution = solution
        self.nodes = {node.id: node for node in instance.nodes}
        ids, *facts = map(instance.columns("commodities").values, ("id", "destination", "product", "origin"))
        self.demands = demands or dict(zip(ids, zip(*facts, strict=True), strict=True))
        self._open_sites = {site.id for site in solution.open_sites}
        self._check_names()

    def _check_names(self) -> None:
        solution = self.solution
        why = solution.infeasibility or Infeasibility(message="")
        arcs = {arc.id for arc in solution.open_arcs}.union(why.arcs, *(route.arcs for route in solution.routes))
        lanes = self.instance.columns("arcs")
        self.arcs = lanes.by_id(lanes.among(arcs))
        unknown = {
            "arc": arcs - self.arcs.keys(),
            "site": self._open_sites - self.nodes.keys(),
            "commodity": {each.commodity for each in solution.rejected}.union(why.commodities) - self.demands.keys(),
        }
        for part, names in unknown.items():
            if names:
                message = f"is not of this instance, which has no {part} {quoted(min(names))}"
                raise InputError(Fault(message, path="solution"))

    def tables(self, names: Iterable[str] = rows.ROWS) -> dict[str, rows.Table]:
        """Of these, those that the instance can put something in."""
        return {name: self.table(name) for name in names if name not in self._absent}

    def table(self, name: str, without: Iterable[str] = ()) -> rows.Table:
        fields = rows.ROWS[name]._fields
        absent = {field for field in fields if f"{name}.{field}" in self._absent}
        return rows.as_columns(fields, getattr(self, name), absent.union(without))

    @cached_property
    def _absent(self) -> set[str]:
        """The tables and columns for what the instance lacks. So all designs of an instance have the same ones."""
        instance, charges = self.instance, self.solution.cost_to_serve
        sites, arcs = instance.sites, instance.columns("arcs")
        by_node = any(charge.node for charge in charges)
        needs = {
            "open_sites": sites,
            "sourcing": instance.sources,
            "limit_use": instance.limits,
            "deliveries": sites or instance.sources or instance.has_supplies,
            "open_arcs.mode": any(arcs["mode"]),
            "modules open_arcs.modules open_arcs.module_capacity open_arcs.module_cost open_arcs.usable_capacity": any(
                arcs["modules"]
            ),
            "open_arcs.forward_flow open_arcs.return_flow open_arcs.duplex": any(arcs["undirected"]),
            "routes.product cost_to_serve.product rejected.product deliveries.products": any(
                product or not origin for _, product, origin in self.demands.values()
            ),
            "cost_to_serve.node": by_node,
            "cost_to_serve.commodity cost_to_serve.origin cost_to_serve.destination": not by_node,
            "cost_to_serve.arc_cost cost_to_serve.site_cost cost_to_serve.module_cost cost_to_serve.transport_cost "
            "cost_to_serve.handling_cost cost_to_serve.sourcing_cost": any(charge.detail for charge in charges),
        }
        return {name for names, is_there in needs.items() if not is_there for name in names.split()}

    @cached_property
    def summary(self) -> list[rows.Item]:
        solution, why = self.solution, self.solution.infeasibility
        figures = ("status", "stop_reason", "objective", "lower_bound", "gap", "algorithm", "seconds")
        items = [("instance", self.instance.name), *((name, getattr(solution, name)) for name in figures)]
        items[2] = "stop_reason", ending(solution)
        items += [(f"{kind}_cost", cost) for kind, cost in solution.cost or ()]
        if {"open_sites", "modules", "sourcing"} - self._absent:
            detail = solution.cost_detail or ()
            items += [(f"of_which_{COST_COLUMNS[kind]}", cost) for kind, cost in detail if kind != "rejection"]
        if why:
            items += [("infeasibility", why.message), ("shortfall", why.shortfall)]
            items += [("cannot_be_served", name) for name in why.commodities + why.nodes]
            items += [("arc_in_the_way", name) for name in why.arcs]
            items += [(f"add_capacity_to {added.arc}", added.amount) for added in why.added_capacity]
            for kind in ("site", "source", "limit"):
                items += [(f"{kind}_in_the_way", name) for name in getattr(why, f"{kind}s")]
        items += [("warning", line) for line in solution.warnings] + [("note", line) for line in caveats(solution)]
        return [rows.Item(*item) for item in items]

    @cached_property
    def open_sites(self) -> list[rows.Site]:
        found = []
        for site in self.solution.open_sites:
            node = self.nodes[site.id]
            costs = node.fixed_cost, site.flow * node.unit_cost
            found.append(rows.Site(site.id, node.kind, site.flow, node.capacity, site.utilization, *costs))
        return found

    @cached_property
    def open_arcs(self) -> list[rows.Link]:
        cost: dict[str, float] = defaultdict(float)
        leaving: dict[tuple[str, str], float] = defaultdict(float)
        for route in self.solution.routes:
            for name, start in zip(route.arcs, route.nodes, strict=False):
                cost[name] += route.amount * self.arcs[name].unit_cost_for(route.commodity, route.product)
                leaving[name, start] += route.amount
        full = set(self.solution.saturated_arcs)
        found = []
        for entry in self.solution.open_arcs:
            arc = self.arcs[entry.id]
            tail, head = arc.tail, arc.head
            if leaving[arc.id, head] > leaving[arc.id, tail]:
                tail, head = head, tail
            bought = list(self._bought(entry))
            room = sum(count * module.capacity for _, module, count in bought) if arc.modules else None
            link = rows.Link(
                *(arc.id, tail, head, entry.flow, arc.capacity, entry.utilization, arc.id in full),
                *(arc.fixed_cost, cost[arc.id], arc.mode),
                modules=", ".join(f"{count} x {name}" for name, _, count in bought),
                module_capacity=room,
                module_cost=sum(count * module.cost for _, module, count in bought),
                usable_capacity=min((most for most in (room, arc.capacity) if most is not None), default=None),
                forward_flow=leaving[arc.id, tail],
                return_flow=leaving[arc.id, head],
                duplex=arc.duplex,
            )
            found.append(link)
        return found

    def _bought(self, entry: OpenArc) -> Iterator[tuple[str, Module, int]]:
        for module, count in zip(self.arcs[entry.id].modules or (), entry.modules or (), strict=False):
            if count:
                yield module.id or f"size {module.capacity:.12g}", module, count

    @cached_property
    def modules(self) -> list[rows.Purchase]:
        found = []
        for entry, link in zip(self.solution.open_arcs, self.open_arcs, strict=True):
            for name, module, count in self._bought(entry):
                # A duplex arc's modules need only hold its busier direction.
                fill = (link.forward_flow if link.duplex else link.flow) / (link.module_capacity or 1)
                found.append(rows.Purchase(*link[:3], name, count, count * module.capacity, count * module.cost, fill))
        return found

    @cached_property
    def sourcing(self) -> list[rows.Draw]:
        """Every source, the idle ones too."""
        drawn: dict[tuple[str, str | None], float] = defaultdict(float)
        for route in self.solution.routes:
            if not self.demands.get(route.commodity, NO_DEMAND)[2]:
                drawn[route.nodes[0], route.product] += route.amount
        found = []
        for source in self.instance.sources:
            amount = drawn[source.node, source.product]
            used = amount / source.capacity if source.capacity else None
            found.append(
                rows.Draw(source.node, source.product, amount, source.capacity, used, amount * source.unit_cost)
            )
        return found if self.solution.has_design else []

    @cached_property
    def routes(self) -> list[rows.Path]:
        join = " > ".join
        return [
            rows.Path(
                r.commodity, r.nodes[0], r.nodes[-1], r.amount, r.transit_time, join(r.nodes), join(r.arcs), r.product
            )
            for r in self.solution.routes
        ]

    @cached_property
    def cost_to_serve(self) -> list[rows.Charge]:
        found = []
        for each in self.solution.cost_to_serve:
            # The price of demand turned away is no cost of serving the rest.
            per_unit = (each.fixed + each.flow) / each.served if each.served else None
            detail = each.detail or CostDetail(arcs=each.fixed, transport=each.flow)
            parts = detail.arcs, detail.sites, detail.modules, detail.transport, detail.handling, detail.sourcing
            whole = each.served, each.fixed, each.flow, each.rejection, each.total, per_unit
            demand = self.demands.get(each.commodity, NO_DEMAND)
            found.append(rows.Charge._make((each.commodity, each.node, *whole, *parts, *demand)))
        return found

    @cached_property
    def rejected(self) -> list[rows.Refusal]:
        return [
            rows.Refusal(each.commodity, each.amount, *self.demands[each.commodity]) for each in self.solution.rejected
        ]

    def demand_name(self, commodity: str | None) -> str:
        destination, product, origin = self.demands.get(commodity, NO_DEMAND)
        return name_of({"id": commodity, "origin": origin, "destination": destination, "product": product})

    def arc_name(self, arc: str) -> str:
        return name_of(self.arcs[arc].model_dump())

    @cached_property
    def deliveries(self) -> list[rows.Delivery]:
        demand: dict[str | None, float] = defaultdict(float)
        received: dict[tuple[str, str], list[Route]] = defaultdict(list)
        for route, step in self.legs:
            demand[route.nodes[-1]] += route.amount
            received[route.nodes[-1], route.nodes[step]].append(route)
        for refusal in self.rejected:
            demand[refusal.destination] += refusal.amount
        found = []
        for (customer, site), routes in received.items():
            amount = sum(route.amount for route in routes)
            products = ", ".join(sorted({route.product for route in routes if route.product}))
            found.append(rows.Delivery(customer, site, amount, amount / (demand[customer] or 1), products))
        return found

    @cached_property
    def legs(self) -> list[tuple[Route, int]]:
        """Each route that serves, and where its last site before the end is, or 0. The map's colours agree."""
        found = []
        for route in served_routes(self.solution):
            step = max(len(route.nodes) - 2, 0)
            while step and route.nodes[step] not in self._open_sites:
                step -= 1
            found.append((route, step))
        return found

    @cached_property
    def limit_use(self) -> list[rows.LimitUse]:
        found = []
        for limit in self.instance.limits:
            sites, arcs = set(limit.nodes), set(limit.arcs)
            costs = [site.fixed_cost for site in self.open_sites if site.id in sites]
            costs += [link.fixed_cost for link in self.open_arcs if link.id in arcs]
            found.append(
                rows.LimitUse(limit.id, len(costs), limit.min_open, limit.max_open, sum(costs), limit.max_fixed_cost)
            )
        return found if self.solution.has_design else []


def served_routes(solution: Solution) -> list[Route]:
    """With node supplies, a route that ends where it starts only meets a minimum."""
    return [route for route in solution.routes if route.commodity or route.nodes[0] != route.nodes[-1]]


def candidate_sites(instance: Instance, reached: Collection[str] | None = None) -> list[str]:
    """The sites to choose among: those with a fixed cost or in a limit. Beside depots, plants are left out.

    Whatever it is called, a plant is a site that no arc has `reached`. Give those for an instance that lacks some arcs.
    """
    limited = {name for limit in instance.limits for name in limit.nodes}
    decided = [site.id for site in instance.sites if site.fixed_cost or site.id in limited]
    if reached is None:
        arcs = instance.columns("arcs")
        reached = {*arcs["head"], *arcs["tail"][arcs["undirected"]]}
    return [name for name in decided if name in reached] or decided
