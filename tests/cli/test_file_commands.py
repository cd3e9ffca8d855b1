import json
import random
import signal
import subprocess
import sys
from pathlib import Path
from typing import Literal

import pytest
from pydantic import BaseModel, Field

import netwright
from netwright import Instance
from netwright.cli import main
from netwright.examples import load_example
from netwright.generators import FAMILIES, Family

ROOT = Path(__file__).parents[2]
PLAN = Instance(
    nodes=[{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 1, "y": 0}],
    arcs=[{"from": "A", "to": "B", "fixed_cost": cost, "unit_cost": 2.5, "capacity": 40} for cost in (900, 1000)],
    commodities=[{"origin": "A", "destination": "B", "demand": 12}],
)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in a folder that holds plan.json, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    netwright.write(PLAN, "plan.json")
    return lambda command: (main(command.split()), *capsys.readouterr())


def crowded_network():
    """Far too hard to prove while a test waits."""
    rng = random.Random(1)
    pairs = [(tail, head) for tail in range(20) for head in range(20) if tail != head]
    arcs = [{"from": t, "to": h, "fixed_cost": rng.randint(500, 999), "unit_cost": 1, "capacity": 70} for t, h in pairs]
    trips = [{"origin": t, "destination": h, "demand": rng.randint(5, 25)} for t, h in rng.sample(pairs, 100)]
    return Instance(arcs=arcs, commodities=trips)


def test_solve_prints_a_summary_and_writes_a_solution_that_verifies(run):
    code, out, _ = run("solve plan.json -o out.json --threads 1 --set lp_engine=glop")
    assert code == 0 and "optimal" in out and "930 (fixed 900, flow 30)" in out
    assert run("verify plan.json out.json")[0] == 0
    Path("out.json").write_text(Path("out.json").read_text().replace('"objective": 930', '"objective": 929'))
    code, out, _ = run("verify plan.json out.json")
    assert code == 2 and "the design costs 930" in out


def test_json_stands_alone_on_standard_output(run):
    code, out, err = run("solve plan.json --json")
    assert (code, json.loads(out)["objective"]) == (0, 930) and "bound" in err


@pytest.mark.parametrize("output", ["a.xlsx", "a.zip", "a.csv", "a.geojson", "tables"])
def test_solve_writes_each_format(run, output):
    assert run(f"solve plan.json -o {output}")[0] == 0 and Path(output).stat().st_size > 0


def test_infeasible_exits_with_3_and_says_why(run):
    code, out, _ = run(f"solve {ROOT}/examples/alps.json")
    assert code == 3 and "Gotthard" in out


def test_no_design_in_time_exits_with_4(run):
    # Nineteen parts fit into ten bins only when split, which no heuristic can mend and no instant can prove.
    arcs, parts = [{"from": 1, "to": 2, "capacity": 19}] * 10, [{"origin": 1, "destination": 2, "demand": 10}] * 19
    netwright.write(Instance(routing="single_path", arcs=arcs, commodities=parts), "bins.json")
    code, out, _ = run("solve bins.json --time-limit 1e-9")
    assert code == 4 and "unknown" in out


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve none.json", "none.json: cannot be read"),
        ("solve plan.json --algorithm mipp", "did you mean 'mip'"),
        ("solve plan.json --time-limit -1", "must be above 0"),
        ("solve plan.json --set engine", "NAME=VALUE"),
        ("solve plan.json --set engine=glop", "did you mean 'lp_engine'"),
        ("solve plan.json --routing shortest_path", "needs a length"),
        ("solve plan.json --design a9", "unknown arc 'a9'"),
        ("solve plan.json --warm-start plan.json", "is an instance, not a solution"),
        ("solve plan.json -o none/out.json", "does not exist"),
        ("solve plan.json -o out.pdf", "must end in"),
        ("solve plan.json -o plan.json", "is also an input"),
        ("scenario plan.json --demand-factor lots", "must be a number"),
        ("template -o plan.json", "already exists"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(run, command, words):
    code, out, err = run(command)
    assert (code, out) == (2, "") and words in err and "Traceback" not in err


def test_convert_goes_both_ways(run):
    assert run("convert plan.json -o tables")[0] == 0
    assert Instance.model_validate_json(run("convert tables")[1]) == PLAN


def test_a_template_can_come_filled(run):
    assert run("template -o filled.xlsx --example")[0] == 0
    assert netwright.read("filled.xlsx") == load_example("europe")


def test_a_what_if_from_scenario_to_comparison(run):
    run("solve plan.json -o base.json")
    assert run("scenario plan.json --close a1 --demand-factor 4 --arc a2 capacity= -o copy.json")[0] == 0
    assert run("solve copy.json --warm-start base.json -o other.json")[0] == 0
    code, out, _ = run("compare base.json other.json")
    assert code == 0 and "+190" in out and "Arcs opened" in out
    assert json.loads(run("compare base.json other.json --json")[1])["cost_difference"]["flow"] == 90


def test_a_design_comes_from_ids_a_list_or_a_solution(run):
    run("solve plan.json --design a1,a2 -o both.json")
    Path("today.txt").write_text("a1\na2\n")
    for design in ("a1,a2", "today.txt", "both.json"):
        assert json.loads(run(f"solve plan.json --design {design} --json")[1])["objective"] == 1930


def test_generate_derives_its_flags_from_the_family(run, monkeypatch):
    class Parameters(BaseModel):
        arc_count: int = Field(2, ge=1, description="100% of them")
        status: Literal["open", "closed"] = "open"
        undirected: bool = False

    def parallel(parameters):
        arc = {"from": 1, "to": 2, "status": parameters.status, "undirected": parameters.undirected}
        return Instance(arcs=[arc] * parameters.arc_count)

    monkeypatch.setitem(FAMILIES, "parallel", Family("Parallel arcs.", Parameters, parallel))
    arcs = json.loads(run("generate parallel --arc-count 3 --status closed --undirected")[1])["arcs"]
    assert [(arc["status"], arc["undirected"]) for arc in arcs] == [("closed", True)] * 3
    assert run("generate parallel --arc-count 0")[::2] == (2, "error: --arc-count: must be at least 1, not '0'\n")


def test_algorithms_lists_their_parameters(run):
    assert "--set lp_engine=glop|clp|highs" in run("algorithms")[1]


def test_ctrl_c_keeps_the_best_design(tmp_path):
    instance = crowded_network()
    netwright.write(instance, tmp_path / "hard.json")
    command = [sys.executable, "-m", "netwright.cli", "solve", tmp_path / "hard.json", "--json", "--threads", "1"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert any("%" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        solution = json.loads(process.communicate()[0])
    assert (process.returncode, solution["status"], solution["stop_reason"]) == (0, "feasible", "stopped")
    assert netwright.verify(instance, solution) == []


def test_inspect_asks_and_saves_a_mapping_that_solve_takes(run):
    Path("lanes.csv").write_text("From,To,Deal,Limit (kg)\nA,B,2,9000\n")
    Path("orders.csv").write_text("From,To,Demand (t)\nA,B,5\n")
    code, out, errors = run("inspect lanes.csv orders.csv")
    assert code == 2 and "orders: commodities, 1 row" in out and "--column lanes.Deal=" in errors
    code, out, _ = run("inspect lanes.csv orders.csv --column lanes.Deal=unit_cost --save-mapping saved.json")
    assert code == 0 and "kg x 0.001" in out and "Demand   5" in out
    solution = json.loads(run("solve lanes.csv orders.csv --mapping saved.json --json")[1])
    assert solution["objective"] == 10
