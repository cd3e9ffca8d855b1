"""What every command shares: exit codes, and messages on standard error."""

import argparse
import re
import sys
from enum import IntEnum
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


class ExitCode(IntEnum):
    OK = 0
    INTERNAL_ERROR = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_DESIGN = 4
    INTERRUPTED = 130


def printable(text: str) -> str:
    """Text without the control characters by which a name in a file could steer the terminal."""
    return _CONTROL.sub("\ufffd", text)


def tell(message: str) -> None:
    """Progress, warnings and errors go to standard error, so that results can be piped."""
    print(printable(message), file=sys.stderr, flush=True)
