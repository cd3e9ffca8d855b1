"""Trucks that must return, which the engine takes as one network."""

import math

import numpy as np
import pytest

import netwright
from benchmarks.differential.instances import Draw, returning
from netwright import Instance
from netwright.core.design import Design, Openings
from netwright.core.paths import Paths
from netwright.presolve.returning import with_returning_trucks
from netwright.presolve.to_core import to_core
from netwright.search.admission import admitted
from tests.support.staging import staged_optimum


def triangle(**changes):
    """Ten units go from A to B. The way back by C costs 7, and the direct one 9."""
    costs = {"AB": 5, "BA": 9, "BC": 3, "CA": 4}
    arcs = [
        {"id": name, "from": name[0], "to": name[1], "modules": [{"capacity": 6, "cost": cost}]} | changes.get(name, {})
        for name, cost in costs.items()
    ]
    measures = [
        {
            "id": node,
            "min": 0,
            "max": 0,
            "terms": [
                {"of": "modules", "arcs": [name for name in costs if name[0] == node]},
                {"of": "modules", "arcs": [name for name in costs if name[1] == node], "factor": -1},
            ],
        }
        for node in "ABC"
    ]
    commodities = [{"id": "k", "origin": "A", "destination": "B", "demand": 10}]
    return {"nodes": [{"id": node} for node in "ABC"], "arcs": arcs, "commodities": commodities, "measures": measures}


def network_of(document):
    instance = Instance.model_validate(document)
    return with_returning_trucks(instance, to_core(instance))


@pytest.mark.parametrize(
    ("changes", "trucks"),
    [
        ({}, [2, 0, 2, 2]),
        ({"BC": {"max_modules": 1}}, [2, 1, 1, 1]),
        ({"CA": {"status": "closed"}}, [2, 2, 0, 0]),
        ({"BC": {"fixed_cost": 5}}, [2, 2, 0, 0]),
        ({"BC": {"capacity": 0}, "CA": {"capacity": 0}}, [2, 0, 2, 2]),
    ],
)
def test_a_design_gets_its_cheapest_empty_trips(changes, trucks):
    problem = network_of(triangle(**changes))
    opened = Openings(np.array([True, False, False, False]), np.zeros(3, bool), np.array([2, 0, 0, 0]))
    design = admitted(problem, Design(Paths.of([(0, [0])]), np.array([10.0]), np.zeros(1), opened))
    assert design.opened.modules.tolist() == trucks


@pytest.mark.parametrize("algorithm", ["auto", "modules", "mip"])
@pytest.mark.parametrize("changes", [{}, {"BC": {"fixed_cost": 3}}, {"CA": {"capacity": 1}}, {"CA": {"capacity": 0}}])
def test_it_matches_brute_force(changes, algorithm):
    document = triangle(**changes)
    solution = netwright.solve(Instance.model_validate(document), algorithm=algorithm, gap=0)
    assert (solution.status, solution.objective) == ("optimal", staged_optimum(document))
    assert [measure.value for measure in solution.measures] == [0, 0, 0]


@pytest.mark.parametrize("change", [{"max": 1}, {"min": None}, {"terms": [{"of": "open", "arcs": ["AB"]}]}])
def test_another_measure_calls_for_stages(change):
    document = triangle()
    document["measures"][0] |= change
    assert network_of(document) is None


def test_trucks_with_no_way_back_are_explained():
    closed = {"status": "closed"}
    solution = netwright.solve(Instance.model_validate(triangle(BA=closed, CA=closed)))
    assert solution.status == "infeasible"
    assert solution.infeasibility.measures


def test_a_warm_start_and_a_given_design_keep_their_empty_trips():
    instance = Instance.model_validate(triangle())
    first = netwright.solve(instance)
    assert netwright.solve(instance, warm_start=first).statistics["warm_start"] == "kept"
    assert netwright.solve(instance, design=first).objective == first.objective == 24


def test_todays_trucks_may_return_over_lanes_that_carry_nothing_today():
    document = triangle(AB={"existing": True}, BC={"existing": True}, BA={"status": "closed"})
    back = {"id": "CB", "from": "C", "to": "B", "modules": [{"capacity": 6, "cost": 1}]}
    document["arcs"].append(back)
    document["measures"][2]["terms"][0]["arcs"].append("CB")
    document["measures"][1]["terms"][1]["arcs"].append("CB")
    document["commodities"] = [{"origin": "B", "destination": "C", "demand": 5}]
    assert netwright.solve(Instance.model_validate(document), design="existing").objective == 3 + 1
    # Goods still reach B only from A.
    document["commodities"] = [{"origin": "C", "destination": "B", "demand": 5}]
    assert netwright.solve(Instance.model_validate(document), design="existing").objective == 4 + 5 + 3


def test_with_another_measure_mip_does_not_go_first():
    document = triangle()
    document["measures"].append({"id": "trips", "terms": [{"of": "modules", "arcs": ["AB"]}]})
    document["periods"] = [{"id": str(period)} for period in range(100)]
    solution = netwright.solve(Instance.model_validate(document), threads=1)
    assert solution.objective == 100 * 24
    assert "mip tries first" not in solution.statistics["choice"]


def test_the_tree_agrees_with_the_compact_model_in_stages():
    branched = 0
    for seed in range(25):
        document = returning(Draw(seed), most_terminals=5)
        staged = netwright.solve(Instance.model_validate(document | {"periods": [{"id": "1"}]}), algorithm="mip", gap=0)
        alone = {"annealing": False, "diving": False}
        solution = netwright.solve(Instance.model_validate(document), algorithm="modules", gap=0, parameters=alone)
        assert solution.status == staged.status
        assert (solution.objective or math.inf) == pytest.approx(staged.objective or math.inf, rel=1e-6)
        branched += solution.statistics.get("nodes", 0) > 1 and "root_bound" in solution.statistics
    assert branched >= 5
