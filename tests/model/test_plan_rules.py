"""Sizes, recipes, measures, cases and periods: what is refused, what is dropped, and what each plan sees."""

import pickle

import numpy as np
import pytest

from netwright import InputError, Instance
from netwright.model import consistency
from netwright.model.plans import Plans
from tests.support.documents import changed
from tests.support.studies import STAGED_STUDY

TWO_WAY = changed(STAGED_STUDY, ("arcs",), [*STAGED_STUDY["arcs"], {"from": "Shop", "to": "Depot"}])
ON_CYCLE = {"of": "flow", "arcs": ["a3"]}


def but(*path, to, of=STAGED_STUDY):
    return changed(of, path, to)


def capped(term, **bound):
    return but("measures", to=[{"id": "co2", "terms": [term], **bound}], of=TWO_WAY)


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        (but("cases", 0, "probability", to=0.9), "cases", "add up to 0.9"),
        (but("cases", 0, "probability", to=-1), "cases[0].probability", "at least 0"),
        (but("cases", 1, to={"id": "fire"}), "cases[1].probability", "required"),
        (but("cases", 1, "id", to="usual"), "cases[1].id", "already"),
        (but("cases", 1, "weight", to=2), "cases[1].weight", "belongs in periods"),
        (but("cases", 1, "close_sites", to=["Depto"]), "cases[1].close_sites[0]", "did you mean 'Depot'"),
        (but("cases", 1, "close_arcs", to=["Shop -> Mill"]), "cases[1].close_arcs[0]", "only one the other way"),
        (but("periods", 1, "commodities", to={"k2": {"demand": 1}}), "periods[1].commodities.k2", "there is no 'k2'"),
        (but("periods", 1, "sources", to={"Mill/grain": {}}), "periods[1].sources.Mill/grain", "there is no"),
        (but("periods", 1, "measures", to={"c02": {"max": 1}}), "periods[1].measures.c02", "there is no"),
        (
            but("cases", 0, "nodes", to={"Old": {"fixed_cost": 1}}),
            "cases[0].nodes.Old.fixed_cost",
            "not change in a case",
        ),
        (but("periods", 0, "nodes", to={"Old": {"status": "open"}}), "periods[0].nodes.Old.status", "may not change"),
        (but("periods", 0, "arcs", to={"a1": {"supply": 1}}), "periods[0].arcs.a1.supply", "may not change"),
        (but("periods", 0, "arcs", to={"a1": {"capacity": -1}}), "periods[0].arcs.a1.capacity", "at least 0"),
        (but("periods", 0, "arcs", to={"a1": {"capacity": "x"}}), "periods[0].arcs.a1.capacity", "must be a number"),
        (but("periods", 0, "arcs", to={"a1": {"unit_cost": None}}), "periods[0].arcs.a1.unit_cost", "not null"),
        (but("sources", 0, "inputs", to={"flour": 1}), "sources[0].inputs.flour", "'flour', which needs 'grain'"),
        (but("sources", 0, "inputs", to={"grain": 1}), "sources[0].inputs.grain", "no product may need itself"),
        (but("sources", 1, "inputs", to={"salt": 1}), "sources[1].inputs.salt", "has no source"),
        (but("nodes", 2, "sizes", 1, "id", to="small"), "nodes[2].sizes[1].id", "twice"),
        (but("nodes", 2, "sizes", 1, "capacity", to=7), "nodes[2].sizes", "smallest first"),
        (but("nodes", 2, "sizes", 0, "min_flow", to=9), "nodes[2].sizes[0].min_flow", "above its capacity"),
        (but("arcs", 1, "sizes", to=[{"id": "s"}]), "arcs[1].sizes", "both sizes and modules"),
        (but("nodes", 3, "flexible", to=True), "nodes[3].existing", "flexible"),
        (but("nodes", 2, "flexible", to=True), "nodes[2].opening_cost", "flexible"),
        (but("measures", 0, "min", to=131), "measures[0].min", "above its max"),
        (but("measures", 0, "terms", to=[]), "measures[0].terms", "no terms"),
        (but("measures", 0, "terms", 0, "factor", to=-1), "measures[0].price", "negative factor"),
        (but("measures", 0, "terms", 0, "arcs", to=["a9"]), "measures[0].terms[0].arcs[0]", "unknown arc"),
        (but("measures", 0, "terms", 0, "arcs", to=[]), "measures[0].terms[0]", "no nodes and no arcs"),
        (but("measures", 0, "terms", 0, "products", to=["rye"]), "measures[0].terms[0].products", "unknown product"),
        (but("measures", 0, "terms", 1, "products", to=["grain"]), "measures[0].terms[1].products", "flow or supply"),
        (but("measures", 0, "terms", 2, "arcs", to=["a1"]), "measures[0].terms[2].arcs", "which has none"),
        (but("measures", 0, "terms", 3, "arcs", to=["a1"]), "measures[0].terms[3].arcs", "adds up nodes"),
        (capped(ON_CYCLE, min=1), "measures[0].terms[0].arcs", "circle to meet the min"),
        (capped(ON_CYCLE | {"factor": -1}, max=0), "measures[0].terms[0].arcs", "circle to meet the max"),
        (capped({"of": "flow", "nodes": ["Shop"]}, min=1), "measures[0].terms[0].nodes", "'Shop' lies on a directed"),
        (
            but("cases", 0, "measures", to={"co2": {"min": 1}}, of=capped(ON_CYCLE)),
            "measures[0].terms[0].arcs",
            "circle to meet the min",
        ),
        (but("nodes", 2, "sizes", 0, "min_flow", to=1, of=TWO_WAY), "nodes[2].sizes[0].min_flow", "directed cycle"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_rule_names_its_place_and_cause(fields, path, words):
    with pytest.raises(InputError) as raised:
        Instance.model_validate(fields)
    assert raised.value.errors[0].path == path
    assert words in raised.value.errors[0].message


def test_a_cycle_is_no_fault_where_more_flow_cannot_help():
    for fields in (capped(ON_CYCLE, max=9), capped(ON_CYCLE | {"factor": -1}, min=-9), capped(ON_CYCLE, price=1)):
        assert Instance(**fields).warnings == []


def test_supplies_may_circle_to_meet_a_minimum_only_in_the_plain_model():
    arcs = [{"from": "a", "to": "b", "min_flow": 2}, {"from": "b", "to": "a"}]
    fields = {"nodes": [{"id": "a", "supply": 1}, {"id": "b", "supply": -1}], "arcs": arcs}
    assert Instance(**fields).warnings == []
    with pytest.raises(InputError, match=r"arcs\[0\].min_flow: .* directed cycle"):
        Instance(**fields, periods=[{"id": "now"}])


@pytest.mark.parametrize(
    ("path", "value"),
    [
        *((("nodes", 0, field), True) for field in ("existing", "flexible", "single_source")),
        *((("arcs", 0, field), 1) for field in ("opening_cost", "closing_cost")),
        (("nodes", 0, "storage_cost"), 0),
        (("arcs", 0, "sizes"), [{"id": "s"}]),
        (("measures",), [{"id": "m", "terms": [{"of": "flow", "arcs": ["a1"]}]}]),
        (("cases",), [{"id": "c", "probability": 1}]),
        (("periods",), [{"id": "p"}]),
    ],
)
def test_shortest_path_routing_refuses_each_by_name(path, value):
    fields = {
        "routing": "shortest_path",
        "nodes": [{"id": "a"}, {"id": "b"}],
        "arcs": [{"from": "a", "to": "b", "length": 1}],
        "commodities": [{"origin": "a", "destination": "b", "demand": 1}],
    }
    with pytest.raises(InputError, match=f"shortest_path routing does not take {path[-1]}"):
        Instance(**changed(fields, path, value))


def test_too_many_plans_are_refused_before_any_other_rule_is_tried(monkeypatch):
    monkeypatch.delattr(consistency, "plan_rules")
    cases = [{"id": number, "probability": 1} for number in range(300)]
    with pytest.raises(InputError, match=r"300 × 200 × 250, more than the limit of 10,000,000") as raised:
        Instance(**STAGED_STUDY | {"cases": cases, "periods": [{"id": number} for number in range(200)]})
    assert [fault.path for fault in raised.value.errors] == ["cases"]


def reads_back(instance):
    return Instance.model_validate_json(instance.model_dump_json()) == instance == pickle.loads(pickle.dumps(instance))


def test_every_new_field_reads_back():
    assert reads_back(Instance(**STAGED_STUDY))


def test_an_instance_without_them_dumps_none_of_them():
    dump = Instance(arcs=[{"from": "a", "to": "b"}]).model_dump_json()
    assert not any(
        word in dump for word in ("cases", "periods", "measures", "sizes", "existing", "flexible", "storage")
    )


def test_what_is_dropped_leaves_the_changes_and_the_measures_too():
    idle = [
        {"id": "later", "destination": "Shop", "product": "flour", "demand": 0},
        {"id": "never", "origin": "Mill", "destination": "Shop", "product": "bran", "demand": 0},
        {"id": "local", "origin": "Shop", "destination": "Shop", "demand": 4},
    ]
    fields = but("commodities", to=idle)
    fields["arcs"] = [*fields["arcs"], {"from": "Mill", "to": "Mill"}]
    fields = but("measures", 0, "terms", 0, "products", to=["grain", "bran"], of=fields)
    change = {"commodities": {"later": {"demand": 2}, "local": {"demand": 1}}, "arcs": {"a5": {"capacity": 1}}}
    instance = Instance(
        **but("periods", 1, to={"id": "June", "close_arcs": ["Mill -> Mill", "a4"], **change}, of=fields)
    )
    june = instance.periods[1]
    assert [commodity.id for commodity in instance.commodities] == ["later"]
    assert (june.commodities, june.arcs, june.close_arcs) == ({"later": {"demand": 2}}, None, ["a4"])
    assert instance.measures[0].terms[0].products == ["grain"]
    assert reads_back(instance)


def test_an_instance_may_have_all_its_supplies_in_its_cases():
    case = {"id": "c", "probability": 1, "nodes": {"a": {"supply": 3}, "b": {"supply": -3}}}
    instance = Instance(arcs=[{"from": "a", "to": "b"}], cases=[case])
    assert instance.has_supplies and instance.warnings == []


def test_a_change_made_in_place_is_checked():
    instance = Instance(**STAGED_STUDY)
    instance.cases[1].close_arcs.append("a9")
    with pytest.raises(InputError, match=r"cases\[1\].close_arcs\[1\]"):
        instance.checked()


def test_a_period_applies_before_a_case_and_factors_before_values():
    fields = but("periods", 1, "sources", to={"Mill": {"unit_cost": 7}})
    fields = but("cases", 1, to={"id": "dear", "probability": 0, "unit_cost_factor": 10, "demand_factor": 2}, of=fields)
    fields = but("cases", 1, "sources", to={"Mill/flour": {"capacity": None}}, of=fields)
    view = Plans(Instance(**fields)).view("dear", "June")
    assert view.columns("sources").values("unit_cost") == [0, 70]
    assert view.columns("sources").values("capacity") == [None, None]
    assert view.columns("commodities").values("demand") == [30]
    assert view.columns("nodes").values("storage_cost")[2] == 2
    assert (view.unit_cost_factor, view.weight, view.probability) == (20, 0.5, 0)


def test_cases_that_change_only_demand_share_the_network():
    cases = [{"id": number, "probability": 0.001, "demand_factor": number} for number in range(1000)]
    instance = Instance(**STAGED_STUDY | {"cases": cases, "periods": []})
    own = instance.columns("arcs").arrays
    for view in Plans(instance).views():
        assert all(np.shares_memory(array, own[name]) for name, array in view.columns("arcs").arrays.items())
