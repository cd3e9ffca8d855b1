"""One instance of the campaign: the peer, the product, and the product on a twin. Each must bear out the others."""

import math
import time
import traceback
import typing
from collections import Counter
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any
from unittest.mock import patch

import numpy as np

import netwright
from benchmarks import textbook
from benchmarks.debugging import debugging
from benchmarks.debugging.staged import debugging_stages
from benchmarks.differential.instances import (
    FAMILIES,
    Draw,
    Record,
    loading,
    location,
    network,
    one_flow,
    returning,
    study,
)
from benchmarks.differential.stages import STAGES, staged
from benchmarks.differential.twins import Units, twin_of
from netwright import Instance, Solution
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.engine.staged import search as stages
from netwright.engine.staged.benders import Benders
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.methods.auto import structure
from netwright.methods.catalog import ALGORITHMS, fitting
from netwright.presolve.from_core import describe, design_of
from netwright.presolve.returning import with_returning_trucks
from netwright.presolve.to_core import to_core
from netwright.search.balances import amounts_of, balances

# The share by which a bound may pass a design's cost: the tolerances of both.
_ERROR = 3e-6


@dataclass
class Trial:
    seed: int
    family: str
    arcs: int
    searches: list[str] = field(default_factory=list)  # that solved the instance and its twin
    unproved: list[str] = field(default_factory=list)  # those of them that did not finish, where the peer did
    peer: str = "unfinished"
    faults: list[str] = field(default_factory=list)
    checks: Counter[str] = field(default_factory=Counter)
    seconds: list[float] = field(default_factory=list)  # of the peer, and of each search


@dataclass
class _Known:
    """In the units of the instance. `solution` is the best design, and `bound` the best that anyone has stated."""

    bound: float
    whose: str
    solution: Solution | None
    is_sole: bool

    @property
    def cost(self) -> float:
        return math.inf if self.solution is None or self.solution.objective is None else self.solution.objective

    @property
    def is_proved(self) -> bool:
        return self.cost * (1 - 1e-6) <= self.bound


def run_trial(seed: int, seconds: float) -> Trial:
    draw, family = Draw(seed), FAMILIES[seed % len(FAMILIES)]
    return _trial(seed, family.__name__, draw, family(draw), seconds)


def run_tiny_trial(seed: int, seconds: float) -> Trial:
    """A study of a few customers, which `auto` is made to give to the search for sites. Few sums leave no slack."""
    draw = Draw(seed)
    draw.arc_count = draw.whole(25, 60)
    with patch.multiple(structure, _FEWEST_TIERED_ARCS=0, _LANES_A_DECISION=0):
        return _trial(seed, "tiny study", draw, study(draw), seconds)


def run_location_trial(seed: int, seconds: float) -> Trial:
    draw = Draw(seed)
    return _trial(seed, "location", draw, location(draw), seconds)


def run_returning_trial(seed: int, seconds: float) -> Trial:
    draw = Draw(seed)
    return _trial(seed, "returning", draw, returning(draw), seconds)


