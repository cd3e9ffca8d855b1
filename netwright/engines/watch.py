"""Run a long call that may not look at the clock, so that the caller can leave on time."""

import threading
from collections.abc import Callable
from typing import TypeVar

from netwright.engines.interface import Limit

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4


def run_watched(
    run: Callable[[], Result], limit: Limit, interrupt: Callable[[], object] = lambda: None
) -> Result | None:
    """Return what `run` returns, or None if it ignores `interrupt` past the limit.

    MIP engines look at the clock rarely while they presolve or solve the root of a large model. The thread that is
    left behind ends at its next look; it is no daemon, since an engine still running at exit can crash the process.
    """
    results: list[Result] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            results.append(run())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, name="netwright-engine", daemon=False)
    thread.start()
    try:
        while thread.is_alive() and limit.remaining() > 0:
            thread.join(_POLL_SECONDS)
    finally:
        if thread.is_alive():
            interrupt()
            thread.join(_GRACE_SECONDS)
    if errors:
        raise errors[0]
    return results[0] if results else None
