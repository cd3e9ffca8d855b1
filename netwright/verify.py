"""Checks everything that a solution claims against its instance.

Nothing here is shared with the solvers or with the code that writes solutions, so a slip there is not repeated here.
A lower bound and a proof of infeasibility can be checked only for consistency: that would take another solve.
"""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Any

from netwright.errors import InputError
from netwright.model.instance import Arc, Instance
from netwright.model.solution import Route, Solution

TOLERANCE = 1e-6
OPTIMAL_GAP = 1e-4
# Lengths that differ only by the rounding of their sums are equal.
LENGTH_TIE = 1e-12

Faults = Iterator[str]
Steps = Mapping[str, list[tuple[str, Arc]]]


def verify(instance: Instance, solution: Solution | Mapping[str, Any]) -> list[str]:
    """The faults of a solution; empty when it is valid."""
    try:
        solution = Solution.model_validate(solution)
    except InputError as error:
        return [str(fault) for fault in error.errors]
    if not solution.has_design:
        return list(_without_design(instance, solution))
    return list(_Audit(instance, solution).faults())


def _exceeds(value: float, limit: float) -> bool:
    # Negated, so that NaN exceeds everything.
    return not (math.isfinite(limit) and value <= limit + TOLERANCE * max(abs(limit), 1e-3))


def _differs(first: float, second: float) -> bool:
    return _exceeds(first, second) or _exceeds(second, first)


def _without_design(instance: Instance, solution: Solution) -> Faults:
    if solution.objective is not None or solution.gap is not None or solution.open_arcs or solution.routes:
        yield f"status is {solution.status}, but the solution holds a design or its cost"
    if solution.lower_bound is not None and math.isnan(solution.lower_bound):
        yield "lower_bound is not a number"
    why = solution.infeasibility
    if (why is None) == (solution.status == "infeasible"):
        yield "infeasibility must be given when the status is infeasible, and only then"
    if why is not None:
        for kind, named, known in (
            ("commodity", why.commodities, {k.id for k in instance.commodities}),
            ("arc", why.arcs, {arc.id for arc in instance.arcs}),
            ("node", why.nodes, {node.id for node in instance.nodes}),
        ):
            yield from (f"infeasibility names the unknown {kind} {name}" for name in named if name not in known)


