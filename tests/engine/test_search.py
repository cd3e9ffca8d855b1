import math
import threading
from functools import cache

import pytest

import netwright
from netwright.engine import root, search
from netwright.engine.parameters import EngineParameters
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import assert_solves
from tests.support.loading import loading_instance
from tests.support.planning import planning_instance, planning_optimum

SWITCHES = [name for name, field in EngineParameters.model_fields.items() if field.default is True]


@cache
def solved(seed, routing="split"):
    instance = loading_instance(seed, routing, timed=seed % 3 == 0)
    return instance, planning_optimum(instance)


@cache
def larger(seed, routing="split"):
    """Too large for brute force, and large enough to branch."""
    instance = loading_instance(seed, routing, nodes=(5, 5), arcs=(9, 10), commodities=(6, 7))
    return instance, netwright.solve(instance, algorithm="mip", gap=0).objective or math.inf


@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_it_matches_brute_force(routing):
    for seed in range(16):
        assert_solves(*solved(seed, routing), algorithm="modules")


@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_the_tree_alone_finds_the_optimum(routing):
    """With no heuristics, a rule that fixes too much cannot hide behind a design that was found before."""
    alone = {"annealing": False, "diving": False}
    solutions = [assert_solves(*larger(seed, routing), algorithm="modules", parameters=alone) for seed in range(12)]
    assert sum(solution.statistics.get("nodes", 0) > 1 for solution in solutions) >= 3


@pytest.mark.parametrize("threads", [1, 2])
def test_a_tree_that_has_given_up_the_cuts_on_arcs_finds_the_optimum(threads, monkeypatch):
    given_up = []
    monkeypatch.setattr(root.Root, "_is_swollen_in_vain", lambda *arguments: given_up.append(arguments) or True)
    for seed in range(12):
        assert_solves(*larger(seed), algorithm="modules", threads=threads, parameters={"diving": False})
    assert len(given_up) >= 3


@pytest.mark.parametrize("off", [*([name] for name in SWITCHES), SWITCHES], ids="-".join)
def test_any_part_may_be_turned_off(off):
    for seed in range(4):
        assert_solves(*solved(seed), algorithm="modules", parameters=dict.fromkeys(off, False))


def test_two_threads_agree_with_one():
    for seed in range(4):
        assert_solves(*larger(seed), algorithm="modules", threads=2)


def test_a_dive_goes_on_when_another_thread_has_pruned_its_node():
    dives = 0
    for seed in range(4):
        context = Context(to_core(larger(seed)[0]))
        engine = search.Engine(search.on_arcs_alone(context), EngineParameters(annealing=False, diving=False))
        while engine.tree is None and not engine.is_finished:
            engine.turn(0)
        if not engine.is_finished:
            engine.tree.best_node().state = None
            dives += engine._workers[0]._search_nearby() > 0
    assert dives


def test_one_thread_and_one_seed_give_the_same_design():
    first, second = (netwright.solve(larger(1)[0], algorithm="modules", threads=1, seed=3) for _ in range(2))
    assert (first.stop_reason, first.open_arcs, first.routes) == ("completed", second.open_arcs, second.routes)


def test_a_warm_start_is_kept_and_does_not_mislead():
    stop = threading.Event()
    stop.set()
    for instance, least in map(larger, range(3)):
        best = netwright.solve(instance, algorithm="modules", gap=0.2)
        assert netwright.solve(instance, algorithm="modules", warm_start=best, stop=stop).objective == best.objective
        assert_solves(instance, least, algorithm="modules", warm_start=best)


def test_a_network_too_large_to_anneal_still_gets_a_design(monkeypatch):
    monkeypatch.setattr(search.Settings, "most_annealing_bytes", 0)
    assert "annealing_turns" not in assert_solves(*solved(1), algorithm="modules").statistics


def test_minimums_on_node_supplies_are_refused_by_name_and_left_to_mip():
    instance = planning_instance(4, ["modules", "min_flow"], supplies=True)
    with pytest.raises(netwright.Unsupported, match=r"^modules does not take .*min_flow.*\. .*auto, .*mip"):
        netwright.solve(instance, algorithm="modules")
    assert netwright.solve(instance).statistics["chosen"] == "mip"


@pytest.mark.parametrize("name", ["auto", "modules"])
@pytest.mark.parametrize("power", [3, 6, 9, 12])
@pytest.mark.parametrize("truck", [26, None])
def test_one_unit_beside_a_huge_demand_gets_its_truck(name, power, truck):
    """The huge demand fills its trucks exactly, so the unit needs another, or the detour."""
    count, size = (10**power // truck, truck) if truck else (4, 10**power // 4)
    arcs = [
        {"from": tail, "to": head, "modules": [{"capacity": size, "cost": cost}]}
        for tail, head, cost in (("a", "b", 10), ("b", "c", 3), ("a", "c", 12))
    ]
    wanted = [{"origin": "a", "destination": to, "demand": amount} for to, amount in (("b", count * size), ("c", 1))]
    solution = netwright.solve(netwright.Instance(arcs=arcs, commodities=wanted), algorithm=name, gap=0, time_limit=2)
    assert solution.lower_bound <= 10 * count + 12 <= solution.objective


@pytest.mark.parametrize(("name", "optimum"), [("france-UUM", 20200)])
def test_it_proves_a_published_optimum(shared, name, optimum):
    solution = assert_solves(netwright.read(shared / "data/sndlib" / name), optimum)
    assert solution.statistics["chosen"] == "modules"


@pytest.mark.parametrize(
    ("name", "optimum", "gap"),
    [("dfn-gwin-UUM", 38752, 0.08), ("germany50-UUM", 628490, 0.2), ("zib54-UUE", 10334015.82, 0.3)],
)
def test_a_published_optimum_lies_between_the_bound_and_the_design(shared, name, optimum, gap):
    solution = netwright.solve(netwright.read(shared / "data/sndlib" / name), gap=gap, threads=1)
    assert solution.gap <= gap and solution.lower_bound <= optimum <= solution.objective + 0.01
