"""The Lagrangian dual of a tiered network, for one thread."""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.core.problem import Problem
from netwright.cuts.propagation import propagate
from netwright.methods.sites.ascent import Ascent, ascend
from netwright.methods.sites.covers import ROUNDING, switch_rules
from netwright.methods.sites.fixing import leg_penalties, switch_penalties
from netwright.methods.sites.inlets import UNFED, inlets_of
from netwright.methods.sites.ranking import least_by
from netwright.methods.sites.remainder import Remainder, open_feeds, remainder_of
from netwright.methods.sites.settings import Effort
from netwright.methods.sites.subproblem import Model, Solution, evaluate
from netwright.methods.sites.tiers import Tiers
from netwright.numerics.volume import BOUND, Domain, Pace
from netwright.search.context import Context
from netwright.search.work import MICROSECOND, MILLISECOND

# The most work, and the most iterations, between two looks at the clock.
_SLICE, _SLICE_ITERATIONS = 50 * MILLISECOND, 400
# The work of an iteration for each leg, trunk, and multiplier or switch; and of the Python around an ascent.
_LEG, _WHOLE_LEG, _TRUNK, _ROW, _CALL = 1.5, 3.0, 1.5, 15.0, 100 * MICROSECOND

# And of the search in each depot's knapsack, on single paths.
_WHOLE_DEPOT = 2 * MICROSECOND
# And of each leg, in choosing inlets.
_INLET_LEG = 3.0


class Formulation:
    """What the threads share, and none changes."""

    def __init__(self, problem: Problem, tiers: Tiers) -> None:
        switches, loads, trunks, legs = tiers.switches, tiers.loads, tiers.trunks, tiers.legs
        feed_depot = np.empty(len(trunks.start) - 1, np.int64)
        feed_depot[legs.feed] = np.repeat(np.arange(len(loads.level)), np.diff(legs.start))
        inlets = inlets_of(tiers, feed_depot)
        is_inlet = np.isin(np.arange(len(switches.status)), inlets.switch)
        self.tiers = tiers
        self.rules = switch_rules(problem, tiers, inlets)
        covers, limits = self.rules.covers, self.rules.other_limits
        self.model = Model(switches.fixed_cost, loads.switch, loads.level, covers, limits, tiers.single_path, inlets)
        self.counts = np.stack([covers.fewest, covers.most])
        self.usable = np.ones(len(legs.cost), np.bool_)
        if tiers.single_path:
            room = np.where(loads.is_minimum, np.inf, loads.level)[trunks.loads].min(axis=1)
            self.usable = tiers.demand[legs.commodity] <= room[legs.feed] * (1 + ROUNDING)
        # A load needs no multiplier if the knapsack of its own depot holds all of it, or if it cannot bind.
        self.is_priced = loads.is_minimum.copy()
        self.is_priced[trunks.loads[trunks.loads != feed_depot[tiers.trunk_feed, None]]] = True
        self.is_priced[legs.load] = True
        self.is_priced |= inlets.depots
        self.is_priced &= tiers.can_bind | ((switches.status == FREE) & ~is_inlet)[loads.switch]
        self.width = int(self.is_priced[trunks.loads].sum(axis=1).max(initial=0))

        least = float(tiers.demand.min())
        # A limit counts as much as the flow through one of its sites.
        site_flow = tiers.total_demand / max(
            float(self.rules.covers.fewest.max(initial=0)), np.sqrt(len(switches.status))
        )
        limit_size = limits.squared_norms() / np.maximum(np.diff(limits.start), 1)
        limit_size[limit_size == 0] = np.inf  # no choice can change such a row, so its multiplier stays at 0
        free, zeros = np.full(len(tiers.demand), np.inf), np.zeros(len(limit_size))
        self.domain = Domain(
            np.concatenate([-free, np.where(loads.is_minimum, -np.inf, 0.0), zeros]),
            np.concatenate([free, np.where(self.is_priced & ~loads.is_minimum, np.inf, 0.0), zeros + np.inf]),
            np.concatenate([1 / tiers.demand, 1 / np.maximum(loads.level, least), site_flow / limit_size]),
        )

        # To start with, each site spreads its fixed cost over its capacity, and each commodity pays its cheapest path.
        rate = np.where(switches.status == FREE, switches.fixed_cost / np.maximum(switches.capacity, least), 0.0)
        rate = np.where(loads.is_minimum, 0.0, rate[loads.switch])
        rate[legs.load] = 0.0
        feed_price = least_by(tiers.trunk_feed, trunks.cost + rate[trunks.loads].sum(axis=1), len(feed_depot))
        price = least_by(legs.commodity, legs.cost + feed_price[legs.feed], len(free))
        price[np.isinf(price)] = 0.0
        self.start = np.concatenate([price, np.where(self.is_priced, rate, 0.0), zeros])
        self.dearest_path = float(trunks.cost.max(initial=0.0) + legs.cost.max(initial=0.0)) or 1.0
        dearest = switches.fixed_cost.sum() + tiers.total_demand * self.dearest_path
        # No design costs this much, so such a bound proves that there is none.
        self.ceiling = 2 * float(dearest) + 1
        self.typical_cost = 0.01 * float(price @ tiers.demand) or 1e-3 * self.ceiling


@dataclass(slots=True)
class Estimate:
    """The end of an ascent. The rest means nothing if the bound is inf."""

    bound: float
    model: Model
    remainder: Remainder
    ascent: Ascent

    @property
    def multipliers(self) -> Floats:
        return self.ascent.best


