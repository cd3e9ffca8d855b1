"""The cheapest split flow through given sites, by an LP that holds only the doubtful commodities.

At good prices for the loads nearly every commodity has one clear best leg, its *key*. The LP starts with all demand
on the keys, and has a column only for each move to another leg that nearly pays. Its own prices then call in the moves
and trunks that it lacks, until there are none, so it ends at the optimum of the whole routing problem.
"""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.paths import sum_by
from netwright.methods.sites.ranking import least_by, lowest
from netwright.methods.sites.tiers import Flow, Tiers
from netwright.numerics.lp.interface import Limit, Sparse, Status
from netwright.numerics.lp.simplex.engine import Simplex
from netwright.search.work import MICROSECOND


class Settings:
    moves_a_load = 6  # columns that join in a round, for each load
    share_of_commodities = 0.05  # and for each commodity
    typical_cost = 100.0  # what an average commodity costs in the LP's units
    noise = 1e-9  # a smaller share of a commodity, or of a price, is the LP's rounding
    most_rounds = 60
    round_work, leg_work, pivot_work = 400 * MICROSECOND, 25.0, 15.0


@dataclass(frozen=True)
class Routing:
    """`prices` are a unit's for each commodity and then each load. There is no flow if some load was broken."""

    prices: Floats
    flow: Flow | None


