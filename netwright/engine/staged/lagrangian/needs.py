"""The rows on the design that the Lagrangian prices: its general rules, cutsets, and what a block lacked to fit."""

import math

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.paths import sum_by
from netwright.cuts.rounding import rounded_each
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.cuts.borders import has_borders
from netwright.engine.staged.cuts.separation import Separator
from netwright.engine.staged.lagrangian.total_room import TotalRoom
from netwright.engine.staged.master import design_rows, normalised
from netwright.engine.staged.routing import Cuts
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE
from netwright.search.context import StagedContext


class Settings:
    most_priced = 400  # beside the rules
    most_pooled = 3000
    most_new = 25
    least_violation = 0.03  # the volume algorithm's point is no more exact than this
    unfit_blocks = 9  # that give a row, when a design is routed


class Needs:
    def __init__(self, context: StagedContext) -> None:
        self._context = context
        self._problem = problem = context.problem
        equations, inequalities = design_rows(problem, problem.chains.row_count)
        self.rules = inequalities.join(equations, equations._replace(value=-equations.value, lower=-equations.lower))
        self.most = len(self.rules.lower) + Settings.most_priced
        self.separator = Separator(context) if has_borders(problem) else None
        self._pool = NO_ROWS
        # Equal rows have equal products with this.
        self._stamp = context.rng.random(len(problem.least) + problem.block_count)
        self._total = None if problem.is_on_arcs else TotalRoom(problem)
        if self._total is not None:
            self._keep_failures(self._total)

    def _keep_failures(self, total: TotalRoom) -> None:
        for room, demand, is_failure in zip(total.room, total.demand, total.is_failure, strict=True):
            columns = np.flatnonzero(room)
            row = Rows.one(columns, room[columns], demand)
            self._context.check(row)
            if is_failure and len(columns):
                self._keep(row.join(_rounded(columns, room[columns], demand)))

    def tightened(self, box: Box) -> Box | None:
        """Without what the rules forbid, one by one; None if one of them cannot be met."""
        if self._total is not None and not self._total.suffices(box):
            return None
        rules = self.rules
        if not len(rules.lower):
            return box
        owner = rules.owner()
        is_rising = rules.value > 0
        best = np.where(is_rising, box.upper[rules.column], box.lower[rules.column])
        terms = rules.value * best
        slack = sum_by(owner, terms + 1e-7 * abs(terms), len(rules.lower)) + 1e-9 - rules.lower
        if (slack < 0).any():
            return None
        steps = np.floor(slack[owner] / (abs(rules.value) + 1e-30))
        lower = box.lower.copy()
        upper = box.upper.copy()
        np.maximum.at(lower, rules.column[is_rising], (best - steps)[is_rising])
        np.minimum.at(upper, rules.column[~is_rising], (best + steps)[~is_rising])
        return Box(lower, upper) if (lower <= upper).all() else None

    def renewed(self, rows: Rows, prices: Floats, point: Floats, starts: int) -> tuple[Rows, Floats]:
        """Without the cuts that have no price, and with some that the point violates."""
        if self.separator is not None and starts:
            self._keep(self.separator.violated(point, starts))
        if not len(self._pool.lower):
            return rows, prices
        kept = np.flatnonzero((prices > 0) | (np.arange(len(prices)) < len(self.rules.lower)))
        rows = rows.take(kept)
        violation = self._pool.violation(point)
        violated = np.flatnonzero(violation > Settings.least_violation)
        new = self._pool.take(violated)
        stamps, first = np.unique(new.violation(self._stamp), return_index=True)
        first = first[~np.isin(stamps, rows.violation(self._stamp))]
        depth = (violation[violated] / np.sqrt(new.squared_norms() + 1e-300))[first]
        chosen = first[np.argsort(-depth)[: min(Settings.most_new, self.most - len(kept))]]
        return rows.join(new.take(chosen)), np.append(prices[kept], np.zeros(len(chosen)))

    def learn(self, cuts: Cuts, design: Floats) -> None:
        """From the blocks that a design fitted least."""
        unfit = np.flatnonzero(cuts.outcome == INFEASIBLE)
        shortfall = cuts.value[unfit] / (abs(cuts.slope[unfit]).max(axis=1, initial=0.0) + 1e-300)
        for block in unfit[np.argsort(-shortfall)[: Settings.unfit_blocks]]:
            columns = np.flatnonzero(cuts.slope[block])
            value = -cuts.slope[block, columns]
            wanted = cuts.surely_wanted(block)
            columns += self._problem.offset[block]
            if len(value) and value.min() > 0 and wanted > 0:
                value = np.minimum(value, wanted)
                self._keep(_rounded(columns, value, wanted))
                self._keep(_cover(columns, value, wanted, design, self._problem.design.upper[0]))
            self._keep(Rows.one(columns, value, wanted))

    def _keep(self, rows: Rows) -> None:
        self._context.check(rows)
        if len(rows.lower):
            first = np.unique(rows.violation(self._stamp), return_index=True)[1]
            self._pool = self._pool.join(normalised(rows.take(first)))
        if len(self._pool.lower) > Settings.most_pooled:
            self._pool = self._pool.take(np.arange(Settings.most_pooled // 3, len(self._pool.lower)))


def _rounded(columns: Ints, value: Floats, wanted: float) -> Rows:
    """In units of the largest value."""
    divisor = value.max()
    count = math.ceil(wanted / divisor)
    rest = wanted - (count - 1) * divisor
    return Rows.one(columns, rounded_each(value, divisor, rest) / rest, count)


def _cover(columns: Ints, value: Floats, wanted: float, design: Floats, most: Floats) -> Rows:
    """What the design has in full leaves a rest, and no other decision counts for more than that (Carr and others)."""
    is_full = design[columns] > most[columns] - 0.5
    rest = wanted - float(value[is_full] @ most[columns[is_full]])
    return Rows.one(columns[~is_full], np.minimum(value[~is_full], rest), rest) if rest > 1e-6 * wanted else NO_ROWS
