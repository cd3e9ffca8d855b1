"""Sites, products, modules, minimums and limits: a race between the search for sites, the engine and `mip`.

The search for sites leads wherever it takes the problem, or a relaxation with divisible modules and no cycles. Its
bound holds either way, and its designs are carried back. The others enter if a gap is left, and get the work for as
long as their bounds promise more. The engine then starts from what that bound has ruled out.
"""

import math
from functools import partial

import numpy as np

from netwright.core.arrays import FREE, Fixings, Ints
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.core.sizes import sizes_of
from netwright.engine.heuristics.purchase import with_modules
from netwright.engine.parameters import EngineParameters
from netwright.engine.search import Engine, on_arcs_alone
from netwright.heuristics.completion import offer_start
from netwright.methods.auto.structure import TieredForm, engine_takes
from netwright.methods.compact.turns import MipTurns, likely_columns
from netwright.methods.sites.form import tiers_of
from netwright.methods.sites.probing import probed_fixings
from netwright.methods.sites.search import SiteSearch, search_sites
from netwright.model.features import Feature
from netwright.presolve.relaxations import with_fixed
from netwright.presolve.step import Step
from netwright.search.context import Context
from netwright.search.race import Entrant, Race
from netwright.search.threads import run_in_threads
from netwright.search.transformed import through
from netwright.search.work import MICROSECOND, SECOND


class Settings:
    """When each enters the race, and the stages before the engine's."""

    mip_columns = 40_000  # on a larger model, HiGHS would hold its thread for seconds at a time
    mip_delay, mip_delay_a_column = 0.1 * SECOND, 150 * MICROSECOND
    mip_gap_a_column = 2e-7  # within this gap at that time, it stays out
    mip_trial_columns = 1e5  # HiGHS closes a small gap all at once, so its trial is this many turns over its columns
    few_commodities = 10  # with more on modules, and no site to pay for, the engine nearly always wins
    mip_delay_on_modules = 5 * SECOND
    engine_delay, engine_delay_a_leg = 0.3 * SECOND, 40 * MICROSECOND
    engine_gap_a_leg, engine_gap = 1e-6, 0.05  # likewise, up to a point: its first LP can take long
    relaxed_work, relaxed_gap = 5 * SECOND, 2e-4  # of the search for sites, where modules keep it from the optimum
    fitting_work, fitting_gap = 5 * SECOND, 2e-3  # of modules to its sites
    probing_work = 3 * SECOND
    restricted_work = 2 * SECOND  # of a search without shortcuts, if those have spoilt its designs


def race(context: Context, form: TieredForm | None) -> str:
    """Search until the context stops, or none has anything left to do. Returns who had the most work."""
    problem, entrants, mip = context.problem, list[Entrant](), MipTurns(context)
    sites = None if form is None else _Sites(context, form)
    if sites is not None:
        entrants.append(Entrant("sites", lambda: sites.search))
    if engine_takes(problem):
        entrants.append(_engine(context, sites))
    if (columns := likely_columns(problem)) <= Settings.mip_columns or not engine_takes(problem):
        entrants.append(_mip(problem, mip, columns))
    try:
        contest = Race(context, *entrants)
        if context.incumbent is None and not context.should_stop():
            offer_start(context)  # a relaxation's designs may not hold
        run_in_threads(context, [partial(contest.run, thread) for thread in range(context.threads)])
    finally:
        mip.end()
    return max(entrants, key=lambda entrant: entrant.work).name


def _mip(problem: Problem, mip: MipTurns, columns: int) -> Entrant:
    delay = Settings.mip_delay + Settings.mip_delay_a_column * columns
    trial = Settings.mip_trial_columns / max(columns, 1)
    is_loading = Feature.MODULES in problem.features and not problem.sites.fixed_cost.any()
    if is_loading and problem.commodity_count > Settings.few_commodities:
        delay, trial = delay + Settings.mip_delay_on_modules, 1.0
    return Entrant("mip", lambda: mip, delay, least_gap=Settings.mip_gap_a_column * columns, trial_roots=trial)


