"""From a whole design and the LP's flows on it to a design that holds, with whole numbers in its blocks too."""

import math

import numpy as np

from netwright.core.arrays import Floats, flags_at
from netwright.core.staged import Staged, StagedDesign, keeps_rows
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.chains import best_design, tables_for
from netwright.engine.staged.routing import PATIENCE, Cuts, Router
from netwright.methods.compact.staged import block_model, rerouted, solve_scaled, with_fixed
from netwright.numerics.lp.interface import MipSettings, Status
from netwright.numerics.lp.simplex.dual_simplex import OPTIMAL
from netwright.search.context import StagedContext
from netwright.search.work import MICROSECOND, MILLISECOND


class Settings:
    free_columns = 150  # whole ones of a block that may change, beside those that the LP leaves fractional
    nodes = 30
    proving_nodes = 3000
    # Of a block's MIP: this share of the search's own gap, within these.
    gap_share = 0.1
    least_gap = 1e-4
    most_gap = 0.03


class Designer:
    def __init__(self, problem: Staged) -> None:
        self.router = Router(problem)
        self._problem = problem
        self._work = 0.0
        self._tried: set[bytes] = set()

    @property
    def work(self) -> float:
        return self.router.work + self._work

    def cost(self, decisions: Floats, cuts: Cuts) -> float:
        """With fractions allowed in the blocks; inf unless all were routed."""
        if (cuts.outcome != OPTIMAL).any():
            return math.inf
        return float(self._problem.design.cost[0] @ decisions + self._problem.weight @ cuts.value)

    def offer(self, context: StagedContext, decisions: Floats, patience: int = PATIENCE) -> Cuts:
        """Route on a whole design, and offer it if it is better."""
        problem = self._problem
        decisions = np.where(problem.design.is_whole, decisions.round(), decisions) + 0.0
        values, reduced_cost = np.zeros((2, problem.block_count, len(problem.blocks.is_whole)))
        cuts = self.router.route(context, decisions, (values, reduced_cost), patience)
        if (cuts.outcome == OPTIMAL).all():
            decisions = _trimmed(problem, decisions, values)
        if self.cost(decisions, cuts) < context.objective and decisions.tobytes() not in self._tried:
            self._tried.add(decisions.tobytes())
            self._work += _offer_routed(context, StagedDesign(decisions, values), reduced_cost)
        return cuts

    def whole_bound(self, context: StagedContext, box: Box) -> float:
        """Of a fixed design, by a MIP for each block, on the columns whose reduced costs leave room to move."""
        problem = self._problem
        decisions = _with_changes(problem, box)
        values, reduced_cost = np.zeros((2, problem.block_count, len(problem.blocks.is_whole)))
        cuts = self.router.route(context, decisions, (values, reduced_cost))
        if (cuts.outcome != OPTIMAL).any():
            return 0.0
        bound = self.cost(decisions, cuts)
        for block, weight in enumerate(problem.weight):
            if bound >= context.target or context.should_stop():
                return bound
            if _is_whole(problem, values[block]):
                continue
            mip = block_model(problem, block, decisions)
            is_fixed = mip.integer & (weight * abs(reduced_cost[block]) > context.objective - bound)
            settings = MipSettings(gap=context.gap / 2 if weight else 1.0, node_limit=Settings.proving_nodes)
            result = solve_scaled(
                "highs", with_fixed(mip, is_fixed, values[block]), context, settings, cuts.value[block]
            )
            self._work += (50 + 2 * result.nodes) * MILLISECOND
            if result.status is Status.INFEASIBLE:
                return context.objective
            bound = min(bound + weight * max(result.bound - cuts.value[block], 0.0), context.objective)
            if result.values is not None:
                values[block] = result.values
        context.offer(StagedDesign(decisions, values))
        return bound


def _with_changes(problem: Staged, box: Box) -> Floats:
    """The decisions of a box that fixes all whole ones, with the openings and closings that follow."""
    decisions = np.zeros(len(box.lower))
    best_design(problem.chains, tables_for(problem.chains), problem.design.cost[0], box, decisions, np.empty(0))
    return decisions


def _is_whole(problem: Staged, values: Floats) -> bool:
    return bool(abs(values - values.round())[problem.blocks.is_whole].max(initial=0.0) <= 1e-7)


def _trimmed(problem: Staged, decisions: Floats, values: Floats) -> Floats:
    """With every part closed that carries nothing in any block, if the design's rows allow that."""
    is_used = np.zeros(problem.part.max(initial=0) + 1, bool)
    is_used[problem.part[problem.ties.decision[(values.max(axis=0) > 0)[problem.ties.column]]]] = True
    trimmed = np.where(is_used[problem.part], decisions, problem.least)
    return trimmed if keeps_rows(problem.design, 0, trimmed, 1e-9) else decisions


def _offer_routed(context: StagedContext, design: StagedDesign, reduced_cost: Floats) -> float:
    """Gives the work that it took."""
    problem = context.problem
    work = 0.0
    for block, values in enumerate(design.values):
        if design.cost(problem) >= context.objective:
            return work
        if not _is_whole(problem, values):
            work += 30 * MILLISECOND + 10 * MICROSECOND * len(values)
            if not _make_whole(context, design, block, reduced_cost[block]):
                return work
    if design.cost(problem) < context.objective * (1 - 1e-9) and not context.offer(design):
        context.offer(rerouted(problem, design, context))
    return work


def _make_whole(context: StagedContext, design: StagedDesign, block: int, reduced_cost: Floats) -> bool:
    """By a MIP on the columns that cost least to move, and on more of them for as long as that finds nothing."""
    values = design.values[block]
    mip = block_model(context.problem, block, design.decisions)
    whole = np.flatnonzero(mip.integer & (mip.lower < mip.upper))
    whole = whole[np.argsort(abs(reduced_cost[whole]), kind="stable")]
    count = np.count_nonzero(abs(reduced_cost[whole]) < 1e-7 * mip.cost.mean()) + Settings.free_columns
    gap = Settings.gap_share * (1 - context.lower_bound / context.objective)
    settings = MipSettings(gap=min(max(gap, Settings.least_gap), Settings.most_gap), node_limit=Settings.nodes)
    while not context.should_stop():
        is_fixed = flags_at(len(values), whole[count:])
        result = solve_scaled("highs", with_fixed(mip, is_fixed, values), context, settings, float(mip.cost @ values))
        if result.values is not None:
            values[:] = result.values
            return True
        if count >= len(whole):
            break
        count *= 4
    return False
