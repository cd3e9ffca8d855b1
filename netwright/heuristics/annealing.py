"""The one driver of simulated annealing: a run that cools a search, and cycles of such runs that grow longer.

Nobody knows in advance how much time there will be, since the gap may close or the user may stop. Runs that grow
geometrically always have a finished one that is a fair part of the time so far.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Generic, TypeVar

from netwright.search.context import Context
from netwright.search.work import MICROSECOND, MILLISECOND


class Settings:
    """A run goes in stages, each at one temperature and with no look at the clock."""

    least_stages = 20  # in a run
    longest_stage = 80 * MILLISECOND
    stage_work = 300 * MICROSECOND  # what preparing a stage takes


class Annealable(ABC):
    """A search that goes on from where it was. One thread uses it at a time."""

    context: Context
    is_built = True  # whether it has completed its start, which its first work goes to
    is_stuck = False  # whether it can do nothing

    @abstractmethod
    def advance(self, work: float, temperature: float, progress: float) -> float:
        """Do about this much work and return how much it was. `progress` is the share of the run that is past."""

    def cool(self, work: float, hot: float, cold: float) -> None:
        Run(self, work, hot, cold).advance()


Search = TypeVar("Search", bound=Annealable)


@dataclass
class Run(Generic[Search]):
    """The temperature falls geometrically over `length` of work, or until a `deadline`, which is not repeatable."""

    search: Search
    length: float
    hot: float
    cold: float
    deadline: float = math.inf  # on the context's clock
    done: float = 0.0  # the work since the start was complete
    is_over: bool = False

    def __post_init__(self) -> None:
        self.began = self.search.context.elapsed()

    def advance(self, work: float = math.inf) -> float:
        """Go on for about this much work, and return how much it was."""
        search = self.search
        spent = 0.0
        stage = min(Settings.longest_stage, self.length / Settings.least_stages)
        while spent < work and not self.is_over and not search.context.should_stop():
            # The last stage is the one at `cold`.
            progress = self.done / (self.length - stage) if self.done < self.length - stage else 1.0
            if self.deadline < math.inf:
                progress = min(1.0, (search.context.elapsed() - self.began) / (self.deadline - self.began))
            was_built = search.is_built
            temperature = self.hot * (self.cold / self.hot) ** progress
            done = search.advance(stage if was_built else Settings.longest_stage, temperature, progress)
            spent += Settings.stage_work + done
            self.done += done * was_built
            self.is_over = search.is_stuck or (search.is_built and progress == 1)
        return spent


class Cycles(ABC, Generic[Search]):
    """One thread's runs, each `growth` times as long as the last."""

    def __init__(self, context: Context, first: float, growth: float, longest: float = math.inf) -> None:
        self.context = context
        self.length = min(first, longest)
        self._first = first
        self._growth = growth
        self._longest = longest
        self._run: Run[Search] | None = None

    @abstractmethod
    def begin(self) -> Run[Search] | None:
        """The next run, of about `length`; None to let this turn pass."""

    @abstractmethod
    def end(self, run: Run[Search]) -> float:
        """Make use of a run's result, and return the work that this took."""

    def is_outdated(self) -> bool:
        """Whether the run in hand had better end now."""
        return False

    def advance(self, work: float = math.inf) -> float:
        """Go on with one run for about this much work. A turn that passes counts as a whole run, to come less often."""
        run = self._run or self.begin()
        if run is None:
            return self.length
        spent = run.advance(work)
        self._run = run
        if run.is_over or self.is_outdated():
            last = min(self.length, max(run.done, self._first))
            self._run = None
            self.length = min(self._growth * last, self._longest)
            spent += self.end(run)
        return spent
