"""The restricted master LP: solve it, price it, and change what is in it."""

import math

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.paths import Paths
from netwright.engine.assembly import MEMBER, PINNED, Basis, Members, assemble, merged, new_members, read_back
from netwright.engine.formulation import Formulation
from netwright.engine.pricing import price, searches_of
from netwright.numerics.jit.decorators import bare_kernel
from netwright.numerics.lp.interface import Limit, Status
from netwright.numerics.lp.rows import Rows, row_violation
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.elimination import BASIC
from netwright.numerics.lp.simplex.engine import Simplex

_NONE, _UNRANKED, _ANY_AGE = np.empty(0, MEMBER), np.empty(0, np.int64), 127


class Settings:
    penalty = 1e6  # on the elastic column, in the LP's units: a hundred designs for an overflow of one module
    least_share = 1e-10  # of a commodity, under which a path carries nothing
    round_work = 1.2e5  # what laying out, factoring and pricing an LP takes, whatever its size


class Master:
    """One thread uses it. Costs and bounds are the problem's own, apart from `reduced_cost`.

    After a solve, `point` has the design's columns and then the loads.
    """

    def __init__(self, formulation: Formulation, limit: Limit) -> None:
        self._formulation, self._limit, self._simplex = formulation, limit, Simplex()
        routing, count = formulation.routing, formulation.column_count
        self._searches = searches_of(routing)
        self.lower, self.upper, self.penalty = np.zeros(count), formulation.upper.copy(), Settings.penalty
        rows = new_members(formulation.capacity_rows, BASIC, PINNED)
        self.basis = Basis(new_members(np.arange(count + 1), AT_LOWER), _NONE, rows)
        self.objective, self.overflow, self.work = math.nan, 0.0, 0.0
        self.point, self.shares, self.duals = np.zeros(formulation.first_share), np.empty(0), np.zeros(len(rows))
        self.reduced_cost = np.zeros(count)

    def solve(self, cutoff: float = math.inf) -> Status:
        """LIMIT means that the LP's cost passed `cutoff`: there are dual values, but no solution."""
        formulation, simplex, basis = self._formulation, self._simplex, self.basis
        paths, scale, forced = formulation.paths.paths, formulation.scale, formulation.problem.forced_cost
        matrix, table, constant = assemble(
            *(formulation.routing, formulation.cuts.rows, paths, basis),
            *(formulation.cost, self.lower, self.upper, self.penalty),
        )
        simplex.load(matrix, table)
        before, cutoff = simplex.row_pivots, (cutoff - forced) / scale - constant
        result = simplex.solve(self._limit, cutoff=cutoff)
        if result.status in (Status.FAILED, Status.INFEASIBLE):
            simplex.forget_basis()
            result = simplex.solve(self._limit, cutoff=cutoff)
        pivots = (simplex.row_pivots - before) / max(simplex.row_count, 1)
        size = len(matrix.value) + 4 * table.shape[1]
        self.work += Settings.round_work + 15 * size + pivots * (size + 12 * simplex.row_count)
        if not len(result.values):
            return Status.FAILED
        self.objective, self.overflow = forced + scale * (result.objective + constant), result.values[len(self.lower)]
        self.shares, self.duals = np.empty(len(basis.paths)), result.duals
        read_back(formulation.routing, paths, basis, table, result.values, self.shares, self.point)
        return result.status

    def price(self) -> tuple[float, Paths]:
        """The bound that the last dual values give, and the paths that would lower the LP's cost."""
        formulation = self._formulation
        self.reduced_cost = formulation.cost.copy()
        bound, paths, steps = price(
            *(formulation.routing, formulation.sizes, self._searches, formulation.cuts.rows, formulation.paths.paths),
            *(self.basis, self.duals, self.lower, self.upper, self.reduced_cost),
        )
        self.work += (
            4 * steps + 20 * len(self.basis.paths) + (3e4 + 500 * len(paths.commodity)) * bool(len(paths.commodity))
        )
        return formulation.problem.forced_cost + formulation.scale * bound, paths

    def flow(self) -> tuple[Paths, Floats]:
        """The paths that the last solution uses, and their shares. The basis must not have changed since."""
        used = np.flatnonzero(self.shares > Settings.least_share)
        return self._formulation.paths.paths.take(self.basis.paths["id"][used]), self.shares[used]

    def violations(self, candidates: Ints) -> Floats:
        """Of these pooled rows, which have no shares; 0 for those that are in the LP."""
        rows, violation = self._formulation.cuts.rows, np.empty(len(candidates))
        entries = _fill_violations(
            rows, candidates, self.basis.rows, self.point, np.zeros(len(rows.lower), bool), violation
        )
        self.work += 1e4 + entries
        return violation

    def add_paths(self, paths: Paths) -> None:
        if len(paths.commodity):
            pool = self._formulation.paths
            added = new_members(pool.add(paths)[np.argsort(paths.commodity, kind="stable")], AT_LOWER)
            columns, members, rows = self.basis
            self.basis = Basis(columns, merged(members, added, pool.paths.commodity, _ANY_AGE), rows)

    def basis_of(self, flow: tuple[Paths, Floats]) -> Basis:
        """A start with no cuts, from paths that serve every commodity. The busiest of each is its key."""
        (paths, amount), formulation = flow, self._formulation
        order = np.lexsort((-amount, paths.commodity))
        positions = formulation.paths.add(paths)[order]
        positions = positions[np.sort(np.unique(positions, return_index=True)[1])]
        columns = new_members(np.arange(formulation.column_count + 1), AT_LOWER)
        return Basis(columns, new_members(positions, AT_LOWER), new_members(formulation.capacity_rows, BASIC, PINNED))

    def add_rows(self, positions: Ints, age: int = 0) -> None:
        columns, paths, rows = self.basis
        self.basis = Basis(columns, paths, merged(rows, new_members(positions, BASIC, age), _UNRANKED, _ANY_AGE))

    def pin(self, position: int) -> None:
        """Add a row for good."""
        rows = self.basis.rows
        if (is_there := rows["id"] == position).any():
            rows["age"][is_there] = PINNED
        else:
            self.add_rows(np.array([position]), PINNED)

    def trimmed(self, basis: Basis, oldest_path: int = _ANY_AGE, oldest_row: int = _ANY_AGE) -> Basis:
        """A copy without the members that have long been idle."""
        paths, rows = (
            merged(basis.paths, _NONE, _UNRANKED, oldest_path),
            merged(basis.rows, _NONE, _UNRANKED, oldest_row),
        )
        return Basis(merged(basis.columns, _NONE, _UNRANKED, _ANY_AGE), paths, rows)


@bare_kernel
def _fill_violations(
    rows: Rows, candidates: Ints, present: Members, point: Floats, is_present: np.ndarray, violation: Floats
) -> int:
    for member in present:
        is_present[member.id] = True
    entries = 0
    for position in range(len(candidates)):
        row = candidates[position]
        violation[position] = 0.0 if is_present[row] else row_violation(rows, row, point)
        entries += 4 + rows.start[row + 1] - rows.start[row]
    return entries
