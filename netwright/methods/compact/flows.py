"""Flows on steps: the arc model, and the part that the models built on it share.

A flow is one commodity, or several that pay the same prices from the same start. x[f, s] is the share of flow f on
step s, g[f, i] the share that it draws at node i, and z[k] the share of commodity k that is rejected:

    g[f, i] + Σ_{s entering i} x[f, s] − Σ_{s leaving i} x[f, s] = Σ_{k of f ending at i} (1 − z[k]) d_k / D_f
    Σ_s t_s x[f, s] ≤ T_f               right only for a single path

Node supplies are commodities from any source here. Where they may circle to meet a minimum, one more flow does that.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints, taken_from
from netwright.core.design import Design, path_ends
from netwright.core.network import build_graph, grouped, runs, starts
from netwright.core.openings import arc_room
from netwright.core.paths import NO_COMMODITY, Paths, sum_by
from netwright.core.planning import positions
from netwright.core.problem import Problem
from netwright.methods.compact.circles import decompose_circulation
from netwright.methods.compact.design_model import SMALL_SHARE, DesignModel, Use
from netwright.methods.compact.formulation import MOST_COLUMNS, Formulation, require_room
from netwright.methods.compact.walkable_steps import Terminals, walkable_steps
from netwright.numerics.graph.decomposition import decompose_flow
from netwright.presolve.relaxations import with_rejection
from netwright.presolve.step import steps_back
from netwright.presolve.supplies import supplies_as_sources

# With more strong rows than this, the root LP takes an engine most of a minute.
_MOST_STRONG_ROWS = 20_000
# A flow under this share of the least demand is noise, and so is one under `_MOST_DUST` of a unit.
_DUST = 1e-9
_MOST_DUST = 1e-4


def arc_model(problem: Problem, strong: bool | None = None) -> Formulation:
    """By default with the strong rows while they are few."""
    if problem.has_supplies:
        # From several sources a sink's flow picks the nearest, and its strong rows gain little.
        has_one_source = np.count_nonzero(problem.supply > 0) == 1
        if strong is None:
            strong = problem.arc_count * int(np.count_nonzero(problem.supply < 0)) <= _MOST_STRONG_ROWS
        is_apart = strong and has_one_source and problem.is_plain
        flows = Flows(problem, strong=True, pooled=not is_apart)
        if is_apart:
            flows.add_directions()
        return flows.formulation()
    has_modules = len(problem.modules.cost) > 0
    pays_on_arcs = bool(problem.arcs.fixed_cost.any()) or has_modules
    is_small = problem.arc_count * problem.commodity_count <= _MOST_STRONG_ROWS
    # Keeping commodities apart serves only the strong rows on arcs, and a pooled flow has few rows of any kind.
    # On modules, the engine's own cuts do more with few flows than those rows do with many.
    is_apart = pays_on_arcs and (is_small and not has_modules if strong is None else strong)
    pooled = not problem.is_plain and problem.routing == "split" and not is_apart
    if strong is None:
        strong = is_small or pooled or not pays_on_arcs
    return Flows(problem, strong, pooled).formulation()


class Flows:
    """Entry `e` of `flow`, `step` and `column` describes one x. Unless they are `pooled`, flow k is commodity k."""

    def __init__(
        self, problem: Problem, strong: bool, pooled: bool = False, allowed: Flags | None = None, elastic: bool = False
    ) -> None:
        """`allowed`, flows × steps, leaves out useless shares. If `elastic`, any demand may be rejected, for free."""
        self._given = problem
        self._as_commodities = supplies_as_sources(problem)
        problem = self._as_commodities.problem
        self._problem = problem = with_rejection(problem, np.zeros(problem.commodity_count)) if elastic else problem
        graph = problem.graph
        commodities = problem.commodities
        self.model = model = DesignModel(problem, self._given.most_flow)
        self._flow_of = _pools(problem) if pooled else np.arange(problem.commodity_count)
        self._member = np.unique(self._flow_of, return_index=True)[1]
        self._total = sum_by(self._flow_of, commodities.demand, len(self._member))
        self._way = np.full(len(graph.arc), -1)  # the column that chooses each step, if there is one
        self._find_starts()
        self.flow, self.step = self._find_steps(allowed)
        self._circling = self._given.most_flow - problem.total_demand
        if self._circling > 0:
            every = np.flatnonzero(arc_room(self._given)[graph.arc] > 0)
            self.flow = np.append(self.flow, np.full(len(every), len(self._total)))
            self.step = np.append(self.step, every)
            self._total = np.append(self._total, self._circling)
            self._member = np.append(self._member, 0)
        handling = problem.sites.unit_cost
        amount = self._total[self.flow]
        cost = problem.unit_cost(graph.arc[self.step], self._member[self.flow]) + handling[graph.head[self.step]]
        self.column = model.add_shares(amount, cost)
        cost = np.append(problem.sources.unit_cost, 0.0)[self._source] + handling[self._start_node]
        self.drawn = model.add_shares(self._total[self._start_flow], cost)
        self._optional = np.flatnonzero(np.isfinite(commodities.rejection_cost))
        self.rejected = model.add_shares(commodities.demand[self._optional], commodities.rejection_cost[self._optional])
        self._add_balance(strong and pooled)
        setting_out = Use(self._start_node, self._start_flow, self.drawn, self._total[self._start_flow])
        product = np.append(problem.products.of_commodity, 0)[self._member]
        model.carry(Use(self.step, self.flow, self.column, amount), setting_out, product, strong)
        model.draw(taken_from(setting_out._replace(place=self._source), self._source >= 0))
        if problem.has_transit_limits:
            self._add_transit_limits()

    def _find_starts(self) -> None:
        problem = self._problem
        sources = self._problem.sources
        origin = problem.commodities.origin[self._member]
        product = problem.products.of_commodity[self._member]
        usable = np.flatnonzero(problem.sites.usable[sources.node] & (sources.capacity > 0))
        first, last = (np.searchsorted(sources.product[usable], product, side) for side in ("left", "right"))
        sizes = np.where(origin < 0, last - first, 1)
        self._start_flow = np.repeat(np.arange(len(origin)), sizes)
        self._source = np.append(usable, -1)[runs(np.where(origin < 0, first, len(usable)), sizes)]
        self._start_node = np.where(
            self._source < 0, origin[self._start_flow], np.append(sources.node, 0)[self._source]
        )

    def _find_steps(self, allowed: Flags | None) -> tuple[Ints, Ints]:
        problem = self._problem
        count = len(self._total)
        products = self._problem.products
        first, members = grouped(self._flow_of, count)
        start, step = walkable_steps(
            problem.graph,
            Terminals(starts(np.bincount(self._start_flow, minlength=count)), self._start_node),
            Terminals(first, problem.commodities.destination[members]),
            arc_room(problem),
            np.full(count, np.finfo(float).tiny) if problem.routing == "split" else self._total * (1 - _DUST),
            products.arc_row,
            np.isinf(products.arc_cost),
            products.of_commodity[self._member],
            MOST_COLUMNS if allowed is None else allowed.size,
        )
        flow = np.repeat(np.arange(count), np.diff(start))
        kept = np.lexsort((step, flow))
        kept = kept if allowed is None else kept[allowed[flow[kept], step[kept]]]
        require_room(len(kept))
        return flow[kept], step[kept]

    def _add_balance(self, with_ties: bool) -> None:
        """A row for each node that a flow can reach."""
        graph = self._problem.graph
        commodities = self._problem.commodities
        model = self.model
        ends = (
            (self.flow, graph.tail[self.step]),
            (self.flow, graph.head[self.step]),
            (self._start_flow, self._start_node),
            (self._flow_of, commodities.destination),
        )
        keys, state = np.unique(
            np.concatenate([f * self._problem.node_count + n for f, n in ends]), return_inverse=True
        )
        self._states = np.split(state, np.cumsum([len(flow) for flow, _ in ends])[:-1])
        tail, head, start, end = self._states
        wanted = sum_by(end, commodities.demand, len(keys)) / self._total[keys // self._problem.node_count]
        rows = model.add_rows(len(keys), wanted, wanted)
        optional = self._optional
        model.add_entries(rows[tail], self.column, -1.0)
        model.add_entries(rows[head], self.column, 1.0)
        model.add_entries(rows[start], self.drawn, 1.0)
        share = commodities.demand[optional] / self._total[self._flow_of[optional]]
        model.add_entries(rows[end[optional]], self.rejected, share)
        if with_ties:  # what enters a node that the flow cannot leave is at most the demand there
            last = (np.bincount(tail, minlength=len(keys)) == 0)[head] & (wanted[head] > 0) & (wanted[head] < 1)
            model.tie(self.step[last], self.column[last], wanted[head[last]])

    def _add_transit_limits(self) -> None:
        limit = self._problem.commodities.max_transit_time
        timed = np.isfinite(limit[self.flow])
        flow = self.flow[timed]
        time = self._problem.arcs.transit_time[self._problem.graph.arc[self.step[timed]]]
        self.model.add_budgets(limit, flow, self.column[timed], time)

    def add_directions(self) -> None:
        """Opposite flows of node supplies cancel, so all of them take an undirected arc the same way.

        x[f, s] ≤ w_s and w_s + w_s' ≤ y_a, where w_s chooses step s. A tree's bound is far better for it.
        """
        graph = self._problem.graph
        model = self.model
        two_way = np.flatnonzero(graph.reverse >= 0)
        self._way[two_way] = model.add_columns(len(two_way), integer=True)
        arcs, arc = np.unique(graph.arc[two_way], return_inverse=True)
        rows = model.add_rows(len(arcs), upper=0.0)
        model.add_entries(rows, arcs, -1.0)
        model.add_entries(rows[arc], self._way[two_way], 1.0)
        tied = np.flatnonzero(self._way[self.step] >= 0)
        rows = model.add_rows(len(tied), upper=0.0)
        model.add_entries(rows, self.column[tied], 1.0)
        model.add_entries(rows, self._way[self.step[tied]], -1.0)

    def formulation(self) -> Formulation:
        return self.model.formulation(self.decode, self.encode)

    def decode(self, values: Floats) -> Design | None:
        """Flow that trickles through what is closed is dropped, and the commodity's other paths make up for it."""
        problem = self._problem
        demand = self._problem.commodities.demand
        values = values if problem.routing == "split" else np.round(values)
        dust = min(_DUST * problem.least_demand, _MOST_DUST)
        arcs, nodes = self.model.passable(values)
        moved = values[self.column] * self._total[self.flow] * arcs[problem.graph.arc[self.step]]
        drawn = values[self.drawn] * self._total[self._start_flow] * nodes[self._start_node]
        rejected = np.zeros(len(demand))
        rejected[self._optional] = np.minimum(values[self.rejected], 1.0) * demand[self._optional]
        rejected[rejected <= dust] = 0.0
        paths, amount = self._paths(moved, drawn, demand - rejected, dust)
        total = sum_by(paths.commodity, amount, len(demand)) + rejected
        if (total < demand / 2).any():
            return None
        routed = Design(paths, amount * (demand / total)[paths.commodity], rejected * (demand / total))
        if self._circling > 0:
            count = len(problem.graph.arc)
            left = sum_by(self.step, moved, count) - sum_by(paths.steps, amount[paths.owner()], count)
            circles, around = decompose_circulation(problem.graph, left, max(dust, 1e-15 * self._circling))
            more = Paths.of((NO_COMMODITY, circle) for circle in circles)
            routed = replace(routed, paths=paths.join(more), amount=np.append(routed.amount, around))
        design = self.model.stated(values, routed) if not self._given.is_plain else routed
        return design and self._as_commodities.back(design)

    def _paths(self, moved: Floats, drawn: Floats, served: Floats, dust: float) -> tuple[Paths, Floats]:
        """One decomposition for all flows, on their states and a node for each start and each commodity."""
        tail, head, start, end = self._states
        used = np.flatnonzero(moved > dust)
        starting = np.flatnonzero(drawn > dust)
        states = 1 + max(part.max(initial=0) for part in self._states)
        springs = states + np.arange(len(starting))
        sinks = states + len(starting) + np.arange(len(served))
        tails = np.concatenate([tail[used], springs, end])
        heads = np.concatenate([head[used], start[starting], sinks])
        graph = build_graph(states + len(starting) + len(served), tails, heads, np.zeros(len(tails), dtype=np.bool_))
        supply = np.concatenate([np.zeros(states), drawn[starting], -served])
        first, taken, amount = decompose_flow(
            graph, np.concatenate([moved[used], drawn[starting], served]), supply, dust
        )
        commodity = taken[first[1:] - 1] - len(used) - len(starting)
        stands_for = np.append(self.step[used], np.full(len(starting) + len(served), -1))
        return steps_back(Paths(commodity, first, taken), stands_for), amount

    def encode(self, design: Design) -> Floats | None:
        problem = self._problem
        values = self.model.encode(design)
        routed = self._as_commodities.forward(design)
        if routed is None or len(routed.amount) < len(design.amount):
            return None
        paths = routed.paths
        steps = len(problem.graph.arc)
        flow = self._flow_of[paths.commodity]
        first = path_ends(problem, paths)[0]
        moves = positions(self.flow * steps + self.step, flow[paths.owner()] * steps + paths.steps)
        draws = positions(self._start_flow * problem.node_count + self._start_node, flow * problem.node_count + first)
        if (moves < 0).any() or (draws < 0).any():
            return None
        share = routed.amount / self._total[flow]
        np.add.at(values, self.column[moves], share[paths.owner()])
        np.add.at(values, self.drawn[draws], share)
        chosen = paths.steps[self._way[paths.steps] >= 0]
        if np.isin(problem.graph.reverse[chosen], chosen).any():
            return None
        values[self._way[chosen]] = 1.0
        values[self.rejected] = (routed.rejected / problem.commodities.demand)[self._optional]
        return values


def _pools(problem: Problem) -> Ints:
    """The flow of each commodity. Demands that differ by orders of magnitude stay apart, or the small would vanish."""
    commodities = problem.commodities
    magnitude = np.floor(np.log(commodities.demand / commodities.demand.max(initial=0.0)) / np.log(SMALL_SHARE))
    prices = problem.arcs.cost_table[1:, : len(magnitude)]
    keys = np.vstack([commodities.origin, problem.products.of_commodity, magnitude, prices])
    return np.unique(keys, axis=1, return_inverse=True)[1].ravel()
