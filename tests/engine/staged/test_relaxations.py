"""Each relaxation, and each of its fixing rules and cuts, against every design of a small problem."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from netwright.engine.staged import routing
from netwright.engine.staged.benders import Benders
from netwright.engine.staged.boxes import Box, Effort
from netwright.engine.staged.chains import FORBIDDEN, best_design, tables_for
from netwright.engine.staged.cuts.borders import has_borders
from netwright.engine.staged.cuts.separation import Separator
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.engine.staged.lagrangian.total_room import TotalRoom
from netwright.engine.staged.routing import Router
from netwright.generators.plans import GrowthParameters, generate_growth
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.numerics.lp.simplex.dual_simplex import OPTIMAL
from netwright.search.context import Context
from tests.support.stages import forecast_network, problem_of
from tests.support.staging import staged_document


def random_box(problem, rng, share):
    upper = problem.design.upper[0]
    is_fixed = problem.design.is_whole & (rng.random(len(upper)) < share)
    return Box(problem.least, upper).fixing(is_fixed, np.floor(rng.random(len(upper)) ** 0.5 * (upper + 1)))


def solved_within(problem, box):
    context = Context(replace(problem, least=box.lower, design=problem.design._replace(upper=box.upper[None])))
    compact.run(context, MipParameters())
    return context


@pytest.mark.parametrize("relaxation", [Benders, Lagrangian])
def test_no_bound_or_fixing_in_a_box_passes_its_best_design(relaxation):
    fixed = 0
    documents = [staged_document(seed) for seed in range(25)] + [forecast_network(seed, 11) for seed in range(4)]
    for seed, document in enumerate(documents):
        problem, rng = problem_of(document), np.random.default_rng(seed)
        bounder = relaxation(Context(problem))
        for share in (0.0, 0.15):
            box = random_box(problem, rng, share)
            best = solved_within(problem, box)
            bound = bounder.bound(Context(problem), box, None, Effort.NODE)
            ceiling = best.objective * (1 + 1e-6) + 1e-6
            assert bound.value <= ceiling, seed
            if bound.point is not None and best.incumbent is not None:
                narrow = bound.narrowed(box, ceiling, problem.design.is_whole)
                decisions = best.incumbent.decisions
                assert ((narrow.lower <= decisions) & (decisions <= narrow.upper))[problem.design.is_whole].all(), seed
                fixed += (narrow.upper - narrow.lower < box.upper - box.lower).sum()
    assert fixed > 20


def test_the_lagrangian_comes_near_the_strong_lp_on_cases_that_fill_two_packs():
    problem = problem_of(forecast_network(0, 11))
    context = Context(problem)
    bounder = Lagrangian(context)
    is_done = False
    while not is_done:
        bound, is_done = bounder.raise_root(context)
    mip = compact.whole_model(problem, strong=True)
    lp = compact.solve_scaled("highs", replace(mip, integer=mip.integer & False), context, compact.MipSettings(), 1.0)
    assert bound.value >= 0.995 * lp.bound


def own_rows_hold(problem, decisions):
    design = problem.design
    total = np.bincount(design.row, design.value[0] * decisions[design.column], len(design.row_kind))
    return ((design.row_lower[0] <= total) & (total <= design.row_upper[0]))[: problem.chains.row_count].all()


def test_the_best_sequences_and_their_penalties_are_those_of_enumeration():
    tried = 0
    for seed in range(60):
        problem, rng = problem_of(staged_document(seed, ("periods", "sizes"))), np.random.default_rng(seed)
        if not len(problem.least):
            continue
        is_whole = problem.design.is_whole
        cost = np.where(is_whole, rng.integers(-9, 9, len(is_whole)), problem.design.cost[0])
        # The parts do not meet, so all but one stay as a design has them.
        start = np.zeros(len(cost))
        whole_box = Box(problem.least, problem.design.upper[0])
        best_design(problem.chains, tables_for(problem.chains), cost, whole_box, start, np.empty(0))
        is_own = problem.part == rng.choice(problem.part)
        box = Box(*(np.where(is_own, side, start) for side in random_box(problem, rng, 0.1)))
        ranges = [np.arange(low, high + 1) for low, high in zip(*box, strict=True)]
        if np.prod([len(each) for each in ranges], dtype=float) > 5000:
            continue
        designs = np.array([each for each in map(np.array, itertools.product(*ranges)) if own_rows_hold(problem, each)])
        decisions, penalty = np.zeros((2, len(cost)))
        least = best_design(problem.chains, tables_for(problem.chains), cost, box, decisions, penalty)
        if not len(designs):
            assert least >= FORBIDDEN / 2
            continue
        tried += 1
        costs = designs @ cost
        assert least == pytest.approx(costs.min()) == cost @ decisions
        assert own_rows_hold(problem, decisions)
        for decision in np.flatnonzero(is_own & (penalty != 0)):
            without, with_it = (costs[designs[:, decision] == level].min(initial=FORBIDDEN) for level in (0, 1))
            assert np.clip(penalty[decision], -1e9, 1e9) == pytest.approx(np.clip(with_it - without, -1e9, 1e9))
    assert tried > 25


@pytest.mark.parametrize("rejection_cost", [None, 40])
def test_no_cutset_cuts_off_any_design(rejection_cost):
    found = 0
    for seed in range(3):
        problem = problem_of(forecast_network(seed, 2, nodes=4, arcs=7, rejection_cost=rejection_cost))
        assert has_borders(problem)
        context, rng = Context(problem), np.random.default_rng(seed)
        cutsets = Separator(context)
        points = [np.append(rng.random(7) ** 2, rng.random(2) * bool(rejection_cost)) for _ in range(10)]
        first, *others = (cutsets.violated(point, 40) for point in points)
        rows = first.join(*others)
        found += len(rows.lower)
        router = Router(problem)
        for decisions in map(np.array, itertools.product((0.0, 1.0), repeat=7)):
            values, reduced_cost = np.zeros((2, 2, len(problem.blocks.is_whole)))
            if not router.route(context, decisions, (values, reduced_cost)).outcome.any():
                point = np.append(decisions, values[:, problem.rejections].sum(axis=1))
                assert (rows.violation(point) <= 1e-5).all()
    assert found > 50


def test_a_block_that_may_turn_all_demand_away_fits_any_design():
    """A customer whose only way to be met is not in the working set gives a ray of value 0, give or take rounding."""
    for seed in range(6):
        study = GrowthParameters(
            plants=2, depots=7, customers=40, products=2, nearest=3, years=2, forecasts=3, seed=seed
        )
        problem, rng = problem_of(generate_growth(study).model_dump(exclude_defaults=True)), np.random.default_rng(seed)
        router = Router(problem)
        for _ in range(40):
            cuts = router.route(Context(problem), 1.0 * (rng.random(len(problem.least)) < 0.6))
            assert (cuts.outcome == OPTIMAL).all()


def test_a_failure_of_something_unused_takes_the_usual_routes():
    document = forecast_network(0, 1, rejection_cost=None)
    document["arcs"].append({"id": "dear", "from": 0, "to": 2, "unit_cost": 99})
    document["cases"] += [{"id": f"loss{each}", "probability": 0, "close_arcs": ["dear"]} for each in range(3)]
    for case in document["cases"]:
        case.pop("commodities", None)
    problem = problem_of(document)
    values, reduced_cost = np.zeros((2, 4, len(problem.blocks.is_whole)))
    cuts = Router(problem).route(Context(problem), problem.design.upper[0], (values, reduced_cost))
    assert (values == values[0]).all() and cuts.value[0] > 0 and not cuts.value[1:].any()


def tight_growth(seed):
    """Each depot may fail, and none has much room to spare."""
    study = GrowthParameters(plants=2, depots=5, customers=30, products=2, nearest=5, years=2, seed=seed)
    document = generate_growth(study).model_dump(exclude_defaults=True)
    depots = [node["id"] for node in document["nodes"] if node["kind"] == "depot"]
    losses = [{"id": depot, "probability": 0, "close_sites": [depot]} for depot in depots]
    return problem_of(document | {"cases": [{"id": "usual", "probability": 1}, *losses]})


def test_the_total_room_refuses_no_design_that_fits():
    fitting = refused = 0
    for seed in range(3):
        problem, rng = tight_growth(seed), np.random.default_rng(seed)
        total, router, tables = TotalRoom(problem), Router(problem), tables_for(problem.chains)
        whole_box = Box(problem.least, problem.design.upper[0])
        for _ in range(60):
            design = np.zeros(len(problem.least))
            best_design(problem.chains, tables, rng.normal(-0.3, 1, len(design)), whole_box, design, np.empty(0))
            fits = (router.route(Context(problem), design).outcome == OPTIMAL).all()
            suffices = total.suffices(Box(design, design))
            assert suffices or not fits
            fitting += fits
            refused += not suffices
    assert fitting > 10 and refused > 10


def test_threads_route_the_blocks_as_one_does(monkeypatch):
    monkeypatch.setattr(routing.Settings, "thread_work", 1.0)
    for problem in (tight_growth(0), problem_of(forecast_network(0, 11))):
        design = problem.design.upper[0]
        alone, shared = (Router(problem).route(Context(problem, threads=count), design) for count in (1, 3))
        assert (shared.outcome == OPTIMAL).all()
        assert problem.weight @ shared.value == pytest.approx(problem.weight @ alone.value)
