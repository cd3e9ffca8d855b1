"""When to look for designs, and how: the heuristics of one thread, on a budget of work."""

from netwright.core.arrays import Floats
from netwright.engine.paths import primal
from netwright.engine.paths.generation import Point
from netwright.engine.paths.master import PathMaster
from netwright.search.branching import ArcBranching
from netwright.search.relaxation import Node
from netwright.search.scheduler import is_within
from netwright.search.work import MICROSECOND, MILLISECOND, SECOND


class Settings:
    """The heuristics' part of the work."""

    share = 0.5  # for each unit of the tree's work, at first and after a success
    shrinking = 0.7  # of that share, with each heuristic that finds nothing
    least_share = 0.08
    near = 0.01  # within this gap at the root, the tree's own plunges are left to find designs
    wide = 0.02  # under `split`, annealing is for gaps wider than this
    least_nodes = 60  # of a small tree around the incumbent
    more_nodes = 15  # for each heuristic that has failed
    most_nodes = 500
    slow_root = 20_000  # pairs of a commodity and an arc, from which the root takes seconds and annealing goes first
    annealing_a_pair = 5 * MICROSECOND  # the length of that run
    annealing_share = 0.15  # the length of a later run, as a share of the work so far
    least_annealing = 50 * MILLISECOND  # a shorter run achieves nothing
    most_annealing = 2 * SECOND


class Designer:
    def __init__(self, master: PathMaster, branching: ArcBranching) -> None:
        self.master, self._branching = master, branching
        self._context, self._parameters = master.context, master.parameters
        self._annealed, self._due, self._share, self._calls = 0.0, 0.0, Settings.share, 0

    @property
    def work(self) -> float:
        """All of this thread's work so far."""
        return self.master.generation.lp.work + self._annealed

    @property
    def is_due(self) -> bool:
        return self.work > self._due

    def before_root(self) -> None:
        pairs = self.master.pools.pair_count
        if pairs > Settings.slow_root and not is_within(self._context, Settings.wide):
            self._anneal(Settings.annealing_a_pair * pairs, None)

    def after_root(self, root: Node) -> None:
        master, parameters, point = self.master, self._parameters, self.master.point
        assert point is not None
        primal.round_greedily(master, point.design)
        if parameters.diving and not is_within(self._context, Settings.near):
            primal.dive(master, root)
        if self._context.problem.routing == "single_path" and not is_within(self._context, Settings.near):
            self._anneal(self.work, point.design)
        if parameters.capacity_scaling and not is_within(self._context, Settings.near):
            primal.scale_capacities(master, root, point)
        if parameters.price_and_branch and not self._context.should_stop():
            primal.price_and_branch(master)
        self._due = 2 * self.work

    def improve(self, node: Node) -> None:
        """Run the next heuristic from an open node."""
        context, master = self._context, self.master
        began, objective, node = self.work, context.objective, node.child()
        master.generation.enter(node, node.state)
        if (point := master.evaluate()) is not None:
            self._run_next(node, point)
        self._calls += context.objective >= objective  # one that succeeds goes again
        shrunk = max(self._share * Settings.shrinking, Settings.least_share)
        self._share = Settings.share if context.objective < objective else shrunk
        self._due = self.work + (self.work - began) / self._share

    def _run_next(self, node: Node, point: Point) -> None:
        master, parameters = self.master, self._parameters
        # Annealing and capacity scaling take turns, with a small tree after each.
        whole = self._context.problem.routing == "single_path"
        if self._calls % 4 == 0 and parameters.annealing and (whole or not is_within(self._context, Settings.wide)):
            self._anneal(max(Settings.annealing_share * self.work, Settings.least_annealing), point.design)
        elif self._calls % 4 == 2 and parameters.capacity_scaling:
            primal.scale_capacities(master, node, point)
        elif parameters.diving and self._context.incumbent is None:
            primal.dive(master, node)
        elif parameters.diving:
            nodes = min(Settings.least_nodes + Settings.more_nodes * self._calls, Settings.most_nodes)
            primal.search_around(master, node, point, self._branching.without_probes(), nodes)

    def _anneal(self, work: float, guide: Floats | None) -> None:
        work = min(work, Settings.most_annealing)
        if self._parameters.annealing and work >= Settings.least_annealing and not self._context.should_stop():
            primal.anneal(self._context, self._parameters.lp_engine, work, guide)
            self._annealed += work