class Router:
    """For one choice of sites. A load may be broken at `excess_price` a unit, so that there are always prices."""

    def __init__(self, tiers: Tiers, is_open: Flags) -> None:
        self._tiers, self.work = tiers, 0.0
        self._legs, self._trunks = legs, trunks = tiers.open_paths(is_open)
        self._commodity, self._leg_cost = tiers.legs.commodity[legs], tiers.legs.cost[legs]
        feeds, self._trunk_feed = np.unique(tiers.trunk_feed[trunks], return_inverse=True)
        number = np.zeros(len(tiers.trunks.start), np.int64)
        number[feeds] = np.arange(len(feeds))
        self._feed, self._feed_count = number[tiers.legs.feed[legs]], len(feeds)
        self._trunk_cost, self._trunk_loads = tiers.trunks.cost[trunks], tiers.trunks.loads[trunks]
        # No trunk can reach this much, so the bound on its column never takes a load's price.
        self._trunk_size = (2 * sum_by(self._feed, tiers.demand[self._commodity], len(feeds)))[self._trunk_feed]
        self._leg_load, loads = tiers.legs.load[legs], tiers.loads
        self._can_bind = is_open[loads.switch] & tiers.can_bind
        self._has_lanes = bool(self._can_bind[self._leg_load].any())
        self._unit = tiers.total_demand / len(tiers.demand)

    def route(self, limit: Limit, load_price: Floats, excess_price: float) -> Routing | None:
        """Start from a guess at the loads' prices. None if a commodity has no path, or the LP fails or is stopped."""
        demand = self._tiers.demand
        trunk_price, feed_price, leg_price, price = self._priced(load_price)
        if np.isinf(price).any():
            return None
        key = np.empty(len(demand), np.int64)
        cheapest = np.flatnonzero(leg_price == price[self._commodity])
        key[self._commodity[cheapest]] = cheapest
        self._begin(key, float(abs(price) @ demand) / len(demand) or self._unit, excess_price)
        batch = int(Settings.moves_a_load * len(self._loads) + Settings.share_of_commodities * len(demand)) + 20
        loss = np.where(self._has_leg, np.inf, leg_price - price[self._commodity])
        moves = lowest(loss, batch, np.inf)
        trunks = lowest(trunk_price - feed_price[self._trunk_feed], batch + self._feed_count, np.inf)
        trunks = np.union1d(trunks, np.flatnonzero(trunk_price == feed_price[self._trunk_feed]))
        for _ in range(Settings.most_rounds):
            self._add(moves, trunks)
            pivots, result = self._lp.row_pivots, self._lp.solve(limit)
            self.work += Settings.pivot_work * (self._lp.row_pivots - pivots)
            if result.status is not Status.OPTIMAL or limit.remaining() <= 0:
                return None
            load_price = np.zeros(len(load_price))
            duals = -result.duals[self._load_row[self._loads]] * self._money / self._unit
            load_price[self._loads] = self._sign * np.maximum(self._sign * duals, 0.0)
            trunk_price, feed_price, leg_price, price = self._priced(load_price)
            paid = least_by(self._commodity[self._has_leg], leg_price[self._has_leg], len(demand))
            fed = least_by(self._trunk_feed[self._has_trunk], trunk_price[self._has_trunk], self._feed_count)
            noise = Settings.noise * self._money / self._unit
            moves = lowest(leg_price - paid[self._commodity], batch, -noise)
            trunks = lowest(trunk_price - fed[self._trunk_feed], batch, -noise)
            if not len(moves) and not len(trunks):
                return Routing(np.append(price, load_price), self._flow(result.values))
            batch += batch // 2
        return None

    def _priced(self, load_price: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """What a unit pays on each trunk, on each feed and on each leg, and at least for each commodity."""
        self.work += Settings.round_work + Settings.leg_work * (len(self._legs) + 2 * len(self._trunks))
        trunk_price = self._trunk_cost + load_price[self._trunk_loads].sum(axis=1)
        feed_price = least_by(self._trunk_feed, trunk_price, self._feed_count)
        leg_price = self._leg_cost + feed_price[self._feed]
        if self._has_lanes:
            leg_price += load_price[self._leg_load]
        return trunk_price, feed_price, leg_price, least_by(self._commodity, leg_price, len(self._tiers.demand))

    def _begin(self, key: Ints, typical_cost: float, excess_price: float) -> None:
        """A row for each feed, and for each load but the lanes that no key takes."""
        tiers = self._tiers
        self._lp, self._key, self._money = Simplex(), key, typical_cost / Settings.typical_cost
        self._has_leg, self._has_trunk = np.zeros(len(self._legs), np.bool_), np.zeros(len(self._trunks), np.bool_)
        self._has_leg[key] = True
        self._commodity_row = np.full(len(key), -1)
        self._leg_column, self._trunk_column = np.full(len(self._legs), -1), np.full(len(self._trunks), -1)
        drawn = sum_by(self._feed[key], tiers.demand, self._feed_count) / self._unit
        self._lp.add_rows(drawn, drawn, Sparse.empty(self._feed_count))
        self._excess_price, self._load_row = excess_price, np.full(len(self._can_bind), -1)
        self._loads = self._excess_column = np.empty(0, np.int64)
        self._sign = self._excess_size = np.empty(0)
        self._on_keys = sum_by(self._leg_load[key], tiers.demand, len(self._can_bind))
        is_wanted = self._can_bind.copy()
        is_wanted[tiers.legs.load] &= self._on_keys[tiers.legs.load] > 0
        self._add_loads(np.flatnonzero(is_wanted))

    def _add_loads(self, loads: Ints) -> None:
        """A row for each, and a column for breaking it."""
        lp, tiers, count = self._lp, self._tiers, len(loads)
        is_minimum, level = tiers.loads.is_minimum[loads], (tiers.loads.level - self._on_keys)[loads] / self._unit
        sign, most = np.where(is_minimum, -1.0, 1.0), 2 * np.maximum(level, len(self._key))
        self._loads, self._sign = np.append(self._loads, loads), np.append(self._sign, sign)
        self._load_row[loads] = lp.row_count + np.arange(count)
        self._excess_column = np.append(self._excess_column, lp.column_count + np.arange(count))
        self._excess_size = np.append(self._excess_size, most * self._unit)
        lp.add_rows(np.where(is_minimum, level, -most), np.where(is_minimum, 2 * most, level), Sparse.empty(count))
        entries = Sparse(np.arange(count + 1), self._load_row[loads], -sign * most)
        lp.add_columns(self._excess_price * most * self._unit / self._money, np.zeros(count), np.ones(count), entries)

    def _add(self, moves: Ints, trunks: Ints) -> None:
        lp, commodity = self._lp, self._commodity[moves]
        if len(new := np.unique(commodity[self._commodity_row[commodity] < 0])):
            self._commodity_row[new] = lp.row_count + np.arange(len(new))
            lp.add_rows(np.full(len(new), -1.0), np.ones(len(new)), Sparse.empty(len(new)))
        lanes = self._leg_load[moves]
        if len(new := np.unique(lanes[self._can_bind[lanes] & (self._load_row[lanes] < 0)])):
            self._add_loads(new)
        key, demand, size = self._key[commodity], self._tiers.demand[commodity], self._trunk_size[trunks]
        move, trunk = np.arange(len(moves)), len(moves) + np.arange(len(trunks))
        differs = self._feed[moves] != self._feed[key]
        load_row = self._load_row[self._trunk_loads[trunks]]
        owner, place = np.nonzero(load_row >= 0)
        terms = [
            (move, self._commodity_row[commodity], np.ones(len(moves))),
            (move[differs], self._feed[moves[differs]], -demand[differs] / self._unit),
            (move[differs], self._feed[key[differs]], demand[differs] / self._unit),
            (trunk, self._trunk_feed[trunks], size / self._unit),
            (trunk[owner], load_row[owner, place], size[owner] / self._unit),
        ]
        for legs, sign in ((moves, 1.0), (key, -1.0)):
            row = self._load_row[self._leg_load[legs]]
            counts = (row >= 0) & (lanes != self._leg_load[key])
            terms.append((move[counts], row[counts], sign * demand[counts] / self._unit))
        cost = np.append(demand * (self._leg_cost[moves] - self._leg_cost[key]), size * self._trunk_cost[trunks])
        self._leg_column[moves], self._trunk_column[trunks] = lp.column_count + move, lp.column_count + trunk
        self._has_leg[moves] = self._has_trunk[trunks] = True
        entries = Sparse.of(len(cost), *map(np.concatenate, zip(*terms, strict=True)))
        lp.add_columns(cost / self._money, np.zeros(len(cost)), np.ones(len(cost)), entries)

    def _flow(self, values: Floats) -> Flow | None:
        demand = self._tiers.demand
        if (values[self._excess_column] * self._excess_size > Settings.noise * self._unit).any():
            return None
        moves, trunks = np.flatnonzero(self._leg_column >= 0), np.flatnonzero(self._has_trunk)
        share = values[self._leg_column[moves]]
        legs, share = (
            np.append(self._key, moves),
            np.append(1 - sum_by(self._commodity[moves], share, len(demand)), share),
        )
        legs, share = legs[share > Settings.noise], share[share > Settings.noise]
        commodity = self._commodity[legs]
        amount = demand[commodity] * share / sum_by(commodity, share, len(demand))[commodity]
        leg, trunk, amount = _paired(
            self._feed[legs],
            amount,
            self._trunk_feed[trunks],
            values[self._trunk_column[trunks]] * self._trunk_size[trunks],
        )
        return Flow(self._legs[legs[leg]], self._trunks[trunks[trunk]], amount)


def _paired(leg_feed: Ints, leg_flow: Floats, trunk_feed: Ints, trunk_flow: Floats) -> tuple[Ints, Ints, Floats]:
    """Whole paths from the flows on legs and on trunks. Each feed has a trunk, and they stand in order of feed."""
    order = np.lexsort((trunk_flow, trunk_feed))
    main = order[np.flatnonzero(np.diff(trunk_feed, append=-1))]
    leg, trunk, amount = [np.arange(len(leg_flow))], [main[leg_feed]], leg_flow.copy()
    is_lesser = trunk_flow > Settings.noise * leg_flow.min()
    is_lesser[main] = False
    parts = []
    for lesser in np.flatnonzero(is_lesser).tolist():
        fed = np.flatnonzero((leg_feed == trunk_feed[lesser]) & (amount > 0))
        fed = fed[np.argsort(amount[fed], kind="stable")]
        taken = np.clip(trunk_flow[lesser] - (np.cumsum(amount[fed]) - amount[fed]), 0.0, amount[fed])
        taken = np.where(taken > (1 - Settings.noise) * amount[fed], amount[fed], taken)
        moved = taken > Settings.noise * amount[fed]
        amount[fed[moved]] -= taken[moved]
        leg.append(fed[moved])
        trunk.append(np.full(np.count_nonzero(moved), lesser))
        parts.append(taken[moved])
    amount = np.concatenate([amount, *parts])
    return np.concatenate(leg)[amount > 0], np.concatenate(trunk)[amount > 0], amount[amount > 0]
