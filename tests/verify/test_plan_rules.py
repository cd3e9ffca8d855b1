"""Each rule of sizes, recipes, measures, cases and periods, on a solution worked out by hand."""

import math
from functools import reduce

import pytest

from netwright import Instance, verify
from netwright.model.solution import CostDetail
from tests.support.documents import changed, leaves
from tests.support.studies import STAGED_STUDY as STUDY

SIZES = STUDY["nodes"][2]["sizes"]
ENDS = {f"a{number}": {"from": arc["from"], "to": arc["to"]} for number, arc in enumerate(STUDY["arcs"], 1)}
WAY = {"commodity": "k1", "nodes": ["Mill", "Depot", "Shop"], "arcs": ["a2", "a3"]}


def costs(**detail):
    return {"cost": CostDetail(**detail).summed().model_dump(), "cost_detail": detail}


def lists(made, sold, trucks, size, **more):
    flows = {"a1": {"flow": 2 * made}, "a2": {"flow": made, "modules": [trucks]}, "a3": {"flow": sold}}
    return {
        "open_sites": [{"id": "Depot", "flow": made, "size": size, **more}],
        "open_arcs": [{"id": name, **ENDS[name], **flow, **more} for name, flow in flows.items()],
    }


def grain(amount):
    return {"product": "grain", "amount": amount, "nodes": ["Farm", "Mill"], "arcs": ["a1"]}


MAY = {
    "period": "May",
    **lists(8, 5, 1, "small"),
    "routes": [grain(16), WAY | {"amount": 5}],
    "measures": [{"id": "co2", "value": 119}],
    **costs(sites=10, modules=7, transport=31, sourcing=40, opening=100, closing=40, storage=6, measures=238),
}
JUNE = {
    "period": "June",
    **lists(12, 15, 2, "large"),
    "routes": [grain(24), WAY | {"amount": 12}, WAY | {"amount": 3, "waits": [0, 1, 0]}],
    "measures": [{"id": "co2", "value": 129}],
    **costs(sites=30, modules=14, transport=138, handling=24, sourcing=120, measures=258),
}
SOLUTION = {
    "status": "optimal",
    "objective": 764,
    "lower_bound": 764,
    "gap": 0,
    **costs(
        sites=25, modules=14, transport=100, handling=12, sourcing=100, storage=6, measures=367, opening=100, closing=40
    ),
    **lists(28 / 3, 25 / 3, 2, "large", periods=["May", "June"]),
    "measures": [{"id": "co2", "value": 367 / 3}],
    "plans": [plan | {"case": case} for case in ("usual", "strike") for plan in (MAY, JUNE)],
    "cost_to_serve": [{"commodity": "k1", "served": 12.5, "fixed": 39, "flow": 585, "rejection": 0, "total": 624}],
}


def faults(study=STUDY, solution=SOLUTION):
    return "\n".join(verify(Instance(**study), solution))


def test_a_sound_solution_has_no_faults():
    assert faults() == ""


def test_what_the_contract_leaves_free_is_no_fault():
    plain_means = lists(10, 10, 1, "small") | {"measures": [{"id": "co2", "value": 124}]}
    without_openings = MAY | costs(**MAY["cost_detail"] | {"opening": 0, "closing": 0})
    plans = [plan | {"case": case} for plan in (JUNE, without_openings) for case in ("strike", "usual")]
    assert faults(solution=SOLUTION | plain_means | {"plans": plans}) == ""


