"""Checks everything that a solution claims against its instance.

Nothing here is shared with the solvers or with the code that writes solutions, so a slip there is not repeated here.
A lower bound and a proof of infeasibility can be checked only for consistency: that would take another solve.
"""

import math
from collections import Counter
from collections.abc import Mapping
from itertools import chain
from typing import Any

import numpy as np

from netwright.errors import InputError
from netwright.model.instance import Instance
from netwright.model.plan_rules import changed_values
from netwright.model.solution import Solution
from netwright.verify import carriers, costs, summary
from netwright.verify.figures import Figures, place
from netwright.verify.ledger import Ledger
from netwright.verify.sums import Measures, limit_faults
from netwright.verify.tolerances import Faults


def verify(instance: Instance, solution: Solution | Mapping[str, Any]) -> list[str]:
    """The faults of a solution; empty when it is valid."""
    instance = instance.checked()
    try:
        solution = Solution.model_validate(solution)
        if not solution.has_design:
            return list(_without_design(instance, solution))
        # A false amount may be too large to multiply. It is reported as a fault, and needs no warning.
        with np.errstate(all="ignore"):
            return list(_with_design(Figures(instance), solution))
    except InputError as error:
        return [str(fault) for fault in error.errors]


def _with_design(figures: Figures, solution: Solution) -> Faults:
    pairs = [(view.case, view.period) for view in figures.views]
    stated = [(plan.case, plan.period) for plan in solution.plans] or [(None, None)]
    missing = Counter(pairs) - Counter(stated)
    extra = Counter(stated) - Counter(pairs)
    if missing or extra:
        yield from (f"{place(*pair)}its plan is missing" for pair in missing)
        yield from (
            f"{place(*pair)}the instance has no such plan, or it is repeated" for pair in extra if solution.plans
        )
        return
    plans: dict[Any, Any] = dict(zip(stated, solution.plans, strict=False))
    ledger = Ledger(figures, solution, [plans.get(pair, solution) for pair in pairs])
    measures = Measures(ledger)
    yield from chain(ledger.faults(), ledger.arcs.faults(), ledger.sites.faults(), limit_faults(ledger))
    yield from chain(measures.faults(), carriers.faults(ledger), summary.faults(ledger, measures))
    yield from costs.faults(ledger, measures)


def _without_design(instance: Instance, solution: Solution) -> Faults:
    has_parts = solution.open_arcs or solution.open_sites or solution.routes or solution.plans
    if solution.objective is not None or solution.gap is not None or has_parts:
        yield f"status is {solution.status}, but the solution holds a design or its cost"
    if solution.lower_bound is not None and math.isnan(solution.lower_bound):
        yield "lower_bound is not a number"
    why = solution.infeasibility
    if (why is None) == (solution.status == "infeasible"):
        yield "infeasibility must be given when the status is infeasible, and only then"
    if why is not None:
        nodes = instance.columns("nodes")
        givers = {*instance.columns("sources")["node"], *nodes["id"][nodes["supply"] > 0]}
        for kind, named, known in (
            ("commodity", why.commodities, instance.columns("commodities").position),
            ("arc", why.arcs, instance.columns("arcs").position),
            ("node", why.nodes, nodes.position),
            ("site", why.sites, nodes.position),
            ("source", why.sources, givers.union(dict(changed_values(instance, "nodes", "supply")))),
            ("limit", why.limits, instance.columns("limits").position),
            ("measure", why.measures, instance.columns("measures").position),
            ("case", filter(None, [why.case]), instance.columns("cases").position),
            ("period", filter(None, [why.period]), instance.columns("periods").position),
        ):
            yield from (f"infeasibility names the unknown {kind} {name}" for name in named if name not in known)
