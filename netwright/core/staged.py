"""A layered network as a problem in two stages: the design is decided first, and each block is routed on it.

    minimise    c y + Σ_b w_b q_b x_b
    subject to  the design's own rows on y
                l_b ≤ A_b x_b ≤ h_b,   0 ≤ x_b ≤ u_b               for each block b
                x_bj ≤ share · u_bj · y_i                          for each tie of column j to decision i
                x_bj = y_i                                         for each copy

A block is one plan, or all the periods of a case if stock links them. The design moves only the bounds of a block's
columns, so any dual values of a block give a bound that is linear in y. Every cost is at least 0.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.paths import sum_by
from netwright.model.features import Features

# A row may be missed by this share of its terms, which is well within what `verify` allows.
_TOLERANCE = 1e-7
# And a row of amounts by no more than this share of the least demand, or of a unit, unless that is lost in rounding.
_MOST_MISSED = 1e-3
_ROUNDING = 3e-15
# The kinds of row. A PASSING one balances a flow where it hardly matters what is open. A KNAPSACK is a load that does
# matter, and whose room comes from one decision, or from one of several of which at most one is taken.
RULE, BALANCE, PASSING, LOAD, KNAPSACK = range(5)


class Blocks(NamedTuple):
    """Models of one shape. Each array of floats has a row for each model, or one row for all.

    The entries are in order of column. `start` is where those of each column begin.
    """

    cost: Floats
    upper: Floats
    is_whole: Flags
    row_lower: Floats
    row_upper: Floats
    row_kind: Ints
    start: Ints
    row: Ints
    column: Ints
    value: Floats


class Ties(NamedTuple):
    """In order of column. A block's decision is `decision` plus its offset."""

    column: Ints
    decision: Ints
    share: Floats
    is_copy: Flags
    is_implied: Flags  # by the others, wherever the design is whole


class Chains(NamedTuple):
    """The decisions of each part in the first period, with -1 for one that it lacks. `width` more gives the next's."""

    switch: Ints
    first_size: Ints
    size_count: Ints
    first_module: Ints
    module_count: Ints
    total: Ints  # of its modules
    opening: Ints  # periods × parts, as is the next: the decision that pays for it
    closing: Ints
    existing: Flags
    may_shrink: Flags
    width: int
    row_count: int  # so many of the design's rows say what these imply. The later ones are general


@dataclass(frozen=True, eq=False)
class Staged:
    design: Blocks  # one model
    chains: Chains
    least: Floats  # of each decision, as is the next
    part: Ints  # the site or arc that it is about
    blocks: Blocks
    rejections: Ints  # the columns of a block that turn demand away
    ties: Ties
    weight: Floats  # of each block
    offset: Ints
    state_node: Ints  # of each row of a block that balances a flow, as is the next; else -1
    state_flow: Ints
    is_on_arcs: bool  # whether most of what is decided is arcs, rather than sites
    node_count: int
    span: int  # the periods in a block
    least_demand: float
    features: Features

    has_whole_optimum = False

    @property
    def block_count(self) -> int:
        return len(self.weight)

    @property
    def width(self) -> int:
        """How many decisions bear on a block, from its offset on."""
        return self.chains.width * self.span

    @cached_property
    def forced_cost(self) -> float:
        return float(self.design.cost[0] @ self.least)

    @cached_property
    def rejection_price(self) -> Floats:
        """Of each block: the least that a unit turned away adds to the objective; 0 if none may be."""
        cost = self.blocks.cost[:, self.rejections]
        return self.weight * (cost.min(axis=1) if len(self.rejections) else 0.0)

    @cached_property
    def dearest_column(self) -> float:
        return max(float((each.cost * each.upper).max(initial=0.0)) for each in (self.design, self.blocks))

    @property
    def is_widely_spread(self) -> bool:
        """Whether a unit, or a whole demand, could hide in an engine's tolerances."""
        return bool(self.blocks.upper.max(initial=0.0) > 1e6 * self.least_demand)

    def bounds(self, block: int, decisions: Floats) -> tuple[Floats, Floats]:
        """Of the block's columns, under this design."""
        ties = self.ties
        level = decisions[ties.decision + self.offset[block]]
        share = np.ones(self.blocks.upper.shape[1])
        np.minimum.at(share, ties.column, ties.share * level)
        upper = of_block(self.blocks.upper, block) * share
        lower = np.zeros(len(upper))
        copies = ties.column[ties.is_copy]
        lower[copies] = upper[copies] = level[ties.is_copy]
        return lower, upper

    def holds(self, block: int, values: Floats) -> bool:
        """Whether values that are within their bounds keep the block's rows."""
        most = np.where(self.blocks.row_kind == RULE, np.inf, _MOST_MISSED * self.least_demand)
        return keeps_rows(self.blocks, block, values, 1e-2 * _TOLERANCE * self.least_demand, most)


@dataclass(frozen=True, eq=False)
class StagedDesign:
    decisions: Floats
    values: Floats  # blocks × columns

    def cost(self, problem: Staged) -> float:
        routing = np.einsum("bj,bj->b", np.broadcast_to(problem.blocks.cost, self.values.shape), self.values)
        return float(problem.design.cost[0] @ self.decisions + problem.weight @ routing)

    def admitted(self, problem: Staged) -> "StagedDesign | None":
        """With an engine's noise taken out, if it then holds."""
        design = problem.design
        decisions = np.where(design.is_whole, np.round(self.decisions), self.decisions)
        decisions = decisions.clip(problem.least, design.upper[0])
        if not keeps_rows(design, 0, decisions, 1e-9):
            return None
        values = np.where(problem.blocks.is_whole, np.round(self.values), self.values)
        for block, own in enumerate(values):
            own.clip(*problem.bounds(block, decisions), out=own)
            if not problem.holds(block, own):
                return None
        return StagedDesign(decisions, values)


def of_block(array: np.ndarray, block: int) -> np.ndarray:
    return array[min(block, len(array) - 1)]


def keeps_rows(blocks: Blocks, block: int, values: Floats, dust: float, most: Floats | float = np.inf) -> bool:
    terms = of_block(blocks.value, block) * values[blocks.column]
    count = blocks.row_lower.shape[1]
    total = sum_by(blocks.row, terms, count)
    size = sum_by(blocks.row, abs(terms), count)
    slack = np.minimum(_TOLERANCE * size, np.maximum(most, _ROUNDING * size)) + dust
    is_enough = total + slack >= of_block(blocks.row_lower, block)
    return bool(is_enough.all() and (total - slack <= of_block(blocks.row_upper, block)).all())
