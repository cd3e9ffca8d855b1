"""Run a method, and take no claim of its on trust that can be checked.

A claim that there is no design is put to a compact model on a general solver, which shares no search with the method.
If that finds a design, or any design undercuts a bound, the bound is withdrawn and the compact model goes on instead.
"""

import math
from collections.abc import Callable

from netwright.core.problem import Problem
from netwright.core.staged import Staged
from netwright.explain.infeasibility import plainly_unservable
from netwright.methods.catalog import ALGORITHMS
from netwright.methods.compact.parameters import MipParameters
from netwright.model.options import LpEngine
from netwright.search.context import AnyContext

# The second route has this share of the time that is left, and the explanation the rest.
_SHARE = 0.5
_LEAST_SECONDS = 0.5


def run_checked(context: AnyContext, name: str, method: Callable[[AnyContext], None]) -> None:
    unservable = plainly_unservable(context.problem, context) if isinstance(context.problem, Problem) else None
    if unservable is not None and _second_route(context, unservable).incumbent is None:
        context.raise_bound(math.inf)
        return
    method(context.attempt())
    if context.lower_bound == math.inf:
        context.offer(_second_route(context, context.problem).incumbent)
    if context.withdrawn_bound is None:
        return
    name = context.statistics.get("finished_by") or context.statistics.get("chosen", name)
    _tell_of_withdrawal(context, name)
    parameters = MipParameters(lp_engine=_other_engine(context))
    context.statistics["finished_by"] = "mip"
    ALGORITHMS["mip"].load_for(context.problem.features)(context.attempt(), parameters)
    if context.withdrawn_bound is not None:
        _tell_of_withdrawal(context, "mip")


def _second_route(context: AnyContext, problem: Problem | Staged) -> AnyContext:
    """Look for any design at all. The context that is returned holds it."""
    from netwright.methods.compact import staged  # few solves get here
    from netwright.methods.compact.search import solve_smallest_model

    seconds = max(_SHARE * (context.time_limit - context.elapsed()), _LEAST_SECONDS)
    second = context.apart(problem, time_limit=seconds, gap=1.0)
    engine = _other_engine(context)
    try:
        if not isinstance(problem, Staged):
            solve_smallest_model(second, engine)
        elif staged.fails_in_fractions(engine, staged.whole_model(problem, strong=False), second):
            second.raise_bound(math.inf)
        else:
            staged.run(second, MipParameters(lp_engine=engine, strong=False))
    except MemoryError:
        pass
    finally:
        second.abort()
    if second.incumbent is None:
        context.statistics["second_route"] = "agrees" if second.lower_bound == math.inf else "did not finish"
    return second


def _other_engine(context: AnyContext) -> LpEngine:
    """HiGHS, unless that has had its say. With `glop`, a MIP goes to SCIP."""
    return "glop" if context.statistics.get("engine") == "highs" else "highs"


def _tell_of_withdrawal(context: AnyContext, name: str) -> None:
    bound = context.withdrawn_bound
    claim = "that there is no design" if bound == math.inf else f"that no design costs less than {bound:,.2f}"
    context.warnings.append(
        f"The method {name} stated {claim}, and a design then showed that to be false. "
        "Its bound was withdrawn, and the bound given here owes nothing to it."
    )
