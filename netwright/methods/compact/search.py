"""Build a compact model, and hand it to an engine."""

from collections.abc import Callable
from functools import partial
from importlib import import_module

from netwright.heuristics.completion import offer_start
from netwright.methods.compact.flows import Flows
from netwright.methods.compact.formulation import Formulation
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.solving import solve_formulation
from netwright.model.options import LpEngine
from netwright.numerics.lp.interface import Pace
from netwright.numerics.lp.watch import run_watched
from netwright.presolve.hubs import sources_as_arcs
from netwright.search.context import Context
from netwright.search.transformed import through


def run(context: Context, parameters: MipParameters) -> None:
    offer_start(context)
    solve_model(context, parameters)


def solve_model(context: Context, parameters: MipParameters, goes_on: Pace | None = None) -> None:
    context.statistics["model"] = parameters.model_for(context.problem.features)
    _solve(context, partial(_formulate, parameters=parameters), parameters, goes_on)


def solve_smallest_model(context: Context, engine: LpEngine) -> None:
    """With no start, so that no search of ours has a part in the answer."""
    _solve(context, smallest_model, MipParameters(lp_engine=engine))


def smallest_model(context: Context) -> Formulation | None:
    problem = context.problem
    if problem.routing == "split" and not problem.has_transit_limits:
        return Flows(problem, strong=False, pooled=True).formulation()
    return _formulate(context, MipParameters(strong=False))


def _formulate(context: Context, parameters: MipParameters) -> Formulation | None:
    model = import_module(f"netwright.methods.compact.{parameters.model_for(context.problem.features)}")
    return model.formulate(context.problem, parameters, context)


def _solve(
    context: Context,
    build: Callable[[Context], Formulation | None],
    parameters: MipParameters,
    goes_on: Pace | None = None,
) -> None:
    if context.problem.has_sources and parameters.model_for(context.problem.features) != "arc":
        context = through(context, sources_as_arcs(context.problem))  # the models of paths start each from one node
    formulation = None if context.should_stop() else run_watched(partial(build, context), context)
    if formulation:
        solve_formulation(context, formulation, parameters.lp_engine, goes_on)
