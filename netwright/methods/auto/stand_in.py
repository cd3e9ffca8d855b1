"""A first solve: while a method's kernels compile, a MIP engine answers a small problem on the idle core.

Whoever closes the gap first ends the solve. What was compiled by then is kept, so a few solves later all of it is.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from netwright.errors import Unsupported
from netwright.methods.auto.ahead import simplex_compiled_ahead
from netwright.methods.compact.formulation import Formulation
from netwright.numerics.jit.decorators import on_compile
from netwright.search.context import Context
from netwright.search.threads import quick_switching, run_in_threads


class Settings:
    """The seconds leave out compiling."""

    most_pairs = 30_000  # arcs × commodities
    restart_seconds = 0.5  # a method that has run for longer is not started again
    head_start = 1.0  # once the method has run for this many more, it needs no help


class _Interrupted(BaseException):
    """Like Ctrl-C, it passes through the compiler and every handler of errors."""


def with_stand_in(context: Context, method: Callable[[Context], None], chosen: dict[str, Any]) -> None:
    """`chosen` holds the `lp_engine`, if the user named one."""
    if context.threads < 2:
        return method(context)
    problem = context.problem
    is_small = problem.arc_count * max(problem.commodity_count, 1) <= Settings.most_pairs
    # The model for transit limits starts each path from one node.
    if not is_small or (problem.has_transit_limits and problem.has_sources):
        with simplex_compiled_ahead():
            return method(context)

    def is_worth_it() -> bool:
        return context.elapsed() < Settings.restart_seconds and context.statistics.get("chosen") != "mip"

    first = context.child(threads=context.threads)
    first.rng = context.rng
    if _completes(first, method, unless=is_worth_it):
        return None
    from netwright.methods.compact.solving import solve_formulation  # few solves get here

    try:
        formulation = _quick_model(context)
    except (MemoryError, Unsupported):
        return method(context)
    engine, ends = context.child(), context.elapsed() + Settings.head_start
    engine.statistics, engine.on_tick = {}, lambda: engine.abort() if context.elapsed() > ends else None

    name = chosen.get("lp_engine", "highs")

    def lead() -> None:
        try:
            if not _completes(context.child(threads=context.threads), method, unless=context.should_stop):
                context.statistics |= {"answered_while_compiling": True, "finished_by": "mip", "engine": name}
        finally:
            engine.abort()

    helper = partial(solve_formulation, engine, formulation, name)
    # The compiler is Python, and the engine would wait for it at each of its callbacks.
    with quick_switching:
        return run_in_threads(context, [lead, helper])


def _completes(context: Context, method: Callable[[Context], None], unless: Callable[[], bool]) -> bool:
    """Run the method, and give it up if `unless` holds when this thread is about to compile a kernel."""
    thread = threading.get_ident()

    def look() -> None:
        if threading.get_ident() == thread and unless():
            raise _Interrupted

    with suppress(_Interrupted), on_compile(look):
        method(context)
        return True
    return False


def _quick_model(context: Context) -> Formulation:
    """Its own kernels are compiled here, since the method will hardly let go of the compiler."""
    from netwright.methods.compact.search import smallest_model

    formulation = smallest_model(context)
    if formulation is None:
        raise MemoryError("the model was not built in time")
    context.offer(formulation.decode(np.zeros(len(formulation.mip.cost))))
    return formulation
