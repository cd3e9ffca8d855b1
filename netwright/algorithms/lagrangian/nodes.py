"""Bounding one node of the tree."""

import math

import numpy as np

from netwright.algorithms.lagrangian import paces
from netwright.algorithms.lagrangian.designs import Designer
from netwright.algorithms.lagrangian.dual import Dual
from netwright.algorithms.lagrangian.separation import Separation
from netwright.kernels.design_cuts import propagate
from netwright.model.arrays import CLOSED, FREE, OPEN, Fixings
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome

_CLOSE = 0.12
_ROUND = 1.0
_RSHARE = 0.1


class NodeBounds:
    def __init__(self, context: Context, dual: Dual, designer: Designer, separation: Separation | None = None) -> None:
        self._context, self._dual, self._designer = context, dual, designer
        self._fixed_cost = context.problem.arcs.fixed_cost
        self._rounding_work = 0.0
        self._separation = separation

    def solve(self, node: Node) -> Outcome:
        context, dual, fixings = self._context, self._dual, node.fixings
        if not propagate(dual.pool.rows, fixings):
            return Outcome(math.inf)
        dual.load(node.state)
        dual.price_violated_cuts()
        target = context.target
        estimate = dual.climb(fixings, paces.NODE, target)
        if 0 < target - estimate < _CLOSE * dual.spread:
            dual.price_violated_cuts()
            dual.climb(fixings, paces.CLOSING, target)
        bound = dual.certify(fixings)
        if bound >= target:
            return Outcome(bound)
        self._fix_by_reduced_cost(fixings, bound)
        if self._separation:
            self._separation.at_node(dual)
        state, level, free = dual.save(), dual.average.copy(), fixings == FREE
        doubt = np.where(free, np.minimum(level, 1 - level), 0.0)
        if doubt.max(initial=0.0) < 0.05:
            bound = max(bound, self._settle(fixings, level))
        elif self._rounding_work < _RSHARE * dual.work and doubt @ self._fixed_cost < _ROUND * 10 * (
            context.objective - bound
        ):
            before = dual.work
            self._designer.consider((fixings == OPEN) | (free & (level > context.rng.uniform(0.15, 0.5))))
            self._rounding_work += dual.work - before
        return Outcome(bound, level, state=state, state_bytes=state.size())

    def probe(self, child: Node) -> Outcome:
        dual, target = self._dual, self._context.target
        dual.load(child.state)
        dual.climb(child.fixings, paces.PROBE, target)
        state = dual.save()
        return Outcome(dual.certify(child.fixings), state=state, state_bytes=state.size())

    def _fix_by_reduced_cost(self, fixings: Fixings, bound: float) -> None:
        reduced_cost = self._dual.reduced_cost
        decided = (fixings == FREE) & (abs(reduced_cost) > self._context.cutoff - bound)
        fixings[decided] = reduced_cost[decided] < 0

    def _settle(self, fixings: Fixings, level: np.ndarray) -> float:
        """Route a node whose design is all but whole. With its free arcs open at no charge, that gives a bound."""
        free = fixings == FREE
        if free.any():
            self._designer.consider((fixings == OPEN) | (free & (level > 0.5)))
            return -math.inf
        paid = float(self._fixed_cost[fixings == OPEN].sum())
        return paid + self._designer.route(fixings != CLOSED, paid).bound
