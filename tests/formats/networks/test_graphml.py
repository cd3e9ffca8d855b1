import io

import networkx
import pytest

from tests.support.faults import refusal
from tests.support.network_files import GRAPHML, asked, fields, read

ORDERS = {"orders.csv": "origin,destination,demand\nSète,Albi,5\n"}


def written(graph):
    stream = io.BytesIO()
    networkx.write_graphml(graph, stream)
    return {"graph.xml": stream.getvalue()}


def test_attributes_defaults_and_directions():
    instance = read(GRAPHML)
    assert fields(instance.nodes, "id", "supply") == [("Sète", 5), ("Agde", 0), ("Albi", -5)]
    assert fields(instance.arcs, "id", "fixed_cost", "unit_cost", "undirected") == [
        ("a1", 9, 1.125, True),
        ("a2", 4, 2, False),
    ]
    assert (instance.name, instance.warnings) == ("net", [])


def test_a_networkx_flow_problem_means_what_it_means_there():
    graph = networkx.MultiDiGraph(crs="none")
    graph.add_nodes_from([("a", {"demand": -4}), ("b", {"demand": 4})])
    graph.add_edges_from([("a", "b", {"weight": 3, "capacity": 1}), ("a", "b", {"weight": 5, "colour": "red"})])
    instance = read(written(graph))
    assert [node.supply for node in instance.nodes] == [4, -4]
    assert fields(instance.arcs, "unit_cost", "capacity") == [(3, 1), (5, None)]


def test_a_weight_outside_a_flow_problem_and_a_missing_direction_are_asked_about():
    changes = ("unit_cost", "weight"), (' edgedefault="undirected"', "")
    questions = asked(GRAPHML, *changes)
    assert (questions["weight"][0], questions["undirected"]) == ("unit_cost", ["yes", "no"])
    assert read(GRAPHML, *changes, columns={"weight": "unit_cost"}, defaults={"undirected": "yes"}) == read(GRAPHML)


def test_the_graphs_own_attributes_are_settings():
    graph = networkx.DiGraph([("Sète", "Albi", {"unit_cost": 2})], name="coast", routing="single_path")
    instance = read(written(graph) | ORDERS)
    assert (instance.name, instance.routing) == ("coast", "single_path")


def test_numbered_nodes_take_their_names_and_demand_comes_from_a_table():
    graph = networkx.DiGraph([("n0", "n1", {"unit_cost": 2, "from": "elsewhere"})])
    networkx.set_node_attributes(graph, {"n0": "Sète", "n1": "Albi"}, "name")
    instance = read(written(graph) | ORDERS)
    assert fields(instance.arcs, "tail", "head") == fields(instance.commodities, "origin", "destination")


def test_the_column_mapping_applies():
    assert read(GRAPHML, ("unit_cost", "zeta"), columns={"zeta": "unit_cost"}) == read(GRAPHML)


def test_a_declared_encoding_is_honoured():
    text = GRAPHML["net.graphml"].replace("UTF-8", "ISO-8859-2").replace("Sète", "Łódź")
    assert read({"net.graphml": text.encode("iso-8859-2")}).nodes[0].id == "Łódź"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (("<graphml ", '<!DOCTYPE g [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><graphml '), "never expanded"),
        (("<graphml ", '<!DOCTYPE g [<!ENTITY a SYSTEM "nowhere.txt">]><graphml '), "never expanded"),
        (("<graphml ", '<!DOCTYPE g [<!ATTLIST node a CDATA "aaaa">]><graphml '), "declares XML attributes"),
        (("</graph>", "<hyperedge/></graph>"), "hyperedges"),
        (("</graph>", "</graph><graph/>"), "2 graphs"),
        (('<node id="Agde"/>', ""), "does not list: 'Agde'"),
        (('key="f"', 'key="g"'), "no <key> declares"),
        (("</graph>", ""), "line 13: is not valid XML"),
        ((">2<", ">two<"), "must be a number"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(change, words):
    assert words in str(refusal(read, GRAPHML, change))


def test_deep_nesting_is_an_error_and_no_crash():
    assert "not valid XML" in str(refusal(read, GRAPHML, ("</graph>", "<node><graph>" * 5000)))


def test_the_user_may_choose_the_attribute_that_names_the_nodes():
    graph = networkx.DiGraph([(0, 1, {"unit_cost": 2})])
    networkx.set_node_attributes(graph, {0: "Sète", 1: "Albi"}, "town")
    assert fields(read(written(graph) | ORDERS, columns={"town": "id"}).arcs, "tail", "head") == [("Sète", "Albi")]
