"""Solve a compact model, and trust the engine no further than its tolerances allow.

An engine takes 0.000001 for 0, so flow can trickle through an arc that it calls closed, and a small demand can hide
beside a huge one. Each of its solutions is therefore decoded, checked and priced afresh. If the true cost leaves the
gap open, its whole numbers are judged exactly, and the search branches on those that would have to change.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import NO_FLOATS, Floats
from netwright.heuristics.completion import offer_around
from netwright.methods.compact.formulation import Formulation, in_units
from netwright.model.options import LpEngine
from netwright.numerics.lp import solve_mip
from netwright.numerics.lp.interface import Mip, MipResult, MipSettings, Pace, Status
from netwright.search.branching import WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome
from netwright.search.tree import Tree

# Costs are scaled to put a typical design here, where an engine's absolute tolerances do no harm.
TYPICAL_COST = 1e5
# A bound this close to the target is all that an engine can give, and is close enough for `optimal`.
ENGINE_ERROR = 3e-7
# No scaled cost is higher. Only continuous columns reach this, and lowering a cost keeps the bound valid.
MOST_COST = 1e10
# Between these, an engine's absolute tolerances suit amounts as they are.
_LEAST_AMOUNT = 0.1
_MOST_AMOUNT = 1e5


def solve_formulation(
    context: Context, formulation: Formulation, engine: LpEngine, goes_on: Pace | None = None
) -> None:
    context.statistics |= {
        "columns": len(formulation.mip.cost),
        "rows": len(formulation.mip.row_lower),
        "engine": engine,
    }
    if not formulation.exact:
        context.statistics["restricted_model"] = True
        context = context.child(restricted=context.problem)
    # A node is a box of whole numbers: each of its decisions is some columns, with their lower and upper bounds.
    tree = Tree(context, Node(np.empty(0, dtype=np.int8)), WeightedBranching(NO_FLOATS), plunge=1.0)
    tree.run([WholeModel(context, formulation, engine, goes_on)])


def unscaled(bound: float, scale: float) -> float:
    """A bound far below the typical cost is lost in the engine's tolerances, and counts for nothing."""
    return bound / scale if bound >= 1e-4 * TYPICAL_COST else 0.0


