"""Years, scenarios, sizes, recipes, measures and today's network, from a planner's sheets."""

import random
import re

import pytest

import netwright
from netwright.formats import Mapping, examine_files, read_files
from tests.formats.tables.test_planners import changed_cells, is_left_out
from tests.support.faults import refusal
from tests.support.planners import RATES, settings, study, with_column
from tests.support.sheets import cost_of, csv_files, workbook
from tests.support.studies_in_sheets import STUDIES
from tests.support.studies_in_sheets.measures import BULKY
from tests.support.studies_in_sheets.periods import YEARS, across
from tests.support.studies_in_sheets.recipes import KITCHEN
from tests.support.studies_in_sheets.scenarios import CHANCES, FORECASTS
from tests.support.studies_in_sheets.sites import TODAY
from tests.support.studies_in_sheets.sizes import SIZES


@pytest.mark.parametrize("name", STUDIES)
def test_a_study_needs_no_option(name):
    cost, tables = STUDIES[name]
    first = examine_files(csv_files(**tables))
    assert first.error is None
    assert netwright.solve(first.instance, algorithm="mip", threads=1, gap=0).objective == pytest.approx(cost)
    assert read_files(csv_files(**tables), mapping=first.account.mapping) == first.instance


@pytest.mark.parametrize("name", list(STUDIES)[::6])
def test_a_workbook_reads_as_its_csv_files_do(name):
    one, other = (read_files(saved(**STUDIES[name][1])) for saved in (csv_files, workbook))
    assert one.model_dump(exclude={"name"}) == other.model_dump(exclude={"name"})


@pytest.mark.parametrize("name", list(STUDIES)[1::3])
def test_every_number_is_accounted_for(name):
    tables = STUDIES[name][1]
    before = read_files(csv_files(**tables))
    copies = list(changed_cells(tables, re.compile(r"[\d.]+").fullmatch, lambda cell: str(float(cell) * 7 + 900)))
    for copy, place in random.Random(name).sample(copies, 2):
        after = examine_files(csv_files(**copy))
        assert after.instance != before or is_left_out(after.account, *place), place


@pytest.mark.parametrize("name", TODAY)
def test_todays_network_is_priced_beside_the_best(name):
    instance = read_files(csv_files(**TODAY[name]))
    costs = [netwright.solve(instance, algorithm="mip", design=each).objective for each in (None, "existing")]
    assert costs == [530, 660]
    assert (instance.metadata or {}).get("actual_cost") == (650 if "history" in name else None)


def test_todays_assignments_are_kept_where_both_depots_are_open():
    shops = "Customer,Demand,Current depot|Brest,30,Tours|Nancy,20,Reims"
    assert netwright.solve(read_files(csv_files(**study(Customers=shops))), design="existing").objective == 820


def test_depots_are_not_free_where_the_lanes_call_them_all_otherwise():
    files = csv_files(**study(Depots="Depot,Fixed cost|Champagne,400|Loire,50"))
    assert any("lists 'Reims' and 'Tours'" in each.message for each in examine_files(files).account.questions)


def test_a_missing_probability_is_the_only_fault():
    files = csv_files(**study(Customers=FORECASTS, Scenarios=CHANCES.removesuffix("0.75")))
    assert [each.message for each in refusal(read_files, files).errors] == ["the scenario 'high' has no probability"]


def test_periods_keep_their_names_and_take_the_calendars_order():
    instance = read_files(csv_files(**study(Customers=across("Customer,2033,2031,2032"))))
    assert [(each.id, each.commodities["k1"]["demand"]) for each in instance.periods] == [
        ("2031", 30),
        ("2032", 60),
        ("2033", 3),
    ]


def test_the_account_totals_the_first_plan():
    totals = examine_files(csv_files(**STUDIES["years and scenarios down"][1])).account.totals
    assert (totals.periods, totals.cases, totals.demand) == (["2031", "2032"], ["low", "high"], 5)


def test_a_workbooks_percentages_are_fractions():
    def in_percent(book):
        for cell in book["Scenarios"]["B"][1:]:
            cell.number_format = "0%"

    instance = read_files(workbook(in_percent, **study(Customers=FORECASTS, Scenarios=CHANCES)))
    assert [case.probability for case in instance.cases] == [0.25, 0.75]


