"""Branch, cut and price on paths, with whole counts of modules. A plain arc is one module, bought once or not at all.

    minimise    Σ_j cost_j n_j  +  Σ_p d_k c_p x_p
    subject to  Σ_{p of k} x_p = 1                                  for each commodity k
                Σ_{p through a} d_k x_p ≤ Σ_{j of a} capacity_j n_j  for each arc a, or each way along a duplex one

Only paths within the commodity's transit limit are columns, so the limit holds for each path by itself (Hellsten, Koza,
Contreras, Cordeau and Pisinger, 2021).

That LP is weak, and `engine.cuts` closes most of its gap. Each thread shares its work among the tree, annealing and
searches around the incumbent, by how fast each has been closing the gap.
"""

import math
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.design import Design
from netwright.core.sizes import sizes_of
from netwright.engine.formulation import Formulation
from netwright.engine.heuristics.cycles import ReroutingCycles
from netwright.engine.heuristics.rerouting import Flow, table_bytes
from netwright.engine.heuristics.routing_costs import routing_of
from netwright.engine.neighbourhoods import Neighbourhoods, price_and_branch
from netwright.engine.parameters import EngineParameters
from netwright.engine.relaxation import PathRelaxation, State
from netwright.engine.root import Root
from netwright.heuristics.completion import offer_start
from netwright.heuristics.planning.start import offer_planned
from netwright.model.features import Feature
from netwright.presolve.hubs import sources_as_arcs
from netwright.presolve.merged_commodities import with_merged_commodities
from netwright.presolve.site_arcs import sites_as_arcs
from netwright.presolve.supplies import supplies_as_sources
from netwright.search.branching import ArcBranching, ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.portfolio import Activity, Portfolio
from netwright.search.threads import run_in_threads
from netwright.search.transformed import through
from netwright.search.tree import PLUNGE, Tree
from netwright.search.work import MILLISECOND


class _Plan(NamedTuple):
    """The least share of the work that each activity has, and the tree's work before the others start."""

    tree: float
    annealing: float
    neighbourhood: float
    delay: float


class Settings:
    turn = 30 * MILLISECOND
    probes = 3  # the most that are tried at a node
    plan = _Plan(tree=0.6, annealing=0.05, neighbourhood=0.12, delay=0.0)
    # On plain arcs, greedy insertion gives a start, and the tree's own plunges find good designs.
    plain_plan = _Plan(tree=0.85, annealing=0.02, neighbourhood=0.08, delay=600 * MILLISECOND)
    most_cut_commodities = 150  # with more, cuts on single arcs make a dive take longer than the root
    most_annealing_bytes = 400 * 2**20  # of a thread; past this it does not anneal


def run(context: Context, parameters: EngineParameters) -> None:
    engine = Engine(on_arcs_alone(context), parameters)
    engine.run()
    if engine.root_state is not None:
        context.statistics |= {"columns": len(engine.formulation.paths), "cuts": len(engine.formulation.cuts)}


def on_arcs_alone(context: Context) -> Context:
    """A context whose problem has no supplies, sources or sites, and no two commodities alike."""
    if context.problem.is_plain:
        offer_start(context)
    elif context.incumbent is None and context.problem.features & {Feature.LIMITS, Feature.SITES, Feature.MIN_FLOW}:
        offer_planned(context)  # annealing cannot choose what a limit counts
    if context.problem.has_supplies:
        context = through(context, supplies_as_sources(context.problem))
    if context.problem.has_sources:
        context = through(context, sources_as_arcs(context.problem))
    if context.problem.has_sites:
        context = through(context, sites_as_arcs(context.problem))
    merged = with_merged_commodities(context.problem)
    return through(context, merged) if merged else context


