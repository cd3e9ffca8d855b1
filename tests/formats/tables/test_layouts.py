"""Each layout in which planners keep a network gives the cost worked out by hand, as CSV files and as a workbook."""

import math
import random

import pytest

from netwright.formats import examine_files, read_files
from tests.support.sheets import DEPOTS, LAYOUTS, MATRIX, RATES, SHOPS, cost_of, csv_files, workbook


@pytest.mark.parametrize("saved", [csv_files, workbook])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_its_cost(layout, saved):
    cost, tables = LAYOUTS[layout]
    assert cost_of(saved(**tables)) == pytest.approx(cost)


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "matrix" not in name and "sheet" not in name])
def test_the_order_of_tables_and_columns_does_not_matter(layout):
    cost, tables = LAYOUTS[layout]
    rng, shuffled = random.Random(layout), {}
    for name in rng.sample(list(tables), len(tables)):
        rows = [row.split(",") for row in tables[name].split("|")]
        is_plain = len(set(map(len, rows))) == 1 and name not in ("shipping_costs", "Inbound", "Outbound", "settings")
        order = rng.sample(range(len(rows[0])), len(rows[0]))
        shuffled[name] = "|".join(",".join([row[i] for i in order] if is_plain else row) for row in rows)
    assert cost_of(csv_files(**shuffled)) == pytest.approx(cost)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_saved_mapping_gives_the_same_instance(layout):
    files = csv_files(**LAYOUTS[layout][1])
    first = examine_files(files)
    assert read_files(files, mapping=first.account.mapping.model_dump()) == first.instance


def test_lanes_are_built_by_great_circle_distance():
    files = csv_files(
        depots="name,lat,lon,fixed cost|Pole,90,0,1000",
        shops="name,lat,lon,demand|Equator,0,20,2",
        settings="setting,value|transport cost per unit per km,0.5",
    )
    assert cost_of(files) == pytest.approx(1000 + 6371 * math.pi / 2)
    assert "great-circle" in read_files(files).warnings[0]


def test_with_only_a_list_of_cities_each_may_be_a_site():
    cities, settings = "City,x,y,Demand|A,0,0,10|B,3,4,1|C,100,0,7", "Warehouses to open,2|Cost per unit per km,1"
    assert cost_of(workbook(Cities=cities, Settings=settings)) == pytest.approx(5)


@pytest.mark.parametrize(
    ("tables", "answer", "cost"),
    [
        ({"shops": SHOPS, "depots": DEPOTS, "distances": MATRIX}, "2", 320),
        ({"shops": SHOPS, "depots": DEPOTS, "lanes": RATES.replace("Cost per unit", "Deal 7")}, "unit_cost", 210),
        ({"shops": SHOPS, "depots": DEPOTS, "Sheet3": MATRIX}, "unit_cost_matrix", 210),
        ({"pipes": "from,to,length_m,cost_per_m|P,H,10,40", "orders": "from,to,demand|P,H,5"}, "fixed_cost", 400),
    ],
)
def test_what_nothing_decides_is_asked_and_the_answer_is_taken(tables, answer, cost):
    files = csv_files(**tables)
    (question,) = examine_files(files).account.questions
    assert cost_of(files, mapping={question.option: {question.key: answer}}) == pytest.approx(cost)
