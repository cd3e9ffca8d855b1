"""Each part of a real deployment fails in turn. The job must end once, no worse than its last stored design."""

import signal
from contextlib import closing

import pytest

from benchmarks.stack import is_gone, wait_for
from tests.support.jobs import HARD
from tests.support.services import Deployment
from workers.broker import Broker

QUICK = {"lease_seconds": 3, "sweep_seconds": 0.1, "resend_seconds": 0.5}
ENDINGS = ("succeeded", "stopped", "failed")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory, postgres, start_redis):
    folder = tmp_path_factory.mktemp("faults")
    with closing(Deployment(folder, postgres.new_database(), start_redis(), **QUICK)) as deployment:
        yield deployment


@pytest.fixture
def api(cluster):
    with closing(cluster.workspace()) as client:
        yield client
        for job in client.get("/jobs").json()["items"]:
            client.delete(f"/jobs/{job['id']}")


def resumed(api, job):
    """The job once a later attempt is solving."""

    def solving():
        now = api.job(job["id"])
        return now["attempt"] > job["attempt"] and now["state"] == "running" and now["seconds"] > 0 and now

    return wait_for(solving, "the next attempt")


def assert_ended_once_and_no_worse(api, before, after):
    assert [state for state in api.states(after["id"]) if state in ENDINGS] == [after["state"]]
    assert api.verified_solution(after, HARD)["objective"] <= before["objective"] * (1 + 1e-9)
    assert after["lower_bound"] >= before["lower_bound"] * (1 - 1e-9)


def test_a_killed_solver_is_replaced(cluster, api):
    job = api.running_with_design()
    cluster.workers[-1].solver().kill()
    resumed(api, job)
    assert_ended_once_and_no_worse(api, job, api.stop(job["id"]))
    assert any("SIGKILL" in (event["message"] or "") for event in api.events(job["id"]))


def test_a_job_that_keeps_crashing_fails_after_three_attempts_and_keeps_its_design(cluster, api):
    job = api.running_with_design()
    for attempt in (1, 2, 3):
        api.until(job["id"], state="running", attempt=attempt)
        cluster.workers[-1].solver().kill()
    failed = api.ended(job["id"])
    assert (failed["state"], failed["attempt"]) == ("failed", 3)
    assert failed["error"].startswith("Gave up after 3 failed attempts. In the last, the solver process was killed")
    assert api.expect(200, "GET", f"/jobs/{job['id']}/solution")["objective"] == failed["objective"] <= job["objective"]


def test_a_killed_worker_leaves_no_child_and_another_takes_its_job(cluster, api):
    job = api.running_with_design()
    worker = cluster.workers[-1]
    children = worker.children()
    worker.kill()
    cluster.add_worker()
    wait_for(lambda: all(map(is_gone, children)), "the solver to die with its worker")
    resumed(api, job)
    assert_ended_once_and_no_worse(api, job, api.stop(job["id"]))


def test_a_frozen_worker_that_wakes_cannot_write(cluster, api):
    job = api.running_with_design()
    frozen = cluster.workers[-1]
    frozen.process.send_signal(signal.SIGSTOP)
    cluster.add_worker()
    resumed(api, job)
    ended = api.stop(job["id"])
    history = api.events(job["id"])

    frozen.process.send_signal(signal.SIGCONT)
    wait_for(lambda: "dropped the attempt" in frozen.log.read_text(), "the worker to find its job gone")
    assert (api.job(job["id"]), api.events(job["id"])) == (ended, history)
    assert_ended_once_and_no_worse(api, job, ended)

    # Both work again, and the one with a long job holds no other back.
    long_job = api.running_with_design()
    for short_job in [api.submit() for _ in range(4)]:
        assert api.ended(short_job)["status"] == "optimal"
    api.stop(long_job["id"])
    assert frozen.stop() == 0


def test_sigterm_hands_the_job_back_without_counting_a_crash(cluster, api):
    job = api.running_with_design()
    worker = cluster.workers[-1]
    children = worker.children()
    assert worker.stop() == 0
    assert all(map(is_gone, children))
    handed_back = api.job(job["id"])
    assert (handed_back["state"], handed_back["message"]) == ("queued", "Its worker shut down, and handed it back.")
    cluster.add_worker()
    resumed(api, job)
    assert_ended_once_and_no_worse(api, job, api.stop(job["id"]))


def test_a_job_goes_on_while_the_api_is_dead(cluster, api):
    job = api.running_with_design()
    children = cluster.server.children()
    cluster.server.kill()
    wait_for(lambda: all(map(is_gone, children)), "the readers to die with the server")
    cluster.server.start()
    cluster.server.await_ready()
    ended = api.stop(job["id"])
    assert ended["attempt"] == job["attempt"]
    assert_ended_once_and_no_worse(api, job, ended)


def test_a_job_goes_on_through_a_restart_of_postgres(postgres, api):
    job = api.running_with_design()
    postgres.stop()
    try:
        assert api.expect(503, "GET", f"/jobs/{job['id']}")["code"] == "unavailable"
        api.expect(503, "GET", f"{api.url}/readyz")
        api.expect(200, "GET", f"{api.url}/healthz")
    finally:
        postgres.start()
        postgres.await_ready()
    heartbeat = api.until(job["id"], state="running")["heartbeat_at"]
    wait_for(lambda: api.job(job["id"])["heartbeat_at"] > heartbeat, "a heartbeat")
    assert_ended_once_and_no_worse(api, job, api.stop(job["id"]))


def test_jobs_survive_redis_losing_their_messages_and_being_down(cluster, api):
    running = api.running_with_design()
    lost = api.submit()
    cluster.redis.kill()
    try:
        never_sent = api.submit()
        assert "broker" in api.expect(503, "GET", f"{api.url}/readyz")["detail"]
        assert_ended_once_and_no_worse(api, running, api.stop(running["id"]))
    finally:
        cluster.redis.start()
    for job_id in (lost, never_sent):
        assert api.ended(job_id)["status"] == "optimal"
        assert api.states(job_id) == ["queued", "running", "succeeded"]


def test_a_repeated_message_runs_nothing_twice(cluster, api):
    running = api.running_with_design()
    job_id = api.submit()
    with closing(Broker(cluster.redis.url)) as broker:
        for repeated in (job_id, running["id"], job_id, "no such job"):
            broker.send(repeated)
    last = api.submit()
    api.stop(running["id"])
    api.ended(last)
    assert api.states(job_id) == ["queued", "running", "succeeded"]
    assert api.states(running["id"]) == ["queued", "running", "stopped"]


def test_the_embedded_server_takes_up_its_jobs_after_a_kill_and_after_sigterm(tmp_path):
    with closing(Deployment(tmp_path, lease_seconds=600)) as deployment:
        api, server = deployment.workspace(), deployment.server
        job = first = api.running_with_design()
        for end, exit_code in ((server.kill, -signal.SIGKILL), (server.stop, 0)):
            children = server.children()
            end()
            assert server.process.returncode == exit_code
            wait_for(lambda children=children: all(map(is_gone, children)), "the children to die")
            server.start()
            server.await_ready()
            job = resumed(api, job)
        waiting = api.submit()
        assert_ended_once_and_no_worse(api, first, api.stop(job["id"]))
        assert api.ended(waiting)["status"] == "optimal"
