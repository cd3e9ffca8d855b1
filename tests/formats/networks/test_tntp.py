import pytest

from tests.support.faults import refusal
from tests.support.network_files import TNTP, asked, fields, only, read, told


def test_the_free_flow_time_is_the_unit_cost():
    instance = read(TNTP)
    assert instance.name == "town"
    assert fields(instance.arcs, "tail", "head", "capacity", "length", "unit_cost")[2] == ("1", "4", 32, 9, 5)
    assert fields(instance.commodities, "origin", "destination", "demand") == [("1", "2", 4.5), ("1", "3", 10)]
    assert fields(instance.nodes, "x", "y")[1:3] == [(6000, 200), (None, None)]
    assert "3 trips end in the zone" in told(instance)


def test_capacities_and_tolls_are_asked_about_together():
    assert asked(TNTP, answered=False) == {"capacity": ["ignore", "capacity"], "toll factor": ["0", "1"]}
    assert fields(read(TNTP, answered=False, mapping={"leave_out_rest": True}).arcs, "capacity", "unit_cost")[2] == (
        None,
        5,
    )
    assert read(TNTP, mapping={"settings": {"toll factor": 0.02}}).arcs[2].unit_cost == 6
    assert list(asked(TNTP, mapping={"settings": {"toll factor": "some"}})) == ["toll factor"]
    assert list(asked(TNTP, ("<NUMBER OF LINKS>", "<BUDGET> 40\n<NUMBER OF LINKS>"))) == ["BUDGET"]


def test_no_route_passes_through_a_zone_below_the_first_through_node():
    instance = read(TNTP, ("THRU NODE> 1", "THRU NODE> 4"))
    assert fields(instance.arcs, "tail", "head") == [("1", "2 (arrival)"), ("2", "3"), ("1", "4"), ("4", "3")]
    assert [k.destination for k in instance.commodities] == ["2 (arrival)", "3"]
    assert "2 (arrival)" in told(instance)


def test_toll_and_distance_factors_enter_the_cost():
    instance = read(TNTP, ("<NUMBER OF LINKS>", "<TOLL FACTOR> 0.1\n<DISTANCE FACTOR> 2\n<NUMBER OF LINKS>"))
    assert fields(instance.arcs, "unit_cost", "transit_time")[2] == (5 + 5 + 18, 5)


def test_a_header_names_the_columns_and_without_one_their_order_is_the_standard():
    changes = ("Length\tFree Flow Time", "Free Flow Time\tLength"), ("Toll", "Cost"), ("Type", "Zork")
    assert list(asked(TNTP, *changes)) == ["cost", "zork"]
    swapped = read(TNTP, *changes, columns={"Cost": "fixed_cost", "Zork": "ignore"})
    assert fields(swapped.arcs, "unit_cost", "length", "fixed_cost")[2] == (9, 5, 50)
    assert read(TNTP, ("Init node", "a remark")) == read(TNTP)


def test_capacities_can_be_lifted():
    instance = read(TNTP, columns={"capacity": "ignore"})
    assert {arc.capacity for arc in instance.arcs} == {None} and "capacity" not in told(instance)


def test_a_cut_off_file_or_a_missing_one_is_noticed():
    assert list(asked(TNTP, ("3 : 10.0;", ""))) == ["total od flow"]
    assert list(asked(TNTP, ("3 : 10", "2 : 10"))) == ["repeated trips"]
    assert "declares 5 links" in str(refusal(read, TNTP, ("LINKS> 4", "LINKS> 5")))
    assert "with its trips" in str(refusal(read, only(TNTP, "town_net.tntp")))
    assert "with its network" in str(refusal(read, only(TNTP, "town_trips.tntp")))


@pytest.mark.parametrize(
    ("change", "place"),
    [
        (("3 : 10", "9 : 10"), ("town_trips.tntp", 6)),
        (("\t31", "\tx"), ("town_net.tntp", 9)),
    ],
)
def test_a_fault_names_its_file_and_line(change, place):
    assert fields(refusal(read, TNTP, change).errors, "file", "row") == [place]


def test_published_flows_are_no_second_network():
    flows = "<NUMBER OF NODES> 4\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n~ Tail Head : Volume Cost ;\n1 2 : 4 1 ;\n"
    instance = read(TNTP | {"town_flow.tntp": flows})
    assert instance == read(TNTP) and "town_flow.tntp was not used" in told(instance)


def test_an_empty_cell_shifts_no_column():
    assert fields(read(TNTP, ("\t30\t7\t", "\t30\t\t")).arcs, "length", "unit_cost")[0] == (None, 1)
    no_time = ("\t7\t1\t", "\t7\t\t")
    assert list(asked(TNTP, no_time)) == ["free_flow_time"]
    assert read(TNTP, no_time, defaults={"free_flow_time": 4}).arcs[0].unit_cost == 4
