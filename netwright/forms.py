"""The two forms in which an instance is searched, each with its way back: one network, or layers in two stages."""

import math
from typing import Any

import numpy as np

from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.core.staged import StagedDesign
from netwright.explain import infeasibility as diagnose
from netwright.explain.cost_to_serve import cost_to_serve
from netwright.explain.ties import ties_that_matter
from netwright.heuristics.warm_start import start_from
from netwright.model.features import PLAIN, PLANNING, STAGED, Feature, Scope, features_of
from netwright.model.options import LpEngine
from netwright.model.solution import Infeasibility, Solution
from netwright.presolve import from_core
from netwright.presolve.given_design import GivenDesign
from netwright.presolve.layers import from_layers
from netwright.presolve.layers.given import choices_of, with_choices
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers
from netwright.presolve.returning import with_returning_trucks
from netwright.search.cleaning import cleaned
from netwright.search.context import AnyContext, Context, StagedContext

# Within the slack of `optimal`, and well above the rounding in a proof.
_SPREAD_MARGIN = 3e-7
# With no demand, these leave nothing to decide. A limit or a minimum could still ask for something.
_IDLE = Scope(PLAIN | PLANNING - {Feature.LIMITS, Feature.MIN_FLOW})
# Seconds to describe, verify and write each route, each arc in use, each step of a route, and each plan.
_A_ROUTE = 2.5e-5
_AN_ARC = 2e-5
_A_STEP = 7e-7
_A_PLAN = 1e-3


def form_of(given: GivenDesign) -> "OneNetwork | InStages":
    """Raises MemoryError if a plan's flows are too many."""
    if not features_of(given.whole) & STAGED:
        return OneNetwork(given)
    if given.solution is not None:
        return InStages(given)
    base = given.problem()
    returning = with_returning_trucks(given.whole, base)
    return InStages(given, base) if returning is None else OneNetwork(given, returning)


class OneNetwork:
    def __init__(self, given: GivenDesign, problem: Problem | None = None) -> None:
        self._given = given
        self.problem = problem or given.problem()

    def start(self, context: Context, solution: Solution | None, engine: LpEngine) -> None:
        if self.problem.total_demand == 0 and _IDLE.takes(self.problem.features):
            context.offer(Design(Paths.of([]), np.empty(0), np.empty(0)))
        elif solution is not None:
            start_from(context, self._given.searched, solution, engine)

    def describe(self, design: Design) -> dict[str, Any]:
        """The fields of a `Solution` that state the design."""
        instance = self._given.whole
        problem, design = self._given.restored(self.problem, cleaned(self.problem, design))
        return from_core.describe(instance, problem, design) | {
            "objective": design.cost(problem),
            "cost_to_serve": cost_to_serve(instance, problem, design),
            "ties": ties_that_matter(instance, problem, design),
        }

    def seconds_to_describe(self, design: Design) -> float:
        steps = design.paths.steps
        return float(
            _A_ROUTE * len(design.amount) + _AN_ARC * np.count_nonzero(np.bincount(steps)) + _A_STEP * len(steps)
        )

    def stated_bound(self, bound: float) -> float:
        """Beside a huge demand, what a small one costs is lost in rounding. The bound then gives that much away."""
        if not self.problem.is_widely_spread or bound <= self.problem.forced_cost:
            return bound
        lowered = bound * (1 - _SPREAD_MARGIN)
        return float(math.ceil(lowered)) if self.problem.has_whole_optimum else lowered

    def explain(self, engine: LpEngine, limit: AnyContext) -> Infeasibility:
        if Feature.RETURNING in self.problem.features:
            return InStages(self._given).explain(engine, limit)  # which can name the measures
        return diagnose.explain(self._given.searched, self.problem, engine, limit)


class InStages:
    def __init__(self, given: GivenDesign, base: Problem | None = None) -> None:
        self._instance = instance = given.whole
        if given.solution is None:
            layered = to_layers(instance, base or given.problem())
        else:
            layered = with_choices(instance, to_layers(instance), given.solution)
        self.staging = Staging(layered, features_of(instance))
        self.problem = self.staging.problem

    def start(self, context: StagedContext, solution: Solution | None, engine: LpEngine) -> None:
        if solution is not None and solution.has_design:
            from netwright.engine.staged.search import start_near  # few solves need it

            chosen = choices_of(self._instance, self.staging.layered, solution)
            start_near(context, chosen[self.staging.decision >= 0])

    def describe(self, design: StagedDesign) -> dict[str, Any]:
        return from_layers.describe(self._instance, self.staging, design)

    def seconds_to_describe(self, design: StagedDesign) -> float:
        return _A_PLAN * len(design.values) * self.staging.layered.span + _A_ROUTE * np.count_nonzero(design.values) / 2

    def stated_bound(self, bound: float) -> float:
        return bound

    def explain(self, engine: LpEngine, limit: StagedContext) -> Infeasibility:
        from netwright.explain.infeasibility.staged import explain_staged  # few solves need it

        return explain_staged(self._instance, self.staging.layered, engine, limit)
