"""Lagrangian branch-and-cut, after chapters 3 to 5 of Shibasaki's thesis (2020).

    minimise    Σ_a f_a y_a + Σ_a Σ_k c_ak x_ak + Σ_k r_k z_k
    subject to  flow conservation for each commodity k, less its rejected part z_k
                Σ_k x_ak ≤ u_a y_a,    x_ak ≤ min(d_k, u_a) y_a,    y_a in {0, 1}

Pricing flow conservation leaves a knapsack for each arc, and an augmented Lagrangian or the Volume algorithm brings
that bound close to the strong LP's without forming that LP. Each thread shares its time between the tree and the design
heuristics, and on a small problem trees on exact LPs race with its own.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings
from netwright.engine.parameters import EngineParameters
from netwright.heuristics.completion import offer_start
from netwright.methods.lagrangian.branching import new_branching
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.nodes import NodeBounds
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.primal.annealing import GuidedAnnealing, GuidedRewiring, anneal_briefly
from netwright.methods.lagrangian.primal.designs import Designer
from netwright.methods.lagrangian.primal.neighbourhoods import Neighbourhoods
from netwright.methods.lagrangian.primal.topologies import Topologies
from netwright.methods.lagrangian.rewiring.search import favours_rewiring, suits_rewiring
from netwright.methods.lagrangian.rivals import rivals
from netwright.methods.lagrangian.root import bound_root, new_dual
from netwright.methods.lagrangian.separation import Separation
from netwright.methods.lagrangian.tightening import Tightening, tightening_of
from netwright.search.context import Context
from netwright.search.outlook import Outlook
from netwright.search.portfolio import Activity, Portfolio
from netwright.search.race import Entrant, Race
from netwright.search.relaxation import Node
from netwright.search.scheduler import is_within
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree
from netwright.search.work import MILLISECOND, SECOND


class _Share(NamedTuple):
    """Of the work, for one activity."""

    least: float = 0.1
    delay: float = 0.0  # the work that is done before its first turn


_USUAL_SHARES = {
    "tree": _Share(0.5),
    "neighbourhood": _Share(0.22, delay=0.04 * SECOND),
    "annealing": _Share(0.03, delay=2 * SECOND),
}
_WIDE_SHARES = _USUAL_SHARES | {"annealing": _Share(0.25, delay=0.2 * SECOND)}
_LP_SHARES = {
    "tree": _Share(0.7),
    "neighbourhood": _Share(0.1, delay=0.2 * SECOND),
    "annealing": _Share(0.02, delay=5 * SECOND),
}
_LARGE_SHARES = {
    "tree": _Share(0.03),
    "neighbourhood": _Share(0.03, delay=2 * SECOND),
    "annealing": _Share(0.6),
    "rewiring": _Share(0.2),
}
_REWIRING_SHARES = _LARGE_SHARES | {"rewiring": _Share(0.7), "annealing": _Share(0.05)}


class Settings:
    """The tree, and its turns."""

    large = 400_000  # arcs × commodities, from which branching can hardly move the bound and designs come first
    wide_gap = 0.15  # after the root's dive; past it, the fractional design is a poor guide and annealing does more
    plunge = 0.02  # a thread goes on to a child whose bound is in this lowest share of the gap
    tree_bytes = 768 * 2**20  # for the open nodes, each of which holds its multipliers
    tree_turn = 20 * MILLISECOND
    least_turn = MILLISECOND  # what a heuristic is charged even if it had nothing to do
    tightening_share = 0.1  # of the time limit, for its longest climb


def run(context: Context, parameters: LagrangianParameters) -> None:
    search = LagrangianSearch(context, parameters)
    search.bound_root()
    run_in_threads(context, [partial(search.work, thread) for thread in range(context.threads)])


class _OwnTree:
    """As a runner in the race. Its root is bounded before that begins."""

    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self.workers: dict[int, tuple[Dual, NodeBounds]] = {}

    @property
    def bound(self) -> float:
        return self._tree.bound

    @property
    def is_finished(self) -> bool:
        return self._tree.is_exhausted

    def bound_root(self) -> float:
        return 0.0

    def turn(self, thread: int) -> float:
        dual, bounds = self.workers[thread]
        before = dual.work
        self._tree.work(bounds, until=lambda: dual.work - before > Settings.tree_turn)
        return dual.work - before


class LagrangianSearch:
    """Call `bound_root` once, then `work` from each thread."""

    def __init__(self, context: Context, parameters: LagrangianParameters) -> None:
        problem = context.problem
        self._context = context
        self._parameters = parameters
        self._fixings = problem.status.copy()
        self._fixings[(self._fixings == FREE) & ~problem.usable] = CLOSED
        # Branching on an arc that costs nothing moves no bound, and doubles the tree.
        self._fixings[(self._fixings == FREE) & (problem.arcs.fixed_cost == 0)] = OPEN
        self._is_large = problem.arc_count * problem.commodity_count >= Settings.large
        self._tried: set[int] = set()
        self._tree: Tree | None = None
        self._portfolios: dict[int, Portfolio] = {}
        # The root's fractional design and reduced costs.
        self.level = np.zeros(problem.arc_count)
        self.reduced_cost = np.zeros(problem.arc_count)

    def bound_root(self) -> None:
        context = self._context
        parameters = self._parameters
        fixings = self._fixings
        offer_start(context)
        if self._is_large and parameters.annealing and not context.should_stop():
            anneal_briefly(context)
        if context.should_stop():
            return
        self._dual = dual = new_dual(context, parameters)
        designer = Designer(dual, parameters, self._tried)
        if context.incumbent is None or not (fixings == FREE).any():
            context.raise_bound(context.problem.forced_cost + designer.route(context.problem.usable, 0.0).bound)
        if context.should_stop():
            return
        bound_root(dual, fixings, parameters)
        context.statistics["root_bound"] = context.lower_bound
        self._root = dual.save()
        self.level = dual.average.copy()
        self.reduced_cost = dual.reduced_cost.copy()
        if not self._is_large or parameters.mode == "root" or not parameters.annealing:
            dived = designer.dive(fixings, context.objective)
            if dived is not None:
                designer.consider(dived, repair=True)
        if parameters.topologies:
            Topologies(dual, designer).first(fixings, self._root)
        if parameters.mode != "root":
            # What the heuristic tree proves holds only for the designs that it kept.
            self._tree_context = context.child(restricted=context.problem if parameters.mode == "heuristic" else None)
            branching = new_branching(context, parameters.branching, self._is_large)
            root = Node(fixings.copy(), context.lower_bound, state=self._root)
            self._tree = Tree(self._tree_context, root, branching, plunge=Settings.plunge, memory=Settings.tree_bytes)
            self._outlook = Outlook(context) if context.threads > 1 else lambda: math.inf
            races = parameters.mode == "exact" and parameters.exact_lp == "tree"
            others = (
                rivals(context, fixings, self.level, EngineParameters(**parameters.chosen_engine())) if races else []
            )
            self._own = _OwnTree(self._tree)
            self._favours_lp = any(each.is_favoured for each in others)
            self._race = Race(context, Entrant("dual", lambda: self._own), *others)

    def tightening(self, context: Context, share: float) -> Tightening | None:
        """For the same problem on single paths, call it before any `work`, whose cuts may rest on the incumbent."""
        return None if self._tree is None else tightening_of(context, self._dual, self._root, self._fixings, share)

    def work(self, thread: int = 0, amount: float = math.inf) -> bool:
        """Go on with the tree and the heuristics, for about this `amount` of work. Says whether more is left."""
        while self._tree is not None and not self._tree.is_exhausted and not self._tree_context.should_stop():
            if amount <= 0:
                return True
            if thread not in self._portfolios:
                self._portfolios[thread] = self._new_portfolio(self._tree, thread)
            amount -= self._portfolios[thread].take_turn()
        return False

    def _new_portfolio(self, tree: Tree, thread: int) -> Portfolio:
        context = self._context.child()
        parameters = self._parameters
        dual = self._dual.fork(context)
        designer = Designer(dual, parameters, self._tried)
        bounds = NodeBounds(context, dual, designer, parameters, Separation(context, parameters), self._outlook)
        self._own.workers[thread] = dual, bounds

        def from_incumbent(search: Callable[[], None]) -> float:
            before = dual.work
            if context.incumbent:
                search()
            return max(dual.work - before, Settings.least_turn)

        def around_best_node(search: Callable[[Fixings, WarmStart], None]) -> float:
            node = tree.best_node()
            state = node.state if node else None  # read once: another thread may close the node
            return from_incumbent(partial(search, self._fixings, self._root if state is None else state.for_any_node()))

        turns: dict[str, Callable[[], float]] = {}
        if parameters.annealing:
            turns["annealing"] = GuidedAnnealing(context, designer, self.level, afresh=thread % 2 == 0).advance
        rewiring = GuidedRewiring(context, designer, self.level, fit_to_clock=self._context.threads > 1)
        rewires = self._is_large and rewiring.has_time if parameters.rewiring is None else parameters.rewiring
        if rewires and suits_rewiring(context.problem):
            turns["rewiring"] = rewiring.advance
        turns["tree"] = partial(self._race.turn, thread)
        if parameters.neighbourhoods:
            neighbourhoods = Neighbourhoods(dual, designer, self._fixings, self._root, self.reduced_cost)
            turns["neighbourhood"] = partial(from_incumbent, neighbourhoods.step)
        if parameters.topologies:
            turns["topology"] = partial(around_best_node, Topologies(dual, designer).perturb_and_combine)
        if parameters.feasibility_pump or (parameters.feasibility_pump is None and parameters.mode == "heuristic"):
            turns["pump"] = partial(around_best_node, Topologies(dual, designer).pump)
        shares = _USUAL_SHARES if is_within(context, Settings.wide_gap) else _WIDE_SHARES
        if self._favours_lp:
            shares = _LP_SHARES
        if self._is_large:
            shares = _REWIRING_SHARES if "rewiring" in turns and favours_rewiring(context.problem) else _LARGE_SHARES
        activities = {
            name: Activity(name, turn, *shares.get(name, _Share()), raises_bound=name == "tree")
            for name, turn in turns.items()
        }
        if "rewiring" in turns and shares is _LARGE_SHARES:
            activities["rewiring"].has_work = rewiring.fits
        if thread == 0 and self._is_large and parameters.mode == "exact":
            tightening = self.tightening(context, Settings.tightening_share)
            if tightening:
                activities["tightening"] = Activity(
                    "tightening", tightening.climb, *_Share(), raises_bound=True, has_work=tightening.has_work
                )
        return Portfolio(context, list(activities.values()))
