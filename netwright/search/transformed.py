"""Search a transformed problem in place of the one given."""

from collections.abc import Callable
from typing import Any

from netwright.errors import Unsupported
from netwright.model.features import Scope
from netwright.presolve.plain_arcs import as_plain
from netwright.presolve.step import Step
from netwright.search.context import Context


def through(context: Context, step: Step) -> Context:
    """A context for the step's problem. Its bounds count in `context`, and its designs are carried back there."""
    inner = context.relaxed(step.problem, threads=context.threads, translate=step.back, forward=step.forward)
    if step.problem.graph is not context.problem.graph:
        inner.warm_arcs = None
    if context.incumbent is not None:
        inner.offer(step.forward(context.incumbent))
    if inner.warm_arcs is None and context.warm_arcs is not None and inner.incumbent is not None:
        inner.warm_arcs = inner.incumbent.open_arcs(step.problem)
    return inner


def run_within(scope: Scope, run: Callable[[Context, Any], None], context: Context, parameters: Any) -> None:
    """The one door to every algorithm: what it has not declared is rewritten as plain arcs, or never reaches it."""
    if not scope.takes(context.problem.features):
        context = through(context, as_plain(context.problem))
    refused = scope.refusal(context.problem.features)
    if refused:
        raise Unsupported(f"The algorithm does not take {refused}.")
    run(context, parameters)
