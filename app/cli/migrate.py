"""`netwright migrate`: bring the database to this release's schema."""

import argparse

from app.cli.console import Commands, ExitCode, tell
from app.cli.databases import open_database


def add_parser(commands: Commands) -> None:
    commands.add_parser("migrate", help="create or upgrade the service's database").set_defaults(run=run)


def run(_arguments: argparse.Namespace) -> int:
    from app.settings import load_settings

    with open_database(load_settings(), upgrade=True):
        tell("The database is up to date.")
    return ExitCode.OK
