"""The restricted master: the paths and rows of the pools that are in the LP just now.

Columns: each arc's y, each commodity's unserved share z, one elastic column that satisfies every cut, then paths.
Rows: one for each commodity, then rows of the pool. With z and the elastic column the LP is always feasible.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Fixings, Floats, Ints
from netwright.engine.paths.pools import Pools
from netwright.engine.paths.rows import column_bounds, path_columns, row_vectors
from netwright.heuristics.routing import solve_in_time
from netwright.model.options import LpEngine
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import Limit, LinearProgram, LpResult, Sparse, Status
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.dual_simplex import STATUS, WEIGHT
from netwright.numerics.lp.simplex.elimination import BASIC
from netwright.numerics.lp.simplex.engine import Simplex
from netwright.search.work import MICROSECOND, STEPS_A_BATCH

NOTHING: Ints = np.empty(0, np.int64)
# Dearer columns would drown the others in rounding error. The bound is worked out from the true costs.
MOST_COST = 1e9


class Settings:
    """Ageing, and the work that a solve is reckoned at."""

    idle_path = 150  # solves without flow, after which a path may be dropped
    idle_row = 100  # solves without a dual value, after which a row may be
    patience_within_node = 0.06  # the LP moves less there, so this share of those solves is proof enough
    idle_share = 0.15  # of the LP must be idle, since dropping costs a factorisation
    solve_work = 300 * MICROSECOND
    row_work = 1225.0  # of a solve, for each row
    pivot_work = 35.0  # of a pivot, for each row
    engine_pivots = 20  # that a solve is taken to need, where the engine does not say
    pair_work = 5.0  # of pricing, for each pair of a commodity and an arc that it can use


class Basis(NamedTuple):
    """For each of three runs of variables: the status and steepest-edge weight of each, in a 2 × n array."""

    fixed: np.ndarray  # the columns before the paths, then the commodities' slacks
    paths: Ints  # those that are not at 0
    of_paths: np.ndarray
    rows: Ints
    of_rows: np.ndarray

    @property
    def size(self) -> int:
        return sum(part.nbytes + 120 for part in self)


class _Members:
    """Which entries of a pool are in the LP, and when each was last of use."""

    def __init__(self) -> None:
        self.ids, self.last_used, self._place = NOTHING, NOTHING, NOTHING

    def place(self, ids: Ints, pool_size: int) -> Ints:
        """Where each is in `ids`, or -1."""
        if pool_size > len(self._place):
            self._place = np.concatenate([self._place, np.full(pool_size, -1)])
        return self._place[ids]

    def admit(self, ids: Ints, pool_size: int, now: int) -> Ints:
        """Add, and return, those that are not in yet."""
        ids = ids[self.place(ids, pool_size) < 0]
        if len(ids):
            self._place[ids] = np.arange(len(self.ids), len(self.ids) + len(ids))
            self.ids = np.concatenate([self.ids, ids])
            self.last_used = np.concatenate([self.last_used, np.full(len(ids), now)])
        return ids

    def drop(self, places: Ints) -> None:
        self._place[self.ids[places]] = -1
        self.ids, self.last_used = np.delete(self.ids, places), np.delete(self.last_used, places)
        self._place[self.ids] = np.arange(len(self.ids))


class RestrictedMaster:
    def __init__(self, pools: Pools, engine: LpEngine, builtin: bool) -> None:
        problem = pools.problem
        self._pools, self._engine = pools, engine
        self._graph, self._demand = problem.graph, problem.commodities.demand
        self.first_path = problem.arc_count + problem.commodity_count + 1
        self._costs, self._scale = np.zeros(self.first_path), 0.0
        self._fixings, self._forbidden = problem.status, NOTHING
        self._solves = 0
        self._work, self._simplex = 0.0, Simplex()
        self._open(self._simplex if builtin else new_lp(engine))

    def _open(self, lp: LinearProgram | Simplex) -> None:
        self._lp, self._primal = lp, False
        self.paths, self.rows = _Members(), _Members()
        count, first = len(self._demand), self.first_path
        self._lower, self._upper = np.zeros(first), np.ones(first)
        lp.add_rows(np.ones(count), np.ones(count), Sparse.empty(count))
        start = np.clip(np.arange(first + 1) - len(self._fixings), 0, count)
        lp.add_columns(self._costs, self._lower, self._upper, Sparse(start, np.arange(count), np.ones(count)))

    @property
    def work(self) -> float:
        """Of the solves and the pricing between them. It rises in mid-solve too, so a budget can end a solve."""
        return self._work + Settings.pivot_work * self._simplex.row_pivots

    def charge_pricing(self, pairs: float) -> None:
        self._work += Settings.pair_work * pairs

    def set_costs(self, costs: Floats, scale: float) -> None:
        """`costs` are for the columns before the paths; a path costs `scale` times its true cost."""
        costs = np.minimum(costs, MOST_COST)
        changed = (costs != self._costs).nonzero()[0]
        self._lp.set_costs(changed, costs[changed])
        if scale != self._scale:
            self._scale = scale
            self._lp.set_costs(self.first_path + np.arange(len(self.paths.ids)), self._path_costs(self.paths.ids))
        self._costs = costs

    def restrict(self, fixings: Fixings, forbidden: Ints) -> None:
        self._fixings, self._forbidden = fixings, forbidden
        lower, upper = self._bounds(self.paths.ids)
        changed = ((lower != self._lower) | (upper != self._upper)).nonzero()[0]
        self._lp.set_column_bounds(changed, lower[changed], upper[changed])
        self._lower, self._upper, self._primal = lower, upper, False

    def add_paths(self, ids: Ints, allowed: bool = False) -> int:
        """Add distinct paths of the pool, and count the new ones. `allowed` promises that the node allows them."""
        pools = self._pools
        ids = self.paths.admit(ids, len(pools.paths), self._solves)
        if len(ids):
            lower = np.zeros(len(ids))
            upper = lower + 1 if allowed else self._bounds(ids)[1][self.first_path :]
            rows, paths = pools.row_pool.rows, pools.paths.paths
            entries = path_columns(self._graph, self._demand, rows, self.rows.ids, paths, ids)
            self._lp.add_columns(self._path_costs(ids), lower, upper, Sparse(*entries))
            self._lower, self._upper = np.concatenate([self._lower, lower]), np.concatenate([self._upper, upper])
        return len(ids)

    def add_rows(self, ids: Ints) -> int:
        rows, paths = self._pools.row_pool.rows, self._pools.paths.paths
        ids = self.rows.admit(ids, len(rows.lower), self._solves)
        if len(ids):
            on_paths = paths, self.paths.ids, self.first_path
            start, column, value, upper = row_vectors(self._graph, self._demand, rows, ids, *on_paths)
            self._lp.add_rows(rows.lower[ids], upper, Sparse(start, column, value))
            self._primal = False
        return len(ids)

    def solve(self, limit: Limit, cutoff: float = np.inf, most_pivots: int = 2**60) -> LpResult:
        """Only the built-in simplex stops early. Should it fail twice, the engine takes over for good."""
        lp = self._lp
        self._solves += 1
        if not isinstance(lp, Simplex):
            if (answer := solve_in_time(lp, limit, self._primal)) is None:
                self._open(new_lp(self._engine))
                return LpResult(Status.LIMIT)
            result, self._primal = answer, True
            self._work += Settings.pivot_work * Settings.engine_pivots * lp.row_count
        else:
            result = lp.solve(limit, cutoff=cutoff, most_pivots=most_pivots)
            if result.status in (Status.FAILED, Status.INFEASIBLE):
                lp.forget_basis()
                result = lp.solve(limit)
            if result.status in (Status.FAILED, Status.INFEASIBLE):
                return self._hand_to_engine().solve(limit)
        self._work += Settings.solve_work + Settings.row_work * lp.row_count
        self.charge_pricing(min(self._pools.pair_count, STEPS_A_BATCH))  # pricing charges for its later batches
        if len(result.values):
            self.paths.last_used[result.values[self.first_path :] > 0] = self._solves
            self.rows.last_used[result.duals[len(self._demand) :] > 0] = self._solves
        return result

    def age(self, within_node: bool = False) -> None:
        """Drop the paths and rows that have long been idle. The pools keep them."""
        lp, count, patience = self._lp, len(self._demand), Settings.patience_within_node if within_node else 1.0
        paths = self.paths.last_used < self._solves - patience * Settings.idle_path
        rows = self.rows.last_used < self._solves - patience * Settings.idle_row
        if isinstance(lp, Simplex):
            paths &= lp.table[STATUS, self.first_path : lp.column_count] == AT_LOWER
            rows &= lp.table[STATUS, lp.column_count + count :] == BASIC
        idle_paths, idle_rows = paths.nonzero()[0], rows.nonzero()[0]
        least = Settings.idle_share * (lp.column_count + lp.row_count)
        if lp.deletes_warm and len(idle_paths) + len(idle_rows) > least:
            columns = self.first_path + idle_paths
            lp.delete(count + idle_rows, columns)
            self._lower, self._upper = np.delete(self._lower, columns), np.delete(self._upper, columns)
            self.paths.drop(idle_paths)
            self.rows.drop(idle_rows)

    def basis(self) -> Basis | None:
        lp = self._lp
        if not isinstance(lp, Simplex):
            return None
        table = lp.table[STATUS : WEIGHT + 1].astype(np.float32)
        first, columns, first_row = self.first_path, lp.column_count, lp.column_count + len(self._demand)
        used = (table[0, first:columns] != AT_LOWER).nonzero()[0]
        fixed = np.concatenate([table[:, :first], table[:, columns:first_row]], axis=1)
        of_paths, of_rows = table.take(first + used, 1), table[:, first_row:].copy()
        return Basis(fixed, self.paths.ids[used], of_paths, self.rows.ids, of_rows)

    def restore(self, basis: Basis | None) -> None:
        """Take up a basis of any master with the same pools, bringing back what it needs."""
        lp, pools = self._lp, self._pools
        if basis is None or not isinstance(lp, Simplex):
            return
        self.add_paths(basis.paths)
        if basis.rows is not self.rows.ids:
            self.add_rows(basis.rows[basis.of_rows[0] != BASIC])
        table = lp.table[STATUS : WEIGHT + 1]
        first, columns, first_row = self.first_path, lp.column_count, lp.column_count + len(self._demand)
        table[:, :first], table[:, columns:first_row] = basis.fixed[:, :first], basis.fixed[:, first:]
        table[0, first:columns] = AT_LOWER
        table[:, first + self.paths.place(basis.paths, len(pools.paths))] = basis.of_paths
        if basis.rows is self.rows.ids:
            table[:, first_row:] = basis.of_rows
        else:
            place = self.rows.place(basis.rows, len(pools.row_pool))
            present = (place >= 0).nonzero()[0]
            table[0, first_row:] = BASIC
            table[:, first_row + place[present]] = basis.of_rows.take(present, 1)

    def _bounds(self, ids: Ints) -> tuple[Floats, Floats]:
        return column_bounds(self._graph, self._pools.paths.paths, ids, self.first_path, self._fixings, self._forbidden)

    def _path_costs(self, ids: Ints) -> Floats:
        pool = self._pools.paths
        return np.minimum(self._scale * self._demand[pool.paths.commodity[ids]] * pool.unit_cost[ids], MOST_COST)

    def _hand_to_engine(self) -> "RestrictedMaster":
        paths, rows = self.paths.ids, self.rows.ids
        self._open(new_lp(self._engine))
        self.add_paths(paths)
        self.add_rows(rows)
        self.restrict(self._fixings, self._forbidden)
        return self
