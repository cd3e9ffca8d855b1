"""Cuts across cutsets whose arcs are each open or closed: lifted covers, and residual capacity inequalities."""

import numpy as np

from netwright.core.arrays import OPEN, Floats
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.cuts.cutsets import CutsetSeparator
from netwright.engine.cuts.arc_cuts import ArcSets
from netwright.engine.cuts.residual_capacity import SETTINGS, write_residual_capacity_rows
from netwright.numerics.lp.rows import Rows, RowWriter


class Settings:
    most_of_a_kind = 30  # from one call
    cutset_work = 1.5e4


class FixedChargeSeparator:
    """One thread uses it. Call `choose_cutsets` at each new point, and then ask for the cuts on them."""

    def __init__(self, problem: Problem, sizes: Sizes, sets: ArcSets, rng: np.random.Generator) -> None:
        self._problem = problem
        self._sizes = sizes
        self._sets = sets
        undecided = problem.with_status(np.where(sizes.installed > 0, OPEN, problem.status))
        self._separator = CutsetSeparator(undecided, rng)

    def choose_cutsets(self, columns: Floats, grow: bool) -> float:
        """Returns the work, with that of the cuts to come."""
        self._level = np.append(columns, 1.0)[self._sizes.indicator] * (self._sizes.room > 0)
        self._cutsets = self._separator.cutsets(self._level, grow)
        return 3e5 + Settings.cutset_work * len(self._cutsets.outward)

    def covers(self) -> Rows:
        rows = self._separator.separate(self._level, self._cutsets, Settings.most_of_a_kind)
        return rows._replace(column=self._sizes.indicator[rows.column])

    def residual_capacity(self, paths: Paths, shares: Floats) -> Rows:
        count = len(self._cutsets.outward)
        writer = RowWriter.with_room(count, 2 * SETTINGS.most_entries * count)
        is_whole = self._problem.routing == "single_path"
        depth, source = write_residual_capacity_rows(
            writer, self._sets, self._sizes, is_whole, self._cutsets, self._level, paths, shares
        )
        # Rows of equal depth are nearly always one row, found twice.
        deepest = np.unique(-depth.round(9), return_index=True)[1][: Settings.most_of_a_kind]
        self._separator.remember(self._cutsets, source[deepest])
        return writer.written().take(deepest)
