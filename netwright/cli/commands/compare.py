"""`netwright compare`: what differs between two solutions."""

import argparse

from netwright.cli.console import Commands


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser("compare", help="show what differs between two solutions")
    parser.add_argument("base", metavar="BASE", help="a solution's JSON file")
    parser.add_argument("other", metavar="OTHER", help="the solution to set against it")
    parser.add_argument("--json", action="store_true", help="print the whole comparison as JSON")
    parser.add_argument("-o", "--output", metavar="OUT", help="an .html report, an .xlsx workbook, or a .zip of tables")
    parser.add_argument(
        "--instance",
        action="append",
        default=[],
        metavar="FILE",
        help="that of both, or twice for each one's; -o needs it",
    )
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.cli.comparison import deliver_comparison

    return deliver_comparison(arguments)
