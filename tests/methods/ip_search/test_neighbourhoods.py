import numpy as np
import pytest
from hypothesis import assume, given, settings

from netwright import Instance
from netwright.engine.parameters import EngineParameters
from netwright.generators.single_path import SinglePathParameters, generate_single_path
from netwright.heuristics.greedy import greedy_design
from netwright.methods.ip_search.hints import Hints
from netwright.methods.ip_search.metered import Metered
from netwright.methods.ip_search.ranking import Ranking
from netwright.methods.ip_search.selection import ARC_SCHEMES, COMMODITY_SCHEMES, Situation
from netwright.methods.ip_search.start import Repair, route_by_slopes
from netwright.methods.ip_search.subsets import Subsets
from netwright.presolve.to_core import to_core
from netwright.search.admission import first_fault
from netwright.search.context import Context
from netwright.search.work import SECOND
from tests.support.instances import instances

EXACT = EngineParameters()
SCHEMES = [*ARC_SCHEMES, *COMMODITY_SCHEMES]


@pytest.fixture(scope="module")
def network():
    return to_core(generate_single_path(SinglePathParameters(nodes=25, arcs=150, commodities=20, capacities="T")))


@pytest.mark.parametrize("routing", ["split", "single_path"])
def test_every_neighbourhood_returns_a_design_that_holds_and_is_no_dearer(routing):
    @settings(max_examples=12)
    @given(instances(routing, timed=True, nodes=(5, 7), arcs=(20, 30), commodities=(8, 10)))
    def holds(instance):
        problem = to_core(instance)
        design = greedy_design(problem)
        assume(design is not None)
        subsets = Subsets(Hints(problem), EXACT)
        for name in SCHEMES:
            found, _ = subsets.search(Context(problem), name, design, 0.01 * SECOND)
            assert first_fault(problem, found) is None
            assert found.cost(problem) <= design.cost(problem) + 1e-6

    holds()


@pytest.mark.parametrize("name", SCHEMES)
def test_each_neighbourhood_improves_a_greedy_design_and_grows_while_it_is_easy(network, name):
    design, subsets, context = greedy_design(network), Subsets(Hints(network), EXACT), Context(network)
    size = subsets.size[name]
    found = [subsets.search(context, name, design, SECOND)[0] for _ in range(3)]
    assert min(each.cost(network) for each in found) < design.cost(network)
    assert subsets.size[name] > size


def test_a_neighbourhood_shrinks_when_its_work_does_not_suffice(network):
    subsets = Subsets(Hints(network), EXACT)
    size = subsets.size["nearby"]
    subsets.search(Context(network), "nearby", greedy_design(network), 1.0)
    assert subsets.size["nearby"] < size


@pytest.mark.parametrize("name", COMMODITY_SCHEMES)
def test_commodity_schemes_choose_as_many_as_asked(network, name):
    now = Situation(network, greedy_design(network), Hints(network), np.random.default_rng(0))
    assert COMMODITY_SCHEMES[name](now, 7).sum() == 7


def test_phase_two_mends_what_phase_one_overloads():
    arcs = [{"from": "a", "to": "b", "capacity": 10, "unit_cost": cost} for cost in (1, 2, 3)]
    commodities = [{"origin": "a", "destination": "b", "demand": demand} for demand in (7, 6, 5, 4, 3)]
    fields = {"routing": "single_path", "arcs": arcs, "commodities": commodities}
    context = Context(to_core(Instance.model_validate(fields)))
    start = route_by_slopes(context)
    assert "over capacity" in first_fault(context.problem, start)
    Repair(context, start, EXACT).step()
    assert context.incumbent is not None


def test_chances_follow_the_rank_of_decaying_scores():
    ranking, rng = Ranking(["old", "new", "idle"]), np.random.default_rng(0)
    for name, gain in [("old", 100), ("idle", 0), ("idle", 0), ("new", 20)]:
        ranking.record(name, gain, 1.0)
    draws = [ranking.draw(rng) for _ in range(3000)]
    shares = [draws.count(name) / 3000 for name in ("new", "old", "idle")]
    assert shares == pytest.approx([3 / 6, 2 / 6, 1 / 6], abs=0.03)
    assert ranking.statistics["idle"] == {"calls": 2, "seconds": 2.0, "gain": 0.0}


def test_a_search_in_small_instalments_ends_where_one_in_a_single_piece_does(network):
    whole, pieces = (Metered(Context(network), network, EXACT, 0.01) for _ in range(2))
    whole.advance(np.inf)
    assert not pieces.advance(1e6) and pieces.engine.tree is None
    while not pieces.advance(0.2 * pieces.work):
        pass
    assert pieces.objective == pytest.approx(whole.objective, rel=0.01)
