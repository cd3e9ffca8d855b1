"""The result tables, and the workbooks and terminal summaries that draw on them."""

import io

import openpyxl
import pandas
import pytest

import netwright
from netwright.cli import main
from netwright.cli.summary import summary
from netwright.cli.sweep_summary import sweep_summary
from netwright.examples import load_example
from netwright.formats import export_solution
from netwright.formats.sweep_tables import export_sweep
from netwright.report.reports import export_comparison
from netwright.results.standing import marked
from tests.support.results import DUPLEX, LOSSES, SHOPS, STOPPED
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY


def rows(table, *names):
    return list(zip(*(table[name] for name in names), strict=True))


def sheets(content):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))}


def squeezed(lines):
    return [" ".join(line.split()) for line in lines]


def test_the_tables_are_those_of_the_workbook_and_suit_pandas():
    solution = netwright.solve(SHOPS)
    frames = {name: pandas.DataFrame(table) for name, table in solution.tables(SHOPS).items()}
    book = sheets(export_solution(SHOPS, solution, "xlsx").content)
    assert {name: (tuple(frame), len(frame)) for name, frame in frames.items()} == {
        name: (lines[0], len(lines) - 1) for name, lines in book.items()
    }
    assert frames["deliveries"].to_numpy().tolist() == [["Köln", "Depot", 40, 1, "rum, tea"]]
    assert frames["rejected"].to_numpy().tolist() == [["k3", 5, "Oslo", "tea", None]]
    assert frames["cost_to_serve"].cost_per_unit[:2].tolist() == [3, 5]
    assert {"Open sites 1 of 2", "Rejected Oslo (tea) (5)"} <= set(squeezed(summary(SHOPS, solution)))


def test_an_undirected_arc_follows_its_flow_and_gives_each_direction():
    solution = netwright.solve(DUPLEX)
    arcs = solution.tables(DUPLEX)["open_arcs"]
    assert rows(arcs, "from", "to", "forward_flow", "return_flow", "duplex", "flow_cost") == [
        ("East", "West", 106, 95, True, 0),
        ("East", "Isle", 10, 0, False, 70),
    ]
    assert {"trunk East West 106 95 96%", "spur East Isle 10"} <= set(squeezed(summary(DUPLEX, solution)))


def test_the_examples_buy_one_pipe_a_trench_and_cards_for_the_busier_direction():
    water, telecom = load_example("water"), load_example("telecom")
    pipes = netwright.solve(water, gap=0.5, threads=1).tables(water)
    assert pipes["modules"]["arc"] == pipes["open_arcs"]["id"] and set(pipes["modules"]["count"]) == {1}
    links = netwright.solve(telecom, gap=0.5, threads=1).tables(telecom)["open_arcs"]
    for forward, back, capacity, used in rows(links, "forward_flow", "return_flow", "usable_capacity", "utilization"):
        assert back <= forward == pytest.approx(used * capacity)


def test_a_given_design_and_a_running_search_say_so(tmp_path, capfd):
    given = netwright.solve(DUPLEX, design=["trunk", "spur"])
    assert "design that was given" in given.tables(DUPLEX)["summary"]["value"][-1]
    assert "optimal for the given design" in "\n".join(summary(DUPLEX, given))
    instance, solution = str(tmp_path / "instance.json"), str(tmp_path / "given.json")
    netwright.write(DUPLEX, instance)
    netwright.write_solution(DUPLEX, given, solution)
    for command in (["compare", solution, solution], ["verify", instance, solution]):
        assert main(command) == 0 and "design that was given" in "".join(capfd.readouterr())

    running = marked(BY_NORTH.model_copy(update={"status": "feasible", "stop_reason": "stopped"}), "running")
    items = dict(sheets(export_solution(STUDY, running, "xlsx").content)["summary"])
    assert items["stop_reason"] == "running" and "still running" in items["note"]


