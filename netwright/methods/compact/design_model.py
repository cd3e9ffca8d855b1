"""The half of a compact model that decides what is open, and the rows that tie any model of the flow to it.

y_a opens arc a, z_i opens site i, and n_m counts module m. For the flow through each:

    l_a y_a ≤ load_a ≤ u_a y_a          load_a ≤ Σ_m c_m n_m          Σ_m n_m ≤ N_a
    l_i z_i ≤ throughput_i ≤ u_i z_i    and likewise for each product, and for what each source gives
    x ≤ y_a,  x ≤ z_i,  x ≤ Σ_m n_m     the strong rows, for each flow's share x of its own total

Each row is scaled to a capacity of 1. An engine's presolve draws false conclusions from coefficients that are far
from 1, so those are relaxed, and `Formulation.corrections` keeps their true values for checking each answer.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import CLOSED, FREE, OPEN, Flags, Floats, Ints, joined, taken_from
from netwright.core.design import Design, Openings
from netwright.core.network import matches
from netwright.core.openings import without_idle
from netwright.core.planning import OpenLimit
from netwright.core.problem import Problem
from netwright.methods.compact.formulation import Correction, Formulation
from netwright.numerics.lp.builder import MipBuilder

# A flow below this share of a capacity could hide inside the engine's tolerances, and needs a row of its own.
SMALL_SHARE = 1e-4
# The engine sees no coefficient outside these.
_LEAST = 1e-5
_MOST = 1e4


class Use(NamedTuple):
    """Entry `e`: `column[e]` is a share of `flow[e]`, which has `amount[e]` in all, and passes `place[e]`."""

    place: Ints
    flow: Ints
    column: Ints
    amount: Floats


class DesignModel(MipBuilder):
    def __init__(self, problem: Problem, most_flow: float | None = None) -> None:
        super().__init__()
        self._most_flow = most_flow = most_flow or problem.most_flow or 1.0
        self.problem = problem
        sites = problem.sites
        modules = problem.modules
        self._units: list[tuple[Ints, Floats]] = []
        self._corrections: list[Correction] = []
        self._capacity_rows: dict[str, list[tuple[Ints, Ints]]] = {}
        # What is free, and has no rule on being open, may as well be open. Carriers, though, are steered by closing.
        arc_matters = (problem.arcs.fixed_cost > 0) | (problem.min_flow > 0) | (problem.routing == "shortest_path")
        site_matters = (sites.fixed_cost > 0) | (sites.min_flow > 0)
        for limit in problem.limits:
            arc_matters[limit.arcs] = True
            site_matters[limit.nodes] = True
        self._arc_status = np.where((problem.status == FREE) & ~arc_matters, OPEN, problem.status)
        self._site_status = np.where((sites.status == FREE) & ~site_matters, OPEN, sites.status)
        self._add_switches(problem.arcs.fixed_cost, self._arc_status)
        self._site = np.full(problem.node_count, -1)
        self._site[sites.is_site] = self._add_switches(
            sites.fixed_cost[sites.is_site], self._site_status[sites.is_site]
        )
        enough = np.ceil(np.minimum(problem.arcs.capacity, most_flow)[modules.arc] / modules.capacity)
        enough[modules.returning[modules.arc]] = np.inf
        most = np.minimum(np.minimum(modules.max_count, modules.max_total[modules.arc]), enough)
        self._count = self.add_columns(len(most), modules.cost, upper=most, integer=True)
        self._add_limits()
        if len(modules.leaves):
            self._add_returns()

    def _add_switches(self, cost: Floats, status: np.ndarray) -> Ints:
        return self.add_columns(len(cost), cost, status == OPEN, status != CLOSED, integer=True)

    def _add_limits(self) -> None:
        problem = self.problem
        modules = self.problem.modules
        capped = np.flatnonzero(np.isfinite(modules.max_total[modules.arc]))
        arcs, row = np.unique(modules.arc[capped], return_inverse=True)
        self.add_entries(self.add_rows(len(arcs), upper=modules.max_total[arcs])[row], self._count[capped], 1.0)
        for limit in problem.limits:
            members = self.switches(limit)
            self.add_entries(self.add_rows(1, limit.min_open, limit.max_open), members, 1.0)
            cost = np.append(problem.sites.fixed_cost[limit.nodes], problem.arcs.fixed_cost[limit.arcs])
            if limit.max_fixed_cost < cost.sum():
                self.add_budgets(np.array([limit.max_fixed_cost]), np.zeros_like(members), members, cost)

    def _add_returns(self) -> None:
        """As many trucks leave each stop as reach it, and even an empty one opens its arc."""
        modules = self.problem.modules
        moving = np.flatnonzero(modules.leaves != modules.reaches)
        stops = self.add_rows(1 + max(modules.leaves.max(), modules.reaches.max()), 0.0, 0.0)
        self.add_entries(stops[modules.leaves[moving]], self._count[moving], 1.0)
        self.add_entries(stops[modules.reaches[moving]], self._count[moving], -1.0)
        switched = moving[self._arc_status[modules.arc[moving]] != OPEN]
        rows = self.add_rows(len(switched), upper=0.0)
        self.add_entries(rows, self._count[switched], 1.0)
        self.add_entries(rows, modules.arc[switched], -modules.max_total[modules.arc[switched]])

    def switches(self, limit: OpenLimit) -> Ints:
        """The columns that open the limit's sites and arcs."""
        return np.append(self._site[limit.nodes], limit.arcs)

    def add_budgets(self, budget: Floats, row: Ints, columns: Ints, spent: Floats) -> None:
        """Σ spent · column ≤ budget, for columns that are 0 or 1."""
        rows = self.add_rows(len(budget), upper=np.where(np.isinf(budget), np.inf, 1.0))
        share = np.divide(spent, budget[row], out=2.0 * (spent > 0), where=spent < 2 * budget[row])
        self._add_lowered(rows[row], columns, share)

    def add_shares(self, amount: Floats, unit_cost: ArrayLike) -> Ints:
        """A column for a share of each amount; a whole one unless commodities may split."""
        columns = self.add_columns(len(amount), np.multiply(amount, unit_cost), integer=self.problem.routing != "split")
        self._units.append((columns, amount))
        return columns

    def carry(self, steps: Use, starts: Use, product: Ints, strong: bool) -> None:
        """Add every rule on these shares. `starts` has the nodes where they set out, and `product` is of each flow."""
        problem = self.problem
        graph = self.problem.graph
        sites = self.problem.sites
        arc = graph.arc[steps.place]
        every = np.arange(len(graph.arc))
        # Each direction of a duplex arc has its own rows, under its own step.
        lanes = steps._replace(place=np.where(problem.duplex[arc], steps.place, arc))
        switch = np.where(self._arc_status != OPEN, every[: problem.arc_count], -1)
        self._add_capacities("arcs", graph.arc, lanes, problem.arcs.capacity[graph.arc], switch[graph.arc], strong)
        self._add_modules(taken_from(lanes, problem.modules.on_arc[arc]), strong)
        self._add_minimums(lanes, np.append(problem.min_flow, np.zeros(len(every) - problem.arc_count)), every)
        if not problem.has_sites:
            return
        visits = joined(steps._replace(place=graph.head[steps.place]), starts)
        visits = taken_from(visits, sites.is_site[visits.place])
        nodes = np.arange(problem.node_count)
        switch = np.where(self._site_status != OPEN, self._site, -1)
        products = problem.products
        self._add_capacities("sites", nodes, visits, sites.capacity, switch, strong)
        self._add_minimums(visits, sites.min_flow, self._site)
        cap = products.cap_at(visits.place, product[visits.flow])
        capped = taken_from(visits._replace(place=cap), cap >= 0)
        self._add_capacities(
            "sites", products.capped_node, capped, products.capacity, switch[products.capped_node], None
        )

    def draw(self, use: Use) -> None:
        """Each share comes from the source that is its place."""
        every = np.arange(len(self.problem.sources.node))
        self._add_capacities("sources", every, use, self.problem.sources.capacity, np.full(len(every), -1), None)

    def tie(self, steps: Ints, columns: Ints, most: Floats) -> None:
        """x ≤ most · y, and the same for the site that it leaves: for shares that can never be whole."""
        arc = self.problem.graph.arc[steps]
        tail = self.problem.graph.tail[steps]
        for is_free, switch in (
            (self._arc_status[arc] == FREE, arc),
            (self._site_status[tail] == FREE, self._site[tail]),
        ):
            rows = self.add_rows(int(is_free.sum()), upper=0.0)
            self._add_lowered(rows, columns[is_free], 1 / most[is_free])
            self.add_entries(rows, switch[is_free], -1.0)

    def _add_capacities(
        self, kind: str, owner: Ints, use: Use, capacity: Floats, switch: Ints, strong: bool | None
    ) -> None:
        """`switch` is the column that opens each place, or -1. With `strong` None, other rows tie the flow to it."""
        most = self._most_flow
        needed = (capacity < most) | ((switch >= 0) & (strong is False))
        capacity = np.minimum(capacity, most)
        places = np.flatnonzero(needed & (np.bincount(use.place, minlength=len(needed)) > 0))
        unit = np.where(capacity > 0, capacity, min(self.problem.least_demand, most))
        row = np.full(len(needed), -1)
        full = (capacity / unit)[places]
        is_switched = switch[places] >= 0
        row[places] = self.add_rows(len(places), upper=np.where(is_switched, 0.0, full))
        self.add_entries(row[places[is_switched]], switch[places[is_switched]], -full[is_switched])
        counted = taken_from(use, row[use.place] >= 0)
        self._add_lowered(row[counted.place], counted.column, counted.amount / unit[counted.place])
        self._capacity_rows.setdefault(kind, []).append((row[places], owner[places]))
        if strong is not None:
            linked = taken_from(
                use, (switch[use.place] >= 0) & (strong | (use.amount < SMALL_SHARE * capacity[use.place]))
            )
            rows, places = self._add_sums(linked, len(needed))
            self.add_entries(rows, switch[places], -1.0)

    def _add_sums(self, use: Use, place_count: int) -> tuple[Ints, Ints]:
        """A row for each flow at each place, with its columns there. Gives the rows and their places."""
        pairs, pair = np.unique(use.flow * place_count + use.place, return_inverse=True)
        rows = self.add_rows(len(pairs), upper=0.0)
        self.add_entries(rows[pair], use.column, 1.0)
        return rows, pairs % place_count

    def _add_modules(self, use: Use, strong: bool) -> None:
        arc_of = self.problem.graph.arc
        modules = self.problem.modules
        size = np.minimum(modules.capacity, self._most_flow)
        largest = np.zeros(self.problem.arc_count)
        np.maximum.at(largest, modules.arc, size)

        def each_module(rows: Ints, places: Ints) -> tuple[Ints, Ints]:
            place, module = matches(arc_of[places], modules.arc)
            return rows[place], module

        places, row = np.unique(use.place, return_inverse=True)
        rows = self.add_rows(len(places), upper=0.0)
        filled = use.amount / largest[arc_of[use.place]]
        # A huge coefficient stays here: lowering it would leave most of the modules unpaid.
        self._add_relaxed(rows[row], use.column, filled, np.where(filled < _LEAST, 0.0, filled))
        self._capacity_rows.setdefault("arcs", []).append((rows, arc_of[places]))
        rows, module = each_module(rows, places)
        holds = size[module] / largest[modules.arc[module]]
        self._add_relaxed(rows, self._count[module], -holds, -np.maximum(holds, _LEAST))
        rows, module = each_module(
            *self._add_sums(taken_from(use, filled < (1 if strong else SMALL_SHARE)), len(arc_of))
        )
        self.add_entries(rows, self._count[module], -1.0)

    def _add_minimums(self, use: Use, least: Floats, switch: Ints) -> None:
        places = np.flatnonzero(least)
        row = np.full(len(least), -1)
        row[places] = self.add_rows(len(places), upper=0.0)
        use = taken_from(use, least[use.place] > 0)
        share = use.amount / least[use.place]
        self._add_relaxed(row[use.place], use.column, -share, -np.clip(share, _LEAST, _MOST))
        # A minimum that is a sliver of some flow is more than the engine can see.
        self._add_relaxed(
            row[places], switch[places], 1.0, np.where(np.isin(places, use.place[share > _MOST]), 0.0, 1.0)
        )

    def _add_lowered(self, rows: Ints, columns: Ints, values: Floats) -> None:
        self._add_relaxed(rows, columns, values, np.where(values < _LEAST, 0.0, np.minimum(values, _MOST)))

    def _add_relaxed(self, rows: Ints, columns: Ints, true: ArrayLike, relaxed: Floats) -> None:
        entries = Correction._make(np.broadcast_arrays(rows, columns, relaxed, np.asarray(true)))
        self.add_entries(*(part[relaxed != 0] for part in entries[:3]))
        differs = entries.relaxed != entries.true
        if differs.any():
            self._corrections.append(taken_from(entries, differs))

    def openings(self, values: Floats) -> Openings:
        sites = (self._site >= 0) & (values[self._site] > 0.5)
        return Openings(values[: self.problem.arc_count] > 0.5, sites, np.round(values[self._count]).astype(np.int64))

    def passable(self, values: Floats) -> tuple[Flags, Flags]:
        """The arcs and the nodes that this solution has paid for. An engine lets flow trickle through others."""
        problem = self.problem
        opened = self.openings(values)
        nodes = opened.sites | ~problem.sites.is_site
        arcs = opened.arcs & (problem.modules.room(opened.modules) > 0)
        return arcs & nodes[problem.tail] & nodes[problem.head], nodes

    def stated(self, values: Floats, routed: Design | None) -> Design | None:
        """The routing together with what this solution opens."""
        if routed is None or self.problem.is_plain:
            return routed
        return replace(routed, opened=without_idle(self.problem, replace(routed, opened=self.openings(values))))

    def encode(self, design: Design) -> Floats:
        """A value for every column, with only those of this half filled in."""
        values = np.zeros(self.column_count)
        opened = design.openings(self.problem)
        is_site = self._site >= 0
        values[: self.problem.arc_count] = opened.arcs | (self._arc_status == OPEN)
        values[self._site[is_site]] = (opened.sites | (self._site_status == OPEN))[is_site]
        values[self._count] = opened.modules
        return values

    def formulation(
        self,
        decode: Callable[[Floats], Design | None],
        encode: Callable[[Design], Floats | None] = lambda design: None,
        exact: bool = True,
    ) -> Formulation:
        unit = np.ones(self.column_count)
        for columns, amount in self._units:
            unit[columns] = amount
        return Formulation(
            self.build(),
            decode,
            encode,
            exact,
            column_unit=unit,
            corrections=tuple(self._corrections),
            capacity_rows=self._capacity_rows,
        )
