import math
from types import SimpleNamespace

import pytest

from netwright.search.race import Entrant, Race


class Climber:
    """Its bound is a function of its work, and each step is one unit of work."""

    def __init__(self, bound_at, last=math.inf):
        self.bound_at, self.last, self.work = bound_at, last, 0

    bound = property(lambda self: self.bound_at(self.work))
    is_finished = property(lambda self: self.work >= self.last)

    def turn(self, thread=0):
        self.work += 1
        return 1.0

    bound_root = turn


def run(turns, *climbers, **options):
    first, *later = climbers
    others = [Entrant(str(id(each)), lambda each=each: each, **options) for each in later]
    race = Race(
        SimpleNamespace(objective=100.0, lower_bound=50.0, count=lambda name: None),
        Entrant("first", lambda: first),
        *others,
    )
    for _ in range(turns):
        race.turn(0)
    return [each.work / turns for each in climbers]


def rising(to):
    return Climber(lambda work: to * work / (work + 1))


@pytest.mark.parametrize("best", range(3))
def test_the_best_bound_for_the_work_gets_nearly_all_turns_and_the_others_go_on(best):
    shares = run(2000, *(rising(90 if place == best else 80) for place in range(3)))
    assert shares.pop(best) > 0.9 and min(shares) > 0.02


def test_a_leader_that_stalls_loses_the_lead():
    stalled, steady = Climber(lambda work: 80), Climber(lambda work: 70 + 3 * math.log(work))
    assert run(5000, stalled, steady)[1] > 0.8


@pytest.mark.parametrize(("bound", "leads"), [(75, True), (65, False)])
def test_a_favoured_tree_leads_unless_it_is_far_behind(bound, leads):
    assert (run(1000, rising(80), rising(bound), is_favoured=True)[1] > 0.5) == leads


def test_a_tree_stays_out_if_the_gap_is_narrow_by_then():
    assert run(100, rising(80), rising(90), least_gap=0.6)[1] == 0


def test_a_tree_waits_for_its_delay_and_gets_no_turn_once_it_has_finished():
    assert run(100, rising(80), rising(90), delay=200)[1] == 0
    assert run(100, rising(80), Climber(lambda work: 99, last=5))[1] == 0.05


def test_one_that_stayed_out_enters_once_the_others_have_finished_and_the_race_ends_with_the_last():
    first, late = Climber(lambda work: 80, last=3), Climber(lambda work: 90, last=4)
    context = SimpleNamespace(objective=100.0, lower_bound=50.0, count=lambda name: None, should_stop=lambda: False)
    Race(context, Entrant("first", lambda: first), Entrant("late", lambda: late, least_gap=0.6)).run(0)
    assert (first.work, late.work) == (3, 4)
