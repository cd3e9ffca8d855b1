"""Hands two solutions' comparison to the user: the file, and the summary or JSON."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from netwright.cli.console import ExitCode, figure, listed, printable, table, tell
from netwright.cli.files import check_output, print_json
from netwright.errors import Fault, InputError
from netwright.formats import read, read_solution, to_json
from netwright.formats.writing import write_export
from netwright.model.solution import Solution
from netwright.results.alone import alone
from netwright.results.changes import comparison_tables
from netwright.results.comparison import compare
from netwright.results.design import Result
from netwright.results.names import name_of
from netwright.results.rows import Table, records
from netwright.verify import verify


def deliver_comparison(arguments: argparse.Namespace) -> int:
    files, solutions = arguments.instance, [read_solution(arguments.base), read_solution(arguments.other)]
    if files[2:] or (arguments.output and not files):
        raise InputError("-o needs --instance: once if both solutions are of one instance, or else once for each")
    base, other = map(_checked, solutions, (files[0], files[-1])) if files else map(alone, solutions)
    if arguments.output:
        _write(arguments.output, files, base, other)
    comparison = compare(*solutions)
    if arguments.json:
        print_json(to_json(comparison))
    else:
        print(printable("\n".join(_summary(comparison_tables(base, other, comparison)))))
    return ExitCode.OK


def _checked(solution: Solution, file: str) -> Result:

    instance = read(file)
    if faults := verify(instance, solution):
        raise InputError(Fault(f"is not the instance of its solution: {faults[0]}", file=file))
    return Result(instance, solution)


def _write(output: str, files: list[str], *sides: Result) -> None:
    from netwright.report.reports import COMPARISON_FORMATS, export_comparison

    format = check_output(output, files, COMPARISON_FORMATS)
    if format is None:
        raise InputError(Fault("must end in .html, .xlsx or .zip", file=output))
    instances = [side.instance for side in sides]
    write_export(export_comparison(instances, [side.solution for side in sides], format), output)
    tell(f"Wrote {output}.")


def _summary(tables: dict[str, Table]) -> Iterator[str]:

    figures, notes = [], []
    for item, base, other, change in zip(*tables["summary"].values(), strict=True):
        if item in ("note", "infeasibility"):
            notes += [f"\n{side}: {text}" for side, text in (("Base", base), ("Other", other)) if text]
        elif item == "status":
            figures.append(["Status", base, other, ""])
        elif item != "instance":
            words = item if item.startswith("measure ") else item.replace("objective", "total cost").replace("_", " ")
            label = words[0].upper() + words[1:]
            figures.append([label, figure(base), figure(other), figure(change, "+")])
    yield from table(("", "Base", "Other", "Change"), figures, 1)

    changes = defaultdict(list)
    for site in records(tables["sites"]):
        changes[f"Sites {site['change']}"].append(_with_build(site["id"], site))
    changes.pop("Sites stays open", None)
    for arc in records(tables["arcs"]):
        changes[f"Arcs {arc['change']}"].append(_with_build(name_of(arc), arc))
    # With plans, each is named once however many it changes in.
    changes["Moved"] = list(dict.fromkeys(tables["moves"]["customer"]))
    changes["Rerouted"] = list(dict.fromkeys(tables["rerouted"]["demand"]))
    if lines := [(title, listed(names)) for title, names in changes.items() if names]:
        yield from table(("", ""), lines, 2)
    yield from notes


def _with_build(name: str, row: dict[str, Any]) -> str:
    builds = (row.get(f"{side}_size") or row.get(f"{side}_modules") for side in ("base", "other"))
    words = " to ".join(filter(None, builds))
    return f"{name} ({words})" if words else name