def test_every_claim_is_checked():
    instance = Instance(**STUDY)
    for path in leaves(SOLUTION | {"plans": SOLUTION["plans"][:2]}):
        value = reduce(lambda data, key: data[key], path, SOLUTION)
        for other in ["nonsense"] if isinstance(value, str) else [value + 20, -1, math.nan]:
            assert verify(instance, changed(SOLUTION, path, other)), (path, other)


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("nodes", 2, "sizes", 0, "capacity"), 7, "period May: site Depot: carries 8.0, over its capacity of 7"),
        (("nodes", 2, "sizes", 1, "min_flow"), 13, "period June: site Depot: carries 12.0, under its min_flow"),
        (("nodes", 2, "sizes"), [SIZES[1], {"id": "small", "fixed_cost": 10}], "its size shrinks"),
        (("nodes", 2, "sizes"), None, "its size is small, but it has none"),
        (("nodes", 2, "existing"), True, "cost_detail.opening is 100.0, but should be 0"),
        (("nodes", 3, "existing"), False, "cost_detail.closing is 40.0, but should be 0"),
        (("nodes", 2, "storage_capacity"), 2, "period May: node Depot: keeps 3.0, but has storage for 2"),
        (("nodes", 2), {"id": "Depot", "sizes": SIZES}, "has storage for 0"),
        (("sources", 1, "inputs"), {"grain": 3}, "is brought 16.0 of grain as an input, but needs 24"),
        (("sources", 1, "inputs"), None, "but needs 0"),
        (("sources", 0, "node"), "Old", "does not run from a source"),
        (("measures", 0, "max"), 128, "period June: measure co2: is 129.0, over its max"),
        (("measures", 0, "min"), 120, "period May: measure co2: is 119.0, under its min"),
        (("cases", 1, "close_arcs"), ["a3"], "case strike: period May: arc a3: is used, but is out of service"),
        (("cases", 1, "close_sites"), ["Farm"], "site Farm: is used, but is out of service"),
        (("cases", 1, "demand_factor"), 2, "case strike: period May: commodity k1: 5.0 is routed"),
        (("cases", 1, "supply_factor"), 0.9, "case strike: period June: source Mill: gives 12.0"),
        (("cases", 1, "arcs"), {"a1": {"capacity": 20}}, "case strike: period June: arc a1: carries 24.0"),
        (("cases", 1, "measures"), {"co2": {"max": 100}}, "case strike: period May: measure co2"),
        (("cases", 1, "id"), "flood", "case flood: period May: its plan is missing"),
        (("periods", 1, "nodes"), {"Depot": {"fixed_cost": 2}}, "cost_detail.sites is 25.0, but should be 26"),
        (("periods", 1, "weight"), 1, "objective is 764.0, but the design costs 1056"),
        (("limits",), [{"nodes": ["Depot", "Old"], "min_open": 2}], "period June: limit l1: 1 open"),
        (("routing",), "single_path", "period June: commodity k1: is split"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_rule_of_the_instance_is_enforced(path, value, words):
    assert words in faults(changed(STUDY, path, value))


DIRECT = {"commodity": "k1", "amount": 1, "nodes": ["Mill", "Shop"], "arcs": ["a4"]}


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((0, "routes"), [*MAY["routes"], DIRECT], "node Shop: is single_source, but 2 arcs reach it"),
        ((0, "routes", 1, "waits"), [0, 1, 0], "period May: route 2 of k1: waits so long"),
        ((1, "routes", 2, "waits"), [0, 1], "for each node"),
        ((1, "routes", 2, "waits"), [1, 0, 0], "node Mill: keeps 3.0, but has storage for 0"),
        ((1, "open_sites"), [], "period June: site Depot: is used, but is not open"),
        ((0, "open_arcs", 1, "modules"), [3], "gives modules back"),
        ((3, "open_arcs", 1, "modules"), [3], "arc a2: is not flexible, but is decided otherwise in case usual"),
        ((2, "open_sites", 0, "size"), "large", "site Depot: is not flexible, but is decided otherwise"),
        ((2, "open_sites"), [*MAY["open_sites"], {"id": "Old", "flow": 0}], "site Old: is not flexible"),
        ((0, "open_sites", 0, "size"), None, "its size is not given, but it has small, large"),
        ((3, "case"), "usual", "it is repeated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_rule_of_a_plan_is_enforced(path, value, words):
    assert words in faults(solution=changed(SOLUTION, ("plans", *path), value))


def test_what_is_flexible_may_differ_between_plans():
    solution = changed(SOLUTION, ("plans", 2, "open_arcs", 1, "modules"), [3])
    solution["plans"][2] |= costs(**MAY["cost_detail"] | {"modules": 21, "measures": 242}) | {"measures": []}
    assert "gives modules back" in faults(solution=solution)
    assert faults(changed(STUDY, ("arcs", 1, "flexible"), True), solution) == ""


def test_stock_needs_its_site_in_service_in_the_next_period_too():
    study = changed(STUDY, ("periods", 1, "close_sites"), ["Depot"])
    solution = changed(SOLUTION, ("plans", 1, "routes"), JUNE["routes"][2:])
    assert "case usual: period June: site Depot: is used, but is out of service" in faults(study, solution)


def test_a_node_may_keep_its_own_supply_for_its_own_later_need():
    study = {
        "nodes": [{"id": "A", "storage_cost": 2}, {"id": "B"}],
        "arcs": [{"from": "A", "to": "B"}],
        "periods": [{"id": name, "nodes": {"A": {"supply": supply}}} for name, supply in (("1", 3), ("2", -3))],
    }
    kept = {"amount": 3, "nodes": ["A"], "arcs": [], "waits": [1]}
    plans = [
        {"period": "1", "open_sites": [{"id": "A", "flow": 3}], **costs(storage=6)},
        {"period": "2", "open_sites": [{"id": "A", "flow": 0}], "routes": [kept], **costs()},
    ]
    solution = {"status": "optimal", "objective": 6, "lower_bound": 6, "gap": 0, "plans": plans}
    solution["open_sites"] = [{"id": "A", "flow": 1.5}]
    assert faults(study, solution) == ""
    assert "sends 3.0, over its supply of 2" in faults(
        changed(study, ("periods", 0, "nodes", "A", "supply"), 2), solution
    )


@pytest.mark.parametrize("field", ["case", "period", "measures"])
def test_an_explanation_names_only_what_the_instance_has(field):
    why = {"message": "No.", "case": "strike", "period": "May", "measures": ["co2"]}
    assert faults(solution={"status": "infeasible", "infeasibility": why}) == ""
    why[field] = ["x"] if field == "measures" else "x"
    assert "names the unknown" in faults(solution={"status": "infeasible", "infeasibility": why})
