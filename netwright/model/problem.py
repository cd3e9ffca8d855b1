"""An instance in the array form that solvers use. Positions follow the instance's order."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netwright.model.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.model.instance import Instance
from netwright.model.network import Arcs, Commodities, Graph, build_graph

_STATUS = {"candidate": FREE, "closed": CLOSED, "open": OPEN}


@dataclass(frozen=True, eq=False)
class Problem:
    """Treat the arrays as read-only; `dataclasses.replace` makes a variant that shares the rest."""

    graph: Graph
    arcs: Arcs
    commodities: Commodities
    supply: Floats  # of each node; all zeros beside commodities
    status: Fixings  # of each arc
    routing: str

    @classmethod
    def of(cls, instance: Instance) -> "Problem":
        node = {node.id: position for position, node in enumerate(instance.nodes)}
        arcs, commodities = instance.arcs, instance.commodities
        undirected = np.array([arc.undirected for arc in arcs], dtype=np.bool_)
        tail, head = _ints(node[arc.tail] for arc in arcs), _ints(node[arc.head] for arc in arcs)
        return cls(
            graph=build_graph(len(node), tail, head, undirected),
            arcs=Arcs(
                _floats(arc.fixed_cost for arc in arcs),
                _floats((arc.capacity for arc in arcs), np.inf),
                _floats(arc.transit_time for arc in arcs),
                _floats(arc.length for arc in arcs),
                undirected,
                *_unit_costs(instance),
            ),
            commodities=Commodities(
                _ints(node[commodity.origin] for commodity in commodities),
                _ints(node[commodity.destination] for commodity in commodities),
                _floats(commodity.demand for commodity in commodities),
                _floats((commodity.max_transit_time for commodity in commodities), np.inf),
                _floats((commodity.rejection_cost for commodity in commodities), np.inf),
            ),
            supply=_floats(node.supply for node in instance.nodes),
            status=np.array([_STATUS[arc.status] for arc in arcs], dtype=np.int8),
            routing=instance.routing,
        )

    @property
    def node_count(self) -> int:
        return len(self.supply)

    @property
    def arc_count(self) -> int:
        return len(self.status)

    @property
    def commodity_count(self) -> int:
        return len(self.commodities.demand)

    @cached_property
    def has_supplies(self) -> bool:
        return bool(self.supply.any())

    @cached_property
    def has_transit_limits(self) -> bool:
        return bool(np.isfinite(self.commodities.max_transit_time).any())

    @cached_property
    def total_demand(self) -> float:
        return float(self.commodities.demand.sum() - self.supply[self.supply < 0].sum())

    @cached_property
    def has_capacities(self) -> bool:
        """Whether some arc could be full."""
        return bool((self.arcs.capacity[self.usable] < self.total_demand).any())

    @property
    def is_one_flow(self) -> bool:
        """Whether the commodities share an end and nothing tells them apart, so that node supplies say the same."""
        commodities = self.commodities
        return (
            self.routing == "split"
            and self.commodity_count > 0
            and not self.has_transit_limits
            and len(self.arcs.cost_table) == 1
            and bool(np.isinf(commodities.rejection_cost).all())
            and bool(np.ptp(commodities.origin) == 0 or np.ptp(commodities.destination) == 0)
        )

    @cached_property
    def usable(self) -> Flags:
        """The arcs that may carry flow."""
        return (self.status != CLOSED) & (self.arcs.capacity > 0)

    @cached_property
    def forced_cost(self) -> float:
        """What every design pays for the arcs that are always open."""
        return float(self.arcs.fixed_cost[self.status == OPEN].sum())

    @cached_property
    def has_whole_optimum(self) -> bool:
        """Whether the least cost is sure to be a whole number, so that bounds may be rounded up."""
        arcs, commodities = self.arcs, self.commodities
        parts = [arcs.fixed_cost, arcs.base_cost, arcs.cost_table, commodities.demand, commodities.rejection_cost]
        if self.has_supplies:
            parts += [self.supply, arcs.capacity]  # a minimum-cost flow on whole data is whole
        elif self.routing == "split" and self.has_capacities:
            return False
        return all(np.array_equal(part, np.round(part)) for part in parts)

    @cached_property
    def free_arcs(self) -> Arcs:
        """The arcs with no unit costs, for path searches by some other measure."""
        zeros = np.zeros(self.arc_count)
        table = np.zeros((1, self.arcs.cost_table.shape[1]))
        return self.arcs._replace(base_cost=zeros, cost_row=zeros.astype(np.int64), cost_table=table)

    @cached_property
    def by_origin(self) -> Ints:
        """The commodities, those with one origin together."""
        return np.argsort(self.commodities.origin, kind="stable")

    def unit_cost(self, arcs: Ints, commodities: Ints | int) -> Floats:
        """The cost of one unit of each commodity on each arc, pair by pair. For node supplies, pass 0 or -1."""
        return self.arcs.base_cost[arcs] + self.arcs.cost_table[self.arcs.cost_row[arcs], commodities]

    def with_status(self, status: Fixings) -> "Problem":
        return replace(self, status=status.astype(np.int8))


def _unit_costs(instance: Instance) -> tuple[Floats, Ints, Floats]:
    base_cost = _floats(arc.unit_cost for arc in instance.arcs)
    special = [position for position, arc in enumerate(instance.arcs) if arc.commodity_costs]
    cost_row = np.zeros(len(base_cost), dtype=np.int64)
    cost_row[special] = np.arange(1, len(special) + 1)
    cost_table = np.zeros((len(special) + 1, max(len(instance.commodities), 1)))
    cost_table[1:] = base_cost[special, None]
    base_cost[special] = 0.0
    column = {commodity.id: position for position, commodity in enumerate(instance.commodities)}
    for row, position in enumerate(special, 1):
        for commodity, cost in (instance.arcs[position].commodity_costs or {}).items():
            if commodity in column:
                cost_table[row, column[commodity]] = cost
    return base_cost, cost_row, cost_table


def _floats(values: Iterable[float | None], missing: float = 0.0) -> Floats:
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.array(list(values), dtype=np.int64)
