"""`netwright margins`: what one more unit is worth, or costs, with a design kept."""

import argparse
from functools import partial

from netwright.cli.console import Commands, ExitCode
from netwright.cli.files import add_instance_arguments, check_output, load_instance


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("margins", help="show what more capacity is worth, and what more demand costs")
    add_instance_arguments(parser)
    parser.add_argument("solution", metavar="SOLUTION", help="the solution's JSON file")
    parser.add_argument("-o", "--output", metavar="OUT", help="a .json, .csv or .xlsx file, with every row")
    parser.add_argument("--json", action="store_true", help="print the JSON in place of the summary")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.cli.findings import margin_lines
    from netwright.cli.results import hand_over
    from netwright.formats import read_solution
    from netwright.formats.margin_tables import MARGIN_FORMATS, write_margins
    from netwright.report.margins import leading_margins
    from netwright.results.design import Result
    from netwright.studies.margins import marginal_values

    if arguments.output not in (None, "-"):
        check_output(arguments.output, [*arguments.files, arguments.solution], MARGIN_FORMATS)
    instance = load_instance(arguments)
    solution = read_solution(arguments.solution)
    margins = marginal_values(instance, solution)
    lines = margin_lines(leading_margins(Result(instance, solution), margins))
    write = partial(write_margins, margins)
    hand_over("table", write, partial(margins.model_dump_json, indent=1), lines, arguments)
    return ExitCode.OK
