import json
import signal
import subprocess
import threading
from contextlib import closing

import pytest

import netwright
from benchmarks.stack import NETWRIGHT, environment, wait_for
from netwright import Client, InputError, Instance, ServiceError, Unsupported
from netwright.cli import main
from netwright.examples import load_example
from netwright.methods.catalog import ALGORITHMS, fitting
from tests.support.jobs import HARD, TINY, TINY_OPTIMUM
from tests.support.services import Deployment


@pytest.fixture
def workspace(embedded):
    return embedded.workspace()


@pytest.fixture
def client(workspace):
    with Client(workspace.url, workspace.key) as client:
        yield client


def test_solving_remotely_is_like_solving_here(client):
    instance, heard = Instance(**TINY), []
    solution = client.solve(instance, time_limit=30, on_progress=heard.append)
    assert netwright.verify(instance, solution) == []
    assert heard[-1].objective == solution.objective == pytest.approx(TINY_OPTIMUM)
    assert client.solve(client.upload(instance), warm_start=solution).status == "optimal"


def test_a_stop_gives_the_best_so_far(client):
    stop = threading.Event()
    solution = client.solve(
        Instance(**HARD), time_limit=3600, gap=0, stop=stop, on_progress=lambda now: now.objective and stop.set()
    )
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")


def test_a_job_is_managed_by_its_id(client):
    job = client.submit(Instance(**HARD), time_limit=3600, gap=0, idempotency_key="mine")
    with pytest.raises(TimeoutError):
        client.wait(job.id, timeout=0.05)
    assert client.submit(Instance(**HARD), time_limit=3600, gap=0, idempotency_key="mine").id == job.id
    client.stop(job.id)
    assert list(client.jobs(state="stopped")) in ([], [client.wait(job.id)])
    assert client.wait(job.id).state == list(client.events(job.id))[-1].state == "stopped"
    assert client.retry(job.id).state == "queued"
    client.delete(job.id)
    assert list(client.jobs()) == []


def test_refusals_are_the_librarys_own_errors(client):
    with pytest.raises(InputError) as refusal:
        client.solve(Instance(**TINY), time_limit=-1)
    assert refusal.value.errors[0].path == "time_limit"
    roads = load_example("hazmat")
    with pytest.raises(Unsupported):
        client.solve(roads, algorithm=min(set(ALGORITHMS) - set(fitting(roads))))
    with pytest.raises(ServiceError) as failure:
        Client(client.url, "nw_wrong").job("any")
    assert failure.value.status == 401
    with pytest.raises(InputError, match="address"):
        Client("localhost:8000")


def test_it_waits_out_a_rate_limit_and_a_restart(tmp_path):
    with closing(Deployment(tmp_path, max_requests_per_second=0.5)) as deployment:
        api = deployment.workspace()
        client = Client(api.url, api.key, patience=300)
        job = client.submit(Instance(**TINY))
        wait_for(lambda: api.get("/jobs").status_code == 429, "the rate limit")
        assert client.job(job.id).id == job.id
        deployment.server.kill()
        with pytest.raises(ServiceError, match="Cannot reach"):
            Client(api.url, api.key, patience=0).job(job.id)
        deployment.server.start()
        assert client.wait(job.id).status == "optimal"


def test_submit_prints_the_solution_and_names_a_missing_key(workspace, tmp_path, monkeypatch, capfd):
    (tmp_path / "tiny.json").write_text(json.dumps(TINY))
    command = ["submit", str(tmp_path / "tiny.json"), "--url", workspace.url, "--json"]
    monkeypatch.setenv("NETWRIGHT_API_KEY", "")
    assert main(command) == 2
    assert "NETWRIGHT_API_KEY" in capfd.readouterr().err
    monkeypatch.setenv("NETWRIGHT_API_KEY", workspace.key)
    assert main(command) == 0
    assert json.loads(capfd.readouterr().out)["objective"] == pytest.approx(TINY_OPTIMUM)


def test_ctrl_c_stops_a_submitted_job_and_keeps_its_design(workspace, tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(HARD))
    command = [*NETWRIGHT, "submit", tmp_path / "hard.json", "--time-limit", "3600", "--gap", "0", "--json"]
    settings = environment({"url": workspace.url, "api_key": workspace.key})
    with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE) as process:
        wait_for(lambda: workspace.get("/jobs?status=feasible").json()["items"], "a design")
        process.send_signal(signal.SIGINT)
        solution = json.loads(process.communicate(timeout=120)[0])
    assert (process.returncode, solution["status"], solution["stop_reason"]) == (0, "feasible", "stopped")
