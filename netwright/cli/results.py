"""Hands a result to the user: the file, the summary or JSON, and the exit code."""

import argparse
from collections.abc import Callable, Iterable

from netwright.cli.console import ExitCode, printable, tell
from netwright.cli.files import is_report, print_json
from netwright.cli.summary import summary
from netwright.errors import InputError
from netwright.formats import to_json, write_solution
from netwright.model.instance import Instance
from netwright.model.solution import Solution


def deliver(instance: Instance, solution: Solution, arguments: argparse.Namespace) -> int:
    def write(path: str) -> None:
        if is_report(path):
            from netwright.report.reports import write_report

            write_report(instance, solution, path)
        else:
            write_solution(instance, solution, path)

    # The reader's warnings were shown when the instance was read.
    for warning in solution.warnings:
        if warning not in instance.warnings:
            tell(f"warning: {warning}")
    if solution.statistics.get("answered_while_compiling") and not arguments.quiet:
        tell("note: The next solve has more to compile. Run `netwright warmup` once, and no solve will wait for that.")
    hand_over("solution", write, lambda: to_json(solution), summary(instance, solution), arguments)
    if solution.has_design:
        return ExitCode.OK
    return ExitCode.INFEASIBLE if solution.status == "infeasible" else ExitCode.NO_DESIGN


def hand_over(
    what: str,
    write: Callable[[str], None],
    json: Callable[[], str],
    lines: Iterable[str],
    arguments: argparse.Namespace,
) -> None:
    # The file comes first: whoever reads standard output may go away.
    if arguments.output not in (None, "-"):
        try:
            write(arguments.output)
        except InputError:
            tell(f"The {what} could not be saved, so it follows on standard output.")
            print_json(json())
            raise
        tell(f"Wrote {arguments.output}.")
    if arguments.json or arguments.output == "-":
        print_json(json())
    else:
        print(printable("\n".join(lines)))