class Engine:
    """What the threads share. The first of them cuts the root, while the others look for designs."""

    def __init__(
        self,
        context: Context,
        parameters: EngineParameters,
        *,
        plunge: float = PLUNGE,
        instalment: float = math.inf,
    ) -> None:
        """`bound_root` does no more work than the `instalment`, since where costs tie it could take very long."""
        self.context, self.parameters = context, parameters
        self.plunge, self._instalment = plunge, instalment
        self.turn_work = min(Settings.turn, instalment)
        self.sizes = sizes_of(context.problem)
        self.routing = routing_of(context.problem, self.sizes)
        self.tree: Tree | None = None
        self.root_state: State | None = None
        self.root_flow: Flow | None = None
        self.root_reduced_cost = np.empty(0)
        self.is_lean = False  # whether the root has given up the cuts on single arcs
        self.has_failed = False  # whether the LP has, at the root
        self.anneals = parameters.annealing and table_bytes(context.problem) <= Settings.most_annealing_bytes
        if parameters.annealing and not self.anneals and context.incumbent is None:
            offer_planned(context)
        self._workers = [_Worker(self, context.child(), thread == 0) for thread in range(context.threads)]

    @cached_property
    def formulation(self) -> Formulation:
        return Formulation(
            self.context.problem, self.sizes, self.routing, self.context.objective, self.parameters.branch_on_sums
        )

    @cached_property
    def branching(self) -> ArcBranching:
        prior = self.formulation.branching_prior()
        if self.parameters.branching == "capacity":
            return WeightedBranching(np.pad(self.sizes.capacity, (0, len(prior) - len(self.sizes.arc))))
        return ReliabilityBranching(self.context, prior, probes=Settings.probes)

    @property
    def is_finished(self) -> bool:
        return self.has_failed or (self.tree is not None and self.tree.is_exhausted) or self.context.should_stop()

    @property
    def bound(self) -> float:
        return self.context.own_bound

    def root_level(self) -> Floats | None:
        """How far the root's LP opens each arc."""
        return None if self.root_state is None else np.append(self.root_state.levels, 1.0)[self.sizes.indicator]

    def bound_root(self) -> float:
        """As far as the first LP, with cuts to come."""
        work = 0.0
        while self.root_state is None and work < self._instalment and not self.is_finished:
            work += self.turn(0)
        return work

    def turn(self, thread: int) -> float:
        return self._workers[thread].portfolio.take_turn()

    def run(self, most: float = math.inf) -> None:
        """`most` is the work of each thread."""
        run_in_threads(self.context, [partial(self.work, thread, most) for thread in range(len(self._workers))])

    def work(self, thread: int, most: float = math.inf) -> float:
        """Go on for about this much work, and return how much it was. Different threads may be at work at once."""
        done = 0.0
        while done < most and not self.is_finished:
            done += self.turn(thread)
        return done


class _Worker:
    def __init__(self, search: Engine, context: Context, leads: bool) -> None:
        self._search, self._context, self._leads = search, context, leads
        self._root: Root | None = None
        is_plain = context.problem.is_plain
        plan = Settings.plain_plan if is_plain else Settings.plan
        delay = plan.delay if leads else 0.0
        activities = [Activity("tree", self._bound, plan.tree, raises_bound=True)]
        if search.anneals:
            cycles = ReroutingCycles(context, search.sizes, search.routing, lambda: search.root_flow, self._polish)
            activities.insert(0, Activity("annealing", partial(cycles.advance, Settings.turn), plan.annealing, delay))
        if search.parameters.diving:
            nearby = Activity("neighbourhood", self._search_nearby, plan.neighbourhood, delay)
            nearby.has_work = lambda: search.tree is not None or not is_plain
            activities.append(nearby)
        self.portfolio = Portfolio(context, activities)

    @cached_property
    def _relaxation(self) -> PathRelaxation:
        return PathRelaxation(self._context, self._search.formulation, self._search.parameters)

    @cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        relaxation = PathRelaxation(self._context, self._search.formulation, self._search.parameters)
        problem = self._context.problem
        relaxation.cuts_arcs = problem.is_plain or problem.commodity_count <= Settings.most_cut_commodities
        return Neighbourhoods(relaxation, self._search.branching)

    def _bound(self) -> float:
        tree = self._search.tree
        if tree is None and not self._leads:
            return Settings.turn
        relaxation = self._relaxation
        began = relaxation.work
        if tree is None:
            self._tighten_root()
        else:
            if self._search.is_lean:
                relaxation.give_up_arc_cuts()
            tree.work(
                relaxation, until=lambda: relaxation.work > began + self._search.turn_work and relaxation.ended_branch
            )
        return relaxation.work - began

    def _tighten_root(self) -> None:
        search, relaxation = self._search, self._relaxation
        root = self._root = self._root or Root(relaxation)
        root.tighten(search.turn_work)
        if relaxation.is_solved:
            search.root_state, search.root_flow = relaxation.state(), relaxation.amounts()
            search.root_reduced_cost = search.formulation.scale * relaxation.master.reduced_cost
        if root.is_done and search.root_state is None:
            search.has_failed = True
        elif root.is_done and search.root_state is not None:
            search.is_lean = relaxation.is_lean
            search.context.statistics |= {"root_bound": root.bound, "root_seconds": self._context.elapsed()}
            if search.parameters.price_and_branch and self._context.problem.is_plain:
                price_and_branch(relaxation)
            node = relaxation.node(search.root_state, root.bound)
            search.tree = Tree(search.context, node, search.branching, plunge=search.plunge)

    def _search_nearby(self) -> float:
        search = self._search
        if search.root_state is None:
            return Settings.turn
        best = search.tree and search.tree.best_node()
        # Another thread may since have pruned that node, which leaves it no state.
        promising = best.state if best else None
        return self._neighbourhoods.turn(search.root_state, promising or search.root_state)

    def _polish(self, design: Design) -> float:
        state = self._search.root_state
        return (
            0.0 if state is None or not self._search.parameters.diving else self._neighbourhoods.polish(state, design)
        )
