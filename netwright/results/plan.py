"""The tables of one plan: a design and its flows in one case and period. Without those, a solution is its one plan."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property

from netwright.model.instance import Arc, Module, Node, Size
from netwright.model.plans import PlanView
from netwright.model.solution import OpenArc, OpenSite, Plan, Route, Solution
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
    def served(self) -> float:
        return sum(route.amount for route in served_routes(self.solution))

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
        for route in self.traffic.moves:
            for name, start in zip(route.arcs, route.nodes, strict=False):
                cost[name] += route.amount * self._price(self.arcs[name], route)
                leaving[name, start] += route.amount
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

    def _price(self, arc: Arc, route: Route) -> float:
        """A view has scaled the arc's own unit cost, and not those by product and commodity."""
        is_listed = route.commodity in (arc.commodity_costs or ()) or route.product in (arc.product_costs or ())
        return arc.unit_cost_for(route.commodity, route.product) * (self.view.unit_cost_factor if is_listed else 1)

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
        for route in self.traffic.starts:
            if not self.demands.get(route.commodity, NO_DEMAND)[2]:
                drawn[route.nodes[0], route.product] += route.amount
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
        for route in self.solution.routes:
            nodes = route.nodes
            waits = ", ".join(f"{wait} at {node}" for node, wait in zip(nodes, route.waits or (), strict=False) if wait)
            path = " > ".join(nodes), " > ".join(route.arcs)
            figures = route.amount, route.transit_time
            found.append(rows.Path(route.commodity, nodes[0], nodes[-1], *figures, *path, route.product, waits))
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
            while step and route.nodes[step] not in self._sites:
                step -= 1
            found.append((route, step))
        return found

    @cached_property
    def limit_use(self) -> list[rows.LimitUse]:
        found = []
        for limit in self.columns("limits").parts():
            sites, arcs = set(limit.nodes), set(limit.arcs)
            costs = [self.nodes[site.id].fixed_cost for site in self.open_sites if site.id in sites]
            costs += [self.arcs[link.id].fixed_cost for link in self.open_arcs if link.id in arcs]
            found.append(
                rows.LimitUse(limit.id, len(costs), limit.min_open, limit.max_open, sum(costs), limit.max_fixed_cost)
            )
        return found if self.solution.has_design else []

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


def plans_of(solution: Solution) -> Sequence[Plan | Solution]:
    """Without cases and periods, itself."""
    return solution.plans if solution.plans else (solution,)


def named_arcs(solution: Solution) -> set[str]:
    named = {arc.id for arc in solution.open_arcs}.union(*(route.arcs for route in solution.routes))
    why = solution.infeasibility
    return named.union(why.arcs, (added.arc for added in why.added_capacity)) if why else named


def served_routes(solution: Solution) -> list[Route]:
    """Not those of a recipe's inputs. With node supplies, a route that ends where it starts only meets a minimum."""
    return [r for r in solution.routes if r.commodity or not (r.product or r.nodes[0] == r.nodes[-1])]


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
