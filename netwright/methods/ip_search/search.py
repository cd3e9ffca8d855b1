"""IP search, after Hewitt, Nemhauser and Savelsbergh (2010).

Fix most of the best design, and solve what is left as a MIP: either all commodities over the design's arcs and a
few more, or a few commodities J over all arcs, with

    f'_a = 0 if a commodity outside J uses arc a, else f_a          u'_a = u_a − the flow of those outside J.

Beside the search, the path LP gives a bound and the hints by which arcs and commodities are chosen. To the paper's
nine neighbourhoods we add ruin and recreate, and to its bound the Lagrangian one.
"""

import math
import threading
from functools import partial
from typing import NamedTuple

from netwright.engine.parameters import EngineParameters
from netwright.heuristics.completion import offer_start
from netwright.heuristics.ruin_recreate.reheating import WIDE_GAP
from netwright.heuristics.ruin_recreate.search import COLD, WARM, Annealer
from netwright.methods.ip_search.bounds import LagrangianBound, PathBound
from netwright.methods.ip_search.cycles import HintedAnnealing
from netwright.methods.ip_search.hints import Hints
from netwright.methods.ip_search.parameters import IpSearchParameters
from netwright.methods.ip_search.ranking import Ranking
from netwright.methods.ip_search.start import Repair, route_by_slopes
from netwright.methods.ip_search.subsets import Subsets
from netwright.search.context import Context
from netwright.search.scheduler import Scheduler, is_within
from netwright.search.threads import run_in_threads
from netwright.search.work import MILLISECOND, SECOND

_ANNEALING = "ruin_recreate"


class _BoundsShare(NamedTuple):
    """Of all work."""

    fresh: float
    stale_from: float  # the incumbent is stale after this many times the work that found it
    stale: float


class Settings:
    """How the work is shared out."""

    instalment = 0.02  # of the work so far, so that all grow with the time that there turns out to be
    least_instalment = 20 * MILLISECOND
    mip_part = 0.25  # of an instalment, for one MIP
    mip_share = 0.1  # of the work that goes to designs
    # By the width of the gap.
    narrow = _BoundsShare(fresh=0.45, stale_from=2, stale=0.75)
    middling = _BoundsShare(fresh=0.3, stale_from=4, stale=0.6)
    wide = _BoundsShare(fresh=0.04, stale_from=30, stale=0.3)
    narrow_gap = 0.015  # a gap this narrow may well be closed
    keeping_up = 0.95  # a wide gap counts as middling while the path tree has this share of the bound
    improvement = 1e-5  # a smaller one does not make the incumbent fresh again
    least_path_share = 0.02  # of all work, since the hints come from the path LP
    lagrangian_weights = 0.3, 1.0, 6.0  # against the path tree, while that leads, is level, and is behind
    level_with = 0.99  # of the bound
    most_greedy_pairs = 2_000_000  # arcs × commodities, past which the annealer has a design sooner than insertion
    slopes_work = 100.0  # of the start's first phase, for each such pair


def run(context: Context, parameters: IpSearchParameters) -> None:
    search = _Search(context, parameters)
    search.start()
    run_in_threads(context, [partial(search.work, context.child(), thread) for thread in range(context.threads)])


