from collections import Counter

import pytest

from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from netwright.search.portfolio import Activity, Portfolio
from tests.support.instances import random_instance


def test_an_activity_with_no_work_left_costs_the_others_nothing():
    done = Counter()

    def activity(name, least_share, **more):
        return Activity(name, lambda: done.update([name]) or 1.0, least_share, **more)

    brief = activity("brief", 0.5, has_work=lambda: done["brief"] < 3)
    portfolio = Portfolio(Context(to_core(random_instance(0))), [brief, activity("more", 0.4), activity("less", 0.1)])
    assert sum(portfolio.take_turn() for _ in range(200)) == 200
    assert done["brief"] == 3
    assert done["more"] == pytest.approx(0.8 * 197, abs=3)
