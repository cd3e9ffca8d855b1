"""Relax-and-cut: find inequalities that the fractional design violates, for the dual to price."""

import numpy as np

from netwright.cuts.cutsets import CutsetSeparator
from netwright.methods.lagrangian.dual import Dual
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.relaxations.flow_cuts import FlowCutOracle
from netwright.search.context import Context


class Settings:
    """How often cuts are looked for, and how many are kept."""

    least_violation = 0.05  # the fractional design is too rough to trust a smaller one
    most_cuts = 30  # from one separation; at the root, 2 a node if that is more
    least_wait = 10  # nodes between separations; the wait doubles each time that one finds nothing
    most_wait = 320  # nodes
    most_flow_sets = 60  # node sets on which flow cuts are tried in one round


class Separation:
    """One thread's."""

    def __init__(self, context: Context, parameters: LagrangianParameters) -> None:
        self._context = context
        self._is_on = parameters.cutset_cuts
        self._separator = CutsetSeparator(context.problem, context.rng)
        self._wait = self._countdown = Settings.least_wait

    def at_root(self, dual: Dual) -> int:
        """Returns how many cuts the dual has begun to price."""
        found = 0
        if isinstance(dual.oracle, FlowCutOracle):
            sets = self._separator.cutsets(dual.average)
            nodes = np.arange(self._context.problem.node_count)
            members = np.split(sets.nodes, sets.start[1:-1])[: Settings.most_flow_sets]
            inside = [np.isin(nodes, each) for each in members]
            found = dual.oracle.separate(inside, dual.average, self._context)
            self._context.count("flow_cuts", found)
            self._context.check(dual.oracle)
        if self._is_on:
            self._add(dual, max(Settings.most_cuts, 2 * self._context.problem.node_count))
        return found + dual.price_violated_cuts()

    def at_node(self, dual: Dual) -> None:
        self._countdown -= 1
        if self._is_on and self._countdown <= 0 and not dual.is_full:
            found = self._add(dual, Settings.most_cuts)
            self._wait = self._countdown = Settings.least_wait if found else min(2 * self._wait, Settings.most_wait)

    def _add(self, dual: Dual, most: int) -> int:
        cuts = self._separator.separate(dual.average, most=most)
        self._context.check(cuts)
        added = dual.add_cuts(cuts.take(np.flatnonzero(cuts.violation(dual.average) > Settings.least_violation)))
        self._context.count("cuts", added)
        return added
