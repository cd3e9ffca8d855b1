import math

import pytest

from netwright.methods.lagrangian import rivals
from netwright.methods.lagrangian.arc_flows import search
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import crowded_instance, random_instance


@pytest.mark.parametrize("root_rounds", [1, 50])
@pytest.mark.parametrize("make", [crowded_instance, random_instance])
def test_alone_it_finds_and_proves_the_optimum(make, root_rounds, monkeypatch):
    monkeypatch.setattr(search.Settings, "effort", search.Settings.effort._replace(most_rounds=root_rounds))
    cuts = 0
    for seed in range(25):
        instance = make(seed, arcs=(7, 9))
        context = Context(to_core(instance), seed=seed)
        tree, least = search.ArcSearch(context, context.problem.status, "clp"), optimum(instance)
        tree.bound_root()
        assert tree.bound <= least * (1 + 1e-7)
        while not tree.is_finished and not context.should_stop():
            tree.turn(0)
        assert context.objective == pytest.approx(least) and "bounds_withdrawn" not in context.statistics
        assert context.lower_bound == (least if least == math.inf else pytest.approx(least, rel=1e-6))
        cuts += context.statistics.get("cuts", 0)
    assert cuts > 20


@pytest.mark.parametrize("threads", [1, 2])
def test_it_joins_the_lagrangian_search_where_demands_exceed_capacities(threads, monkeypatch):
    monkeypatch.setattr(rivals.Settings, "arc_delay", 0)
    monkeypatch.setattr(rivals.Settings, "arc_gap", 0)
    instances = [crowded_instance(seed, arcs=(8, 10)) for seed in range(12)]
    solutions = [assert_solves(instance, algorithm="lagrangian", threads=threads) for instance in instances]
    assert any("arc_root_bound" in solution.statistics for solution in solutions)
