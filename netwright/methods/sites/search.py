"""Bound the root and find first designs, then share every thread between the tree and the neighbourhoods."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from netwright.core.arrays import FREE, Fixings
from netwright.methods.sites.designs import Designer, Record
from netwright.methods.sites.dual import Dual, Estimate, Formulation
from netwright.methods.sites.form import switches_of
from netwright.methods.sites.neighbourhoods import Guide, Neighbourhoods
from netwright.methods.sites.nodes import SiteNodes, State
from netwright.methods.sites.settings import Settings
from netwright.methods.sites.tiers import Tiers
from netwright.methods.sites.uncapacitated.nodes import TableNodes
from netwright.methods.sites.uncapacitated.table import Table, table_of
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.portfolio import Activity, Portfolio
from netwright.search.relaxation import Node, Relaxation
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree


def search_sites(context: Context, tiers: Tiers, most_work: float = math.inf) -> None:
    """Search until the gap closes, the context stops, or each thread has done `most_work`.

    If it ends otherwise, rounding has kept it from a proof.
    """
    search = SiteSearch(context, tiers, most_work)
    search.bound_root()

    def work(thread: int) -> None:
        while not search.is_finished:
            search.turn(thread)

    run_in_threads(context, [partial(work, thread) for thread in range(context.threads)])


class SiteSearch:
    """The search in turns, each of which returns its work."""

    def __init__(self, context: Context, tiers: Tiers, most_work: float = math.inf) -> None:
        context.statistics |= {"switches": len(tiers.switches.element), "legs": len(tiers.legs.cost)}
        self.formulation = Formulation(context.problem, tiers)
        context.check(self.formulation)
        self._context, self._most_work, self._record = context, most_work * context.threads, Record()
        self._designers = [Designer(Dual(self.formulation), self._record) for _ in range(context.threads)]
        self._portfolios: list[Portfolio] = []
        self._trees: list[Tree] = []

    @property
    def bound(self) -> float:
        return self._context.own_bound

    @property
    def objective(self) -> float:
        return self._context.objective

    @property
    def is_finished(self) -> bool:
        is_spent = sum(designer.dual.work for designer in self._designers) >= self._most_work
        is_exhausted = not self._trees or any(tree.is_exhausted for tree in self._trees)
        return is_exhausted or is_spent or self._context.should_stop()

    def bound_root(self) -> float:
        context, designer = self._context, self._designers[0]
        if planted := plant_tree(context, designer):
            tree, guide, branching = planted
            self._trees.append(tree)
            table = table_of(context.problem, self.formulation.tiers)
            if table is not None:
                self._trees.append(Tree(context, Node(guide.fixings.copy(), tree.bound), branching))
            self._portfolios = [self._portfolio(each, guide, branching, table) for each in self._designers]
        return designer.dual.work

    def turn(self, thread: int) -> float:
        return self._portfolios[thread].take_turn()

    def _portfolio(
        self, designer: Designer, guide: Guide, branching: ReliabilityBranching, table: Table | None
    ) -> Portfolio:
        own = self._context.child()

        def counted(turn: Callable[[], None]) -> float:
            began = designer.dual.work
            turn()
            return designer.dual.work - began + Settings.turn_work

        def growing(name: str, tree: Tree, nodes: Relaxation, share: float) -> Activity:
            grow = partial(tree.work, nodes, Settings.nodes_a_turn)
            return Activity(name, partial(counted, grow), share, raises_bound=True)

        small_nodes: Callable[[Context], Relaxation]
        if table is None:
            activities = [growing("tree", self._trees[0], SiteNodes(own, designer), Settings.tree_share)]
            small_nodes = partial(SiteNodes, designer=designer, branches_on_legs=False)
        else:
            # Where the root leaves hardly any gap, a few exact nodes beat many rough ones. So both trees grow.
            rough = TableNodes(own, designer, table, guide)
            activities = [
                growing("table", self._trees[1], rough, Settings.table_share),
                growing("tree", self._trees[0], SiteNodes(own, designer), Settings.tree_share_beside_table),
            ]
            small_nodes = rough.within
        improve = partial(counted, Neighbourhoods(own, designer, guide, branching, small_nodes).search)
        delay = Settings.neighbourhood_delay * self._designers[0].dual.work
        return Portfolio(own, [*activities, Activity("neighbourhood", improve, Settings.neighbourhood_share, delay)])


def plant_tree(context: Context, designer: Designer) -> tuple[Tree, Guide, ReliabilityBranching] | None:
    """With its root bounded. None if that leaves nothing to search, or no time."""
    formulation = designer.dual.formulation
    switches = formulation.tiers.switches
    fixings = switches.status.copy()
    estimate = _bound_root(context, designer, fixings)
    if estimate is None or context.should_stop():
        return None
    guide = Guide(designer.dual, fixings, estimate)
    branching = ReliabilityBranching(context, switches.fixed_cost, least_distance=Settings.whole)
    root = Node(fixings, estimate.bound, state=State(estimate.multipliers, formulation.counts))
    return Tree(context, root, branching), guide, branching


def _bound_root(context: Context, designer: Designer, fixings: Fixings) -> Estimate | None:
    dual, formulation = designer.dual, designer.dual.formulation
    estimate = dual.estimate(context, fixings, designer.every_leg, formulation.start, Settings.first)
    context.raise_bound(np.inf if estimate is None else estimate.bound)
    if estimate is None:
        return None
    if context.incumbent is not None:
        chosen = switches_of(context.problem, formulation.tiers, context.incumbent)
        designer.try_sites(context, np.where(fixings == FREE, chosen, fixings).astype(np.int8), estimate.multipliers)
    # With a capacity on thousands of lanes, routing takes seconds unless their prices are nearly right.
    routes_early = len(formulation.tiers.loads.level) <= Settings.most_loads_to_route_early
    if routes_early:
        designer.round(context, fixings, estimate)
    if context.incumbent is None:
        designer.start(context)
    for iterations in Settings.root_iterations if routes_early else [sum(Settings.root_iterations)]:
        if context.incumbent is None:
            designer.dive(context, fixings, estimate)
        if context.should_stop():
            return None
        dual.go_on(context, fixings, estimate, Settings.first.pace, iterations)
        context.raise_bound(estimate.bound)
        if context.should_stop():
            return None
        designer.round(context, fixings, estimate)
    context.statistics["root_bound"] = estimate.bound
    designer.dive(context, fixings, estimate)
    return estimate
