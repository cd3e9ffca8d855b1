import pytest

from tests.support.faults import refusal
from tests.support.network_files import GMNS, asked, fields, only, read


def test_lanes_units_directions_and_zones():
    instance = read(GMNS)
    assert fields(instance.arcs, "id", "capacity", "unit_cost", "undirected", "duplex", "status") == [
        ("10", 1800, pytest.approx(3), False, False, "candidate"),
        ("11", 600, pytest.approx(3), True, True, "candidate"),
        ("12", None, 0, False, False, "closed"),
    ]
    assert fields(instance.commodities, "origin", "destination", "demand") == [("1", "3", 120)]
    assert (instance.name, instance.nodes[0].lat) == ("Town", 50.5)


@pytest.mark.parametrize("file", ["node.csv", "demand.csv"])
def test_a_row_of_totals_is_no_node_and_no_trip(file):
    instance = read(GMNS | {file: GMNS[file].rstrip() + "\nTotal,,120\n"})
    assert (instance.nodes, instance.commodities) == (read(GMNS).nodes, read(GMNS).commodities)


def test_capacities_tolls_and_paths_are_asked_about_together():
    assert list(asked(GMNS, answered=False)) == ["capacity", "toll factor", "paths"]
    assert read(GMNS, mapping={"settings": {"toll factor": 1}}).arcs[1].unit_cost == pytest.approx(5)


def test_unknown_units_and_unused_tables_are_asked_about():
    files = only(GMNS, "link.csv", "node.csv", "demand.csv") | {"movement.csv": "mvmt_id,node_id\n1,2\n"}
    assert asked(files) == {"long_length": ["meter", "foot", "km", "mile"], "movement": ["ignore"]}
    instance = read(files, mapping={"settings": {"long_length": "meter"}, "tables": {"movement": "ignore"}})
    assert instance.arcs == read(GMNS).arcs


@pytest.mark.parametrize(
    ("change", "key", "value", "field", "expected"),
    [
        (("600,60,1", "600,,1"), "free_speed", 90, "unit_cost", 2),
        (("600,60,1", "600,0,1"), "free_speed", 90, "unit_cost", 2),
        (("false,3000", "false,"), "length", 1000, "unit_cost", 1),
        (("600,60,1", "600,60,"), "lanes", 3, "capacity", 1800),
        (("false,3000", ",3000"), "undirected", "no", "undirected", False),
    ],
)
def test_what_a_link_lacks_is_asked_for(change, key, value, field, expected):
    assert list(asked(GMNS, change)) == [key]
    assert getattr(read(GMNS, change, defaults={key: value}).arcs[1], field) == pytest.approx(expected)


def test_other_numbers_are_asked_about_in_every_table():
    changes = ("toll", "surcharge_b"), ("volume\n7,8,120", "volume,peak\n7,8,120,2"), ("zone_id\n1", "zone_id,rent\n1")
    assert set(asked(GMNS, *changes, ("7.0", "7.0,50"))) == {"surcharge_b", "peak", "rent"}


TOWN = {
    "node.csv": "node_id,x_coord,y_coord,zone_id\n1,500,0,1\n2,900,0,2\n3,700,0,2\n4,0,0,0\n90,600,0,1\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,dir_flag,length,grade,free_speed\n"
    "1 90,1,90,,1,2640,2,30\n90 2,90,2,,1,1320,0,30\n2 4,2,4,,1,1320,0,30\n",
    "config.csv": "dataset_name,short_length,long_length,speed\nTown,foot,mile,mph\n",
    "demand.csv": "orig_taz,dest_taz,total\n1,2,5\n2,4,1\n",
}


def test_trips_may_name_the_node_of_each_zone_and_lengths_may_belie_their_unit():
    assert asked(TOWN, answered=False) == {"long_length": ["foot", "meter", "km", "mile"]}
    instance = read(TOWN, mapping={"settings": {"long_length": "foot"}})
    assert fields(instance.commodities, "origin", "destination") == [("1", "2"), ("2", "4")]
    assert [arc.unit_cost for arc in instance.arcs] == pytest.approx([1, 0.5, 0.5])
    assert "trip ends" in asked(TOWN, ("2,4,1\n", ""))


def test_a_zone_may_have_several_centroids():
    instance = read(GMNS, ("50.6,,", "50.6,centroid,8"), ("50.7,,", "50.7,centroid,"))
    assert instance.commodities[0].destination == "zone 8 (arrival)"
    assert [arc.tail for arc in instance.arcs if arc.head == "zone 8 (arrival)"] == ["2 (arrival)", "3 (arrival)"]


def test_a_zone_of_several_nodes_is_no_short_cut():
    instance = read(GMNS, ("50.6,,", "50.6,,8"))
    assert instance.commodities[0].destination == "zone 8 (arrival)"
    assert fields(instance.arcs[3:], "tail", "head") == [("2", "zone 8 (arrival)"), ("3", "zone 8 (arrival)")]


def test_no_route_passes_through_a_centroid():
    arcs = fields(read(GMNS, ("50.6,,", "50.6,centroid,9")).arcs, "tail", "head", "undirected")
    assert arcs == [("1", "2 (arrival)", False), ("2", "3", False), ("1", "3", False), ("3", "2 (arrival)", False)]


def test_a_planner_adds_costs_and_names_nodes_in_the_demand():
    changes = ("toll", "Fixed cost"), ("o_zone_id,d_zone_id,volume\n7,8", "Origin,Destination,Qty\n2,3")
    assert list(asked(GMNS, *changes)) == ["fixed_cost"]
    instance = read(GMNS, *changes, defaults={"fixed_cost": 0})
    assert [arc.fixed_cost for arc in instance.arcs] == [0, 2, 0]
    assert fields(instance.commodities, "origin", "destination") == [("2", "3")]
    assert read(GMNS, columns={"toll": "unit_cost"}, defaults={"toll": 0}).arcs[1].unit_cost == 2


def test_results_beside_the_network_are_not_taken_for_it():
    results = {"link_performance.csv": GMNS["link.csv"].replace("900", "1"), "od.csv": GMNS["demand.csv"] + "8,7,1\n"}
    assert read(results | GMNS, mapping={"tables": {"od": "ignore"}}) == read(GMNS)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("7,8,", "7,9,"), "demand.csv, row 2: no node has the zone_id '9'"),
        (("false", "both"), "link.csv, row 3: directed"),
        (("meter", "furlong"), "unknown unit 'furlong'"),
        (("Mill Rd", "Mill, Rd"), "has 12 cells"),
        (("toll", "unit cost (EUR/km)"), "each unit of distance"),
        (("o_zone_id", "whatever"), "no demand"),
    ],
)
def test_a_fault_names_its_place_and_cause(change, words):
    assert words in str(refusal(read, GMNS, change))


def test_zones_that_no_node_names_are_node_numbers():
    instance = read(only(GMNS, "link.csv", "demand.csv", "config.csv"), ("7,8,", "1,3,"))
    assert instance.commodities[0].destination == "3"


def test_tables_saved_by_a_spreadsheet():
    saved = {name: "Town model\n\n" + text.replace(",", ";").replace(".", ",") for name, text in GMNS.items()}
    assert read(saved) == read(GMNS)
    assert "row 4: length: '1.500' is ambiguous" in str(refusal(read, saved, ("1500", "1.500")))
    assert read(saved, ("1500", "1.500"), decimal="comma") == read(GMNS)
