"""Look for all kinds of cut at a point. Its columns are the decisions, and past those, what each block turns away."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.paths import sum_by
from netwright.core.sizes import Sizes
from netwright.engine.cuts.zero_half import separate_zero_half
from netwright.engine.staged.cuts.borders import borders_of
from netwright.engine.staged.cuts.cutsets import STARTS_A_VISIT, separate_cutsets, write_rounded
from netwright.engine.staged.cuts.partitions import joining_links, separate_partition
from netwright.engine.staged.routing import Cuts
from netwright.numerics.jit.chance import new_stream
from netwright.numerics.lp.rows import Rows, RowWriter
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE
from netwright.search.context import StagedContext

# Each column counts only itself.
_NO_SIZES = Sizes._make(np.empty(0, kind) for kind in (int, int, float, float, float, int, *[float] * 4, int, int))


class Settings:
    starts_a_partition = 20
    most_summed = 150  # rows, for {0, ½}-cuts
    most_halves = 30
    least_violation = 0.05


class Separator:
    def __init__(self, context: StagedContext) -> None:
        self.work = 0.0
        self._context = context
        self._borders = borders_of(context.problem)
        self._links = joining_links(self._borders, context.rng)
        self._stream = new_stream(context.rng)
        self._success = np.ones(context.problem.block_count)

    def violated(self, point: Floats, starts: int) -> Rows:
        """From about this many local searches, mostly in the blocks where those have lately found something."""
        borders = self._borders
        rng = self._context.rng
        writer = RowWriter.with_room(2 * starts, 200 * starts + 10 * len(borders.decision))
        for _ in range(starts // Settings.starts_a_partition if self._links else 0):
            links = self._links[rng.integers(len(self._links))]
            separate_partition(links, point, self._stream, writer)
            self.work += 1e4 + 0.3 * len(links.is_terminal) ** 3
        chance = self._success + 0.2 * self._success.mean() + 1e-9
        blocks = rng.choice(len(chance), -(-starts // STARTS_A_VISIT), p=chance / chance.sum())
        self.work += 5e4 + separate_cutsets(borders, point, blocks, self._success, self._stream, writer)
        return self._written(writer)

    def rounded(self, cuts: Cuts, point: Floats) -> Rows:
        """From the metric inequality of each block that did not fit."""
        problem = self._context.problem
        unfit = np.flatnonzero((cuts.outcome == INFEASIBLE) & (cuts.slope <= 0).all(axis=1))
        writer = RowWriter.with_room(len(unfit), len(unfit) * (problem.width + 1))
        for block in unfit.tolist():
            own = np.flatnonzero(cuts.slope[block])
            columns = problem.offset[block] + own
            value = -cuts.slope[block, own]
            wanted = cuts.surely_wanted(block)
            if wanted > 0:
                self.work += 2e4 + write_rounded(columns, value, self._borders.most, wanted, point, -1, writer)
        return self._written(writer)

    def halved(self, rows: Rows, point: Floats) -> Rows:
        """{0, ½}-cuts from those of the rows that have a whole bound, and only whole decisions."""
        is_whole = self._context.problem.design.is_whole
        is_other = np.append(~is_whole, True)[np.minimum(rows.column, len(is_whole))]
        slack = np.maximum(-rows.violation(point), 0.0)
        is_fit = (sum_by(rows.owner(), is_other * 1.0, len(slack)) == 0) & (rows.lower % 1 == 0) & (slack < 0.5)
        noise = 1e-6 * np.diff(rows.start) * self._context.rng.uniform(1, 3, len(slack))
        chosen = np.flatnonzero(is_fit)[np.argsort((slack + noise)[is_fit])[: Settings.most_summed]]
        counts = point[: len(is_whole)] * is_whole
        support = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts > 1e-6)]
        writer = RowWriter.with_room(Settings.most_halves, Settings.most_halves * len(counts))
        separate_zero_half(
            writer, rows.take(chosen), slack[chosen], _NO_SIZES, counts, support, Settings.least_violation
        )
        self.work += 2e5 + len(chosen) * (3 * len(counts) + 20 * len(support))
        return self._written(writer)

    def _written(self, writer: RowWriter) -> Rows:
        self._context.check(writer.written())
        return writer.written()
