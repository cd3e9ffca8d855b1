"""Rows on the switches alone: the user's limits, and "the open sites of a tier have room for what must pass it".

Such a cover adds nothing to the LP, but it is a knapsack, and so it tightens a bound that keeps it whole (Cornuéjols,
Sridharan and Thizy, 1991). Rounded, it says how many sites the tier needs.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.core.network import starts
from netwright.core.paths import sum_by
from netwright.core.planning import positions
from netwright.core.problem import Problem
from netwright.cuts.propagation import propagate
from netwright.methods.sites.form.demands import demands_of
from netwright.methods.sites.inlets import Inlets
from netwright.methods.sites.tiers import NO_ARC, Tiers
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.rows import NO_ROWS, Rows

# Every sum of capacities or costs is eased by this share, so that rounding cuts off no design.
ROUNDING = 1e-11


class Covers(NamedTuple):
    """Tier `t` has the free switches `member[start[t]:start[t + 1]]`, of which no other tier has any.

    Those that open have room for `need[t]`, and number from `fewest[t]` to `most[t]`.
    """

    start: Ints
    member: Ints
    capacity: Floats  # of each switch
    need: Floats
    fewest: Ints
    most: Ints


class SwitchRules(NamedTuple):
    covers: Covers
    other_limits: Rows  # those that `covers` does not hold
    rows: Rows  # all the rules, with a cover for each product too


def switch_rules(problem: Problem, tiers: Tiers, inlets: Inlets) -> SwitchRules:
    switches = tiers.switches
    is_free, limits = switches.status == FREE, _limit_rows(problem, tiers)
    is_held = np.zeros(len(limits), np.bool_)
    members, needs, fewest, most, rows = [], [], [], [], []
    for in_tier, passing in _tiers(tiers, inlets):
        member = np.flatnonzero(in_tier & is_free)
        if not len(member):
            continue
        room = np.column_stack([switches.capacity, switches.product_capacity])
        need = np.append(passing.sum(), passing) * (1 - ROUNDING) - room[in_tier & ~is_free].sum(axis=0)
        largest_first = np.cumsum(-np.sort(-room[member], axis=0), axis=0)
        low, high = int(((largest_first < need).sum(axis=0) + (need > 0)).max()), len(member)
        for position, limit in enumerate(limits):
            if np.array_equal(limit.column, member) and (abs(limit.value) == 1).all():
                is_held[position] = True
                if limit.value[0] > 0:
                    low = max(low, int(np.ceil(limit.lower[0])))
                else:
                    high = min(high, int(np.floor(-limit.lower[0])))
        kinds = np.flatnonzero(need[: 1 if len(passing) == 1 else None] > 0)
        rows += [Rows.one(member, room[member, kind], need[kind]) for kind in kinds]
        rows.append(Rows.one(member, 1.0, low))
        members.append(member), needs.append(need[0]), fewest.append(low), most.append(high)  # type: ignore[func-returns-value]
    covers = Covers(
        starts(np.array([len(member) for member in members], np.int64)),
        np.concatenate([np.empty(0, np.int64), *members]),
        switches.capacity,
        np.array(needs, np.float64),
        np.array(fewest, np.int64),
        np.array(most, np.int64),
    )
    # An inlet of a closed depot is of no use, unless a limit counts it.
    is_plain = ~np.isin(inlets.switch, NO_ROWS.join(*limits).column)
    depot, each = np.repeat(tiers.loads.switch, np.diff(inlets.start))[is_plain], np.arange(is_plain.sum())
    rows.append(Rows.of(np.zeros(len(each)), (each, depot, 1.0), (each, inlets.switch[is_plain], -1.0)))
    others = [limit for limit, held in zip(limits, is_held, strict=True) if not held]
    return SwitchRules(covers, NO_ROWS.join(*others), NO_ROWS.join(*limits, *rows, _lane_covers(problem, tiers)))


def _lane_covers(problem: Problem, tiers: Tiers) -> Rows:
    """Where a customer's lanes have capacities, those from open sites must hold its demand."""
    legs, graph, nodes = tiers.legs, problem.graph, problem.node_count
    if not tiers.can_bind[legs.load].any():
        return NO_ROWS
    commodities = demands_of(problem).commodities
    required = np.where(np.isinf(commodities.rejection_cost), commodities.demand, 0.0)
    need = sum_by(commodities.destination, required, nodes) * (1 - ROUNDING)
    need[commodities.destination[legs.commodity[legs.arc == NO_ARC]]] = 0.0
    lanes = np.unique(legs.arc[legs.arc >= 0])
    customer, switch = graph.head[lanes], positions(tiers.switches.element, graph.tail[lanes])
    share = np.minimum(problem.arcs.capacity[lanes], need[customer]) / np.where(need > 0, need, 1.0)[customer]
    short = np.unique(customer[(need[customer] > 0) & (share < 1)])
    return Rows.of(np.ones(nodes), (customer, switch % len(tiers.switches.status), share)).take(short)


