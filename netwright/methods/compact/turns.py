"""The compact model as a runner in a race. The engine has a thread of its own, which runs only during its turns."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from netwright.core.problem import Problem
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.search import solve_model
from netwright.numerics.lp.interface import Pace
from netwright.search.context import AnyContext
from netwright.search.work import MILLISECOND

_TURN = 50 * MILLISECOND
# How often, in seconds, a waiting thread looks at whether the solve has ended.
_LOOK_EVERY = 0.05


def likely_columns(problem: Problem) -> int:
    """About how many flows the model has: each commodity, or pool of them, on the inner steps and into its ends."""
    graph = problem.graph
    commodities = problem.commodities
    is_inner = np.diff(graph.out_start)[graph.head] > 0
    ends = np.append(commodities.destination, np.flatnonzero(problem.supply < 0))
    last_steps = int(np.bincount(graph.head[~is_inner], minlength=problem.node_count)[ends].sum())
    flows = max(problem.commodity_count, 1)
    if problem.routing == "split" and not problem.has_transit_limits:
        flows = len(np.unique(commodities.origin * problem.products.kinds + problem.products.of_commodity)) or 1
    return flows * int(is_inner.sum()) + last_steps


class MipTurns:
    def __init__(self, context: AnyContext, solve: Callable[[Any, MipParameters, Pace], None] = solve_model) -> None:
        self._solve = solve
        self._context = context.child()
        self._thread = threading.Thread(target=self._run, name="netwright-search", daemon=True)
        self._changed = threading.Condition()
        self._is_in_turn = threading.Lock()
        self._allowed = self._work = 0.0
        self._error: BaseException | None = None
        self.is_finished = False

    @property
    def bound(self) -> float:
        return self._context.own_bound

    def bound_root(self) -> float:
        return self.turn(0)

    def turn(self, thread: int) -> float:
        """A second thread cannot help, and is charged for a turn so that it goes elsewhere."""
        if not self._is_in_turn.acquire(blocking=False):
            return _TURN
        try:
            with self._changed:
                began = self._work
                self._allowed = self._work + _TURN
                if self._thread.ident is None:
                    self._thread.start()
                self._changed.notify_all()
                self._changed.wait_for(lambda: self.is_finished or self._work >= self._allowed)
        finally:
            self._is_in_turn.release()
        if self._error is not None:
            raise self._error
        return max(self._work - began, MILLISECOND)

    def end(self) -> None:
        self._context.abort()
        with self._changed:
            self._changed.notify_all()
        if self._thread.ident is not None:
            self._thread.join()

    def _run(self) -> None:
        try:
            self._solve(self._context, MipParameters(), self._wait_after)
        except MemoryError:
            pass
        except BaseException as error:
            self._error = error
        finally:
            with self._changed:
                self.is_finished = True
                self._changed.notify_all()

    def _wait_after(self, work: float) -> bool:
        """Called by the engine as it goes. Says whether it may go on."""
        with self._changed:
            self._work += work
            self._changed.notify_all()
            while self._work >= self._allowed and not self._context.is_over:
                self._changed.wait(_LOOK_EVERY)
        return not self._context.is_over
