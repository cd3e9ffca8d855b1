"""`netwright algorithms`: what each algorithm takes, and its parameters."""

import argparse
from typing import Literal, get_args, get_origin

from netwright.cli.console import Commands, ExitCode


def add_parser(commands: Commands) -> None:
    commands.add_parser("algorithms", help="list the algorithms and their parameters").set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.methods.catalog import ALGORITHMS

    for algorithm in ALGORITHMS.values():
        print(f"{algorithm.name}: {algorithm.summary}\n  Takes {algorithm.scope}.")
        for name, field in algorithm.parameters.model_fields.items():
            choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
            default = "" if field.default is None else f" (default: {field.default})"
            print(f"  --set {name}={'|'.join(map(str, choices)) or 'VALUE'}{default}\n      {field.description or ''}")
        print()
    return ExitCode.OK
