import math
from functools import cache
from itertools import pairwise

import pytest
from hypothesis import given, settings

import netwright
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.heuristics.completion import offer_start
from netwright.methods.lagrangian import nodes, root, search
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.primal import annealing, designs
from netwright.methods.lagrangian.primal.neighbourhoods import Neighbourhoods
from netwright.presolve.to_core import to_core
from tests.methods.lagrangian.test_rules import at_root
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import instances, random_instance

VARIANTS = [
    {"dual": "augmented"},
    {"dual": "volume"},
    {"dual": "bundle"},
    {"relaxation": "shortest_path"},
    {"relaxation": "total"},
    {"relaxation": "shortest_path", "dual": "bundle"},
    {"constraint_scaling": 0, "cutset_cuts": False, "branching": "capacity"},
    {"constraint_scaling": 1, "sensitivity_analysis": True, "branching": "strong"},
    {"flow_cuts": True, "flow_bound_fixing": True},
    {"flow_bound_fixing": True, "probing": True},
    {"cardinality_cuts": True, "optimality_cuts": True, "connectivity_fixing": True, "probing": True},
    {"topologies": True, "feasibility_pump": True, "reduced_cost_fixing": False},
]


@cache
def knotty(seed):
    instance = random_instance(seed, nodes=(4, 5), arcs=(10, 11), commodities=(4, 7))
    return instance, optimum(instance)


@pytest.mark.parametrize("engine", ["clp", "glop", "highs"])
@settings(max_examples=40)
@given(instance=instances(arcs=(7, 10), commodities=(2, 6)))
def test_agrees_with_brute_force(engine, instance):
    assert_solves(instance, algorithm="lagrangian", parameters={"lp_engine": engine})


@pytest.mark.parametrize("parameters", VARIANTS, ids=lambda parameters: "-".join(parameters))
def test_each_variant_finds_the_optimum_in_its_tree(parameters, monkeypatch):
    # Without the dive the first design is poor, so a rule that cuts off the optimum cannot go unnoticed.
    monkeypatch.setattr(designs.Designer, "dive", lambda *_: None)
    for seed in range(20):
        assert_solves(*knotty(seed), algorithm="lagrangian", parameters={"exact_lp": "off"} | parameters)


def test_nodes_that_share_an_ancestors_warm_start_find_the_optimum(monkeypatch):
    monkeypatch.setattr(designs.Designer, "dive", lambda *_: None)
    monkeypatch.setattr(nodes.Settings, "own_bytes", -1)
    for seed in range(20):
        assert_solves(*knotty(seed), algorithm="lagrangian", parameters={"exact_lp": "off"})


def test_the_walk_alone_reaches_the_optimum_from_the_first_design():
    improved = 0
    for seed in range(20):
        instance, least = knotty(seed)
        dual = at_root(problem := to_core(instance))
        offer_start(context := dual.context)
        if context.incumbent is not None:
            improved += context.objective > 1.001 * least
            designer = designs.Designer(dual, LagrangianParameters(), set())
            walk = Neighbourhoods(dual, designer, problem.status, dual.save(), dual.reduced_cost.copy())
            for _ in range(60):
                walk.step()
            assert context.objective == pytest.approx(least, rel=0.01)
    assert improved >= 3


@pytest.mark.parametrize("mode", ["heuristic", "root"])
def test_inexact_modes_keep_a_valid_bound(mode):
    for seed in range(20):
        instance, least = knotty(seed)
        solution = netwright.solve(instance, algorithm="lagrangian", threads=1, parameters={"mode": mode})
        if least == math.inf:
            assert solution.status == "infeasible"
        else:
            assert solution.lower_bound <= least * (1 + 1e-9) <= solution.objective * (1 + 1e-6)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("name", "value"), [("r02.6", 559578), ("r04.8", 113004), ("r08.6", 207540), ("c33", 423848)])
def test_published_optima(shared, name, value, threads):
    instance = netwright.read(shared / f"data/canad/{name}.dow")
    solution = netwright.solve(instance, algorithm="lagrangian", gap=0, threads=threads)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(value, abs=1))


@pytest.mark.parametrize("parameters", VARIANTS, ids=lambda parameters: "-".join(parameters))
def test_each_variant_reaches_a_published_optimum(shared, parameters):
    instance = netwright.read(shared / "data/canad/r02.3.dow")
    solution = netwright.solve(instance, algorithm="lagrangian", gap=0, threads=1, parameters=parameters)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(419503, abs=1))


def test_published_infeasible_instance(shared):
    instance = netwright.read(shared / "data/canad/r02.7.dow")
    assert netwright.solve(instance, algorithm="lagrangian").status == "infeasible"


def test_sweeps_shared_among_threads_reach_the_same_bound(monkeypatch):
    instance = generate_multicommodity(MulticommodityParameters(nodes=12, arcs=90, commodities=30))
    options = {"algorithm": "lagrangian", "parameters": {"mode": "root", "cutset_cuts": False}}
    monkeypatch.setattr(root.Settings, "most_table", 0)
    alone = netwright.solve(instance, threads=1, **options)
    assert netwright.solve(instance, threads=3, **options).lower_bound == pytest.approx(alone.lower_bound, rel=5e-3)


def test_rewiring_runs_beside_the_tree_and_changes_no_optimum(monkeypatch):
    monkeypatch.setattr(annealing.RewiringSettings, "near", 0.0)
    instance = generate_multicommodity(MulticommodityParameters(nodes=7, arcs=30, commodities=35, fixed_ratio=0.5))
    options = {"algorithm": "lagrangian", "gap": 0, "threads": 1}
    solution = netwright.solve(instance, parameters={"rewiring": True}, **options)
    assert solution.statistics["rewiring_turns"] >= 1
    assert solution.objective == pytest.approx(netwright.solve(instance, **options).objective)


@pytest.mark.parametrize("wide_gap", [0.0, 1.0])
def test_the_plan_for_large_networks_changes_no_optimum(monkeypatch, wide_gap):
    instance = generate_multicommodity(MulticommodityParameters(nodes=7, arcs=30, commodities=35, fixed_ratio=0.5))
    options = {"algorithm": "lagrangian", "gap": 0, "threads": 1}
    usual = netwright.solve(instance, **options)
    monkeypatch.setattr(search.Settings, "large", 0)
    monkeypatch.setattr(annealing, "WIDE_GAP", wide_gap)
    solution = netwright.solve(instance, parameters={"rewiring": False}, **options)
    assert solution.statistics["annealing_turns"] >= 1
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(usual.objective))


def test_a_dead_end_of_arcs_that_cost_nothing_adds_no_nodes():
    def node_count(instance):
        parameters = {"exact_lp": "off", "branching": "capacity", "cutset_cuts": False}
        solution = assert_solves(instance, least, algorithm="lagrangian", parameters=parameters)
        return solution.statistics["nodes"]

    plain = random_instance(1418, arcs=(2, 8), commodities=(1, 4))
    least, fields = optimum(plain), plain.model_dump(by_alias=True, exclude={"nodes"})
    fields["arcs"] += [{"from": tail, "to": head} for tail, head in pairwise([plain.nodes[0].id, *"abcdefghij"])]
    assert node_count(netwright.Instance.model_validate(fields)) <= 2 * node_count(plain)


def test_flow_cuts_are_refused_without_the_knapsack_relaxation():
    with pytest.raises(netwright.InputError, match="flow_cuts needs the knapsack relaxation"):
        netwright.solve(knotty(0)[0], algorithm="lagrangian", parameters={"relaxation": "total", "flow_cuts": True})
