"""An instance that is changed in Python is held to the rules of one that is read."""

import copy
import pickle

import pytest

import netwright
from netwright import Arc, InputError, Instance
from netwright.model.instance import TABLES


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
    "it.sources.clear()": "commodities[0].product",
    "it.limits[0].nodes.append('moon')": "limits[0].nodes[1]",
    "it.routing = 'fastest'": "routing",
    "it.arcs = None": "arcs",
    "it = it.model_copy(update={'routing': 'shortest_path'})": "arcs[0].length",
    "it.arcs[0].duplex = True; it = copy.deepcopy(it)": "arcs[0].duplex",
    "it.arcs[0].duplex = True; it = pickle.loads(pickle.dumps(it))": "arcs[0].duplex",
    "it.arcs[0].duplex = True; study()": "arcs[0].duplex",
    "it.arcs[0].duplex = True; it = Instance.model_construct(**vars(it))": "arcs[0].duplex",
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


@pytest.mark.parametrize("statement", ["it.arcs[1].head = 'moon'", "it.arcs.append(Arc(tail='mill', head='moon'))"])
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
    other.arcs[0].duplex = True
    assert instance.checked() is instance


def test_a_sound_change_gives_a_completed_copy_and_leaves_the_users_parts_in_place():
    instance = changed("it.arcs[0].unit_cost = '7'; it.arcs.append({'from': 'mill', 'to': 'shop'})")
    first = instance.arcs[0]
    valid = instance.checked()
    assert (valid.arcs[0].unit_cost, valid.arcs[2].id, valid.warnings) == (7, "a3", study().warnings)
    assert valid.checked() is valid and instance.arcs[0] is first


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("it.arcs[0].unit_cost = -5", "arcs[0].unit_cost: must be at least 0, not -5"),
        ("it.arcs[1].capacity = float('nan')", "arcs[1].capacity: must be a finite number"),
        ("it.arcs[1].modules = [{'capacity': 0, 'cost': 1}]", "arcs[1].modules[0].capacity: a module needs"),
        ("it.commodities[0].demand = -6", "commodities[0].demand: must be at least 0"),
        ("it.sites[0].status = 'shut'", "nodes[1].status: must be"),
        ("last = it.arcs[1]; it.arcs.reverse(); last.length = True", "arcs[0].length: must be a number"),
    ],
)
def test_a_bad_value_is_refused_as_it_is_written_and_changes_nothing(statement, fault):
    it = study()
    with pytest.raises(InputError) as refusal:
        exec(statement)
    assert str(refusal.value.errors[0]).startswith(fault)
    it.arcs.sort(key=lambda arc: arc.id)
    assert it.checked() == study()


COPIES = {
    "deepcopy": copy.deepcopy,
    "pickle": lambda it: pickle.loads(pickle.dumps(it)),
    "model_copy": lambda it: it.model_copy(deep=True),
    "model_validate": Instance.model_validate,
    "scenario": netwright.Scenario().apply,
}
CHANGES = [
    "it.arcs[0].unit_cost = 9",
    "it.arcs[0].modules[0].cost = 9",
    "it.arcs[1].metadata['a'].append(2)",
    "it.arcs[0].metadata = own = {}; own['a'] = 1",
    "it.limits[0].arcs.append('a1')",
    "it.nodes[1].product_capacity['oats'] = 8",
    "held = it.arcs[1]; it.arcs.insert(0, Arc(id='new', tail='mill', head='shop')); held.unit_cost = 9",
    "it.arcs[:1][0].mode = 'rail'",
    "it.arcs = it.arcs + [Arc(tail='mill', head='shop')]",
    "it.arcs += [Arc(tail='mill', head='shop')]",
    "it.nodes.sort(key=lambda node: node.id)",
]


@pytest.mark.parametrize("statement", CHANGES)
@pytest.mark.parametrize("copied", COPIES.values(), ids=COPIES)
def test_a_change_reaches_later_copies_and_no_earlier_one(statement, copied):
    def tables(instance):
        return {name: rows for name, rows in instance.checked().model_dump().items() if name != "name"}

    instance = study()
    earlier = copied(instance)
    # The same change, to objects that no table holds.
    loose = {name: [part.model_copy(deep=True) for part in getattr(instance, name)] for name in TABLES}
    plain = Instance.model_construct(**loose)
    for it in (instance, plain):
        exec(statement, {"it": it, "Arc": Arc})
    assert tables(earlier) == tables(study()) != tables(plain)
    assert tables(instance) == tables(copied(instance)) == tables(plain)


def test_a_dump_shares_nothing_with_its_instance():
    instance = study()
    dump = instance.model_dump()
    dump["arcs"][1]["metadata"]["a"].append(2)
    dump["arcs"][0]["modules"][0]["cost"] = 9
    dump["limits"][0]["nodes"].clear()
    assert instance == study()


def test_a_table_reads_as_a_list():
    arcs = study().arcs
    first, second = arcs
    assert arcs[0] is first and arcs[-1] is second and type(first) is Arc
    assert arcs == [first, second] == arcs[:] and arcs != [first] and repr(arcs) == repr([first, second])
    assert second in arcs and arcs.index(second) == 1 and arcs + arcs == [first, second] * 2
    with pytest.raises(IndexError):
        study().arcs[2]
