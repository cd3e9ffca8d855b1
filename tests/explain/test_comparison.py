"""Comparisons of sites and modules, and of sheets whose rows have moved."""

import netwright
from netwright import Instance, compare
from tests.support.studies import BY_NORTH, BY_SOUTH

ARCS = [
    {"from": "A", "to": "B", "fixed_cost": 9},
    {"from": "A", "to": "B", "fixed_cost": 5},
    {"from": "B", "to": "C", "fixed_cost": 5},
    {"from": "A", "to": "C", "fixed_cost": 50},
]
DEMAND = [{"origin": origin, "destination": destination, "demand": 1} for origin, destination in ("AB", "AC", "BC")]


def solved(arcs=ARCS, commodities=DEMAND):
    return netwright.solve(Instance(arcs=arcs, commodities=commodities), threads=1)


def test_sites_modules_and_the_cost_in_detail():
    comparison = compare(BY_NORTH, BY_SOUTH)
    assert (comparison.sites_opened, comparison.sites_closed) == (BY_SOUTH.open_sites, BY_NORTH.open_sites)
    assert [(change.id, change.before, change.after) for change in comparison.modules_changed] == [("a1", [1, 1], [])]
    detail = {"arcs": 700, "sites": 400, "modules": -500, "transport": -6, "handling": -36}
    unchanged = ("sourcing", "rejection", "opening", "closing", "storage", "measures")
    assert dict(comparison.cost_detail_difference) == detail | dict.fromkeys(unchanged, 0)


def test_other_trucks_on_the_same_lane_are_the_only_change():
    other = BY_NORTH.model_copy(deep=True)
    other.open_arcs[0].modules = [2, 0]
    comparison = compare(BY_NORTH, other)
    assert [(change.before, change.after) for change in comparison.modules_changed] == [([1, 1], [2, 0])]
    assert comparison.arcs_opened == comparison.sites_closed == comparison.rerouted == []


def test_a_row_added_to_the_arcs_changes_nothing():
    comparison = compare(solved(), solved([{"from": "C", "to": "A", "fixed_cost": 1}, *ARCS]))
    assert comparison.arcs_opened == comparison.arcs_closed == comparison.rerouted == []
    assert comparison.arcs_renamed == {"a2": "a3", "a3": "a4"}


def test_a_move_to_a_parallel_arc_shows_though_it_takes_the_old_id():
    shifted = [{"from": "C", "to": "A", "fixed_cost": 1}, ARCS[0], ARCS[1] | {"status": "closed"}, *ARCS[2:]]
    comparison = compare(solved(), solved(shifted))
    assert [(arc.id, arc.parallel) for arc in comparison.arcs_closed + comparison.arcs_opened] == [
        ("a2", 2),
        ("a2", None),
    ]
    assert [change.commodity for change in comparison.rerouted] == ["k1", "k2"]


def test_a_row_added_to_the_demand_is_the_only_change():
    comparison = compare(solved(commodities=DEMAND[:2]), solved(commodities=[DEMAND[2], *DEMAND[:2]]))
    assert [(change.before, change.after[0].nodes) for change in comparison.rerouted] == [([], ["B", "C"])]


def test_ids_of_the_users_own_decide():
    old, new = ([ARCS[1] | {"id": name}, ARCS[2]] for name in ("ferry", "bridge"))
    comparison = compare(solved(old), solved(new))
    assert [arc.id for arc in comparison.arcs_closed + comparison.arcs_opened] == ["ferry", "bridge"]


def test_a_demand_met_on_the_spot_differs_from_one_turned_away():
    met, refused = BY_NORTH.model_copy(deep=True), BY_NORTH.model_dump()
    met.routes[1].nodes, met.routes[1].arcs = ["Shop"], []
    refused |= {"routes": refused["routes"][:1], "rejected": [{"commodity": "k2", "amount": 6}]}
    (change,) = compare(met, netwright.Solution(**refused)).rerouted
    assert (change.commodity, change.after, change.rejected_after) == ("k2", [], 6)
