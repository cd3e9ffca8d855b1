"""One path for each commodity through given sites: pick the paths that nearly pay, and anneal among them."""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import grouped, starts
from netwright.methods.sites.covers import ROUNDING
from netwright.methods.sites.ejection import CHAIN, Options, Walk, anneal
from netwright.methods.sites.ranking import least_by, lowest
from netwright.methods.sites.tiers import Flow, Tiers
from netwright.search.context import Context
from netwright.search.work import MICROSECOND, MILLISECOND


class Settings:
    paths_a_load = 30  # beside each commodity's best, for each load that can bind; or one a commodity, if that is more
    typical_rank = 4  # the reduced cost of so many paths a load sets the scale of the temperature
    hottest, coldest = 0.5, 0.05  # times that scale
    reach = 4.0  # a chain may add this many times that scale
    call_work, leg_work, path_work = 300 * MICROSECOND, 40.0, 250.0
    slice_work = 50 * MILLISECOND  # between two looks at the clock


def assign(
    context: Context, tiers: Tiers, is_open: Flags, allowed: Flags, load_price: Floats, liked: Ints, sweeps: int
) -> tuple[Flow | None, float]:
    """The best flow found, and the work. It starts on the `liked` legs, or for a commodity with none, its cheapest."""
    legs, _ = tiers.open_paths(is_open)
    legs, loads, demand = legs[allowed[legs]], tiers.loads, tiers.demand
    commodity, work = tiers.legs.commodity[legs], Settings.call_work + Settings.leg_work * len(legs)
    feed_price = tiers.trunks.cost + load_price[tiers.trunks.loads].sum(axis=1)
    leg_price = tiers.legs.cost[legs] + feed_price[tiers.legs.feed[legs]]
    price = least_by(commodity, leg_price, len(demand))
    if np.isinf(price).any():
        return None, work
    loss, first = demand[commodity] * (leg_price - price[commodity]), np.empty(len(demand), np.int64)
    is_liked = np.zeros(len(allowed), np.bool_)
    is_liked[liked] = True
    for chosen in (np.flatnonzero(loss == 0), np.flatnonzero(is_liked[legs])):
        first[commodity[chosen]] = chosen
    binds = is_open[loads.switch] & tiers.can_bind
    count = max(int(np.count_nonzero(binds)), 1)
    kept = np.union1d(first, lowest(loss, len(demand) + max(Settings.paths_a_load * count, len(demand)), np.inf))
    kept = kept[np.argsort(commodity[kept], kind="stable")]
    position = np.empty(len(legs), np.int64)
    position[kept] = np.arange(len(kept))
    legs, commodity, loss = legs[kept], commodity[kept], loss[kept]
    trunk = tiers.legs.feed[legs]
    passed = tiers.trunks.loads[trunk]
    users_start, users = grouped(passed.ravel(), len(binds))
    sign = np.where(loads.is_minimum, -1.0, 1.0)
    options = Options(
        start=starts(np.bincount(commodity)),
        commodity=commodity,
        cost=demand[commodity] * (tiers.legs.cost[legs] + tiers.trunks.cost[trunk]),
        loss=loss,
        loads=passed,
        demand=demand,
        users_start=users_start,
        users=users // passed.shape[1],
        level=np.where(binds, loads.level * (1 + sign * ROUNDING), sign * np.inf),
        sign=sign,
    )
    losses = np.sort(loss[loss > 0])
    scale = losses[min(Settings.typical_rank * count, len(losses) - 1)] if len(losses) else options.cost.mean() or 1.0
    breaking = abs(load_price) + scale / demand.mean()
    walk = Walk(position[first], position[first], np.empty(len(binds)), breaking, np.empty(CHAIN, np.int64))
    temperatures, cost = scale * np.geomspace(Settings.hottest, Settings.coldest, sweeps), np.inf
    each = Settings.path_work * len(kept)
    for part in np.array_split(temperatures, 1 + int(sweeps * each / Settings.slice_work)):
        cost = anneal(options, walk, part, int(context.rng.integers(2**62)), cost, Settings.reach * scale)
        work += each * len(part)
        if context.should_stop():
            break
    return (Flow(legs[walk.best], trunk[walk.best], demand) if cost < np.inf else None), work
