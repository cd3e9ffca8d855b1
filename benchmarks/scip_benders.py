"""A peer for cases: SCIP's own Benders decomposition, with a subproblem for each block of the strong model."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import pyscipopt

import netwright
from benchmarks.measure import Record
from netwright.core.staged import Blocks, Staged, of_block
from netwright.model.features import features_of
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers


def solve(path: Path, seconds: float) -> Record:
    instance = netwright.read(path)
    problem = Staging(to_layers(instance), features_of(instance)).problem
    master = _quiet_model()
    decisions = _add_columns(master, "y", problem.design.cost[0], problem.design.upper[0], problem.design.is_whole)
    _add_rows(master, problem.design, 0, decisions)
    for decision in np.flatnonzero(problem.least):
        master.chgVarLb(decisions[decision], problem.least[decision])
    master.initBendersDefault({block: _subproblem(problem, block) for block in range(problem.block_count)})
    master.setParams({"limits/time": seconds, "limits/gap": 1e-4, "misc/allowstrongdualreds": False})
    began = time.perf_counter()
    master.optimize()
    objective = master.getPrimalbound() if master.getNSols() else None
    bound = max(master.getDualbound(), 0.0)
    is_finished = master.getStatus() in ("optimal", "gaplimit")
    return {
        "peer": "scip-benders",
        "status": "unknown" if objective is None else "optimal" if is_finished else "feasible",
        "objective": objective,
        "lower_bound": bound,
        "gap": 1 - bound / objective if objective else None,
        "seconds": time.perf_counter() - began,
    }


def _subproblem(problem: Staged, block: int) -> Any:
    """SCIP knows a copy of a decision by its name."""
    model, blocks, ties = _quiet_model(), problem.blocks, problem.ties
    upper = of_block(blocks.upper, block)
    columns = _add_columns(model, "x", problem.weight[block] * of_block(blocks.cost, block), upper, blocks.is_whole)
    _add_rows(model, blocks, block, columns)
    tied = problem.offset[block] + ties.decision
    copies = {each: model.addVar(f"y{each}", ub=problem.design.upper[0][each]) for each in np.unique(tied)}
    for column, decision, share, is_copy in zip(ties.column, tied, ties.share, ties.is_copy, strict=True):
        if is_copy:
            model.addCons(columns[column] == copies[decision])
        else:
            model.addCons(columns[column] <= float(share * upper[column]) * copies[decision])
    return model


def _quiet_model() -> Any:
    model = pyscipopt.Model()
    model.hideOutput()
    return model


def _add_columns(model: Any, name: str, cost: np.ndarray, upper: np.ndarray, is_whole: np.ndarray) -> list[Any]:
    kinds = np.where(is_whole, np.where(upper > 1, "I", "B"), "C")
    return [
        model.addVar(f"{name}{each}", str(kinds[each]), ub=upper[each], obj=cost[each]) for each in range(len(cost))
    ]


def _add_rows(model: Any, blocks: Blocks, block: int, columns: list[Any]) -> None:
    terms: list[list[Any]] = [[] for _ in blocks.row_kind]
    for row, column, value in zip(blocks.row, blocks.column, of_block(blocks.value, block).tolist(), strict=True):
        terms[row].append(value * columns[column])
    sides = (of_block(side, block).tolist() for side in (blocks.row_lower, blocks.row_upper))
    for own, lower, upper in zip(terms, *sides, strict=True):
        finite = [side if np.isfinite(side) else None for side in (lower, upper)]
        if own and finite != [None, None]:
            model.addCons(pyscipopt.ExprCons(pyscipopt.quicksum(own), *finite))
