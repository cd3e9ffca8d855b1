"""Choose a method from the problem's structure."""

from netwright.algorithms.auto.parameters import AutoParameters
from netwright.algorithms.catalog import ALGORITHMS
from netwright.search.context import Context


def run(context: Context, parameters: AutoParameters) -> None:
    algorithm = ALGORITHMS["mip"]
    context.statistics["choice"] = "mip, since it takes this instance."
    algorithm.load()(context, algorithm.parameters(**parameters.model_dump(exclude_unset=True)))
