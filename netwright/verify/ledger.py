"""Adds up a design's flows from its routes, and holds them against each demand and supply."""

import math
from collections import defaultdict

import numpy as np

from netwright.model.instance import Arc, Instance
from netwright.model.solution import Solution
from netwright.verify.tolerances import Faults, exceeds
from netwright.verify.trips import Trips

# An amount may never be off by more than this share of a unit, or of the least demand if that is less,
_SHARE_OF_UNIT = 1e-2
# unless a float cannot hold so fine a sum.
_ROUNDING = 2e-14


class Ledger:
    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self.solution = instance, solution
        self.trips = trips = Trips(instance, solution)
        nodes, arcs, self._commodities = map(instance.columns, ("nodes", "arcs", "commodities"))
        self._position = arcs.position
        self.load = np.bincount(trips.arc, trips.amount[trips.trip], arcs.count)
        backward = np.bincount(trips.arc, trips.amount[trips.trip] * trips.is_backward, arcs.count)
        self._peak = np.where(arcs["duplex"], np.maximum(self.load - backward, backward), self.load)
        # No rule concerns an arc that is not in the design, and need not be.
        self.arcs = arcs.by_id(trips.is_open | (self.load > 0) | (arcs["status"] == "open"))
        self.sites = nodes.by_id(instance.site_mask())
        self.open_arcs = {entry.id: self.arcs[entry.id] for entry in solution.open_arcs if entry.id in self.arcs}
        self.open_sites = {entry.id: self.sites[entry.id] for entry in solution.open_sites if entry.id in self.sites}
        self.throughput: dict[str, dict[str | None, float]] = defaultdict(lambda: defaultdict(float))
        visits = zip(trips.stop, trips.product[trips.visitor], trips.amount[trips.visitor].tolist(), strict=True)
        for node, product, amount in visits if self.sites else ():
            if node in self.sites:
                self.throughput[node][product] += amount
        self.rejection_cost: dict[str | None, float] = defaultdict(float)
        demands = np.append(self._commodities["demand"], -nodes["supply"])
        self._grain = _SHARE_OF_UNIT * demands[demands > 0].min(initial=1.0)

    def is_more(self, amount: float, limit: float) -> bool:
        """Whether one amount of flow is more than another, beyond rounding."""
        return exceeds(amount, limit) or amount - limit > max(self._grain, _ROUNDING * abs(limit))

    def loads(self, arc: Arc) -> tuple[float, float]:
        """All that it carries, and what its capacity must hold."""
        position = self._position[arc.id]
        return self.load.item(position), self._peak.item(position)

    def faults(self) -> Faults:
        yield from self.trips.faults()
        yield from self._demands()
        yield from self._supplies()

    def _misses(self, amount: float, wanted: float) -> bool:
        return self.is_more(amount, wanted) or self.is_more(wanted, amount)

    def _demands(self) -> Faults:
        commodities, trips, routing = self._commodities, self.trips, self.instance.routing
        # The first entry takes the trips that have no commodity.
        amounts = np.bincount(trips.commodity + 1, trips.amount, commodities.count + 1)[1:].astype(float)
        shares = np.bincount(trips.commodity + 1, minlength=commodities.count + 1)[1:]
        refused = commodities.by_id(commodities.among(entry.commodity for entry in self.solution.rejected))
        for entry in self.solution.rejected:
            commodity = refused.get(entry.commodity)
            if commodity is None:
                yield f"rejected: unknown commodity {entry.commodity}"
            elif not 0 < entry.amount < math.inf:
                yield f"commodity {commodity.id}: the rejected amount {entry.amount} is not a positive number"
            else:
                if commodity.rejection_cost is None:
                    yield f"commodity {commodity.id}: is rejected, but must be served"
                amounts[commodities.position[commodity.id]] += entry.amount
                shares[commodities.position[commodity.id]] += 1
                self.rejection_cost[commodity.id] += entry.amount * (commodity.rejection_cost or 0)
        for at, commodity in commodities.where((amounts != commodities["demand"]) | (shares > 1)):
            if self._misses(amounts[at], commodity.demand):
                served = f"{amounts[at]} is routed or rejected"
                yield f"commodity {commodity.id}: {served}, but the demand is {commodity.demand}"
            if routing != "split" and shares[at] > 1:
                yield f"commodity {commodity.id}: is split, under {routing} routing"

    def _supplies(self) -> Faults:
        trips, sources = self.trips, self.instance.columns("sources")
        sent: dict[str, float] = defaultdict(float)
        for trip in np.flatnonzero(trips.is_anonymous & ~trips.is_circle):
            sent[trips.start[trip]] += trips.amount[trip]
            sent[trips.end[trip]] -= trips.amount[trip]
        for _, node in self.instance.columns("nodes").having("supply"):
            if node.supply > 0 and self.is_more(sent[node.id], node.supply):
                yield f"node {node.id}: sends {sent[node.id]}, over its supply of {node.supply}"
            if node.supply < 0 and self._misses(sent[node.id], node.supply):
                yield f"node {node.id}: receives {abs(sent[node.id])}, but needs {-node.supply}"
        drawn = np.bincount(trips.source + 1, trips.amount, sources.count + 1)[1:]
        for at, source in sources.having("capacity"):
            if self.is_more(drawn[at], source.capacity):
                gift = f"{drawn[at]} of {source.product or 'its product'}"
                yield f"source {source.node}: gives {gift}, over its capacity of {source.capacity}"
