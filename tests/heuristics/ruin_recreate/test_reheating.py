import numpy as np

from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.heuristics.greedy import greedy_design
from netwright.heuristics.ruin_recreate.reheating import Popularity, draw_temperatures
from netwright.presolve.to_core import to_core
from netwright.search.context import Context


def temperatures_at(gap):
    problem = to_core(generate_multicommodity(MulticommodityParameters(nodes=6, arcs=20, commodities=5)))
    context = Context(problem)
    context.offer(greedy_design(problem))
    context.raise_bound((1 - gap) * context.objective)
    return draw_temperatures(context)


def test_a_wider_gap_starts_hotter_and_every_run_cools():
    narrow, wide = temperatures_at(0.03), temperatures_at(0.15)
    assert wide[0] > narrow[0]
    assert all(hot > cold > 0 for hot, cold in (narrow, wide))


def test_the_guide_leans_toward_the_arcs_of_the_latest_runs():
    popularity, level = Popularity(), np.full(3, 0.5)
    assert popularity.blended_with(level).tolist() == level.tolist()
    for is_open in [[True, False, False]] + 5 * [[False, True, False]]:
        popularity.vote(np.array(is_open))
    earlier, lately, never = popularity.blended_with(level)
    assert 1 >= lately > 0.5 > earlier > never > 0
