import math

import numpy as np
import pytest
from hypothesis import given, settings

from netwright.heuristics.completion import offer_around, offer_start
from netwright.heuristics.supply_flow import cheapest_flow
from netwright.presolve.supply_network import SupplyNetwork
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import design_cost, designs, optimum
from tests.support.instances import instances


@settings(max_examples=60)
@given(instances(supplies=True, nodes=(4, 7), arcs=(8, 12)))
def test_the_flow_is_the_cheapest_routing(instance):
    problem = to_core(instance)
    network, every_arc = SupplyNetwork.of(problem), max(designs(instance), key=len)
    flow = cheapest_flow(Context(problem), network, network.unit_cost)
    expected = design_cost(instance, every_arc) - problem.arcs.fixed_cost[list(every_arc)].sum()
    assert (math.inf if flow is None else network.design(flow).costs(problem).transport) == pytest.approx(expected)


@settings(max_examples=30)
@given(instances(supplies=True))
def test_the_start_brackets_the_optimum(instance):
    context, best = Context(to_core(instance)), optimum(instance)
    offer_start(context)
    assert context.lower_bound - 1e-6 <= best <= context.objective + 1e-6
    assert (context.objective == math.inf) == (context.lower_bound == math.inf) == (best == math.inf)


@settings(max_examples=30)
@given(instances(supplies=True))
def test_too_few_preferred_arcs_are_completed(instance):
    context = Context(to_core(instance))
    offer_around(context, np.arange(len(instance.arcs)) < 2, "highs")
    assert (context.incumbent is None) == (optimum(instance) == math.inf)
