"""A sweep that has not solved every point says so, and resumes."""

from contextlib import closing

import pytest

from benchmarks.stack import wait_for
from netwright import Client
from tests.support.jobs import HARD, PATIENCE, TINY, TINY_OPTIMUM
from tests.support.services import Deployment


@pytest.fixture(scope="module")
def two_workers(tmp_path_factory, postgres, start_redis):
    with closing(Deployment(tmp_path_factory.mktemp("pair"), postgres.new_database(), start_redis())) as deployment:
        deployment.add_worker()
        yield deployment


@pytest.fixture(params=["embedded", "two_workers"])
def deployment(request):
    return request.getfixturevalue(request.param)


def ended(api, sweep):
    return api.expect(200, "GET", f"/sweeps/{sweep['id']}?wait={PATIENCE}")


def test_a_stopped_sweep_stays_partial_until_it_has_resumed(api, deployment):
    blockers = [api.running_with_design()["id"] for _ in deployment.workers or "1"]
    sweep = api.sweep(wait=False, vary={"demand": "0.1..0.4"})
    assert (sweep["state"], sweep["partial"]) == ("queued", True)
    assert api.expect(202, "POST", f"/sweeps/{sweep['id']}/stop")["state"] == "stopped"
    for job_id in blockers:
        api.expect(204, "DELETE", f"/jobs/{job_id}")

    first, second = (item["job_id"] for item in sweep["items"][:2])
    api.expect(202, "POST", f"/jobs/{first}/retry")
    table = ended(api, sweep)
    assert (table["state"], table["partial"], table["counts"]["succeeded"]) == ("stopped", True, 1)
    assert "partial-points" in api.get(f"/sweeps/{sweep['id']}?format=csv").headers["content-disposition"]

    with Client(api.url, api.key) as client:
        assert not client.resume_sweep(sweep["id"]).stop_requested
    table = ended(api, sweep)
    assert (table["state"], table["partial"], table["base"]["objective"]) == ("succeeded", False, TINY_OPTIMUM)
    assert [item["objective"] for item in table["items"]] == pytest.approx([750 + 5.2 * n for n in range(1, 5)])
    assert api.job(first)["attempt"] == 1
    assert api.states(second) == ["queued", "stopped", "queued", "running", "succeeded"]
    assert api.expect(202, "POST", f"/sweeps/{sweep['id']}/resume")["state"] == "succeeded"


def test_running_points_resume_from_their_designs_and_go_with_their_instance(two_workers):
    api = two_workers.workspace()
    instance_id = api.upload(HARD)
    sweep = api.sweep(instance_id, wait=False, vary={"demand": [1, 0.9, 0.8]}, time_limit=3600, gap=0)
    running = [item["job_id"] for item in sweep["items"][:2]]
    for job_id in running:
        api.until(job_id, state="running", status="feasible")
    api.expect(202, "POST", f"/sweeps/{sweep['id']}/stop")
    stopped = ended(api, sweep)
    assert (stopped["counts"]["stopped"], stopped["design_count"]) == (3, 2)

    api.expect(202, "POST", f"/sweeps/{sweep['id']}/resume")
    for job_id, before in zip(running, stopped["items"], strict=False):
        job = api.until(job_id, state="running", attempt=2)
        assert job["objective"] <= before["objective"] and job["earlier_seconds"] == before["seconds"]
    api.expect(409, "DELETE", f"/instances/{instance_id}")
    api.expect(204, "DELETE", f"/sweeps/{sweep['id']}")
    assert api.solved()["objective"] == TINY_OPTIMUM
    api.expect(204, "DELETE", f"/instances/{instance_id}")
    wait_for(lambda: api.get("/jobs?state=running").json()["items"] == [], "idle workers")
    for program in (two_workers.server, *two_workers.workers):
        assert "deadlock" not in program.log.read_text()


def test_changes_that_every_point_would_repeat_are_refused_by_their_size(embedded):
    scenario = {"add_arcs": [{"from": "Lyon", "to": "Turin"}] * 10_000}
    request = {"instance": TINY, "scenarios": [scenario], "vary": {"demand": "0.001..1:0.001"}}
    assert "128 MB" in embedded.workspace().expect(413, "POST", "/sweeps", json=request)["detail"]