class Dual:
    def __init__(self, formulation: Formulation) -> None:
        self.formulation, self.work, tiers = formulation, 0.0, formulation.tiers
        sizes = len(tiers.trunks.start) - 1, len(tiers.loads.level), len(tiers.switches.status), len(tiers.demand)
        self.solution = Solution.with_room(*sizes, len(tiers.legs.cost) + 1, formulation.model.inlets)

    def estimate(
        self,
        context: Context,
        fixings: Fixings,
        allowed: Flags,
        start: Floats,
        effort: Effort,
        counts: Ints | None = None,
    ) -> Estimate | None:
        """Ascend from `start`, after fixing what follows from `fixings`. None means that no design is left.

        `counts` has the fewest free sites that may open in each tier, and below that the most.
        """
        shared, tiers, model = self.formulation, self.formulation.tiers, self.formulation.model
        if counts is not None:
            model = model._replace(covers=model.covers._replace(fewest=counts[0], most=counts[1]))
        self.work += _CALL
        if not propagate(shared.rules.rows, fixings, 0.0):
            return None
        feeds = open_feeds(tiers.trunks, tiers.loads, model.inlets.of_trunk, shared.is_priced, shared.width, fixings)
        remainder = remainder_of(tiers.legs, tiers.loads, tiers.demand, feeds, allowed, fixings)
        if remainder.settled_cost == np.inf or not propagate(shared.rules.rows, fixings, 0.0):
            return None
        remainder.room[model.inlets.depots] = UNFED
        served = np.zeros(len(remainder.choices.leg) if tiers.single_path else 0)
        trial, direction, slope = np.zeros((3, len(start)))
        ascent = Ascent(
            start.copy(), trial, direction, slope, np.zeros(len(fixings)), served, np.array([-np.inf, effort.step, 0])
        )
        estimate = Estimate(-np.inf, model, remainder, ascent)
        self.work += 4 * self._iteration_work(remainder)
        self.go_on(context, fixings, estimate, effort.pace, effort.iterations)
        return None if estimate.bound == np.inf else estimate

    def go_on(self, context: Context, fixings: Fixings, estimate: Estimate, pace: Pace, iterations: int) -> None:
        shared, remainder, ascent = self.formulation, estimate.remainder, estimate.ascent
        each, goal = self._iteration_work(remainder), min(context.target, shared.ceiling)
        while iterations > 0:
            wanted = min(iterations, 1 + int(_SLICE / each), _SLICE_ITERATIONS)
            fixed = estimate.model, remainder, fixings, shared.domain, pace, ascent, self.solution
            done = ascend(*fixed, wanted, goal, shared.typical_cost)
            iterations, self.work = iterations - wanted, self.work + done * each
            if done < wanted or (iterations and context.should_stop()):
                break
        estimate.bound = float(ascent.progress[BOUND]) if ascent.progress[BOUND] < shared.ceiling else np.inf

    def switch_bounds(self, fixings: Fixings, estimate: Estimate) -> Floats:
        """The bound if each switch closes, and below that if it opens."""
        penalty = np.empty((2, len(fixings)))
        bound = self.fill(fixings, estimate)
        switch_penalties(estimate.model, fixings, self.solution, penalty)
        self.work += _ROW * np.count_nonzero(fixings == FREE) ** 2
        return bound + penalty

    def fill(self, fixings: Fixings, estimate: Estimate) -> float:
        """Leave `solution` at the best multipliers, with every depot filled."""
        self.work += 3 * self._iteration_work(estimate.remainder)
        return evaluate(estimate.model, estimate.remainder, fixings, estimate.multipliers, self.solution, True)

    def leg_bounds(self, estimate: Estimate, switch_bounds: Floats) -> Floats:
        """The bound if each leg of the remainder carries all of its commodity. It must follow `switch_bounds`."""
        bounds = np.empty(len(estimate.remainder.choices.leg))
        leg_penalties(
            estimate.model, estimate.remainder, estimate.multipliers, self.solution, switch_bounds[OPEN], bounds
        )
        return bounds

    def load_prices(self, estimate: Estimate) -> Floats:
        """What a unit of each load is worth. It must follow `fill` or `switch_bounds`."""
        first, room_price = len(estimate.remainder.demand), self.solution.room_price
        return estimate.multipliers[first : first + len(room_price)] + room_price

    def multipliers_at(self, prices: Floats) -> Floats:
        """From an LP's prices of the commodities and loads. The depots' own knapsacks find theirs again."""
        domain = self.formulation.domain
        return np.append(prices, np.zeros(len(domain.lower) - len(prices))).clip(domain.lower, domain.upper)

    def bound_at(self, fixings: Fixings, estimate: Estimate, multipliers: Floats) -> float:
        bound = evaluate(estimate.model, estimate.remainder, fixings, multipliers, self.solution, True)
        return bound if bound < self.formulation.ceiling else np.inf

    def _iteration_work(self, remainder: Remainder) -> float:
        shared = self.formulation
        legs = len(remainder.choices.leg) * (_WHOLE_LEG if shared.model.whole else _LEG)
        if len(shared.model.inlets.switch):
            legs += _INLET_LEG * len(remainder.choices.leg)
        if shared.model.whole:
            legs += _WHOLE_DEPOT * np.count_nonzero(np.diff(remainder.choices.start))
        return legs + _TRUNK * float(remainder.feeds.start[-1]) + _ROW * (len(shared.start) + len(self.solution.value))
