"""`netwright compare`: what differs between two solutions."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from typing import TYPE_CHECKING

from netwright.cli.console import Commands, ExitCode, figure, listed, printable, table, tell
from netwright.cli.files import check_output, print_json
from netwright.errors import Fault, InputError

if TYPE_CHECKING:
    from netwright.model.solution import OpenArc, Solution
    from netwright.results.comparison import Comparison, ModuleChange, Rerouted


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("compare", help="show what differs between two solutions")
    parser.add_argument("base", metavar="BASE", help="a solution's JSON file")
    parser.add_argument("other", metavar="OTHER", help="the solution to set against it")
    parser.add_argument("--json", action="store_true", help="print the whole comparison as JSON")
    parser.add_argument("-o", "--output", metavar="OUT", help="an .html report, an .xlsx workbook, or a .zip of tables")
    parser.add_argument(
        "--instance", action="append", default=[], metavar="FILE", help="for -o: that of both, or twice for each one's"
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.formats import read_solution, to_json
    from netwright.results.comparison import compare
    from netwright.results.standing import caveats

    solutions = [read_solution(arguments.base), read_solution(arguments.other)]
    if arguments.output:
        _write(arguments.output, arguments.instance, solutions)
    comparison = compare(*solutions)
    if arguments.json:
        print_json(to_json(comparison))
        return ExitCode.OK
    lines = list(_summary(comparison))
    for side, solution in zip(("Base", "Other"), solutions, strict=True):
        why = [solution.infeasibility.message] if solution.infeasibility else []
        lines += [f"\n{side}: {line}" for line in caveats(solution) + why]
    print(printable("\n".join(lines)))
    return ExitCode.OK


def _write(output: str, files: list[str], solutions: list[Solution]) -> None:
    from netwright.formats import read
    from netwright.formats.writing import write_export
    from netwright.report.reports import COMPARISON_FORMATS, export_comparison
    from netwright.verify import verify

    if len(files) not in (1, 2):
        raise InputError("-o needs --instance: once if both solutions are of one instance, or else once for each")
    format = check_output(output, files, COMPARISON_FORMATS)
    if format is None:
        raise InputError(Fault("must end in .html, .xlsx or .zip", file=output))
    instances = []
    for file, solution in zip((files[0], files[-1]), solutions, strict=True):
        instance = read(file)
        if faults := verify(instance, solution):
            raise InputError(Fault(f"is not the instance of its solution: {faults[0]}", file=file))
        instances.append(instance.model_dump())
    write_export(export_comparison(instances, solutions, format), output)
    tell(f"Wrote {output}.")


def _summary(comparison: Comparison) -> Iterator[str]:
    base, other = comparison.base, comparison.other
    rows: list[list[str]] = [["Status", base.status, other.status, ""]]
    in_detail = any(side.cost_detail and side.cost_detail.goes_beyond_arcs for side in (base, other))
    sides = (base.cost_detail, other.cost_detail) if in_detail else (base.cost, other.cost)
    for kind, change in (comparison.cost_detail_difference if in_detail else comparison.cost_difference) or ():
        if any(costs := [getattr(side, kind) for side in sides]) or not in_detail:
            rows.append([kind.capitalize(), *map(figure, costs), figure(change, "+")])
    total_change = figure(comparison.objective_difference, "+")
    rows.append(["Total", figure(base.objective), figure(other.objective), total_change])
    yield from table(("", "Base", "Other", "Change"), rows, 1)
    if comparison.objective_difference is not None:
        yield ""
        yield from table(("", ""), list(_changes(comparison)), 2)[1:]


def _changes(comparison: Comparison) -> Iterator[tuple[str, str]]:
    if has_sites := bool(comparison.sites_opened or comparison.sites_closed):
        yield "Sites opened", listed([site.id for site in comparison.sites_opened], 20) or "none"
        yield "Sites closed", listed([site.id for site in comparison.sites_closed], 20) or "none"
    for verb, arcs in (("opened", comparison.arcs_opened), ("closed", comparison.arcs_closed)):
        names = [_arc_name(arc) for arc in sorted(arcs, key=lambda arc: -arc.flow)]
        yield f"Arcs {verb}" if has_sites else verb.capitalize(), listed(names, 5 if has_sites else 20) or "none"
    if changes := comparison.modules_changed:
        yield "Modules", listed([f"{_arc_name(c)} {_counts(c.before)} to {_counts(c.after)}" for c in changes], 5)
    yield "Rerouted", listed(list(map(_demand_name, comparison.rerouted))) or "none"


def _demand_name(change: Rerouted) -> str:
    from netwright.results.names import name_of

    route = next(iter(change.after + change.before), None)
    place = {"node": route.nodes[-1], "product": route.product} if route else {}
    return name_of({"id": change.commodity or change.node, **place})


def _arc_name(arc: OpenArc | ModuleChange) -> str:
    """A generated id says nothing without the arc's ends."""
    from netwright.results.names import GENERATED

    return f"{arc.id} ({arc.tail} -> {arc.head})" if GENERATED.fullmatch(arc.id) else arc.id


def _counts(modules: list[int]) -> str:
    return "+".join(map(str, modules)) or "0"
