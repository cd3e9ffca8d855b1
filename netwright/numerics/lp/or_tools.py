"""OR-Tools: GLOP and CLP for LPs, and its SCIP for MIPs.

`pywraplp` keeps a basis between solves only with presolve off. It cannot delete rows or columns, so a deletion
rebuilds the model.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from netwright.core.arrays import NO_INTS, Floats, Ints
from netwright.numerics.lp.interface import Limit, LinearProgram, LpResult, Mip, MipResult, MipSettings, Sparse, Status
from netwright.numerics.lp.watch import run_watched

_Solver = pywraplp.Solver
_Settings = pywraplp.MPSolverParameters
_STATUS = {
    _Solver.OPTIMAL: Status.OPTIMAL,
    _Solver.INFEASIBLE: Status.INFEASIBLE,
    _Solver.FEASIBLE: Status.LIMIT,
    _Solver.NOT_SOLVED: Status.LIMIT,
}


class OrToolsLp(LinearProgram):
    deletes_warm = False

    def __init__(self, engine: str) -> None:
        self._engine = engine
        self._settings = _Settings()
        self._settings.SetIntegerParam(_Settings.PRESOLVE, _Settings.PRESOLVE_OFF)
        self._load(linear_solver_pb2.MPModelProto())

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Sparse) -> None:
        for price, (low, high, rows, values) in zip(cost.tolist(), _listed(lower, upper, entries), strict=True):
            column = self._solver.NumVar(low, high, "")
            self._columns.append(column)
            self._objective.SetCoefficient(column, price)
            for row, value in zip(rows, values, strict=True):
                self._rows[row].SetCoefficient(column, value)
        super().add_columns(cost, lower, upper, entries)

    def add_rows(self, lower: Floats, upper: Floats, entries: Sparse) -> None:
        for low, high, columns, values in _listed(lower, upper, entries):
            row = self._solver.Constraint(low, high)
            self._rows.append(row)
            for column, value in zip(columns, values, strict=True):
                row.SetCoefficient(self._columns[column], value)
        super().add_rows(lower, upper, entries)

    def set_costs(self, columns: Ints, cost: Floats) -> None:
        for column, price in zip(columns.tolist(), cost.tolist(), strict=True):
            self._objective.SetCoefficient(self._columns[column], price)

    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        for column, low, high in zip(columns.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._columns[column].SetBounds(low, high)
        super().set_column_bounds(columns, lower, upper)

    def delete(self, rows: Ints, columns: Ints) -> None:
        old = linear_solver_pb2.MPModelProto()
        new = linear_solver_pb2.MPModelProto()
        self._solver.ExportModelToProto(old)
        kept = np.delete(np.arange(self.column_count), columns).tolist()
        renumbered = {column: position for position, column in enumerate(kept)}
        new.variable.extend(old.variable[column] for column in kept)
        new.constraint.extend(old.constraint[row] for row in np.delete(np.arange(self.row_count), rows).tolist())
        if len(columns):
            for row in new.constraint:
                terms = [term for term in zip(row.var_index, row.coefficient, strict=True) if term[0] in renumbered]
                row.var_index[:] = [renumbered[each] for each, _ in terms]
                row.coefficient[:] = [each for _, each in terms]
        self._load(new)
        super().delete(rows, columns)

    def _load(self, model: Any) -> None:
        self._solver = _loaded(self._engine.upper(), model)
        self._objective = self._solver.Objective()
        self._columns = list(self._solver.variables())
        self._rows = list(self._solver.constraints())

    def _run(self, seconds: float, primal: bool) -> LpResult:
        solver = self._solver
        solver.SetTimeLimit(_milliseconds(seconds))
        self._settings.SetIntegerParam(_Settings.LP_ALGORITHM, _Settings.PRIMAL if primal else _Settings.DUAL)
        began = solver.WallTime()
        status = _STATUS.get(solver.Solve(self._settings), Status.FAILED)
        # CLP counts the CPU time of every thread, so its limit can strike early; a failure comes at once.
        if status is Status.LIMIT and solver.WallTime() - began < min(10, _milliseconds(seconds) // 2):
            status = Status.FAILED
        if status is not Status.OPTIMAL:
            return LpResult(status)
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        arrays = (np.array(part) for part in (response.variable_value, response.dual_value, response.reduced_cost))
        return LpResult(status, response.objective_value, *arrays)

    def _forget_basis(self) -> None:
        self.delete(NO_INTS, NO_INTS)


def solve_mip(mip: Mip, limit: Limit, settings: MipSettings) -> MipResult:
    """`pywraplp` has no callbacks, so the solution and the bound come only at the end."""

    solvers: list[Any] = []

    def run() -> MipResult:
        solver = _loaded("SCIP", _mip_proto(mip, settings.start))
        solvers.append(solver)
        if limit.remaining() <= 0:
            return MipResult(Status.LIMIT)
        solver.SetTimeLimit(_milliseconds(limit.remaining()))
        node_limit = -1 if settings.node_limit is None else settings.node_limit
        solver.SetSolverSpecificParametersAsString(
            f"misc/catchctrlc = FALSE\nlimits/nodes = {node_limit}\n"
            f"randomization/randomseedshift = {settings.seed % 2**30}\n"
        )
        parameters = _Settings()
        parameters.SetDoubleParam(_Settings.RELATIVE_MIP_GAP, settings.gap)
        outcome = solver.Solve(parameters)
        status = _STATUS.get(outcome, Status.FAILED)
        if outcome not in (_Solver.OPTIMAL, _Solver.FEASIBLE):
            return MipResult(status, np.inf if status is Status.INFEASIBLE else -np.inf)
        response = linear_solver_pb2.MPSolutionResponse()
        solver.FillSolutionResponseProto(response)
        return MipResult(status, response.best_objective_bound, np.array(response.variable_value), solver.nodes())

    return run_watched(run, limit, lambda: [solver.InterruptSolve() for solver in solvers]) or MipResult(Status.LIMIT)


def _mip_proto(mip: Mip, start: Floats | None) -> Any:
    model = linear_solver_pb2.MPModelProto()
    for cost, lower, upper, integer in np.column_stack([mip.cost, mip.lower, mip.upper, mip.integer]).tolist():
        model.variable.add(objective_coefficient=cost, lower_bound=lower, upper_bound=upper, is_integer=bool(integer))
    for lower, upper, columns, values in _listed(mip.row_lower, mip.row_upper, mip.rows):
        model.constraint.add(lower_bound=lower, upper_bound=upper, var_index=columns, coefficient=values)
    if start is not None:
        model.solution_hint.var_index.extend(range(len(start)))
        model.solution_hint.var_value.extend(start.tolist())
    return model


def _listed(lower: Floats, upper: Floats, entries: Sparse) -> Iterator[tuple[float, float, list[int], list[float]]]:
    """Each row or column in Python's own numbers, which are all that `pywraplp` takes."""
    start, position, value = (part.tolist() for part in entries)
    for low, high, first, end in zip(lower.tolist(), upper.tolist(), start, start[1:], strict=False):
        yield low, high, position[first:end], value[first:end]


def _loaded(engine: str, model: Any) -> Any:
    solver = _Solver.CreateSolver(engine)
    error = solver.LoadModelFromProto(model)
    if error:
        raise RuntimeError(f"OR-Tools refused the model: {error}")
    return solver


def _milliseconds(seconds: float) -> int:
    return max(1, int(min(seconds, 1e9) * 1000))
