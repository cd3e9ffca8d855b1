"""Every mix of sizes, recipes, measures, cases and periods with the older fields, against the brute force."""

import gzip
import json
import math
import os
from functools import cache

import numpy as np
import pytest

import netwright
from benchmarks.differential.stages import STAGES
from netwright import Instance
from tests.support.brute_force import assert_solves
from tests.support.planning import planning_instance, planning_optimum
from tests.support.staging import staged_document, staged_optimum

every_method = pytest.mark.parametrize("algorithm", ["auto", "mip", "modules"])


@cache
def solved(seed, *wanted):
    document = staged_document(seed, wanted)
    return document, staged_optimum(document)


def assert_costs(document, least, **options):
    return assert_solves(Instance.model_validate(document), least, **options)


@every_method
@pytest.mark.parametrize("stage", STAGES)
def test_each_field_by_itself(stage, algorithm):
    for seed in range(2):
        assert_costs(*solved(seed, stage), algorithm=algorithm)


@every_method
def test_random_mixes(algorithm):
    for seed in range(18):
        assert_costs(*solved(seed), algorithm=algorithm)


@pytest.mark.parametrize("seed", [90, 2195])
def test_a_demand_that_nothing_reaches_is_turned_away(seed):
    assert_costs(*solved(seed), algorithm="modules")


@pytest.mark.parametrize("algorithm", ["auto", "mip"])
def test_the_shared_mixes(shared, algorithm):
    with gzip.open(shared / "data" / "mixed" / "plans.jsonl.gz", "rt") as lines:
        cases = [json.loads(line) for line in lines][:: 1 if os.environ.get("NETWRIGHT_THOROUGH") else 30]
    for case in cases:
        assert_costs(case["instance"], math.inf if case["optimum"] is None else case["optimum"], algorithm=algorithm)


@pytest.mark.parametrize(
    "more", [{"cases": [{"id": "only", "probability": 1}]}, {"periods": [{"id": "only"}]}], ids=str
)
def test_one_case_or_one_period_changes_nothing(more):
    for seed in range(6):
        instance = planning_instance(seed, routing="single_path" if seed % 3 else "split")
        least = planning_optimum(instance)
        assert staged_optimum(instance.model_dump(exclude_defaults=True) | more) == pytest.approx(least)
        assert_costs(instance.model_dump() | more, least)


def test_two_equal_halves_of_a_case_change_nothing():
    for seed in range(8):
        document, least = solved(seed, "cases", "flexible", STAGES[seed])
        first, *others = document["cases"]
        halves = [first | {"id": name, "probability": first["probability"] / 2} for name in ("one", "other")]
        assert_costs(document | {"cases": [halves[0], *others, halves[1]]}, least)


def test_periods_with_nothing_to_link_them_cost_the_sum_of_their_optima():
    for seed in range(8):
        document = staged_document(seed, ("periods", "cases", "measures"))
        for arc in document["arcs"]:
            arc["flexible"] = "modules" in arc
        for period in document["periods"]:
            for values in (period.get("nodes", {}) | period.get("arcs", {})).values():
                values.pop("opening_cost", None)
                values.pop("closing_cost", None)
        alone = [netwright.solve(Instance(**document | {"periods": [each]}), gap=0) for each in document["periods"]]
        assert_costs(document, sum(each.objective if each.has_design else math.inf for each in alone))


def test_a_solution_as_the_design_costs_what_it_did():
    for seed in range(8):
        document, least = solved(seed)
        if least < math.inf:
            assert_costs(document, least, design=assert_costs(document, least))


def test_the_solutions_own_figures_are_the_weighted_means_of_its_plans():
    for seed in range(8):
        document, least = solved(seed, "cases", "periods", "measures")
        solution = assert_costs(document, least)
        weights = [
            case["probability"] * each.get("weight", 1) for case in document["cases"] for each in document["periods"]
        ]
        for field, figure in (("open_sites", "flow"), ("open_arcs", "flow"), ("measures", "value")):
            for own in getattr(solution, field):
                lists = (getattr(plan, field) for plan in solution.plans)
                values = [sum(getattr(each, figure) for each in listed if each.id == own.id) for listed in lists]
                assert getattr(own, figure) == pytest.approx(
                    np.average(values, weights=weights if any(weights) else None)
                )
