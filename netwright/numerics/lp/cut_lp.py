"""An LP whose rows come and go from a pool, and whose bound is worked out again from its dual values.

Every column is bounded, so any dual values give a true bound, whatever the engine's tolerances have done.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from netwright.core.arrays import NO_FLOATS, NO_INTS, Fixings, Flags, Floats, Ints, flags_at
from netwright.model.options import LpEngine
from netwright.numerics.lp import Limit, Status, new_lp
from netwright.numerics.lp.cut_pool import CutPool
from netwright.numerics.lp.cut_selection import spread_rows
from netwright.numerics.lp.rows import NO_ROWS, Rows, price_out
from netwright.numerics.lp.simplex.program import SimplexProgram
from netwright.numerics.lp.sparse import Sparse


class Settings:
    idle_solves = 3  # for which a cut may stay in the LP without holding the bound up
    pool_entries = 1_500_000  # coefficients by which the pool may grow before it is halved
    work_a_row = 4500.0  # nanoseconds of a solve and its round of cuts; a column counts for half a row


@dataclass(frozen=True, eq=False)
class LpModel(ABC):
    """Each column lies between 0 and its `upper`. The first are the ones that a node fixes."""

    # A cut waits if its columns are, on average, in more than this many of the round's other cuts: cuts that share
    # many columns make the LP slow, and add little to one another.
    crowding: ClassVar[float] = 2.0

    cost_unit: float  # the true cost of 1 in `cost`
    constant: float
    cost: Floats
    upper: Floats
    equations: Rows
    rows: Rows  # in the LP from the start
    lazy_rows: Rows  # in the pool from the start

    @property
    @abstractmethod
    def is_widely_spread(self) -> bool:
        """Whether a whole demand could hide in an engine's tolerances."""


@dataclass(frozen=True, eq=False)
class LpPoint:
    """Costs are true costs. With no `values` the LP was infeasible, and the bound is inf, or it was not solved."""

    bound: float
    values: Floats | None = None
    reduced_cost: Floats | None = None


class Basis(NamedTuple):
    """Which columns and equations are basic, and the pool's keys of the cuts that are not."""

    columns: Flags
    equations: Flags
    cuts: Ints


