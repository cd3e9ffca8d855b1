"""Checks everything that a solution claims against its instance.

Nothing here is shared with the solvers or with the code that writes solutions, so a slip there is not repeated here.
A lower bound and a proof of infeasibility can be checked only for consistency: that would take another solve.
"""

import math
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from netwright.errors import InputError
from netwright.model.instance import Instance
from netwright.model.solution import Solution
from netwright.verify import carriers, costs, openings
from netwright.verify.ledger import Ledger
from netwright.verify.tolerances import Faults


def verify(instance: Instance, solution: Solution | Mapping[str, Any]) -> list[str]:
    """The faults of a solution; empty when it is valid."""
    instance = instance.checked()
    try:
        solution = Solution.model_validate(solution)
    except InputError as error:
        return [str(fault) for fault in error.errors]
    if not solution.has_design:
        return list(_without_design(instance, solution))
    # A false amount may be too large to multiply. It is reported as a fault, and needs no warning.
    with np.errstate(all="ignore"):
        ledger = Ledger(instance, solution)
        return list(chain(ledger.faults(), openings.faults(ledger), carriers.faults(ledger), costs.faults(ledger)))


def _without_design(instance: Instance, solution: Solution) -> Faults:
    has_parts = solution.open_arcs or solution.open_sites or solution.routes
    if solution.objective is not None or solution.gap is not None or has_parts:
        yield f"status is {solution.status}, but the solution holds a design or its cost"
    if solution.lower_bound is not None and math.isnan(solution.lower_bound):
        yield "lower_bound is not a number"
    why = solution.infeasibility
    if (why is None) == (solution.status == "infeasible"):
        yield "infeasibility must be given when the status is infeasible, and only then"
    if why is not None:
        nodes = instance.columns("nodes")
        for kind, named, known in (
            ("commodity", why.commodities, instance.columns("commodities").position),
            ("arc", why.arcs, instance.columns("arcs").position),
            ("node", why.nodes, nodes.position),
            ("site", why.sites, {site.id for site in instance.sites}),
            ("source", why.sources, {*instance.columns("sources")["node"], *nodes["id"][nodes["supply"] > 0]}),
            ("limit", why.limits, instance.columns("limits").position),
        ):
            yield from (f"infeasibility names the unknown {kind} {name}" for name in named if name not in known)
