"""Several trees on one problem. The one whose bound promised most after the same work gets nearly all the turns.

They share the incumbent, and the best of their bounds counts. Those behind keep a small share, so a lead can change.
"""

import math
import threading
import time
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial, reduce
from typing import Protocol

from netwright.search.context import AnyContext
from netwright.search.scheduler import Scheduler, is_within

# How long a thread waits while another sets up the only entrant that is left.
_WAIT_SECONDS = 0.002


class Settings:
    """The shares of the work."""

    hopeful_share = 0.35  # of the trees that are behind, but on trial or catching up, together
    trailing_share = 0.07  # and of the others that are behind
    outlook = 1.5  # a bound is judged as if it went on rising as of late, for this many doublings of the work
    far = 5.0  # a tree is catching up if it would lead after this many
    favour = 0.7  # a favoured tree keeps the lead until another's gap is under this share of its own


class Runner(Protocol):
    """A search in steps, each of which returns its work."""

    @property
    def bound(self) -> float:
        """Its own, whatever the context has from elsewhere."""

    @property
    def is_finished(self) -> bool: ...

    def bound_root(self) -> float: ...

    def turn(self, thread: int) -> float:
        """Turns with different `thread` numbers may run at once."""


@dataclass(eq=False)
class Entrant:
    name: str
    start: Callable[[], Runner]
    # Work to be done by the others first, so that an easy problem never sets it up.
    delay: float = 0.0
    is_favoured: bool = False
    least_gap: float = 0.0  # if the gap is within this by then, it stays out while another has work
    trial_roots: float = 3.0  # it is on trial until it has done this many times the work of its root
    runner: Runner | None = None
    history: list[tuple[float, float]] = field(default_factory=list)  # of its work so far, and its bound then

    @property
    def work(self) -> float:
        return self.history[-1][0] if self.history else 0.0

    @property
    def is_on_trial(self) -> bool:
        return self.work < self.trial_roots * self.history[0][0]

    def outlook(self, work: float, doublings: float) -> float:
        """The bound that it promised when it had done this much work."""
        before, then = (self.history[bisect_left(self.history, (each, -math.inf))][1] for each in (work / 2, work))
        return then + doublings * (then - before) if then < math.inf else then


class Race:
    """Shared by the threads. The first entrant starts at once, and the next whenever all before it have finished."""

    def __init__(self, context: AnyContext, first: Entrant, *later: Entrant) -> None:
        self._context = context
        self._waiting = list(later)
        self._running: list[Entrant] = []
        self._scheduler = Scheduler()
        self._lock = threading.Lock()
        self._work = 0.0
        self._entering = 1
        self._enter(first)

    def run(self, thread: int) -> None:
        """Take turns until the context stops, or every entrant has finished."""
        while not self._context.should_stop() and (self._waiting or self._able() or self._entering):
            self.turn(thread)

    def turn(self, thread: int) -> float:
        """Give one of the trees a turn, and return its work."""
        with self._lock:
            able = {each.name: each for each in self._able()}
            newcomer = self._newcomer(is_needed=not able and not self._entering)
        if newcomer:
            return self._enter(newcomer)
        if not able:
            time.sleep(_WAIT_SECONDS)
            return 0.0
        chosen = able[self._scheduler.next_of(*able)]
        assert chosen.runner is not None
        self._context.count(f"{chosen.name}_turns")
        return self._record(chosen, chosen.runner.turn(thread), chosen.runner.bound)

    def _able(self) -> list[Entrant]:
        return [each for each in self._running if each.runner and not each.runner.is_finished]

    def _newcomer(self, is_needed: bool) -> Entrant | None:
        """Where one is needed, the first that was listed."""
        for each in self._waiting:
            if not is_needed and each.delay <= self._work and is_within(self._context, each.least_gap):
                each.delay = math.inf
            if is_needed or each.delay <= self._work:
                self._waiting.remove(each)
                self._entering += 1
                return each
        return None

    def _enter(self, entrant: Entrant) -> float:
        entrant.runner = runner = entrant.start()
        return self._record(entrant, runner.bound_root(), runner.bound)

    def _record(self, entrant: Entrant, work: float, bound: float) -> float:
        with self._lock:
            if not entrant.history:
                self._running.append(entrant)
                self._entering -= 1
            entrant.history.append((entrant.work + work, bound))
            self._work += work
            able = self._able()
            if able:
                self._scheduler.charge(entrant.name, work, self._shares(able))
        return work

    def _shares(self, able: list[Entrant]) -> dict[str, float]:
        leader = reduce(partial(self._better, doublings=Settings.outlook), able)
        behind = [each for each in able if each is not leader]
        hopeful = [each for each in behind if each.is_on_trial or self._better(leader, each, Settings.far) is each]
        trailing = [each for each in behind if each not in hopeful]
        shares = {each.name: Settings.hopeful_share / len(hopeful) for each in hopeful}
        shares |= {each.name: Settings.trailing_share / len(trailing) for each in trailing}
        return shares | {leader.name: 1 - sum(shares.values())}

    def _better(self, one: Entrant, other: Entrant, doublings: float) -> Entrant:
        spared = [each for each in (other, one) if each.is_favoured and each.is_on_trial]
        if spared:
            return spared[0]
        work = min(one.work, other.work)

        def gap(entrant: Entrant) -> float:
            left = self._context.objective - entrant.outlook(work, doublings)
            return min(left, left * Settings.favour) if entrant.is_favoured else left

        return min(one, other, key=gap)
