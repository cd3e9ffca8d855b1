"""`netwright warmup`: compile the kernels ahead of the first solve."""

import argparse
import time

from netwright.cli.console import Commands, ExitCode, tell
from netwright.machine import usable_cores


def add_parser(commands: Commands) -> None:
    commands.add_parser("warmup", help="compile the kernels ahead of the first solve").set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.warmup import warm_up

    began = time.monotonic()
    warm_up(tell, usable_cores())
    tell(f"The kernels are ready ({time.monotonic() - began:.0f} s).")
    return ExitCode.OK
