"""The arc model: a flow variable for each commodity and step, or for each pool of commodities."""

from netwright.core.problem import Problem
from netwright.methods.compact.flows import arc_model
from netwright.methods.compact.formulation import Formulation
from netwright.methods.compact.parameters import MipParameters
from netwright.numerics.lp.interface import Limit


def formulate(problem: Problem, parameters: MipParameters, limit: Limit) -> Formulation:
    return arc_model(problem, parameters.strong)
