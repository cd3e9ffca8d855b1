"""Tell the caller how a search is going, without slowing it."""

import threading
import time
from collections.abc import Callable

from netwright.core.design import Design
from netwright.model.progress import COMPILING, Progress, relative_gap
from netwright.search.context import AnyContext

_CHANGE_SECONDS = 0.1
_HEARTBEAT_SECONDS = 1.0
_DESIGN_SECONDS = 0.25
# Handing over designs may take at most one part in this many of the time.
_DESIGN_SHARE = 20


class Reporter:
    """The callbacks run on whichever thread is searching, one call at a time."""

    def __init__(
        self, context: AnyContext, on_progress: Callable[[Progress], None] | None, on_design: Callable[[], None] | None
    ) -> None:
        self._context = context
        self._on_progress = on_progress
        self._on_design = on_design
        self._busy = threading.Lock()
        self._figures: tuple[float, float] | None = None
        self._told_at = self._design_due = 0.0
        self._design: Design | None = None
        self._told_of_compiling = False
        self._error: Exception | None = None

    def tick(self) -> None:
        if self._error is not None:
            raise self._error
        now = time.monotonic()
        context = self._context
        first_design = self._design is None and context.incumbent is not None
        if (now < self._told_at + _CHANGE_SECONDS and not first_design) or not self._busy.acquire(blocking=False):
            return
        try:
            if (context.objective, context.lower_bound) != self._figures or now >= self._told_at + _HEARTBEAT_SECONDS:
                self._tell()
            if context.incumbent is not self._design and now >= self._design_due:
                self._design = context.incumbent
                if self._on_design:
                    self._on_design()
                self._design_due = now + max(_DESIGN_SECONDS, _DESIGN_SHARE * (time.monotonic() - now))
        except Exception as error:
            self._error = error  # raised at every tick from now on, so that nothing can take it for a method's failure
            raise
        finally:
            self._busy.release()

    def compiling(self) -> None:
        if not self._told_of_compiling and self._busy.acquire(blocking=False):
            try:
                self._told_of_compiling = True
                self._tell(COMPILING)
            finally:
                self._busy.release()

    def finish(self) -> None:
        with self._busy:
            self._tell()

    def _tell(self, message: str | None = None) -> None:
        context = self._context
        bound = context.lower_bound
        objective = context.objective
        self._figures = objective, bound
        self._told_at = time.monotonic()
        if self._on_progress is None or bound == float("inf"):
            return
        if objective == float("inf"):
            self._on_progress(Progress(context.elapsed(), None, bound, None, message))
        else:
            bound = min(bound, objective)
            self._on_progress(Progress(context.elapsed(), objective, bound, relative_gap(objective, bound), message))
