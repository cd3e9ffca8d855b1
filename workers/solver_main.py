"""The solver process: solves one job after another, and sends its runner the designs, which `solve` has verified."""

import gc
import importlib
import os
import pkgutil
import queue
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Connection

from numba.core import event

import netwright.engine
import netwright.methods
import netwright.numerics.lp
from app.jobs.results import Result
from app.jobs.schemas import JobOptions
from app.processes.child import connect_to_parent
from netwright import InputError, Instance, Progress, Scenario, Solution, Unsupported
from netwright.model.options import Options, default_threads
from netwright.studies import answers
from workers import messages


class Parent:
    """The runner, as the solver's threads see it."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._sending = threading.Lock()
        self.assignments: queue.SimpleQueue[tuple[messages.Assignment, threading.Event]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def send(self, message: object) -> None:
        with self._sending:
            try:
                self._connection.send(message)
            except OSError:
                os._exit(0)

    def _listen(self) -> None:
        stop = threading.Event()
        with suppress(EOFError, OSError):
            while True:
                message = self._connection.recv()
                if isinstance(message, messages.Stop):
                    stop.set()
                else:
                    # Its own event, so that a stop that came too late for one job cannot end the next.
                    stop = threading.Event()
                    self.assignments.put((message, stop))
        os._exit(0)


class CompilerWatch(event.Listener):
    """Tells the runner while any thread is compiling or loading a kernel."""

    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._depth = 0
        self._lock = threading.Lock()

    def on_start(self, _event: object) -> None:
        self._nest(1)

    def on_end(self, _event: object) -> None:
        self._nest(-1)

    def _nest(self, change: int) -> None:
        with self._lock:
            was_active = self._depth > 0
            self._depth += change
            if was_active != (self._depth > 0):
                self._parent.send(messages.Compiling(not was_active, time.monotonic()))


def solve(assignment: messages.Assignment, stop: threading.Event, parent: Parent) -> object:
    instance = Instance.model_validate_json(assignment.instance)
    if assignment.changes is not None:
        instance = Scenario.model_validate_json(assignment.changes).apply(instance)
    instance.warnings[:] = dict.fromkeys([*assignment.warnings, *instance.warnings])
    asked = JobOptions.model_validate_json(assignment.options)
    options = {name: getattr(asked, name) for name in Options.model_fields}
    if assignment.warm_start is not None:
        options["warm_start"] = Solution.model_validate_json(assignment.warm_start)
    if assignment.max_threads < (options["threads"] or default_threads()):
        options["threads"] = assignment.max_threads

    def on_progress(progress: Progress) -> None:
        parent.send(messages.Progressed(progress.seconds, progress.lower_bound, progress.message, time.monotonic()))

    def on_solution(solution: Solution) -> None:
        parent.send(messages.Improved(Result.of(solution)))

    parent.send(messages.Started(time.monotonic()))
    solution = answers.answer(instance, asked, options, on_progress, on_solution, stop)
    parent.send(messages.Returned())
    return messages.Finished(Result.of(solution))


def answer(assignment: messages.Assignment, stop: threading.Event, parent: Parent) -> object:
    try:
        return solve(assignment, stop, parent)
    except (InputError, Unsupported) as error:
        return messages.Failed(str(error))
    except MemoryError:
        return messages.OutOfMemory()
    except Exception as error:
        return messages.Failed(f"the solver raised {type(error).__name__}: {error}"[:1000], traceback.format_exc())


def main() -> None:
    parent = Parent(connect_to_parent())
    # Importing compiles nothing, and would otherwise be charged to the first job of each algorithm.
    for package in (netwright.engine, netwright.methods, netwright.numerics.lp):
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            importlib.import_module(module.name)
    gc.freeze()
    # When cores are short, requests and heartbeats come first.
    os.nice(5)
    event.register("numba:compiler_lock", CompilerWatch(parent))
    while True:
        parent.send(answer(*parent.assignments.get(), parent))


if __name__ == "__main__":
    main()
