"""HiGHS reads the exported model, and finds the same optimum."""

import gzip
import json
from itertools import islice

import highspy
import pytest

import netwright
from netwright import Instance
from netwright.cli import main
from netwright.examples import load_example
from tests.support.studies import BY_NORTH, STUDY


def read_back(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    is_optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=False))
    return highs.getObjectiveValue() if is_optimal else None, values


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_the_names_say_what_is_chosen(tmp_path, name):
    netwright.write(STUDY, tmp_path / "study.json")
    assert main(["convert", str(tmp_path / "study.json"), "-o", str(tmp_path / name)]) == 0
    cost, values = read_back(tmp_path / name)
    assert cost == pytest.approx(BY_NORTH.objective)
    expected = {"open.North": 1, "open.South": 0, "modules.Mill_to_North.van": 1, "flow.North_to_Shop.rye": 6}
    assert {name: values[name] for name in expected} == pytest.approx(expected)
    assert "balance.Shop.wheat" in (tmp_path / name).read_text()


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_any_name_can_be_written(tmp_path, name):
    places = ["Łódź", "Москва", "東京", "a b", "a+b", "1e5", ":\n\\ <= *", "long" * 99]
    lanes = [{"from": "end", "to": place, "fixed_cost": 1} for place in places]
    orders = [{"id": place, "origin": "end", "destination": place, "demand": 1} for place in places]
    netwright.write(Instance(name="free\nROWS", arcs=lanes, commodities=orders), tmp_path / name)
    cost, values = read_back(tmp_path / name)
    assert cost == len(places) and {"open.end_to_Lodz", "open.end_to_a_b#2"} <= values.keys()
    assert ("open.end_to_Москва" in values) == name.endswith("mps")


@pytest.mark.parametrize("name", ["hazmat", "parcels", "alps"])
def test_each_kind_of_example(tmp_path, name):
    netwright.write(load_example(name), tmp_path / "model.mps")
    optimum = netwright.solve(load_example(name), gap=0, threads=1).objective
    assert read_back(tmp_path / "model.mps")[0] == pytest.approx(optimum)


def test_mixes_of_every_field(tmp_path, shared):
    with gzip.open(shared / "data" / "mixed" / "plans.jsonl.gz") as lines:
        for number, known in enumerate(map(json.loads, islice(lines, 20))):
            path = tmp_path / f"model.{('mps', 'lp')[number % 2]}"
            netwright.write(Instance(**known["instance"]), path)
            assert read_back(path)[0] == pytest.approx(known["optimum"]), number
