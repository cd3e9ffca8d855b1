import pytest
from hypothesis import given, settings

import netwright
from tests.support.brute_force import assert_solves
from tests.support.instances import instances


@pytest.mark.parametrize("engine", ["clp", "glop", "highs"])
@settings(max_examples=60)
@given(instance=instances(arcs=(7, 10), commodities=(2, 6)))
def test_agrees_with_brute_force(engine, instance):
    assert_solves(instance, algorithm="lagrangian", parameters={"lp_engine": engine})


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(("name", "value"), [("r02.6", 559578), ("r04.8", 113004), ("r08.6", 207540), ("c33", 423848)])
def test_published_optima(shared, name, value, threads):
    instance = netwright.read(shared / f"data/canad/{name}.dow")
    solution = netwright.solve(instance, algorithm="lagrangian", gap=0, threads=threads)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(value, abs=1))


def test_published_infeasible_instance(shared):
    assert (
        netwright.solve(netwright.read(shared / "data/canad/r02.7.dow"), algorithm="lagrangian").status == "infeasible"
    )
