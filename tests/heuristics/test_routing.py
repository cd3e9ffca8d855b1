import math

import pytest
from hypothesis import given, settings

from netwright.heuristics.routing import route
from netwright.model.problem import Problem
from netwright.search.admission import first_fault
from netwright.search.context import Context
from tests.support.brute_force import design_cost
from tests.support.instances import instances


@pytest.mark.parametrize("engine", ["glop", "clp", "highs"])
@settings(max_examples=60)
@given(instance=instances(commodities=(3, 7)) | instances(timed=True, arcs=(8, 14), commodities=(3, 7)))
def test_routing_matches_the_lp_over_every_path(engine, instance):
    problem = Problem.of(instance)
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
