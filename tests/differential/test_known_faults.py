"""Instances that once got a false proof, or no design."""

import csv
import gzip
import json
import threading

import pytest

import netwright


@pytest.mark.parametrize(
    "name", ["false-optimal", "false-optimal-trucks", "false-infeasible", "false-infeasible-small", "high-penalties"]
)
def test_the_optimum_is_proved(shared, name):
    folder = shared / "data" / "faults"
    known = {row["name"]: float(row["value"]) for row in csv.DictReader((folder / "reference.csv").read_text().split())}
    solution = netwright.solve(netwright.read(folder / f"{name}.json.gz"), threads=1, gap=0)
    assert solution.status == "optimal" and solution.objective == pytest.approx(known[name], abs=0.01)
    assert "bounds_withdrawn" not in solution.statistics


@pytest.mark.parametrize("name", ["no-design", "tight-single-sourcing", "idle-budget", "five-years-by-hand"])
def test_a_design_comes_before_any_branching(shared, name):
    instance, stop = netwright.read(shared / "data" / "faults" / f"{name}.json.gz"), threading.Event()
    solution = netwright.solve(instance, threads=1, stop=stop, on_solution=lambda _: stop.set())
    assert solution.has_design and "nodes" not in solution.statistics


def test_every_fourth_mid_size_instance_has_the_right_status_and_a_true_bound(shared):
    with gzip.open(shared / "data" / "mixed" / "midsize.jsonl.gz", "rt") as lines:
        cases = [json.loads(line) for line in lines][1::4]
    for case in cases:
        solution = netwright.solve(netwright.Instance.model_validate(case["instance"]), threads=1, time_limit=3)
        assert "bounds_withdrawn" not in solution.statistics
        if case["optimum"] is None:
            assert not solution.has_design
        else:
            assert solution.lower_bound <= case["optimum"] * (1 + 2e-6)