class WholeModel:
    def __init__(self, context: Context, formulation: Formulation, engine: LpEngine, goes_on: Pace | None) -> None:
        self._goes_on = goes_on
        self._told = context.incumbent
        self._context = context
        self.formulation = formulation
        self._engine = engine
        self._seed = int(context.rng.integers(2**30))

    def solve(self, node: Node) -> Outcome:
        context = self._context
        formulation = self.formulation
        context.check(formulation)
        mip, scale = self._scaled(node)
        if (mip.lower > mip.upper).any():
            return Outcome(np.inf)
        settings = MipSettings(
            gap=0.99 * context.gap,
            seed=self._seed,
            start=formulation.encode(context.incumbent) if context.incumbent and node.depth == 0 else None,
            on_solution=self._offer,
            on_bound=(lambda bound: context.raise_bound(unscaled(bound, scale))) if node.depth == 0 else None,
            goes_on=self._goes_on,
            better=self._better if self._goes_on and node.depth == 0 else None,
        )
        objective = context.objective
        result = self._by_engine(mip, settings)
        context.count("engine_nodes", result.nodes)
        if result.status is Status.INFEASIBLE and node.depth == 0 and formulation.exact and context.incumbent:
            return Outcome(node.bound)  # the engine is wrong: the incumbent is in the model
        outcome = Outcome(unscaled(result.bound, scale))
        if result.values is None:
            return outcome
        self._offer(result.values)
        if result.status is not Status.OPTIMAL:
            return outcome
        if self._leaves_gap(outcome):
            tighter = formulation.tighten(result.values)
            if tighter:
                self.formulation = replace(formulation, mip=tighter)
                return Outcome(outcome.bound, children=[replace(node)])
            offer_around(context, result.values[: context.problem.arc_count] > 0.5, self._engine)
        if self._leaves_gap(outcome):
            outcome.children = self._away_from(node, mip, result.values)
        if context.objective < min(objective, 1e-3 / scale * TYPICAL_COST):
            return self.solve(node)  # the scale was far off, so the bound is too coarse to keep
        return outcome

    def probe(self, child: Node) -> Outcome:
        return Outcome(child.bound)

    def _by_engine(self, mip: Mip, settings: MipSettings) -> MipResult:
        """Flows that may be pooled go to it in their own units, unless those are far from 1."""
        problem = self._context.problem
        unit = self.formulation.units
        may_pool = problem.has_supplies or (problem.routing == "split" and not problem.is_plain)
        if not (may_pool and problem.least_demand >= _LEAST_AMOUNT and unit.max(initial=0.0) <= _MOST_AMOUNT):
            return solve_mip(self._engine, mip, self._context, settings)

        def in_amounts(values: Floats | None) -> Floats | None:
            return None if values is None else values * unit

        settings = replace(
            settings,
            start=in_amounts(settings.start),
            on_solution=lambda values: self._offer(values / unit),
            better=(lambda: in_amounts(self._better())) if settings.better else None,
        )
        result = solve_mip(self._engine, in_units(mip, unit), self._context, settings)
        return result if result.values is None else replace(result, values=result.values / unit)

    def _better(self) -> Floats | None:
        """A design that another method has found since the engine last asked."""
        told = self._told
        self._told = self._context.incumbent
        return None if self._told is told or self._told is None else self.formulation.encode(self._told)

    def _leaves_gap(self, outcome: Outcome) -> bool:
        return outcome.bound < self._context.target * (1 - ENGINE_ERROR)

    def _offer(self, values: Floats) -> None:
        is_better = self._context.offer(self.formulation.decode(values))
        if is_better:
            self._told = self._context.incumbent

    def _scaled(self, node: Node) -> tuple[Mip, float]:
        mip = self.formulation.mip
        objective = self._context.objective
        lower = mip.lower.copy()
        upper = mip.upper.copy()
        for columns, least, most in node.decisions:
            lower[columns] = least
            upper[columns] = most
        # What by itself costs more than the incumbent is left out, so that it cannot spoil the scale.
        upper[mip.integer & (mip.cost > objective * (1 + 1e-6))] = 0.0
        cost = np.where(upper > 0, mip.cost, 0.0)
        typical = objective if objective < np.inf else float(cost.max(initial=0.0))
        scale = 2.0 ** np.round(np.log2(TYPICAL_COST / typical)) if typical > 0 else 1.0
        return replace(mip, cost=np.minimum(cost * scale, MOST_COST), lower=lower, upper=upper), float(scale)

    def _away_from(self, node: Node, box: Mip, values: Floats) -> list[Node] | None:
        """Children that hold all of the node but the designs that are no better than this one, truly priced.

        Its cost, or what does not fit, is convex in the whole numbers. So it can fall only if one of them moves
        against its slope, and child i is where the i-th is the first to do so.
        """
        from netwright.methods.compact.fixed_design import judge  # it needs SciPy, and few solves need it

        context = self._context
        point = np.round(values)
        verdict = judge(self.formulation, values, min(context.problem.least_demand, 1.0), context)
        if verdict is None:
            return None
        if verdict.values is not None and verdict.cost is not None:
            self._offer(verdict.values)
            if context.objective * (1 - ENGINE_ERROR) > verdict.cost:
                return None  # its design was refused, so what is left out here could hold a better one
        goes_up = verdict.slope < 0
        gain = abs(verdict.slope) * np.where(goes_up, box.upper - point, point - box.lower)
        movers = np.flatnonzero(gain > 0)
        movers = movers[np.argsort(-gain[movers], kind="stable")]
        up = goes_up[movers]
        at = point[movers]
        lower = box.lower[movers]
        upper = box.upper[movers]
        stays = movers, np.where(up, lower, at), np.where(up, at, upper)
        moves = movers, np.where(up, at + 1, lower), np.where(up, upper, at - 1)
        floors = (verdict.cost or 0.0) * (1 - ENGINE_ERROR) - np.cumsum(gain[movers][::-1])[::-1]
        children = []
        for position, floor in enumerate(floors.tolist()):
            child = node.child(decision=tuple(part[:position] for part in stays))
            children.append(child.child(decision=tuple(part[position] for part in moves)))
            children[-1].bound = max(node.bound, floor)
        if verdict.cost is not None:  # the rest of the box, which is closed by its bound alone
            children.append(Node(node.fixings, max(verdict.cost, context.target), node.depth + 1))
        return children
