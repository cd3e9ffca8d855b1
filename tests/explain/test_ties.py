import pytest

import netwright
from netwright.cli import main


def two_roads(north_cost=5, south_length=0.3):
    arcs = [
        {"id": "north1", "from": "a", "to": "b", "length": 0.1, "unit_cost": north_cost, "status": "open"},
        {"id": "north2", "from": "b", "to": "c", "length": 0.2, "status": "open"},
        {"id": "south", "from": "a", "to": "c", "length": south_length, "unit_cost": 2, "status": "open"},
    ]
    commodities = [{"origin": "a", "destination": end, "demand": 10} for end in "bc"]
    return netwright.Instance.model_validate({"routing": "shortest_path", "arcs": arcs, "commodities": commodities})


@pytest.mark.parametrize("algorithm", ["auto", "cutting_plane", "mip"])
def test_a_tie_that_matters_is_reported_with_its_worst_cost(algorithm):
    solution = netwright.solve(two_roads(), algorithm=algorithm)
    assert solution.objective == 70
    assert solution.model_dump(mode="json")["ties"] == {"commodities": ["k2"], "worst_case_objective": 100}


@pytest.mark.parametrize("instance", [two_roads(north_cost=2), two_roads(south_length=0.29)])
def test_nothing_is_reported_without_a_dearer_path_that_ties(instance):
    assert netwright.solve(instance).ties is None


def test_a_warm_start_has_its_ties_broken_by_the_new_costs():
    seen = []
    solution = netwright.solve(
        two_roads(north_cost=1), warm_start=netwright.solve(two_roads()), on_solution=seen.append
    )
    assert {each.objective for each in [*seen, solution]} == {20}


def test_the_summary_mentions_the_tie(tmp_path, capsys):
    (tmp_path / "roads.json").write_text(two_roads().model_dump_json())
    assert main(["solve", str(tmp_path / "roads.json")]) == 0
    assert "the cost is 100 if they go against it, for a → c" in capsys.readouterr().out
