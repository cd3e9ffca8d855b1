"""List the trunks and the legs of a network without cycles. The form is exact: it has every path, and no other."""

from typing import Any, NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, NONE, Flags, Floats, Ints
from netwright.core.network import grouped, runs, starts
from netwright.core.problem import Problem
from netwright.methods.sites.form.demands import demands_of
from netwright.methods.sites.form.facilities import Facilities
from netwright.methods.sites.tiers import NO_ARC, REJECTED, Legs, Tiers, Trunks
from netwright.model.features import TIERED, Scope

SCOPE = Scope(TIERED)

# The most arcs on a path.
MOST_ARCS = 16
# At these sizes, listing takes about a gigabyte.
MOST_TRUNKS, MOST_LEGS = 2_000_000, 12_000_000
# A sum of transit times may pass its limit by this share, which is rounding.
_TIME_ROUNDING = 1e-12


class NotTiered(Exception):
    """The message says what the network has that the form cannot hold."""


def tiers_of(problem: Problem, most_trunks: int = MOST_TRUNKS) -> Tiers:
    if refused := SCOPE.refusal(problem.features):
        raise NotTiered(refused)
    return _Listing(problem, most_trunks).tiers()


class _Partial(NamedTuple):
    """Trunks while they grow. A *family* is the commodities that may share them."""

    family: Ints
    node: Ints
    cost: Floats
    time: Floats
    depot: Ints
    loads: Ints
    arcs: Ints

    def take(self, chosen: Ints) -> "_Partial":
        return _Partial(*(part[chosen] for part in self))  # type: ignore[arg-type]


