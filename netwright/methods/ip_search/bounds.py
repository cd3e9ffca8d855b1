"""The two bounds, raised in instalments: the path LP with its tree, and the Lagrangian bound of the split problem."""

import math

import numpy as np

from netwright.engine.parameters import EngineParameters
from netwright.heuristics.ruin_recreate.reheating import WIDE_GAP
from netwright.methods.ip_search.hints import Hints
from netwright.methods.ip_search.metered import Metered
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.search import LagrangianSearch
from netwright.methods.lagrangian.tightening import Tightening
from netwright.presolve.relaxations import with_split_routing, without_transit_limits
from netwright.search.admission import first_fault
from netwright.search.context import Context
from netwright.search.scheduler import is_within
from netwright.search.work import MICROSECOND, MILLISECOND


class Settings:
    """What the bounds pass on, and the work that the Lagrangian one is reckoned at."""

    priced_paths = 5  # the latest paths from pricing that are kept as a hint, for each commodity
    pair_work = 3 * MICROSECOND  # of its root, and of each later turn, for each arc and commodity
    least_work = 30 * MILLISECOND  # is added to that
    most_multipliers = 20_000_000  # with more, the relaxation would take gigabytes
    most_dived_pairs = 2_000_000  # its own annealing repeats ours, but past this size spares it a long dive
    # A lone thread first anneals for this part of the work of the root, in case time ends there, and of a later climb.
    before_root = 0.15
    before_climb = 2.0
    climb_shares = 0.12, 0.35  # of the time limit, for the longest climb: with one thread, and with more


class PathBound:
    """The whole problem as a neighbourhood: given time, it ends in a proof."""

    def __init__(self, context: Context, hints: Hints, parameters: EngineParameters) -> None:
        self._context = context
        self._hints = hints
        self.metered = Metered(context, context.problem, parameters, context.gap)
        self.metered.on_tick = self._report
        self.metered.debug = context.debug
        self.is_finished = False

    def advance(self, work: float) -> float:
        metered = self.metered
        hints = self._hints
        before = self.metered.work
        metered.offer(self._context.incumbent)
        self.is_finished = metered.advance(work)
        self._report()
        engine = metered.engine
        demand = metered.problem.commodities.demand
        paths = engine.formulation.paths.paths
        hints.priced = paths.take(np.arange(len(paths.commodity))[-Settings.priced_paths * len(demand) :])
        if engine.root_flow is not None:
            paths, amount = engine.root_flow
            indicator = engine.sizes.indicator
            hints.support = paths, amount / demand[paths.commodity]
            hints.reduced_cost = np.append(engine.root_reduced_cost, 0.0)[indicator]
            if hints.level is None:
                hints.level = engine.root_level()
        self._context.statistics["path_bound"] = metered.lower_bound
        return metered.work - before + MILLISECOND

    def _report(self) -> None:
        if self.metered.objective < self._context.objective:
            self._context.offer(self.metered.incumbent)
        self._context.raise_bound(self.metered.lower_bound)


class LagrangianBound:
    """Splitting demand and lifting transit limits only adds designs, so the bound holds for the problem too.

    While the gap is wide, climbs on tighter relaxations follow the root.
    """

    def __init__(self, context: Context, hints: Hints, parameters: EngineParameters) -> None:
        problem = context.problem
        self._context = context
        self._hints = hints
        self._engine = parameters.chosen_engine()
        self._split = context.relaxed(with_split_routing(without_transit_limits(problem)))
        self._search: LagrangianSearch | None = None
        self._tightening: Tightening | None = None
        self._pairs = problem.arc_count * problem.commodity_count
        self._is_exhausted = problem.node_count * problem.commodity_count > Settings.most_multipliers
        self._turn_work = Settings.pair_work * self._pairs

    @property
    def is_started(self) -> bool:
        return self._search is not None

    @property
    def due_at(self) -> float:
        """The work after which a lone thread should give it its next turn, whatever the shares say; or inf."""
        if self._search is None:
            return Settings.before_root * self._turn_work if self.can_help else math.inf
        return Settings.before_climb * self._climb_work or math.inf

    @property
    def _climb_work(self) -> float:
        return self._tightening.next_work if self._tightening else 0.0

    @property
    def can_help(self) -> bool:
        split = self._split
        if self._climb_work:
            return True
        if self._is_exhausted or split.is_closed or self._context.lower_bound >= split.target:
            return False
        return self._search is None or is_within(split, WIDE_GAP)

    def advance(self) -> float:
        context = self._context
        split = self._split
        hints = self._hints
        if self._tightening and self._climb_work:
            work = self._tightening.climb()
            hints.level = self._tightening.level
            return work
        split.offer(context.incumbent)
        if self._search is None:
            anneals = self._pairs > Settings.most_dived_pairs
            parameters = LagrangianParameters(**self._engine, annealing=anneals, rewiring=False)
            self._search = LagrangianSearch(split, parameters)
            self._search.bound_root()
            hints.level = self._search.level
            hints.reduced_cost = self._search.reduced_cost
            self._tightening = self._search.tightening(context.child(), Settings.climb_shares[context.threads > 1])
        else:
            self._is_exhausted = not self._search.work(0, 1)
        hints.split_design = design = split.incumbent
        if design is not None and first_fault(context.problem, design) is None:
            context.offer(design)
        context.statistics["lagrangian_bound"] = split.lower_bound
        return self._turn_work + Settings.least_work