class CutLp:
    """The LP's rows are the model's equations, then any rows of the node's own, then cuts from the pool."""

    def __init__(self, model: LpModel, engine: LpEngine | None, active: Rows, waiting: Rows) -> None:
        """With no `engine`, the built-in dual simplex solves it."""
        self.work = 0.0
        self._model = model
        self._pool = CutPool()
        self._solves = 0
        self._lp = new_lp(engine) if engine else SimplexProgram()
        self._lp.keep_scale()
        self._lp.add_columns(model.cost, np.zeros(len(model.cost)), model.upper, Sparse.empty(len(model.cost)))
        self._lp.add_rows(model.equations.lower, model.equations.lower, model.equations.entries)
        self._equations = len(model.equations.lower)
        self._own = NO_ROWS
        self._active = NO_INTS
        self._squared_norm = NO_FLOATS
        self._last_tight = NO_INTS  # for each row of the pool, the last solve at which it held the bound up
        self._store(model.rows.join(model.lazy_rows, waiting))
        self._activate(np.unique(self._store(active)))
        self._pool_limit = Settings.pool_entries + 2 * len(self._pool.rows.value)

    def cuts(self) -> tuple[Rows, Rows]:
        """Those in the LP, and the others."""
        return self.cuts_in_use(), self._pool.rows.take(np.delete(np.arange(len(self._pool)), self._active))

    def cuts_in_use(self) -> Rows:
        return self._pool.rows.take(self._active)

    def restrict(
        self, fixings: Fixings, own: tuple[Rows, ...], basis: Basis | None, upper: Floats | None = None
    ) -> None:
        """Set the node: its fixings, its own rows, the basis of its parent, and the `upper` bounds of later columns."""
        self._lp.restrict(fixings, upper)
        if own or len(self._own.lower):
            self._lp.delete(np.arange(self._equations, self._lp.row_count), NO_INTS)
            active = self._active
            self._active = NO_INTS
            self._own = NO_ROWS.join(*own)
            self._lp.add_rows(self._own.lower, np.full(len(own), np.inf), self._own.entries)
            self._activate(active)
        if basis is not None and not own:
            where = self._pool.find(basis.cuts)
            is_tight = flags_at(len(self._pool), where[where >= 0])
            missing = is_tight.copy()
            missing[self._active] = False
            if missing.any():
                self._activate(np.flatnonzero(missing))
            if (where >= 0).all():  # else the pool has forgotten one, or it is another thread's
                self._lp.set_basis(basis.columns, np.append(basis.equations, ~is_tight[self._active]))

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        """Of every column, within those of the model."""
        changed = np.flatnonzero((lower != self._lp.lower) | (upper != self._lp.upper))
        self._lp.set_column_bounds(changed, lower[changed], upper[changed])

    def basis(self) -> Basis | None:
        basis = self._lp.basis()
        equations = self._equations
        if basis is None or len(self._own.lower):
            return None
        return Basis(basis[0], basis[1][:equations].copy(), self._pool.keys[self._active[~basis[1][equations:]]])

    def solve(self, limit: Limit, target: float = math.inf) -> LpPoint:
        """The solve may end, with no values, once the bound reaches the `target`."""
        self._lp.cutoff = (target - self._model.constant) / self._model.cost_unit * (1 + 1e-7)
        result = self._lp.solve(limit)
        if result.status is Status.LIMIT and len(result.duals):
            bound = self._priced(result.duals)[0]
            return LpPoint(bound) if bound >= target else self.solve(limit)
        self._solves += 1
        self.work += Settings.work_a_row * (self._lp.row_count + self._lp.column_count // 2)
        if result.status is not Status.OPTIMAL:
            return LpPoint(math.inf if result.status is Status.INFEASIBLE and self._is_infeasible() else -math.inf)
        self._last_tight[self._active[result.duals[self._lp.row_count - len(self._active) :] > 0]] = self._solves
        bound, reduced_cost = self._priced(result.duals)
        return LpPoint(bound, np.clip(result.values, self._lp.lower, self._lp.upper), reduced_cost)

    def rough_bound(self, limit: Limit, iterations: int) -> float:
        duals = self._lp.rough_duals(limit, iterations)
        return self.solve(limit).bound if duals is None else self._priced(duals)[0]

    def add_violated(self, values: Floats, found: Rows, most: int, least: float) -> int:
        """Pool the rows just `found`, move the deepest of the pool's violated cuts into the LP, and count them."""
        if len(found.lower):
            self._store(found)
        violation = self._pool.rows.violation(values)
        violation[self._active] = 0.0
        violated = np.flatnonzero(violation > least)
        if not len(violated):
            return 0
        ranked = violated[np.argsort(-violation[violated] / self._squared_norm[violated], kind="stable")]
        count = spread_rows(self._pool.rows, ranked, most, self._model.crowding, np.zeros(len(values)))
        self._activate(ranked[:count])
        return count

    def drop_slack(self, values: Floats) -> None:
        """Take out the cuts that are not needed now and have not held the bound up of late."""
        stale = self._last_tight[self._active] <= self._solves - Settings.idle_solves
        # Deleting has a price, and a high one where the engine must then start from cold.
        enough = max(10, len(stale) // 10) if self._lp.deletes_warm else max(100, len(stale) // 2)
        if stale.sum() >= enough:
            basis = self._lp.basis()
            stale &= basis[1][-len(stale) :] if basis else self._pool.rows.violation(values)[self._active] < -1e-6
        if stale.sum() >= enough:
            self._lp.delete(np.flatnonzero(stale) + self._lp.row_count - len(stale), NO_INTS)
            self._active = self._active[~stale]
        if len(self._pool.rows.value) > self._pool_limit:
            self._halve_pool()

    def _is_infeasible(self) -> bool:
        """Check the engine's proof. Without one, its word will do unless a demand could hide in its tolerances."""
        ray = self._lp.dual_ray()
        if ray is None:
            return not self._model.is_widely_spread
        return self._dual_value(ray, np.zeros(self._lp.column_count)) > 1e-9 * abs(ray).sum()

    def _priced(self, duals: Floats) -> tuple[float, Floats]:
        """The bound and the reduced costs that any dual values give."""
        model = self._model
        reduced_cost = self._model.cost.copy()
        return model.constant + model.cost_unit * self._dual_value(duals, reduced_cost), model.cost_unit * reduced_cost

    def _dual_value(self, duals: Floats, cost: Floats) -> float:
        """The Lagrangian value, in the LP's units. It turns `cost` into the reduced costs."""
        equations = self._equations
        own = len(self._own.lower)
        duals[equations:] = np.maximum(duals[equations:], 0.0)
        value = price_out(self._model.equations, np.arange(equations), duals, cost)
        value += price_out(self._pool.rows, self._active, duals[equations + own :], cost)
        value += price_out(self._own, np.arange(own), duals[equations:], cost)
        return value + float((cost * np.where(cost > 0, self._lp.lower, self._lp.upper)).sum())

    def _store(self, rows: Rows) -> Ints:
        known = len(self._pool)
        where = self._pool.add(rows)
        fresh = np.arange(known, len(self._pool))
        self._last_tight = np.append(self._last_tight, np.full(len(fresh), self._solves))
        self._squared_norm = np.append(self._squared_norm, self._pool.rows.take(fresh).squared_norms() + 1e-12)
        return where

    def _activate(self, cuts: Ints) -> None:
        rows = self._pool.rows.take(cuts)
        self._lp.add_rows(rows.lower, np.full(len(cuts), np.inf), rows.entries)
        self._active = np.append(self._active, cuts)
        self._last_tight[cuts] = self._solves

    def _halve_pool(self) -> None:
        """Forget the cuts that have been idle longest, so that searching the pool stays quick."""
        kept = self._last_tight > np.median(self._last_tight)
        kept[self._active] = True
        old = self._pool
        self._pool = CutPool()
        self._pool.add(old.rows.take(np.flatnonzero(kept)))
        self._active = (np.cumsum(kept) - 1)[self._active]
        self._last_tight = self._last_tight[kept]
        self._squared_norm = self._squared_norm[kept]
        self._store(self._model.rows.join(self._model.lazy_rows))
        self._pool_limit = max(self._pool_limit, 3 * len(self._pool.rows.value) // 2)
