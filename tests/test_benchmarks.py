"""The benchmark runner gives the peer its due. A script that the test writes stands in for the peer."""

import pytest

from benchmarks import summary
from benchmarks.peer import Peer
from benchmarks.suites import Case, Suite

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


def test_a_broken_peer_is_no_win(tmp_path):
    with pytest.raises(RuntimeError, match="no_such_solver"):
        run_peer(tmp_path, scip_weak="import no_such_solver")
