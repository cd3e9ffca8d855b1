"""The next-best designs against the price of every choice."""

import json
import threading
from itertools import combinations

import pytest

import netwright
from netwright import Instance, Scenario, solve
from netwright.cli import main
from netwright.generators.distribution import DistributionParameters, generate_distribution
from netwright.studies import alternatives as module
from tests.support.faults import refusal

EXACT = {"gap": 0, "threads": 1}
ROADS = [("A", "B", 3, 1), ("B", "C", 4, 1), ("A", "C", 9, 3), ("C", "B", 1, 1)]


def depots(**parameters):
    return generate_distribution(DistributionParameters(plants=2, depots=4, products=1, **parameters))


def roads(routing, **fields):
    arcs = [{"from": a, "to": b, "fixed_cost": cost, "unit_cost": 1, "length": km} for a, b, cost, km in ROADS]
    return Instance(
        routing=routing, arcs=arcs, commodities=[{"origin": "A", "destination": "C", "demand": 5}], **fields
    )


def every_cost(instance, kind, names):
    costs = []
    for chosen in (chosen for count in range(len(names) + 1) for chosen in combinations(names, count)):
        changes = {f"force_{kind}": chosen, f"close_{kind}": [name for name in names if name not in chosen]}
        if len(chosen) <= min([limit.max_open for limit in instance.limits], default=9):
            costs.append(solve(Scenario(**changes).apply(instance), **EXACT, algorithm="mip").objective)
    return sorted(filter(None, costs))


def check(instance, ranked, kind, costs):
    assert [each.objective for each in ranked] == pytest.approx(costs)
    assert [each.lower_bound for each in ranked] == pytest.approx(costs)
    assert all(each.status == "optimal" and netwright.verify(instance, each) == [] for each in ranked)
    assert len({frozenset(part.id for part in getattr(each, f"open_{kind}")) for each in ranked}) == len(costs)


@pytest.mark.parametrize(
    "parameters", [{"customers": 6, "max_depots": 2}, {"customers": 5, "max_depots": 3, "single_sourcing": True}]
)
def test_they_are_the_cheapest_choices_of_sites(parameters):
    instance = depots(**parameters)
    costs = every_cost(instance, "sites", instance.limits[0].nodes)
    check(instance, netwright.alternatives(instance, 4, **EXACT), "sites", costs[:4])


def test_a_plain_study_takes_one_tree(monkeypatch):
    instance = depots(customers=50, max_depots=3)
    monkeypatch.delattr(module._Search, "by_cells")
    costs = every_cost(instance, "sites", instance.limits[0].nodes)
    check(instance, netwright.alternatives(instance, 4, **EXACT), "sites", costs[:4])
    check(instance, netwright.alternatives(instance, 99, **EXACT), "sites", costs)


@pytest.mark.parametrize("routing", ["split", "shortest_path"])
def test_without_sites_they_differ_in_arcs_until_none_is_left(routing):
    instance = roads(routing)
    costs = every_cost(instance, "arcs", ["a1", "a2", "a3", "a4"])
    check(instance, netwright.alternatives(instance, 20, **EXACT, algorithm="mip"), "arcs", costs)


def test_over_periods_what_counts_is_what_is_ever_open():
    instance = roads("split", periods=[{"id": "1"}, {"id": "2", "weight": 0.5}])
    # The direct road; the same with either of two idle roads in the cheaper period; and a detour in that period.
    check(instance, netwright.alternatives(instance, 4, **EXACT), "arcs", [21, 21.5, 22.5, 22.5])


def test_arcs_that_are_free_but_for_their_modules_count_by_those():
    lanes = [{"from": "A", "to": "B", "modules": [{"capacity": 5, "cost": cost}]} for cost in (3, 4)]
    instance = Instance(arcs=lanes, commodities=[{"origin": "A", "destination": "B", "demand": 9}])
    assert [each.objective for each in netwright.alternatives(instance, 5, **EXACT)] == [6, 7, 8]


def test_a_stop_keeps_the_best_and_bad_requests_are_refused():
    instance, stop = roads("split"), threading.Event()
    best = solve(instance)
    stop.set()
    assert len(module.next_best(instance, best, 3, module.Options(), stop)) == 1
    assert netwright.alternatives(Scenario(close_arcs=["a1", "a3"]).apply(instance), 3) == []
    assert "at least 1" in str(refusal(netwright.alternatives, instance, 0))
    assert "no alternatives" in str(refusal(lambda: netwright.alternatives(instance, 2, design=best)))


def test_the_command(tmp_path, capfd):
    netwright.write(roads("split"), tmp_path / "roads.json")
    assert main(["solve", str(tmp_path / "roads.json"), "--alternatives", "2", "-o", str(tmp_path / "out.json")]) == 0
    assert "Dearer by" in capfd.readouterr().out
    second = json.loads((tmp_path / "out.json").read_text())["alternatives"][1]
    assert (second["open"], second["opened"], second["difference"]) == (["a3", "a4"], ["a4"], 1)
