"""`netwright verify`: check a solution against its instance."""

import argparse

from netwright.cli.console import Commands, ExitCode, printable, tell
from netwright.cli.files import add_instance_arguments, load_instance
from netwright.errors import MAX_FAULTS


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "verify",
        help="check a solution against its instance",
        epilog="Exit codes: 0 a valid design, 2 faults, 3 it says infeasible, 4 it holds no design.",
    )
    add_instance_arguments(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="the solution's JSON file")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.formats import read_solution
    from netwright.results.standing import caveats
    from netwright.verify import verify

    instance, solution = load_instance(arguments), read_solution(arguments.solution)
    if faults := verify(instance, solution):
        print(printable("\n".join(faults[:MAX_FAULTS])))
        if len(faults) > MAX_FAULTS:
            print(f"and {len(faults) - MAX_FAULTS:,} more faults")
        return ExitCode.BAD_INPUT
    for line in caveats(solution):
        tell(f"note: {line}")
    if not solution.has_design:
        print(f"There is no design to check: the status is {solution.status}.")
        return ExitCode.INFEASIBLE if solution.status == "infeasible" else ExitCode.NO_DESIGN
    print(f"valid: the design holds, and costs {solution.objective:,.10g}")
    return ExitCode.OK
