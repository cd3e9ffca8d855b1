"""Choose a method from the problem's structure."""

from netwright.algorithms.auto.parameters import AutoParameters
from netwright.algorithms.catalog import ALGORITHMS
from netwright.algorithms.scope import Kind, classify
from netwright.search.context import Context


def run(context: Context, parameters: AutoParameters) -> None:
    problem = context.problem
    kind = classify(problem.routing, problem.has_supplies, problem.has_transit_limits)
    algorithm = ALGORITHMS["lagrangian" if kind is Kind.SPLIT else "mip"]
    context.statistics["choice"] = f"{algorithm.name}, since the instance has {kind.value}."
    algorithm.load()(context, algorithm.parameters(**parameters.model_dump(exclude_unset=True)))
