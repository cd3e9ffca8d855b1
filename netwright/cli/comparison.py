"""Hands two solutions' comparison to the user: the file, and the summary or JSON."""

import argparse
from collections import defaultdict
from collections.abc import Iterator

from netwright.cli.console import ExitCode, figure, listed, printable, table, tell
from netwright.cli.files import check_output, print_json
from netwright.errors import Fault, InputError
from netwright.formats import read, read_solution, to_json
from netwright.formats.writing import write_export
from netwright.model.instance import Arc, Instance, Module, Node
from netwright.model.solution import Infeasibility, Solution
from netwright.model.table import validated
from netwright.results.changes import comparison_tables
from netwright.results.comparison import compare
from netwright.results.design import NO_DEMAND, Demands, Result
from netwright.results.names import name_of
from netwright.results.rows import Table
from netwright.verify import verify


def deliver_comparison(arguments: argparse.Namespace) -> int:
    files, solutions = arguments.instance, [read_solution(arguments.base), read_solution(arguments.other)]
    if files[2:] or (arguments.output and not files):
        raise InputError("-o needs --instance: once if both solutions are of one instance, or else once for each")
    base, other = map(_checked, solutions, (files[0], files[-1])) if files else map(_alone, solutions)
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


def _alone(solution: Solution) -> Result:
    """Beside as much of an instance as the solution tells. Modules then go by their place in an arc's list."""

    arcs = []
    for arc in solution.open_arcs:
        modules = [Module(id=f"size no. {n}", capacity=1, cost=0) for n, _ in enumerate(arc.modules or (), 1)]
        arcs.append({"id": arc.id, "from": arc.tail, "to": arc.head, "modules": modules})
    demands: Demands = {each.commodity: NO_DEMAND for each in solution.rejected}
    demands |= {r.commodity: (r.nodes[-1], r.product, None if r.product else r.nodes[0]) for r in solution.routes}
    if why := solution.infeasibility:
        solution = solution.model_copy(update={"infeasibility": Infeasibility(message=why.message)})
    nodes = [Node(id=site.id) for site in solution.open_sites]
    return Result(Instance.model_construct(nodes=validated(Node, nodes), arcs=validated(Arc, arcs)), solution, demands)


def _write(output: str, files: list[str], *sides: Result) -> None:
    from netwright.report.reports import COMPARISON_FORMATS, export_comparison

    format = check_output(output, files, COMPARISON_FORMATS)
    if format is None:
        raise InputError(Fault("must end in .html, .xlsx or .zip", file=output))
    instances = [side.instance.model_dump() for side in sides]
    write_export(export_comparison(instances, [side.solution for side in sides], format), output)
    tell(f"Wrote {output}.")


def _summary(tables: dict[str, Table]) -> Iterator[str]:

    rows = {name: list(zip(*columns.values(), strict=True)) for name, columns in tables.items()}
    figures, notes = [], []
    for item, base, other, change in rows["summary"]:
        if item in ("note", "infeasibility"):
            notes += [f"\n{side}: {text}" for side, text in (("Base", base), ("Other", other)) if text]
        elif item == "status":
            figures.append(["Status", base, other, ""])
        elif item != "instance":
            label = item.replace("objective", "total cost").replace("_", " ").capitalize()
            figures.append([label, figure(base), figure(other), figure(change, "+")])
    yield from table(("", "Base", "Other", "Change"), figures, 1)

    changes = defaultdict(list)
    for site, change, *_ in rows["sites"]:
        changes[f"Sites {change}"].append(site)
    changes.pop("Sites stays open", None)
    for arc, tail, head, change, _, _, was, now in rows["arcs"]:
        modules = " to ".join(filter(None, (was, now)))
        name = name_of({"id": arc, "from": tail, "to": head})
        changes[f"Arcs {change}"].append(f"{name} ({modules})" if modules else name)
    changes["Moved"], changes["Rerouted"] = tables["moves"]["customer"], tables["rerouted"]["demand"]
    if lines := [(title, listed(names)) for title, names in changes.items() if names]:
        yield from table(("", ""), lines, 2)
    yield from notes