def _tiers(tiers: Tiers, inlets: Inlets) -> list[tuple[Flags, Floats]]:
    """The sites of each tier, counted from the customers, and how much of each product has no way round them."""
    switches, legs = tiers.switches, tiers.legs
    passed = tiers.trunk_switches
    is_site = switches.is_site.copy()
    is_site[inlets.switch] = False
    counts = is_site[passed] & (np.diff(passed, axis=1, append=-1) != 0)
    sites_after = np.cumsum(counts[:, ::-1], axis=1)[:, ::-1] - 1
    tier = np.full(len(switches.status), -1)
    np.maximum.at(tier, passed[counts], sites_after[counts])
    found = []
    for number in range(tier.max() + 1):
        in_tier = tier == number
        avoids = np.zeros(len(tiers.trunks.start) - 1, np.bool_)
        avoids[tiers.trunk_feed[~in_tier[passed].any(axis=1)]] = True
        bound = tiers.demand.copy()
        if avoids.any():
            bound[legs.commodity[avoids[legs.feed]]] = 0.0
        found.append((in_tier, sum_by(tiers.product, bound, switches.product_capacity.shape[1])))
    return found


def _limit_rows(problem: Problem, tiers: Tiers) -> list[Rows]:
    """A row for each side of each limit, on the free switches."""
    status = np.concatenate([problem.sites.status, problem.status])
    fixed_cost = np.concatenate([problem.sites.fixed_cost, problem.arcs.fixed_cost])
    rows = []
    for limit in problem.limits:
        listed = np.sort(np.concatenate([limit.nodes, problem.node_count + limit.arcs]))
        free, forced = listed[status[listed] == FREE], listed[status[listed] == OPEN]
        switch = np.searchsorted(tiers.switches.element, free)
        if limit.min_open > len(forced):
            rows.append(Rows.one(switch, 1.0, limit.min_open - len(forced)))
        if limit.max_open < len(free) + len(forced):
            rows.append(Rows.one(switch, -1.0, len(forced) - limit.max_open))
        if limit.max_fixed_cost < np.inf:
            budget = limit.max_fixed_cost * (1 + ROUNDING) - fixed_cost[forced].sum()
            rows.append(Rows.one(switch, -fixed_cost[free], -budget))
    return rows


@kernel
def round_switches(rows: Rows, order: Ints, values: Floats, fixings: Fixings) -> bool:
    """Fix the free switches in this order, each at its nearer value if the rows allow, and say whether all could be."""
    before = np.empty(len(fixings), np.int8)
    for switch in order:
        if fixings[switch] == FREE:
            for other in range(len(fixings)):
                before[other] = fixings[other]
            fixings[switch] = values[switch] > 0.5
            if not propagate(rows, fixings, 0.0):
                for other in range(len(fixings)):
                    fixings[other] = before[other]
                fixings[switch] = values[switch] <= 0.5
                if not propagate(rows, fixings, 0.0):
                    return False
    return True
