"""What an algorithm searches with: the clock, the incumbent and the bound.

An algorithm offers designs and bounds here and returns nothing, so algorithms can be combined, and none can report
a design that does not hold. Every method is safe to call from several threads.
"""

import copy
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Generic, Self

import numpy as np
from typing_extensions import TypeVar

from netwright.core.arrays import Flags
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.core.staged import Staged, StagedDesign
from netwright.model.progress import BOUND_ERROR
from netwright.numerics.jit.decorators import running_time
from netwright.presolve.step import Way
from netwright.search.admission import admitted
from netwright.search.debugging import DebugSolution

# Two costs this close, relatively, are the same cost.
ROUNDING = 1e-9
# A design this far below a bound refutes it. Both may be off by their tolerances.
_UNDERCUT = 2 * BOUND_ERROR

Form = TypeVar("Form", bound=Problem | Staged, default=Problem)
Answer = TypeVar("Answer", bound=Design | StagedDesign, default=Design)


@dataclass
class _Best:
    """The incumbent, shared by a context and all its children."""

    problem: Any
    design: Any = None
    cost: float = math.inf
    cutoff: float = math.inf
    on_replace: Callable[[Any], object] | None = None
    lock: threading.RLock = field(default_factory=threading.RLock)

    def replace(self, design: Any, cost: float) -> None:
        cutoff = cost * (1 - ROUNDING)
        if cost < 1e12 and self.problem.has_whole_optimum:
            margin = BOUND_ERROR * max(cost, 1.0)
            cutoff = min(math.ceil(cost - min(margin, 0.5)) - 1 + margin, cutoff)
        self.cost = cost
        self.cutoff = cutoff
        self.design = design


