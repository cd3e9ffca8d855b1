"""What a solve does when a method claims what is not so."""

import math

import pytest

import netwright
from netwright import second_opinion
from netwright.heuristics.completion import offer_start
from netwright.methods.auto.search import STRICT
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import random_instance

FEASIBLE = random_instance(3, supplies=True)
TOO_NARROW = netwright.Instance(
    arcs=[{"from": "A", "to": "B"}, {"from": "B", "to": "C", "capacity": 4}, {"from": "C", "to": "D"}],
    commodities=[{"origin": "A", "destination": "D", "demand": 5}],
)


def solved_with(monkeypatch, method, algorithm):
    monkeypatch.setattr("netwright.methods.dicut.search.run", method)
    solution = netwright.solve(FEASIBLE, algorithm=algorithm, gap=0, threads=1)
    assert solution.status == "optimal" and solution.objective == pytest.approx(optimum(FEASIBLE))
    assert solution.statistics["finished_by"] == "mip" and solution.statistics["bounds_withdrawn"] == 1
    return solution


@pytest.mark.parametrize("algorithm", ["auto", "dicut"])
def test_a_false_claim_that_there_is_no_design_is_withdrawn(monkeypatch, algorithm):
    solution = solved_with(monkeypatch, lambda context, parameters: context.raise_bound(math.inf), algorithm)
    assert solution.warnings[-1].startswith("The method dicut stated that there is no design, and a design then showed")


@pytest.mark.parametrize("algorithm", ["auto", "dicut"])
def test_a_bound_that_a_design_undercuts_is_withdrawn_and_its_method_no_longer_heard(monkeypatch, algorithm):
    def overclaim(context, parameters):
        context.raise_bound(9e6)
        offer_start(context)
        assert context.should_stop()
        context.raise_bound(9e6)

    solution = solved_with(monkeypatch, overclaim, algorithm)
    assert "stated that no design costs less than 9,000,000.00" in solution.warnings[-1]


@pytest.mark.parametrize("algorithm", ["auto", "mip", "lagrangian"])
def test_infeasible_is_confirmed_by_an_engine_that_has_had_no_say(monkeypatch, algorithm):
    from netwright.methods.compact import search

    engines, solve = [], search.solve_smallest_model
    monkeypatch.setattr(search, "solve_smallest_model", lambda *given: (engines.append(given[1]), solve(*given)))
    solution = netwright.solve(TOO_NARROW, algorithm=algorithm, threads=1)
    assert (solution.status, solution.statistics["second_route"]) == ("infeasible", "agrees")
    assert engines == ["glop" if algorithm == "mip" else "highs"]


def test_infeasible_stands_if_the_second_route_cannot_finish(monkeypatch):
    def too_large(context, engine):
        raise MemoryError

    monkeypatch.setattr("netwright.methods.compact.search.solve_smallest_model", too_large)
    solution = netwright.solve(TOO_NARROW, threads=1)
    assert (solution.status, solution.statistics["second_route"]) == ("infeasible", "did not finish")


def test_a_false_quick_proof_is_passed_over(monkeypatch):
    monkeypatch.setattr(second_opinion, "plainly_unservable", lambda problem, limit: problem)
    assert assert_solves(FEASIBLE).has_design


@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import a_library_that_is_missing", ImportError),
        ("import ortools; ortools.a_name_that_has_moved", AttributeError),
        ("raise OSError('libhighs.so: cannot open shared object file')", OSError),
    ],
)
def test_a_missing_or_broken_dependency_is_an_error_and_no_warning(monkeypatch, code, error):
    monkeypatch.delenv(STRICT)
    monkeypatch.setattr("netwright.methods.dicut.search.run", lambda context, parameters: exec(code))
    with pytest.raises(error):
        netwright.solve(FEASIBLE, threads=1)


def test_in_tests_a_method_may_not_leave_mip_to_finish_for_it(monkeypatch):
    monkeypatch.setattr("netwright.methods.dicut.search.run", lambda context, parameters: None)
    with pytest.raises(AssertionError, match="dicut ended without a proof"):
        netwright.solve(FEASIBLE, threads=1)
