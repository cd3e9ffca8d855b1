"""One relaxation's search: a root, and then one tree, dives, and small searches around the incumbent.

Each thread has a relaxation of its own, and shares its work by how fast each activity has been closing the gap.
"""

import math
import threading
from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar

from netwright.engine.staged.benders import Benders
from netwright.engine.staged.boxes import Bound, Box, Effort, above_noise
from netwright.engine.staged.heuristics import Fitting, Neighbourhoods, dive, without_minimums
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.engine.staged.nodes import BoxRelaxation, box_of, root_node, stakes
from netwright.engine.staged.rerouting.annealing import Annealing
from netwright.engine.staged.rerouting.network import is_network
from netwright.model.features import Feature
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import StagedContext
from netwright.search.portfolio import Activity, Portfolio
from netwright.search.tree import Tree
from netwright.search.work import MILLISECOND, SECOND


class Settings:
    turn = 30 * MILLISECOND
    least_turn = 0.2 * MILLISECOND
    first_dive = 0.4 * SECOND  # if the root takes longer, a dive does not wait for its end
    first_dive_rounds = 7  # but for this many of its rounds, since a dive from poor prices is slow
    annealing_delay = 0.1 * SECOND
    plunge = 0.1
    # The least shares of the work.
    shares: ClassVar = {"annealing": 0.1, "tree": 0.35, "fitting": 0.1, "dive": 0.1, "neighbourhood": 0.2}
    # A tree has stalled if a doubling of the work has closed under this share of the gap. Much of its work then goes to
    # whatever has improved the design most of late.
    stall = 0.06
    stalled_shares: ClassVar = {"annealing": 0.1, "tree": 0.15, "fitting": 0.05, "dive": 0.1, "neighbourhood": 0.1}
    best_share = 0.5


class Annealers(threading.local):
    """One for each thread, whichever runner it works for, since long runs find more than several short ones."""

    def __init__(self, context: StagedContext) -> None:
        self._context = context

    @cached_property
    def own(self) -> Annealing | None:
        problem = self._context.problem
        applies = is_network(problem) and problem.is_on_arcs and Feature.LIMITS not in problem.features
        return Annealing(self._context.child()) if applies else None


class Runner:
    def __init__(
        self,
        context: StagedContext,
        new_bounder: type[Benders | Lagrangian],
        annealers: Annealers,
        root_threads: int = 1,
    ) -> None:
        """`root_threads` are those that have nothing else to do until there is a tree."""
        self.context = context.child()
        self._root_threads = root_threads
        self.whole_box = Box(context.problem.least, context.problem.design.upper[0])
        self.branching = ReliabilityBranching(
            context,
            stakes(context.problem) + 1e-9,
            reliability=1,
            probes=new_bounder.probes,
            least_distance=max(3 * new_bounder.nearly_whole, 1e-3),
        )
        self.annealers = annealers
        self.tree: Tree | None = None
        # The first thread finds the root, and the others start from it.
        self.root = Bound(0.0)
        self.copy_root: Callable[[Any], None] = lambda bounder: None
        self._new_bounder = new_bounder
        self._workers: dict[int, _Worker] = {}

    @property
    def bound(self) -> float:
        return self.context.own_bound

    @property
    def is_finished(self) -> bool:
        return self.tree is not None and self.tree.is_exhausted

    def bound_root(self) -> float:
        own = self.context.child(threads=self._root_threads)
        self._workers[0] = _Worker(own, self, self._new_bounder(own))
        work = 0.0
        while self.tree is None and not self.context.should_stop():
            work += self.turn(0)
        own.threads = 1
        return work

    def turn(self, thread: int) -> float:
        if thread not in self._workers:
            own = self.context.child()
            bounder = self._new_bounder(own)
            self.copy_root(bounder)
            self._workers[thread] = _Worker(own, self, bounder)
        return self._workers[thread].turn()


