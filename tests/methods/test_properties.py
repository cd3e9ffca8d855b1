"""What must hold for every algorithm, on instances that mix every field."""

import itertools
import math
import random
import threading
from functools import cache

import pytest

import netwright
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.samples import Kind
from netwright.search.context import Context
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import random_instance

KINDS = {
    Kind.SPLIT: {"routing": "split"},
    Kind.SPLIT_TIMED: {"routing": "split", "timed": True},
    Kind.SINGLE_PATH: {"routing": "single_path"},
    Kind.SINGLE_PATH_TIMED: {"routing": "single_path", "timed": True},
    Kind.SHORTEST_PATH: {"routing": "shortest_path"},
    Kind.SUPPLIES: {"supplies": True},
}
SEEDS = range(1000, 1008)

every_pairing = pytest.mark.parametrize(
    ("name", "kind"),
    [(name, kind) for name, algorithm in ALGORITHMS.items() for kind in KINDS if algorithm.takes(kind.value)],
    ids=lambda value: getattr(value, "name", value),
)


@cache
def solved(kind, seed):
    instance = random_instance(seed, **KINDS[kind], nodes=(4, 5), arcs=(9, 10), commodities=(3, 5))
    return instance, optimum(instance)


def disguised(instance, seed, cost_factor):
    """The same instance with its parts shuffled, its nodes renamed and its costs scaled."""
    rng, fields = random.Random(seed), instance.model_dump()
    for part in ("nodes", "arcs", "commodities"):
        rng.shuffle(fields[part])
    for node in fields["nodes"]:
        node["id"] = node["id"][::-1]
    for each in fields["arcs"] + fields["commodities"]:
        for key in each.keys() & {"from", "to", "origin", "destination"}:
            each[key] = each[key][::-1]
        for key in each.keys() & {"fixed_cost", "unit_cost", "rejection_cost"}:
            each[key] = each[key] and each[key] * cost_factor
        if each.get("commodity_costs"):
            each["commodity_costs"] = {key: cost * cost_factor for key, cost in each["commodity_costs"].items()}
    return netwright.Instance.model_validate(fields)


@every_pairing
def test_order_names_and_scale_change_no_optimum(name, kind):
    for seed, factor in zip(SEEDS, itertools.cycle([1, 1e-5, 3e7, 1 / 3])):
        instance, least = solved(kind, seed)
        assert_solves(disguised(instance, seed, factor), least * factor, algorithm=name)


@every_pairing
def test_a_stop_at_any_moment_leaves_a_valid_design_and_bound(name, kind, monkeypatch):
    look = Context.remaining
    for seed in SEEDS:
        instance, least = solved(kind, seed)
        stop, looks = threading.Event(), itertools.count(-random.Random(seed).randrange(2 + 6 * (seed % 8)))

        def stop_in_time(context, stop=stop, looks=looks):
            if next(looks) >= 0:
                stop.set()
            return look(context)

        monkeypatch.setattr(Context, "remaining", stop_in_time)
        solution = netwright.solve(instance, algorithm=name, gap=0, threads=1 + seed % 2, stop=stop)
        assert netwright.verify(instance, solution) == []
        assert "bounds_withdrawn" not in solution.statistics
        assert least == math.inf if solution.status == "infeasible" else solution.lower_bound <= least * (1 + 1e-6)
        assert not solution.has_design or solution.objective >= least * (1 - 1e-6)


@every_pairing
def test_one_thread_and_one_seed_give_the_same_design(name, kind):
    instance = random_instance(2, **KINDS[kind], nodes=(7, 7), arcs=(30, 30), commodities=(7, 7))
    first, second = (netwright.solve(instance, algorithm=name, threads=1, seed=5) for _ in range(2))
    assert (first.stop_reason, first.open_arcs, first.routes) == ("completed", second.open_arcs, second.routes)