def run_tiny_staged_trial(seed: int, seconds: float) -> Trial:
    """So few arcs that sums cancel and blocks just fit, with one relaxation of the engine on its own."""
    relaxation = (Benders, Lagrangian)[seed // 12 % 2]
    with (
        patch.object(stages, "_bounders", lambda problem: [relaxation]),
        patch.object(stages.Settings, "mip_columns", 0),
    ):
        return run_staged_trial(seed, seconds, arcs=(25, 45))


def run_staged_trial(seed: int, seconds: float, arcs: tuple[int, int] = (70, 220)) -> Trial:
    """With sizes, recipes, measures, cases and periods. The peer is `mip`, which also gives the debug solution."""
    draw, family = Draw(seed), (study, network, study, one_flow, study, loading)[seed % 6]
    draw.arc_count = draw.whole(*arcs)
    wanted = draw.some(list(STAGES), 0.35) or [draw.one_of("cases", "periods")]
    document = staged(draw, family(draw), wanted, most=draw.one_of(2, 5, 20))
    instance = Instance.model_validate(document)
    trial = Trial(seed, f"staged {family.__name__}", len(instance.arcs))
    known = _Known(0.0, "nobody", None, is_sole=False)

    def options(*algorithms: str) -> dict[str, Any]:
        algorithms = tuple(name if name in fitting(instance) else "auto" for name in algorithms)
        threads = draw.one_of(1, 1, 1, 2)
        return {"algorithm": draw.one_of(*algorithms), "time_limit": seconds, "threads": threads, "gap": 0}

    peer = _solve(trial, known, instance, Units(1.0, 1.0), options("mip"), debugs=False)
    trial.searches.clear()
    if peer is not None and peer.status in ("optimal", "infeasible"):
        trial.peer = peer.status
    is_checked = trial.peer == "optimal" and seed % 12 < 6
    with debugging_stages(seconds) if is_checked else nullcontext(Counter[str]()) as checks:
        algorithms = ("modules",) if is_checked else ("auto", "modules")
        first = _solve(trial, known, instance, Units(1.0, 1.0), options(*algorithms), debugs=False)
    trial.checks += checks
    units = Units.drawn(draw)
    twin = Instance.model_validate(twin_of(draw, document, known.solution, units))
    start = {"warm_start": first} if first is not None and draw.chance(0.25) else {}
    _solve(trial, known, twin, units, options("auto", "modules", "modules", "mip") | start, debugs=False)
    return trial


KINDS = {
    "plain": run_trial,
    "tiny": run_tiny_trial,
    "location": run_location_trial,
    "returning": run_returning_trial,
    "staged": run_staged_trial,
    "tiny-staged": run_tiny_staged_trial,
}


def _trial(seed: int, family: str, draw: Draw, document: Record, seconds: float) -> Trial:
    """The debug solution keeps fixing rules at work for longer, so only one of the two solves has it."""
    instance = Instance.model_validate(document)
    trial = Trial(seed, family, len(instance.arcs))
    known = _by_the_peer(trial, instance, seconds, is_sole=not draw.has_ties)
    debugs_twin = draw.chance(0.5)
    first = _solve(trial, known, instance, Units(1.0, 1.0), _options(draw, instance, seconds), not debugs_twin)
    if known.solution is not None and not _is_exact(instance, known.solution):
        known.solution = first if first is not None and first.has_design and _is_exact(instance, first) else None
    units = Units.drawn(draw)
    twin = Instance.model_validate(twin_of(draw, document, known.solution, units))
    options = _options(draw, twin, seconds)
    if first is not None and draw.chance(0.25):
        options["warm_start"] = _in_amounts(first, units.amount if draw.chance(0.5) else 1.0)
    _solve(trial, known, twin, units, options, debugs_twin)
    return trial


def _network_of(instance: Instance) -> Problem:
    problem = to_core(instance)
    return with_returning_trucks(instance, problem) or problem


def _by_the_peer(trial: Trial, instance: Instance, seconds: float, is_sole: bool) -> _Known:
    problem, began = _network_of(instance), time.process_time()
    design, bound, is_proved = textbook.optimum(problem, seconds)
    trial.seconds.append(time.process_time() - began)
    if is_proved:
        trial.peer = "infeasible" if design is None else "optimal"
    if design is None:
        return _Known(bound, "the peer", None, is_sole)
    fields = describe(instance, problem, design) | {"objective": design.cost(problem), "lower_bound": 0.0, "gap": 1.0}
    solution = Solution(**fields, status="feasible", stop_reason="completed", algorithm="peer")
    return _Known(bound, "the peer", solution, is_sole)


def _options(draw: Draw, instance: Instance, seconds: float) -> dict[str, Any]:
    """Mostly `auto`. Otherwise any method that is at home, at times with some of its switches thrown."""
    options = {"time_limit": seconds, "threads": draw.one_of(1, 1, 1, 1, 2), "gap": draw.one_of(0, 0, 1e-4)}
    features = _network_of(instance).features
    at_home = [name for name in fitting(instance) if ALGORITHMS[name].native.takes(features)]
    at_home = [name for name in at_home if name not in ("auto", "mip")]
    is_study = any(node.id == "D0" for node in instance.nodes)
    if at_home != ["modules"] and draw.chance(0.8):
        at_home = [name for name in at_home if name != "modules"]
    if not at_home or draw.chance(0.9 if is_study else 0.5):
        return options
    name, parameters = draw.one_of(*at_home), {}
    for key, declared in draw.some(list(ALGORITHMS[name].parameters.model_fields.items()), 0.25, 0.4):
        choices = (True, False) if declared.annotation is bool else typing.get_args(declared.annotation)
        if choices := tuple(each for each in choices if isinstance(each, bool | str)):
            parameters[key] = draw.one_of(*choices)
    try:
        ALGORITHMS[name].parameters.model_validate(parameters)
    except netwright.InputError:
        parameters = {}
    return options | {"algorithm": name, "parameters": parameters}


def _solve(
    trial: Trial, known: _Known, instance: Instance, units: Units, options: dict[str, Any], debugs: bool
) -> Solution | None:
    def optimum(problem: Problem) -> Design | None:
        assert known.solution is not None
        design = design_of(instance, problem, known.solution)
        return design and replace(design, amount=design.amount * units.amount, rejected=design.rejected * units.amount)

    is_twin, began = len(trial.seconds) > 1, time.process_time()
    told = f"{'the twin' if is_twin else 'the instance'}, { ({**options, 'warm_start': 'warm_start' in options}) }"
    checking = debugging(optimum, known.is_sole) if debugs and known.solution and known.is_proved else None
    try:
        with checking or nullcontext(Counter[str]()) as checks:
            solution = netwright.solve(instance, **options)
    except Exception:
        trial.faults.append(f"{told}: {traceback.format_exc()}")
        return None
    finally:
        trial.seconds.append(time.process_time() - began)
    trial.checks += checks
    search = _search_of(solution)
    trial.searches.append(search)
    if trial.peer != "unfinished" and solution.status not in ("optimal", "infeasible"):
        trial.unproved.append(search)
    trial.faults += [f"{told}: {fault}" for fault in _judge(known, solution, units, search, is_twin)]
    return solution


def _is_exact(instance: Instance, solution: Solution) -> bool:
    """A design that leans on the tolerances may not hold in other units, nor under limits that are made from it."""
    problem = _network_of(instance)
    design = design_of(instance, problem, solution)
    assert design is not None
    for rule in balances(problem, design):
        total = rule.totals(amounts_of(design))
        if (np.maximum(total - rule.upper, rule.lower - total) > 3e-15 * total).any():
            return False
    return True


def _search_of(solution: Solution) -> str:
    statistics = solution.statistics
    return str(statistics.get("finished_by") or statistics.get("chosen", solution.algorithm))


def _judge(known: _Known, solution: Solution, units: Units, search: str, is_twin: bool) -> list[str]:
    """A twin is a restriction, so its bound says nothing of the instance unless the known design is in it."""
    bound = math.inf if solution.lower_bound is None else solution.lower_bound / units.money
    cost = math.inf if solution.objective is None else solution.objective / units.money
    faults = [warning for warning in solution.warnings if warning.startswith("The method")]
    if bound > known.cost * (1 + _ERROR):
        faults.append(f"{search} says {solution.status} with a bound of {bound}, but a design costs {known.cost}")
    if known.bound > cost * (1 + _ERROR):
        faults.append(f"{known.whose} has a bound of {known.bound}, but {search} found a design that costs {cost}")
    if not is_twin and cost < known.cost * (1 - 1e-7):
        known.solution = solution
    if not is_twin and bound > known.bound:
        known.bound, known.whose = bound, f"{search}, on the instance,"
    return faults


def _in_amounts(solution: Solution, factor: float) -> Solution:
    scaled = solution.model_copy(deep=True)
    for route in scaled.routes:
        route.amount *= factor
    for rejection in scaled.rejected:
        rejection.amount *= factor
    return scaled