class _Worker:
    def __init__(self, context: StagedContext, runner: Runner, bounder: Benders | Lagrangian) -> None:
        self._context = context
        self._runner = runner
        self._bounder = bounder
        self._neighbourhoods = Neighbourhoods(context, bounder, runner.branching)
        self._fitting = Fitting(context, bounder)
        self._relaxation = BoxRelaxation(context, bounder, bounder.designer)
        self._root_rounds = 0
        self._dives = 0
        self._annealed = 0.0
        turns = {
            "annealing": (self._anneal, self._may_anneal),
            "tree": (self._raise_bound, lambda: True),
            "fitting": (
                lambda: self._fitting.fit(self._runner.root),
                lambda: self._has_root and self._fitting.has_work(),
            ),
            "dive": (self._dive, self._may_dive),
            "neighbourhood": (self._search_around, self._may_dive),
        }
        self._activities = [
            Activity(name, self._counted(turn), Settings.shares[name], raises_bound=name == "tree", has_work=has_work)
            for name, (turn, has_work) in turns.items()
        ]
        self._activities[0].delay = Settings.annealing_delay
        self._portfolio = Portfolio(context, self._activities)
        self._diving = 0.0
        # When the tree was last judged.
        self._judged_work = 0.0
        self._judged_bound = -math.inf

    @property
    def _has_root(self) -> bool:
        return self._runner.tree is not None

    def turn(self) -> float:
        """Until there is a design, dives get half of the work."""
        if self._must_dive() and 2 * self._diving < self._work():
            work = self._counted(self._dive)()
            self._diving += work
            return work
        if self._has_root and self._context.incumbent and self._work() > 2 * self._judged_work:
            self._judge_tree()
        return self._portfolio.take_turn()

    def _judge_tree(self) -> None:
        bound = self._runner.bound
        has_stalled = bound - self._judged_bound < Settings.stall * (self._context.objective - bound)
        for activity in self._activities:
            activity.least_share = (Settings.stalled_shares if has_stalled else Settings.shares)[activity.name]
        if has_stalled:
            designing = [activity for activity in self._activities if not activity.raises_bound and activity.has_work()]
            max(designing, key=lambda activity: activity.recent_gain).least_share += Settings.best_share
        self._judged_work = self._work()
        self._judged_bound = bound

    def _counted(self, turn: Callable[[], None]) -> Callable[[], float]:
        def counted() -> float:
            before = self._work()
            turn()
            return self._work() - before + Settings.least_turn

        return counted

    def _raise_bound(self) -> None:
        context = self._context
        bounder = self._bounder
        runner = self._runner
        end = bounder.work + Settings.turn
        if runner.tree is not None:
            runner.tree.work(self._relaxation, until=lambda: bounder.work > end)
        while runner.tree is None and bounder.work < end and not context.should_stop():
            runner.root, is_done = bounder.raise_root(context)
            self._root_rounds += 1
            context.raise_bound(above_noise(context.problem, runner.root.value))
            if is_done:
                runner.copy_root = bounder.root_copier()
                root = root_node(runner.whole_box, runner.root)
                root.bound = above_noise(context.problem, runner.root.value)
                runner.tree = Tree(runner.context, root, runner.branching, plunge=Settings.plunge)

    def _must_dive(self) -> bool:
        is_late = self._bounder.work > Settings.first_dive and self._root_rounds >= Settings.first_dive_rounds
        is_due = self._has_root or is_late
        return self._runner.root.point is not None and self._context.incumbent is None and is_due

    def _may_dive(self) -> bool:
        return self._runner.root.point is not None and self._has_root and self._context.incumbent is not None

    def _best(self) -> tuple[Box, Bound]:
        """The open node of least bound, with its parent's point."""
        node = self._runner.tree.best_node() if self._runner.tree else None
        # Another thread may take the node meanwhile, and drop its state.
        state = node.state if node and node.depth else None
        if node is None or state is None:
            return self._runner.whole_box, self._runner.root
        return box_of(node, state), state.bound

    def _dive(self) -> None:
        box, bound = self._best()
        problem = self._context.problem
        if self._context.incumbent is None and self._dives % 2 == 0:
            box = without_minimums(problem, self._runner.whole_box)
        if box is not self._runner.whole_box or bound is not self._runner.root:
            bound = self._bounder.bound(self._context, box, bound.warm, Effort.NODE)
        dive(self._context, self._bounder, box, bound, noise=0.5 * (self._dives > 1))
        self._dives += 1

    def _may_anneal(self) -> bool:
        annealing = self._runner.annealers.own
        return annealing is not None and not annealing.is_stuck

    def _anneal(self) -> None:
        annealing = self._runner.annealers.own
        assert annealing is not None
        before = annealing.work
        box = annealing.turn(self._runner.whole_box)
        self._annealed += annealing.work - before
        if box is None:
            return
        if Feature.MEASURES in self._context.problem.features:
            box = Box(box.lower, self._runner.whole_box.upper)  # a measure may call for more, such as empty trips
        bound = self._bounder.bound(self._context, box, self._runner.root.warm, Effort.DIVE)
        dive(self._context, self._bounder, box, bound)

    def _work(self) -> float:
        return self._bounder.work + self._fitting.work + self._annealed

    def _search_around(self) -> None:
        self._neighbourhoods.search(self._best()[1])
