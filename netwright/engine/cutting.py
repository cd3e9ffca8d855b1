"""Choose the rows that enter the master: from the pool, and newly separated."""

from collections.abc import Callable
from functools import partial

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.cuts.separation import Separator
from netwright.engine.formulation import Formulation
from netwright.engine.master import Master
from netwright.engine.parameters import ModulesParameters
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.search.context import Context


class Settings:
    model_tolerance = 1e-7  # by which a row of the model may be violated
    least_violation = 0.005  # of a pooled cut, for it to enter
    most_cuts = 30  # on the design that enter at once
    most_pooled = 100  # new cuts of one kind that are kept from one call
    near = 0.3  # the slack up to which a cutset is a part of {0, ½}-cuts
    loose = 0.7  # and likewise a pooled row
    # The effort on cutsets, or on partitions, is multiplied by these after a search that finds none, and one that does.
    giving_up, resuming, least_zeal = 0.4, 4.0, 0.03


class Cutter:
    """One for each master."""

    def __init__(
        self, context: Context, formulation: Formulation, master: Master, parameters: ModulesParameters
    ) -> None:
        self._context = context
        self._formulation, self._master, self._parameters = formulation, master, parameters
        problem, sizes = formulation.problem, formulation.sizes
        self.separator = Separator(problem, sizes, formulation.first_share, formulation.width, context.rng)
        self._zeal = dict.fromkeys(["cutsets", "partitions"], 1 / Settings.resuming)

    def from_pool(self, with_cuts: bool) -> Ints:
        """Every violated row of the model, and the deepest of the pooled cuts."""
        formulation, model_rows = self._formulation, self._formulation.model_row_count
        listed = formulation.listed if with_cuts else formulation.listed[:model_rows]
        violation = self._master.violations(listed)
        violated = np.flatnonzero(violation > Settings.model_tolerance)
        lanes = formulation.lane_rows
        if len(lanes):
            lanes = lanes[self._master.violations(lanes) > Settings.model_tolerance]
        if not len(violated):
            return lanes
        cuts = violated[(violated >= model_rows) & (violation[violated] > Settings.least_violation)]
        if len(cuts) > Settings.most_cuts:
            start, rows = formulation.cuts.rows.start, listed[cuts]
            depth = violation[cuts] / np.sqrt(1 + start[rows + 1] - start[rows])
            cuts = cuts[np.argsort(-depth, kind="stable")[: Settings.most_cuts]]
        return np.append(lanes, listed[np.append(violated[violated < model_rows], cuts)])

    def on_arcs(self, most: int) -> Ints:
        if not self._parameters.arc_inequalities:
            return np.empty(0, np.int64)
        rows = self.separator.on_arcs(self._point()[1], *self._master.flow(), most)
        self._context.check(self._formulation, rows)
        return np.setdiff1d(self._formulation.cuts.add(rows), self._master.basis.rows["id"])

    def fill_pool(self, effort: float) -> None:
        """Separate the cuts on the design alone, which `from_pool` then finds."""
        formulation, parameters, separator = self._formulation, self._parameters, self.separator
        (columns, counts), found = self._point(), [NO_ROWS]
        least = -Settings.near if parameters.zero_half_cuts else Settings.least_violation
        if parameters.cutset_inequalities:
            found.append(self._sought("cutsets", partial(separator.cutsets, counts, least=least), effort))
        if parameters.partition_inequalities:
            found.append(
                self._sought("partitions", partial(separator.partitions, columns, counts, least=least), effort)
            )
        if parameters.zero_half_cuts:
            listed = formulation.listed
            pooled = formulation.cuts.rows.take(listed[self._master.violations(listed) > -Settings.loose])
            rows = pooled.join(*found)
            slack = -rows.violation(columns)
            tight = np.flatnonzero((slack > -Settings.least_violation) & (rows.lower == np.round(rows.lower)))
            found.append(separator.zero_half(counts, rows, tight, np.maximum(slack[tight], 0.0)))
        self._context.check(formulation, NO_ROWS.join(*found))
        formulation.add_listed(NO_ROWS.join(*(_deepest(rows, columns) for rows in found[1:])))

    def _sought(self, kind: str, search: Callable[[float], Rows], effort: float) -> Rows:
        rows = search(effort * self._zeal[kind])
        is_fruitful = (rows.violation(self._master.point) > Settings.least_violation).any()
        change = Settings.resuming if is_fruitful else Settings.giving_up
        self._zeal[kind] = min(max(change * self._zeal[kind], Settings.least_zeal), 1.0)
        return rows

    def _point(self) -> tuple[Floats, Floats]:
        columns = self._master.point[: self._formulation.column_count]
        return columns, np.maximum(self._formulation.sizes.counts_of(columns), 0.0)


def _deepest(rows: Rows, columns: Floats) -> Rows:
    violation = rows.violation(columns)
    violated = np.flatnonzero(violation > Settings.least_violation)
    depth = violation[violated] / np.sqrt(1 + np.diff(rows.start)[violated])
    return rows.take(violated[np.argsort(-depth, kind="stable")[: Settings.most_pooled]])
