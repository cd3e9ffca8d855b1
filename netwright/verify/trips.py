"""The routes of every plan as arrays, and the rules on each route by itself."""

import math
from collections.abc import Iterable, Sequence
from itertools import chain, filterfalse, repeat
from typing import Any, NamedTuple

import numpy as np

from netwright.model.columns import Array
from netwright.model.instance import Arc
from netwright.model.solution import Plan, Solution, all_routes
from netwright.verify.figures import Figures
from netwright.verify.tolerances import Faults, are_off

# A solution without cases or periods is its own only plan.
Stated = Sequence[Plan | Solution]


class Visits(NamedTuple):
    """For each time that goods are at a node or on an arc: their trip, the plan, and its row in the table."""

    table: str
    trip: Array
    plan: Array
    row: Array

    def of(self, by_plan: Array) -> Array:
        return by_plan[self.plan, self.row]


def unit_cost(commodity: Any, product: Any, arc: Arc) -> float:
    for_product = (arc.product_costs or {}).get(product, arc.unit_cost)
    return (arc.commodity_costs or {}).get(commodity, for_product)


def objects(values: Iterable[Any]) -> Array:
    return np.fromiter(values, object)


def gathered(plans: Stated, field: str) -> tuple[Array, list[Any]]:
    """The entries of one list of all the plans, after the plan of each."""
    lists = [getattr(plan, field) for plan in plans]
    return np.arange(len(lists)).repeat(list(map(len, lists))), list(chain.from_iterable(lists))


