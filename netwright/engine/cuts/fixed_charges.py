"""Cuts across cutsets whose arcs are each open or closed: lifted covers, and residual capacity inequalities."""

import numpy as np

from netwright.core.arrays import OPEN, Floats
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.cuts.cutset_search import Cutsets
from netwright.cuts.cutsets import CutsetSeparator
from netwright.engine.cuts.arc_cuts import ArcSets
from netwright.engine.cuts.residual_capacity import SETTINGS, write_residual_capacity_rows
from netwright.engine.cuts.thin_cuts import thin_cutsets
from netwright.numerics.graph.time_windows import useful_steps
from netwright.numerics.lp.rows import Rows, RowWriter


class Settings:
    most_of_a_kind = 30  # from one call
    most_divisors = 10  # for each commodity, in the search by minimum cuts
    most_pairs = 5_000_000  # of a commodity and a step, for covers to allow for the arcs that it cannot use
    cutset_work = 1.5e4


class FixedChargeSeparator:
    """One thread uses it. Call `choose_cutsets` at each new point, and then ask for the cuts on them."""

    def __init__(self, problem: Problem, sizes: Sizes, sets: ArcSets, rng: np.random.Generator) -> None:
        self._problem = problem
        self._sizes = sizes
        self._sets = sets
        barred = None
        if problem.commodity_count * max(len(problem.graph.arc), problem.node_count) <= Settings.most_pairs:
            useful = useful_steps(problem)
            useful[:, problem.graph.arc[problem.arc_count :]] |= useful[:, problem.arc_count :]
            barred = np.ascontiguousarray(~useful[:, : problem.arc_count])
        undecided = problem.with_status(np.where(sizes.installed > 0, OPEN, problem.status))
        self._separator = CutsetSeparator(undecided, rng, barred)

    def choose_cutsets(self, columns: Floats, flow: tuple[Paths, Floats] | None, grow: bool) -> float:
        """Returns the work, with that of the cuts to come."""
        problem = self._problem
        self._level = np.append(columns, 1.0)[self._sizes.indicator] * (self._sizes.room > 0)
        thin: Cutsets | None = None
        if flow and problem.routing == "split" and problem.has_capacities:
            thin = thin_cutsets(
                problem.graph, problem.commodities, self._sizes.room, self._level, *flow, Settings.most_divisors
            )
        self._cutsets = self._separator.cutsets(self._level, grow, thin)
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
