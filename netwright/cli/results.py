"""Hands a solution to the user: the file, the summary or JSON, and the exit code."""

import argparse

from netwright.cli.console import ExitCode, printable, tell
from netwright.cli.files import is_report, print_json
from netwright.cli.summary import summary
from netwright.errors import InputError
from netwright.formats import to_json, write_solution
from netwright.model.instance import Instance
from netwright.model.solution import Solution


def deliver(instance: Instance, solution: Solution, arguments: argparse.Namespace) -> int:

    # The reader's warnings were shown when the instance was read.
    for warning in solution.warnings:
        if warning not in instance.warnings:
            tell(f"warning: {warning}")
    # The file comes first: whoever reads standard output may go away.
    if arguments.output not in (None, "-"):
        try:
            if is_report(arguments.output):
                from netwright.report.reports import write_report

                write_report(instance, solution, arguments.output)
            else:
                write_solution(instance, solution, arguments.output)
        except InputError:
            tell("The solution could not be saved, so it follows on standard output.")
            print_json(to_json(solution))
            raise
        tell(f"Wrote {arguments.output}.")
    if arguments.json or arguments.output == "-":
        print_json(to_json(solution))
    else:
        print(printable("\n".join(summary(instance, solution))))
    if solution.has_design:
        return ExitCode.OK
    return ExitCode.INFEASIBLE if solution.status == "infeasible" else ExitCode.NO_DESIGN