class Trips:
    """The routes that can be followed. An array has an entry for each trip, unless it is said to have another."""

    def __init__(self, figures: Figures, plans: Stated) -> None:
        self.figures = figures
        self._nodes, self._arcs, self._commodities = map(figures.instance.columns, ("nodes", "arcs", "commodities"))
        self._plan_of_all, self._all = all_routes(plans)
        periods = (self._plan_of_all % figures.period_count).tolist()
        flaws = map(
            self._flaw, *map(self._all.values, ("nodes", "arcs", "waits")), self._all["amount"].tolist(), periods
        )
        self._faults = [(place, fault) for place, fault in enumerate(flaws) if fault]
        self._place = np.delete(np.arange(self._all.count), [place for place, _ in self._faults])
        self.routes = self._all.take(self._place)
        # The plan in which it arrives.
        self.plan = self._plan_of_all[self._place]
        self.amount = self.routes["amount"]
        self.name = self.routes["commodity"]
        self.commodity = self._commodities.find(self.name)
        self.is_anonymous = self.name == np.array(None)
        self.is_input = self.is_anonymous & (not figures.instance.has_supplies)
        self.product = np.where(self.is_input, self.routes["product"], self._of_commodity("product"))
        self._follow()
        self._price_steps()
        self._check_claims()
        self._check_ends()

    def faults(self) -> Faults:
        for place, fault in sorted(self._faults, key=lambda entry: entry[0]):
            plan = self._plan_of_all[place]
            number = place + 1 - self._plan_of_all.searchsorted(plan)
            commodity = self._all["commodity"][place]
            yield f"{self.figures.place(plan)}route {number}{f' of {commodity}' if commodity else ''}: {fault}"

    def total(self, visits: Visits, each: Array) -> Array:
        """For each trip, the sum over its visits."""
        return np.bincount(visits.trip, each, self.routes.count)

    def load(self, visits: Visits, counted: Any = True) -> Array:
        """By plan and row, the amounts of the visits that are counted."""
        return self.figures.tally(visits.table, visits.plan, visits.row, self.amount[visits.trip] * counted)

    def _flaw(
        self, nodes: list[str], arcs: list[str], waits: list[int] | None, amount: float, period: int
    ) -> str | None:
        """Why a route cannot be followed at all."""
        if not 0 < amount < math.inf:
            return f"the amount {amount} is not a positive number"
        if len(nodes) != len(arcs) + 1:
            return "needs one more node than arcs"
        if waits and (len(waits) != len(nodes) or min(waits) < 0):
            return "waits needs a number, of 0 or more, for each node"
        if waits and sum(waits) > period:
            return "waits so long that it would start before the first period"
        for unknown in filterfalse(self._arcs.position.__contains__, arcs):
            return f"unknown arc {unknown}"
        for unknown in filterfalse(self._nodes.position.__contains__, nodes):
            return f"unknown node {unknown}"
        return None

    def _of_commodity(self, field: str) -> Array:
        """None where it has none."""
        return objects([*self._commodities.values(field), None])[self.commodity]

    def _note(self, is_faulty: Array, message: str, *facts: Array, trips: Any = slice(None)) -> None:
        columns = (each[is_faulty] for each in (self._place[trips], *facts))
        self._faults += [(place, message.format(*row)) for place, *row in zip(*columns, strict=True)]

    def _follow(self) -> None:
        """Where each trip is, and in which plan."""
        sizes = np.fromiter(map(len, self.routes["nodes"]), int)
        trips = np.arange(len(sizes))
        last = sizes.cumsum() - 1
        first = last + 1 - sizes
        # For each stop at a node.
        trip = trips.repeat(sizes)
        name = objects(chain.from_iterable(self.routes["nodes"]))
        node = self._nodes.find(name)
        waits = self.routes["waits"]
        does_wait = waits.astype(bool)
        wait = np.zeros_like(node)
        wait[does_wait[trip]] = list(chain.from_iterable(waits[does_wait]))
        waited = wait.cumsum()
        left = (self.plan - waited[last])[trip] + waited
        reached = left - wait

        self.start = name[first]
        self.end = name[last]
        self.starts = Visits("nodes", trips, reached[first], node[first])
        self.ends = Visits("nodes", trips, self.plan, node[last])
        self.is_circle = (sizes > 1) & (self.start == self.end) & (self.starts.plan == self.plan)
        # A circle counts once where it starts and ends.
        self.stops = Visits("nodes", *np.delete([trip, reached, node], last[self.is_circle], axis=1))
        # One for each period at whose end the goods are kept.
        stop = np.arange(len(wait)).repeat(wait)
        self.stays = Visits("nodes", trip[stop], (left - waited)[stop] + np.arange(len(stop)), node[stop])
        arc = self._arcs.find(chain.from_iterable(self.routes["arcs"]))
        self.steps = Visits("arcs", np.delete(trip, last), np.delete(left, last), arc)
        # For each step, the node that it reaches.
        self.head = np.delete(node, first)
        self._check_steps(np.delete(name, last), np.delete(name, first))

    def _check_steps(self, tail: Array, head: Array) -> None:
        """`tail` and `head` are the nodes between which each step says that it goes."""
        arcs = self._taken = self._arcs.take(self.steps.row)
        self.is_backward = (arcs["tail"] != tail) | (arcs["head"] != head)
        may_return = arcs["undirected"] & (arcs["tail"] == head) & (arcs["head"] == tail)
        is_astray = self.is_backward & ~may_return
        self._note(is_astray, "arc {} does not lead from {} to {}", arcs["id"], tail, head, trips=self.steps.trip)

    def _price_steps(self) -> None:
        steps = self.steps
        # For each step, what a unit pays.
        self.fare = steps.of(self.figures.of("arcs", "unit_cost"))
        factor = self.figures.unit_cost_factor[steps.plan]
        for step, arc in self._taken.having("commodity_costs", "product_costs", "products"):
            trip = steps.trip[step]
            name = self.name[trip]
            product = self.product[trip]
            if name in (arc.commodity_costs or ()) or product in (arc.product_costs or ()):
                self.fare[step] = unit_cost(name, product, arc) * factor[step]
            if arc.products is not None and product not in arc.products:
                fault = f"arc {arc.id} does not carry {product or 'the unnamed product'}"
                self._faults.append((self._place[trip], fault))

    def _check_claims(self) -> None:
        time = self.total(self.steps, self._taken["transit_time"])
        stated = self.routes["transit_time"]
        is_off = are_off(stated, time) & ~np.isnan(stated)
        self._note(is_off, "transit_time is {}, but its arcs take {}", stated, time)
        stated = self.routes["product"]
        is_off = stated.astype(bool) & (stated != self.product)
        self._note(is_off, "its product is {}, not {}", _or(self.product, "the unnamed one"), stated)
        limit = self._of_commodity("max_transit_time").astype(float)
        is_late = (time > limit) & are_off(time, limit)
        self._note(is_late, "takes {}, over the limit of {}", time, limit)

    def _check_ends(self) -> None:
        origin = self._of_commodity("origin")
        destination = self._of_commodity("destination")
        is_known = self.commodity >= 0
        sources = self.figures.instance.columns("sources")
        known = {key: at for at, key in enumerate(zip(sources["node"], sources["product"], strict=True))}
        source = np.fromiter(map(known.get, zip(self.start, self.product, strict=True), repeat(-1)), int)
        source[origin.astype(bool) | ~(is_known | self.is_input)] = -1
        # Its row is -1 if it draws on no source.
        self.draws = self.starts._replace(table="sources", row=source)
        supply = self.figures.of("nodes", "supply")
        self.is_sent = self.is_anonymous & (self.starts.of(supply) > 0) & (self.ends.of(supply) < 0)
        may_circle = self.is_circle & supply.any()
        is_lost = self.is_anonymous & ~self.is_sent & ~may_circle & (source < 0)
        self._note(is_lost, "names no commodity, and does not run from a source to a sink")
        self._note(~is_known & ~self.is_anonymous, "unknown commodity")
        fits = (self.end == destination) & ((source >= 0) | (self.start == origin))
        wanted = _or(origin, "a source of " + _or(self.product, "the unnamed product"))
        self._note(is_known & ~fits, "runs from {} to {}, not from {} to {}", self.start, self.end, wanted, destination)
        self._note((fits | self.is_input) & self.is_circle, "goes round in a circle")
        self.is_sound = fits & ~self.is_circle


def _or(names: Array, otherwise: Any) -> Array:
    return np.where(names.astype(bool), names, otherwise)
