"""Run parts of one search side by side."""

import sys
import threading
from collections.abc import Callable, Sequence

from netwright.search.context import AnyContext


class _QuickSwitching:
    """While any solve is inside this context, threads take short turns at the interpreter.

    The interval belongs to the whole process, so the first solve to enter saves it and the last to leave restores it.
    """

    _SECONDS = 1e-4

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._usual = 0.0

    def __enter__(self) -> None:
        with self._lock:
            if self._inside == 0:
                self._usual = sys.getswitchinterval()
                sys.setswitchinterval(self._SECONDS)
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if self._inside == 0:
                # Python keeps whole microseconds and rounds down, which could lose one each time.
                sys.setswitchinterval(self._usual + 5e-7)


quick_switching = _QuickSwitching()


def run_in_threads(context: AnyContext, tasks: Sequence[Callable[[], object]]) -> None:
    """Run the first task here and each other on its own thread. An error aborts the context, and is raised."""
    errors: list[BaseException] = []

    def guarded(task: Callable[[], object]) -> None:
        try:
            task()
        except BaseException as error:
            errors.append(error)
            context.abort()

    threads = [threading.Thread(target=guarded, args=(task,), name="netwright-search") for task in tasks[1:]]
    for thread in threads:
        thread.start()
    guarded(tasks[0])
    for thread in threads:
        while thread.is_alive():
            guarded(thread.join)  # Ctrl-C lands here
    if errors:
        raise errors[0]