class _Listing:
    def __init__(self, problem: Problem, most_trunks: int) -> None:
        graph, nodes = problem.graph, problem.node_count
        self._problem, self._most_trunks, self._demands = problem, most_trunks, demands_of(problem)
        self._passable = (problem.sites.status != CLOSED) & (problem.sites.capacity > 0)
        usable = problem.usable & self._passable[graph.tail] & self._passable[graph.head]
        _check_depth(graph.tail[usable], graph.head[usable], nodes)
        self._is_end = np.bincount(graph.tail[usable], minlength=nodes) == 0
        self._facilities = facilities = Facilities(problem, self._demands, usable, self._is_end)
        self._idle = len(facilities.loads.level) - 1
        is_plain = facilities.switch_of == NONE
        is_leg = usable & is_plain[nodes:] & (self._is_end & is_plain[:nodes])[graph.head]
        self._leg_arcs, self._trunk_arcs = np.flatnonzero(is_leg), np.flatnonzero(usable & ~is_leg)

        commodities, product = self._demands.commodities, self._demands.product
        key = (commodities.origin + 1) * problem.products.kinds + product
        if problem.arcs.cost_row[self._trunk_arcs].any():
            key = np.arange(len(key))
        _, self._member, self._family = np.unique(key, return_index=True, return_inverse=True)

    def tiers(self) -> Tiers:
        problem, commodities = self._problem, self._demands.commodities
        trunks = self._trunks()
        commodity, arc, cost, first, count = self._legs(trunks)
        if single_path := problem.routing == "single_path":
            leg, first = _expanded(first, count, MOST_LEGS)
            commodity, arc, cost, count = commodity[leg], arc[leg], cost[leg], np.ones_like(leg)

        # Rejection is one more leg, behind a trunk that costs nothing and loads nothing.
        optional = np.flatnonzero(np.isfinite(commodities.rejection_cost))
        commodity, cost = np.append(commodity, optional), np.append(cost, commodities.rejection_cost[optional])
        arc = np.append(arc, np.full(len(optional), REJECTED))
        last = np.append(first + count - 1, np.full(len(optional), len(trunks.cost)))

        # The last trunk that a leg may follow names its feed.
        size = np.zeros(len(trunks.cost) + 1, np.int64)
        size[last] = np.append(count, np.ones_like(optional))
        ends = np.flatnonzero(size)
        _, kept = _expanded(ends - size[ends] + 1, size[ends], self._most_trunks)
        loads = np.vstack([trunks.loads, np.full(trunks.loads.shape[1], self._idle)])[kept]
        arcs = np.vstack([trunks.arcs, np.full(trunks.arcs.shape[1], NO_ARC)])[kept]
        unit_cost = np.append(trunks.cost, 0.0)[kept]
        depot = np.append(trunks.depot, self._idle)[last]
        order = np.argsort(depot * len(commodities.demand) + commodity, kind="stable")
        start = starts(np.bincount(depot, minlength=self._idle + 1))
        feed, arc = (np.cumsum(size > 0) - 1)[last[order]], arc[order]
        return Tiers(
            commodities.demand,
            self._demands.product,
            single_path,
            self._facilities.switches,
            self._facilities.loads,
            Trunks(starts(size[ends]), unit_cost, loads, arcs),
            Legs(start, commodity[order], feed, cost[order], arc, self._facilities.lane_load[arc]),
        )

    def _trunks(self) -> _Partial:
        """All of them, in order of family, last node, depot and time."""
        graph = self._problem.graph
        out_start, out_arcs = grouped(graph.tail[self._trunk_arcs], self._problem.node_count)
        found = [self._beginnings()]
        while True:
            node, room = found[-1].node, self._most_trunks - sum(len(part.node) for part in found)
            parent, position = _expanded(out_start[node], np.diff(out_start)[node], room)
            if not len(parent):
                break
            found.append(self._extended(found[-1].take(parent), self._trunk_arcs[out_arcs[position]]))
        joined: list[Any] = [np.concatenate([part[field] for part in found]) for field in range(5)]
        family, node, cost, time, depot = joined
        loads = _stacked([part.loads for part in found], self._idle)
        trunks = _Partial(family, node, cost, time, depot, loads, _stacked([part.arcs for part in found], NO_ARC))
        return trunks.take(np.lexsort((time, depot, node, family)))

    def _beginnings(self) -> _Partial:
        sources, sites = self._demands.sources, self._problem.sites
        origin, product = self._demands.commodities.origin[self._member], self._demands.product[self._member]
        first, after = (np.searchsorted(sources.product, product, side) for side in ("left", "right"))
        family, source = _expanded(first, np.where(origin < 0, after - first, 1), self._most_trunks)
        source[origin[family] >= 0] = NONE
        node = np.where(source == NONE, origin[family], np.append(sources.node, 0)[source])
        family, source, node = (part[self._passable[node]] for part in (family, source, node))
        loads, depot = self._facilities.passing(node, product[family], np.full(len(node), self._idle), source)
        cost = np.append(sources.unit_cost, 0.0)[source] + sites.unit_cost[node]
        no_arcs = np.empty((len(node), 0), np.int64)
        return _Partial(family, node, cost, np.zeros(len(node)), depot, _closed_up(loads, self._idle), no_arcs)

    def _extended(self, trunks: _Partial, arc: Ints) -> _Partial:
        problem, member = self._problem, self._member[trunks.family]
        head, product = problem.graph.head[arc], self._demands.product[member]
        on_arc, depot = self._facilities.passing(problem.node_count + arc, np.full(len(arc), NONE), trunks.depot)
        at_head, depot = self._facilities.passing(head, product, depot)
        longer = _Partial(
            trunks.family,
            head,
            trunks.cost + self._step_cost(arc, member),
            trunks.time + problem.arcs.transit_time[arc],
            depot,
            _closed_up(np.hstack([trunks.loads, on_arc, at_head]), self._idle),
            np.column_stack([trunks.arcs, arc]),
        )
        return longer.take(np.flatnonzero(np.isfinite(longer.cost)))

    def _step_cost(self, arc: Ints, commodity: Ints) -> Floats:
        problem = self._problem
        carried = problem.unit_cost(arc, 0 if problem.has_supplies else commodity)
        return carried + problem.sites.unit_cost[problem.graph.head[arc]]

    def _legs(self, trunks: _Partial) -> tuple[Ints, Ints, Floats, Ints, Ints]:
        """Each leg's commodity, arc and cost, and the first and the number of the trunks that it may follow."""
        problem, commodities, nodes = self._problem, self._demands.commodities, self._problem.node_count
        in_start, in_arcs = grouped(problem.graph.head[self._leg_arcs], nodes)
        destination = commodities.destination
        commodity, position = _expanded(in_start[destination], np.diff(in_start)[destination], MOST_LEGS)
        arc = self._leg_arcs[in_arcs[position]]
        cost = np.append(self._step_cost(arc, commodity), np.zeros(len(destination)))
        tail = np.append(problem.graph.tail[arc], destination)
        commodity = np.append(commodity, np.arange(len(destination)))
        arc = np.append(arc, np.full(len(destination), NO_ARC))

        place = trunks.family * nodes + trunks.node
        is_first = (np.diff(place, prepend=-1) != 0) | (np.diff(trunks.depot, prepend=-1) != 0)
        feed_start = np.append(np.flatnonzero(is_first), len(place))
        wanted, place = self._family[commodity] * nodes + tail, place[is_first]
        low, high = np.searchsorted(place, wanted), np.searchsorted(place, wanted, "right")
        leg, feed = _expanded(low, np.where(np.isfinite(cost), high - low, 0), MOST_LEGS)
        commodity, arc, cost, first, count = (
            commodity[leg],
            arc[leg],
            cost[leg],
            feed_start[feed],
            np.diff(feed_start)[feed],
        )
        if not problem.has_transit_limits:
            return commodity, arc, cost, first, count

        left = commodities.max_transit_time[commodity] * (1 + _TIME_ROUNDING)
        left -= np.append(problem.arcs.transit_time, 0.0)[arc]
        times, rank = np.unique(trunks.time, return_inverse=True)
        ranked = (np.cumsum(is_first) - 1) * len(times) + rank
        count = np.searchsorted(ranked, feed * len(times) + np.searchsorted(times, left, "right")) - first
        timely = count > 0
        return commodity[timely], arc[timely], cost[timely], first[timely], count[timely]


def _check_depth(tail: Ints, head: Ints, node_count: int) -> None:
    for _ in range(MOST_ARCS):
        follows: Flags = np.bincount(head, minlength=node_count)[tail] > 0
        if not follows.any():
            return
        if follows.all():
            raise NotTiered("a network in which goods could go round in a circle")
        tail, head = tail[follows], head[follows]
    raise NotTiered(f"a network with paths of more than {MOST_ARCS} arcs")


def _expanded(first: Ints, sizes: Ints, most: int) -> tuple[Ints, Ints]:
    """Ranges laid end to end: the range that each entry belongs to, and the entry."""
    if sizes.sum() > most:
        raise NotTiered("a network with so many paths")
    return np.repeat(np.arange(len(sizes)), sizes), runs(first, sizes)


def _closed_up(table: Ints, filler: int) -> Ints:
    """Each row's other entries moved to its front, in as few columns as will hold them."""
    is_entry = table != filler
    sizes = is_entry.sum(axis=1)
    packed = np.full((len(table), sizes.max(initial=1)), filler)
    packed[np.arange(packed.shape[1]) < sizes[:, None]] = table[is_entry]
    return packed


def _stacked(tables: list[Ints], filler: int) -> Ints:
    start = starts(np.array([len(table) for table in tables]))
    whole = np.full((start[-1], max(table.shape[1] for table in tables)), filler)
    for first, table in zip(start, tables, strict=False):
        whole[first : first + len(table), : table.shape[1]] = table
    return whole
