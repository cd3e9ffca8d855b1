import math
import threading

import pytest
from hypothesis import given, settings

from netwright import Instance
from netwright.heuristics.routing import route
from netwright.numerics.lp.interface import LinearProgram
from netwright.presolve.to_core import to_core
from netwright.search import work
from netwright.search.admission import first_fault
from netwright.search.context import Context
from tests.support.brute_force import design_cost
from tests.support.instances import instances, random_instance
from tests.support.jobs import PATIENCE


@pytest.mark.parametrize("engine", ["glop", "clp", "highs"])
@settings(max_examples=60)
@given(instance=instances(commodities=(3, 7)) | instances(timed=True, arcs=(8, 14), commodities=(3, 7)))
def test_routing_matches_the_lp_over_every_path(engine, instance):
    problem = to_core(instance)
    opened = {position for position, arc in enumerate(instance.arcs) if arc.status != "closed"}
    expected = design_cost(instance, opened) - sum(instance.arcs[position].fixed_cost for position in opened)
    routing = route(problem, problem.usable, engine, Context(problem))
    assert routing.bound == pytest.approx(expected, abs=1e-7)
    if expected < math.inf:
        assert first_fault(problem, routing.design) is None
        assert sum(routing.design.costs(problem)[1:]) == pytest.approx(expected, abs=1e-7)
    else:
        assert routing.design is None
        assert routing.is_proof


def test_an_engine_that_ignores_the_limit_is_left_behind(monkeypatch):
    arcs = [{"from": "a", "to": "b", "unit_cost": cost, "capacity": 3} for cost in (1, 2)]
    problem = to_core(Instance(arcs=arcs, commodities=[{"origin": "a", "destination": "b", "demand": 5}]))
    stop, released, solved = threading.Event(), threading.Event(), threading.Event()

    def endless_solve(*_, **__):
        stop.set()
        released.wait(PATIENCE)
        solved.set()

    monkeypatch.setattr("netwright.heuristics.routing.Settings.watched_rows", 0)
    monkeypatch.setattr(LinearProgram, "solve", endless_solve)
    routing = route(problem, problem.usable, "highs", Context(problem, stop=stop))
    assert not solved.is_set()
    released.set()
    assert (routing.design, routing.bound) == (None, 5)


def test_a_limit_that_ends_during_pricing_gives_no_design_and_no_false_bound(monkeypatch):
    problem = to_core(random_instance(3, arcs=(9, 10), commodities=(4, 5)))
    whole = route(problem, problem.usable, "clp", Context(problem))
    monkeypatch.setattr(work, "STEPS_A_BATCH", 0)
    cut_short = route(problem, problem.usable, "clp", Context(problem, time_limit=0))
    assert cut_short.design is None and cut_short.bound <= whole.bound
    assert route(problem, problem.usable, "clp", Context(problem)).bound == pytest.approx(whole.bound)
