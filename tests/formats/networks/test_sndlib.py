import pytest

import netwright
from tests.support.faults import refusal
from tests.support.network_files import SNDLIB, asked, fields, only, read

LINEAR = ("= MODULAR", "= LINEAR")


def modules(arc):
    return fields(arc.modules or [], "capacity", "cost", "max_count")


def test_links_offer_modules_and_what_is_installed_is_paid_for():
    instance = read(SNDLIB)
    assert (instance.name, instance.warnings) == ("ring", [])
    assert fields(instance.nodes, "id", "lon", "lat") == [("Aa", 4.5, 51.2), ("Bé", 5, 50), ("Cc", None, None)]
    assert fields(instance.arcs, "status", "fixed_cost", "unit_cost", "capacity") == [
        ("candidate", 0, 0.5, None),
        ("open", 7, 0, None),
        ("candidate", 0, 0, 0),
    ]
    assert modules(instance.arcs[1]) == [(10, 20, None), (15, 0, 1)]
    assert fields(instance.commodities, "id", "demand", "max_transit_time") == [("D1", 22, None), ("D2", 3, None)]


@pytest.mark.parametrize(
    ("model", "expected"), [("UNDIRECTED", (True, False)), ("BIDIRECTED", (True, True)), ("DIRECTED", (False, False))]
)
def test_link_models(model, expected):
    assert fields(read(SNDLIB, ("= UNDIRECTED", f"= {model}")).arcs, "undirected", "duplex") == [expected] * 3


def test_set_up_costs_hop_limits_and_single_paths_follow_the_model():
    instance = read(SNDLIB, ("= NO\n", "= YES\n"), ("IGNORE_HOP", "INDIVIDUAL_HOP"), ("CONTINUOUS", "SINGLE_PATH"))
    assert fields(instance.arcs, "fixed_cost", "transit_time") == [(30, 1), (27, 1), (0, 1)]
    assert ([k.max_transit_time for k in instance.commodities], instance.routing) == ([2, None], "single_path")


def test_capacity_models():
    assert modules(read(SNDLIB, ("= MODULAR_LINK", "= SINGLE_MODULAR")).arcs[0]) == [(10, 35, None)]
    explicit = read(SNDLIB, ("= MODULAR", "= EXPLICIT")).arcs[1]
    assert (modules(explicit), explicit.max_modules) == ([(25, 20, None), (15, 0, 1)], 1)
    assert fields(read(SNDLIB, LINEAR).arcs, "id", "unit_cost", "capacity", "fixed_cost") == [
        ("L1", 3, None, 0),
        ("L2", 0, 15, 7),
        ("L2 (added)", 2, None, 0),
        ("L3", 0, 0, 0),
    ]


def test_without_a_model_what_the_numbers_mean_is_asked():
    network = only(SNDLIB, "network.txt")
    questions = asked(network)
    assert questions["FIXED_CHARGE_MODEL"] == ["NO", "YES"] and len(questions) == 5
    likely = {key: choices[0] for key, choices in questions.items()}
    assert read(network, mapping={"settings": likely}) == read(SNDLIB)
    assert read(network, mapping={"settings": likely | {"FIXED_CHARGE_MODEL": "yes"}}).arcs[0].fixed_cost == 30
    assert list(asked(network, mapping={"leave_out_rest": True})) == ["LINK_MODEL", "LINK_CAPACITY_MODEL"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ([("NO_SURVIVABILITY", "ONE_PLUS_ONE_PROTECTION")], "model.txt, line 9: SURVIVABILITY_MODEL = ONE_PLUS_ONE"),
        ([("CONTINUOUS", "INTEGER")], "ROUTING_MODEL = INTEGER is not supported"),
        ([("ALL_PATHS", "EXPLICIT_LIST")], "EXPLICIT_LIST is not supported"),
        ([LINEAR, ("= UNDIRECTED", "= BIDIRECTED")], "busier direction"),
        ([LINEAR, ("CONTINUOUS", "SINGLE_PATH")], "installed capacity is not supported"),
        ([("10.00 20.00 )", "10.00 )")], "network.txt, line 14: expected a link"),
        ([("D2 ( Cc", "D2 ( Cd")], "line 19: origin: unknown node 'Cd'"),
        ([("  )\n)\n", "")], "ends inside the section"),
    ],
)
def test_what_cannot_be_modelled_is_refused_by_name(changes, words):
    assert words in str(refusal(read, SNDLIB, *changes))


def test_a_model_needs_one_network_and_a_network_at_most_one_model():
    assert "together with its network" in str(refusal(read, only(SNDLIB, "model.txt")))
    assert "2 sndlib model files" in str(refusal(read, SNDLIB | {"other.txt": SNDLIB["model.txt"]}))


def test_a_published_folder(shared):
    instance = netwright.read(shared / "data/sndlib/polska-DBM-Y")
    assert (instance.name, len(instance.arcs), len(instance.commodities)) == ("polska-DBM-Y", 18, 66)
    assert all(arc.duplex and arc.fixed_cost for arc in instance.arcs) and not instance.warnings


def test_unrestricted_reconfiguration_is_a_case_for_the_loss_of_each_link():
    instance = read(SNDLIB, ("NO_SURVIVABILITY", "UNRESTRICTED_FLOW_RECONFIGURATION"))
    failures = [(f"without {link}", 0, [link]) for link in ("L1", "L2", "L3")]
    assert fields(instance.cases, "id", "probability", "close_arcs") == [("whole", 1, None), *failures]
