"""Which nodes and arcs are decisions or have a capacity that can bind, and the loads that each of them limits.

Nodes and arcs are treated alike, as *elements*, so a site that was written as an arc between two nodes is a site.
"""

import numpy as np

from netwright.core.arrays import CLOSED, FREE, NONE, OPEN, Flags, Floats, Ints, exceeds
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.methods.sites.form.demands import Demands
from netwright.methods.sites.tiers import Loads, Switches


class Facilities:
    """The loads are numbered: one for each switch, then the minimums, product capacities, sources and legs' lanes."""

    def __init__(self, problem: Problem, demands: Demands, usable: Flags, is_end: Flags) -> None:
        """`usable` are the arcs that can carry flow, and `is_end` the nodes that none of those leaves."""
        self._problem, self._demands = problem, demands
        sites, nodes, total = problem.sites, problem.node_count, float(demands.of_product.sum())
        fixed_cost = np.concatenate([sites.fixed_cost, problem.arcs.fixed_cost])
        status = np.concatenate([sites.status, problem.status])
        minimum = np.concatenate([sites.min_flow, problem.min_flow])
        capacity = np.concatenate([sites.capacity, problem.arcs.capacity])
        wanted = sum_by(demands.commodities.destination, demands.commodities.demand, nodes)
        most = np.where(is_end, wanted, total)
        most = np.concatenate([most, most[problem.graph.head]])

        is_decision = (fixed_cost > 0) | (minimum > 0)
        for limit in problem.limits:
            is_decision[limit.nodes] = is_decision[nodes + limit.arcs] = True
        binds = exceeds(most, capacity) & np.append(np.ones(nodes, np.bool_), usable)
        matters = binds | (minimum > 0) | (is_decision & (status == FREE))
        matters[problem.products.capped_node] = True
        matters &= status != CLOSED
        # The last lane to a customer may have a capacity and still be a leg, so that the trunks stay few.
        is_customer = is_end & ~matters[:nodes] & (problem.routing == "split")
        is_leg = np.append(np.zeros(nodes, np.bool_), is_customer[problem.graph.head]) & ~is_decision
        element, lanes = np.flatnonzero(matters & ~is_leg), np.flatnonzero(matters & is_leg) - nodes
        count = len(element)
        self.switch_of = np.full(len(status), NONE)
        self.switch_of[element] = np.arange(count)
        self._binds = np.append(binds[element], False)

        level = np.append(np.minimum(capacity, most)[element], total)
        by_product = np.minimum(self._product_room(usable, count), level[:, None])
        plays_site = is_decision | np.concatenate([~is_end, np.zeros(problem.arc_count, np.bool_)])
        always_paid = fixed_cost[(status == OPEN) & (self.switch_of == NONE)].sum()
        self.switches = Switches(
            element,
            np.append(fixed_cost[element], always_paid),
            np.append(np.where(is_decision, status, OPEN)[element], OPEN).astype(np.int8),
            np.append(plays_site[element], False),
            np.minimum(level, by_product.sum(axis=1)),
            by_product,
        )
        # A lane carries nothing unless the site that it leaves is open, so its room counts only then.
        tail = self.switch_of[np.append(np.arange(nodes), problem.graph.tail)[element]]
        owner = np.where(is_decision[element] | (tail == NONE), np.arange(count), tail)
        self._number_loads(owner, level[:-1], minimum[element], lanes, total)

    def passing(self, element: Ints, product: Ints, depot: Ints, source: Ints | None = None) -> tuple[Ints, Ints]:
        """The loads that each trunk adds to by passing an element, a column for each kind, and its depot after that.

        The depot is the tightest load at the last site, which the bound keeps as a knapsack.
        """
        switch, level, idle = self.switch_of[element], self.loads.level, len(self.loads.level) - 1
        drawn = np.full(len(element), idle) if source is None else self._source_load[source]
        capped = np.full(len(element), idle)
        if len(self._product_load) > 1:
            capped = self._product_load[self._problem.products.cap_at(element, product)]
        own = np.where((capped == idle) | ((drawn != idle) & (level[drawn] < level[capped])), drawn, capped)
        # Some load must tie the flow to the switch, but one that cannot bind adds nothing beside another.
        whole = np.where((switch != NONE) & (self._binds[switch] | (own == idle)), switch, idle)
        tightest = np.where((whole == idle) | ((own != idle) & (level[own] < level[whole])), own, whole)
        depot = np.where(self.switches.is_site[switch] | (depot == idle), tightest, depot)
        return np.column_stack([whole, drawn, capped, self._minimum_load[switch]]), depot

    def _product_room(self, usable: Flags, count: int) -> Floats:
        """The most of each product that can pass each switch."""
        problem, (commodities, product, sources, of_product) = self._problem, self._demands
        products, room = problem.products, np.tile(of_product, (count + 1, 1))
        # What has no switch lands in the last row, which is put right at the end.
        given = np.zeros_like(room)
        np.add.at(given, (self.switch_of[sources.node], sources.product), np.minimum(sources.capacity, room.max()))
        sent = commodities.origin >= 0
        np.add.at(given, (self.switch_of[commodities.origin[sent]], product[sent]), commodities.demand[sent])
        first = self.switch_of[np.flatnonzero(np.bincount(problem.graph.head[usable], None, problem.node_count) == 0)]
        room[first] = np.minimum(room[first], given[first])
        np.minimum.at(room, (self.switch_of[products.capped_node], products.capped_product), products.capacity)
        room[-1] = of_product
        return room

    def _number_loads(self, owner: Ints, level: Floats, minimum: Floats, lanes: Ints, total: float) -> None:
        products, (_, _, sources, of_product), count = self._problem.products, self._demands, len(level)
        floors = np.flatnonzero(minimum > 0)
        scarce = np.flatnonzero(exceeds(of_product[sources.product], sources.capacity))
        switches = [
            owner,
            floors,
            *(self.switch_of[at] for at in (products.capped_node, sources.node[scarce])),
            self.switch_of[self._problem.graph.tail[lanes]],
        ]
        capped = np.minimum(products.capacity, of_product[products.capped_product])
        first = np.cumsum([len(part) for part in switches])
        switch = np.concatenate([*switches, [NONE]])
        is_minimum = np.zeros(len(switch), np.bool_)
        is_minimum[first[0] : first[1]] = True
        self.loads = Loads(
            np.where(switch == NONE, count, switch),
            np.concatenate(
                [level, minimum[floors], capped, sources.capacity[scarce], self._problem.arcs.capacity[lanes], [total]]
            ),
            is_minimum,
        )
        # Each of these ends in the last load, for an index of NONE.
        self._minimum_load = np.full(count + 1, first[-1])
        self._minimum_load[floors] = np.arange(first[0], first[1])
        self._product_load = np.append(np.arange(first[1], first[2]), first[-1])
        self._source_load = np.full(len(sources.node) + 1, first[-1])
        self._source_load[scarce] = np.arange(first[2], first[3])
        self.lane_load = np.full(self._problem.arc_count + 2, first[-1])  # and likewise for NO_ARC and REJECTED
        self.lane_load[lanes] = np.arange(first[3], first[4])
