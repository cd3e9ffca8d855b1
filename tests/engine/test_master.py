import random

import numpy as np
import pytest
from hypothesis import given, settings

from netwright.engine.parameters import EngineParameters
from netwright.engine.search import Engine
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import design_cost, designs
from tests.support.instances import SEEDS, random_instance


@settings(max_examples=25)
@given(seed=SEEDS)
def test_with_every_arc_fixed_the_master_gives_the_cost_of_the_design(seed):
    instance = random_instance(seed, "split", timed=seed % 3 > 0, arcs=(7, 10), commodities=(2, 5))
    problem, every = to_core(instance), designs(instance)
    for design in random.Random(seed).choices(every[len(every) // 2 :], k=4):
        context = Context(problem.with_status(np.isin(np.arange(problem.arc_count), list(design))))
        Engine(context, EngineParameters().for_bounds()).run()
        assert context.own_bound == pytest.approx(design_cost(instance, design), abs=1e-6)


def test_a_root_that_is_solved_in_instalments_ends_at_the_same_bound():
    problem = to_core(random_instance(5, "split", nodes=(8, 8), arcs=(40, 40), commodities=(12, 12)))
    contexts = [Context(problem), Context(problem)]
    for context, instalment in zip(contexts, (1.0, np.inf), strict=True):
        Engine(context, EngineParameters().for_bounds(), instalment=instalment).run()
    paused, whole = (context.statistics for context in contexts)
    assert paused["root_bound"] == whole["root_bound"] and paused["tree_turns"] > whole["tree_turns"]
