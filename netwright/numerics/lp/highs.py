"""HiGHS, for LPs and MIPs.

Its thread count is fixed by the first solve on a thread, and a later solve with another count fails, so every
solve here asks for one thread and has its status read.
"""

import threading
from typing import Any

import highspy
import numpy as np

from netwright.core.arrays import Flags, Floats, Ints, flags_at
from netwright.numerics.lp.interface import Limit, LinearProgram, LpResult, Mip, MipResult, MipSettings, Sparse, Status
from netwright.numerics.lp.watch import run_watched

_MODEL = highspy.HighsModelStatus
_STATUS = {
    _MODEL.kOptimal: Status.OPTIMAL,
    _MODEL.kInfeasible: Status.INFEASIBLE,
    _MODEL.kTimeLimit: Status.LIMIT,
    _MODEL.kIterationLimit: Status.LIMIT,
    _MODEL.kSolutionLimit: Status.LIMIT,
    _MODEL.kInterrupt: Status.LIMIT,
}
_IS_BASIC = (highspy.HighsBasisStatus.kLower, highspy.HighsBasisStatus.kBasic)
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4

# HiGHS does not count its work as it goes. This is about what it does between two polls, for each coefficient.
_ROOT_POLL_WORK = 2500.0
_TREE_POLL_WORK = 200.0


class HighsLp(LinearProgram):
    deletes_warm = True

    def __init__(self, **options: Any) -> None:
        self._highs = _new_highs(presolve="off", solver="simplex", **options)

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse) -> None:
        _expect(self._highs.addCols(len(cost), cost, lower, upper, *_packed(entries)))
        super().add_columns(cost, lower, upper, entries)

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        _expect(self._highs.addRows(len(lower), lower, upper, *_packed(entries)))
        super().add_rows(lower, upper, entries)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        _expect(self._highs.changeColsCost(len(columns), columns.astype(np.int32), cost))

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        _expect(self._highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper))
        super().set_column_bounds(columns, lower, upper)

    def delete(self, rows: Ints, columns: Ints) -> None:
        _expect(self._highs.deleteCols(len(columns), columns.astype(np.int32)))
        _expect(self._highs.deleteRows(len(rows), rows.astype(np.int32)))
        super().delete(rows, columns)

    def basis(self) -> tuple[Flags, Flags] | None:
        status, basic = self._highs.getBasicVariables()
        if status != highspy.HighsStatus.kOk:
            return None
        return flags_at(self.column_count, basic[basic >= 0]), flags_at(self.row_count, -1 - basic[basic < 0])

    def basic_columns(self) -> Ints:
        """After a solve, the column at each place of the basis; below 0 for a row."""
        return self._highs.getBasicVariables()[1]

    def basis_inverse(self, row: int) -> tuple[Ints, Floats]:
        """The places of the basis that move with this row's right-hand side, and by how much."""
        status, values, count, places = self._highs.getBasisInverseColSparse(row)
        _expect(status)
        return places[:count], values[places[:count]]

    def set_basis(self, columns: Flags, rows: Flags) -> None:
        basis = highspy.HighsBasis()
        basis.col_status, basis.row_status = ([_IS_BASIC[flag] for flag in part.tolist()] for part in (columns, rows))
        basis.valid = True
        basis.alien = False
        self._highs.setBasis(basis)  # if it is refused, the last basis stays

    def rough_duals(self, limit: Limit, iterations: int) -> Floats | None:
        self._highs.setOptionValue("simplex_iteration_limit", iterations)
        status = self._run(min(limit.remaining(), 1.0), primal=False).status
        self._highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
        solution = self._highs.getSolution()
        usable = status in (Status.OPTIMAL, Status.LIMIT) and solution.dual_valid
        return np.array(solution.row_dual) if usable else None

    def dual_ray(self) -> Floats | None:
        _, has_ray, ray = self._highs.getDualRay()
        return np.array(ray) if has_ray else None

    def keep_scale(self) -> None:
        _expect(self._highs.setOptionValue("simplex_scale_strategy", 0))

    def _run(self, seconds: float, primal: bool) -> LpResult:
        highs = self._highs
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX if primal else _DUAL_SIMPLEX)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock runs on from solve to solve
        status = _run(highs)
        if status is not Status.OPTIMAL:
            return LpResult(status)
        solution = highs.getSolution()
        arrays = (np.array(part) for part in (solution.col_value, solution.row_dual, solution.col_dual))
        return LpResult(status, highs.getObjectiveValue(), *arrays)

    def _forget_basis(self) -> None:
        self._highs.clearSolver()