class _Search:
    """With several threads the first only anneals, and work is measured by the clock."""

    def __init__(self, context: Context, parameters: IpSearchParameters) -> None:
        self._context = context
        self._engine = parameters.lp_engine
        self._exact = EngineParameters(**parameters.chosen_engine())
        self._pairs = context.problem.arc_count * context.problem.commodity_count
        self._hints = Hints(context.problem)
        self._ranking = Ranking(parameters.neighbourhoods)
        self._subsets = Subsets(self._hints, self._exact)
        self._anneals = _ANNEALING in parameters.neighbourhoods
        self._paths = PathBound(context.child(), self._hints, self._exact)
        self._lagrangian = LagrangianBound(context, self._hints, self._exact) if parameters.lagrangian else None
        self._repair: Repair | None = None
        self._has_started = False
        self._bounding = threading.Lock()
        # Between bounds and designs, and among the bounds. Each thread has a third, among the designs.
        self._overall = Scheduler(retroactive=True)
        self._among_bounds = Scheduler(retroactive=True)
        # In seconds, as the statistics give it.
        self._spent: dict[str, float] = dict.fromkeys([_ANNEALING, "subsets", "start", "paths", "lagrangian"], 0.0)
        self._objective = math.inf
        self._improved_at = 0.0
        context.statistics |= {"neighbourhoods": self._ranking.statistics, "effort": self._spent}

    def start(self) -> None:
        context = self._context
        if not self._anneals or self._pairs <= Settings.most_greedy_pairs:
            offer_start(context)
        elif context.incumbent is None:
            Annealer(context).cool(0, WARM, COLD)

    def work(self, context: Context, thread: int) -> None:
        is_parallel = self._context.threads > 1
        among_designs = Scheduler()
        cycles = HintedAnnealing(context, self._hints, self._engine, is_parallel)
        only_anneals = is_parallel and thread == 0 and self._anneals
        while not (context.should_stop() or self._paths.is_finished):
            began = context.elapsed()
            if not only_anneals and self._is_time_to_bound() and self._bounding.acquire(blocking=False):
                try:
                    account, work = self._bound(context)
                finally:
                    self._bounding.release()
            else:
                is_due = only_anneals or among_designs.next_of("subsets", _ANNEALING) == _ANNEALING
                account, work = self._improve(context, cycles, is_due)
            work = SECOND * (context.elapsed() - began) if is_parallel else work
            self._spent[account] += work / SECOND
            is_design = account in (_ANNEALING, "subsets")
            if is_design:
                among_designs.charge(account, work, {"subsets": Settings.mip_share, _ANNEALING: 1 - Settings.mip_share})
            else:
                self._among_bounds.charge(account, work, self._bound_weights())
            share = self._bounds_share()
            self._overall.charge("designs" if is_design else "bounds", work, {"bounds": share, "designs": 1 - share})

    def _improve(self, context: Context, cycles: HintedAnnealing, annealing_is_due: bool) -> tuple[str, float]:
        """Search one neighbourhood, and return its account and its work. Annealing runs when drawn, and when due."""
        design = context.incumbent
        name = self._ranking.draw(context.rng)
        instalment = self._instalment()
        began = context.elapsed()
        gained = context.own_gain
        work = 0.0
        if self._anneals and (annealing_is_due or design is None or name == _ANNEALING):
            name = account = _ANNEALING
            while work < instalment and not context.should_stop():
                work += cycles.advance(instalment - work)
        elif design is None or self._subsets.is_whole(context, name):
            with self._bounding:
                account = "paths"
                work = self._paths.advance(instalment)
        else:
            account = "subsets"
            found, work = self._subsets.search(context, name, design, Settings.mip_part * instalment)
            context.offer(found)
        self._ranking.record(name, context.own_gain - gained, context.elapsed() - began)
        return account, work

    def _total(self) -> float:
        return SECOND * sum(self._spent.values())

    def _instalment(self) -> float:
        return max(Settings.least_instalment, Settings.instalment * self._total())

    def _is_time_to_bound(self) -> bool:
        lagrangian = self._lagrangian
        total = self._total()
        if self._anneals and self._context.incumbent is None and total < Settings.slopes_work * self._pairs:
            return False  # the annealer is likely to have a design before the two phases would
        if self._is_lagrangian_due():
            return True
        if lagrangian is not None and not lagrangian.is_started and lagrangian.can_help:
            return False
        is_starved = SECOND * self._spent["paths"] < Settings.least_path_share * total
        return is_starved or self._overall.next_of("bounds", "designs") == "bounds"

    def _is_lagrangian_due(self) -> bool:
        due_at = self._lagrangian.due_at if self._lagrangian else math.inf
        return due_at < math.inf and (self._context.threads > 1 or not self._anneals or self._total() >= due_at)

    def _bounds_share(self) -> float:
        context = self._context
        total = self._total()
        own_bound = self._paths.metered.lower_bound
        if context.objective < self._objective * (1 - Settings.improvement):
            self._objective = context.objective
            self._improved_at = total
        share = Settings.wide
        if context.incumbent is None or is_within(context, Settings.narrow_gap):
            share = Settings.narrow
        elif is_within(context, WIDE_GAP) or own_bound >= Settings.keeping_up * context.lower_bound:
            share = Settings.middling
        is_stale = total > share.stale_from * max(self._improved_at, Settings.least_instalment)
        return share.stale if is_stale else share.fresh

    def _bound(self, context: Context) -> tuple[str, float]:
        """One instalment of what only one thread can do at a time: its account, and its work."""
        if not self._has_started and (context.incumbent is None or not self._anneals):
            self._has_started = True
            design = route_by_slopes(context)
            self._repair = None if design is None else Repair(context, design, self._exact)
            return "start", MILLISECOND + Settings.slopes_work * self._pairs
        is_due = context.incumbent is not None and self._is_lagrangian_due()
        account = "lagrangian" if is_due else self._among_bounds.next_of(*self._bound_weights())
        if account == "start" and self._repair:
            return account, self._repair.step()
        if account == "lagrangian" and self._lagrangian:
            return account, self._lagrangian.advance()
        return account, self._paths.advance(self._instalment())

    def _bound_weights(self) -> dict[str, float]:
        """The work of each that has something to do, for each unit of the path tree's."""
        weights = {"start": 1.0} if self._repair and self._context.incumbent is None else {}
        if self._lagrangian and self._lagrangian.can_help:
            own = self._paths.metered.lower_bound
            best = self._context.lower_bound
            weights["lagrangian"] = Settings.lagrangian_weights[(own < best) + (own < Settings.level_with * best)]
        return weights | {"paths": 1.0}
