"""`netwright submit`: solve an instance on a server."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from netwright.cli.console import Commands, ExitCode, stop_on_interrupt, tell
from netwright.cli.files import load_instance
from netwright.cli.progress_line import ProgressLine
from netwright.cli.solve_options import add_solve_arguments, options_of, questions_of
from netwright.errors import InputError

if TYPE_CHECKING:
    from netwright.client import ServiceError


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "submit",
        help="solve on a server",
        epilog="The API key is read from NETWRIGHT_API_KEY. Ctrl-C stops the job and keeps the best design.",
    )
    add_solve_arguments(parser)
    server = parser.add_argument_group("the server")
    server.add_argument("--url", metavar="U", help="(default: NETWRIGHT_URL, or http://127.0.0.1:8000)")
    server.add_argument("--detach", action="store_true", help="print the job's id, and do not wait for it")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.cli.results import deliver
    from netwright.client import Client, ServiceError, with_warnings_of

    if arguments.detach and (arguments.output or arguments.json):
        raise InputError("--detach does not wait for the solution, so it cannot go with -o or --json")
    instance = load_instance(arguments)
    options = options_of(arguments, instance)
    try:
        with Client(arguments.url) as client:
            job = client.submit(instance, **options, **questions_of(arguments))
            if arguments.detach:
                print(job.id)
                return ExitCode.OK
            if not arguments.quiet:
                tell(f"Queued job {job.id} at {client.url}.")
            with stop_on_interrupt() as stop, ProgressLine(arguments.quiet) as progress:
                solution = client.result(client.wait(job.id, on_progress=progress, stop=stop))
    except ServiceError as error:
        return report(error)
    return deliver(instance, with_warnings_of(instance, solution), arguments)


def report(error: ServiceError) -> ExitCode:
    tell(f"error: {error}" + (" Set NETWRIGHT_API_KEY." if error.status == 401 else ""))
    return ExitCode.BAD_INPUT if error.status in (401, 403) else ExitCode.INTERNAL_ERROR