def loaded_mip(mip: Mip, **options: Any) -> Any:
    """A HiGHS solver with these options that holds the model."""
    highs = _new_highs(**options)
    count = len(mip.cost)
    _expect(highs.addCols(count, mip.cost, mip.lower, mip.upper, *_packed(Sparse.empty(count))))
    _expect(highs.addRows(len(mip.row_lower), mip.row_lower, mip.row_upper, *_packed(mip.rows)))
    _expect(highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), mip.integer.astype(np.uint8)))
    return highs


def solve_mip(mip: Mip, limit: Limit, settings: MipSettings) -> MipResult:
    highs = loaded_mip(
        mip, mip_rel_gap=settings.gap, mip_abs_gap=0.0, random_seed=settings.seed % 2**31, time_limit=limit.remaining()
    )
    if settings.node_limit is not None:
        highs.setOptionValue("mip_max_nodes", settings.node_limit)
    if settings.start is not None:
        highs.setSolution(len(mip.cost), np.arange(len(mip.cost), dtype=np.int32), settings.start)

    interrupted = threading.Event()
    latest = MipResult(Status.LIMIT)

    def on_solution(event: Any) -> None:
        nonlocal latest
        values = np.array(event.data_out.mip_solution)
        latest = MipResult(Status.LIMIT, latest.bound, values, latest.nodes)
        if settings.on_solution and not interrupted.is_set():
            settings.on_solution(values)

    def on_poll(event: Any) -> None:
        nonlocal latest
        bound = event.data_out.mip_dual_bound
        if interrupted.is_set():
            event.interrupt()
        elif latest.bound < bound < np.inf:
            latest = MipResult(Status.LIMIT, bound, latest.values, event.data_out.mip_node_count)
            if settings.on_bound:
                settings.on_bound(bound)
        work = len(mip.rows.value) * (_TREE_POLL_WORK if event.data_out.mip_node_count > 1 else _ROOT_POLL_WORK)
        if settings.goes_on and not settings.goes_on(work):
            event.interrupt()

    def on_request(event: Any) -> None:
        values = settings.better() if settings.better else None
        if values is not None:
            event.data_in.setSolution(values)

    if settings.better:
        highs.cbMipUserSolution.subscribe(on_request)
    highs.cbMipImprovingSolution.subscribe(on_solution)
    highs.cbMipInterrupt.subscribe(on_poll)
    status = run_watched(lambda: _run(highs), limit, interrupted.set)
    if status is None:
        return latest
    highs.clearCallbacks()
    return _mip_result(highs, status, bool(mip.integer.any()))


def _mip_result(highs: Any, status: Status, has_integers: bool) -> MipResult:
    info = highs.getInfo()
    if status in (Status.INFEASIBLE, Status.FAILED):
        return MipResult(status, np.inf if status is Status.INFEASIBLE else -np.inf)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    if has_integers:
        bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else -np.inf
    else:
        bound = info.objective_function_value if status is Status.OPTIMAL else -np.inf
    values = np.array(highs.getSolution().col_value) if found else None
    return MipResult(status, bound, values, max(info.mip_node_count, 0))


def _new_highs(**options: Any) -> Any:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "large_matrix_value": 1e30, **options}.items():
        _expect(highs.setOptionValue(name, value))
    return highs


def _run(highs: Any) -> Status:
    outcome = highs.run()
    if outcome == highspy.HighsStatus.kError and highs.getModelStatus() == _MODEL.kNotset:
        highspy.Highs.resetGlobalScheduler(True)  # other code on this thread chose another thread count
        outcome = highs.run()
    if highs.getModelStatus() == _MODEL.kMemoryLimit:
        raise MemoryError
    failed = outcome == highspy.HighsStatus.kError
    return Status.FAILED if failed else _STATUS.get(highs.getModelStatus(), Status.FAILED)


def _packed(entries: Sparse) -> tuple[Any, ...]:
    return len(entries.value), entries.start[:-1].astype(np.int32), entries.position.astype(np.int32), entries.value


def _expect(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a change to its model")
