"""Run a long call that may not look at the clock, so that the caller can leave on time.

The thread that is left behind must neither keep the process from ending nor crash it: it would abort on its next call
into the finalised interpreter, or read C++ statics that were destroyed. glibc has the means to prevent both. With any
other C library, the process waits for the thread.
"""

import atexit
import ctypes
import gc
import io
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from netwright.numerics.lp.interface import Limit

Result = TypeVar("Result")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4
_THREAD_NAME = "netwright-engine"
_SET_TERMINATE = "_ZSt13set_terminatePFvvE"
_LIBC = ctypes.CDLL(None) if sys.platform == "linux" else None
_GLIBC = _LIBC if hasattr(_LIBC, "on_exit") and hasattr(_LIBC, "_pthread_cleanup_push") else None


def run_watched(
    run: Callable[[], Result], limit: Limit, interrupt: Callable[[], object] = lambda: None
) -> Result | None:
    """Return what `run` returns, or None if it ignores `interrupt` past the limit.

    MIP engines look at the clock rarely while they presolve or solve the root of a large model. The thread that is
    left behind ends at its next look, or with the process.
    """
    results: list[Result] = []
    errors: list[BaseException] = []

    def work() -> None:
        try:
            with _sleeping_if_ended():
                results.append(run())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=work, name=_THREAD_NAME, daemon=True)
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


def running_engines() -> list[threading.Thread]:
    return [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME and thread.is_alive()]


@contextmanager
def _sleeping_if_ended() -> Iterator[None]:
    """Put this thread to sleep where an exiting interpreter would end it, as Python itself does from 3.14 on.

    Earlier ones call `pthread_exit`, and glibc then unwinds the engine's C++ frames, which aborts the process. It runs
    a clean-up handler whose record is not on the stack before it unwinds any frame.
    """
    if _GLIBC is None:
        yield
        return
    record = (ctypes.c_void_p * 4)()
    _GLIBC._pthread_cleanup_push(record, _GLIBC.pause, None)
    try:
        yield
    finally:
        _GLIBC._pthread_cleanup_pop(record, 0)


def _exit_past_engines() -> None:
    """Let Python finish as usual, and then end the process before the C++ statics are destroyed."""
    if _GLIBC is None:
        for thread in running_engines():
            thread.join()
    elif running_engines():
        _save_open_files()
        # A thread that the engine started has no clean-up handler, so it is put to sleep where C++ would abort for it.
        ctypes.CDLL("libstdc++.so.6")[_SET_TERMINATE](_GLIBC.pause)
        # The C library calls its newest handler first, with the exit code, which Python tells to no handler of its own.
        _GLIBC.on_exit(_GLIBC._exit, None)
        _GLIBC.fflush(None)


def _save_open_files() -> None:
    """Python frees nothing that an engine's thread holds, which through a callback may be all of a script's globals."""
    for each in list(vars(sys.modules["__main__"]).values()):
        if isinstance(each, io.IOBase) and each not in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError):
                each.close()
    for each in gc.get_objects():
        if type(each) in (io.TextIOWrapper, io.BufferedWriter):
            with suppress(OSError, ValueError):
                each.flush()


class _AfterExitHandlers:
    """Python releases the exit handlers' arguments once all handlers have run, and before it takes anything apart.

    A plain handler would come before those that were registered earlier, which may still write to the files.
    """

    def __del__(self) -> None:
        _exit_past_engines()


atexit.register(id, _AfterExitHandlers())
