"""`bcp`: branch on the arcs, price paths, and cut where the commodities disagree.

The arcs that a node has opened need no cuts: pricing never builds a path that they would shorten.
"""

import numpy as np

from netwright.core.arrays import FREE, OPEN
from netwright.core.problem import Problem
from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.heuristics.carriers.designs import design_on
from netwright.methods.carriers.cuts.distance_separator import DistanceSeparator
from netwright.methods.carriers.cuts.forest_separator import ForestSeparator
from netwright.methods.carriers.cuts.span_rows import NO_SPAN_ROWS, USED, Point, SpanRows
from netwright.methods.carriers.master import Master
from netwright.methods.carriers.pricing import Pricing
from netwright.methods.carriers.rounding import Rounding
from netwright.methods.compact.solving import TYPICAL_COST
from netwright.model.options import LpEngine
from netwright.numerics.lp.interface import Status
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome
from netwright.search.tree import Tree


class Settings:
    most_nodes = 2_500  # it keeps a distance for each pair of them
    most_links = 200_000_000  # commodities × arcs, which every round of pricing looks at
    root_cut_rounds = 30
    node_cut_rounds = 2
    node_solves = 2_000  # of the LP, after which a node branches whatever is left to price
    probe_solves = 4  # in strong branching
    priced_out = 0.1  # pricing ends when it could gain less than this share of the gap
    stall = 0.05  # and cutting when three rounds gain less than this share
    least_gap = 2e-7  # as a share of the cost: the LP can resolve no less


def is_affordable(problem: Problem) -> bool:
    links = problem.commodity_count * problem.arc_count
    return problem.node_count <= Settings.most_nodes and links <= Settings.most_links


def branch_cut_price(context: Context, engine: LpEngine, search: ArcSearch) -> None:
    problem = context.problem
    prior = np.minimum(problem.arcs.fixed_cost, context.objective) + context.objective / problem.arc_count
    tree = Tree(context, Node(problem.status.copy()), ReliabilityBranching(context, prior))
    relaxations = [PathRelaxation(context, engine, search)]
    tree.run(relaxations, node_limit=1)
    while len(relaxations) < context.threads and not tree.is_exhausted and not context.should_stop():
        relaxations.append(PathRelaxation(context, engine, search, relaxations[0].master))
    tree.run(relaxations)


class PathRelaxation:
    def __init__(self, context: Context, engine: LpEngine, search: ArcSearch, like: Master | None = None) -> None:
        """It starts with the rows and paths of the master that it is `like`."""
        problem = context.problem
        self._context = context
        self._engine = engine
        self._pricing = Pricing(context)
        self._rounding = Rounding(context, search)
        self._has_fixed_costs = bool(problem.arcs.fixed_cost[problem.status == FREE].any())
        self._distances = DistanceSeparator(problem, context.rng)
        self._forests = ForestSeparator(problem, context.rng)
        self.master: Master = self._new_master(like)

    def _new_master(self, old: Master | None) -> Master:
        context = self._context
        assert context.incumbent is not None
        master = Master(context.problem, self._engine, context.objective)
        if old and old.rows.size:
            master.add_rows(old.rows, old.link)
        master.add_paths(old.paths if old else context.incumbent.paths)
        return master

    def solve(self, node: Node) -> Outcome:
        context = self._context
        if not (node.fixings == FREE).any():
            context.offer(design_on(context.problem, node.fixings == OPEN))
            return Outcome(context.objective)
        if 0 < context.objective * self.master.scale < 1e-2 * TYPICAL_COST:
            self.master = self._new_master(self.master)
        cut_rounds = Settings.node_cut_rounds if node.depth else Settings.root_cut_rounds
        bound, point = self._bound(node, cut_rounds, Settings.node_solves)
        if context.should_stop() or bound >= min(context.target, context.objective * (1 - Settings.least_gap)):
            return Outcome(bound)
        free = node.fixings == FREE
        if not free.any():
            return self.solve(node)
        level = np.full(len(free), 0.5) if point is None else point.level
        if not (free & (level > USED) & (level < 1 - USED)).any():
            # No cut was found, yet the gap is open. Once the arcs in use are all fixed, pricing is exact.
            level = np.where(level > USED, 0.9, 0.0)
        return Outcome(bound, level)

    def probe(self, child: Node) -> Outcome:
        return Outcome(self._bound(child, 0, Settings.probe_solves)[0])

    def _bound(self, node: Node, cut_rounds: int, solves: int) -> tuple[float, Point | None]:
        context = self._context
        master = self.master
        pricing = self._pricing
        reach = pricing.reach(node.fixings)
        bound = node.bound
        point = None
        primal = False
        master.restrict(node.fixings, reach)
        values: list[float] = []  # of the LP, each time that it was priced out
        for _ in range(solves):
            result = master.lp.solve(context, primal=primal)
            context.count("lp_solves")
            if result.status is not Status.OPTIMAL:
                return np.inf if result.status is Status.INFEASIBLE else bound, point
            priced, paths = pricing.price(master, result, node.fixings, reach)
            bound = max(bound, priced)
            point, links = master.point(result)
            value = result.objective / master.scale
            if node.depth == 0:
                context.raise_bound(bound)
            if bound >= context.target:
                break
            # What pricing could still gain, and the gap. A better design may narrow that, and then pricing goes on.
            unpriced = value - priced if len(paths.commodity) else -np.inf
            rows = NO_SPAN_ROWS
            gap = self._gap(value)
            settled = not len(links) and unpriced < Settings.priced_out * gap
            self._rounding.after_solve(point, master.lp.row_count, settled)
            if bound >= context.target:
                break
            if settled:
                values.append(value)
                stalled = len(values) > 3 and value - values[-4] < Settings.stall * gap
                if cut_rounds and ((point.share > 1 - USED).all() or (len(values) <= cut_rounds and not stalled)):
                    rows = self._cuts(point)
                if not rows.size and unpriced < Settings.priced_out * self._gap(value):
                    if self._has_fixed_costs:
                        pricing.price(master, result, node.fixings, reach, fix=True)
                    break
                master.forget()
            master.add_links(links)
            if rows.size:
                master.add_rows(rows)
            if len(paths.commodity):
                master.add_paths(paths)
            primal = not rows.size and not len(links)
        return bound, point

    def _gap(self, value: float) -> float:
        return max(self._context.objective - value, Settings.least_gap * self._context.objective)

    def _cuts(self, point: Point) -> SpanRows:
        rows = self._distances.violated(point)
        if self._has_fixed_costs:
            rows = rows.join(self._forests.violated(point, self._pricing.is_strained))
        self._context.count("cuts", rows.size)
        self._context.check(rows)
        return rows
