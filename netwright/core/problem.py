"""A problem in the array form that solvers use. Only `netwright.presolve` makes one, or one from another."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints, exceeds
from netwright.core.network import Arcs, Commodities, Graph
from netwright.core.planning import Modules, OpenLimit, Products, Sites, Sources, positions
from netwright.model.features import PLAIN, Feature, Features

# With whole data, some optimum has whole amounts: a flow on one network keeps that property under these features.
_WHOLE_FLOWS = PLAIN | {Feature.SITES, Feature.MODULES, Feature.MAX_MODULES, Feature.DUPLEX, Feature.LIMITS}
# None of these can make a commodity split.
_UNCAPACITATED = PLAIN | {Feature.PRODUCT_COSTS, Feature.PRODUCT_RESTRICTIONS, Feature.LIMITS}

_WIDE_SPREAD = 1e6


@dataclass(frozen=True, eq=False)
class Problem:
    """Treat the arrays as read-only: variants share them."""

    graph: Graph
    arcs: Arcs
    commodities: Commodities
    supply: Floats  # of each node; all zeros beside commodities
    status: Fixings  # of each arc
    routing: str
    duplex: Flags  # of each arc
    min_flow: Floats  # of each arc
    sites: Sites
    sources: Sources
    products: Products
    modules: Modules
    limits: tuple[OpenLimit, ...]

    @classmethod
    def plain(
        cls, graph: Graph, arcs: Arcs, commodities: Commodities, supply: Floats, status: Fixings, routing: str
    ) -> "Problem":
        """The papers' model, in which only arcs have costs and capacities."""
        zeros = np.zeros(len(status))
        return cls(
            graph,
            arcs,
            commodities,
            supply,
            status,
            routing,
            duplex=zeros.astype(np.bool_),
            min_flow=zeros,
            sites=Sites.none(len(supply)),
            sources=Sources(),
            products=Products.none(len(status), len(commodities.demand)),
            modules=Modules.none(len(status)),
            limits=(),
        )

    @cached_property
    def features(self) -> Features:
        """What a method must handle to solve this. It may be less than the instance names, if that has no effect."""
        arcs = self.arcs
        products = self.products
        uses = {
            Feature.COMMODITIES: self.commodity_count > 0,
            Feature.SUPPLIES: self.has_supplies,
            Feature.SPLIT: self.routing == "split",
            Feature.SINGLE_PATH: self.routing == "single_path",
            Feature.SHORTEST_PATH: self.routing == "shortest_path",
            Feature.TRANSIT_LIMITS: self.has_transit_limits,
            Feature.REJECTION: np.isfinite(self.commodities.rejection_cost).any(),
            Feature.CAPACITIES: np.isfinite(arcs.capacity).any(),
            Feature.UNDIRECTED: arcs.undirected.any(),
            Feature.ARC_STATUS: (self.status != FREE).any(),
            Feature.COMMODITY_COSTS: len(arcs.cost_table) > 1,
            Feature.SITES: self.has_sites,
            Feature.PRODUCT_CAPACITY: len(products.capacity) > 0,
            Feature.SOURCES: self.has_sources,
            Feature.PRODUCTS: products.kinds > 1,
            Feature.PRODUCT_COSTS: products.arc_cost[np.isfinite(products.arc_cost)].any(),
            Feature.PRODUCT_RESTRICTIONS: np.isinf(products.arc_cost).any(),
            Feature.MODULES: len(self.modules.cost) > 0,
            Feature.MAX_MODULES: np.isfinite(self.modules.max_total).any(),
            Feature.DUPLEX: self.duplex.any(),
            Feature.MIN_FLOW: self.min_flow.any() or self.sites.min_flow.any(),
            Feature.LIMITS: bool(self.limits),
            Feature.RETURNING: len(self.modules.leaves) > 0,
        }
        return frozenset(feature for feature, is_used in uses.items() if is_used)

    @property
    def is_plain(self) -> bool:
        return self.features <= PLAIN

    @property
    def node_count(self) -> int:
        return len(self.supply)

    @property
    def arc_count(self) -> int:
        return len(self.status)

    @property
    def commodity_count(self) -> int:
        return len(self.commodities.demand)

    @property
    def tail(self) -> Ints:
        """Of each arc, where the graph has that of each step."""
        return self.graph.tail[: self.arc_count]

    @property
    def head(self) -> Ints:
        return self.graph.head[: self.arc_count]

    @property
    def finite_capacity(self) -> Floats:
        """Of each arc: no more than all the demand."""
        return np.minimum(self.arcs.capacity, self.total_demand)

    @property
    def usable_capacity(self) -> Floats:
        """The same, and 0 where the arc is closed."""
        return self.finite_capacity * self.usable

    @property
    def opening_cost(self) -> Floats:
        """What using each arc adds to `forced_cost`."""
        return np.where(self.status == OPEN, 0.0, self.arcs.fixed_cost)

    @cached_property
    def has_supplies(self) -> bool:
        return bool(self.supply.any())

    @cached_property
    def has_sites(self) -> bool:
        return bool(self.sites.is_site.any())

    @cached_property
    def has_sources(self) -> bool:
        return bool((self.commodities.origin < 0).any())

    @cached_property
    def has_transit_limits(self) -> bool:
        return bool(np.isfinite(self.commodities.max_transit_time).any())

    @cached_property
    def total_demand(self) -> float:
        """Rounded once, so that it is the same in whatever order the demands stand."""
        return math.fsum(np.append(self.commodities.demand, -self.supply[self.supply < 0]).tolist())

    @cached_property
    def most_flow(self) -> float:
        """No arc or site need carry more. Supplies may circle to meet minimums, both ways along an undirected arc."""
        circling = 2 * float(self.min_flow.sum() + self.sites.min_flow.sum()) if self.has_supplies else 0.0
        return self.total_demand + circling

    @cached_property
    def least_demand(self) -> float:
        return float(np.append(self.commodities.demand, -self.supply[self.supply < 0]).min(initial=np.inf))

    @property
    def is_widely_spread(self) -> bool:
        """Whether a whole demand could hide in an engine's tolerance on the total."""
        return self.total_demand > _WIDE_SPREAD * self.least_demand

    @property
    def least_share(self) -> float:
        """A smaller share of a commodity is an engine's noise. It is never as much as a unit, or another's demand."""
        return min(1e-9, 1e-2 * min(self.least_demand, 1.0) / (self.total_demand or 1.0))

    @cached_property
    def has_capacities(self) -> bool:
        """Whether some arc's own capacity could be filled."""
        return bool(exceeds(self.total_demand, self.arcs.capacity[self.usable]).any())

    @cached_property
    def usable(self) -> Flags:
        """The arcs that may carry flow, as far as their own status and capacity go."""
        return (self.status != CLOSED) & (self.arcs.capacity > 0)

    @property
    def takes_empty_trips(self) -> Flags:
        """The arcs on which trucks may return. That needs no capacity, and a lane that is only for them has none."""
        return self.modules.returning & (self.status != CLOSED)

    @cached_property
    def forced_cost(self) -> float:
        """What every design pays for the arcs and sites that are always open."""
        sites = self.sites.fixed_cost[self.sites.status == OPEN]
        return float(self.arcs.fixed_cost[self.status == OPEN].sum() + sites.sum())

    @cached_property
    def has_whole_optimum(self) -> bool:
        """Whether the least cost is sure to be a whole number, so that bounds may be rounded up."""
        arcs = self.arcs
        commodities = self.commodities
        sites = self.sites
        modules = self.modules
        parts = [arcs.fixed_cost, arcs.base_cost, arcs.cost_table, commodities.demand, commodities.rejection_cost]
        parts += [sites.fixed_cost, sites.unit_cost, self.sources.unit_cost, self.products.arc_cost, modules.cost]
        if self.has_supplies:
            if not self.features <= _WHOLE_FLOWS:
                return False
            parts += [self.supply, arcs.capacity, sites.capacity, modules.capacity]
        elif self.routing == "split" and (self.has_capacities or not self.features <= _UNCAPACITATED):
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
        """The unit cost of each commodity on each arc, pair by pair; inf if barred. For supplies, pass 0 or -1."""
        cost = self.arcs.base_cost[arcs] + self.arcs.cost_table[self.arcs.cost_row[arcs], commodities]
        products = self.products
        if len(products.arc_cost) > 1 and self.commodity_count:
            cost = cost + products.arc_cost[products.arc_row[arcs], products.of_commodity[commodities]]
        return cost

    def source_at(self, nodes: Ints, products: Ints) -> Ints:
        """The source of each product at each node, pair by pair; -1 where there is none."""
        return positions(self.sources.product * self.node_count + self.sources.node, products * self.node_count + nodes)

    def with_status(self, status: Fixings) -> "Problem":
        """The same problem with other arcs fixed."""
        return replace(self, status=status.astype(np.int8))
