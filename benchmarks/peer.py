"""Run the peer's solvers and models on one instance, and credit it with the best of them."""

import json
import os
import re
import resource
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import PROVED, Record
from benchmarks.suites import Case, Suite

_TRIAL = 0.04
_OUT_OF_MEMORY = re.compile("memory|bad_alloc", re.IGNORECASE)


def memory_share(at_once: int) -> int:
    """Bytes for each of so many runs, with a tenth of the machine left over."""
    return int(0.9 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / at_once)


@dataclass(frozen=True)
class Peer:
    """`grace` is the time beyond the limit that a run may take, to build its model and to notice the limit."""

    script: Path
    suite: Suite
    memory: int
    grace: float

    def run(self, case: Case) -> Record:
        """A short trial of each variant spares the slow ones their whole limit."""
        whole = self.suite.time_limit
        # With several sources, the peer's two models are the same.
        variants = [each for each in self.suite.peers if case.sources <= 1 or each.endswith("weak")]
        for limit in (whole * _TRIAL, whole) if self.suite.peer_may_prove else (whole,):
            runs = self._each_variant(case, variants, limit)
            if any(run["status"] in PROVED for run in runs):
                break
        lost = {run["peer"]: run["lost"] for run in runs if "lost" in run}
        return _best(runs, whole) | {"name": case.name, "lost": lost}

    def _each_variant(self, case: Case, variants: list[str], limit: float) -> list[Record]:
        """Once one has finished, the rest get only as long as it took."""
        runs: list[Record] = []
        for variant in variants:
            taken = [max(run["seconds"], 0.01) for run in runs if run["status"] in PROVED]
            runs.append(self._variant(case, variant, min([limit, *taken])))
        return runs

    def _variant(self, case: Case, variant: str, limit: float) -> Record:
        """Only a want of time or memory counts against the peer; any other failure ends the benchmark."""
        solver, model = variant.split("-")
        command = [sys.executable, str(self.script), str(case.path), "--solver", solver, "--model", model]
        command += ["--time-limit", str(limit), *(["--routing", self.suite.routing] if self.suite.routing else [])]
        nothing = {"peer": variant, "status": "unknown", "objective": None, "lower_bound": 0.0}
        try:
            done = subprocess.run(
                command, capture_output=True, text=True, timeout=limit + self.grace, preexec_fn=self._limit_memory
            )
        except subprocess.TimeoutExpired:
            return nothing | {"lost": "out of time"}
        if done.returncode == 0:
            return json.loads(done.stdout.splitlines()[-1])
        if _OUT_OF_MEMORY.search(done.stderr):
            return nothing | {"lost": "out of memory"}
        raise RuntimeError(f"the peer's {variant} ended with code {done.returncode} on {case.name}:\n{done.stderr}")

    def _limit_memory(self) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (self.memory, self.memory))


def _best(runs: list[Record], limit: float) -> Record:
    """The fastest proof, or else the best cost and the best bound that any of the runs reached."""
    if proved := [run for run in runs if run["status"] in PROVED]:
        return min(proved, key=lambda run: run["seconds"])
    objective = min((run["objective"] for run in runs if run["objective"] is not None), default=None)
    bound = max(run["lower_bound"] for run in runs)
    gap = None if objective is None else (objective - bound) / objective
    status = "unknown" if objective is None else "feasible"
    return {"peer": "all", "status": status, "objective": objective, "lower_bound": bound, "gap": gap, "seconds": limit}
