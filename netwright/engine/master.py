"""The restricted master LP: solve it, price it, and change what is in it."""

import math
from collections import deque

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.paths import Paths
from netwright.engine.assembly import MEMBER, PINNED, Basis, Members, absent, assemble, merged, new_members, read_back
from netwright.engine.formulation import Formulation
from netwright.engine.parameters import EngineParameters
from netwright.engine.pricing import price, searches_of
from netwright.heuristics.routing import solve_in_time
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import Limit, LpResult, Sparse, Status
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.dual_simplex import COST, LOWER, STATUS, UPPER
from netwright.numerics.lp.simplex.elimination import BASIC, Packed
from netwright.numerics.lp.simplex.engine import Simplex

_NONE, _UNRANKED, _ANY_AGE = np.empty(0, MEMBER), np.empty(0, np.int64), 127
_LEAST_SHARE = 1e-10  # of a commodity, under which a path carries nothing


class Settings:
    penalty = 1e6  # on the elastic column, in the LP's units: a hundred designs for an overflow of one module
    oldest_path = 20  # solves for which an idle path stays in a node's LP
    oldest_row = 5  # and a slack row
    recent_nodes = 50  # whose paths and links are brought into each node
    link_entries = 3  # the most in a link; longer rows would slow the LP more than they save
    engine_work = 4000.0  # for each entry, row and column of an LP that `lp_engine` solves
    round_work = 3e5  # what laying out, factoring and pricing an LP takes, whatever its size


class Master:
    """One thread uses it. Costs and bounds are the problem's own, apart from `reduced_cost`.

    After a solve, `point` has the design's columns and then the loads.
    """

    def __init__(self, formulation: Formulation, limit: Limit, parameters: EngineParameters) -> None:
        self._parameters = parameters
        self._formulation, self._limit, self._simplex = formulation, limit, Simplex()
        routing, count = formulation.routing, formulation.column_count
        self._searches = searches_of(routing)
        self.lower, self.upper, self.penalty = np.zeros(count), formulation.upper.copy(), Settings.penalty
        rows = new_members(formulation.capacity_rows, BASIC, PINNED)
        self.basis = Basis(new_members(np.arange(count + 1), AT_LOWER), _NONE, rows)
        self.objective, self.overflow, self.work = 0.0, 0.0, 0.0
        self.point, self.shares, self.duals = np.zeros(formulation.first_share), np.empty(0), np.zeros(len(rows))
        self.reduced_cost = np.zeros(count)
        self._recent: deque[tuple[Ints, Ints]] = deque(maxlen=Settings.recent_nodes)

    def solve(self, cutoff: float = math.inf, most_pivots: int = 2**60) -> Status:
        """LIMIT means that it stopped at `cutoff` or `most_pivots`: there are dual values, but no solution."""
        formulation, simplex, basis = self._formulation, self._simplex, self.basis
        paths, scale, forced = formulation.paths.paths, formulation.scale, formulation.problem.forced_cost
        matrix, table, constant = assemble(
            *(formulation.routing, formulation.cuts.rows, paths, basis),
            *(formulation.cost, self.lower, self.upper, self.penalty),
        )
        simplex.load(matrix, table)
        before, cutoff = simplex.row_pivots, (cutoff - forced) / scale - constant
        result = LpResult(Status.FAILED)
        for _ in range(2 if self._parameters.uses_builtin_simplex else 0):
            result = simplex.solve(self._limit, cutoff=cutoff, most_pivots=most_pivots)
            if result.status in (Status.OPTIMAL, Status.LIMIT):
                break
            simplex.forget_basis()
        if result.status in (Status.FAILED, Status.INFEASIBLE):
            result = self._solve_by_engine(matrix, table)
        pivots = (simplex.row_pivots - before) / max(simplex.row_count, 1)
        size = len(matrix.value) + 4 * table.shape[1]
        self.work += Settings.round_work + 15 * size + pivots * (size + 25 * simplex.row_count)
        if not len(result.values):
            return Status.FAILED
        self.objective, self.overflow = forced + scale * (result.objective + constant), result.values[len(self.lower)]
        self.shares, self.duals = np.empty(len(basis.paths)), result.duals
        read_back(formulation.routing, paths, basis, table, result.values, self.shares, self.point)
        return result.status

    def _solve_by_engine(self, matrix: Packed, table: Floats) -> LpResult:
        """A new model for each solve, since the columns change with the keys. It leaves the basis in the `table`."""
        lp, count = new_lp(self._parameters.lp_engine), len(matrix.start) - 1
        columns, slacks = table[:, :count], table[:, count:]
        lp.add_rows(-slacks[UPPER], np.full(slacks.shape[1], np.inf), Sparse.empty(slacks.shape[1]))
        lp.add_columns(columns[COST], columns[LOWER], columns[UPPER], Sparse._make(matrix))
        lp.set_basis(columns[STATUS] == BASIC, slacks[STATUS] == BASIC)
        result = solve_in_time(lp, self._limit, primal=False) or LpResult(Status.LIMIT)
        self.work += Settings.engine_work * (len(matrix.value) + table.shape[1])
        if result.status is Status.OPTIMAL:
            is_basic = lp.basis() or (abs(result.reduced_costs) < 1e-9, result.duals <= 0)
            table[STATUS] = np.where(np.concatenate(is_basic), BASIC, AT_LOWER)
        return result

    def price(self) -> tuple[float, Paths]:
        """The bound that the last dual values give, and the paths that would lower the LP's cost."""
        formulation = self._formulation
        self.reduced_cost = formulation.cost.copy()
        model = formulation.routing, formulation.sizes, self._searches, formulation.cuts.rows, formulation.paths.paths
        deep = self._parameters.deep_dual_inequalities
        bound, paths, steps = price(*model, self.basis, self.duals, self.lower, self.upper, self.reduced_cost, deep)
        self.work += (
            4 * steps + 20 * len(self.basis.paths) + (3e4 + 500 * len(paths.commodity)) * bool(len(paths.commodity))
        )
        return formulation.problem.forced_cost + formulation.scale * bound, paths

    def flow(self) -> tuple[Paths, Floats]:
        """The paths that the last solution uses, and their shares. The basis must not have changed since."""
        return _flow(self._formulation.paths.paths, self.basis.paths, self.shares)

    def violations(self, candidates: Ints) -> Floats:
        """Of these pooled rows; 0 for those that are in the LP. The basis must not have changed since the solve."""
        formulation = self._formulation
        violation, entries = _violations(
            formulation.cuts.rows, candidates, formulation.paths.paths, self.basis, self.shares, self.point
        )
        self.work += 1e4 + entries
        return violation

    def add_paths(self, paths: Paths) -> None:
        if len(paths.commodity):
            self._add_pooled_paths(self._formulation.paths.add(paths))

    def _add_pooled_paths(self, positions: Ints, age: int = 0) -> None:
        commodity = self._formulation.paths.paths.commodity
        added = new_members(positions[np.argsort(commodity[positions], kind="stable")], AT_LOWER, age)
        self.basis = self.basis._replace(paths=merged(self.basis.paths, added, commodity, _ANY_AGE))

    def remember(self) -> None:
        """Note the paths that the last solution needs, and the rows that tie one share or load to its arc."""
        paths, rows = (part["id"][part["age"] == 0] for part in self.basis[1:])
        start = self._formulation.cuts.rows.start
        self._recent.append((paths, rows[start[rows + 1] - start[rows] <= Settings.link_entries]))

    def recall(self) -> None:
        """Bring in what other nodes lately needed, since finding it again would take a solve."""
        if self._recent:
            paths, rows = map(np.concatenate, zip(*self._recent, strict=True))
            self._add_pooled_paths(absent(paths, self.basis.paths), Settings.oldest_path - 1)
            self.add_rows(absent(rows, self.basis.rows), Settings.oldest_row - 1)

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


