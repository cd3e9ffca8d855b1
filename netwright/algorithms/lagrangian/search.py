"""Lagrangian branch-and-cut."""

from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from netwright.algorithms.lagrangian import paces
from netwright.algorithms.lagrangian.cut_pool import CutPool
from netwright.algorithms.lagrangian.designs import Designer
from netwright.algorithms.lagrangian.dual import Dual, WarmStart
from netwright.algorithms.lagrangian.knapsacks import KnapsackOracle, knapsacks_of
from netwright.algorithms.lagrangian.neighbourhoods import Neighbourhoods
from netwright.algorithms.lagrangian.nodes import NodeBounds
from netwright.algorithms.lagrangian.parameters import LagrangianParameters
from netwright.algorithms.lagrangian.separation import Separation
from netwright.heuristics.completion import offer_start
from netwright.model.arrays import CLOSED, FREE
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree


def run(context: Context, parameters: LagrangianParameters) -> None:
    search = LagrangianSearch(context, parameters)
    search.bound_root()
    run_in_threads(context, [partial(search.work, thread) for thread in range(context.threads)])


class LagrangianSearch:
    """Call `bound_root` once, then `work` from each thread."""

    def __init__(self, context: Context, parameters: LagrangianParameters) -> None:
        problem = context.problem
        self._context, self._parameters = context, parameters
        self._fixings = problem.status.copy()
        self._fixings[(self._fixings == FREE) & ~problem.usable] = CLOSED
        self._dual = Dual(context, KnapsackOracle(problem, knapsacks_of(problem, 0.5)), CutPool())
        self._tried: set[int] = set()
        self._branching = ReliabilityBranching(
            context, problem.arcs.fixed_cost, reliability=1, probes=4, least_distance=0.05
        )
        self._tree: Tree | None = None
        self._workers: dict[int, Iterator[None]] = {}
        # The root's fractional design and reduced costs.
        self.level, self.reduced_cost = np.zeros(problem.arc_count), np.zeros(problem.arc_count)

    def bound_root(self) -> None:
        context, dual, fixings = self._context, self._dual, self._fixings
        problem = context.problem
        offer_start(context)
        designer = Designer(context, dual, self._parameters.lp_engine, self._tried)
        if context.incumbent is None and not context.should_stop():
            context.raise_bound(problem.forced_cost + designer.route(problem.usable, 0.0).bound)
        if context.should_stop():
            return
        dual.load(WarmStart(dual.oracle.start(), np.zeros(problem.arc_count, np.float32), np.empty(0, np.int64)))
        dual.spread = 0.02 * (context.objective - context.lower_bound)
        for pace in paces.ROOT:
            dual.climb(fixings, pace, context.target)
            bound = dual.certify(fixings)
            context.raise_bound(bound)
            dual.spread = max(
                0.03 * float(problem.arcs.fixed_cost @ (dual.average * (fixings == FREE))), 1e-3 * abs(bound)
            )
        Separation(context).at_root(dual, fixings)
        context.statistics["root_bound"] = context.lower_bound
        root = dual.save()
        self.level, self.reduced_cost = dual.average.copy(), dual.reduced_cost.copy()
        designer.dive(fixings)
        self._tree = Tree(context, Node(fixings.copy(), context.lower_bound, state=root), self._branching, plunge=0.1)

    def work(self, thread: int = 0, rounds: int | None = None) -> bool:
        """Go on with the tree and its heuristics, for some short `rounds` or to the end. Says whether more is left."""
        if thread not in self._workers:
            self._workers[thread] = self._rounds(self._context.child(), self._dual.fork())
        done = sum(1 for _ in islice(self._workers[thread], rounds))
        return done == rounds

    def _rounds(self, context: Context, dual: Dual) -> Iterator[None]:
        tree = self._tree
        if tree is None:
            return
        designer = Designer(context, dual, self._parameters.lp_engine, self._tried)
        bounds = NodeBounds(context, dual, designer, Separation(context))
        around = Neighbourhoods(context, dual, designer, self._branching)
        spent, lucky_at, objective = 0.0, 0.0, context.objective
        tree.work(bounds, 100)
        while not context.should_stop() and not tree.is_exhausted:
            yield
            if context.objective < objective * (1 - 1e-4):
                lucky_at, objective = dual.work, context.objective
            share = 0.5 if dual.work < 2 * lucky_at else 0.2
            node = tree.best_node()
            if spent < share * dual.work and context.incumbent and node:
                before = dual.work
                around.search(self._fixings, node.state)
                spent += dual.work - before
            else:
                tree.work(bounds, 30)
