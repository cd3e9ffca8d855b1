"""Sizes, recipes, measures, cases and periods."""

from netwright.methods.auto.parameters import AutoParameters
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.search.context import StagedContext


def run(context: StagedContext, parameters: AutoParameters) -> None:
    context.statistics |= {"chosen": "mip", "choice": "Chose mip: it takes every mix of plans and rules."}
    compact.run(context, MipParameters(**parameters.chosen_engine()))
