import csv

import pytest

import netwright
from netwright import Instance, Solution
from netwright.formats import export_solution
from tests.support.faults import refusal
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY


def tables_of(solution):
    tables = solution.tables(STUDY).items()
    return {
        name: [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
        for name, table in tables
    }


@pytest.mark.parametrize("solution", [BY_NORTH, BY_SOUTH])
def test_every_part_of_the_cost_is_the_sum_of_a_column(solution):
    tables = tables_of(solution)
    summary = {row["item"]: row["value"] for row in tables["summary"]}
    columns = {
        "arc": ("open_arcs", "fixed_cost"),
        "site": ("open_sites", "fixed_cost"),
        "module": ("modules", "module_cost"),
        "transport": ("open_arcs", "flow_cost"),
        "handling": ("open_sites", "handling_cost"),
        "sourcing": ("sourcing", "sourcing_cost"),
    }
    sums = {kind: sum(row[column] for row in tables[table]) for kind, (table, column) in columns.items()}
    assert sums == {kind: summary[f"of_which_{kind}_cost"] for kind in columns}
    assert sum(sums.values()) == solution.objective


def test_rows_name_trucks_products_and_what_each_source_gives():
    tables = tables_of(BY_NORTH)
    assert [(row["modules"], row["module_capacity"]) for row in tables["open_arcs"]] == [
        ("1 x truck, 1 x van", 38),
        ("", None),
    ]
    assert [row["product"] for row in tables["routes"]] == ["wheat", "rye"]
    assert [(row["amount"], row["utilization"]) for row in tables["sourcing"]] == [(30, 0.3), (6, None)]


def test_the_summary_keeps_warnings_and_what_is_in_the_way():
    why = {"message": "No.", "sites": ["North"], "sources": ["Mill"], "limits": ["depots"]}
    summary = Solution(status="infeasible", infeasibility=why, warnings=["Mind."]).tables(STUDY)["summary"]
    assert summary["value"][-4:] == ["North", "Mill", "depots", "Mind."]


def test_a_folder_keeps_no_sites_of_an_earlier_solution(tmp_path):
    netwright.write_solution(STUDY, BY_NORTH, tmp_path)
    netwright.write_solution(Instance(arcs=[]), Solution(status="optimal"), tmp_path)
    assert list(csv.DictReader((tmp_path / "open_sites.csv").read_text().splitlines())) == []
    assert export_solution(Instance(arcs=[]), Solution(status="optimal"), "csv", "modules").content.startswith(b"arc,")


def test_a_solution_with_a_foreign_site_is_refused(tmp_path):
    foreign = Solution(status="feasible", open_sites=[{"id": "East", "flow": 1}])
    assert "no site 'East'" in str(refusal(netwright.write_solution, STUDY, foreign, tmp_path / "a.xlsx"))