def _engine(context: Context, sites: "_Sites | None") -> Entrant:
    def start() -> Engine:
        own = context.child(threads=context.threads)
        return Engine(on_arcs_alone(sites.narrowed(own) if sites else own), EngineParameters())

    if sites is None:
        return Entrant("modules", start, is_favoured=True)
    legs = len(sites.form.tiers.legs.cost)
    delay = Settings.engine_delay + Settings.engine_delay_a_leg * legs
    if Feature.MODULES in context.problem.features:
        return Entrant("modules", start, delay, is_favoured=True)
    return Entrant("modules", start, delay, least_gap=min(Settings.engine_gap_a_leg * legs, Settings.engine_gap))


class _Sites:
    def __init__(self, context: Context, form: TieredForm) -> None:
        self.form, self._given = form, context.problem
        self._has_modules = Feature.MODULES in context.problem.features
        self._sizes = sizes_of(self._given) if self._has_modules else None
        own = context.child(threads=context.threads)
        if form.problem is not context.problem:
            own = own.relaxed(form.problem, threads=context.threads, translate=self._back)
        if self._has_modules:
            own.gap = max(context.gap, Settings.relaxed_gap)
        self.search = SiteSearch(own, form.tiers, Settings.relaxed_work if self._has_modules else math.inf)

    def _back(self, design: Design) -> Design | None:
        if self.form.one_way is not None:
            design = self.form.one_way.back(design)
        return design if self._sizes is None else with_modules(self._given, self._sizes, design)

    def narrowed(self, context: Context) -> Context:
        """A context for what the bound on the sites leaves to search."""
        self._mend_design(context)
        if context.incumbent is None or context.should_stop():
            return context
        if self._has_modules:
            self._fit_modules(context)
        fixings = probed_fixings(context, self.search.formulation, Settings.probing_work)
        if fixings is None:
            context.raise_bound(context.objective)
            return context
        if self.form.one_way is not None:
            # The relaxation closes the inlets of a closed depot. Here they may still serve a transfer.
            fixings[self.search.formulation.model.inlets.switch] = FREE
        context.statistics["sites_left"] = int(np.count_nonzero(fixings == FREE))
        return self._fixed(context, fixings)

    def _mend_design(self, context: Context) -> None:
        """The relaxation's best design may not hold here, or cost more."""
        one_way = self.form.one_way
        is_spoilt = context.objective * (1 - Settings.fitting_gap) > self.search.objective
        if one_way is not None and len(one_way.shortcuts) and is_spoilt:
            restriction = one_way.without_shortcuts()
            inner = context.child(restricted=context.problem).relaxed(restriction, translate=self._back)
            search_sites(inner, tiers_of(restriction), Settings.restricted_work)

    def _fit_modules(self, context: Context) -> None:
        """Where lanes carry many modules each, the relaxation's sites are nearly right."""
        assert context.incumbent is not None
        opened = context.incumbent.openings(self._given)
        chosen = np.append(opened.sites, opened.arcs)[self._elements()]
        fitted = context.child(restricted=context.problem, threads=context.threads)
        fitted.gap = max(context.gap, Settings.fitting_gap)
        fixed = self._fixed(fitted, np.append(chosen, True).astype(np.int8))
        Engine(on_arcs_alone(fixed), EngineParameters()).run(Settings.fitting_work)

    def _elements(self) -> Ints:
        """Of each switch but the last: its node in the given problem, or the number of those plus its arc."""
        element, nodes = self.form.tiers.switches.element, self.form.problem.node_count
        return np.where(element < nodes, element, element - nodes + self._given.node_count)

    def _fixed(self, context: Context, fixings: Fixings) -> Context:
        """A switch that is no decision is always open in the tiers, and stays as it is in the problem."""
        decided = np.flatnonzero((self.form.tiers.switches.status == FREE)[:-1])
        narrowed = with_fixed(context.problem, self._elements()[decided], fixings[decided])
        return through(context, Step(narrowed, lambda design: design, lambda design: design))
