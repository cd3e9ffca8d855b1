"""Designs from the path master: capacity scaling, dives, small trees, annealing, and price and branch."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Floats
from netwright.engine.paths.divergence import follow_path, part_paths, split_shares
from netwright.engine.paths.generation import Point
from netwright.engine.paths.master import PathMaster
from netwright.heuristics.greedy import greedy_design
from netwright.heuristics.routing import route
from netwright.heuristics.ruin_recreate.search import COLD, HOT, WARM, Annealer
from netwright.methods.compact.path_list import over_paths
from netwright.model.options import LpEngine
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.interface import MipSettings
from netwright.search.branching import Branching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.tree import Tree

_WHOLE = 1e-6


class Settings:
    """The heuristics on the path LP."""

    scaling_rounds = 8  # of capacity scaling
    scaling_step = 0.4  # the part of the way that each round moves a capacity toward its flow
    least_scale = 0.05  # of a capacity, so that no arc is priced out for good
    dive_share = 0.15  # each step of a dive opens this share of the fractional arcs
    patience = 0.2  # in a dive, pricing ends once it could add less than this share of the gap
    backtracks = 5  # how often a dive may take back the path that it held a commodity to
    agreement = 0.01  # a small tree fixes the arcs on which the LP is this near the incumbent
    plunge = 0.7  # of that tree, which is after designs and not a bound
    mip_nodes = 200  # for price and branch


def round_greedily(master: PathMaster, design: Floats) -> None:
    """Insert the commodities, with each arc's fixed cost reduced by the share that the LP pays."""
    problem = master.context.problem
    master.context.offer(greedy_design(problem, problem.arcs.fixed_cost * np.clip(1 - design, 0, 1), master.context))


def anneal(context: Context, engine: LpEngine, work: float, guide: Floats | None = None) -> None:
    """Ruin and recreate, from the arcs that an LP's design favours if there is a `guide`."""
    problem = context.problem
    annealer = Annealer(context, guide=guide)
    annealer.cool(work, HOT if guide is None else WARM, COLD)
    if problem.routing == "split" and (best := annealer.best()) is not None:
        context.offer(route(problem, best.open_arcs(problem), engine, context, seeds=best.paths).design)


def scale_capacities(master: PathMaster, node: Node, point: Point) -> None:
    """Draw each arc's capacity toward its flow (Katayama, Chen and Kubo, 2009), then dive on the arcs left in use.

    A capacity scaled by s is, to the LP, a fixed cost divided by s; so only the objective changes.
    """
    generation, fixed_cost = master.generation, master.context.problem.arcs.fixed_cost
    scale, basis, design = np.ones(len(fixed_cost)), node.state, point.design
    for _ in range(Settings.scaling_rounds):
        scale = np.maximum(scale + Settings.scaling_step * (design - scale), Settings.least_scale)
        generation.enter(Node(node.fixings, depth=1), basis, fixed_cost / scale)
        if (scaled := generation.optimize(np.inf)) is None:
            return
        basis, design = None, scaled.design
        scaled.objective -= float((fixed_cost / scale - fixed_cost) @ design)
        master.offer(scaled)
    start = node.child()
    start.fixings[(start.fixings == FREE) & (design < _WHOLE)] = CLOSED
    start.state = None
    dive(master, start)


def dive(master: PathMaster, node: Node) -> None:
    """Open the arcs that the LP favours, a few at a time; then hold split commodities to their main paths."""
    problem, generation = master.context.problem, master.generation
    node, retreat, backtracks = node.child(), None, Settings.backtracks
    generation.enter(node, node.state)
    while True:
        point = master.evaluate(Settings.patience)
        if point is None:
            if retreat is None or not backtracks:
                return
            node, retreat, backtracks = retreat, None, backtracks - 1
        elif len(fractional := np.flatnonzero((abs(point.design - 0.5) < 0.5 - _WHOLE) & (node.fixings == FREE))):
            order = fractional[np.argsort(-point.design[fractional], kind="stable")]
            node.fixings[order[: 1 + int(Settings.dive_share * len(order))]] = OPEN
            retreat = None
        elif problem.routing == "single_path" and (split := split_shares(problem, point)).any():
            commodity = int((problem.commodities.demand * (1 - split) * (split > 0)).argmax())
            path = int((point.share * (point.support.commodity == commodity)).argmax())
            steps = point.support.steps[point.support.start[path] : point.support.start[path + 1]]
            keep, forbid = part_paths(problem, point, commodity)
            if point.support.commodity[path] == commodity and point.share[path] > point.unserved[commodity]:
                keep = follow_path(problem, commodity, steps)
            node, retreat = node.child(decision=keep), node.child(decision=forbid)
        else:
            return
        generation.enter(node)


def search_around(master: PathMaster, node: Node, point: Point, branching: Branching, nodes: int) -> None:
    """Search the arcs on which the node's LP and the incumbent differ (Danna, Rothberg and Le Pape, 2005)."""
    context, incumbent = master.context, master.context.incumbent
    if incumbent is None:
        return
    is_open = incumbent.open_arcs(context.problem)
    agree = abs(point.design - is_open) < Settings.agreement
    fixings = np.where(agree, is_open, context.problem.status).astype(np.int8)
    start = Node(fixings, 0.0, node.depth + 1, node.state)
    side = context.child(restricted=context.problem)
    Tree(side, start, branching, plunge=Settings.plunge).work(master, nodes)
    context.count("heuristic_nodes", side.statistics.get("nodes", 0))


def price_and_branch(master: PathMaster) -> None:
    """Hand the columns found so far to a MIP engine. It lacks the others, so it gives designs and no bound."""
    context = master.context
    formulation = over_paths(context.problem, master.pools.paths.paths, strong=True, exact=False)
    settings = MipSettings(context.gap, int(context.rng.integers(2**30)), node_limit=Settings.mip_nodes)
    mip = replace(formulation.mip, cost=formulation.mip.cost * master.generation.scale)
    result = solve_mip(master.parameters.lp_engine, mip, context, settings)
    if result.values is not None:
        context.offer(formulation.decode(result.values))
