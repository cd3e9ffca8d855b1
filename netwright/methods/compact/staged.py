"""A staged problem as one model: the design, and a copy of the flows for each block.

An engine takes 0.000001 for 0, so flow can trickle through what it calls closed. A solution that does not hold is
routed again with its whole numbers fixed. If that leaves the gap open, the search branches on the one at fault.
"""

import math
from dataclasses import replace

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.staged import Blocks, Staged, StagedDesign, of_block
from netwright.methods.compact.formulation import in_units, require_room
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.solving import ENGINE_ERROR, MOST_COST, TYPICAL_COST, unscaled
from netwright.model.options import LpEngine
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.builder import MipBuilder
from netwright.numerics.lp.interface import Limit, Mip, MipResult, MipSettings, Pace, Sparse, Status
from netwright.search.branching import WeightedBranching
from netwright.search.context import StagedContext
from netwright.search.relaxation import Node, Outcome
from netwright.search.tree import Tree

# With more ties than this, the root LP takes an engine most of a minute.
_MOST_STRONG_TIES = 60_000
# Between these, an engine's absolute tolerances suit amounts as they are.
_LEAST_AMOUNT = 0.01
_MOST_AMOUNT = 1e6


def run(context: StagedContext, parameters: MipParameters, goes_on: Pace | None = None) -> None:
    problem = context.problem
    mip = whole_model(problem, strong=parameters.strong)
    context.statistics |= {"columns": len(mip.cost), "rows": len(mip.row_lower), "engine": parameters.lp_engine}
    tree = Tree(context, Node(np.empty(0, dtype=np.int8)), WeightedBranching(np.empty(0)), plunge=1.0)
    tree.run([_WholeModel(context, mip, parameters.lp_engine, goes_on)])


def whole_model(problem: Staged, strong: bool | None) -> Mip:
    """Its columns are the design's and then each block's, and so are its rows. The ties come last."""
    count = problem.block_count
    require_room(count * len(problem.blocks.is_whole))
    builder = MipBuilder()
    _add_blocks(builder, problem.design, np.ones(1), problem.least)
    columns = _add_blocks(builder, problem.blocks, problem.weight, 0.0)
    ties = problem.ties
    if strong is None:
        strong = len(ties.column) * count <= _MOST_STRONG_TIES
    kept = np.flatnonzero(strong | ~ties.is_implied)
    lower = np.tile(np.where(ties.is_copy[kept], 0.0, -np.inf), count)
    rows = builder.add_rows(len(lower), lower, 0.0).reshape(count, len(kept))
    builder.add_entries(rows, columns[:, ties.column[kept]], 1.0)
    most = problem.blocks.upper[:, ties.column[kept]] * ties.share[kept]
    builder.add_entries(rows, problem.offset[:, None] + ties.decision[kept], -np.where(ties.is_copy[kept], 1.0, most))
    return builder.build()


def _add_blocks(builder: MipBuilder, blocks: Blocks, weight: Floats, lower: Floats | float) -> Ints:
    def each(array: np.ndarray) -> np.ndarray:
        return np.broadcast_to(array, (len(weight), array.shape[-1])).ravel()

    cost = each(blocks.cost * weight[:, None])
    columns = builder.add_columns(len(cost), cost, lower, each(blocks.upper), each(blocks.is_whole))
    rows = builder.add_rows(len(weight) * blocks.row_lower.shape[1], each(blocks.row_lower), each(blocks.row_upper))
    columns = columns.reshape(len(weight), len(blocks.is_whole))
    builder.add_entries(
        rows.reshape(len(weight), blocks.row_lower.shape[1])[:, blocks.row], columns[:, blocks.column], blocks.value
    )
    return columns


def block_model(problem: Staged, block: int, decisions: Floats) -> Mip:
    """One block under a design, at its own costs."""
    blocks = problem.blocks
    rows = Sparse.of(blocks.row_lower.shape[1], blocks.row, blocks.column, of_block(blocks.value, block))
    cost, row_lower, row_upper = (of_block(each, block) for each in (blocks.cost, blocks.row_lower, blocks.row_upper))
    return Mip(cost, *problem.bounds(block, decisions), blocks.is_whole, row_lower, row_upper, rows)


def with_fixed(mip: Mip, is_fixed: Flags, values: Floats) -> Mip:
    whole = np.round(values).clip(mip.lower, mip.upper)
    lower = np.where(is_fixed, whole, mip.lower)
    upper = np.where(is_fixed, whole, mip.upper)
    return replace(mip, lower=lower, upper=upper, integer=mip.integer & ~is_fixed)


def solve_scaled(engine: LpEngine, mip: Mip, limit: Limit, settings: MipSettings, typical: float) -> MipResult:
    """With a cost of `typical`, and the amounts, brought to where the engine's absolute tolerances do no harm."""
    if not len(mip.cost):
        is_met = (mip.row_lower <= 0).all() and (mip.row_upper >= 0).all()
        return MipResult(Status.OPTIMAL, 0.0, mip.cost) if is_met else MipResult(Status.INFEASIBLE, np.inf)
    unit = np.ones(len(mip.cost))
    amounts = mip.upper[~mip.integer & (mip.upper > 0)]
    if amounts.min(initial=1.0) < _LEAST_AMOUNT or (mip.integer.any() and amounts.max(initial=1.0) > _MOST_AMOUNT):
        unit = np.where(~mip.integer & (mip.upper > 0), 100 / np.maximum(mip.upper, 1e-300), 1.0)
        mip = in_units(mip, unit)
    scale = 2.0 ** round(math.log2(TYPICAL_COST / typical)) if typical > 0 else 1.0
    on_solution = settings.on_solution
    on_bound = settings.on_bound
    better = settings.better
    settings = replace(
        settings,
        start=None if settings.start is None else settings.start * unit,
        on_solution=on_solution and (lambda values: on_solution(values / unit)),
        on_bound=on_bound and (lambda bound: on_bound(unscaled(bound, scale))),
        better=better if (unit == 1).all() else None,
    )
    result = solve_mip(engine, replace(mip, cost=np.minimum(mip.cost * scale, MOST_COST)), limit, settings)
    values = None if result.values is None else result.values / unit
    return replace(result, bound=unscaled(result.bound, scale), values=values)


