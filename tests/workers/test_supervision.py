"""The safety net under a solve. A suspended solver process stands for an engine that will not return."""

import threading
from contextlib import closing

import psutil
import pytest

from app.settings import MEGABYTE, Settings
from benchmarks.stack import is_gone
from tests.support.jobs import HARD
from tests.support.services import Deployment
from workers import messages
from workers.embedded import Dispatcher
from workers.runner import Runner
from workers.supervision import SolveClock


def test_a_solver_that_ignores_a_stop_is_killed_and_its_design_kept(embedded):
    api = embedded.workspace()
    job = api.running_with_design()
    solver = embedded.server.solver()
    solver.suspend()
    stopped = api.stop(job["id"])
    assert (stopped["state"], stopped["stop_reason"], stopped["attempt"]) == ("stopped", "stopped", 1)
    assert api.verified_solution(stopped, HARD)["objective"] <= job["objective"]
    assert is_gone(solver)


def test_a_solver_that_overruns_is_killed_and_its_design_kept(embedded):
    api = embedded.workspace()
    earlier = api.stop(api.running_with_design()["id"])
    job = api.running_with_design(time_limit=2, warm_start_job_id=earlier["id"])
    embedded.server.solver().suspend()
    ended = api.ended(job["id"])
    assert (ended["state"], ended["stop_reason"], ended["attempt"]) == ("succeeded", "time_limit", 1)
    assert api.verified_solution(ended, HARD)["objective"] <= job["objective"]


@pytest.mark.parametrize("cap_over_use", [0.97, 0.5], ids=["asked to stop", "killed"])
def test_a_solve_at_the_memory_cap_ends_with_its_best_design(embedded, cap_over_use):
    # The server's own worker is kept busy, so that a runner whose cap can be lowered in mid-solve gets the job.
    api = embedded.workspace()
    blocker = api.running_with_design()
    embedded.server.solver().suspend()
    job_id = api.submit(HARD, time_limit=3600, gap=0)
    settings = Settings(**embedded.settings)
    with closing(Runner(settings, embedded.database, Dispatcher(settings, embedded.database))) as runner:
        thread = threading.Thread(target=runner.run, args=(job_id,), daemon=True)
        thread.start()
        job = api.until(job_id, status="feasible")
        (solver,) = [child for child in psutil.Process().children() if "workers.solver_main" in child.cmdline()]
        settings.solver_memory_mb = int(cap_over_use * solver.memory_info().rss / MEGABYTE)
        thread.join()
    embedded.server.solver().resume()
    api.stop(blocker["id"])
    ended = api.job(job_id)
    assert (ended["state"], ended["stop_reason"]) == ("succeeded", "memory_limit")
    assert api.verified_solution(ended, HARD)["objective"] <= job["objective"]


def test_compiling_costs_a_job_neither_its_lease_nor_its_time(tmp_path, monkeypatch):
    monkeypatch.setenv("NETWRIGHT_KERNEL_CACHE", str(tmp_path / "cold"))
    with closing(Deployment(tmp_path, lease_seconds=3, sweep_seconds=0.1)) as cold:
        api = cold.workspace()
        job = api.solved(algorithm="mip", time_limit=2)
        assert (job["status"], job["attempt"]) == ("optimal", 1)
        assert any("Compiling" in (event["message"] or "") for event in api.events(job["id"]))


def test_the_clock_stands_still_while_kernels_compile_and_follows_the_solvers_own():
    clock = SolveClock()
    for message in (messages.Started(at=10), messages.Compiling(True, at=11)):
        clock.hear(message)
    assert (clock.seconds(at=100), clock.running) == (1, False)
    clock.hear(messages.Compiling(False, at=100))
    assert clock.seconds(at=102) == 3
    clock.hear(messages.Progressed(2.5, 0, None, at=102))
    assert clock.seconds(at=103) == 3.5
