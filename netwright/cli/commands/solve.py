"""`netwright solve`: solve an instance on this machine."""

from __future__ import annotations

import argparse
import signal
import threading
import time
from concurrent.futures import Future, wait
from typing import TYPE_CHECKING, Any

from netwright.cli.console import Commands, ExitCode, leave
from netwright.cli.files import load_instance
from netwright.cli.progress_line import ProgressLine
from netwright.cli.solve_options import add_solve_arguments, options_of, questions_of

if TYPE_CHECKING:
    from netwright.model.instance import Instance
    from netwright.model.solution import Solution

_POLL_SECONDS = 0.1


def add_parser(commands: Commands) -> None:
    parser = commands.add_parser(
        "solve", help="find the cheapest design", epilog="Ctrl-C stops the search and keeps the best design."
    )
    add_solve_arguments(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from netwright.cli.results import deliver

    instance = load_instance(arguments)
    search = _Search(instance, options_of(arguments, instance), questions_of(arguments))
    handlers = {number: signal.signal(number, search.interrupt) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with ProgressLine(arguments.quiet) as progress:
            finished = search.run(progress)
        if finished:
            return deliver(instance, search.result.result(), arguments)
        leave(ExitCode.INTERRUPTED if search.best is None else deliver(instance, search.best, arguments))
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


class _Search:
    """Solves on another thread, since Python handles signals only on the main one, and only between native calls."""

    def __init__(self, instance: Instance, options: dict[str, Any], questions: dict[str, Any]) -> None:
        self._instance, self._options, self._questions = instance, options, questions
        self._stop = threading.Event()
        self._stopped_at = 0.0
        self._abandoned = False
        self.result: Future[Solution] = Future()
        self.best: Solution | None = None

    def interrupt(self, *_: object) -> None:
        # A wrapper such as `timeout` delivers one signal twice, which is no request to hurry.
        if not self._stopped_at:
            self._stopped_at = time.monotonic()
        elif time.monotonic() > self._stopped_at + 2 * _POLL_SECONDS:
            self._abandoned = True

    def run(self, progress: ProgressLine) -> bool:
        """Whether the search ended, rather than being left behind by a second Ctrl-C."""
        threading.Thread(target=self._solve, args=(progress,), daemon=True).start()
        while not wait([self.result], _POLL_SECONDS).done:
            if self._abandoned:
                return False
            if self._stopped_at and not self._stop.is_set():
                self._stop.set()
                progress.say("Stopping, with the best design so far. Press Ctrl-C again if that takes too long.")
        return True

    def _solve(self, progress: ProgressLine) -> None:
        try:
            from netwright.model.options import Questions
            from netwright.studies.answers import answer

            questions = Questions(**self._questions)
            self.result.set_result(answer(self._instance, questions, self._options, progress, self._keep, self._stop))
        except BaseException as error:
            self.result.set_exception(error)

    def _keep(self, solution: Solution) -> None:
        self.best = solution
