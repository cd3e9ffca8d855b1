"""A solution's routes as arrays, and the rules on each route by itself."""

import math
from collections.abc import Iterable
from itertools import chain, filterfalse, repeat
from typing import Any

import numpy as np

from netwright.model.columns import Array
from netwright.model.instance import Arc, Instance
from netwright.model.solution import Route, Solution
from netwright.verify.tolerances import Faults, are_off


def unit_cost(commodity: Any, product: Any, arc: Arc) -> float:
    for_product = (arc.product_costs or {}).get(product, arc.unit_cost)
    return (arc.commodity_costs or {}).get(commodity, for_product)


def objects(values: Iterable[Any]) -> Array:
    return np.fromiter(values, object)


class Trips:
    """The routes whose arcs exist. An array has an entry for each trip, unless it is said to be for each step."""

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self._instance = instance
        self._all = solution.routes
        self._arcs = instance.columns("arcs")
        self._commodities = instance.columns("commodities")
        self._sourced = set(self._commodities["id"][~self._commodities.given("origin")])
        self._faults = [(place, fault) for place, fault in enumerate(map(self._flaw, self._all)) if fault]
        self._place = np.setdiff1d(np.arange(len(self._all)), [place for place, _ in self._faults])
        self.routes = routes = [self._all[place] for place in self._place.tolist()]
        self.amount = np.array([route.amount for route in routes])
        self.name = objects(route.commodity for route in routes)
        self.commodity = self._commodities.find(self.name)
        self.product = self._of_commodity("product")
        sizes = np.array([len(route.arcs) for route in routes], int)
        trips = np.arange(len(routes))
        # For each step: its trip and its arc.
        self.trip = trips.repeat(sizes)
        self.arc = self._arcs.find(chain.from_iterable(route.arcs for route in routes))
        stops = objects(chain.from_iterable(route.nodes for route in routes))
        last = sizes.cumsum() + trips
        self.start = stops[last - sizes]
        self.end = stops[last]
        self.is_circle = (sizes > 0) & (self.start == self.end)
        # For each stop at a node: its trip and the node's id. A circle counts once where it starts and ends.
        self.visitor = np.delete(trips.repeat(sizes + 1), last[self.is_circle])
        self.stop = np.delete(stops, last[self.is_circle])
        # For each arc of the instance.
        self.is_open = self._arcs.among(entry.id for entry in solution.open_arcs)
        self._follow(np.delete(stops, last), np.delete(stops, last - sizes))
        self._check_claims()
        self._check_ends()

    def faults(self) -> Faults:
        for place, fault in sorted(self._faults, key=lambda entry: entry[0]):
            commodity = self._all[place].commodity
            yield f"route {place + 1}{f' of {commodity}' if commodity else ''}: {fault}"

    def total(self, of_steps: Array) -> Array:
        return np.bincount(self.trip, of_steps, len(self.routes))

    def _flaw(self, route: Route) -> str | None:
        """Why a route cannot be followed at all."""
        if not 0 < route.amount < math.inf:
            return f"the amount {route.amount} is not a positive number"
        # Only a destination that is itself a source is served with no arc.
        if len(route.nodes) != len(route.arcs) + 1 or not (route.arcs or route.commodity in self._sourced):
            return "needs at least one arc, and one more node than arcs"
        unknown = next(filterfalse(self._arcs.position.__contains__, route.arcs), None)
        return None if unknown is None else f"unknown arc {unknown}"

    def _of_commodity(self, field: str) -> Array:
        """None where it has none."""
        return objects([*self._commodities.values(field), None])[self.commodity]

    def _note(self, is_faulty: Array, message: str, *facts: Array, trips: Any = slice(None)) -> None:
        columns = (each[is_faulty] for each in (self._place[trips], *facts))
        self._faults += [(place, message.format(*row)) for place, *row in zip(*columns, strict=True)]

    def _follow(self, tail: Array, head: Array) -> None:
        """`tail` and `head` are the nodes between which each step says that it goes."""
        arcs = self._arcs.take(self.arc)
        self.is_backward = (arcs["tail"] != tail) | (arcs["head"] != head)
        may_return = arcs["undirected"] & (arcs["tail"] == head) & (arcs["head"] == tail)
        is_astray = self.is_backward & ~may_return
        self._note(is_astray, "arc {} does not lead from {} to {}", arcs["id"], tail, head, trips=self.trip)
        self._note(~self.is_open[self.arc], "arc {} is not open", arcs["id"], trips=self.trip)
        unit_costs = arcs["unit_cost"].copy()
        for step, arc in arcs.having("commodity_costs", "product_costs", "products"):
            trip = self.trip[step]
            product = self.product[trip]
            unit_costs[step] = unit_cost(self.name[trip], product, arc)
            if arc.products is not None and product not in arc.products:
                fault = f"arc {arc.id} does not carry {product or 'the unnamed product'}"
                self._faults.append((self._place[trip], fault))
        self.transport = self.total(unit_costs)
        self._time = self.total(arcs["transit_time"])

    def _check_claims(self) -> None:
        stated = objects(route.transit_time for route in self.routes)
        is_off = are_off(np.where(stated == np.array(None), self._time, stated), self._time)
        self._note(is_off, "transit_time is {}, but its arcs take {}", stated, self._time)
        stated = objects(route.product for route in self.routes)
        is_off = stated.astype(bool) & (stated != self.product)
        self._note(is_off, "its product is {}, not {}", _or(self.product, "the unnamed one"), stated)
        limit = self._of_commodity("max_transit_time").astype(float)
        is_late = (self._time > limit) & are_off(self._time, limit)
        self._note(is_late, "takes {}, over the limit of {}", self._time, limit)

    def _check_ends(self) -> None:
        origin = self._of_commodity("origin")
        destination = self._of_commodity("destination")
        is_known = self.commodity >= 0
        sources = self._instance.columns("sources")
        known = {key: at for at, key in enumerate(zip(sources["node"], sources["product"], strict=True))}
        source = np.fromiter(map(known.get, zip(self.start, self.product, strict=True), repeat(-1)), int)
        # The source that it draws on, or -1.
        self.source = np.where(is_known & ~origin.astype(bool), source, -1)
        self.is_anonymous = self.name == np.array(None)
        nodes = self._instance.columns("nodes")
        supply = np.append(nodes["supply"], 0)
        is_sent = (supply[nodes.find(self.start)] > 0) & (supply[nodes.find(self.end)] < 0)
        is_lost = self.is_anonymous & ~is_sent & ~(self.is_circle & supply.any())
        self._note(is_lost, "names no commodity, and does not run from a source to a sink")
        self._note(~is_known & ~self.is_anonymous, "unknown commodity")
        fits = (self.end == destination) & ((self.source >= 0) | (self.start == origin))
        wanted = _or(origin, "a source of " + _or(self.product, "the unnamed product"))
        self._note(is_known & ~fits, "runs from {} to {}, not from {} to {}", self.start, self.end, wanted, destination)
        self._note(fits & self.is_circle, "goes round in a circle")
        self.is_sound = fits & ~self.is_circle


def _or(names: Array, otherwise: Any) -> Array:
    return np.where(names.astype(bool), names, otherwise)