@pytest.mark.parametrize("cell", [".5", "$.5", ".5 €"])
def test_a_number_may_start_with_its_point(cell):
    rates = f"From,To,Rate per unit|Lens,Brest,{cell}|Lens,Nancy,n/a|Metz,Nancy,2"
    assert read_files(csv_files(**study(Plants=None, Depots=None, Rates=rates))).arcs[0].unit_cost == 0.5


def test_trucks_are_bought_afresh_in_each_period():
    lanes = "From,To,Cost per truck,Truck capacity|Lens,Brest,100,10"
    assert cost_of(csv_files(Lanes=lanes, Customers="Customer,2031,2032|Brest,25,5")) == 400


def test_many_customers_give_a_spread_of_candidates():
    rng = random.Random(1)
    shops = "Customer,x,y,Demand" + "".join(f"|C{n},{rng.randrange(900)},{rng.randrange(900)},1" for n in range(210))
    files = csv_files(
        Plants="Plant,x,y|Lens,0,0", Customers=shops, Settings=settings("Max depots,3", "Cost per unit per km,1")
    )
    (limit,) = read_files(files).limits
    assert 100 < len(limit.nodes) <= 200 and "Lens" not in limit.nodes


@pytest.mark.parametrize(
    ("tables", "place", "words"),
    [
        (
            study(Customers=YEARS, Plants="Plant,Year,Capacity|Lens,2031,9|Lens,2032,90"),
            "Plants.csv, row 2",
            "for '2033'",
        ),
        (
            study(Customers=YEARS, Plants="Plant,Capacity 2031,Capacity 2032|Lens,9,90"),
            "Plants.csv, row 1",
            "for '2033'",
        ),
        (study(Customers=YEARS, Plants="Plant,Year,Capacity|Lens,2032,90"), "Plants.csv, row 2", "for '2031'"),
        (study(Customers=YEARS, Years="Year,Discount factor|2031,1|2032,0.9"), "Customers.csv", "'2033' is not in"),
        (
            study(Customers=FORECASTS, Scenarios=CHANCES.replace("0.75", "0.6")),
            "Scenarios.csv, row 2",
            "add up to 0.85",
        ),
        (study(Customers=FORECASTS, Scenarios=CHANCES + "|fire,0"), "Customers.csv", "for 'fire'"),
        (study(Customers=FORECASTS + "|Brest,hihg,9", Scenarios=CHANCES), "Customers.csv", "'hihg'"),
        (
            study(
                Customers=FORECASTS,
                Scenarios=CHANCES,
                Depots="Depot,Scenario,Fixed cost|Reims,low,4|Reims,high,5|Tours,all,9",
            ),
            "Depots.csv, row 2",
            "paid before it is known",
        ),
        (
            study(Customers=YEARS, Depots=with_column(SIZES, "Opening cost", 9, 1, 1, 1)),
            "Depots.csv, row 3",
            "must share one",
        ),
        (
            study(Depots="Depot,Small capacity,Small rent,Large capacity,Large rent|Reims,9,1,90,|Tours,9,1,90,2"),
            "Depots.csv, row 2",
            "on offer",
        ),
        (
            study(Settings=settings("Service distance (km),300", "Service level,90%"), Rates=RATES),
            "Rates.csv, row 4",
            "no distance",
        ),
        (KITCHEN | {"BOM": KITCHEN["BOM"] + "|Cake,Jam,1"}, "BOM.csv, row 4", "'Jam' has no source"),
        ({**BULKY, "Products": "Product,Weight (kg)|Sofa,50|Tile,20"}, "Demand.csv, row 2", "how much room"),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_place(tables, place, words):
    assert any(
        str(fault).startswith(place) and words in fault.message
        for fault in refusal(read_files, csv_files(**tables)).errors
    )


@pytest.mark.parametrize(
    ("is_json", "mapping"),
    [
        (True, {"settings": {"max warehouses": 1}}),
        (True, {"defaults": {"unit_cost": 5}}),
        (False, {"settings": {"cost per unit per km": 5}}),
    ],
)
def test_a_setting_that_would_have_no_effect_is_asked_about(is_json, mapping):
    files = csv_files(**study())
    if is_json:
        files = [("plan.json", read_files(files).model_dump_json().encode())]
    (question,) = examine_files(files, mapping=mapping, leave_out_rest=True).account.questions
    assert "no effect" in question.message
    assert cost_of(files, mapping=Mapping(**mapping).overridden(**question.answers[0].mapping)) == 530
