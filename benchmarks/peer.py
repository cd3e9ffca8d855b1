"""Run the peer's solvers and models on one instance, and credit it with the best of them."""

import json
import os
import re
import resource
import subprocess
import sys
from dataclasses import dataclass
from multiprocessing import get_context
from multiprocessing.connection import Connection
from pathlib import Path

import netwright
from benchmarks.measure import PROVED, Record
from benchmarks.suites import BENDERS, Case, Suite

_TRIAL = 0.04
_OUT_OF_MEMORY = re.compile("memory|bad_alloc", re.IGNORECASE)
# Each run is a process of its own, so that it can be held to its memory and its time.
_PROCESSES = get_context("forkserver")
_PROCESSES.set_forkserver_preload(["benchmarks.textbook"])


def memory_share(at_once: int) -> int:
    """Bytes for each of so many runs, with a tenth of the machine left over."""
    return int(0.9 * os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / at_once)


@dataclass(frozen=True)
class Peer:
    """With no `script`, it runs the models of `textbook`. A script takes the flags that `_run_script` passes.

    `grace` is the time beyond the limit that a run may take, to build its model and to notice the limit.
    """

    script: Path | None
    suite: Suite
    memory: int
    grace: float

    def run(self, case: Case) -> Record:
        """A short trial of each variant spares the slow ones their whole limit."""
        whole, variants = self.suite.time_limit, self._variants(case)
        for limit in (whole * _TRIAL, whole) if self.suite.peer_may_prove else (whole,):
            runs = self._each_variant(case, variants, limit)
            if any(run["status"] in PROVED for run in runs):
                break
        lost = {run["peer"]: run["lost"] for run in runs if "lost" in run}
        return _best(runs, whole) | {"name": case.name, "lost": lost}

    def _variants(self, case: Case) -> list[str]:
        from benchmarks.textbook import has_two_models

        takes_both = self.script or has_two_models(netwright.read(case.path, routing=self.suite.routing))
        return [each for each in self.suite.peers if takes_both or each.endswith("weak")]

    def _each_variant(self, case: Case, variants: list[str], limit: float) -> list[Record]:
        """Once one has finished, the rest get only as long as it took."""
        runs: list[Record] = []
        for variant in variants:
            taken = [max(run["seconds"], 0.01) for run in runs if run["status"] in PROVED]
            runs.append(self._variant(case, variant, min([limit, *taken])))
        return runs

    def _variant(self, case: Case, variant: str, limit: float) -> Record:
        """Only a want of time or memory counts against the peer; any other failure ends the benchmark."""
        nothing = {"peer": variant, "status": "unknown", "objective": None, "lower_bound": 0.0}
        try:
            run = self._run_script if self.script and variant != BENDERS else self._run_textbook
            answer = run(case, variant, limit)
        except (subprocess.TimeoutExpired, TimeoutError):
            return nothing | {"lost": "out of time"}
        if isinstance(answer, dict):
            return answer
        if _OUT_OF_MEMORY.search(answer):
            return nothing | {"lost": "out of memory"}
        raise RuntimeError(f"the peer's {variant} failed on {case.name}:\n{answer}")

    def _run_script(self, case: Case, variant: str, limit: float) -> Record | str:
        """Its last line of output, which is JSON, or else its errors."""
        solver, model = variant.split("-")
        command = [sys.executable, str(self.script), str(case.path), "--solver", solver, "--model", model]
        command += ["--time-limit", str(limit), *(["--routing", self.suite.routing] if self.suite.routing else [])]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=limit + self.grace, preexec_fn=self._limit_memory
        )
        return done.stderr if done.returncode else json.loads(done.stdout.splitlines()[-1])

    def _run_textbook(self, case: Case, variant: str, limit: float) -> Record | str:
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        process = _PROCESSES.Process(target=self._answer, args=(case, variant, limit, theirs))
        process.start()
        theirs.close()
        try:
            if not ours.poll(limit + self.grace):
                raise TimeoutError
            return ours.recv()
        except EOFError:
            process.join()
            return f"its process ended with code {process.exitcode}"
        finally:
            process.kill()
            process.join()

    def _answer(self, case: Case, variant: str, limit: float, connection: Connection) -> None:
        from benchmarks import scip_benders, textbook

        self._limit_memory()
        try:
            if variant == BENDERS:
                connection.send(scip_benders.solve(case.path, limit))
            else:
                connection.send(textbook.solve(case.path, self.suite.routing, variant, limit))
        except Exception as error:
            connection.send(repr(error))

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