@kernel
def _flow(pool: Paths, members: Members, shares: Floats) -> tuple[Paths, Floats]:
    used = (shares > _LEAST_SHARE).nonzero()[0]
    commodity, start = np.empty(len(used), np.int64), np.zeros(len(used) + 1, np.int64)
    for place, member in enumerate(used):
        path = members[member].id
        commodity[place] = pool.commodity[path]
        start[place + 1] = start[place] + pool.start[path + 1] - pool.start[path]
    steps = np.empty(start[-1], np.int64)
    for place, member in enumerate(used):
        for offset in range(start[place + 1] - start[place]):
            steps[start[place] + offset] = pool.steps[pool.start[members[member].id] + offset]
    return Paths(commodity, start, steps), shares[used]


@kernel
def _violations(
    rows: Rows, candidates: Ints, paths: Paths, basis: Basis, shares: Floats, point: Floats
) -> tuple[Floats, int]:
    """And the entries that were looked at."""
    is_present = np.zeros(len(rows.lower), np.bool_)
    for member in basis.rows:
        is_present[member.id] = True
    first_path = np.zeros(len(basis.paths) + 1, np.int64)
    for place, member in enumerate(basis.paths):
        first_path[paths.commodity[member.id] + 1] = place + 1
    width = len(point) - (len(basis.columns) - 1)
    marked_at = np.zeros(width, np.int64)
    violation = np.zeros(len(candidates))
    entries, mark = 0, 1
    for position, row in enumerate(candidates):
        if is_present[row]:
            continue
        entry, end = rows.start[row], rows.start[row + 1]
        entries += 4 + end - entry
        violation[position] = rows.lower[row]
        while entry < end:
            value = rows.value[entry]
            if rows.column[entry] < len(point):
                violation[position] -= value * point[rows.column[entry]]
                entry += 1
                continue
            commodity = (rows.column[entry] - len(point)) // width
            first_share = len(point) + commodity * width
            while entry < end and 0 <= rows.column[entry] - first_share < width:
                marked_at[rows.column[entry] - first_share] = mark
                entry += 1
            for place in range(first_path[commodity], first_path[commodity + 1]):
                path = basis.paths[place].id
                for step in range(paths.start[path], paths.start[path + 1] * (shares[place] > 0)):
                    if marked_at[paths.steps[step]] == mark:
                        violation[position] -= value * shares[place]
                        break
            mark += 1
    return violation, entries
