import pickle
import subprocess
import sys

import pydantic
import pytest
from hypothesis import given, settings

import netwright
from netwright import Arc, Instance
from netwright.errors import MAX_FAULTS
from tests.support.faults import refusal
from tests.support.instances import instances


def small(arc=(), commodity=(), **fields):
    return {
        "arcs": [{"from": "Lyon", "to": "Turin", **dict(arc)}],
        "commodities": [{"origin": "Lyon", "destination": "Turin", "demand": 2, **dict(commodity)}],
        **fields,
    }


def test_defaults_fill_in_ids_and_nodes_and_numbers_become_text():
    instance = Instance.model_validate({"arcs": [{"from": 7, "to": 1.0}, {"id": 5, "from": "007", "to": 7}]})
    assert [(arc.id, arc.tail, arc.head) for arc in instance.arcs] == [("a1", "7", "1"), ("5", "007", "7")]
    assert [node.id for node in instance.nodes] == ["7", "1", "007"]


def test_an_arc_given_twice_becomes_two_arcs_and_is_left_as_it_was():
    arc = Arc(tail="A", head="B")
    assert [each.id for each in Instance(arcs=[arc, arc]).arcs] == ["a1", "a2"]
    assert arc.id == ""


def test_idle_parts_are_dropped_with_a_warning_and_shift_no_id():
    instance = Instance(
        arcs=[{"from": "Z", "to": "Z"}, {"from": "A", "to": "B", "commodity_costs": {"k1": 1, "k3": 2}}],
        commodities=[
            {"origin": "A", "destination": "B", "demand": 0},
            {"origin": "A", "destination": "A", "demand": 1},
            {"origin": "A", "destination": "B", "demand": 1},
        ],
    )
    assert ([arc.id for arc in instance.arcs], [k.id for k in instance.commodities]) == (["a2"], ["k3"])
    assert [warning.split(": ")[1] for warning in instance.warnings] == ["a1.", "k1.", "k2."]
    assert Instance.model_validate_json(instance.model_dump_json()) == instance


@settings(max_examples=20)
@given(instances(timed=True) | instances(supplies=True) | instances("shortest_path"))
def test_a_dump_reads_back_to_the_same_instance(instance):
    assert Instance.model_validate(instance.model_dump(mode="json")) == instance


@pytest.mark.parametrize(
    ("data", "path", "words"),
    [
        (small({"capcity": 1}), "arcs[0].capcity", "did you mean 'capacity'"),
        (small() | {"scenarios": []}, "scenarios", "did you mean 'cases'"),
        (small({"demand": 1}), "arcs[0].demand", "belongs in commodities"),
        (small(commodity={"routing": "split"}), "commodities[0].routing", "top level"),
        (small({"fixed_cost": -1}), "arcs[0].fixed_cost", "at least 0"),
        (small({"unit_cost": float("nan")}), "arcs[0].unit_cost", "finite"),
        (small({"capacity": float("inf")}), "arcs[0].capacity", "leave it out"),
        (small({"capacity": True}), "arcs[0].capacity", "must be a number"),
        (small({"to": " "}), "arcs[0].to", "empty"),
        (small({"to": "a\0"}), "arcs[0].to", "NUL"),
        (small({"commodity_costs": {"k11": 1}}), "arcs[0].commodity_costs.k11", "did you mean 'k1'"),
        (small(commodity={"origin": "Lyons"}), "commodities[0].origin", "did you mean 'Lyon'"),
        (small(nodes=[{"id": "Lyon"}, {"id": "Turin"}, {"id": "Lyon"}]), "nodes[2].id", "already"),
        (small(nodes=[{"id": "Lyon", "supply": 1}, {"id": "Turin"}]), "nodes[0].supply", "beside commodities"),
        (small(nodes=[{"id": "Lyon", "lat": 1}, {"id": "Turin"}]), "nodes[0].lon", "go together"),
        (small(routing="shortest_path"), "arcs[0].length", "above 0"),
        (small({"length": 1, "capacity": 1}, routing="shortest_path"), "arcs[0].capacity", "does not take"),
        (
            small({"length": 1}, {"rejection_cost": 1}, routing="shortest_path"),
            "commodities[0].rejection_cost",
            "does not take",
        ),
        ({"arcs": [], "nodes": [{"id": 1, "supply": 1}], "routing": "single_path"}, "nodes[0].supply", "split"),
        (small(schema_version=2), "schema_version", "must be 1"),
    ],
)
def test_bad_input_names_its_field_and_cause(data, path, words):
    (fault,) = refusal(Instance.model_validate, data).errors
    assert fault.path == path and words in fault.message


def test_inside_a_larger_model_faults_keep_their_locations():
    class Request(pydantic.BaseModel):
        instance: Instance

    with pytest.raises(pydantic.ValidationError) as caught:
        Request(instance=small(commodity={"origin": "Rome"}))
    assert caught.value.errors()[0]["loc"] == ("instance", "commodities", 0, "origin")


def test_faults_are_capped_and_survive_pickling():
    error = pickle.loads(pickle.dumps(refusal(Instance, arcs=[{"from": "A"}] * 500)))
    assert (len(error.errors), error.truncated) == (MAX_FAULTS, True)


def test_every_exported_name_is_what_it_says_even_after_its_module_is_imported():
    from netwright.verify import verify

    assert netwright.verify is verify
    assert all(callable(getattr(netwright, name)) for name in netwright.__all__)


def test_help_imports_nothing_heavy():
    code = "import sys, netwright.cli as c; c.build_parser(); print({'numpy', 'pydantic', 'app'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_part_made_by_itself_is_refused_in_the_same_way():
    with pytest.raises(netwright.InputError, match="capacity: must be at least 0"):
        Arc(tail="Lyon", head="Turin", capacity=-1)
