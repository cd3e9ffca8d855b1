"""Branch and price on the path model of Hellsten, Koza, Contreras, Cordeau and Pisinger (2021).

    minimise    Σ_a f_a y_a  +  Σ_p d_k c_p x_p  +  Σ_k d_k r_k z_k
    subject to  Σ_{p of k} x_p + z_k = 1                     for each commodity k
                Σ_{p through a} d_k x_p ≤ u_a y_a            for each arc a
                Σ_{p of k through a} x_p ≤ y_a               the strong rows

Only paths within the commodity's transit limit are columns, so the limit holds for each path by itself. One LP and
one pool serve the whole tree. Under `single_path`, x and z are whole too.
"""

import math
from collections.abc import Callable
from functools import partial

from netwright.engine.paths.designer import Designer
from netwright.engine.paths.master import PathMaster
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.heuristics.completion import offer_start
from netwright.search.branching import ArcBranching, ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.threads import run_in_threads
from netwright.search.tree import Tree
from netwright.search.work import MILLISECOND


class Settings:
    """The tree."""

    probing = 2, 10  # how often an arc is tried before its pseudo-costs are trusted, and the most tried at a node
    lean_probing = 1, 4  # the same, in a lean search
    plunge = 0.25  # a thread goes on to a child whose bound is in this lowest share of the gap
    idle_turn = 20 * MILLISECOND  # charged to a thread that finds the root unfinished
    nodes_a_turn = 12  # a turn ends any plunge, so it is not made shorter
    nodes_alone = 36  # in a turn, when no other method waits for one


def run(context: Context, parameters: BranchAndPriceParameters) -> None:
    context.statistics |= branch_and_price(context, parameters)


def branch_and_price(
    context: Context, parameters: BranchAndPriceParameters, goes_on: Callable[[float], bool] = lambda work: True
) -> dict[str, float]:
    """Search on every thread for as long as `goes_on` says, given that thread's work. Returns statistics."""
    offer_start(context)
    if context.should_stop():
        return {}
    search = PriceSearch(context, parameters)
    root_work = search.bound_root()
    at_root = {"root_bound": min(search.bound, context.objective), "root_seconds": context.elapsed()}

    def take_turns(thread: int) -> None:
        work = root_work
        while not search.is_finished and not context.should_stop() and goes_on(work):
            work += search.turn(thread, Settings.nodes_alone)

    run_in_threads(context, [partial(take_turns, thread) for thread in range(context.threads)])
    return at_root | {"columns": len(search.pools.paths), "cuts": len(search.pools.cuts)}


class PriceSearch:
    """The search in steps, so that it can share its time with another method. Each step returns its work.

    A `lean` one is for a caller with heuristics of its own: it runs none, and spends less on branching. Where costs
    tie, the root can take very long. It is cut short after an `instalment` of work, and goes on in later turns.
    """

    def __init__(
        self,
        context: Context,
        parameters: BranchAndPriceParameters,
        lean: bool = False,
        plunge: float | None = None,
        instalment: float = math.inf,
    ) -> None:
        self._context, self._parameters, self._is_lean = context, parameters, lean
        self._instalment = instalment
        self._plunge = Settings.plunge if plunge is None else plunge
        self.master = PathMaster(context, parameters)
        self.pools = self.master.pools
        self._branching: ArcBranching = WeightedBranching(self.pools.capacity)
        if parameters.branching == "reliability":
            reliability, probes = Settings.lean_probing if lean else Settings.probing
            prior = context.problem.arcs.fixed_cost
            self._branching = ReliabilityBranching(context, prior, reliability=reliability, probes=probes)
        self._designers = {0: Designer(self.master, self._branching)}
        self._root = Node(context.problem.status.copy())
        self._tree: Tree | None = None
        self.is_cut_short = False  # whether the root was, so that `bound_root` has more to do

    @property
    def bound(self) -> float:
        """This search's own bound, whatever the context has from elsewhere."""
        return self._root.bound if self._tree is None else self._tree.bound

    @property
    def is_finished(self) -> bool:
        """After `bound_root`: whether turns have nothing left to do."""
        return not self.is_cut_short if self._tree is None else self._tree.is_exhausted

    def bound_root(self) -> float:
        """Solve and cut the root, and look for first designs. Call it before any turn."""
        context, designer, root = self._context, self._designers[0], self._root
        generation = designer.master.generation
        if not self._is_lean and not self.is_cut_short:
            designer.before_root()
        generation.most_work = 2 * generation.lp.work + self._instalment
        outcome = designer.master.solve(root)
        is_spent, generation.most_work = generation.lp.work >= generation.most_work, math.inf
        root.bound, root.state = outcome.bound, outcome.state
        context.raise_bound(root.bound)
        self.is_cut_short = context.should_stop() or (
            is_spent and outcome.values is None and root.bound < context.target
        )
        if outcome.values is not None and not self.is_cut_short:
            if not self._is_lean:
                designer.after_root(root)
            self._tree = Tree(context, root.child(), self._branching, plunge=self._plunge)
        return designer.work

    def turn(self, thread: int, nodes: int = Settings.nodes_a_turn) -> float:
        """Solve a few nodes, or look for a design. Turns with different `thread` numbers may run at once."""
        if self._tree is None:
            began = self._designers[0].work
            return self.bound_root() - began if self.is_cut_short and thread == 0 else Settings.idle_turn
        if thread not in self._designers:
            master = PathMaster(self._context.child(), self._parameters, self.pools)
            self._designers[thread] = Designer(master, self._branching)
        designer = self._designers[thread]
        began = designer.work
        if not self._is_lean and designer.is_due and (node := self._tree.best_node()) is not None:
            designer.improve(node)
        else:
            self._tree.work(designer.master, nodes)
        return designer.work - began
