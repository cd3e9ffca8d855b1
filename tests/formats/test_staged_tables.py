"""The model's own tables of sizes, inputs, measures, terms, cases, periods and changes."""

import io
import random
import zipfile

import pandas
import pytest
from hypothesis import given, settings

import netwright
from netwright import Instance
from netwright.formats import export_instance, read_files, template
from tests.support.faults import refusal
from tests.support.instances import SEEDS
from tests.support.sheets import csv_files

NAMES = ["Total", "max depots", "Note: none", "=1+1", "007", "2028", "a.b[0]", "x; y", "all", "東京", "1.0"]


def staged_instance(seed):
    rng = random.Random(seed)

    def some(**values):
        return {name: value for name, value in values.items() if rng.random() < 0.5}

    def names(most=3):
        return rng.sample(NAMES, rng.randint(0, most))

    def number():
        return rng.choice([0, 1, 25, 1.234, 0.1 + 0.2, 1e-12, 1500])

    def choices():
        limit = some(capacity=2000)
        sizes = [{"id": name, **limit, **some(fixed_cost=number(), min_flow=number())} for name in names()]
        today = some(existing=True, opening_cost=number(), closing_cost=number())
        return {"sizes": sizes, **(some(flexible=True) or today)}

    def change(name, **more):
        return {"id": name, **more} | some(
            demand_factor=number(),
            unit_cost_factor=number(),
            close_sites=rng.sample(places, 2),
            close_arcs=[],
            nodes={rng.choice(places): {"capacity": None, "unit_cost": number()}},
            arcs={"a2": {"capacity": number()}},
            commodities={"k1": {"demand": number()}},
            sources={f"{places[0]}/bolt": {"unit_cost": 2}, places[0]: {"unit_cost": number()}},
            measures={measure["id"]: some(min=-number()) | {"max": None} for measure in measures},
            metadata={"by": "me"},
        )

    def term():
        of = rng.choice(["flow", "open", "supply"])
        products = some(products=rng.choice([["bolt", None], []])) if of != "open" else {}
        arcs = some(arcs=["a3", "a1"]) if of != "supply" else {}
        return {"of": of, "nodes": rng.sample(places, 2), **arcs, **products, **some(factor=-number())}

    places = rng.sample(NAMES[3:], 4)
    measures = [{"id": name, "terms": [term()] * 2 + [term()], **some(min=-3, max=number())} for name in names()]
    cases = names()
    stored = (some(single_source=True, storage_cost=number(), storage_capacity=number()) for _ in places)
    return Instance(
        name="plan",
        nodes=[{"id": name, **choices(), **more} for name, more in zip(places, stored, strict=True)],
        arcs=[{"from": places[0], "to": name, "unit_cost": 1, **choices()} for name in places[1:]],
        commodities=[{"destination": places[-1], "demand": 5}],
        sources=[
            {"node": places[0], **some(inputs={"bolt": number(), "nut": 2})},
            {"node": places[1], "product": "nut", **some(inputs={"bolt": 1})},
            {"node": places[0], "product": "bolt"},
        ],
        measures=measures,
        cases=[change(name, probability=1 / len(cases)) for name in cases],
        periods=[change(name, **some(weight=number())) for name in names()],
    )


@settings(max_examples=40)
@given(SEEDS)
def test_tables_and_graphs_read_back_without_loss(seed):
    instance = staged_instance(seed)
    assert read_files([("a.zip", export_instance(instance, "zip").content)]) == instance
    assert netwright.from_networkx(netwright.to_networkx(instance)) == instance


@pytest.mark.parametrize("seed", range(4))
def test_workbooks_and_the_template_read_back_without_loss(seed):
    instance = staged_instance(seed)
    for written in (export_instance(instance, "xlsx"), template("zip", instance)):
        assert read_files([("a", written.content)]) == instance


def test_frames_give_the_same_instance():
    instance = staged_instance(5)
    with zipfile.ZipFile(io.BytesIO(export_instance(instance, "zip").content)) as archive:
        frames = {name[:-4]: pandas.read_csv(archive.open(name), dtype=str) for name in archive.namelist()}
    assert netwright.from_pandas(**frames) == instance


SOUND = {
    "arcs": "id,from,to,unit_cost|a,P,C,1",
    "nodes": "id|P|C",
    "commodities": "id,destination,product,demand|k,C,car,5",
    "sources": "node,product|P,car|P,tyre",
    "measures": "id,max|co2,9",
    "terms": "measure,of,arc|co2,flow,a",
    "cases": "id,probability|low,0.5|high,0.5",
}
CHANGES = "case,table,id,field,value|low,commodities,k,demand,1|"


@pytest.mark.parametrize(
    ("table", "text", "row", "words"),
    [
        ("sizes", "node,id,capacity|P,small,1|Q,large,2", 3, "unknown node 'Q'"),
        ("sizes", "arc,id,capacity|a,small,1|a,small,2", 3, "has the size 'small' twice"),
        ("sizes", "node,arc,id|P,a,small", 2, "must name one node or one arc"),
        ("inputs", "node,product,input,quantity|P,car,tyre,4|P,car,door,2", 3, "'door' has no source"),
        ("inputs", "node,product,input,quantity|C,car,tyre,4", 2, "'C' is no source"),
        ("measures", "id,min,max|co2,3,2", 2, "is above its max"),
        ("terms", "measure,of,arc|co2,flow,a|co2,flow,b", 3, "unknown arc 'b'"),
        ("terms", "measure,of,arc|co2,flow,a|co2,fuel,a", 3, "must be 'flow'"),
        ("cases", "id,probability|low,0.5|high,0.4", 2, "add up to 0.9"),
        ("periods", "id,weight,close_sites|2028,1,|2029,1,Q", 3, "there is no 'Q'"),
        ("changes", CHANGES + "high,commodities,j,demand,1", 3, "there is no 'j'"),
        ("changes", CHANGES + "low,commodities,k,rejection_cost,1", 3, "may not change"),
        ("changes", CHANGES + "hihg,commodities,k,demand,1", 3, "did you mean 'high'"),
        ("changes", CHANGES + "low,commodities,k,demand,2", 3, "set twice"),
    ],
)
def test_a_fault_names_its_sheet_and_row(table, text, row, words):
    (fault,) = refusal(read_files, csv_files(**SOUND | {table: text})).errors
    assert (fault.file, fault.row) == (f"{table}.csv", row) and words in fault.message
