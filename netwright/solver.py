"""One solve: instance → arrays → algorithm → design → `verify` → solution."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from netwright.collector import collector_paused
from netwright.errors import InputError
from netwright.explain.baseline import baseline_of
from netwright.forms import form_of
from netwright.methods import catalog
from netwright.model.features import features_of
from netwright.model.instance import Instance
from netwright.model.options import Options, default_threads
from netwright.model.progress import Progress, is_proved, relative_gap
from netwright.model.solution import Infeasibility, Solution, StopReason
from netwright.numerics.jit.decorators import on_compile, require_compiler, running_time
from netwright.presolve.given_design import GivenDesign, knows_today
from netwright.search.context import AnyContext, Context
from netwright.search.debugging import debug_solution
from netwright.search.reporter import Reporter
from netwright.second_opinion import run_checked
from netwright.verify import verify

# An explanation of infeasibility may run this long past the time limit.
_EXPLANATION_SECONDS = 0.5
# The search never gives up more than this share of its time, to leave some for describing its design.
_MOST_FINISHING = 0.6
# Pricing today's network may take this share of the time, or within half of it, this long.
_TODAY_SHARE, _TODAY_SECONDS = 0.15, 3.0


def solve(
    instance: Instance,
    *,
    algorithm: str = "auto",
    time_limit: float = 60.0,
    gap: float = 1e-4,
    threads: int | None = None,
    seed: int = 0,
    parameters: Mapping[str, Any] | None = None,
    warm_start: Solution | None = None,
    design: Sequence[str] | Solution | None = None,
    baseline: bool = True,
    on_progress: Callable[[Progress], None] | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    stop: threading.Event | None = None,
) -> Solution:
    """Find the cheapest design, with a bound on how far it can be from the best. docs/solving.md has the options.

    `on_progress` hears the cost and bound as they move, and `on_solution` the best solution so far; both may be
    called from any thread. Setting `stop` ends the solve with its best design. Where something is marked `existing`,
    today's network is priced first, as the solution's `baseline`, unless that is set to False.

    Raises `InputError` for a bad option, and `Unsupported` if the algorithm does not fit the instance.
    """
    if not isinstance(instance, Instance):
        raise InputError("solve takes an Instance: make one with netwright.read or Instance.model_validate")
    instance = instance.checked()
    require_compiler()
    options = Options.model_validate(
        {
            "algorithm": algorithm,
            "time_limit": time_limit,
            "gap": gap,
            "threads": threads,
            "seed": seed,
            "parameters": parameters or {},
            "warm_start": warm_start,
            "design": design,
        }
    )
    settings = catalog.check(instance, options)
    chosen = catalog.ALGORITHMS[options.algorithm]
    chosen.load_for(features_of(instance))  # before the clock starts
    began = running_time()
    given = GivenDesign(instance, options.design)
    today = None
    if baseline and options.design is None and knows_today(instance):
        today = price_today(instance, options, stop)
        # Starting from it, the search never gives a design that costs more.
        options.warm_start = options.warm_start or (today if today.has_design else None)
    try:
        form: Any = form_of(given)
    except MemoryError:
        return Solution(status="unknown", stop_reason="memory_limit", lower_bound=0.0, algorithm=options.algorithm)
    problem = form.problem
    run = chosen.load_for(problem.features)
    context: AnyContext = Context(
        problem,
        time_limit=options.time_limit,
        gap=options.gap,
        threads=options.threads or default_threads(),
        seed=options.seed,
        stop=stop,
        began=began,
    )
    if debug := debug_solution.get():
        context.debug = debug(problem)
    describing = lru_cache(maxsize=1)(form.seconds_to_describe)

    def finishing() -> float:
        """The search ends this much early, to describe, verify and write its design."""
        design = context.incumbent
        return 0.0 if design is None else min(describing(design), _MOST_FINISHING * context.time_limit)

    def stated(reason: StopReason, why: Infeasibility | None = None) -> Solution:
        solution = _solution(instance, form, context, options, reason, why)
        solution.baseline = baseline_of(instance, today, solution) if today else None
        return solution

    def hand_over() -> None:
        if on_solution and context.elapsed() + 2 * finishing() < context.time_limit:
            on_solution(stated("stopped"))

    reporter = Reporter(context, on_progress, hand_over)

    def tick() -> None:
        reporter.tick()
        if context.elapsed() + finishing() >= context.time_limit:
            context.abort()

    def search(own: AnyContext) -> None:
        form.start(own, options.warm_start or given.solution, settings.lp_engine)
        if not own.is_closed or options.warm_start or given.solution:
            run(own, settings)

    context.on_tick = tick
    infeasibility = None
    with on_compile(reporter.compiling):
        try:
            run_checked(context, options.algorithm, search)
            reason = _stop_reason(context, options, finishing())
        except MemoryError:
            reason = "memory_limit"
        finally:
            context.abort()
            context.on_tick = lambda: None
        if context.lower_bound == math.inf:
            seconds = max(options.time_limit - context.elapsed(), _EXPLANATION_SECONDS)
            limit = context.apart(problem, time_limit=seconds)
            infeasibility = given.reworded(form.explain(settings.lp_engine, limit))
        solution = stated(reason, infeasibility)
    reporter.finish()
    return solution.beside(instance)


def price_today(instance: Instance, options: Options, stop: threading.Event | None) -> Solution:
    seconds = max(_TODAY_SHARE * options.time_limit, min(_TODAY_SECONDS, options.time_limit / 2))
    return solve(instance, design="existing", time_limit=seconds, gap=options.gap, threads=options.threads, stop=stop)


def _stop_reason(context: AnyContext, options: Options, finishing: float) -> StopReason:
    gap = relative_gap(context.objective, context.lower_bound) if context.incumbent else 1.0
    if context.lower_bound == math.inf or is_proved(gap, options.gap):
        return "completed"
    if context.is_closed:
        return "gap_limit"
    if context.was_stopped:
        return "stopped"
    # Engines keep their own clocks, and return a moment early.
    return "time_limit" if context.elapsed() + finishing >= 0.98 * context.time_limit - 0.01 else "completed"


@collector_paused()
def _solution(
    instance: Instance,
    form: Any,
    context: AnyContext,
    options: Options,
    reason: StopReason,
    why: Infeasibility | None = None,
) -> Solution:
    bound, design = context.lower_bound, context.incumbent
    fields: dict[str, Any] = {"status": "unknown", "lower_bound": bound}
    if design is not None:
        fields = form.describe(design)
        objective = fields["objective"]
        bound = form.stated_bound(objective if bound >= design.cost(context.problem) else min(bound, objective))
        gap = relative_gap(objective, bound)
        status = "optimal" if is_proved(gap, options.gap) else "feasible"
        fields |= {"status": status, "lower_bound": bound, "gap": gap}
    elif bound == math.inf:
        fields = {"status": "infeasible", "infeasibility": why}
    statistics = _plain(context.statistics)
    if options.design is not None:
        statistics["bound_scope"] = "routings of the given design"
    solution = Solution(**fields, stop_reason=reason, algorithm=options.algorithm, statistics=statistics)
    solution.warnings = [*instance.warnings, *context.warnings]
    if design is not None and (faults := verify(instance, solution)):
        raise RuntimeError(f"The design failed its final check: {faults[0]}")
    solution.seconds = context.elapsed()
    return solution


def _plain(value: Any) -> Any:
    """A copy that JSON can hold."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in list(value.items())}
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
