"""Adds up what the routes do in each plan, and holds that against each demand, supply, recipe and store."""

from collections import defaultdict

import numpy as np

from netwright.model.columns import Array
from netwright.model.solution import Solution
from netwright.verify.figures import Figures
from netwright.verify.openings import Openings
from netwright.verify.tolerances import Faults
from netwright.verify.trips import Stated, Trips, gathered, objects


class Ledger:
    """Its arrays are by plan, and then by row of a table."""

    def __init__(self, figures: Figures, solution: Solution, plans: Stated) -> None:
        self.figures = figures
        self.instance = figures.instance
        self.solution = solution
        self.plans = plans
        self.trips = trips = Trips(figures, plans)
        self.sites = Openings(trips, plans, trips.stops)
        self.arcs = Openings(trips, plans, trips.steps)
        self.drawn = trips.load(trips.draws)
        self.stock = trips.load(trips.stays)
        self._faults: list[str] = []
        self.rejected, self._rejections = self._read_rejected()
        self.rejection_cost = self.rejected * np.nan_to_num(self.instance.columns("commodities")["rejection_cost"])

    def faults(self) -> Faults:
        yield from self.trips.faults()
        yield from self._faults
        yield from self._demands()
        yield from self._supplies()
        yield from self._recipes()
        yield from self._presence()
        yield from self._nodes()

    def _read_rejected(self) -> tuple[Array, Array]:
        """The amounts, and how many entries state them."""
        figures = self.figures
        plan, entries = gathered(self.plans, "rejected")
        name = objects(entry.commodity for entry in entries)
        amount = np.array([entry.amount for entry in entries])
        row = self.instance.columns("commodities").find(name)
        self._faults += figures.faults(row < 0, "rejected: unknown commodity {}", name, plan=plan)
        is_amount = (amount > 0) & np.isfinite(amount)
        message = "commodity {}: the rejected amount {} is not a positive number"
        self._faults += figures.faults(~is_amount, message, name, amount, plan=plan)
        row[~is_amount] = -1
        return figures.tally("commodities", plan, row, amount), figures.tally("commodities", plan, row, is_amount)

    def _demands(self) -> Faults:
        figures, trips, routing = self.figures, self.trips, self.instance.routing
        commodities = self.instance.columns("commodities")
        name = commodities["id"]
        is_refused = (self.rejected > 0) & ~commodities.given("rejection_cost")
        yield from figures.faults(is_refused, "commodity {}: is rejected, but must be served", name)
        amount = self.rejected + figures.tally("commodities", trips.plan, trips.commodity, trips.amount)
        demand = figures.of("commodities", "demand")
        message = "commodity {}: {} is routed or rejected, but the demand is {}"
        yield from figures.faults(figures.misses(amount, demand), message, name, amount, demand)
        shares = self._rejections + figures.tally("commodities", trips.plan, trips.commodity, trips.amount > 0)
        is_split = (shares > 1) & (routing != "split")
        yield from figures.faults(is_split, "commodity {}: is split, under {} routing", name, routing)

    def _supplies(self) -> Faults:
        figures, trips = self.figures, self.trips
        name = self.instance.columns("nodes")["id"]
        supply = figures.of("nodes", "supply")
        is_delivery = trips.is_anonymous & ~trips.is_circle
        sent = trips.load(trips.starts, is_delivery) - trips.load(trips.ends, is_delivery)
        is_over = (supply > 0) & figures.is_more(sent, supply)
        yield from figures.faults(is_over, "node {}: sends {}, over its supply of {}", name, sent, supply)
        is_unmet = (supply < 0) & figures.misses(sent, supply)
        yield from figures.faults(is_unmet, "node {}: receives {}, but needs {}", name, abs(sent), -supply)
        sources = self.instance.columns("sources")
        capacity = figures.of("sources", "capacity")
        product = objects(name or "its product" for name in sources["product"])
        message = "source {}: gives {} of {}, over its capacity of {}"
        is_over = figures.is_more(self.drawn, capacity)
        yield from figures.faults(is_over, message, sources["node"], self.drawn, product, capacity)

    def _recipes(self) -> Faults:
        figures, trips = self.figures, self.trips
        # By node and product: what is brought in each plan, and what is needed.
        inputs: dict[tuple[str, str | None], Array] = defaultdict(lambda: np.zeros((2, figures.count)))
        for trip in np.flatnonzero(trips.is_input):
            inputs[trips.end[trip], trips.product[trip]][0, trips.plan[trip]] += trips.amount[trip]
        for at, source in self.instance.columns("sources").having("inputs"):
            for product, each in source.inputs.items():
                inputs[source.node, product][1] += each * self.drawn[:, at]
        message = "node {}: is brought {} of {} as an input, but needs {}"
        for (node, product), (brought, needed) in inputs.items():
            yield from figures.faults(figures.misses(brought, needed), message, node, brought, product, needed)

    def _presence(self) -> Faults:
        """Goods are only where it is open and in service. Stock is there in both periods."""
        figures = self.figures
        is_kept = self.stock > 0
        for parts, is_held in ((self.arcs, False), (self.sites, is_kept | np.roll(is_kept, 1, axis=0))):
            is_used = (parts.load > 0) | is_held
            name = parts.columns["id"]
            is_shut = is_used & ~parts.is_open & parts.may_open
            yield from figures.faults(is_shut, "{} {}: is used, but is not open", parts.noun, name)
            is_down = is_used & parts.is_down
            yield from figures.faults(is_down, "{} {}: is used, but is out of service", parts.noun, name)

    def _nodes(self) -> Faults:
        figures, trips, stops = self.figures, self.trips, self.trips.stops
        nodes = self.instance.columns("nodes")
        room = np.where(nodes.given("storage_cost", "storage_capacity"), nodes["storage_capacity"], 0)
        is_over = figures.is_more(self.stock, room)
        yield from figures.faults(is_over, "node {}: keeps {}, but has storage for {}", nodes["id"], self.stock, room)

        is_bound = nodes["single_source"][trips.head]
        plan, head, _ = np.unique([trips.steps.plan[is_bound], trips.head[is_bound], trips.steps.row[is_bound]], axis=1)
        feeds = figures.tally("nodes", plan, head, head >= 0)
        yield from figures.faults(feeds > 1, "node {}: is single_source, but {:g} arcs reach it", nodes["id"], feeds)

        through: dict[tuple[int, int, str | None], float] = defaultdict(float)
        is_bound = nodes.given("product_capacity")[stops.row]
        visits = (stops.plan, stops.row, trips.product[stops.trip], trips.amount[stops.trip])
        for plan, row, product, amount in zip(*(each[is_bound].tolist() for each in visits), strict=True):
            through[plan, row, product] += amount
        for (plan, row, product), amount in through.items():
            capacity = nodes["product_capacity"][row].get(product, np.inf)
            if amount > capacity and figures.is_more(amount, capacity):
                fault = f"carries {amount} of {product}, over its capacity of {capacity} for that"
                yield f"{figures.place(plan)}site {nodes['id'][row]}: {fault}"
