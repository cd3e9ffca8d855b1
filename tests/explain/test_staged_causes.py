"""Infeasibility with its case and its period."""

import math
import threading

import pytest

import netwright
from netwright import Instance
from netwright.explain.infeasibility.staged import explain_staged
from netwright.presolve.layers.to_layers import to_layers
from netwright.search.context import Context
from tests.support.documents import changed
from tests.support.staging import staged_document, staged_optimum
from tests.support.studies import STAGED_STUDY

SIZES = [{"id": "small", "capacity": 200}, {"id": "large", "capacity": 600, "fixed_cost": 9}]
DEPOTS = {
    "nodes": [
        {"id": "Plant"},
        {"id": "Joliet", "fixed_cost": 5, "capacity": 900},
        {"id": "Gary", "sizes": SIZES},
        {"id": "Elgin", "fixed_cost": 5, "capacity": 300},
        {"id": "Shop"},
    ],
    "arcs": [
        {"from": tail, "to": head}
        for depot in ("Joliet", "Gary", "Elgin")
        for tail, head in (("Plant", depot), (depot, "Shop"))
    ],
    "commodities": [{"id": "tyres", "origin": "Plant", "destination": "Shop", "demand": 800}],
    "periods": [{"id": "2029"}, {"id": "2030", "demand_factor": 1.5}, {"id": "2031", "demand_factor": 2}],
}
FIRE = [{"id": "fire", "probability": 0, "close_sites": ["Joliet"]}, {"id": "usual", "probability": 1}]


def why(document, **options):
    instance = Instance(**document)
    solution = netwright.solve(instance, threads=1, **options)
    assert solution.status == "infeasible" and netwright.verify(instance, solution) == []
    return solution.infeasibility


def test_a_failure_is_told_with_its_first_period_and_what_is_lacking():
    found = why(DEPOTS | {"cases": FIRE})
    assert found.message.startswith(
        "Without Joliet (case fire), in 2030, there is too little capacity at Gary and Elgin"
    )
    assert (found.case, found.period, found.cause, found.shortfall) == ("fire", "2030", "bottleneck", 300)
    assert (found.sites, found.commodities) == (["Gary", "Elgin"], ["tyres"])


def test_a_case_that_is_named_after_its_loss_is_not_named_twice():
    found = why(DEPOTS | {"cases": [FIRE[0] | {"id": "without Joliet"}, FIRE[1]]})
    assert found.message.startswith("Without Joliet, in 2030, there is")


def test_a_failure_is_not_blamed_for_what_every_case_lacks():
    found = why(changed(DEPOTS, ("commodities", 0, "demand"), 2000) | {"cases": FIRE})
    assert (found.case, found.period, found.shortfall) == ("usual", "2029", 200)


def test_one_forecast_among_many_is_found():
    cases = [{"id": number, "probability": 1 / 40, "demand_factor": 1 + number / 100} for number in range(40)]
    cases[17] |= {"nodes": {"Joliet": {"capacity": 0}}}
    found = why(DEPOTS | {"cases": cases, "periods": []})
    assert (found.case, found.period, found.shortfall) == ("17", None, 36)


def co2(**bound):
    terms = [{"of": "flow", "arcs": ["a1", "a3"], "factor": 2}, {"of": "flow", "arcs": ["a5"], "factor": 1}]
    return DEPOTS | {"measures": [{"id": "co2", "terms": terms, **bound}]}


def test_a_cap_is_told_beside_the_least_possible():
    found = why(co2(max=1848))
    assert found.message == "In 2030, the cap on co2, 1,848, is 12% below the least possible, 2,100."
    assert (found.cause, found.measures, found.period) == ("measure", ["co2"], "2030")


def test_a_minimum_is_told_beside_the_most_possible():
    assert why(co2(min=2000)).message == "In 2029, the minimum on co2, 2,000, is 25% above the most possible, 1,600."


def test_the_most_modules_possible_may_be_more_than_any_flow_needs():
    study = changed(STAGED_STUDY, ("arcs", 1, "max_modules"), 40)
    study["measures"] = [{"id": "trucks", "min": 50, "terms": [{"of": "modules", "arcs": ["a2"]}]}]
    assert "is 25% above the most possible, 40" in why(study).message