def test_a_comparisons_workbook_holds_what_changed_and_who_moves(tmp_path):
    changed = netwright.Scenario(close_sites=["North"], nodes={"South": {"capacity": 70}}).apply(STUDY)
    files = {name: str(tmp_path / f"{name}.json") for name in "abAB"}
    for name, instance, solution in (("a", STUDY, BY_NORTH), ("b", changed, BY_SOUTH)):
        netwright.write(instance, files[name.upper()])
        netwright.write_solution(instance, solution, files[name])
    command = ["compare", files["a"], files["b"], "-o", str(tmp_path / "both.xlsx")]
    assert main(command) == main([*command, "--instance", files["B"]]) == 2
    assert main([*command, "--instance", files["A"], "--instance", files["B"]]) == 0
    book = sheets((tmp_path / "both.xlsx").read_bytes())
    assert ("objective", 1264, 1822, 558) in book["summary"]
    assert book["moves"][1:] == [("Shop", "North", "South", 36)]
    assert ("a1", "Mill", "North", "closed", 36, None, "1 x truck, 1 x van", None) in book["arcs"]
    assert [line[0] for line in book["rerouted"][1:]] == ["Shop (wheat)", "Shop (rye)"]
    assert book["inputs"][1:] == [
        ("nodes", "North", "status", "candidate", "closed", "closed"),
        ("nodes", "South", "capacity", None, 70, "set"),
    ]


def test_a_comparison_gives_a_factor_once_and_the_cause_of_an_infeasible_side():
    study = load_example("distribution")
    grown = netwright.Scenario(demand_factor=1.025).apply(study)
    failure = netwright.Solution(status="infeasible", infeasibility={"message": "Too much."})
    pair = [netwright.Solution(status="unknown"), failure]
    book = sheets(export_comparison([study, grown], pair, "xlsx").content)
    assert book["inputs"][1:] == [("commodities", "108 commodities", "demand", None, None, "+2.5%")]
    assert ("infeasibility", None, "Too much.", None) in book["summary"]


def test_a_sweep_of_losses_leads_with_the_worst():
    lines = squeezed(sweep_summary(LOSSES))
    assert lines[:2] == [
        "No design can serve the demand after these losses: “without Elm”.",
        "The worst loss that leaves a design is “without Oak”, at 180: 80 more than with no change.",
    ]
    assert [line.split()[1] for line in lines if line.startswith("without")] == ["Elm", "Oak", "Ash"]
    points = sheets(export_sweep(LOSSES, "xlsx").content)["points"]
    assert [line[0] for line in points[1:]] == ["without Elm", "without Oak", "without Ash"]


@pytest.mark.parametrize(
    ("study", "of_losses"),
    [
        ({"close_each": "site"}, True),
        ({"scenarios": [{"name": "Fire", "close_sites": ["North"]}, {"close_arcs": ["a1"]}]}, True),
        ({"scenarios": [{"name": f"without {name}", "demand_factor": 0.5} for name in ("exports", "rye")]}, False),
        ({"scenarios": [{"close_sites": ["North"]}], "vary": {"demand": [0.5, 1]}}, False),
    ],
)
def test_what_the_points_change_makes_a_sweep_one_of_losses(study, of_losses):
    table = netwright.sweep(STUDY, **study, base=BY_NORTH, threads=1)
    assert table.of_losses is of_losses
    assert ("cheapest" in " ".join(sweep_summary(table))) is not of_losses


def test_a_sweep_of_a_given_design_calls_no_point_optimal():
    priced = LOSSES.model_copy(update={"given_design": True})
    text = "\n".join(sweep_summary(priced))
    assert "design that was given" in text and "optimal" not in text and "No design can" not in text
    assert b"design that was given" in export_sweep(priced, "csv").content


def test_a_stopped_sweep_says_how_much_is_solved():
    assert sweep_summary(STOPPED)[:2] == [
        "Only 2 of 4 points are solved.",
        "Of those, the cheapest point is “less”, at 98: 2 less than with no change.",
    ]
    header, *points = sheets(export_sweep(STOPPED, "xlsx").content)["points"]
    assert [(line[header.index("note")] or "")[:10] for line in points] == ["", "", "Not solved", "Not solved"]
