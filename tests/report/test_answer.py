"""A solution's business figures, against values worked out by hand."""

import pytest

import netwright
from netwright.report import terms
from netwright.report.answer import answer
from netwright.results.design import Result
from tests.support.studies import BY_NORTH, STUDY

PIPE = {"capacity": 5, "cost": 1}


def answer_to(instance, solution=None):
    solution = solution or netwright.solve(instance)
    return answer(solution, Result(instance, solution))


def test_costs_sites_and_trucks():
    found = answer_to(STUDY, BY_NORTH)
    assert found.costs == {"sites": 500, "modules": 500, "transport": 78, "handling": 36, "sourcing": 150}
    assert (found.site_count, found.site_fill, found.turned_away) == (2, 36 / 80, 0)
    assert (found.fleet.name, found.fleet.number, found.fleet.fill) == ("Trucks", 2, pytest.approx(36 / 38))


def test_distance_is_from_the_serving_site():
    (reach,) = answer_to(STUDY, BY_NORTH).reaches
    # 1.3° of latitude is 144.6 km, and 0.9° of longitude at 50° north is 64.4 km.
    assert (reach.unit, reach.average) == ("km", pytest.approx(158.3, abs=0.3))


def test_demand_turned_away_is_within_no_time():
    instance = netwright.Instance(
        arcs=[
            {"from": "A", "to": to, "transit_time": hours, "unit_cost": hours}
            for to, hours in zip("BCD", (1, 3, 9), strict=True)
        ],
        commodities=[
            {"origin": "A", "destination": to, "demand": demand, "rejection_cost": 5}
            for to, demand in zip("BCD", (5, 3, 2), strict=True)
        ],
    )
    found = answer_to(instance)
    assert (found.served, found.turned_away) == (8, 2)
    assert found.reaches[0].bands == [(1, 0.5), (3, pytest.approx(0.8))]


@pytest.mark.parametrize(
    ("cost", "bound", "given", "words"),
    [
        (100, 100, False, "no design costs less."),
        (100, 100, True, "no routing on the design that you gave costs less."),
        (100, 98, False, "At most 2 (2"),
        (100, None, False, "Nothing is proved"),
        (None, 7, False, "No design can cost less than 7."),
    ],
)
def test_the_gap_in_a_sentence_claims_only_what_is_proved(cost, bound, given, words):
    assert words in terms.assurance(cost, bound, given)


def test_a_report_is_refused_for_another_instance_or_extension(tmp_path):
    other = netwright.Instance(
        arcs=[{"from": "A", "to": "B"}], commodities=[{"origin": "A", "destination": "B", "demand": 1}]
    )
    with pytest.raises(netwright.InputError):
        netwright.write_report(other, BY_NORTH, tmp_path / "report.html")
    with pytest.raises(netwright.InputError, match=r"must end in \.html"):
        netwright.write_report(STUDY, BY_NORTH, tmp_path / "report.pdf")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("room", "offers"), [({"capacity": 5}, 1), ({"modules": [PIPE], "max_modules": 1}, 0)])
def test_added_capacity_is_offered_only_where_the_form_can_add_it(room, offers):
    lane = netwright.Instance(
        arcs=[{"from": "A", "to": "B", **room}], commodities=[{"origin": "A", "destination": "B", "demand": 8}]
    )
    assert len(answer_to(lane).why.added_capacity) == offers