def fails_in_fractions(engine: LpEngine, mip: Mip, limit: Limit) -> bool:
    """Whether even its LP is infeasible. An engine shows that several times sooner than that the MIP is."""
    lp = replace(mip, cost=0 * mip.cost, integer=np.zeros_like(mip.integer))
    return solve_scaled(engine, lp, limit, MipSettings(), typical=0.0).status is Status.INFEASIBLE


def typical_cost(mip: Mip) -> float:
    """For want of a design: the median of what each column can cost, which no penalty distorts."""
    costs = mip.cost * np.where(mip.integer, np.minimum(mip.upper, 1.0), mip.upper)
    return 10 * float(np.median(costs[costs > 0])) if (costs > 0).any() else 0.0


def rerouted(problem: Staged, design: StagedDesign, limit: Limit) -> StagedDesign | None:
    """With the same whole numbers. A block whose cost does not count is routed afresh, as cheaply as it can be."""
    decisions = np.where(problem.design.is_whole, np.round(design.decisions), design.decisions)
    values = design.values.copy()
    for block, own in enumerate(values):
        mip = block_model(problem, block, decisions)
        mip = with_fixed(mip, mip.integer & (problem.weight[block] > 0), own)
        result = solve_scaled("highs", mip, limit, MipSettings(gap=1e-4, node_limit=100), typical_cost(mip))
        if result.values is None:
            return None
        own[:] = result.values
    return StagedDesign(decisions, values)


class _WholeModel:
    """A node is a box of whole numbers: each of its decisions is a column, with its lower and upper bound."""

    def __init__(self, context: StagedContext, mip: Mip, engine: LpEngine, goes_on: Pace | None) -> None:
        self._context = context
        self._mip = mip
        self._engine = engine
        self._goes_on = goes_on
        self._told = context.incumbent
        self._seed = int(context.rng.integers(2**30))

    def solve(self, node: Node) -> Outcome:
        context = self._context
        is_root = node.depth == 0
        mip = replace(self._mip, lower=self._mip.lower.copy(), upper=self._mip.upper.copy())
        for column, least, most in node.decisions:
            mip.lower[column] = least
            mip.upper[column] = most
        if node.depth and (mip.lower == mip.upper)[mip.integer].all():
            mip = replace(mip, integer=np.zeros_like(mip.integer))  # so that it is solved in its own units
        settings = MipSettings(
            gap=0.99 * context.gap,
            seed=self._seed,
            start=_values(context.incumbent) if is_root else None,
            on_solution=self._offer,
            on_bound=context.raise_bound if is_root else None,
            goes_on=self._goes_on,
            better=self._better if self._goes_on and is_root else None,
        )
        typical = context.objective if context.incumbent else typical_cost(mip)
        result = solve_scaled(self._engine, mip, context, settings, typical)
        context.count("engine_nodes", result.nodes)
        if result.status is Status.INFEASIBLE and is_root and context.incumbent:
            return Outcome(node.bound)  # the engine is wrong: the incumbent is in the model
        outcome = Outcome(result.bound)
        if result.values is None:
            return outcome
        self._offer(result.values)
        if result.status is not Status.OPTIMAL or outcome.bound >= context.target * (1 - ENGINE_ERROR):
            return outcome
        if context.objective < 1e-3 * typical:
            return self.solve(node)  # the scale was far off, so the bound is too coarse to keep
        free = np.flatnonzero(mip.integer & (mip.lower < mip.upper))
        if len(free):
            column = free[abs(result.values - result.values.round())[free].argmax()]
            at = result.values[column].round()
            boxes = (mip.lower[column], at - 1), (at + 1, mip.upper[column]), (at, at)
            outcome.children = [node.child(decision=(column, least, most)) for least, most in boxes if least <= most]
        return outcome

    def probe(self, child: Node) -> Outcome:
        return Outcome(child.bound)

    def _offer(self, values: Floats) -> None:
        context = self._context
        problem = self._context.problem
        count = len(problem.least)
        design = StagedDesign(values[:count], values[count:].reshape(problem.block_count, len(problem.blocks.is_whole)))
        if design.cost(problem) >= context.objective:
            return
        is_rough = not problem.weight.all() or design.admitted(problem) is None
        if not (is_rough and context.offer(rerouted(problem, design, context))):
            context.offer(design)
        self._told = context.incumbent

    def _better(self) -> Floats | None:
        """A design that another method has found since the engine last asked."""
        told = self._told
        self._told = self._context.incumbent
        return None if self._told is told else _values(self._told)


def _values(design: StagedDesign | None) -> Floats | None:
    return None if design is None else np.append(design.decisions, design.values)
