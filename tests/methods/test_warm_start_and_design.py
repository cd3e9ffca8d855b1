"""`warm_start` and `design`, under every algorithm and each kind of instance that it takes."""

import itertools
import math
import threading
from functools import cache

import pytest

import netwright
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.samples import Kind
from tests.support.brute_force import assert_solves, optimum
from tests.support.instances import kind_of, random_instance

ROUTING = {
    Kind.SINGLE_PATH: "single_path",
    Kind.SINGLE_PATH_TIMED: "single_path",
    Kind.SHORTEST_PATH: "shortest_path",
}
pytestmark = pytest.mark.parametrize(
    ("algorithm", "kind"),
    [(name, kind) for name, algorithm in ALGORITHMS.items() for kind in Kind if algorithm.takes(kind.value)],
)


def with_status(instance, status):
    arcs = [arc.model_copy(update={"status": status.get(arc.id, arc.status)}) for arc in instance.arcs]
    return instance.model_copy(update={"arcs": arcs})


@cache
def case(kind):
    """An instance, its best solution, and a dearer but feasible variant that closes one of that solution's arcs."""
    for seed in itertools.count():
        timed, supplies = kind in (Kind.SPLIT_TIMED, Kind.SINGLE_PATH_TIMED), kind is Kind.SUPPLIES
        instance = random_instance(seed, ROUTING.get(kind, "split"), timed=timed, supplies=supplies, arcs=(7, 8))
        if kind_of(instance) is not kind or any(arc.status != "candidate" for arc in instance.arcs):
            continue
        best = netwright.solve(instance, gap=0, threads=1)
        for arc in best.open_arcs:
            changed = with_status(instance, {arc.id: "closed"})
            if best.objective + 0.01 < optimum(changed) < math.inf:
                return instance, best, changed


def test_a_warm_start_that_fits_is_the_answer_of_a_solve_stopped_at_once(algorithm, kind):
    instance, best, _ = case(kind)
    stop = threading.Event()
    stop.set()
    solution = netwright.solve(instance, algorithm=algorithm, warm_start=best, stop=stop)
    assert (solution.statistics["warm_start"], solution.objective) == ("kept", pytest.approx(best.objective))


def test_a_warm_start_that_no_longer_fits_does_not_mislead(algorithm, kind):
    _, best, changed = case(kind)
    assert assert_solves(changed, algorithm=algorithm, warm_start=best).statistics["warm_start"] != "kept"


def test_a_design_is_opened_exactly_and_routed_at_least_cost(algorithm, kind):
    instance, _, changed = case(kind)
    design = [arc.id for arc in changed.arcs if arc.status != "closed"]
    fixed = with_status(instance, {arc.id: "open" if arc.id in design else "closed" for arc in instance.arcs})
    solution = netwright.solve(instance, algorithm=algorithm, design=design, gap=0, threads=1)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum(fixed)))
    assert [arc.id for arc in solution.open_arcs] == design
