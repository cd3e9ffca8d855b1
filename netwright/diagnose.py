"""Say why an instance has no design."""

from netwright.engines.interface import Limit
from netwright.model.instance import Instance
from netwright.model.options import LpEngine
from netwright.model.problem import Problem
from netwright.model.solution import Infeasibility


def quick_proof(instance: Instance, problem: Problem) -> Infeasibility | None:
    """A proof of infeasibility that takes no search, if there is one."""
    return None


def explain(instance: Instance, problem: Problem, engine: LpEngine, limit: Limit) -> Infeasibility:
    """The reason, once an algorithm has proved that there is no design."""
    return Infeasibility(message="No design can carry all the demand.")
