"""An instance that is changed in Python is held to the rules of one that is read."""

import copy
import pickle
from typing import get_args, get_origin

import pytest

import netwright
from netwright import Arc, Commodity, InputError, Instance, Limit, Module, Node, Source
from netwright.model.seal import CONTAINERS


def study():
    return Instance(
        nodes=[{"id": "mill"}, {"id": "depot", "fixed_cost": 5, "product_capacity": {"oats": 9}}, {"id": "shop"}],
        arcs=[
            {"from": "mill", "to": "depot", "modules": [{"capacity": 4, "cost": 3}], "products": ["oats"]},
            {"from": "depot", "to": "shop", "unit_cost": 2, "commodity_costs": {"k1": 1}, "metadata": {"a": [1]}},
            {"from": "shop", "to": "shop"},
        ],
        commodities=[{"destination": "shop", "product": "oats", "demand": 6}],
        sources=[{"node": "mill", "product": "oats"}],
        limits=[{"nodes": ["depot"], "max_open": 1}],
    )


FAULTS = {
    "it.arcs[0].unit_cost = -5": "arcs[0].unit_cost",
    "it.arcs[1].capacity = float('nan')": "arcs[1].capacity",
    "it.arcs[1].head = 'moon'": "arcs[1].to",
    "it.arcs[1].id = 'a1'": "arcs[1].id",
    "it.arcs.append(Arc(tail='mill', head='moon'))": "arcs[2].to",
    "it.arcs.append({'from': 'mill'})": "arcs[2].to",
    "it.arcs.pop(); it.arcs.append(Arc(tail='mill', head='moon'))": "arcs[1].to",
    "it.arcs[0] = it.arcs[0].model_copy(update={'fixed_cost': -1})": "arcs[0].fixed_cost",
    "it.arcs[0].modules[0].capacity = 0": "arcs[0].modules[0].capacity",
    "it.arcs[0].modules.append(7)": "arcs[0].modules[1]",
    "it.arcs[0].products.append('')": "arcs[0].products[1]",
    "it.arcs[1].commodity_costs['k1'] = -1": "arcs[1].commodity_costs.k1",
    "it.arcs[1].metadata['a'].append(object())": "arcs[1].metadata",
    "it.nodes[1].product_capacity['oats'] = 'lots'": "nodes[1].product_capacity.oats",
    "del it.nodes[2]": "arcs[1].to",
    "it.commodities[0].demand = -6": "commodities[0].demand",
    "it.sources.clear()": "commodities[0].product",
    "it.limits[0].nodes.append('moon')": "limits[0].nodes[1]",
    "it.routing = 'fastest'": "routing",
    "it.arcs = None": "arcs",
    "it = it.model_copy(update={'routing': 'shortest_path'})": "arcs[0].length",
    "it.arcs[0].unit_cost = -5; it = copy.deepcopy(it)": "arcs[0].unit_cost",
    "it.arcs[0].unit_cost = -5; it = pickle.loads(pickle.dumps(it))": "arcs[0].unit_cost",
    "it.arcs[0].unit_cost = -5; study()": "arcs[0].unit_cost",
    "it.arcs[0].unit_cost = -5; it = Instance.model_construct(**vars(it))": "arcs[0].unit_cost",
}


def changed(statement):
    names = {"it": study(), "Arc": Arc, "Instance": Instance, "copy": copy, "pickle": pickle, "study": study}
    exec(statement, names)
    return names["it"]


@pytest.mark.parametrize(("statement", "place"), FAULTS.items())
def test_a_change_that_breaks_a_rule_is_refused_with_its_place(statement, place):
    instance = changed(statement)
    for check in (Instance.checked, Instance.checked, Instance.model_validate):
        with pytest.raises(InputError) as refusal:
            check(instance)
        assert refusal.value.errors[0].path.startswith(place)


@pytest.mark.parametrize("statement", ["it.arcs[0].unit_cost = -5", "it.arcs.append(Arc(tail='mill', head='moon'))"])
@pytest.mark.parametrize(
    "call",
    [
        "solve(it)",
        "verify(it, solution)",
        "write(it, 'out.json')",
        "write(it, 'out.xlsx')",
        "write_solution(it, solution, 'out.zip')",
        "write_report(it, solution, 'out.html')",
        "solution.tables(it)",
        "to_networkx(it)",
        "sweep(it, vary={'demand': [1]})",
        "Scenario(arcs={'a1': {'unit_cost': 1}}).apply(it)",
        "client.solve(it)",
        "client.upload(it)",
        "client.submit(it)",
        "client.sweep(it, vary={'demand': [1]})",
    ],
)
def test_whatever_takes_an_instance_refuses_it_before_doing_anything(statement, call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(netwright.Client, "_request", lambda *_, **__: pytest.fail("it was sent"))
    names = {name: getattr(netwright, name) for name in netwright.__all__}
    names |= {"it": changed(statement), "solution": netwright.Solution(status="unknown")}
    with netwright.Client("http://service.invalid") as client, pytest.raises(InputError) as refusal:
        eval(call, names | {"client": client})
    assert [fault.path for fault in refusal.value.errors] == [FAULTS[statement]]
    assert list(tmp_path.iterdir()) == []


def test_a_sound_change_is_solved():
    assert netwright.solve(study()).objective == 5 + 2 * 3 + 6
    assert netwright.solve(changed("it.arcs.append(Arc(tail='mill', head='shop', unit_cost=2))")).objective == 12


@pytest.mark.parametrize("name", ["study.json", "study.zip", "lanes"])
def test_what_was_read_is_not_validated_again(name, tmp_path):
    lanes = Instance(arcs=[{"from": node, "to": node + 1} for node in range(6000)])
    netwright.write(lanes if name == "lanes" else study(), tmp_path / name)
    instance = netwright.read(tmp_path / name)
    assert instance.checked() is instance


def test_an_unchanged_instance_is_not_validated_again():
    instance = study()
    other = Instance.model_validate(instance)
    other.arcs[0].unit_cost = -5
    assert instance.checked() is instance


def test_a_sound_change_gives_a_completed_copy_and_leaves_the_users_parts_in_place():
    instance = changed("it.arcs[0].unit_cost = '7'; it.arcs.append({'from': 'mill', 'to': 'shop'})")
    first = instance.arcs[0]
    valid = instance.checked()
    assert (valid.arcs[0].unit_cost, valid.arcs[2].id, valid.warnings) == (7, "a3", study().warnings)
    assert valid.checked() is valid and instance.arcs[0] is first


def test_the_seal_knows_every_field_that_can_be_changed_in_place():
    def is_container(kind):
        return get_origin(kind) in (list, dict) or any(map(is_container, get_args(kind)))

    models = {"nodes": Node, "arcs": Arc, "commodities": Commodity, "sources": Source, "limits": Limit}
    lists = {name for name, field in Instance.model_fields.items() if get_origin(field.annotation) is list}
    assert lists == set(models)
    for table, model in (models | {"modules": Module}).items():
        found = {name for name, field in model.model_fields.items() if is_container(field.annotation)}
        assert found - {"modules"} == set(CONTAINERS[table])
