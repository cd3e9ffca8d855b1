import math
from types import SimpleNamespace

import pytest

from netwright.search.outlook import Outlook, Settings


def expectations(seconds, bound_at):
    """What is expected at each second of the first 64."""
    context = SimpleNamespace(elapsed=lambda: 0.0, remaining=lambda: seconds, lower_bound=bound_at(1))
    outlook, expected = Outlook(context), {}
    for second in range(1, 65):
        context.elapsed, context.lower_bound = lambda second=second: second, bound_at(second)
        expected[second] = outlook()
    return expected


def test_it_carries_the_rise_of_each_doubling_on_to_the_limit():
    expected = expectations(64, lambda second: 100 + 3 * math.log2(second))
    assert expected[4] == math.inf
    assert expected[16] == pytest.approx(112 + 3 * 2 * Settings.optimism)
    assert 118 < expected[64] < 118.1


def test_without_a_limit_nothing_is_expected():
    assert set(expectations(math.inf, float).values()) == {math.inf}
