"""`netwright sweep`: solve many scenarios of an instance, and print one table."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from netwright.cli.console import Commands, ExitCode, stop_on_interrupt
from netwright.cli.files import add_instance_arguments, assignment, check_output, load_instance
from netwright.cli.solve_options import add_options, add_result_arguments, given_options
from netwright.errors import Fault, InputError

if TYPE_CHECKING:
    from netwright.model.instance import Instance
    from netwright.model.solution import Solution
    from netwright.model.sweep import SweepTable


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "sweep",
        help="solve many scenarios, and give one table",
        epilog="The time limit and the gap hold for each point. Ctrl-C keeps the points solved so far.",
    )
    add_instance_arguments(parser)
    points = parser.add_argument_group("points (several flags give every combination)")
    points.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="FIELD=VALUES",
        help="as in max_open=3..12, demand=-20%%..+40%%:10%% or nodes.Reno.capacity=500,800",
    )
    points.add_argument("--close-each", choices=("site", "arc"), help="close each that the base opens, in turn")
    points.add_argument("--scenarios", metavar="JSON_FILE", help="a list of scenarios")
    base = parser.add_argument_group("the base, from which differences count").add_mutually_exclusive_group()
    base.add_argument("--base", metavar="SOLUTION", help="a solution of the unchanged instance (default: find one)")
    base.add_argument("--no-base", action="store_true", help="do not solve the unchanged instance")
    add_options(parser)
    add_result_arguments(parser, "a .xlsx, .csv, .json or .zip file")
    parser.add_argument("--url", metavar="U", help="solve on this server's workers, with the key in NETWRIGHT_API_KEY")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.formats import read_solution
    from netwright.formats.sweep_tables import SWEEP_FORMATS

    if arguments.url and arguments.base:
        raise InputError("--base cannot go with --url: a server solves the base itself")
    request: dict[str, Any] = _study(arguments) | {
        "solve_base": not arguments.no_base,
        "progress": False if arguments.quiet else None,
    }
    if arguments.output not in (None, "-"):
        inputs = [*arguments.files, *filter(None, (arguments.scenarios, arguments.base))]
        check_output(arguments.output, inputs, SWEEP_FORMATS)
    instance = load_instance(arguments)
    request |= given_options(arguments, instance)
    if arguments.url:
        return _on_a_server(instance, request, arguments)
    from netwright.studies.local import sweep

    base = read_solution(arguments.base) if arguments.base else None
    with stop_on_interrupt() as stop:
        table = sweep(instance, **request, base=base, stop=stop)
    return _deliver(instance, table, table.solution, arguments)


def _study(arguments: argparse.Namespace) -> dict[str, Any]:
    from netwright.formats.reading import read_json_file

    if not (arguments.vary or arguments.close_each or arguments.scenarios):
        raise InputError("say what to try, with --vary, --close-each or --scenarios")
    vary: dict[str, str] = {}
    for name, values in (assignment(text, "--vary", last=True) for text in arguments.vary):
        if name in vary:
            raise InputError(Fault("is varied twice", f"vary.{name}"))
        vary[name] = values
    scenarios = read_json_file(arguments.scenarios) if arguments.scenarios else None
    if arguments.scenarios and not isinstance(scenarios, list):
        raise InputError(Fault('must be a list, such as [{"demand_factor": 1.2}]', file=arguments.scenarios))
    return {"scenarios": scenarios, "vary": vary or None, "close_each": arguments.close_each}


def _on_a_server(instance: Instance, request: dict[str, Any], arguments: argparse.Namespace) -> int:
    from netwright.cli.commands.submit import report
    from netwright.client import Client, ServiceError

    try:
        with Client(arguments.url) as client, stop_on_interrupt() as stop:
            table = client.sweep(instance, **request, stop=stop)
            return _deliver(instance, table, lambda at: client.solution(str(table.items[at].job_id)), arguments)
    except ServiceError as error:
        return report(error)


def _deliver(
    instance: Instance, table: SweepTable, solution_at: Callable[[int], Solution | None], arguments: argparse.Namespace
) -> int:
    from netwright.cli.results import hand_over
    from netwright.cli.sweep_summary import sweep_summary
    from netwright.report.reports import write_sweep_result

    write = partial(write_sweep_result, instance, table, solution_at)
    hand_over("table", write, partial(table.model_dump_json, indent=1), sweep_summary(table), arguments)
    if table.design_count:
        return ExitCode.OK
    if table.items and all(item.status == "infeasible" for item in table.items):
        return ExitCode.INFEASIBLE
    return ExitCode.INTERNAL_ERROR if any(item.state == "failed" for item in table.items) else ExitCode.NO_DESIGN
