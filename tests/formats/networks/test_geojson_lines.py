import json

import pytest

from tests.support.faults import refusal
from tests.support.network_files import GEOJSON, asked, fields, layer, only, read, told

ROADS = layer(
    ("LineString", [[0, 0], [0.5, 0]], {"unit_cost": 1}),
    ("LineString", [[0.50000001, 0], [1, 0]], {"unit_cost": 2}),
    ("Polygon", [], {}),
)
TOWNS = [("Point", [0, 0], {"name": "West", "supply": 3}), ("Point", [1, 0, 250], {"name": "East", "supply": -3})]


def test_properties_are_columns_and_a_line_drawn_backwards_still_places_its_nodes():
    instance = read(GEOJSON)
    assert fields(instance.arcs, "tail", "head", "unit_cost", "capacity") == [
        ("Sète", "Agde", 2, None),
        ("Agde", "Albi", 3, 8),
    ]
    assert fields(instance.nodes, "id", "lon", "lat")[1:] == [("Agde", 2, 44), ("Albi", 1, 45)]
    assert (instance.nodes[0].lon, instance.warnings) == (3, [])


def test_lines_without_named_ends_join_at_points_and_at_each_other():
    files = {"roads.json": ROADS, "towns.geojson": layer(*TOWNS)}
    assert asked(files) == {"undirected": ["yes", "no"]}
    instance = read(files, defaults={"undirected": "yes"})
    assert fields(instance.arcs, "tail", "head") == [("West", "(0.5 0)"), ("(0.5 0)", "East")]
    assert fields(instance.nodes, "supply", "lon") == [(3, 0), (-3, 1), (0, 0.5)]
    assert all(arc.undirected for arc in instance.arcs) and "polygons" in told(instance)


@pytest.mark.parametrize("label", [{}, {"name": "The mill"}])
def test_a_point_is_named_by_its_features_id_if_the_lines_use_that(label):
    line = ("LineString", [[3, 50], [4, 50]], {"from": "P1", "to": "P2", "unit_cost": 2})
    data = json.loads(layer(("Point", [3, 50], {"supply": 9} | label), ("Point", [4, 50], {"supply": -9}), line))
    data["features"][0]["id"], data["features"][1]["id"] = "P1", "P2"
    assert fields(read({"map.geojson": json.dumps(data)}).nodes, "id", "supply") == [("P1", 9), ("P2", -9)]


def test_projected_coordinates_are_not_degrees():
    instance = read(GEOJSON, ('"features"', '"crs": {"properties": {"name": "EPSG:2154"}}, "features"'))
    assert fields(instance.nodes, "x", "lon")[1] == (2, None)


def test_a_map_beside_a_table_of_lanes_is_asked_about():
    files = GEOJSON | {"arcs.csv": "from,to,unit_cost\nSète,Albi,1\n"}
    assert asked(files) == {"lanes.geojson": ["ignore"]}
    assert len(read(files, mapping={"tables": {"lanes.geojson": "ignore"}}).arcs) == 1


@pytest.mark.parametrize(
    ("feature", "words"),
    [
        (("LineString", [[0, 0]], {}), "features[0]: a line must have at least two positions"),
        (("LineString", [[0, 0], ["1", 0]], {}), "must be two numbers"),
        (("MultiLineString", [[[0, 0], [1, 0]], [[2, 0], [3, 0]]], {}), "not one unbroken line"),
        (("LineString", [[0, 0], [1, 0]], {"kind": "arc", "saturated": False}), "is a solution"),
    ],
)
def test_a_fault_names_its_feature(feature, words):
    assert words in str(refusal(read, only(GEOJSON, "orders.csv") | {"a.geojson": layer(feature)}))


def test_two_points_at_a_lines_end_are_a_question():
    towns = layer(*TOWNS, ("Point", [0, 0], {"name": "Twin"}))
    assert "several points" in str(refusal(read, {"roads.geojson": ROADS, "towns.geojson": towns}))
