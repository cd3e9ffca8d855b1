"""Sites, products, modules and limits through the service."""

import csv

import pytest

import netwright
from netwright.examples import load_example
from netwright.formats import export_solution
from netwright.results.rows import ROWS
from tests.support.jobs import HARD
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY

DATA = STUDY.model_dump(mode="json")


def test_a_study_is_summarised_solved_changed_and_compared(api):
    stored = api.expect(201, "POST", "/instances", json=DATA)
    assert [stored[f"{part}_count"] for part in ("site", "product", "source", "limit")] == [2, 2, 2, 1]
    assert api.expect(200, "GET", f"/instances/{stored['id']}/data") == DATA

    base = api.solved(stored["id"])
    solution = api.verified_solution(base, DATA)
    assert solution["cost_detail"] == pytest.approx(BY_NORTH.cost_detail.model_dump())
    assert (solution["open_sites"][0]["id"], solution["open_arcs"][0]["modules"]) == ("North", [1, 1])
    sites = csv.DictReader(api.get(f"/jobs/{base['id']}/solution?format=csv&table=open_sites").text.splitlines())
    assert [(row["id"], row["flow"]) for row in sites] == [("North", "36")]

    changes = {"close_arcs": [["Mill", "North"]], "force_sites": ["South"], "limits": {"depots": {"max_open": 2}}}
    scenario = api.expect(201, "POST", f"/instances/{stored['id']}/scenarios", json=changes)
    other = api.solved(scenario["id"], warm_start_from_parent=True)
    comparison = api.expect(200, "GET", f"/jobs/{base['id']}/compare/{other['id']}")
    assert comparison["objective_difference"] == pytest.approx(BY_SOUTH.objective - BY_NORTH.objective)
    assert [site["id"] for site in comparison["sites_opened"] + comparison["sites_closed"]] == ["South", "North"]


def test_what_reading_warned_of_reaches_the_solution_once(api):
    untidy = DATA | {"arcs": [*DATA["arcs"], {"id": "loop", "from": "Mill", "to": "Mill"}]}
    warnings = ["Dropped arcs from a node to itself: loop."]
    for instance in (untidy, api.upload(untidy)):
        assert api.verified_solution(api.solved(instance), DATA)["warnings"] == warnings
    with netwright.Client(api.url, api.key) as client:
        solution = client.solve(netwright.Instance(**untidy))
    assert (solution.warnings, solution.open_sites) == (warnings, BY_NORTH.open_sites)


def test_open_sites_and_modules_outlive_a_killed_solver(deployment, api):
    """The spare site is open only for its limit's sake, so no route tells of it."""
    trucks = [{"capacity": 40, "cost": 300}]
    study = HARD | {
        "nodes": [*(node | {"fixed_cost": 100} for node in HARD["nodes"]), {"id": "spare", "fixed_cost": 7}],
        "arcs": [arc | {"modules": trucks} for arc in HARD["arcs"]],
        "limits": [{"nodes": ["spare"], "min_open": 1}],
    }
    job = api.until(api.submit(study, time_limit=3600, gap=0), state="running", status="feasible")
    for solver in (deployment.workers or [deployment.server])[-1].children("workers.solver_main"):
        solver.kill()
    api.until(job["id"], state="running", attempt=2)
    solution = api.verified_solution(api.stop(job["id"]), study)
    assert solution["objective"] <= job["objective"] * (1 + 1e-9)
    assert {"id": "spare", "flow": 0, "utilization": None} in solution["open_sites"]
    assert all(arc["modules"][0] * 40 >= arc["flow"] - 1e-6 for arc in solution["open_arcs"])


@pytest.mark.parametrize("example", ["distribution", "growth"])
def test_a_table_by_itself_is_as_the_whole_solution_gives_it(api, example):
    instance = load_example(example)
    job = api.solved(api.expect(201, "POST", "/instances", json=instance.model_dump(mode="json"))["id"])
    address = f"/jobs/{job['id']}/solution"
    solution = netwright.Solution.model_validate_json(api.get(address).content)
    for table in ROWS:
        whole = export_solution(instance, solution, "csv", table).content
        assert api.get(f"{address}?format=csv&table={table}").content == whole
