import random
import threading

import numpy as np
import pytest
from hypothesis import given, settings

import netwright
from netwright import Instance
from netwright.core.paths import Paths
from netwright.engine import search
from netwright.engine.master import Master
from netwright.numerics.lp.interface import LpResult, Status
from netwright.numerics.lp.simplex import engine as simplex
from tests.support.brute_force import assert_solves
from tests.support.instances import SEEDS, random_instance

ENGINES = {"builtin": {}, **{engine: {"lp_engine": engine} for engine in ("glop", "clp", "highs")}}
SWITCHES = ["flow_inequalities", "deep_dual_inequalities", "reduced_cost_fixing", "arc_inequalities"]
CHOICES = {
    "strong_inequalities": ["mixed", "dynamic", "static", "off"],
    "cover_inequalities": ["dynamic", "static", "off"],
    "branching": ["reliability", "capacity"],
    **{name: [True, False] for name in [*SWITCHES, "diving", "price_and_branch"]},
}


def small(seed, routing):
    return random_instance(seed, routing, timed=seed % 3 > 0, arcs=(7, 10), commodities=(2, 5))


def solve(instance, **options):
    return netwright.solve(instance, **{"algorithm": "branch_and_price", "gap": 0, "threads": 1, **options})


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("routing", ["split", "single_path"])
@settings(max_examples=30)
@given(seed=SEEDS)
def test_agrees_with_path_enumeration(routing, engine, seed):
    assert_solves(small(seed, routing), algorithm="branch_and_price", parameters=ENGINES[engine])


@settings(max_examples=80)
@given(seed=SEEDS)
def test_any_choice_of_parameters_agrees_with_path_enumeration(seed):
    rng = random.Random(seed)
    parameters = {name: rng.choice(values) for name, values in CHOICES.items()}
    instance = small(seed, rng.choice(["split", "single_path"]))
    assert_solves(instance, algorithm="branch_and_price", parameters=parameters, threads=rng.choice([1, 2]))


def test_no_flow_trickles_through_a_closed_arc():
    ends = [("mine", "port", 10), ("port", "village", 500), ("mine", "village", 700)]
    arcs = [{"from": tail, "to": head, "fixed_cost": cost, "capacity": 1e9} for tail, head, cost in ends]
    commodities = [{"origin": "mine", "destination": n, "demand": d} for n, d in (("port", 1e8), ("village", 1))]
    instance = netwright.Instance.model_validate({"arcs": arcs, "commodities": commodities})
    assert_solves(instance, 510, algorithm="branch_and_price")


def test_a_sliver_is_rejected_at_a_price_far_above_every_other_cost():
    arcs = [
        {"from": "a", "to": "b", "fixed_cost": 7, "unit_cost": 3, "capacity": 11},
        {"from": "a", "to": "b", "fixed_cost": 3e7, "capacity": 12},
    ]
    ends = {"origin": "a", "destination": "b"}
    commodities = [{**ends, "demand": 10.0005}, {**ends, "demand": 1, "rejection_cost": 2e7}]
    instance = netwright.Instance.model_validate({"arcs": arcs, "commodities": commodities})
    assert_solves(instance, 7 + 33 + 0.0005 * 2e7, algorithm="branch_and_price")


def test_the_engine_takes_over_if_the_built_in_simplex_fails(monkeypatch):
    monkeypatch.setattr(simplex.Simplex, "solve", lambda *_, **__: LpResult(Status.FAILED))
    for seed in range(8):
        assert_solves(small(seed, "split"), algorithm="branch_and_price")


@pytest.mark.parametrize(
    ("name", "routing", "value", "options"),
    [
        ("canad/r07.9.dow", None, 141692, {"threads": 2}),
        ("canad/r04.8.dow", None, 113004, {"parameters": {"lp_engine": "highs"}}),
        ("canad/r05.5.dow", None, 204157, {"parameters": {"lp_engine": "clp"}}),
        ("canad/c33.dow", "single_path", 423933, {}),
        ("canad/c36.dow", "single_path", 668699, {}),
        ("canad/c41.dow", "single_path", 430253, {}),
        ("canad/c44.dow", "single_path", 643395, {}),
        ("transit/r10.6-transit1.2.json", None, 651892, {}),
        ("transit/c37-transit1.2.json", None, 112897, {}),
    ],
)
def test_known_optima(shared, name, routing, value, options):
    solution = solve(netwright.read(shared / "data" / name, routing=routing), **options)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(value, abs=1))


def test_a_solve_is_repeatable(shared):
    instance = netwright.read(shared / "data/transit/r08.8-transit1.2.json")
    first, second = (solve(instance, seed=5) for _ in range(2))
    assert (first.routes, first.statistics["nodes"]) == (second.routes, second.statistics["nodes"])


def test_a_stop_keeps_the_design_and_a_true_bound(shared):
    stop = threading.Event()
    instance = netwright.read(shared / "data/canad/c37.dow")
    solution = solve(instance, stop=stop, on_progress=lambda progress: (progress.lower_bound or 0) > 6e4 and stop.set())
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")
    assert 6e4 < solution.lower_bound <= 94213


def test_a_trickle_through_a_closed_arc_does_not_open_it(monkeypatch):
    flow = Master.flow

    def with_trickle(master):
        paths, shares = flow(master)
        return paths.join(Paths.of([(0, [2])])), np.append(shares, 2e-10)

    monkeypatch.setattr(Master, "flow", with_trickle)
    monkeypatch.setattr(search, "offer_start", lambda context: None)
    arcs = [
        {"from": tail, "to": head, "fixed_cost": cost} for (tail, head), cost in {"AB": 1, "BC": 1, "AC": 9}.items()
    ]
    instance = Instance.model_validate(
        {"arcs": arcs, "commodities": [{"origin": "A", "destination": "C", "demand": 5}]}
    )
    solution = netwright.solve(instance, algorithm="branch_and_price", parameters={"annealing": False})
    assert (solution.status, solution.objective) == ("optimal", 2)
