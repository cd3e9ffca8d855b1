"""Sizes, recipes, measures, cases and periods through the service, with the questions about a design."""

import pytest

import netwright
from netwright import Instance, Scenario
from netwright.cli import main
from tests.explain.test_baseline import TODAY
from tests.studies.test_plan_scenarios import PLAN
from tests.studies.test_safety import ORDERS
from tests.support.jobs import HARD, TINY

KINDS = {
    "choices": Scenario(drop=["cases", "periods"]).apply(PLAN),
    "forecasts": ORDERS,
    "periods and cases": PLAN,
    "survivable": Scenario(drop=["cases"], survive="arcs").apply(ORDERS),
    "recipes and stock": Instance(
        nodes=[{"id": "Farm"}, {"id": "Mill", "storage_cost": 1}, {"id": "Shop", "single_source": True}],
        arcs=[{"from": "Farm", "to": "Mill"}, {"from": "Mill", "to": "Shop", "unit_cost": 2}],
        sources=[{"node": "Farm", "product": "rye"}, {"node": "Mill", "capacity": 3, "inputs": {"rye": 2}}],
        commodities=[{"destination": "Shop", "demand": 2}],
        periods=[{"id": "May"}, {"id": "June", "demand_factor": 2}],
    ),
}


@pytest.fixture
def client(api):
    with netwright.Client(api.url, api.key) as client:
        yield client


def test_a_job_of_each_kind_gives_what_a_solve_here_does(api):
    for instance in KINDS.values():
        data = instance.model_dump(mode="json")
        stored = api.expect(201, "POST", "/instances", json=data)
        counts = [stored[f"{part}_count"] for part in ("measure", "case", "period")]
        assert counts == [len(instance.measures), len(instance.cases), len(instance.periods)]
        job = api.solved(stored["id"])
        assert api.verified_solution(job, data)["objective"] == pytest.approx(netwright.solve(instance).objective)
        assert api.get(f"/jobs/{job['id']}/solution?format=xlsx").is_success


def test_a_job_answers_its_questions_and_gives_its_margins(api, client):
    job = client.wait(client.submit(ORDERS, alternatives=3, safety=True).id)
    solution = client.result(job)
    assert (job.state, job.objective, job.options["alternatives"]) == ("succeeded", 65, 3)
    assert ([each.objective for each in solution.alternatives], solution.safety.price) == ([65], pytest.approx(34.5))
    assert client.margins(job.id) == netwright.marginal_values(ORDERS, solution)
    assert "demand,k1,,high,,16,3,0.25" in api.get(f"/jobs/{job.id}/margins?format=csv").text
    assert "open.A_to_B" in api.get(f"/instances/{job.instance_id}/data?format=mps").text


def test_today_s_network_is_priced_beside_the_best_or_alone(api, client, tmp_path, monkeypatch, capfd):
    assert client.solve(TODAY, design="existing").objective == 60
    netwright.write(TODAY, tmp_path / "today.json")
    monkeypatch.setenv("NETWRIGHT_API_KEY", api.key)
    assert main(["submit", str(tmp_path / "today.json"), "--url", api.url, "--alternatives", "2"]) == 0
    printed = capfd.readouterr().out
    assert "Saving       7 " in printed and "2       Old    New" in printed


def test_what_cannot_be_answered_is_refused_before_any_work(api):
    def refused(**request):
        return api.expect(422, "POST", "/jobs", json={"instance_id": api.upload(), **request})["errors"][0]["path"]

    assert refused(safety=True) == "safety" and refused(design="existing") == "design"
    assert refused(alternatives=0) == refused(alternatives=2, design=["a1"]) == "alternatives"
    assert refused(alternatives=2, time_limit=50_000) == "time_limit"
    api.expect(422, "POST", "/sweeps", json={"instance": TINY, "vary": {"demand": [1]}, "alternatives": 2})
    impossible = api.solved(TINY | {"arcs": TINY["arcs"][:2]})
    assert api.expect(409, "GET", f"/jobs/{impossible['id']}/margins")["code"] == "no_design"


def test_a_sweep_over_a_measure_s_bound_is_the_same_here_and_there(client):
    request = {"instance": KINDS["choices"], "vary": {"co2.max": [24, 12, 0, -1]}}
    for table in (client.sweep(**request), netwright.sweep(**request)):
        assert [item.objective for item in table.items] == [16, 36, 36, None]
        assert [item.measures.get("co2") for item in table.items] == [24, 0, 0, None]


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
def test_plans_outlive_a_killed_solver(deployment, api):
    study = HARD | {"periods": [{"id": "now", "demand_factor": 0.5}, {"id": "later"}]}
    job = api.until(api.submit(study, time_limit=3600, gap=0), state="running", status="feasible")
    for solver in (deployment.workers or [deployment.server])[-1].children("workers.solver_main"):
        solver.kill()
    api.until(job["id"], state="running", attempt=2)
    solution = api.verified_solution(api.stop(job["id"]), study)
    assert solution["objective"] <= job["objective"] * (1 + 1e-9) and len(solution["plans"]) == 2
