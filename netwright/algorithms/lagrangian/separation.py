"""Relax-and-cut: find cutset inequalities that the fractional design violates, and price them."""

import numpy as np

from netwright.algorithms.lagrangian import paces
from netwright.algorithms.lagrangian.dual import Dual
from netwright.cuts.cutsets import CutsetSeparator
from netwright.model.arrays import Fixings
from netwright.search.context import Context

_EVERY = 10


class Separation:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._separator = CutsetSeparator(context.problem, context.rng)
        self._n = 0

    def at_root(self, dual: Dual, fixings: Fixings) -> None:
        context = self._context
        for _ in range(8):
            if context.should_stop():
                return
            self._add(dual)
            if not dual.price_violated_cuts():
                break
            dual.climb(fixings, paces.ROOT[1], context.target)
            context.raise_bound(dual.certify(fixings))

    def at_node(self, dual: Dual) -> None:
        self._n += 1
        if self._n % _EVERY == 0 and not dual.pool.is_full:
            self._add(dual)

    def _add(self, dual: Dual) -> None:
        cuts = self._separator.separate(dual.average, most=30)
        deep = cuts.violation(dual.average) > 0.05
        self._context.count("cuts", dual.pool.add(*cuts.take(np.flatnonzero(deep))))
