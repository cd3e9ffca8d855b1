"""Where going on would give a wrong answer, the reader asks, and each answer gives the right one."""

import json

import pytest

import netwright
from netwright.formats import examine_files, read_files, to_json
from tests.support.network_files import DIMACS
from tests.support.planners import DEPOTS, RATES, SHOPS, settings, study, with_column
from tests.support.sheets import cost_of, csv_files, workbook
from tests.support.studies_in_sheets.measures import FAR

PRICED = with_column(SHOPS, "Penalty per unit", 99, 99)


def answers_to(files, words, **options):
    (question,) = examine_files(files, **options).account.questions
    assert words in question.message
    return [answer.mapping for answer in question.answers]


@pytest.mark.parametrize("saved", [csv_files, workbook])
@pytest.mark.parametrize("limit", ["Service distance (km),50", "Max distance,30 miles"])
def test_a_limit_on_distance_that_cuts_a_customer_off(limit, saved):
    files = saved(**study(Customers=PRICED, Rates=FAR, Settings=settings(limit)))
    raised, kept = answers_to(files, "reach 'Brest' and 'Nancy'")
    assert (cost_of(files, mapping=raised), cost_of(files, mapping=kept)) == (820, 50 * 99)


@pytest.mark.parametrize(
    ("tables", "cost"),
    [
        ({"Depots": with_column(DEPOTS, "Status", "candidate", "closed")}, 530),
        ({"Rates": with_column(FAR, "Status", *["candidate"] * 4, "closed", "candidate")}, 530),
        ({"Settings": settings("Max inbound distance (km),300")}, 530),
    ],
)
def test_a_customer_is_also_cut_off_where_its_near_depot_is(tables, cost):
    files = csv_files(**study(Customers=PRICED, Rates=FAR, Settings=settings("Max distance (km),300")) | tables)
    assert cost_of(files, mapping=answers_to(files, "reach 'Brest'")[0]) == cost


def test_a_lane_with_no_distance_does_not_slip_under_the_limit():
    rates = with_column(RATES, "Distance (km)", "", "", "", 100, 100, 400)
    files = csv_files(**study(Rates=rates, Settings=settings("Max distance (km),300")))
    assert cost_of(files, mapping=answers_to(files, "'Reims to Brest'")[0]) == 530


@pytest.mark.parametrize(
    "tables",
    [
        {"History": "From,To,Qty|Tours,Brest,29|Reims,Brest,1|Tours,Nancy,20"},
        {"History": "From,To,Qty|Tours,Brest,29|Reims,Brest,1|Tours,Nancy,20", "Customers": None},
        {"Shipment__history": "Order no,From,To|1,Tours,Brest|2,Reims,Brest|3,Tours,Brest|4,Tours,Nancy"},
    ],
)
def test_a_stray_shipment_does_not_lower_todays_cost(tables):
    files = csv_files(**study(**tables))
    instances = [read_files(files, mapping=each) for each in answers_to(files, "'Reims to Brest'")]
    assert [netwright.solve(each, algorithm="mip", design="existing").objective for each in instances] == [1060, 820]


def test_each_product_may_have_its_own_depot_today():
    history = "From,To,Product,Qty|Tours,Brest,tea,29|Reims,Brest,jam,1|Tours,Nancy,tea,20"
    instance = read_files(csv_files(**study(Customers=None, History=history)))
    assert sum(arc.existing for arc in instance.arcs) == 3


def with_product(name):
    arc = {"from": "Ely", "to": "Hull", "product_costs": {name: 3}}
    order = {"origin": "Ely", "destination": "Hull", "product": "barley", "demand": 2}
    return [("plan.json", json.dumps({"arcs": [arc], "commodities": [order]}).encode())]


@pytest.mark.parametrize("slip", ["Barley", "barly"])
def test_a_misspelt_product_in_json_is_asked_about_unless_netwright_wrote_the_file(slip):
    (kept,) = answers_to(with_product(slip), "'barley' is meant")
    instance = read_files(with_product(slip), mapping=kept)
    assert read_files([("plan.json", to_json(instance).encode())]) == instance


def test_json_may_price_a_product_that_is_not_in_demand():
    assert (cost_of(with_product("oats")), cost_of(with_product("barley"))) == (0, 6)


@pytest.mark.parametrize("mapping", [{"values": {"3": "9"}}, {"units": {"demand": "kg"}}])
def test_a_value_or_a_unit_cannot_change_json(mapping):
    assert answers_to(with_product("barley"), "no effect", mapping=mapping)


def test_a_saved_mapping_among_the_files_is_not_passed_over():
    saved = {"values": {"400": "300"}}
    files = [*csv_files(**study()), ("saved.json", json.dumps(saved).encode())]
    (left_out,) = answers_to(files, "saved mapping")
    assert (cost_of(files, mapping=left_out), cost_of(files, mapping=saved)) == (530, 430)


def test_a_file_that_cannot_be_read_is_asked_about_if_its_name_speaks_of_data():
    files = [*csv_files(**study()), ("Depot capacities.pdf", b"%PDF\0\1"), ("logo.png", b"\x89PNG\0\1")]
    assert cost_of(files, mapping=answers_to(files, "cannot be read")[0]) == 530


def test_trips_beside_another_instance_are_asked_about():
    files = [(name, text.encode()) for name, text in DIMACS.items()]
    trips = ("town_trips.tntp", b"<NUMBER OF ZONES> 2\nOrigin 1\n2 : 5;")
    (left_out,) = answers_to([*files, trips], "TNTP trips")
    assert read_files([*files, trips], mapping=left_out) == read_files(files)


@pytest.mark.parametrize(
    ("header", "cell"), [("Coordinates (lon/lat)", "4 49"), ("Lng/Lat", "4 49"), ("Coordinates (lat/lon)", "49 4")]
)
def test_a_header_says_which_coordinate_comes_first(header, cell):
    instance = read_files(csv_files(**study(Plants=f"Plant,{header}|Lens,{cell}")))
    assert (instance.nodes[0].lat, instance.nodes[0].lon) == (49, 4)


def test_demand_that_is_turned_away_does_not_meet_a_service_level():
    promise = settings("Service distance (km),300", "Service level,50%", "Penalty per unit,4")
    # Tours takes 25 to Brest, and the other 25 are turned away.
    assert cost_of(csv_files(**study(Rates=FAR, Settings=promise))) == 50 + 25 * 11 + 25 * 4
    files = csv_files(**study(Rates=FAR, Settings=promise, Customers="Customer,2031,2032|Brest,30,30|Nancy,20,20"))
    assert cost_of(files, mapping=answers_to(files, "turned away")[0]) == 2 * 50 * 4
