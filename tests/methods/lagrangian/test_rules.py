"""Each bound, cut and fixing rule, held against every design of a small instance."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from netwright import Instance
from netwright.core.arrays import FREE
from netwright.cuts.propagation import propagate
from netwright.heuristics.routing import route
from netwright.methods.lagrangian import presets, search
from netwright.methods.lagrangian.design_cuts import SLACK
from netwright.methods.lagrangian.fixing import fix_by_connectivity, fix_by_probing, with_cardinality_cut
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.primal.designs import Designer
from netwright.methods.lagrangian.relaxations.flow_cuts import flow_cover
from netwright.methods.lagrangian.root import bound_root, new_dual
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.presolve.to_core import to_core
from netwright.search import work
from netwright.search.context import Context
from netwright.search.relaxation import fix_by_reduced_cost
from tests.support.brute_force import assert_solves, design_cost, designs
from tests.support.instances import SEEDS, crowded_instance, random_instance

FEW_SEEDS = st.integers(0, 24)


@cache
def enumerated(seed):
    """A problem, its designs as rows of 0 and 1, and their costs."""
    instance = random_instance(seed, nodes=(3, 4), arcs=(6, 7), commodities=(2, 4))
    every = designs(instance)
    rows = np.array([[arc in design for arc in range(len(instance.arcs))] for design in every], float)
    return to_core(instance), rows, np.array([design_cost(instance, design) for design in every])


def inside(rows, fixings):
    return ((fixings == FREE) | (rows == fixings)).all(axis=1)


def meets(cuts, design):
    return (cuts.violation(design) <= 1e-9).all()


def at_root(problem, **parameters):
    parameters = LagrangianParameters(**parameters)
    dual = new_dual(Context(problem), parameters)
    bound_root(dual, problem.status.copy(), parameters)
    return dual


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"dual": "volume"},
        {"relaxation": "shortest_path"},
        {"relaxation": "total"},
        {"flow_cuts": True},
        {"sensitivity_analysis": True},
    ],
    ids=str,
)
@settings(max_examples=12)
@given(seed=FEW_SEEDS, noise=SEEDS)
def test_bound_plus_reduced_costs_is_under_every_design(parameters, seed, noise):
    problem, rows, costs = enumerated(seed)
    if costs.min() == math.inf:
        return
    dual = at_root(problem, **parameters)
    for blur in (0, 0.3):
        dual.volume.best[:] *= 1 + blur * np.random.default_rng(noise).uniform(-1, 1, len(dual.volume.best))
        bound, reduced = dual.certify(problem.status), dual.reduced_cost * (problem.status == FREE)
        assert (bound + rows @ reduced - np.minimum(reduced, 0).sum() <= costs + 1e-9).all()


@settings(max_examples=25)
@given(seed=FEW_SEEDS, slack=st.floats(0.001, 0.3))
def test_fixing_and_cardinality_cuts_keep_every_better_design(seed, slack):
    problem, rows, costs = enumerated(seed)
    if costs.min() == math.inf:
        return
    dual, fixings = at_root(problem), problem.status.copy()
    cutoff = costs.min() * (1 + slack)
    room = cutoff - dual.certify(fixings)
    fix_by_reduced_cost(fixings, dual.reduced_cost, room)
    cut = with_cardinality_cut(NO_ROWS, fixings, dual.reduced_cost, room)
    assert inside(rows[costs < cutoff], fixings).all()
    assert all(meets(cut, design) for design in rows[costs < cutoff])


@pytest.mark.parametrize("flow_cuts", [False, True])
def test_flow_bounds_keep_the_routing_of_every_better_design(flow_cuts):
    floors = ceilings = 0
    for seed in range(25):
        problem, rows, costs = enumerated(seed)
        if costs.min() == math.inf:
            continue
        dual, fixings = at_root(problem, flow_bound_fixing=True, flow_cuts=flow_cuts), problem.status.copy()
        oracle, cutoff = dual.oracle, 1.03 * costs.min()
        for _ in range(3):
            room = cutoff - dual.certify(fixings)
            fix_by_reduced_cost(fixings, dual.reduced_cost, room)
            bounds = oracle.tightened(dual.volume.best, fixings, dual.reduced_cost, room)
            dual.load(dual.save()._replace(flow_bounds=bounds))
            dual.climb(fixings, presets.NODE, cutoff)
            assert dual.certify(fixings) <= costs.min() + 1e-9
        floor, ceiling = (part.reshape(problem.arc_count, -1) * oracle.knapsacks.size for part in bounds)
        floors += floor.any()
        ceilings += (bounds.ceiling < oracle.plain.limit_table).any()
        for better in rows[costs < cutoff]:
            design, flow = route(problem, better > 0, "clp", Context(problem)).design, np.zeros_like(floor)
            owner = design.paths.owner()
            np.add.at(
                flow, (problem.graph.arc[design.paths.steps], design.paths.commodity[owner]), design.amount[owner]
            )
            assert (floor - 1e-7 <= flow).all() and (flow <= ceiling + 1e-7).all()
    assert floors >= 5 and ceilings >= 5


@settings(max_examples=25)
@given(seed=FEW_SEEDS)
def test_probing_keeps_every_design_cheaper_than_the_incumbent(seed):
    problem, rows, costs = enumerated(seed)
    if costs.min() == math.inf:
        return
    dual, fixings = at_root(problem), problem.status.copy()
    context, middling = dual.context, np.argsort(costs)[np.isfinite(costs).sum() // 3]
    context.offer(route(problem, rows[middling] > 0, "clp", Context(problem)).design)
    dual.climb(fixings, presets.NODE, context.target)
    fix_by_probing(dual, fixings, dual.save())
    assert inside(rows[costs < context.cutoff], fixings).all()


@given(seed=FEW_SEEDS, choice=SEEDS)
def test_connectivity_fixing_keeps_the_least_cost(seed, choice):
    problem, rows, costs = enumerated(seed)
    drawn = np.random.default_rng(choice).choice([FREE, FREE, FREE, 0, 1], problem.arc_count)
    fixings = np.where(problem.status == FREE, drawn, problem.status).astype(np.int8)
    least = costs[inside(rows, fixings)].min()
    feasible = fix_by_connectivity(Context(problem), fixings)
    assert (costs[inside(rows, fixings)].min() if feasible else math.inf) == pytest.approx(least)


@settings(max_examples=25)
@given(seed=FEW_SEEDS)
def test_feasibility_and_optimality_cuts_keep_every_better_design(seed):
    problem, rows, costs = enumerated(seed)
    parameters = LagrangianParameters(optimality_cuts=True)
    dual = new_dual(Context(problem), parameters)
    for design in rows[np.argsort(-costs)][::3]:
        Designer(dual, parameters, set()).route(design > 0, 0.0)
        if dual.context.should_stop():
            break
        assert all(meets(dual.pool.rows, better) for better in rows[costs < dual.context.cutoff])


@given(seed=SEEDS)
def test_propagation_loses_no_point(seed):
    rng = np.random.default_rng(seed)
    cuts = NO_ROWS.join(
        *(Rows.one(rng.permutation(6)[:4], rng.integers(-2, 4, 4), rng.integers(-1, 3)) for _ in range(3))
    )
    points = np.array(np.meshgrid(*[[0.0, 1.0]] * 6)).reshape(6, -1).T.copy()
    fixings = rng.choice([FREE, FREE, FREE, 0, 1], 6).astype(np.int8)
    valid = points[inside(points, fixings) & [meets(cuts, point) for point in points]]
    assert inside(valid, fixings).all() if propagate(cuts, fixings, SLACK) else not len(valid)


def test_flow_covers_hold_for_the_worst_flow_of_every_design():
    rng, tested = np.random.default_rng(0), 0
    for seed in range(400):
        problem = to_core(random_instance(seed, nodes=(3, 4), arcs=(8, 8), commodities=(2, 3)))
        problem = replace(problem, arcs=problem.arcs._replace(undirected=problem.arcs.undirected & (seed % 4 == 0)))
        arcs, count, commodities = problem.arc_count, problem.commodity_count, problem.commodities
        sides, chosen = rng.random(problem.node_count) < 0.5, rng.random(count) < 0.8
        cut = flow_cover(problem, sides, chosen, 6 * rng.random((arcs, count)), rng.random(arcs))
        if cut is None:
            continue
        tested += 1
        demand = commodities.demand * cut.chosen
        side = sides[problem.graph.tail[:arcs]] * 1.0 - sides[problem.graph.head[:arcs]]
        net = demand @ (sides[commodities.origin] * 1.0 - sides[commodities.destination])
        most, crossing = np.minimum(problem.arcs.capacity, demand.sum()) * problem.usable, np.flatnonzero(side)
        for pattern in range(2 ** len(crossing)):
            design = np.zeros(arcs)
            design[crossing] = pattern >> np.arange(len(crossing)) & 1
            worst = linprog(-cut.on_flow, A_eq=[side], b_eq=[net], bounds=[(0, each) for each in most * design])
            assert worst.status == 2 or cut.on_design @ design - worst.fun <= cut.most + 1e-7
    assert tested >= 50


def test_connectivity_fixing_closes_nothing_when_the_clock_cuts_it_short(monkeypatch):
    arcs = [{"from": tail, "to": head, "fixed_cost": 1} for tail, head in ("ab", "bc", "bc")]
    commodities = [{"origin": origin, "destination": destination, "demand": 1} for origin, destination in ("ab", "bc")]
    problem = to_core(Instance(arcs=arcs, commodities=commodities))
    monkeypatch.setattr(work, "STEPS_A_BATCH", 0)
    assert fix_by_connectivity(Context(problem, time_limit=0), fixings := problem.status.copy())
    assert fixings.tolist() == [1, FREE, FREE]


@pytest.mark.parametrize("ahead", [1.0001, 1.02])
def test_nodes_that_are_put_back_at_the_outlook_are_not_lost(ahead, monkeypatch):
    monkeypatch.setattr(search, "Outlook", lambda context: lambda: ahead * context.lower_bound)
    instances = [crowded_instance(seed, arcs=(8, 10)) for seed in range(15)]
    options = {"algorithm": "lagrangian", "threads": 2, "parameters": {"exact_lp": "off", "cutset_cuts": False}}
    assert sum(assert_solves(instance, **options).statistics.get("nodes", 0) for instance in instances) > 30
