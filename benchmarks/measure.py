"""Run the product on one instance, and check the answer."""

import contextlib
import importlib
import re
import sys
from pathlib import Path
from typing import Any

import netwright
from benchmarks.suites import Case, Suite
from netwright.methods.catalog import ALGORITHMS

Record = dict[str, Any]

PROVED = ("optimal", "infeasible")
# Published costs are rounded.
_ROUNDING = 1.0
_GAP = 1e-4


def load_code() -> None:
    """As the peer's start-up is not timed, neither is this."""
    for engine in ("highs", "or_tools"):
        importlib.import_module(f"netwright.numerics.lp.{engine}")
    for algorithm in ALGORITHMS.values():
        algorithm.load()


def run_product(case: Case, suite: Suite, referee: Path, parameters: dict[str, Any], seed: int) -> Record:
    instance = netwright.read(case.path, routing=suite.routing)
    trace: list[tuple[float, float | None, float]] = []
    _reset_peak_memory()
    solution = netwright.solve(
        instance,
        algorithm=suite.algorithm,
        time_limit=suite.time_limit,
        gap=suite.gap,
        threads=suite.threads,
        parameters=parameters,
        seed=seed,
        on_progress=lambda progress: trace.append((progress.seconds, progress.objective, progress.lower_bound)),
    )
    answer = solution.model_dump(mode="json")
    record = {key: answer[key] for key in ("status", "objective", "lower_bound", "gap", "seconds", "statistics")}
    record |= {"name": case.name, "known": case.known, "megabytes": _peak_megabytes(), "trace": trace}
    faults = netwright.verify(instance, solution) + _against_reference(case, record)
    if solution.has_design and referee.is_dir():
        faults += _referee_faults(case, suite, referee, answer)
    return record | {"faults": faults}


def _against_reference(case: Case, record: Record) -> list[str]:
    if case.infeasible and record["objective"] is not None:
        return ["a design for an instance that is known to be infeasible"]
    if case.known is None:
        return []
    if record["status"] == "infeasible" or record["lower_bound"] > case.known + _ROUNDING:
        return [f"the bound is above the published cost {case.known}"]
    # A published optimum was itself proved only to within a solver's usual gap.
    if case.optimal and record["objective"] is not None and record["objective"] < case.known * (1 - _GAP) - _ROUNDING:
        return [f"the cost is below the published optimum {case.known}"]
    return []


def _referee_faults(case: Case, suite: Suite, referee: Path, answer: Record) -> list[str]:
    if str(referee) not in sys.path:
        sys.path.append(str(referee))
    check = importlib.import_module("check")
    return check.faults(check.read_instance(case.path) | ({"routing": suite.routing} if suite.routing else {}), answer)


def _reset_peak_memory() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> int | None:
    """Of the whole process, on Linux."""
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) // 1024
    return None
