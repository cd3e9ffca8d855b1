"""The path master as a relaxation, for the tree search and for other methods that want its bound."""

import numpy as np

from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.engine.paths.divergence import part_paths, split_shares
from netwright.engine.paths.generation import Generation, Point
from netwright.engine.paths.parameters import BranchAndPriceParameters
from netwright.engine.paths.pools import Pools
from netwright.engine.paths.restricted import Basis
from netwright.engine.paths.separation import Separation
from netwright.heuristics.routing import design_of_shares, in_time
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome

_WHOLE = 1e-6


class Settings:
    """How much a node gets."""

    patience = 0.1  # below the root, pricing ends once it could add less than this share of the node's gap
    probe_pivots = 40  # for the estimate of a child
    root_rounds = 50  # of cuts, at most
    least_progress = 0.01  # they end once three together close less than this share of the gap
    widest_gap = 0.05  # a wider one counts as this wide, since it says more of the incumbent than of the bound
    age_every = 4  # nodes
    cut_every = 10  # nodes between searches for new cuts
    grow_every = 50  # nodes between those that also grow new cutsets
    partings = 3  # split commodities that are tried for branching


class PathMaster:
    """One thread uses it at a time. After `solve`, `point` is the node's LP solution, or None if there is none."""

    def __init__(
        self, context: Context, parameters: BranchAndPriceParameters | None = None, pools: Pools | None = None
    ) -> None:
        """Masters with the same `pools` share their paths and cuts, and can take up each other's nodes."""
        self.context, self.parameters = context, parameters or BranchAndPriceParameters()
        self.pools = pools or Pools(context.problem)
        self.generation = Generation(context, self.parameters, self.pools)
        self.point: Point | None = None
        self._separation = Separation(context, self.parameters, self.pools)
        self._problem, self._nodes = self.pools.problem, 0
        self._seeded: Design | None = None
        self._left_at: Basis | None = None
        if self.parameters.cover_inequalities == "static":
            self.generation.lp.add_rows(self._separation.static_covers() if pools is None else pools.cuts)

    def seed(self, paths: Paths) -> None:
        """Add columns. Paths that are of no use in this problem are left out."""
        useful = in_time(self._problem, paths) & paths.within(self._problem.graph, self.pools.capacity > 0)
        self.generation.seed(paths.take(np.flatnonzero(useful & (np.diff(paths.start) > 0))))

    def solve(self, node: Node) -> Outcome:
        """A node of depth 0 is solved in full and cut until that stalls, and its bound is offered as it rises."""
        context, generation = self.context, self.generation
        self._nodes += 1
        if context.incumbent is not self._seeded and (incumbent := context.incumbent) is not None:
            self._seeded = incumbent
            self.seed(incumbent.paths)
        if self.parameters.ageing and self._nodes % Settings.age_every == 0:
            generation.lp.age()
        self.point = point = self._solve_root(node) if node.depth == 0 else self._solve_inner(node)
        if point is None or generation.bound >= context.target:
            return Outcome(generation.bound)
        if self.parameters.reduced_cost_fixing:
            generation.fix_by_reduced_cost(point)
        basis = generation.lp.basis()
        outcome = Outcome(generation.bound, point.design, None, basis, basis.size if basis else 0)
        self._left_at = basis
        if self._problem.routing == "single_path" and not (abs(point.design - 0.5) < 0.5 - _WHOLE).any():
            outcome.children = self._part(node, point, outcome.bound)
        return outcome

    def probe(self, child: Node) -> Outcome:
        """An estimate from the columns at hand. Only a child that it would prune is priced, for a true bound."""
        generation, target = self.generation, self.context.target
        generation.enter(child, self._left_at)
        estimate = generation.estimate(target, Settings.probe_pivots)
        if estimate < target:
            return Outcome(child.bound, estimate=estimate)
        self.evaluate(Settings.patience)
        return Outcome(generation.bound)

    def evaluate(self, patience: float = 0.0) -> Point | None:
        """Solve the LP of the node that `generation` has entered, and offer its design."""
        point = self.generation.optimize(self.context.target, patience)
        if point is not None:
            self.offer(point)
        return point

    def offer(self, point: Point) -> None:
        """Offer the LP's flow with every arc that it uses open, if that is a design and may be a better one."""
        problem = self._problem
        rounded_up = point.objective + problem.arcs.fixed_cost @ ((point.design > _WHOLE) - point.design)
        may_be_better = rounded_up < self.context.objective
        if may_be_better and (problem.routing == "split" or not split_shares(problem, point).any()):
            self.context.offer(design_of_shares(problem, point.support, point.share, point.unserved))

    def _solve_root(self, node: Node) -> Point | None:
        context, generation = self.context, self.generation
        self.pools.tighten(node.fixings)
        generation.enter(node, node.state)
        whole_problem = not node.decisions and self._holds_every_design(node)
        generation.on_bound = context.raise_bound if whole_problem else None
        bounds: list[float] = []
        while (point := self.evaluate()) is not None and len(bounds) < Settings.root_rounds:
            bounds.append(generation.bound)
            gap = min(context.objective - bounds[-1], Settings.widest_gap * bounds[-1])
            if gap <= 0 or (len(bounds) > 3 and bounds[-1] - bounds[-4] < Settings.least_progress * gap):
                break
            cuts = np.union1d(self._separation.recall(point, generation.lp), self._separation.separate(point, True))
            if self.parameters.ageing:
                generation.lp.age(within_node=True)
            if not generation.lp.add_rows(cuts):
                break
        generation.on_bound = None
        return point

    def _holds_every_design(self, node: Node) -> bool:
        fixings = self.context.problem.status.copy()
        self.pools.tighten(fixings)
        return bool((fixings == node.fixings).all())

    def _solve_inner(self, node: Node) -> Point | None:
        generation, separation = self.generation, self._separation
        generation.enter(node, node.state)
        point = self.evaluate(Settings.patience)
        if point is None or generation.bound >= self.context.target:
            return None
        added = generation.lp.add_rows(separation.recall(point, generation.lp))
        if self._nodes % Settings.cut_every == 0:
            added += generation.lp.add_rows(separation.separate(point, self._nodes % Settings.grow_every == 0))
        else:
            added += generation.lp.add_rows(separation.capacity_covers(point))
        return self.evaluate(Settings.patience) if added else point

    def _part(self, node: Node, point: Point, bound: float) -> list[Node] | None:
        """Try parting the commodities with the most demand off their main paths, and keep the best pair."""
        split = split_shares(self._problem, point) * self._problem.commodities.demand
        best, best_score, floor = None, -1.0, 1e-7 * bound
        for commodity in np.argsort(-split, kind="stable")[: min(Settings.partings, np.count_nonzero(split))].tolist():
            children, score = [node.child(decision=each) for each in part_paths(self._problem, point, commodity)], 1.0
            for child in children if self.parameters.branching == "reliability" else []:
                probed = self.probe(child)
                child.bound = max(child.bound, probed.bound)
                score *= max((probed.estimate or probed.bound) - bound, floor)
            if max(child.bound for child in children) >= self.context.target:
                return children
            if score > best_score:
                best, best_score = children, score
        return best
