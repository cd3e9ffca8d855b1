from decimal import Decimal

import networkx
import pandas
import pytest
from hypothesis import given, settings

import netwright
from tests.support.faults import places, refusal
from tests.support.instances import instances
from tests.support.studies import STUDY

DEMANDS = pandas.DataFrame({"origin": [1], "destination": [3], "demand": [2.5]})


def test_frames_are_read_like_tables():
    arcs = pandas.DataFrame(
        {
            "Source": [1.0, 2.0],
            "Target": [2, 3],
            "km": [4, 5],
            "capacity": [float("nan"), 7],
            "undirected": [True, False],
        },
        index=pandas.Index(["x", "y"], name="id"),
    )
    instance = netwright.from_pandas(arcs, DEMANDS, name="plan", columns={"km": "length"})
    read = [(arc.id, arc.tail, arc.head, arc.length, arc.capacity, arc.undirected) for arc in instance.arcs]
    assert read == [("x", "1", "2", 4, None, True), ("y", "2", "3", 5, 7, False)]
    assert (instance.name, instance.commodities[0].demand) == ("plan", 2.5)


def test_a_fault_in_a_frame_names_its_row_and_column():
    arcs = pandas.DataFrame({"from": [1, 2], "to": [2, 3], "unit_cost": [1, -1]})
    assert places(refusal(netwright.from_pandas, arcs, DEMANDS)) == [("arcs", 3, "unit_cost")]


@settings(max_examples=20)
@given(instances(timed=True) | instances(supplies=True) | instances("shortest_path"))
def test_an_instance_survives_networkx(instance):
    back = netwright.from_networkx(netwright.to_networkx(instance))
    assert (back, back.warnings) == (instance, [])


def test_a_networkx_flow_problem_keeps_its_optimum():
    graph = networkx.DiGraph()
    graph.add_nodes_from([("s", {"demand": -5}), ("t", {"demand": 5})])
    graph.add_edge("s", "t", weight=1, capacity=3, colour="red")
    graph.add_edge("s", "m", weight=2, capacity=float("inf"))
    graph.add_edge("m", "t", weight=2)
    instance = netwright.from_networkx(graph, attributes={"weight": "unit_cost"})
    assert netwright.solve(instance).objective == networkx.min_cost_flow_cost(graph)
    assert instance.warnings == ["Attributes not used: 'colour'."]


def test_an_undirected_graph_with_tuples_for_nodes():
    commodity = {"origin": (1, 1), "destination": (0, 0), "demand": 1}
    instance = netwright.from_networkx(networkx.grid_2d_graph(2, 2), [commodity])
    assert [arc.undirected for arc in instance.arcs] == [True] * 4 and instance.commodities[0].origin == "(1, 1)"


@pytest.mark.parametrize("number", [3, "3.5", Decimal(3)])
def test_a_weight_is_the_unit_cost_and_other_numbers_are_asked_about(number):
    trips = [{"origin": "A", "destination": "B", "demand": 2}]
    assert netwright.from_networkx(networkx.DiGraph([("A", "B", {"weight": 3})]), trips).arcs[0].unit_cost == 3
    unpriced = networkx.DiGraph([("A", "B", {"deal": number, "unit_cost": 1})])
    with pytest.raises(netwright.InputError, match="'deal' could change the answer"):
        netwright.from_networkx(unpriced, trips)
    assert netwright.from_networkx(unpriced, trips, attributes={"deal": "ignore"}).warnings == []


def test_a_study_goes_through_a_graph_whole():
    assert netwright.from_networkx(netwright.to_networkx(STUDY)) == STUDY