class _Audit:
    """Adds up a design's flows and costs from its routes, and compares them with its claims."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution = instance, solution
        self.arcs = {arc.id: arc for arc in instance.arcs}
        self.commodities = {commodity.id: commodity for commodity in instance.commodities}
        self.supply = {node.id: node.supply for node in instance.nodes if node.supply}
        self.opened = {entry.id: self.arcs[entry.id] for entry in solution.open_arcs if entry.id in self.arcs}
        self.load: dict[str, float] = defaultdict(float)
        self.sent: dict[str, float] = defaultdict(float)
        self.amounts: dict[str | None, list[float]] = defaultdict(list)
        self.flow_cost: dict[str | None, float] = defaultdict(float)
        self.rejection_cost: dict[str | None, float] = defaultdict(float)
        self.sound_routes: list[Route] = []

    def faults(self) -> Faults:
        for number, route in enumerate(self.solution.routes, 1):
            for fault in self._route(route):
                yield f"route {number}{f' of {route.commodity}' if route.commodity else ''}: {fault}"
        yield from self._rejections()
        yield from self._demands()
        yield from self._design()
        if self.instance.routing == "shortest_path":
            yield from self._shortest_paths()
        yield from self._totals()
        yield from self._cost_to_serve()

    def _route(self, route: Route) -> Faults:
        if not 0 < route.amount < math.inf:
            yield f"the amount {route.amount} is not a positive number"
            return
        if not route.arcs or len(route.nodes) != len(route.arcs) + 1:
            yield "needs at least one arc, and one more node than arcs"
            return
        if unknown := [name for name in route.arcs if name not in self.arcs]:
            yield f"unknown arc {unknown[0]}"
            return
        transit_time = unit_cost = 0.0
        for tail, head, name in zip(route.nodes, route.nodes[1:], route.arcs, strict=False):
            arc = self.arcs[name]
            if (arc.tail, arc.head) != (tail, head) and not (arc.undirected and (arc.head, arc.tail) == (tail, head)):
                yield f"arc {name} does not lead from {tail} to {head}"
            if name not in self.opened:
                yield f"arc {name} is not open"
            self.load[name] += route.amount
            transit_time += arc.transit_time
            unit_cost += _unit_cost(route.commodity, arc)
        self.flow_cost[route.commodity] += route.amount * unit_cost
        self.amounts[route.commodity].append(route.amount)
        if route.transit_time is not None and _differs(route.transit_time, transit_time):
            yield f"transit_time is {route.transit_time}, but its arcs take {transit_time}"
        yield from self._ends(route, transit_time)

    def _ends(self, route: Route, transit_time: float) -> Faults:
        start, end = route.nodes[0], route.nodes[-1]
        if route.commodity is None:
            if not self.supply.get(start, 0) > 0 > self.supply.get(end, 0):
                yield "names no commodity, and does not run from a source to a sink"
            self.sent[start] += route.amount
            self.sent[end] -= route.amount
        elif (commodity := self.commodities.get(route.commodity)) is None:
            yield "unknown commodity"
        elif (start, end) != (commodity.origin, commodity.destination):
            yield f"runs from {start} to {end}, not from {commodity.origin} to {commodity.destination}"
        else:
            self.sound_routes.append(route)
            if commodity.max_transit_time is not None and _exceeds(transit_time, commodity.max_transit_time):
                yield f"takes {transit_time}, over the limit of {commodity.max_transit_time}"

    def _rejections(self) -> Faults:
        for entry in self.solution.rejected:
            commodity = self.commodities.get(entry.commodity)
            if commodity is None:
                yield f"rejected: unknown commodity {entry.commodity}"
            elif not 0 < entry.amount < math.inf:
                yield f"commodity {commodity.id}: the rejected amount {entry.amount} is not a positive number"
            else:
                if commodity.rejection_cost is None:
                    yield f"commodity {commodity.id}: is rejected, but must be served"
                self.amounts[commodity.id].append(entry.amount)
                self.rejection_cost[commodity.id] += entry.amount * (commodity.rejection_cost or 0)

    def _demands(self) -> Faults:
        for name, commodity in self.commodities.items():
            amounts = self.amounts[name]
            if _differs(sum(amounts), commodity.demand):
                yield f"commodity {name}: {sum(amounts)} is routed or rejected, but the demand is {commodity.demand}"
            if self.instance.routing != "split" and len(amounts) > 1:
                yield f"commodity {name}: is split, under {self.instance.routing} routing"
        for node, supply in self.supply.items():
            if supply > 0 and _exceeds(self.sent[node], supply):
                yield f"node {node}: sends {self.sent[node]}, over its supply of {supply}"
            if supply < 0 and _differs(self.sent[node], supply):
                yield f"node {node}: receives {abs(self.sent[node])}, but needs {-supply}"

    def _design(self) -> Faults:
        listed = Counter(entry.id for entry in self.solution.open_arcs)
        yield from (f"arc {name}: is listed {count} times" for name, count in listed.items() if count > 1)
        for entry in self.solution.open_arcs:
            if (arc := self.arcs.get(entry.id)) is None:
                yield f"open_arcs: unknown arc {entry.id}"
                continue
            load = self.load[arc.id]
            if (entry.tail, entry.head) != (arc.tail, arc.head):
                yield f"arc {arc.id}: runs from {arc.tail} to {arc.head}, not from {entry.tail} to {entry.head}"
            if _differs(entry.flow, load):
                yield f"arc {arc.id}: flow is {entry.flow}, but its routes carry {load}"
            if entry.utilization is not None and arc.capacity and _differs(entry.utilization, load / arc.capacity):
                yield f"arc {arc.id}: utilization is {entry.utilization}, but should be {load / arc.capacity}"
        for name, arc in self.arcs.items():
            if arc.capacity is not None and name in self.load and _exceeds(self.load[name], arc.capacity):
                yield f"arc {name}: carries {self.load[name]}, over its capacity of {arc.capacity}"
            if arc.status == ("closed" if name in self.opened else "open"):
                yield f"arc {name}: must be {arc.status}"
        for name in self.solution.saturated_arcs:
            capacity = self.opened[name].capacity if name in self.opened else None
            if capacity is None or _exceeds(capacity, self.load[name]):
                yield f"arc {name}: is called saturated, but is not an open arc that is full"

    def _shortest_paths(self) -> Faults:
        leaving: dict[str, list[tuple[str, Arc]]] = defaultdict(list)
        for arc in self.opened.values():
            leaving[arc.tail].append((arc.head, arc))
            if arc.undirected:
                leaving[arc.head].append((arc.tail, arc))
        routes_from: dict[str, list[Route]] = defaultdict(list)
        for route in self.sound_routes:
            routes_from[route.nodes[0]].append(route)
        own_costs = {name for arc in self.opened.values() for name in arc.commodity_costs or ()}
        for origin, routes in routes_from.items():
            distance = _distances(leaving, origin, _length)
            shortest = {
                tail: [(head, a) for head, a in leaving[tail] if far + _length(a) <= distance[head] * (1 + LENGTH_TIE)]
                for tail, far in distance.items()
            }
            common_cost = _distances(shortest, origin, partial(_unit_cost, None))
            for route in routes:
                arcs, end = [self.arcs[name] for name in route.arcs], route.nodes[-1]
                if end not in distance:
                    continue
                unit_cost = partial(_unit_cost, route.commodity)
                cheapest = _distances(shortest, origin, unit_cost) if route.commodity in own_costs else common_cost
                if _exceeds(length := sum(map(_length, arcs)), distance[end]):
                    yield f"commodity {route.commodity}: its path has length {length}; one of {distance[end]} is open"
                elif _exceeds(sum(map(unit_cost, arcs)), cheapest[end]):
                    yield f"commodity {route.commodity}: an equally short open path is cheaper"

    def _totals(self) -> Faults:
        solution = self.solution
        costs = {
            "fixed": sum(arc.fixed_cost for arc in self.opened.values()),
            "flow": sum(self.flow_cost.values()),
            "rejection": sum(self.rejection_cost.values()),
        }
        total = sum(costs.values())
        if solution.infeasibility is not None:
            yield f"status is {solution.status}, but infeasibility is given"
        for kind, cost in costs.items():
            if solution.cost is not None and _differs(getattr(solution.cost, kind), cost):
                yield f"cost.{kind} is {getattr(solution.cost, kind)}, but should be {cost}"
        if solution.objective is None or solution.lower_bound is None or solution.gap is None:
            yield "a design needs its objective, lower_bound and gap"
            return
        if _differs(solution.objective, total):
            yield f"objective is {solution.objective}, but the design costs {total}"
        if _exceeds(solution.lower_bound, total) or not math.isfinite(solution.lower_bound):
            yield f"lower_bound is {solution.lower_bound}, which does not bound the design's cost of {total}"
        gap = (solution.objective - solution.lower_bound) / abs(solution.objective) if solution.objective else 0.0
        if not abs(gap - solution.gap) <= TOLERANCE:
            yield f"gap is {solution.gap}, but objective and lower_bound give {gap}"
        if solution.status == "optimal" and gap > OPTIMAL_GAP + TOLERANCE:
            yield f"status is optimal, but the gap is {gap}"

    def _cost_to_serve(self) -> Faults:
        if not self.solution.cost_to_serve:
            return
        due: dict[str | None, list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
        for route in self.solution.routes:
            arcs = [self.arcs[name] for name in route.arcs if name in self.arcs and self.load[name] > 0]
            if route.nodes:
                share = due[route.commodity or route.nodes[-1]]
                share[0] += route.amount
                share[1] += sum(arc.fixed_cost * route.amount / self.load[arc.id] for arc in arcs)
                share[2] += sum(_unit_cost(route.commodity, arc) for arc in arcs) * route.amount
        for entry in self.solution.cost_to_serve:
            name = entry.commodity or entry.node
            served, fixed, flow = due[name]
            rejection = self.rejection_cost.get(name, 0.0)
            claimed = (entry.served, entry.fixed, entry.flow, entry.rejection, entry.total)
            if any(map(_differs, claimed, (served, fixed, flow, rejection, fixed + flow + rejection))):
                yield f"cost_to_serve of {name} does not match its routes"


def _length(arc: Arc) -> float:
    return arc.length or 0.0


def _unit_cost(commodity: str | None, arc: Arc) -> float:
    return (arc.commodity_costs or {}).get(commodity or "", arc.unit_cost)


def _distances(leaving: Steps, origin: str, weight: Callable[[Arc], float]) -> dict[str, float]:
    settled: dict[str, float] = {}
    queue = [(0.0, origin)]
    while queue:
        far, node = heapq.heappop(queue)
        if node not in settled:
            settled[node] = far
            for head, arc in leaving.get(node, ()):
                if head not in settled:
                    heapq.heappush(queue, (far + weight(arc), head))
    return settled
