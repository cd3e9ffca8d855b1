"""The model of one block: flows on edges, and the room that they take up.

An edge carries `amount` times its column: 1 for a split flow, and the whole demand where the column is 0 or 1. Each
load is made up of *room* columns, which the design bounds: one for a plain part, or one for each size or module.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.layers import Layered
from netwright.core.network import matches
from netwright.core.staged import BALANCE, KNAPSACK, LOAD, PASSING
from netwright.presolve.layers.builder import BlockBuilder, summed
from netwright.presolve.layers.choices import add_choices
from netwright.presolve.layers.flows import START, WAIT, FlowNetwork


class Room(NamedTuple):
    """`rows` and `columns` are span × entries. The entries of sources, and of caps on products, are in their order."""

    kind: str
    rows: Ints
    columns: Ints
    choice: Ints


class BlockModel:
    def __init__(self, layered: Layered, network: FlowNetwork, shared: Ints, is_local: Flags, is_rule: Flags) -> None:
        """`shared` is span × choices: the decision of each in the first block. `is_rule` marks the rules to add."""
        self.builder = BlockBuilder()
        self._layered = layered
        self._network = network
        self._edges = edges = network.edges
        self._shared = shared
        self._periods = np.arange(layered.span)[:, None]
        self._weight = layered.weight if layered.span > 1 else np.ones(1)
        self._most = layered.choices.most.max(axis=0)
        self._works = layered.by_block(layered.parts.works)
        self._total = network.flows.most.sum(axis=2, keepdims=True)
        self._capacity = np.minimum(layered.by_block(layered.parts.capacity), self._total) * self._works
        is_step = edges.step >= 0
        # The part that each edge runs along, and the one that it leaves; NONE for a start.
        self._arc = np.append(layered.base.node_count + layered.base.graph.arc, [NONE, NONE])[edges.step]
        self._left = np.where(is_step, np.append(layered.base.graph.tail, [NONE, NONE])[edges.step], NONE)
        # span × choices: the column of each that the block decides for itself, or NONE
        self.local = self._add_local_choices(is_local)
        self.rooms: list[Room] = []
        self._add_edges()
        self._add_balance()
        self._add_loads()
        self._add_stock()
        self._add_sources()
        self._add_rules(is_rule)
        self._add_transit_limits()

    def _add_local_choices(self, is_local: Flags) -> Ints:
        layered = self._layered
        choices = self._layered.choices
        if not is_local.any():
            return np.full(self._shared.shape, NONE)
        cost = layered.by_block(choices.cost[None]) * self._weight[:, None]
        local = np.array(
            [add_choices(self.builder, layered, is_local, self._most, each) for each in cost.swapaxes(0, 1)]
        )
        is_forced = is_local & (choices.least[0] > 0)
        forced = local[:, is_forced].ravel()
        self.builder.add_entries(self.builder.add_rows(len(forced), lower=1.0), forced, 1.0)
        return local

    def _add_edges(self) -> None:
        layered = self._layered
        edges = self._edges
        network = self._network
        builder = self.builder
        self._wanted = summed(network.wants.state, network.wants.amount, network.state_count)
        goes_on = np.zeros(network.state_count, bool)
        goes_on[np.append(edges.tail[edges.tail >= 0], network.need_state)] = True
        most = network.flows.most[:, edges.period, edges.flow]
        most = np.where(goes_on[edges.head], most, self._wanted[:, edges.head])
        self._is_delivered = ~goes_on
        if len(network.need_state):
            # An input that goes no further is a delivery too, of no more than its node can use.
            self._is_delivered[network.need_state] = True
            self._is_delivered[edges.tail[edges.tail >= 0]] = False
            supplies = layered.supplies
            usable = layered.by_block(supplies.capacity)[..., supplies.recipe_source] * np.maximum(
                supplies.recipe_amount, 1e-300
            )
            usable = summed(network.need_state, usable.reshape(len(usable), -1), network.state_count)
            most = np.minimum(most, np.where((goes_on & self._is_delivered)[edges.head], usable[:, edges.head], np.inf))
        room = self._room()
        feed = self._add_feeds(goes_on, room)
        is_whole = network.flows.is_whole[edges.flow]
        is_own = ~self._is_fed[edges.head]
        upper = np.minimum(most, room)
        whole = np.flatnonzero(is_whole)
        largest = np.minimum(room[:, whole], self._largest_load(whole))
        upper[:, whole] = (most[:, whole] > 0) & (most[:, whole] <= largest * (1 + 1e-9))
        self.column = feed.copy()
        self.column[is_own] = builder.add_columns(int(is_own.sum()), upper[:, is_own], is_whole=is_whole[is_own])
        self.amount = np.where(is_whole | ~is_own, most, 1.0) if (is_whole | ~is_own).any() else np.ones((1, len(feed)))
        builder.add_costs(
            self.column, self._unit_costs() * self.amount * self._weight[edges.period - (edges.step == WAIT)]
        )
        is_tied = is_own & (feed >= 0)
        self._tie_to_columns(self.column[is_tied], feed[is_tied], 1.0)
        totals = np.append(np.full(layered.base.node_count, NONE), [*layered.total_choices, NONE])
        for choice in (edges.node, self._arc, self._left, totals[self._arc]):
            self._tie(self.column, edges.period, choice, is_implied=True)

    def _room(self) -> Floats:
        """The most that each edge can carry, as far as its own ends and source go."""
        layered = self._layered
        edges = self._edges
        capacity = np.append(self._capacity, np.full_like(self._capacity[..., :1], np.inf), axis=2)
        given = layered.by_block(layered.supplies.capacity)
        given = np.append(given, np.full((*given.shape[:2], 1), np.inf), axis=2)
        room = np.minimum(capacity[:, edges.period, edges.node], capacity[:, edges.period, self._arc])
        room = np.minimum(room, given[:, edges.period, edges.source])
        kept = np.where(self._works[:, edges.period, edges.node], layered.nodes.storage_capacity[edges.node], 0.0)
        return np.where(self._most[edges.node] > 0, np.where(edges.step == WAIT, kept, room), 0.0)

    def _largest_load(self, chosen: Ints) -> Floats:
        """The most that all flows together can carry along each of these edges, with every part at its largest size.

        What may not split is kept off the edges that are too small. An LP would share it out, and so never see that
        it fits nowhere.
        """
        layered = self._layered
        sizes = layered.sizes
        edges = self._edges
        largest = np.full(layered.part_count, np.inf)
        largest[sizes.part] = 0.0
        np.maximum.at(largest, sizes.part, sizes.capacity)
        held = np.minimum(layered.by_block(layered.parts.capacity), largest)
        held = np.append(held, np.full_like(held[..., :1], np.inf), axis=2)
        period = edges.period[chosen]
        left = self._left[chosen]
        reached = np.where(edges.step[chosen] == WAIT, NONE, edges.node[chosen])
        # Goods from a site's stock counted in its throughput when they came.
        stock = np.where(period > 0, layered.nodes.storage_capacity[left], 0.0)
        return np.minimum.reduce(
            [held[:, period, left] + stock, held[:, period, self._arc[chosen]], held[:, period, reached]]
        )

    def _unit_costs(self) -> Floats:
        layered = self._layered
        edges = self._edges
        flows = self._network.flows
        unit_cost = layered.by_block(layered.parts.unit_cost)
        arcs = self._arc - layered.base.node_count
        special = layered.special_price(arcs, flows.commodity[edges.flow], flows.product[edges.flow])
        scaled = special * layered.by_block(layered.price_factor)[:, edges.period, 0]
        transport = np.where(np.isnan(special), unit_cost[:, edges.period, self._arc], scaled)
        cost = unit_cost[:, edges.period, edges.node] + np.where(edges.step >= 0, transport, 0.0)
        return np.where(edges.step == WAIT, layered.nodes.storage_cost[edges.node], cost)

    def _add_feeds(self, goes_on: Flags, room: Floats) -> Ints:
        """A column for each way into a node with a single source. Gives each edge's, or NONE.

        Where all that reaches such a node is its own demand, which must be met, that column is also the edge's own.
        """
        layered = self._layered
        edges = self._edges
        network = self._network
        nodes = layered.base.node_count
        steps = len(layered.base.graph.arc)
        is_single = layered.nodes.single_source[edges.node]
        place = edges.period * nodes + edges.node
        want_place = (self._periods * nodes + layered.demands.destination).ravel()
        is_plain = np.tile(layered.nodes.single_source, layered.span)
        is_plain[place[goes_on[edges.head] | (edges.step < 0)]] = False
        is_plain[want_place[np.tile(np.isfinite(layered.demands.rejection_cost), layered.span)]] = False
        self._is_fed = np.zeros(network.state_count, bool)
        self._is_fed[network.wants.state[is_plain[want_place]]] = True
        entering = np.flatnonzero(is_single & (edges.step >= 0))
        first, way = np.unique((edges.period * steps + edges.step)[entering], True, True)[1:]
        wanted = self._wanted[:, edges.head[entering]]
        carried = summed(way, wanted * (wanted <= room[:, entering] * (1 + 1e-9)), len(first))
        total = summed(want_place, network.wants.amount, len(is_plain)) * is_plain
        way_place = place[entering[first]]
        is_due = np.tile(np.isinf(layered.demands.rejection_cost), layered.span)
        due = summed(want_place, network.wants.amount * is_due, len(is_plain))
        due[:, place[edges.step < 0]] = 0.0  # goods that start or wait there come by no way
        may_feed = carried >= total[:, way_place] * (1 - 1e-12)
        may_feed &= due[:, way_place] <= self._largest_load(entering[first]) * (1 + 1e-9)
        columns = self.builder.add_columns(len(first), may_feed, is_whole=True)
        places = np.flatnonzero(np.tile(layered.nodes.single_source, layered.span))
        rows = self.builder.add_rows(len(places), np.where(due[:, places] > 0, 1.0, 0.0), 1.0)
        self.builder.add_entries(rows[np.searchsorted(places, way_place)], columns, 1.0)
        feed = np.full(len(place), NONE)
        feed[entering] = columns[way]
        return feed

    def _add_balance(self) -> None:
        edges = self._edges
        wants = self._network.wants
        builder = self.builder
        wanted = self._wanted[:, ~self._is_fed]
        self.balance = np.full(len(self._is_fed) + 1, NONE)
        is_passing = ~self._is_delivered & (not self._network.is_on_arcs)
        is_passing |= np.bincount(edges.head[edges.step != START], minlength=len(is_passing)) == 0
        is_passing[wants.state] = False
        kind = np.where(is_passing, PASSING, BALANCE)[~self._is_fed]
        self.balance[:-1][~self._is_fed] = builder.add_rows(wanted.shape[1], wanted, wanted, kind)
        builder.add_entries(self.balance[edges.head], self.column, self.amount)
        builder.add_entries(self.balance[edges.tail], self.column, -self.amount)
        price = self._layered.demands.rejection_cost
        self.optional = np.flatnonzero(np.tile(np.isfinite(price), self._layered.span))
        period, demand = np.divmod(self.optional, max(len(price), 1))
        amount = wants.amount[:, self.optional]
        is_whole = self._layered.base.routing == "single_path"
        self.rejected_amount = amount if is_whole else np.ones((1, len(demand)))
        cost = price[demand] * self._weight[period] * self.rejected_amount
        self.rejected = builder.add_columns(len(demand), amount > 0 if is_whole else amount, cost, is_whole)
        builder.add_entries(self.balance[wants.state[self.optional]], self.rejected, self.rejected_amount)

    def _add_loads(self) -> None:
        """A lane is a part, or past those, the way back along a duplex arc."""
        layered = self._layered
        edges = self._edges
        base = self._layered.base
        sizes = layered.sizes
        modules = base.modules
        parts = layered.part_count
        duplex = base.node_count + np.flatnonzero(base.duplex)
        part = np.append(np.arange(parts), duplex)
        is_back = (edges.step >= base.arc_count) & np.isin(self._arc, duplex)
        visited = np.where(edges.step == WAIT, NONE, edges.node)
        # Where all that arrives also leaves, that is counted instead: it is the deliveries that are tied to the site.
        is_passed = layered.nodes.storage_capacity == 0
        is_passed[np.append(layered.demands.destination, layered.supplies.node[layered.supplies.recipe_source])] = False
        is_delivering = np.zeros(len(part), bool)
        is_delivering[self._left[(edges.step >= 0) & self._is_delivered[edges.head]]] = True
        is_depot = is_passed & is_delivering[: base.node_count] & (not self._network.is_on_arcs)
        kind = np.where((part >= base.node_count) & self._network.is_on_arcs, KNAPSACK, LOAD)
        kind[: base.node_count][is_depot] = KNAPSACK
        entering = np.where(is_depot[visited], NONE, visited)
        leaving = np.where(is_depot[self._left], self._left, NONE)
        lanes = entering, leaving, np.where(is_back, parts + np.searchsorted(duplex, self._arc), self._arc)
        has_sizes = np.isin(part, sizes.part)
        has_modules = np.isin(part, base.node_count + modules.arc)
        is_bounded = (self._capacity < self._total).any(axis=(0, 1), where=self._works) | (layered.parts.min_flow > 0)
        is_switched = (layered.choices.is_decided & (layered.choices.least < self._most).any(axis=0))[part]

        plain = np.flatnonzero(~has_sizes & (is_bounded[part] | (is_switched & ~has_modules)))
        rows = self._add_sums(plain, *lanes, kind=kind[plain])
        room = self._add_room("load", rows, self._capacity[..., part[plain]], part[plain])
        self._add_minimums(room, layered.parts.min_flow[part[plain]], part[plain])

        sized = np.flatnonzero(has_sizes)
        lane, size = matches(part[sized], sizes.part)
        upper = np.minimum(self._capacity[..., sizes.part[size]], sizes.capacity[size])
        cost = sizes.unit_cost[size] * layered.by_block(layered.price_factor)
        room = self._add_room(
            "load", self._add_sums(sized, *lanes, kind=kind[sized])[:, lane], upper, layered.size_choices[size], cost
        )
        least = np.maximum(sizes.min_flow, layered.parts.min_flow[sizes.part])
        self._add_minimums(room, least[size], layered.size_choices[size])

        modular = np.flatnonzero(has_modules)
        lane, module = matches(part[modular], base.node_count + modules.arc)
        choice = layered.module_choices[module]
        upper = np.minimum(self._capacity[..., part[modular[lane]]], modules.capacity[module]) * self._most[choice]
        share = 1 / np.maximum(self._most[choice], 1.0)
        self._add_room("load", self._add_sums(modular, *lanes)[:, lane], upper, choice, share=share)

        products = base.products
        capped = products.cap_at(visited, np.where(visited < 0, NONE, self._network.flows.product[edges.flow]))
        rows = self._add_sums(np.arange(len(products.capacity)), capped)
        self._add_room("product", rows, np.minimum(products.capacity, self._total), products.capped_node)

    def _add_stock(self) -> None:
        edges = self._edges
        nodes = self._layered.nodes
        storing = np.flatnonzero(nodes.storage_capacity)
        rows = self._add_sums(storing, np.where(edges.step == WAIT, edges.node, NONE))
        upper = np.minimum(nodes.storage_capacity[storing], self._total) * (self._periods > 0)
        room = self._add_room("stock", rows, upper, storing)
        self._tie(room[1:], self._periods[:-1], storing)

    def _add_sources(self) -> None:
        layered = self._layered
        supplies = self._layered.supplies
        edges = self._edges
        drawing = np.flatnonzero(edges.source >= 0)
        first = np.unique((edges.source * len(self._network.flows.origin) + edges.flow)[drawing], True)[1]
        source = edges.source[drawing[first]]
        flow = edges.flow[drawing[first]]
        wanted = summed(source, self._network.flows.most[..., flow], len(supplies.node))
        upper = np.minimum(layered.by_block(supplies.capacity), wanted)
        rows = self._add_sums(np.arange(len(supplies.node)), edges.source)
        # span × sources: what each gives
        self.drawn = self._add_room("supply", rows, upper, supplies.node, layered.by_block(supplies.unit_cost))
        edge, entry = matches(edges.source, supplies.recipe_source)
        rows = self.balance[self._network.need_state.reshape(layered.span, -1)[edges.period[edge], entry]]
        self.builder.add_entries(rows, self.column[edge], -supplies.recipe_amount[entry] * self.amount[:, edge])

    def _add_rules(self, is_rule: Flags) -> None:
        layered = self._layered
        rules = self._layered.rules
        edges = self._edges
        builder = self.builder
        lower = layered.by_block(rules.lower)[..., is_rule]
        upper = layered.by_block(rules.upper)[..., is_rule]
        # span × rules: the row of each, or NONE
        self.rules = np.full((layered.span, len(is_rule)), NONE)
        self.rules[:, is_rule] = builder.add_rows(lower[0].size, lower, upper).reshape(layered.span, -1)
        visited = np.where(edges.step == WAIT, NONE, edges.node)
        giving = np.where((edges.step == START) & (edges.source >= 0), layered.part_count + edges.node, NONE)
        for place in (visited, self._arc, giving) if len(rules.flow_key) else ():
            keys = place * layered.base.products.kinds + self._network.flows.product[edges.flow]
            edge, term = matches(keys, rules.flow_key)
            rule = rules.flow_rule[term]
            period = edges.period[edge]
            factor = self.amount[:, edge] * rules.flow_factor[term]
            builder.add_entries(self.rules[period, rule], self.column[edge], factor)
            builder.add_costs(self.column[edge], factor * rules.price[rule] * self._weight[period])
        terms = np.flatnonzero(is_rule[rules.choice_rule])
        factor = layered.by_block(rules.choice_factor[None, :, terms])
        builder.add_entries(self.rules[:, rules.choice_rule[terms]], self._columns_of(rules.choice[terms]), factor)

    def _add_transit_limits(self) -> None:
        """Of whole flows. Those that split keep them through their states."""
        layered = self._layered
        edges = self._edges
        flows = self._network.flows
        limit = np.append(layered.demands.max_transit_time, np.inf)[flows.commodity]
        rows = self.builder.add_rows(len(limit), upper=np.where(flows.is_whole, limit * (1 + 1e-9), np.inf))
        is_timed = (edges.step >= 0) & (flows.is_whole & np.isfinite(limit))[edges.flow]
        time = layered.base.arcs.transit_time[self._arc[is_timed] - layered.base.node_count]
        self.builder.add_entries(rows[edges.flow[is_timed]], self.column[is_timed], time)

    def _add_sums(self, groups: Ints, *memberships: Ints, kind: ArrayLike = LOAD) -> Ints:
        """For each period and group, a row that adds up its edges. Each membership gives every edge's group."""
        kinds = np.broadcast_to(kind, (self._layered.span, len(groups)))
        rows = self.builder.add_rows(kinds.size, 0.0, 0.0, kinds.ravel()).reshape(kinds.shape)
        for group in memberships:
            edge, member = matches(group, groups)
            self.builder.add_entries(rows[self._edges.period[edge], member], self.column[edge], self.amount[:, edge])
        return rows

    def _add_room(
        self, kind: str, rows: Ints, upper: Floats, choice: Ints, cost: ArrayLike = 0.0, share: ArrayLike = 1.0
    ) -> Ints:
        """`rows` is span × entries. Each takes a column away from its sum, which is tied to a choice."""
        cost = np.asarray(cost) * self._weight[:, None] * np.ones((1, *rows.shape))
        room = self.builder.add_columns(rows.size, upper, cost).reshape(rows.shape)
        self.builder.add_entries(rows, room, -1.0)
        self._tie(room, self._periods, choice, share)
        self.rooms.append(Room(kind, rows, room, choice))
        return room

    def _add_minimums(self, room: Ints, least: Floats, choice: Ints) -> None:
        chosen = np.flatnonzero(least)
        rows = self.builder.add_rows(room[:, chosen].size, lower=0.0).reshape(len(room), -1)
        self.builder.add_entries(rows, room[:, chosen], 1.0)
        works = self._works[..., self._layered.choices.part[choice[chosen]]]
        self.builder.add_entries(rows, self._columns_of(choice[chosen]), -least[chosen] * works)

    def _columns_of(self, choice: Ints) -> Ints:
        """For each period, a column with the value of each choice: its own, or a copy of the design's."""
        columns = self.local[:, choice]
        is_shared = columns == NONE
        most = np.broadcast_to(self._most[choice], columns.shape)[is_shared]
        columns[is_shared] = self.builder.add_columns(len(most), most)
        self.builder.add_ties(
            columns[is_shared], self._shared[:, choice][is_shared], 1 / np.maximum(most, 1.0), is_copy=True
        )
        return columns

    def _tie(self, column: Ints, period: Ints, choice: Ints, share: ArrayLike = 1.0, is_implied: bool = False) -> None:
        """No column passes this share of its upper bound, for each unit of its choice. NONE is no choice."""
        column, period, choice, shares = np.broadcast_arrays(column, period, choice, share)
        is_tied = (choice >= 0) & (self._layered.choices.least.min(axis=0)[choice] * shares < 1)
        shared = np.where(is_tied, self._shared[period, choice], NONE)
        local = np.where(is_tied, self.local[period, choice], NONE)
        self.builder.add_ties(column[shared >= 0], shared[shared >= 0], shares[shared >= 0], is_implied=is_implied)
        self._tie_to_columns(column[local >= 0], local[local >= 0], shares[local >= 0])

    def _tie_to_columns(self, column: Ints, other: Ints, share: Floats | float) -> None:
        if len(column):
            rows = self.builder.add_rows(len(column), upper=0.0)
            self.builder.add_entries(rows, column, 1.0)
            self.builder.add_entries(rows, other, -self.builder.upper()[:, column] * share)
