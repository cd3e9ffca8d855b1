"""Column and row generation at one node.

Every bound comes from the Lagrangian formula, with all rows but the commodities' dualised at the LP's duals. It is
valid whatever the engine's tolerances did, and at every round, so a node is pruned before its pricing ends.
Unserved demand has a high price. If some stays unserved, a phase one decides whether the node is infeasible, by the
same formula with no costs.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Floats, Ints
from netwright.core.paths import Paths
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.pools import Pools
from netwright.engine.paths.pricing import PricedNetwork, dual_prices, price_commodities
from netwright.engine.paths.restricted import MOST_COST, NOTHING, Basis, RestrictedMaster
from netwright.engine.paths.rows import PathPoint, columns_on, support_of, violated_links
from netwright.heuristics.routing import UNSERVED
from netwright.numerics.lp.interface import Status
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.work import STEPS_A_BATCH, batches


class Settings:
    """The scale of costs, and the rounds of pricing."""

    typical_cost = 1e5  # costs are scaled to put a design here, which suits the tolerances of a simplex method
    cheap_design = 0.02  # they are scaled again once the incumbent is under this share of that
    cheap_lp = 1e-3  # or the LP's value is under this share
    dear_bound = 10  # or, with the penalty at its cap, the bound is over this multiple
    path_arcs = 3  # that a path is taken to have, in a guess at the cost
    penalty_growth = 30.0  # of the price of unserved demand, when demand that fits stays unserved
    phase_one_penalty = 1e3  # that price, when nothing else has a cost
    fractional = 0.01  # pricing may end early only if some arc is this far from whole, and so can be branched on
    paths_a_batch = 2500  # that are added between looks at the clock; an engine takes about half a second for them
    age_every = 8  # rounds
    age_until = 400  # rounds, since dropping and adding again could go round for ever
    first_labels = 2**11  # room for one commodity's search, which grows eightfold when it runs out
    many_labels = 2**14  # with more, commodities are priced one at a time, so that a stop is seen
    most_labels = 2**20  # past this, a search gives only a bound


@dataclass(slots=True)
class Point:
    """The LP's solution at a node, in true costs. `priced_bound` is from these `duals` of these `rows`."""

    objective: float
    design: Floats
    support: Paths
    share: Floats
    unserved: Floats
    priced_bound: float
    reduced_cost: Floats
    rows: Ints
    duals: Floats

    @property
    def flow(self) -> PathPoint:
        return PathPoint(self.design, self.support, self.share)


