"""What a user would do without Netwright: write a textbook compact model, and hand it to HiGHS or SCIP.

The models are those of the algorithm `mip`. Here the solver gets them bare: its own default settings, one thread, and
no starting design. Only the solver's run is timed.
"""

import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
import pyscipopt

import netwright
from benchmarks.measure import Record
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.methods.compact import bellman, time_indexed
from netwright.methods.compact.flows import Flows
from netwright.methods.compact.formulation import Formulation, in_units
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.staged import whole_model
from netwright.model.features import STAGED, features_of
from netwright.model.instance import Instance
from netwright.numerics.lp.highs import loaded_mip
from netwright.numerics.lp.interface import Mip
from netwright.presolve.hubs import sources_as_arcs
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers
from netwright.presolve.to_core import to_core
from netwright.search.admission import admitted
from netwright.search.context import Context

_GAP = 1e-4


class _Result(NamedTuple):
    is_finished: bool
    objective: float | None
    bound: float
    seconds: float


def solve(path: Path, routing: str | None, variant: str, seconds: float) -> Record:
    """`variant` is a solver and a model, such as `scip-strong`."""
    solver, strength = variant.split("-")
    mip = model(netwright.read(path, routing=routing), strength == "strong")
    is_finished, objective, bound, taken = {"highs": _by_highs, "scip": _by_scip}[solver](mip, seconds)
    record: Record = {"peer": variant, "objective": objective, "lower_bound": max(bound, 0.0), "seconds": taken}
    if objective is None:
        return record | {"status": "infeasible" if is_finished else "unknown", "gap": None}
    gap = max(1 - record["lower_bound"] / objective, 0.0) if objective else 0.0
    return record | {"status": "optimal" if is_finished else "feasible", "gap": gap}


class Optimum(NamedTuple):
    """The bound is inf if there is no design."""

    design: Design | None
    bound: float
    is_proved: bool


def optimum(problem: Problem, seconds: float) -> Optimum:
    """HiGHS on the strong model, to a gap of nearly 0, with its answer as a design."""
    if problem.has_sources and problem.has_transit_limits:  # the model of times starts each path from one node
        step = sources_as_arcs(problem)
        found = optimum(step.problem, seconds)
        return found._replace(design=found.design and step.back(found.design))
    is_one_flow = problem.has_supplies and problem.is_plain
    formulation = Flows(problem, strong=True).formulation() if is_one_flow else _formulation(problem, strong=True)
    mip = formulation.mip if problem.is_plain else _in_units(formulation)
    highs = loaded_mip(mip, time_limit=float(seconds), mip_rel_gap=1e-7, mip_abs_gap=0.0)
    result = _run_highs(highs)
    if result.objective is None:
        return Optimum(None, np.inf if result.is_finished else 0.0, result.is_finished)
    values = np.array(highs.getSolution().col_value)
    design = formulation.decode(values if problem.is_plain else values / formulation.units)
    design = design and admitted(problem, design)
    is_true = design is not None and design.cost(problem) <= result.bound * (1 + 1e-6) + 1e-9
    return Optimum(design, result.bound if formulation.exact else 0.0, formulation.exact and is_true)


def model(instance: Instance, strong: bool) -> Mip:
    """A weak model ties only an arc's whole load to its opening. A strong one ties each commodity's flow."""
    if (features := features_of(instance)) & STAGED:
        return whole_model(Staging(to_layers(instance), features).problem, strong)
    problem = to_core(_one_way(instance) if strong and _is_tree(instance) else instance)
    formulation = _formulation(problem, strong)
    if not formulation.exact:
        raise ValueError("the transit times are too fine for a time-indexed model")
    has_shares = problem.is_plain and (strong or not problem.has_supplies)
    return _without_idle_columns(formulation.mip if has_shares else _in_units(formulation))


def has_two_models(instance: Instance) -> bool:
    """Where not, the strong model would be the weak one again."""
    return instance.routing != "shortest_path"


def _without_idle_columns(mip: Mip) -> Mip:
    """`mip` has a column to open each arc. A modeller would write none for an arc that is free to use."""
    kept = (np.bincount(mip.rows.position, minlength=len(mip.cost)) > 0) | (mip.cost != 0)
    rows = mip.rows._replace(position=(np.cumsum(kept) - 1)[mip.rows.position])
    return replace(
        mip, cost=mip.cost[kept], lower=mip.lower[kept], upper=mip.upper[kept], integer=mip.integer[kept], rows=rows
    )


def _in_units(formulation: Formulation) -> Mip:
    mip = in_units(formulation.mip, formulation.units)
    return replace(mip, cost=np.round(mip.cost, 10))


def _formulation(problem: Problem, strong: bool) -> Formulation:
    parameters, unlimited = MipParameters(strong=strong), Context(problem)
    if problem.routing == "shortest_path":
        return bellman.formulate(problem, parameters, unlimited)
    if problem.routing == "split" and problem.has_transit_limits:
        timed = time_indexed.formulate(problem, parameters, unlimited)
        assert timed is not None
        return timed
    # As a modeller would, add up the demands from one start, unless the strong rows on arcs need them apart.
    apart = strong and problem.arcs.fixed_cost.any()
    pooled = problem.routing == "split" and not apart and (problem.has_supplies or not problem.is_plain)
    return Flows(problem, strong, pooled).formulation()


def _is_tree(instance: Instance) -> bool:
    problem = to_core(instance)
    return problem.has_supplies and problem.is_plain and not problem.has_capacities


def _one_way(instance: Instance) -> Instance:
    """A tree uses an edge in one direction, and a model with an arc for each has a far better bound."""
    arcs = []
    for arc in instance.arcs:
        if arc.undirected and arc.status == "candidate":
            forth = arc.model_copy(update={"undirected": False})
            arcs += [forth, forth.model_copy(update={"id": f"{arc.id} back", "tail": arc.head, "head": arc.tail})]
        else:
            arcs.append(arc)
    return instance.model_copy(update={"arcs": arcs})


def _by_highs(mip: Mip, seconds: float) -> _Result:
    return _run_highs(loaded_mip(mip, time_limit=float(seconds), mip_rel_gap=_GAP))


def _run_highs(highs: highspy.Highs) -> _Result:
    began = time.perf_counter()
    if highs.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS failed: {highs.getModelStatus()}")
    taken, info, status = time.perf_counter() - began, highs.getInfo(), highs.getModelStatus()
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    is_finished = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
    bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else 0.0
    return _Result(is_finished, info.objective_function_value if found else None, bound, taken)


def _by_scip(mip: Mip, seconds: float) -> _Result:
    scip: Any = pyscipopt.Model()
    scip.hideOutput()
    with tempfile.TemporaryDirectory() as folder:
        file = str(Path(folder, "model.mps"))
        loaded_mip(mip).writeModel(file)
        scip.readProblem(file)
    scip.setParam("limits/time", seconds)
    scip.setParam("limits/gap", _GAP)
    began = time.perf_counter()
    scip.optimize()
    taken, is_finished = time.perf_counter() - began, scip.getStatus() in ("optimal", "gaplimit", "infeasible")
    return _Result(is_finished, scip.getObjVal() if scip.getNSols() else None, scip.getDualbound(), taken)
