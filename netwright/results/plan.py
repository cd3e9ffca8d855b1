"""The tables of one plan: a design and its flows in one case and period. Without those, a solution is its one plan."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property

from netwright.model.columns import Columns
from netwright.model.instance import Arc, Module, Node, Size
from netwright.model.plans import PlanView
from netwright.model.solution import OpenArc, OpenSite, Route, Solution, routes_in
from netwright.results import rows
from netwright.results.names import name_of
from netwright.results.traffic import Traffic

# The destination, the product and the origin of each commodity, by its id.
Demands = dict[str | None, tuple[str | None, str | None, str | None]]
NO_DEMAND = None, None, None
# Solvers fill a capacity, or meet a bound, only to within their tolerances.
TOLERANCE = 5e-7

_NO_SIZE = Size(id="none")


class PlanResult:
    """Each table is the attribute of its name: a list of rows, made when first used.

    `view` is the instance as it stands in this plan, and `solution` holds this plan alone. `sites` are those that are
    open in any plan.
    """

    def __init__(
        self, view: PlanView, solution: Solution, traffic: Traffic, demands: Demands, sites: Collection[str]
    ) -> None:
        self.view = view
        self.columns = cache(view.columns)
        self.solution = solution
        self.traffic = traffic
        self.demands = demands
        self._sites = sites

    @cached_property
    def nodes(self) -> dict[str, Node]:
        return {node.id: node for node in self.columns("nodes").parts()}

    @cached_property
    def arcs(self) -> dict[str, Arc]:
        """Only those that the solution names."""
        arcs = self.columns("arcs")
        return arcs.by_id(arcs.among(named_arcs(self.solution)))

    @cached_property
    def served_routes(self) -> Columns[Route]:
        return served_routes(self.solution)

    @cached_property
    def served(self) -> float:
        return float(self.served_routes["amount"].sum())

    @cached_property
    def turned_away(self) -> float:
        return sum(entry.amount for entry in self.solution.rejected)

    @cached_property
    def open_sites(self) -> list[rows.Site]:
        found = []
        for site in self.solution.open_sites:
            node = self.nodes[site.id]
            size = size_of(node, site)
            capacity = _least(node.capacity, size.capacity)
            fixed_cost = node.fixed_cost + size.fixed_cost
            handling = site.flow * (node.unit_cost + size.unit_cost * self.view.unit_cost_factor)
            found.append(
                rows.Site(site.id, node.kind, site.flow, capacity, site.utilization, fixed_cost, handling, site.size)
            )
        return found

    @cached_property
    def open_arcs(self) -> list[rows.Link]:
        cost: dict[str, float] = defaultdict(float)
        leaving: dict[tuple[str, str], float] = defaultdict(float)
        for *goods, amount, nodes, arcs in self.traffic.moves.rows("commodity", "product", "amount", "nodes", "arcs"):
            for name, start in zip(arcs, nodes, strict=False):
                cost[name] += amount * self._price(self.arcs[name], *goods)
                leaving[name, start] += amount
        full = set(self.solution.saturated_arcs)
        found = []
        for entry in self.solution.open_arcs:
            arc = self.arcs[entry.id]
            size = size_of(arc, entry)
            cost[arc.id] += entry.flow * size.unit_cost * self.view.unit_cost_factor
            tail, head = arc.tail, arc.head
            if leaving[arc.id, head] > leaving[arc.id, tail]:
                tail, head = head, tail
            bought = list(purchases(arc, entry))
            room = sum(count * module.capacity for _, module, count in bought) if arc.modules else None
            link = rows.Link(
                *(arc.id, tail, head, entry.flow, arc.capacity, entry.utilization, arc.id in full),
                *(arc.fixed_cost + size.fixed_cost, cost[arc.id], arc.mode),
                modules=build_of(arc, entry) if arc.modules else "",
                module_capacity=room,
                module_cost=sum(count * module.cost for _, module, count in bought),
                usable_capacity=_least(room, arc.capacity, size.capacity),
                forward_flow=leaving[arc.id, tail],
                return_flow=leaving[arc.id, head],
                duplex=arc.duplex,
                size=entry.size,
            )
            found.append(link)
        return found

    def _price(self, arc: Arc, commodity: str | None, product: str | None) -> float:
        """A view has scaled the arc's own unit cost, and not those by product and commodity."""
        is_listed = commodity in (arc.commodity_costs or ()) or product in (arc.product_costs or ())
        return arc.unit_cost_for(commodity, product) * self.view.unit_cost_factor if is_listed else arc.unit_cost

    @cached_property
    def modules(self) -> list[rows.Purchase]:
        found = []
        for entry, link in zip(self.solution.open_arcs, self.open_arcs, strict=True):
            for name, module, count in purchases(self.arcs[entry.id], entry):
                # A duplex arc's modules need only hold its busier direction.
                fill = (link.forward_flow if link.duplex else link.flow) / (link.module_capacity or 1)
                found.append(rows.Purchase(*link[:3], name, count, count * module.capacity, count * module.cost, fill))
        return found

    @cached_property
    def sourcing(self) -> list[rows.Draw]:
        """Every source, the idle ones too."""
        drawn: dict[tuple[str, str | None], float] = defaultdict(float)
        for commodity, product, amount, nodes in self.traffic.starts.rows("commodity", "product", "amount", "nodes"):
            if not self.demands.get(commodity, NO_DEMAND)[2]:
                drawn[nodes[0], product] += amount
        found = []
        for source in self.columns("sources").parts():
            amount = drawn[source.node, source.product]
            used = amount / source.capacity if source.capacity else None
            found.append(
                rows.Draw(source.node, source.product, amount, source.capacity, used, amount * source.unit_cost)
            )
        return found if self.solution.has_design else []

    @cached_property
    def routes(self) -> list[rows.Path]:
        found = []
        for commodity, product, amount, nodes, arcs, time, waits in routes_in(self.solution).rows(*Route.model_fields):
            stays = ", ".join(f"{wait} at {node}" for node, wait in zip(nodes, waits or (), strict=False) if wait)
            path = " > ".join(nodes), " > ".join(arcs)
            found.append(rows.Path(commodity, nodes[0], nodes[-1], amount, time, *path, product, stays))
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
        arcs = self.columns("arcs")
        at = arcs.position.get(arc)
        return arc if at is None else name_of({"id": arc, "from": arcs["tail"][at], "to": arcs["head"][at]})

    @cached_property
    def deliveries(self) -> list[rows.Delivery]:
        demand: dict[str | None, float] = defaultdict(float)
        received: dict[tuple[str, str], float] = defaultdict(float)
        products = defaultdict(set)
        for leg, (product, amount) in zip(self.legs, self.served_routes.rows("product", "amount"), strict=True):
            demand[leg[-1]] += amount
            received[leg[-1], leg[0]] += amount
            products[leg[-1], leg[0]].add(product)
        for refusal in self.rejected:
            demand[refusal.destination] += refusal.amount
        found = []
        for (customer, site), amount in received.items():
            names = ", ".join(sorted(filter(None, products[customer, site])))
            found.append(rows.Delivery(customer, site, amount, amount / (demand[customer] or 1), names))
        return found

    @cached_property
    def legs(self) -> list[list[str]]:
        """Of each route that serves, the nodes from its last site before the end, or all. The map's colours agree."""
        found = []
        for nodes in self.served_routes["nodes"]:
            step = max(len(nodes) - 2, 0)
            while step and nodes[step] not in self._sites:
                step -= 1
            found.append(nodes[step:])
        return found

    @cached_property
    def limit_use(self) -> list[rows.LimitUse]:
        found = []
        for limit in self.columns("limits").parts():
            costs = self._fixed_costs("nodes", limit.nodes, self.solution.open_sites)
            costs += self._fixed_costs("arcs", limit.arcs, self.solution.open_arcs)
            found.append(
                rows.LimitUse(limit.id, len(costs), limit.min_open, limit.max_open, sum(costs), limit.max_fixed_cost)
            )
        return found if self.solution.has_design else []

    def _fixed_costs(self, table: str, members: list[str], opened: Sequence[OpenSite | OpenArc]) -> list[float]:
        parts = self.columns(table)
        return parts.values("fixed_cost", parts.among(set(members).intersection(each.id for each in opened)))

    @cached_property
    def measure_values(self) -> list[rows.Reading]:
        measures = self.columns("measures")
        values = {each.id: each.value for each in self.solution.measures}
        found = []
        for name, measure in measures.by_id(measures.among(values)).items():
            value = values[name]
            margins = [
                sign * (bound - value) for sign, bound in ((-1, measure.min), (1, measure.max)) if bound is not None
            ]
            slack = min(margins, default=None)
            if slack is not None and slack <= TOLERANCE * max(abs(value), 1):
                slack = 0.0
            found.append(rows.Reading(name, value, measure.min, measure.max, slack, value * measure.price))
        return found

    @cached_property
    def stock(self) -> list[rows.Stock]:
        found = []
        for (site, product), amount in self.traffic.stock.items():
            node = self.nodes[site]
            found.append(rows.Stock(site, product, amount, node.storage_capacity, amount * (node.storage_cost or 0)))
        return found