class Generation:
    def __init__(self, context: Context, parameters: BranchAndPriceParameters, pools: Pools) -> None:
        problem = pools.problem
        self.context, self.pools, self._parameters, self._problem = context, pools, parameters, problem
        self.lp = RestrictedMaster(pools, parameters.lp_engine, parameters.uses_builtin_simplex)
        self.bound = 0.0  # for the node in hand
        self.most_work = np.inf  # of the LP, at which a solve is cut short
        self.on_bound: Callable[[float], None] | None = None
        self._fixings, self._forbidden = problem.status, NOTHING
        self._fixed_cost = problem.arcs.fixed_cost
        self._rejection = self._own_rejection = problem.commodities.rejection_cost * problem.commodities.demand
        self._by_destination = np.argsort(problem.commodities.destination, kind="stable")
        self._labels = Settings.first_labels
        self._links_each_path = parameters.strong_inequalities in ("static", "mixed")
        self.scale, self._penalty = 0.0, 0.0
        self._rescale(min(context.objective, self._guess_cost()))

    def seed(self, paths: Paths) -> None:
        """Add paths that meet their transit limits."""
        self._add_paths(paths, allowed=False)

    def enter(self, node: Node, basis: Basis | None = None, fixed_cost: Floats | None = None) -> None:
        """Go to a node. Under another `fixed_cost`, bounds are for that cost."""
        self._fixings, self.bound, self._forbidden, rejection = node.fixings, node.bound, NOTHING, self._own_rejection
        if self._parameters.strong_inequalities == "mixed":
            self._links_each_path = node.depth == 0
        if node.decisions:
            self._forbidden = np.sort(np.concatenate(node.decisions))
            commodity, step = np.divmod(self._forbidden, len(self._problem.graph.arc) + 1)
            if len(served := commodity[step == len(self._problem.graph.arc)]):
                rejection = rejection.copy()
                rejection[served] = np.inf
        fixed_cost = self._problem.arcs.fixed_cost if fixed_cost is None else fixed_cost
        changed = rejection is not self._rejection or fixed_cost is not self._fixed_cost
        self._rejection, self._fixed_cost = rejection, fixed_cost
        if 0 < self.context.objective * self.scale < Settings.cheap_design * Settings.typical_cost:
            self._rescale(self.context.objective)
        elif changed or self._penalty > Settings.typical_cost:
            self._set_costs(self.scale, Settings.typical_cost)
        self.lp.restrict(node.fixings, self._forbidden)
        self.lp.restore(basis)

    def estimate(self, target: float, most_pivots: int) -> float:
        """The LP's value after a few pivots and no pricing, which is no bound."""
        result = self.lp.solve(self.context, target * self.scale, most_pivots)
        return result.objective / self.scale if len(result.values) else self.bound

    def optimize(self, target: float, patience: float = 0.0) -> Point | None:
        """Solve the node's LP, raising `bound`. None if the bound reached `target`, or the work was cut short.

        With `patience` above 0 a fractional point is returned once the bound is within that share of what parts it
        from `target`.
        """
        may_magnify = True
        while True:
            if (point := self._generate(target, patience)) is None:
                return None
            serves_all = point.objective < np.inf
            if serves_all and self._is_capped and (dearest := self._dearest(point)) * self.scale > MOST_COST:
                # The LP chose something that it saw at a capped cost.
                self._rescale(2 * dearest * Settings.typical_cost / MOST_COST)
                may_magnify = False
            elif may_magnify and 0 < point.objective * self.scale < Settings.cheap_lp * Settings.typical_cost:
                self._rescale(point.objective)
            elif serves_all:
                return point
            else:
                penalty = self._penalty
                if penalty == Settings.typical_cost and self._is_infeasible():
                    self.bound = np.inf
                if self.bound == np.inf or self.lp.work >= self.most_work or self.context.should_stop():
                    return None
                if penalty < MOST_COST:
                    self._set_costs(self.scale, min(penalty * Settings.penalty_growth, MOST_COST))
                elif self.bound * self.scale > Settings.dear_bound * Settings.typical_cost:
                    self._rescale(self.bound)
                    may_magnify = False
                else:
                    return point

    def fix_by_reduced_cost(self, point: Point) -> None:
        """Fix the free arcs of the node that could not change in a better design."""
        fixings, cutoff, reduced_cost = self._fixings, self.context.cutoff, point.reduced_cost
        dear = (abs(reduced_cost) > cutoff - point.priced_bound) & (fixings == FREE)
        closing = dear & (reduced_cost > 0)
        if self._parameters.deep_dual_inequalities and closing.any():
            # That bound has spent the positive reduced costs already, so they need one that has not.
            closing &= reduced_cost > cutoff - self._price(point.rows, point.duals, False)[0] / self.scale
        fixings[dear & (reduced_cost < 0)], fixings[closing] = OPEN, CLOSED

    def _generate(self, target: float, patience: float = 0.0) -> Point | None:
        """The point's objective is inf if it leaves required demand unserved. In phase one the scale is 0."""
        context, lp, pools, problem = self.context, self.lp, self.pools, self._problem
        arcs, first_path, scale = problem.arc_count, lp.first_path, self.scale
        strong, deep = self._parameters.strong_inequalities != "off", self._parameters.deep_dual_inequalities
        cutoff = target * scale * (1 + 1e-7) if scale else np.inf
        rounds = 0
        while (
            lp.work < self.most_work and not context.should_stop() and len((result := lp.solve(context, cutoff)).values)
        ):
            rounds += 1
            bound, reduced_cost, paths = self._price(lp.rows.ids, result.duals, deep)
            if scale:
                self.bound = max(self.bound, bound / scale)
            elif bound > 1e-6:
                self.bound = np.inf
            if self.on_bound:
                self.on_bound(self.bound)
            if self.bound >= target:
                break
            if result.status is not Status.OPTIMAL:
                cutoff = cutoff if self._add_paths(paths) else np.inf
                continue
            values, demand = result.values, problem.commodities.demand
            support, share = support_of(pools.paths.paths, lp.paths.ids, values[first_path:], len(demand))
            flow = PathPoint(values[:arcs], support, share)
            links = violated_links(problem.graph, demand, pools.capacity, flow, strong)
            objective = result.objective / scale if scale else 0.0
            is_close = patience > 0 and objective - self.bound < patience * (target - self.bound) < np.inf
            settled = is_close and not len(links) and (abs(flow.design - 0.5) < 0.5 - Settings.fractional).any()
            if settled or not self._add_paths(paths) + (len(links) and lp.add_rows(pools.links(links))):
                unserved = values[arcs : first_path - 1]
                if values[first_path - 1] > UNSERVED or (unserved[self._rejection == np.inf] > UNSERVED).any():
                    objective = np.inf
                unit = scale or 1.0
                return Point(objective, *flow, unserved, bound / unit, reduced_cost / unit, lp.rows.ids, result.duals)
            if rounds % Settings.age_every == 0 and rounds < Settings.age_until and self._parameters.ageing:
                lp.age(within_node=True)
        return None

    def _price(self, rows: Ints, duals: Floats, deep: bool) -> tuple[float, Floats, Paths]:
        pools, problem, scale = self.pools, self._problem, self.scale
        prices, reduced_cost, bound = dual_prices(
            pools.row_pool.rows, rows, duals, self._scaled_fixed_cost, pools.capacity, self._fixings, deep
        )
        at_node = self._forbidden, scale, self._scaled_rejection
        network = PricedNetwork(problem.graph, problem.arcs, problem.commodities, pools.barred, *at_node)
        steps_each = STEPS_A_BATCH if self._labels > Settings.many_labels else len(problem.graph.arc)
        found: list[Paths] = []
        # If the clock ends this early, the bound holds all the same: the other commodities would pay at least 0.
        for order in batches(self._by_destination, steps_each, self.context):
            paid, paths, sufficed = price_commodities(network, prices, duals, order, self._labels)
            if not sufficed and self._labels < Settings.most_labels:
                self._labels *= 8
                return self._price(rows, duals, deep)
            if found:
                self.lp.charge_pricing(pools.pair_count * len(order) / problem.commodity_count)
            bound, found = bound + paid, [*found, paths]
        return bound, reduced_cost, reduce(Paths.join, found)

    def _add_paths(self, paths: Paths, allowed: bool = True) -> int:
        added, count = 0, len(paths.commodity)
        for batch in batches(np.arange(count), STEPS_A_BATCH / Settings.paths_a_batch, self.context) if count else ():
            part = paths if len(batch) == count else paths.take(batch)
            ids = self.pools.paths.add(part)
            added += (new := self.lp.add_paths(ids if allowed else np.unique(ids), allowed))
            if new and self._links_each_path:
                self.lp.add_rows(self.pools.links(columns_on(self._problem.graph, part)))
        return added

    def _dearest(self, point: Point) -> float:
        """The highest true cost among the arcs and rejections that the point pays for."""
        rejected = (point.unserved > 1e-9) & (self._rejection < np.inf)
        return float(np.concatenate([self._fixed_cost[point.design > 1e-9], self._rejection[rejected]]).max(initial=0))

    def _is_infeasible(self) -> bool:
        scale, penalty = self.scale, self._penalty
        self._set_costs(0.0, Settings.phase_one_penalty)
        self._generate(np.inf)
        self._set_costs(scale, penalty)
        return self.bound == np.inf

    def _rescale(self, cost: float) -> None:
        self._set_costs(Settings.typical_cost / cost if cost > 0 else 1.0, Settings.typical_cost)

    def _set_costs(self, scale: float, penalty: float) -> None:
        required = self._rejection == np.inf
        self.scale, self._penalty, self._scaled_fixed_cost = scale, penalty, scale * self._fixed_cost
        optional = scale * np.where(required, 0.0, self._rejection)
        self._scaled_rejection = np.where(required, np.inf, optional)
        costs = np.concatenate([self._scaled_fixed_cost, np.where(required, penalty, optional), [penalty]])
        self._is_capped = costs.max() > MOST_COST
        self.lp.set_costs(costs, scale)

    def _guess_cost(self) -> float:
        """Of a design, for lack of one."""
        problem, usable = self._problem, self._problem.usable
        unit_cost = (problem.arcs.base_cost + problem.arcs.cost_table.max(axis=1)[problem.arcs.cost_row])[usable]
        flow_cost = Settings.path_arcs * problem.total_demand * unit_cost.max(initial=0.0)
        guess = problem.arcs.fixed_cost[usable].sum() + flow_cost
        return float(guess + self._rejection[self._rejection < np.inf].sum())
