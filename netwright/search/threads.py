"""Run parts of one search side by side."""

import threading
from collections.abc import Callable, Sequence

from netwright.search.context import Context


def run_in_threads(context: Context, tasks: Sequence[Callable[[], object]]) -> None:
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
