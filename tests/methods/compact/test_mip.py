import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings

import netwright
from netwright.methods.compact import arc
from netwright.methods.compact.flows import arc_model
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.interface import MipSettings
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import assert_solves
from tests.support.instances import instances
from tests.support.jobs import PATIENCE, TINY

KINDS = {
    "split": instances("split"),
    "single path": instances("single_path", timed=True),
    "supplies": instances(supplies=True),
}


@pytest.mark.parametrize("engine", ["highs", "glop"])
@pytest.mark.parametrize("kind", KINDS)
def test_arc_model_agrees_with_brute_force(kind, engine):
    @settings(max_examples=30)
    @given(KINDS[kind])
    def agrees(instance):
        parameters = {"lp_engine": engine, "model": "arc", "strong": len(instance.arcs) % 2 == 0}
        assert_solves(instance, algorithm="mip", parameters=parameters)

    agrees()


@pytest.mark.parametrize("engine", ["highs", "glop"])
@pytest.mark.parametrize("as_supplies", [False, True])
def test_no_flow_trickles_through_a_closed_arc(engine, as_supplies):
    fields = {
        "arcs": [
            {"from": "mine", "to": "port", "fixed_cost": 10, "capacity": 1e9},
            {"from": "port", "to": "village", "fixed_cost": 500, "capacity": 1e9},
            {"from": "mine", "to": "village", "fixed_cost": 700, "capacity": 1e9},
        ]
    }
    wanted = {"port": 1e8, "village": 1}
    if as_supplies:
        fields["nodes"] = [{"id": "mine", "supply": 1e9}] + [{"id": n, "supply": -d} for n, d in wanted.items()]
    else:
        fields["commodities"] = [{"origin": "mine", "destination": n, "demand": d} for n, d in wanted.items()]
    instance = netwright.Instance.model_validate(fields)
    assert_solves(instance, 510, algorithm="mip", parameters={"lp_engine": engine, "strong": False})


@pytest.mark.parametrize(("name", "value"), [("r01.6", 147599), ("r04.2", 48920)])
def test_published_optima(shared, name, value):
    solution = netwright.solve(netwright.read(shared / f"data/canad/{name}.dow"), algorithm="mip", gap=0)
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(value, abs=1))


def test_a_stop_does_not_wait_for_the_model_to_be_built(monkeypatch):
    stop, released, built = threading.Event(), threading.Event(), threading.Event()

    def endless_build(*_):
        stop.set()
        released.wait(PATIENCE)
        built.set()

    monkeypatch.setattr(arc, "formulate", endless_build)
    solution = netwright.solve(netwright.Instance.model_validate(TINY), algorithm="mip", stop=stop)
    assert not built.is_set()
    released.set()
    assert (solution.status, solution.stop_reason) == ("feasible", "stopped")


@pytest.mark.parametrize(("strong", "bound"), [(None, 2.0), (False, 1.0)])
def test_from_one_source_each_sink_has_a_flow_and_each_edge_a_direction(strong, bound):
    """Around a triangle, half of each edge would serve both sinks if they could cross the far one both ways."""
    triangle = netwright.Instance(
        nodes=[{"id": "A", "supply": 2}, {"id": "B", "supply": -1}, {"id": "C", "supply": -1}],
        arcs=[{"from": tail, "to": head, "fixed_cost": 1, "undirected": True} for tail, head in ("AB", "BC", "AC")],
    )
    problem = to_core(triangle)
    mip = arc_model(problem, strong).mip
    relaxed = solve_mip("highs", replace(mip, integer=mip.integer & False), Context(problem), MipSettings())
    assert relaxed.bound == pytest.approx(bound)


@pytest.mark.parametrize(("strong", "flows"), [(None, 1), (False, 1), (True, 2)])
def test_on_modules_the_commodities_of_one_origin_are_kept_apart_only_for_strong_rows(strong, flows):
    line = netwright.Instance(
        arcs=[{"from": tail, "to": head, "modules": [{"capacity": 5, "cost": 1}]} for tail, head in ("AB", "BC")],
        commodities=[{"origin": "A", "destination": destination, "demand": 2} for destination in "BC"],
    )
    shares = np.count_nonzero(~arc_model(to_core(line), strong).mip.integer)
    assert shares == 1 + 2 * flows
