"""A solution's routes: a list to its user, and columns underneath."""

import copy
import pickle

import pytest

from netwright import InputError, Instance, Solution, solve, verify
from netwright.model.solution import routes_in

NETWORK = Instance(
    arcs=[{"from": "A", "to": "B", "unit_cost": 1}, {"from": "B", "to": "C", "unit_cost": 1}],
    commodities=[{"origin": "A", "destination": "C", "demand": 4}],
)
ROUTE = {"commodity": "k1", "amount": 4.0, "nodes": ["A", "B", "C"], "arcs": ["a1", "a2"], "transit_time": 0.0}


def with_routes(*routes):
    """Enough of them to be validated a column at a time."""
    return Solution(status="feasible", routes=[*routes, *[ROUTE] * 200])


def test_they_read_as_a_list_and_dump_as_one():
    solution = solve(NETWORK)
    assert (solution.routes[0].arcs, solution.routes[-1].waits, len(solution.routes)) == (["a1", "a2"], None, 1)
    assert solution.model_dump()["routes"] == [ROUTE]
    assert Solution.model_validate_json(solution.model_dump_json()) == solution
    assert pickle.loads(pickle.dumps(solution)) == copy.deepcopy(solution) == solution


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda routes: setattr(routes[0], "amount", 3), "but the demand is 4"),
        (lambda routes: routes[0].arcs.pop(), "needs one more node than arcs"),
        (lambda routes: routes[0].nodes.append(None), "routes[0].nodes[3]"),
        (lambda routes: routes.append(routes[0]), "8.0 is routed"),
    ],
)
def test_verify_sees_what_was_changed_in_them(tamper, fault):
    solution = solve(NETWORK)
    tamper(solution.routes)
    assert fault in " ".join(verify(NETWORK, solution))


def test_a_value_that_is_refused_is_named_with_its_place():
    solution = solve(NETWORK)
    with pytest.raises(InputError, match=r"routes\[0\].amount: must be a number"):
        solution.routes[0].amount = "many"


def test_many_are_validated_as_a_few_are():
    assert with_routes(ROUTE | {"nodes": [" A", "B"]}).routes[0].nodes == ["A", "B"]
    assert with_routes(ROUTE | {"arcs": [7], "note": "ignored"}).routes[0].arcs == ["7"]
    with pytest.raises(InputError, match=r"routes\[0\].arcs\[1\]: must not be empty"):
        with_routes(ROUTE | {"arcs": ["a1", ""]})


def test_they_share_no_list_with_what_they_were_made_of():
    route = copy.deepcopy(ROUTE)
    solution = with_routes(route)
    route["nodes"].clear()
    solution.model_dump()["routes"][0]["nodes"].clear()
    assert routes_in(solution)["nodes"][0] == ["A", "B", "C"]