def named_arcs(solution: Solution) -> set[str]:
    named = {arc.id for arc in solution.open_arcs}.union(*routes_in(solution)["arcs"])
    why = solution.infeasibility
    return named.union(why.arcs, (added.arc for added in why.added_capacity)) if why else named


def served_routes(solution: Solution) -> Columns[Route]:
    """Not those of a recipe's inputs. With node supplies, a route that ends where it starts only meets a minimum."""
    routes = routes_in(solution)
    facts = routes.rows("commodity", "product", "nodes")
    return routes.take(
        [bool(commodity) or not (product or nodes[0] == nodes[-1]) for commodity, product, nodes in facts]
    )


def size_of(owner: Node | Arc, entry: OpenSite | OpenArc) -> Size:
    """One that adds nothing, if it has none."""
    return next((size for size in owner.sizes or () if size.id == entry.size), _NO_SIZE)


def purchases(arc: Arc, entry: OpenArc) -> Iterator[tuple[str, Module, int]]:
    for module, count in zip(arc.modules or (), entry.modules or (), strict=False):
        if count:
            yield module.id or f"size {module.capacity:.12g}", module, count


def build_of(owner: Node | Arc, entry: OpenSite | OpenArc) -> str:
    """Its size or its modules, in words."""
    if isinstance(owner, Arc) and isinstance(entry, OpenArc) and owner.modules:
        return ", ".join(f"{count} x {name}" for name, _, count in purchases(owner, entry))
    return entry.size or ""


def _least(*capacities: float | None) -> float | None:
    return min((capacity for capacity in capacities if capacity is not None), default=None)
