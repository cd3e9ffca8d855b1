import json
import threading

import openpyxl
import pytest

import netwright
from netwright.cli import main
from netwright.generators.distribution import DistributionParameters, generate_distribution
from tests.support.faults import refusal

STUDY = generate_distribution(DistributionParameters(plants=2, depots=5, customers=12, products=2, max_depots=3))
EXACT = {"threads": 1, "gap": 0}


def test_each_point_costs_what_a_cold_solve_of_it_does():
    result = netwright.sweep(STUDY, vary={"max_open": "0..4", "demand": "-20%,0%"}, **EXACT)
    assert [tuple(item.values.values()) for item in result.items] == [(n, f) for n in range(5) for f in (0.8, 1)]
    for position, item in enumerate(result.items):
        cold = netwright.solve(result.instance(position), **EXACT)
        assert (item.status, item.objective) == (cold.status, pytest.approx(cold.objective))
        assert not cold.has_design or netwright.verify(result.instance(position), result.solution(position)) == []
    assert result.items[0].status == "infeasible" and result.items[0].infeasibility
    last = result.items[-1]
    assert last.objective_difference == pytest.approx(last.objective - result.base.objective)
    assert result.solution(-1).statistics["warm_start"] in ("kept", "repaired")
    assert {site.id: site.open_in for site in result.sites} == {
        site.id: sum(site.id in item.open_sites for item in result.items) for site in STUDY.sites
    }


def test_each_open_site_is_closed_in_turn():
    result = netwright.sweep(STUDY, close_each="site", **EXACT)
    assert [item.name for item in result.items] == [f"without {site}" for site in result.base.open_sites]
    for site, item in zip(result.base.open_sites, result.items, strict=True):
        assert site not in item.open_sites and (item.objective is None or item.objective_difference >= -1e-6)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"vary": {"demand": "0..200:0.1"}}, "at most 1,000 points"),
        ({"vary": {"demand": "0..4:0.1", "max_open": "1..40"}}, "this one has 1,640"),
        ({"vary": {"max_open": [2.5]}}, "whole numbers"),
        ({"vary": {"demnad_factor": [1]}}, "did you mean 'demand_factor'"),
        ({"scenarios": [{}, {"close_sites": ["Atlantis"]}]}, "scenarios[1].close_sites"),
        ({}, "at least one scenario"),
    ],
)
def test_a_bad_study_is_refused_before_any_work(study, words):
    assert words in str(refusal(netwright.sweep, STUDY, **study, on_point=pytest.fail))


def test_a_stop_keeps_the_points_so_far():
    stop = threading.Event()
    result = netwright.sweep(STUDY, vary={"demand": [0.5, 0.6, 0.7]}, stop=stop, on_point=lambda _: stop.set())
    assert [item.state for item in result.items] == ["succeeded", "stopped", "stopped"]
    assert result.partial


def test_the_command_writes_one_table_in_which_names_stay_text(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    netwright.write(STUDY, "study.json")
    (tmp_path / "points.json").write_text(json.dumps([{"name": "=1+1", "demand_factor": 0.5}]))
    assert main(["sweep", "study.json", "--scenarios", "points.json", "-o", "table.xlsx"]) == 0
    assert "=1+1" in capsys.readouterr().out
    cell = openpyxl.load_workbook("table.xlsx")["points"]["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_a_limit_that_a_scenario_adds_can_be_varied():
    free = STUDY.model_copy(update={"limits": []})
    adding = {"add_limits": [{"id": "count", "nodes": STUDY.limits[0].nodes}]}
    result = netwright.sweep(free, scenarios=[adding], vary={"limits.count.max_open": [0, 3]}, **EXACT)
    assert [item.objective for item in result.items] == [None, pytest.approx(netwright.solve(STUDY, **EXACT).objective)]


def test_the_number_open_can_be_varied_in_a_study_with_no_limit():
    plants = {source.node: {"fixed_cost": 5} for source in STUDY.sources}
    free = netwright.Scenario(drop=["limits"], nodes=plants).apply(STUDY)
    result = netwright.sweep(free, vary={"open": "3..5"}, **EXACT)
    assert [item.open_site_count for item in result.items] == [3, 4, 5]
    assert all(plants.keys() & item.open_sites for item in result.items)
    assert not result.partial


def test_plants_are_not_counted_as_sites_to_choose_among():
    (item,) = netwright.sweep(STUDY, vary={"demand": [1]}, **EXACT).items
    assert item.open_site_count == len({*item.open_sites} & {*STUDY.limits[0].nodes}) > 0
