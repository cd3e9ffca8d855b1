from pathlib import Path

import pytest

import netwright
from netwright.examples import EXAMPLES, load_example
from netwright.methods.samples import Kind
from tests.support.instances import kind_of


def test_the_examples_are_all_listed_and_cover_the_kinds_of_problem():
    assert {path.stem for path in (Path(__file__).parents[1] / "examples").glob("*.json")} == set(EXAMPLES)
    assert {kind_of(load_example(name)) for name in EXAMPLES} >= set(Kind) - {Kind.SINGLE_PATH_TIMED}


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_has_a_design_but_the_one_meant_to_have_none(name):
    instance = load_example(name)
    solution = netwright.solve(instance, gap=0.5, threads=1)
    assert instance.warnings == [] and netwright.verify(instance, solution) == []
    assert solution.status == "infeasible" if name == "alps" else solution.has_design
