"""Watching one solve from outside its process: the safety net under its time limit, its memory and a stop.

Nothing here waits on the database, so the limits hold while that is down.
"""

import math
import threading
import time
from contextlib import suppress
from dataclasses import dataclass

from app.processes.child import Child
from app.settings import MEGABYTE, Settings
from netwright.model.progress import COMPILING
from netwright.model.solution import StopReason
from workers import messages
from workers.lease import Lease

_TICK_SECONDS = 0.05
_OVERRUN_SHARE = 0.05
# A solve at the memory cap is asked to stop, and is killed if it goes on growing to this multiple.
_MEMORY_SLACK = 1.1
# Reading, compiling and verifying have no time limit, but none of them takes this long.
_HANG_SECONDS = 1800


@dataclass(frozen=True)
class Killed:
    """The solver process did not end the solve by itself."""

    stop_reason: StopReason


Outcome = messages.Finished | messages.Failed | Killed


class SolveClock:
    """The solver's own clock, followed from outside. It runs only while the solver solves."""

    def __init__(self) -> None:
        self._solving = self.compiling = False
        self._seconds, self._since = 0.0, time.monotonic()

    @property
    def running(self) -> bool:
        return self._solving and not self.compiling

    def seconds(self, at: float) -> float:
        return self._seconds + (at - self._since if self.running else 0.0)

    def paused_for(self, at: float) -> float:
        return 0.0 if self.running else at - self._since

    def hear(self, message: object) -> None:
        at = getattr(message, "at", time.monotonic())
        self._seconds, self._since = self.seconds(at), at
        match message:
            case messages.Started():
                self._solving = True
            case messages.Returned():
                self._solving = False
            case messages.Compiling(active):
                self.compiling = active
            case messages.Progressed(seconds):
                self._seconds = seconds


class Supervisor:
    def __init__(self, solver: Child, lease: Lease, settings: Settings, leaving: threading.Event) -> None:
        self._solver = solver
        self._lease = lease
        self._settings = settings
        self._leaving = leaving
        self._clock = SolveClock()
        self._kill_at, self._told_at = math.inf, 0.0
        self.asked_to_stop: StopReason | None = None

    @property
    def seconds(self) -> float:
        return self._clock.seconds(time.monotonic())

    def run(self, assignment: messages.Assignment, time_limit: float) -> Outcome:
        connection = self._solver.connection
        try:
            connection.send(assignment)
            while True:
                # What the solver has already said comes before any verdict on it, but a flood must not put one off.
                drain_until = time.monotonic() + 4 * _TICK_SECONDS
                while connection.poll(0) and time.monotonic() < drain_until:
                    if outcome := self._hear(connection.recv()):
                        return outcome
                if outcome := self._enforce(time_limit):
                    return outcome
                self._tell_of_compiling()
                connection.poll(_TICK_SECONDS)
        except (EOFError, OSError):
            if self.asked_to_stop:
                return Killed(self.asked_to_stop)
            return messages.Failed(f"the solver process {self._solver.cause_of_death()}", traceback="")

    def _hear(self, message: object) -> Outcome | None:
        self._clock.hear(message)
        match message:
            case messages.Progressed():
                self._lease.note_progress(message)
            case messages.Improved(result):
                self._lease.note_design(result)
            case messages.OutOfMemory():
                return Killed("memory_limit")
            case messages.Finished() | messages.Failed():
                return message
        return None

    def _tell_of_compiling(self) -> None:
        """The solver says so only at its first kernel, and a later one may take longer."""
        now = time.monotonic()
        if self._clock.compiling and self._clock.paused_for(now) > 1 and now > self._told_at + 1:
            self._told_at = now
            self._lease.note_progress(messages.Progressed(self._clock.seconds(now), None, COMPILING, now))

    def _enforce(self, time_limit: float) -> Outcome | None:
        settings, now = self._settings, time.monotonic()
        memory_share = self._solver.resident_bytes() / (settings.solver_memory_mb * MEGABYTE)
        if memory_share > _MEMORY_SLACK:
            return Killed(self.asked_to_stop or "memory_limit")
        if memory_share > 1:
            self._ask_to_stop("memory_limit")
        if self._lease.stop_requested or self._lease.lost or self._leaving.is_set():
            self._ask_to_stop("stopped")
        if self.asked_to_stop and now >= self._kill_at:
            return Killed(self.asked_to_stop)
        if (
            self._clock.running
            and self._clock.seconds(now) > time_limit * (1 + _OVERRUN_SHARE) + settings.overrun_seconds
        ):
            return Killed(self.asked_to_stop or "time_limit")
        if self._clock.paused_for(now) > _HANG_SECONDS:
            return messages.Failed("the solver process stopped answering", traceback="")
        return None

    def _ask_to_stop(self, reason: StopReason) -> None:
        if self.asked_to_stop is None:
            self.asked_to_stop = reason
            self._kill_at = time.monotonic() + self._settings.stop_grace_seconds
            with suppress(OSError):
                self._solver.connection.send(messages.Stop())