class Context(Generic[Form, Answer]):
    def __init__(
        self,
        problem: Form,
        *,
        time_limit: float = math.inf,
        gap: float = 0.0,
        threads: int = 1,
        seed: int = 0,
        stop: threading.Event | None = None,
        began: float | None = None,
    ) -> None:
        self.problem = problem
        self.gap = gap
        self.threads = threads
        self.rng = np.random.default_rng(seed)
        self.statistics: dict[str, Any] = {}
        # For the user; shared with every child.
        self.warnings: list[str] = []
        # The arcs that the user's warm start had open, whether or not it could be repaired.
        self.warm_arcs: Flags | None = None
        # Called whenever an algorithm looks at the clock or improves something; it must be quick.
        self.on_tick: Callable[[], None] = lambda: None
        self.time_limit = time_limit
        # By how much the designs offered here, or to a child, have lowered the cost.
        self.own_gain = 0.0
        self.debug: DebugSolution | None = None
        # The bound that a design has shown to be false, since the last `attempt` began.
        self.withdrawn_bound: float | None = None
        self._attempt: Context[Any, Any] | None = None
        self._best = _Best(problem)
        self._bound = problem.forced_cost
        self._parent: Context[Any, Any] | None = None
        self._exact = True
        self._stop = stop or threading.Event()
        self._aborted = False
        self._began = running_time() if began is None else began
        self._deadline = self._began + time_limit

    def child(self, *, restricted: Form | None = None, seconds: float = math.inf, threads: int = 1) -> Self:
        """A context for part of the work, with the same incumbent and its own random stream.

        A `restricted` problem has the same arcs and commodities but fewer designs; its bound stays with the child.
        """
        child = copy.copy(self)
        child._parent = self
        child._exact = restricted is None
        child.threads = threads
        child._attempt = None
        child._bound = self.problem.forced_cost
        child._deadline = min(self._deadline, running_time() + seconds)
        child.time_limit = min(self.time_limit, seconds)
        with self._best.lock:
            child.rng = self.rng.spawn(1)[0]
        if restricted is not None:
            child.problem = restricted
            child.statistics = {}
            child.debug = None
        return child

    def apart(self, problem: Any, *, time_limit: float, gap: float = 0.0) -> "Context[Any, Any]":
        """A context that shares nothing with this one but the user's wish to stop."""
        return Context(problem, time_limit=time_limit, gap=gap, stop=self._stop)

    def attempt(self) -> Self:
        """A child for a whole method. Once a design undercuts the bound, it is stopped and no longer believed."""
        self._attempt = attempt = self.child(threads=self.threads)
        attempt.rng = self.rng
        self.withdrawn_bound = None
        return attempt

    def relaxed(
        self,
        relaxation: Form,
        *,
        threads: int = 1,
        translate: Callable[[Answer], Answer | None] | None = None,
        forward: Way | None = None,
    ) -> Self:
        """A child for a problem with more designs. It keeps its own incumbent, and its bounds count here.

        With `translate`, each of its incumbents is offered here too, and it writes to these statistics. With a
        way `forward`, the problem is a step's, and has the same optimum.
        """
        child = self.child(threads=threads)
        child.problem = relaxation
        child._best = _Best(relaxation)
        child._bound = relaxation.forced_cost
        child.debug = self.debug and self.debug.carried(relaxation, forward)
        if translate is None:
            child.statistics = {}
        else:
            child._best.on_replace = lambda design: self.offer(translate(design))
        return child

    @property
    def incumbent(self) -> Answer | None:
        return self._best.design

    @property
    def objective(self) -> float:
        """The incumbent's cost, or inf."""
        return self._best.cost

    @property
    def lower_bound(self) -> float:
        """No design costs less; inf once infeasibility is proved."""
        inherited = self._parent.lower_bound if self._parent and self._parent._best is self._best else 0.0
        return min(max(self._bound, inherited), self._best.cost)

    @property
    def own_bound(self) -> float:
        """What has been proved in this context or below it, whatever its parent has from elsewhere."""
        return self._bound

    @property
    def cutoff(self) -> float:
        """Whatever provably costs more than this holds no better design, and may be fixed away without record."""
        # A debug solution counts as better, or an early design would leave the fixing rules unchecked.
        return self._best.cutoff if self.debug is None else max(self._best.cutoff, self.debug.ceiling)

    @property
    def target(self) -> float:
        """A bound this high closes the gap. What is pruned by it must still count toward the bound."""
        return min(self._best.cutoff, self._best.cost * (1 - self.gap)) if self._best.design else math.inf

    def offer(self, design: Answer | None) -> bool:
        """Make the design the incumbent if it is cheaper and it holds, and say whether it was."""
        if design is None:
            return False
        best = self._best
        cost = design.cost(best.problem)
        if not cost < best.cost * (1 - 1e-12):
            return False
        sound: Any = (
            design.admitted(best.problem) if isinstance(design, StagedDesign) else admitted(best.problem, design)
        )
        if sound is None:
            self._root.count("designs_refused")
            return False
        if sound is not design:
            design = sound
            cost = sound.cost(best.problem)
        with best.lock:
            if cost >= best.cost:
                return False
            self._withdraw_bounds_above(cost)
            self._credit(best.cost - cost if best.design else 0.0)
            best.replace(design, cost)
            self._root.statistics.setdefault("first_design_seconds", self.elapsed())
            self._root.statistics["best_design_seconds"] = self.elapsed()
        if best.on_replace:
            best.on_replace(design)
        self.on_tick()
        return True

    def raise_bound(self, bound: float) -> None:
        """Record that no design better than the incumbent costs less; inf says that there is none."""
        self.check(float(bound))
        with self._best.lock:
            if bound >= self._best.cutoff:
                bound = self._best.cost
            elif 0 < bound < 1e12 and self._best.problem.has_whole_optimum:
                bound = max(bound, math.ceil(bound - BOUND_ERROR * max(bound, 1.0)))
            if bound > self._bound:
                self._bound = float(bound)
        if self._parent and self._exact:
            self._parent.raise_bound(bound)
        else:
            self.on_tick()

    def withdraw_bound(self) -> None:
        """Take back every bound of the present attempt, and stop it."""
        self.withdrawn_bound = self._bound
        if self._attempt is not None:
            self._attempt._exact = False
            self._attempt.abort()
        self._bound = self.problem.forced_cost
        self.count("bounds_withdrawn")

    def check(self, subject: Any, *details: Any) -> None:
        """Show a bound, a model, some cuts or a reduced network to the debug solution, if there is one."""
        if self.debug is not None:
            self.debug.check(subject, *details)

    def count(self, name: str, amount: float = 1) -> None:
        with self._best.lock:
            self.statistics[name] = self.statistics.get(name, 0) + amount

    def elapsed(self) -> float:
        """Seconds since the solve began. Never steer by it: budgets counted in work keep a solve repeatable."""
        return running_time() - self._began

    @property
    def is_closed(self) -> bool:
        """Whether the gap is closed, or infeasibility proved."""
        return self.lower_bound >= self.target

    @property
    def was_stopped(self) -> bool:
        return self._stop.is_set()

    @property
    def is_over(self) -> bool:
        """As `should_stop`, for a thread that only waits: it calls nobody back."""
        return self.is_closed or self._is_halted() or running_time() >= self._deadline

    def remaining(self) -> float:
        """Seconds left: 0 after the time limit, a stop, or once the gap is closed."""
        self.on_tick()
        return 0.0 if self.is_closed or self._is_halted() else max(0.0, self._deadline - running_time())

    def should_stop(self) -> bool:
        return self.remaining() <= 0

    def abort(self) -> None:
        """Make this context and its children stop."""
        self._aborted = True

    @property
    def _root(self) -> "Context[Any, Any]":
        """The context that owns the incumbent."""
        return self._parent._root if self._parent and self._parent._best is self._best else self

    def _credit(self, gain: float) -> None:
        self.own_gain += gain
        if self._parent and self._parent._best is self._best:
            self._parent._credit(gain)

    def _is_halted(self) -> bool:
        parent = self._parent
        if parent is not None and (parent._is_halted() or (parent._best is not self._best and parent.is_closed)):
            return True
        return self._aborted or self._stop.is_set()

    def _withdraw_bounds_above(self, cost: float) -> None:
        """A design below the bound shows that the method has erred, wherever that bound has counted."""
        context = self._root
        if context._bound <= cost * (1 + _UNDERCUT):
            return
        while context._parent and context._exact:
            context._bound = context.problem.forced_cost
            context = context._parent
        context.withdraw_bound()


StagedContext = Context[Staged, StagedDesign]
AnyContext = Context[Any, Any]
