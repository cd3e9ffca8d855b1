import pytest

import netwright
from netwright.generators.transit import TransitParameters, add_transit_times
from tests.support.instances import random_instance
from tests.support.studies import STUDY


def roomy(routing="split"):
    fields = random_instance(4, routing, nodes=(6, 6), arcs=(20, 20), commodities=(6, 6)).model_dump(by_alias=True)
    for arc in fields["arcs"]:
        arc.update(capacity=None if routing == "shortest_path" else 15, status="candidate")
    for commodity in fields["commodities"]:
        commodity["rejection_cost"] = None
    return netwright.Instance.model_validate(fields)


@pytest.mark.parametrize("whole", [True, False])
@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_with_no_slack_the_instance_stays_feasible(routing, whole):
    timed = add_transit_times(roomy(routing), TransitParameters(slack=1, whole=whole))
    assert all(commodity.max_transit_time is not None for commodity in timed.commodities)
    assert netwright.solve(timed, algorithm="branch_and_price").status == "optimal"


def test_times_follow_fixed_costs_and_limits_follow_the_slack():
    tight, loose = (add_transit_times(roomy(), TransitParameters(slack=slack, whole=False)) for slack in (1, 1.5))
    dearest = max(arc.fixed_cost for arc in tight.arcs)
    assert [arc.transit_time for arc in tight.arcs] == pytest.approx([20 * a.fixed_cost / dearest for a in tight.arcs])
    limits = [[commodity.max_transit_time for commodity in each.commodities] for each in (tight, loose)]
    assert limits[1] == pytest.approx([1.5 * limit for limit in limits[0]])


def test_an_instance_that_takes_no_limits_is_refused():
    with pytest.raises(netwright.InputError, match="split or single_path"):
        add_transit_times(roomy("shortest_path"), TransitParameters())


def test_an_infeasible_instance_is_refused_with_the_cause():
    fields = {"arcs": [{"from": "a", "to": "b"}], "commodities": [{"origin": "b", "destination": "a", "demand": 1}]}
    with pytest.raises(netwright.InputError, match=r"there is none: .*from b to a"):
        add_transit_times(netwright.Instance.model_validate(fields), TransitParameters())


def test_a_study_keeps_its_planning_fields_and_its_design():
    timed = add_transit_times(STUDY, TransitParameters())
    assert (timed.nodes, timed.sources, timed.limits) == (STUDY.nodes, STUDY.sources, STUDY.limits)
    assert timed.arcs[0].modules == STUDY.arcs[0].modules
    assert all(commodity.max_transit_time for commodity in timed.commodities) and netwright.solve(timed).has_design
