"""The search on a problem in two stages."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import Floats
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.model.options import Parameters
from netwright.search.context import StagedContext


def run(context: StagedContext, parameters: Parameters) -> None:
    compact.run(context, MipParameters())


def start_near(context: StagedContext, wanted: Floats) -> None:
    """`wanted` are the first decisions, as an earlier solution had them."""
    problem = context.problem
    least, most = problem.least.copy(), problem.design.upper.copy()
    least[: len(wanted)] = most[0, : len(wanted)] = np.clip(wanted, least[: len(wanted)], most[0, : len(wanted)])
    fixed = replace(problem, least=least, design=problem.design._replace(upper=most))
    compact.run(context.child(restricted=fixed), MipParameters())
    context.statistics["warm_start"] = "kept" if context.incumbent else "unused"
