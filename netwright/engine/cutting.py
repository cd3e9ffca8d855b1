"""Choose the rows that enter the master: from the pool, and newly separated."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.engine.assembly import absent
from netwright.engine.cuts.fixed_charges import FixedChargeSeparator
from netwright.engine.cuts.separation import Separator
from netwright.engine.formulation import Formulation
from netwright.engine.master import Master
from netwright.engine.parameters import EngineParameters
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.numerics.lp.sparse import Sparse
from netwright.search.context import Context


class Settings:
    model_tolerance = 1e-7  # by which a row of the model may be violated
    least_violation = 0.005  # of a pooled cut, for it to enter
    most_cuts = 30  # on the design that enter at once
    most_pooled = 100  # new cuts of one kind that are kept from one call
    growing = 0.2  # the chance that a search for cuts below the root grows new cutsets
    static_rounds = 30  # of the LP over the design alone
    near = 0.3  # the slack up to which a cutset is a part of {0, ½}-cuts
    loose = 0.7  # and likewise a pooled row
    # The effort on cutsets, or on partitions, is multiplied by these after a search that finds none, and one that does.
    giving_up, resuming, least_effort = 0.4, 4.0, 0.03


class Cutter:
    """One for each master."""

    def __init__(
        self, context: Context, formulation: Formulation, master: Master, parameters: EngineParameters
    ) -> None:
        self._context = context
        self._formulation = formulation
        self._master = master
        self._parameters = parameters
        problem, sizes = formulation.problem, formulation.sizes
        self.separator = Separator(
            problem,
            sizes,
            formulation.first_share,
            formulation.width,
            context.rng,
            parameters.strong_inequalities != "off",
        )
        self._effort = dict.fromkeys(["cutsets", "partitions"], 1 / Settings.resuming)

    @cached_property
    def _on_cutsets(self) -> FixedChargeSeparator:
        return FixedChargeSeparator(
            self._formulation.problem, self._formulation.sizes, self.separator.sets, self._context.rng
        )

    def static_covers(self) -> None:
        """Pool the covers that an LP over the design alone violates, before any path (after Barahona, 1996)."""
        formulation, lp = self._formulation, new_lp(self._parameters.lp_engine)
        columns = np.zeros(formulation.column_count)
        lp.add_columns(formulation.cost, columns, formulation.upper, Sparse.empty(len(columns)))
        for _ in range(Settings.static_rounds):
            self._on_cutsets.choose_cutsets(columns.clip(0, 1), grow=True)
            rows = self._on_cutsets.covers()
            if not len(rows.lower):
                return
            self._context.check(formulation, rows)
            formulation.add_listed(rows)
            lp.add_rows(rows.lower, np.full(len(rows.lower), np.inf), rows.entries)
            columns = lp.solve(self._context).values
            if not len(columns):
                return

    def from_pool(self, with_cuts: bool) -> Ints:
        """Every violated row of the model, and the most violated of the pooled cuts."""
        formulation = self._formulation
        required = formulation.model_rows
        rows = np.concatenate([required, formulation.listed, formulation.flow_cuts]) if with_cuts else required
        violation = self._master.violations(rows)
        missing = required[violation[: len(required)] > Settings.model_tolerance]
        deep = len(required) + (violation[len(required) :] > Settings.least_violation).nonzero()[0]
        if len(deep) > Settings.most_cuts:
            deep = deep[np.argsort(-violation[deep], kind="stable")[: Settings.most_cuts]]
        return np.concatenate([missing, rows[deep]])

    def on_arcs(self, most: int, with_loads: bool) -> Ints:
        if not self._parameters.arc_inequalities:
            return np.empty(0, np.int64)
        return self.new(self.separator.on_arcs(self._point()[1], *self._master.flow(), most, with_loads))

    def new(self, rows: Rows) -> Ints:
        """The positions in the pool of those that are not in the LP."""
        if not len(rows.lower):
            return np.empty(0, np.int64)
        self._context.check(self._formulation, rows)
        return absent(self._formulation.cuts.add(rows), self._master.basis.rows)

    def fill_pool(self, effort: float) -> None:
        """Separate the cuts that are not on single arcs, which `from_pool` then finds."""
        if self._formulation.problem.is_plain:
            self._cut_plain_arcs(grow=effort >= 1 or self._context.rng.random() < Settings.growing)
        else:
            self._cut_modules(effort)

    def _cut_plain_arcs(self, grow: bool) -> None:
        formulation, parameters, flow = self._formulation, self._parameters, self._master.flow()
        self.separator.work += self._on_cutsets.choose_cutsets(self._point()[1], grow)
        covers = self._on_cutsets.covers() if parameters.cover_inequalities == "dynamic" else NO_ROWS
        has_flow_cuts = parameters.flow_inequalities and formulation.problem.has_capacities
        flow_cuts = self._on_cutsets.residual_capacity(*flow) if has_flow_cuts else NO_ROWS
        self._context.check(formulation, covers.join(flow_cuts))
        formulation.add_listed(covers)
        formulation.add_flow_cuts(flow_cuts)

    def _cut_modules(self, effort: float) -> None:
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
            listed = np.concatenate([formulation.count_rows, formulation.listed])
            pooled = formulation.cuts.rows.take(listed[self._master.violations(listed) > -Settings.loose])
            rows = pooled.join(*found)
            slack = -rows.violation(columns)
            tight = np.flatnonzero((slack > -Settings.least_violation) & (rows.lower == np.round(rows.lower)))
            found.append(separator.zero_half(counts, rows, tight, np.maximum(slack[tight], 0.0)))
        self._context.check(formulation, NO_ROWS.join(*found))
        formulation.add_listed(NO_ROWS.join(*(_deepest(rows, columns) for rows in found[1:])))

    def _sought(self, kind: str, search: Callable[[float], Rows], effort: float) -> Rows:
        rows = search(effort * self._effort[kind])
        is_fruitful = (rows.violation(self._master.point) > Settings.least_violation).any()
        change = Settings.resuming if is_fruitful else Settings.giving_up
        self._effort[kind] = min(max(change * self._effort[kind], Settings.least_effort), 1.0)
        return rows

    def _point(self) -> tuple[Floats, Floats]:
        columns = self._master.point[: self._formulation.column_count]
        return columns, np.maximum(self._formulation.sizes.counts_of(columns), 0.0)


def _deepest(rows: Rows, columns: Floats) -> Rows:
    violation = rows.violation(columns)
    violated = np.flatnonzero(violation > Settings.least_violation)
    depth = violation[violated] / np.sqrt(1 + np.diff(rows.start)[violated])
    return rows.take(violated[np.argsort(-depth, kind="stable")[: Settings.most_pooled]])
