"""The `netwright` command.

Each command is a module of `commands` whose `add_parser(commands)` adds its arguments and sets `run`, a function from
the parsed arguments to the exit code. Commands import what is heavy inside `run`, so that `--help` is quick.
"""

import argparse
import atexit
import gc
import io
import os
import sys
import traceback
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from netwright import __version__
from netwright.cli import service
from netwright.cli.console import ExitCode, Parser, leave, tell
from netwright.errors import InputError, Unsupported

COMMANDS = [
    "solve",
    "inspect",
    "convert",
    "verify",
    "scenario",
    "compare",
    "margins",
    "sweep",
    "template",
    "generate",
    "algorithms",
    "warmup",
    "submit",
]
_OBJECTS_A_COLLECTION = 50_000


def build_parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="netwright",
        description="Choose which links of a network to open, and route demand over them, at least cost.",
        epilog="Exit codes: 0 a design, 1 an internal error, 2 bad input, 3 infeasible, 4 no design within the limit.",
    )
    parser.add_argument("--version", action="version", version=f"netwright {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        import_module(f"{__name__}.commands.{name}").add_parser(commands)
    service.add_parsers(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal cannot show must not cost the user a result.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(argv)
    try:
        code = arguments.run(arguments)
        sys.stdout.flush()
    except (InputError, Unsupported) as error:
        for line in str(error).splitlines():
            tell(f"error: {line}")
        return ExitCode.BAD_INPUT
    except KeyboardInterrupt:
        tell("Interrupted.")
        return ExitCode.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitCode.OK
    except MemoryError:
        tell("error: out of memory")
        return ExitCode.INTERNAL_ERROR
    except Exception:
        traceback.print_exc()
        tell("error: this is a fault in Netwright, not in your input. Please report it with the lines above.")
        return ExitCode.INTERNAL_ERROR
    return int(code or ExitCode.OK)


def run() -> NoReturn:
    """The whole process: `main`, and then an exit that does not wait for an engine that was left running."""
    # Looking for garbage among the objects of libraries and documents, and again at exit, would take half the time.
    gc.set_threshold(_OBJECTS_A_COLLECTION)
    atexit.register(gc.freeze)
    code = main()
    # Only a solve can have left one, and other commands must not pay for the import.
    watch = sys.modules.get("netwright.numerics.lp.watch")
    if watch and watch.running_engines():
        leave(code)
    sys.exit(code)
