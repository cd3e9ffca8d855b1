import pytest
from hypothesis import given, settings

from tests.support.brute_force import assert_solves
from tests.support.instances import SEEDS, random_instance

ENGINES = {"builtin": {}, **{engine: {"lp_engine": engine} for engine in ("glop", "clp", "highs")}}


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("routing", ["split", "single_path"])
@settings(max_examples=40)
@given(seed=SEEDS)
def test_agrees_with_path_enumeration(routing, engine, seed):
    instance = random_instance(seed, routing, timed=seed % 3 > 0, arcs=(7, 10), commodities=(2, 5))
    assert_solves(instance, algorithm="branch_and_price", parameters=ENGINES[engine])
