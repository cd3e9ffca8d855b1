import itertools

import numpy as np
import pytest

from netwright.engine.staged.cuts.borders import borders_of
from netwright.engine.staged.cuts.partitions import joining_links
from netwright.engine.staged.cuts.separation import Separator
from netwright.engine.staged.routing import Router
from netwright.search.context import Context
from tests.support.stages import problem_of

ENDS = [(0, 2), (0, 3), (1, 2), (1, 3), (0, 4), (1, 4), (4, 2), (4, 3), (2, 3)]


def shipping(*supplies):
    arcs = [{"from": tail, "to": head, "fixed_cost": 10, "capacity": 6} for tail, head in ENDS]
    cases = [
        {
            "id": f"s{case}",
            "probability": 1 / len(supplies),
            "nodes": {str(n): {"supply": s} for n, s in enumerate(own)},
        }
        for case, own in enumerate(supplies)
    ]
    return problem_of({"arcs": arcs, "cases": cases})


@pytest.mark.parametrize(
    ("supplies", "are_joined"),
    [
        ([(5, 3, -5, -3), (4, 7, -4, -7)], False),
        ([(5, 3, -5, -3), (4, 7, -7, -4)], True),
        ([(5, 4, -5, -3), (4, 8, -7, -4)], False),
    ],
    ids=["two balanced pairs", "other pairs in each case", "supply to spare"],
)
def test_terminals_are_joined_only_where_no_smaller_set_balances(supplies, are_joined):
    assert bool(joining_links(borders_of(shipping(*supplies)), np.random.default_rng(0))) == are_joined


def test_no_partition_half_or_rounded_metric_cuts_off_any_design():
    problem = shipping((5, 3, -5, -3), (4, 7, -7, -4))
    context, rng, router = Context(problem), np.random.default_rng(0), Router(problem)
    separator = Separator(context)
    found = {"violated": [], "halved": [], "rounded": []}
    for _ in range(30):
        point = np.append(rng.choice([0, 0.25, 0.5], len(ENDS)), [0, 0])
        found["violated"].append(separator.violated(point, 40))
        found["halved"].append(separator.halved(found["violated"][0].join(*found["violated"][1:]), point))
        found["rounded"].append(separator.rounded(router.route(context, point[:-2]), point))
    designs = map(np.array, itertools.product((0.0, 1.0), repeat=len(ENDS)))
    fitting = [design for design in designs if not router.route(context, design).outcome.any()]
    for first, *others in found.values():
        rows = first.join(*others)
        assert len(rows.lower) > 5
        assert all((rows.violation(design) <= 1e-6).all() for design in fitting)


def test_supplies_that_cancel_but_for_rounding_need_no_link():
    assert 0.3 - 0.1 - 0.2 != 0
    problem = shipping((0.3, 0.7, -0.1, -0.2, -0.7), (0.3, 0.4, -0.2, -0.1, -0.4))
    apart = np.array([ends in [(0, 2), (0, 3), (1, 4)] for ends in ENDS], float)
    assert not Router(problem).route(Context(problem), apart).outcome.any()
    assert not len(Separator(Context(problem)).violated(np.append(apart, [0, 0]), 400).lower)
