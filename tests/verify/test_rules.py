import math
from functools import reduce

import pytest

from netwright import Instance, verify
from tests.support.documents import changed, leaves

INSTANCE = {
    "arcs": [
        {"from": "A", "to": "B", "fixed_cost": 10, "unit_cost": 1, "capacity": 4, "transit_time": 2},
        {"from": "C", "to": "B", "fixed_cost": 20, "commodity_costs": {"k1": 2}, "undirected": True},
        {"from": "A", "to": "C", "fixed_cost": 99},
    ],
    "commodities": [{"origin": "A", "destination": "C", "demand": 5, "max_transit_time": 2, "rejection_cost": 8}],
}
SOLUTION = {
    "status": "optimal",
    "objective": 50,
    "lower_bound": 50,
    "gap": 0,
    "cost": {"fixed": 30, "flow": 12, "rejection": 8},
    "open_arcs": [
        {"id": "a1", "from": "A", "to": "B", "flow": 4, "utilization": 1},
        {"id": "a2", "from": "C", "to": "B", "flow": 4},
    ],
    "routes": [{"commodity": "k1", "amount": 4, "nodes": ["A", "B", "C"], "arcs": ["a1", "a2"], "transit_time": 2}],
    "rejected": [{"commodity": "k1", "amount": 1}],
    "saturated_arcs": ["a1"],
    "cost_to_serve": [{"commodity": "k1", "served": 4, "fixed": 30, "flow": 12, "rejection": 8, "total": 50}],
}


def test_a_sound_solution_has_no_faults():
    assert verify(Instance(**INSTANCE), SOLUTION) == []


@pytest.mark.parametrize("path", list(leaves(SOLUTION)), ids=lambda path: ".".join(map(str, path)))
def test_every_claim_is_checked(path):
    value = reduce(lambda data, key: data[key], path, SOLUTION)
    wrong = ["a3", "nonsense"] if isinstance(value, str) else [value + 0.01, -1, math.nan, math.inf, -math.inf, 1e308]
    for other in wrong:
        assert verify(Instance(**INSTANCE), changed(SOLUTION, path, other)), other


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("arcs", 0, "capacity"), 3.9999, "over its capacity"),
        (("arcs", 1, "undirected"), False, "does not lead from B to C"),
        (("arcs", 0, "status"), "closed", "a1: must be closed"),
        (("arcs", 2, "status"), "open", "a3: must be open"),
        (("commodities", 0, "max_transit_time"), 1.9, "over the limit"),
        (("commodities", 0, "rejection_cost"), None, "must be served"),
        (("commodities", 0, "demand"), 6, "the demand is 6"),
        (("commodities", 0, "destination"), "B", "not from A to B"),
        (("routing",), "single_path", "is split"),
    ],
)
def test_every_rule_of_the_instance_is_enforced(path, value, words):
    assert words in "\n".join(verify(Instance(**changed(INSTANCE, path, value)), SOLUTION))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"open_arcs": SOLUTION["open_arcs"][:1]}, "a2: is used, but is not open"),
        ({"open_arcs": SOLUTION["open_arcs"] * 2}, "listed more than once"),
        ({"routes": [{"commodity": "k1", "amount": 4, "nodes": [], "arcs": []}]}, "one more node than arcs"),
        ({"lower_bound": 45, "gap": 0.1}, "status is optimal"),
        ({"objective": None}, "needs its objective"),
        ({"status": "infeasible"}, "holds a design"),
        ({"routes": 3}, "must be a list"),
    ],
)
def test_a_malformed_solution_gets_faults_not_an_exception(fields, words):
    assert words in "\n".join(verify(Instance(**INSTANCE), SOLUTION | fields))


def one_route(instance, arcs, cost, commodity="k1", amount=1):
    return {
        "status": "feasible",
        "objective": cost,
        "lower_bound": cost,
        "gap": 0,
        "open_arcs": [
            {"id": a.id, "from": a.tail, "to": a.head, "flow": amount * (a.id in arcs)} for a in instance.arcs
        ],
        "routes": [{"commodity": commodity, "amount": amount, "nodes": ["A", "B", "C"], "arcs": arcs}],
    }


@pytest.mark.parametrize(
    ("rival", "words"),
    [
        ({"length": 0.31}, ""),
        ({"length": 0.3, "unit_cost": 3}, ""),
        ({"length": 0.29, "unit_cost": 3}, "one of 0.29 is open"),
        ({"length": 0.3, "unit_cost": 1}, "equally short open path is cheaper"),
        ({"length": 0.3, "unit_cost": 3, "commodity_costs": {"k1": 1}}, "equally short open path is cheaper"),
    ],
)
def test_a_shortest_path_is_shortest_and_the_cheapest_of_its_ties(rival, words):
    arcs = [{"from": "A", "to": "B", "length": 0.1, "unit_cost": 2}, {"from": "B", "to": "C", "length": 0.2}]
    instance = Instance(
        routing="shortest_path",
        arcs=[*arcs, {"from": "A", "to": "C", **rival}],
        commodities=[{"origin": "A", "destination": "C", "demand": 1}],
    )
    faults = verify(instance, one_route(instance, ["a1", "a2"], 2))
    assert len(faults) == bool(words) and words in "".join(faults)


@pytest.mark.parametrize(
    ("supplies", "words"),
    [((9, 0, -2), ""), ((1, 0, -2), "over its supply"), ((9, -1, -2), "needs 1"), ((0, 9, -2), "from a source")],
)
def test_sources_send_at_most_their_supply_and_sinks_get_their_need(supplies, words):
    nodes = [{"id": name, "supply": supply} for name, supply in zip("ABC", supplies, strict=True)]
    instance = Instance(nodes=nodes, arcs=[{"from": "A", "to": "B"}, {"from": "B", "to": "C"}])
    faults = verify(instance, one_route(instance, ["a1", "a2"], 0, None, 2))
    assert len(faults) == bool(words) and words in "".join(faults)