def test_a_limit_is_told_beside_what_the_demand_needs():
    found = why(DEPOTS | {"limits": [{"id": "depots", "nodes": ["Joliet", "Gary", "Elgin"], "max_open": 2}]})
    assert (found.cause, found.limits, found.period) == ("limit", ["depots"], "2031")
    assert "limit depots, 2, is below the least possible, 3" in found.message


def test_cases_that_no_one_design_serves_are_named_together():
    cases = [{"id": name, "probability": 0.5, "close_sites": [name]} for name in ("Joliet", "Gary")]
    limits = [{"id": "one", "nodes": ["Joliet", "Gary"], "max_open": 1}]
    found = why(DEPOTS | {"cases": cases, "periods": [], "limits": limits})
    assert found.message.startswith("With one design for the cases Joliet and Gary, ")
    assert (found.case, found.limits) == (None, ["one"])


def test_only_the_customer_that_is_named_is_said_to_be_short():
    shops = {"Ely": 11, "Hull": 12}
    depots = [{"id": name, "capacity": 10} for name in "ABC"]
    found = why(
        {
            "nodes": [*depots, *({"id": shop, "single_source": True} for shop in shops)],
            "arcs": [{"from": depot["id"], "to": shop} for depot in depots for shop in shops],
            "sources": [{"node": depot["id"]} for depot in depots],
            "commodities": [{"id": shop, "destination": shop, "demand": demand} for shop, demand in shops.items()],
        }
    )
    assert (found.nodes, found.commodities, found.shortfall) == (["Ely"], ["Ely"], 1)


def test_single_sourcing_names_the_node():
    found = why(changed(DEPOTS, ("nodes", 4, "single_source"), True))
    assert found.message.startswith("In 2030, with only one arc into Shop")
    assert (found.cause, found.nodes, found.shortfall) == ("packing", ["Shop"], 300)


@pytest.mark.parametrize(
    ("path", "value", "words", "shortfall"),
    [
        (("nodes", 2, "storage_capacity"), 2, "in June, there is too little storage at Depot", 1),
        (("sources", 1, "capacity"), 9, "in May and June together, there is too little supply of flour from Mill", 2),
        (("sources", 0, "capacity"), 8, "in May, there is too little supply of grain from Farm", 1),
        (("arcs", 0, "capacity"), 8, "in May, there is too little capacity on Farm → Mill", 1),
        (("arcs", 0, "status"), "closed", "in May, there is no path by which the inputs can reach a maker", 5),
    ],
)
def test_stock_and_recipes_are_followed_to_what_is_short(path, value, words, shortfall):
    found = why(changed(changed(STAGED_STUDY, ("nodes", 2, "storage_capacity"), 20), path, value))
    assert words in found.message
    assert (found.case, found.commodities, found.shortfall) == ("usual", ["k1"], shortfall)


def test_a_given_design_is_told_by_its_own_sizes():
    small = changed(DEPOTS, ("commodities", 0, "demand"), 700)
    found = why(DEPOTS, design=netwright.solve(Instance(**changed(small, ("nodes", 2, "sizes", 1, "fixed_cost"), 99))))
    assert found.message.startswith("The given design does not work. In 2030, there is too little capacity at")
    assert found.shortfall == 100


def test_with_no_time_it_claims_no_more_than_it_knows():
    instance, stop = Instance(**DEPOTS | {"cases": FIRE}), threading.Event()
    stop.set()
    layered = to_layers(instance)
    found = explain_staged(instance, layered, "highs", Context(layered.base, stop=stop))
    assert (found.cause, found.case, found.period, found.shortfall) == ("unexplained", None, None, None)


def test_the_case_that_is_named_has_no_design_by_itself():
    documents = (
        staged_document(seed, ("cases", "measures", "recipes", "storage")[: 1 + seed % 4]) for seed in range(12)
    )
    for document in (each for each in documents if staged_optimum(each) == math.inf):
        found = why(document)
        named = [case | {"probability": 1} for case in document["cases"] if case["id"] == found.case]
        assert found.cause != "unexplained"
        assert staged_optimum(document | {"cases": named or document["cases"]}) == math.inf
