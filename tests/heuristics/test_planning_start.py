import numpy as np
import pytest

from netwright import Instance
from netwright.heuristics.planning.start import offer_planned
from netwright.presolve.to_core import to_core
from netwright.search.context import Context


def two_sites(**near):
    fields = {
        "nodes": [{"id": "near", "fixed_cost": 1} | near, {"id": "far", "fixed_cost": 10}, {"id": "a"}, {"id": "b"}],
        "arcs": [{"from": site, "to": customer} for site in ("near", "far") for customer in "ab"],
        "sources": [{"node": "near"}, {"node": "far"}],
        "commodities": [{"destination": "a", "demand": 0.1}, {"destination": "b", "demand": 0.7}],
    }
    return Context(to_core(Instance.model_validate(fields)))


def test_a_site_that_meets_its_minimum_but_for_rounding_stays_open():
    context = two_sites(min_flow=0.8)
    offer_planned(context)
    assert context.objective == 1


@pytest.mark.parametrize(("capacity", "opened"), [(0.8, [True, False]), (0.5, [True, True])])
def test_other_sites_open_only_if_the_preferred_do_not_suffice(capacity, opened):
    context = two_sites(capacity=capacity)
    offer_planned(context, preferred_sites=np.array([True, False, False, False]))
    assert context.incumbent.openings(context.problem).sites[:2].tolist() == opened
