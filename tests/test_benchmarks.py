"""The benchmark runner gives the peer its due. Most tests write a script that stands in for the peer."""

import json
import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import netwright
from benchmarks import summary, textbook, two_peers
from benchmarks.peer import Peer
from benchmarks.store import completed, stored
from benchmarks.suites import WEAK_FIRST, Case, Suite
from tests.support.brute_force import optimum
from tests.support.instances import random_instance
from tests.support.planning import planning_instance, planning_optimum
from tests.support.staging import staged_document, staged_optimum

SCRIPT = """
import json, sys, time
variant = f"{{sys.argv[3]}}-{{sys.argv[5]}}"
def answer(status, objective, bound, seconds=1):
    figures = dict(objective=objective, lower_bound=bound, gap=1 - bound / objective, seconds=seconds)
    print(json.dumps(dict(peer=variant, status=status, **figures)))
exec({behaviour!r}[variant])
"""


def run_peer(folder, **behaviour):
    behaviour = {name.replace("_", "-"): code for name, code in behaviour.items()}
    script = folder / "peer.py"
    script.write_text(SCRIPT.format(behaviour=behaviour))
    netwright.write(random_instance(0, commodities=(3, 3)), folder / "case.json")
    suite = Suite("", "", "auto", time_limit=1, peers=tuple(behaviour), peer_may_prove=False)
    return Peer(script, suite, memory=2**30, grace=2).run(Case("case", folder / "case.json"))


def test_the_fastest_proof_counts(tmp_path):
    best = run_peer(tmp_path, highs_weak="answer('optimal', 5, 5, 0.9)", scip_weak="answer('optimal', 5, 5, 0.2)")
    assert (best["peer"], best["seconds"]) == ("scip-weak", 0.2)


def test_without_a_proof_the_best_cost_and_the_best_bound_are_joined(tmp_path):
    best = run_peer(tmp_path, highs_weak="answer('feasible', 10, 2)", scip_weak="answer('feasible', 20, 8)")
    assert (best["objective"], best["lower_bound"], best["gap"]) == (10, 8, pytest.approx(0.2))


def test_a_variant_that_runs_out_is_named_and_the_others_count(tmp_path):
    best = run_peer(
        tmp_path, highs_strong="bytearray(2**31)", scip_strong="time.sleep(60)", highs_weak="answer('feasible', 10, 8)"
    )
    assert best["lost"] == {"highs-strong": "out of memory", "scip-strong": "out of time"}
    own = {"name": "case", "status": "feasible", "objective": 11, "lower_bound": 7, "gap": 4 / 11, "seconds": 1}
    lines = summary.totals([own | {"known": None, "statistics": {}, "megabytes": 1}], {"case": best})
    assert "The peer's highs-strong gave no answer on case: out of memory." in lines
    assert "Behind the peer in both cost and bound: case." in lines


@pytest.mark.parametrize("variant", WEAK_FIRST)
@pytest.mark.parametrize(
    "kind", [{}, {"routing": "single_path"}, {"routing": "shortest_path"}, {"timed": True}, {"supplies": True}], ids=str
)
def test_the_textbook_models_reach_the_optimum(tmp_path, variant, kind):
    for seed in range(4):
        netwright.write(instance := random_instance(seed, **kind), path := tmp_path / "case.json")
        answer, least = textbook.solve(path, None, variant, 30), optimum(instance)
        assert answer["objective"] == (None if least == math.inf else pytest.approx(least, rel=2e-4))


@pytest.mark.parametrize("variant", WEAK_FIRST)
def test_the_textbook_models_reach_the_optimum_with_sites(tmp_path, variant):
    for seed in range(8):
        netwright.write(instance := planning_instance(seed), path := tmp_path / "case.json")
        answer, least = textbook.solve(path, None, variant, 30), planning_optimum(instance)
        assert answer["objective"] == (None if least == math.inf else pytest.approx(least, rel=2e-4))


@pytest.mark.parametrize("variant", ["highs-weak", "scip-strong"])
def test_the_textbook_models_reach_the_optimum_in_stages(tmp_path, variant):
    for document in map(staged_document, range(6)):
        (path := tmp_path / "case.json").write_text(json.dumps(document))
        answer, least = textbook.solve(path, None, variant, 30), staged_optimum(document)
        assert answer["objective"] == (None if least == math.inf else pytest.approx(least, rel=2e-4))


def test_two_peers_are_compared_where_both_have_run(tmp_path):
    times = {"a-script": {"x": 1, "y": 2}, "a-peer": {"y": 3, "z": 4}, "b-script": {"y": 5}, "b-peer": {"y": 6}}
    for file, seconds in (times | {"c-script": {"x": 7}}).items():
        lines = [json.dumps({"name": name, "seconds": taken}) for name, taken in seconds.items()]
        (tmp_path / f"{file}-5s.jsonl").write_text("\n".join(lines))
    results = two_peers.paired(tmp_path)
    assert list(results) == ["a, 5s", "b, 5s", "all"]
    assert [[each["seconds"] for each in side] for side in (results["all"].records, results["all"].theirs)] == [
        [3, 6],
        [2, 5],
    ]


def test_a_run_that_was_cut_off_goes_on_where_it_stopped(tmp_path):
    path, cases = tmp_path / "results.jsonl", [Case(name, tmp_path) for name in "abc"]
    path.write_text('{"name": "a", "run": 1}\n{"name": "b", "ru')
    records = completed(path, cases, lambda case: {"name": case.name, "run": 2}, ThreadPoolExecutor(1), resume=True)
    assert [record["run"] for record in records] == [1, 2, 2]
    assert list(stored(path)) == ["a", "b", "c"]


def test_a_broken_peer_is_no_win(tmp_path):
    with pytest.raises(RuntimeError, match="no_such_solver"):
        run_peer(tmp_path, scip_weak="import no_such_solver")
