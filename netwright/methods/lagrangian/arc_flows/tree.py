"""The root's rounds of cuts, and the tree below it."""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Fixings, Floats
from netwright.methods.lagrangian.arc_flows.model import arc_model
from netwright.methods.lagrangian.arc_flows.relaxation import ArcRelaxation
from netwright.model.options import LpEngine
from netwright.numerics.lp.rows import NO_ROWS
from netwright.search.branching import ReliabilityBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.tree import Tree


class Effort(NamedTuple):
    most_rounds: int  # of cuts at the root
    window: int  # they go on while so many of them
    worthwhile: float  # close this share of the gap
    probes: int  # the most arcs that are tried at a node, of those that never were
    plunge: float  # a thread goes on to a child whose bound is in this lowest share of the gap


class ArcTree:
    """Its constructor bounds the root. `level` is the fractional design there."""

    def __init__(self, context: Context, fixings: Fixings, engine: LpEngine, effort: Effort) -> None:
        problem = context.problem
        self._engine = engine
        typical_cost = context.objective if context.incumbent else context.lower_bound
        self._model = arc_model(problem, typical_cost / problem.node_count or 1.0)
        self.first = ArcRelaxation(context, self._model, engine, (self._model.rows, NO_ROWS))
        self.level: Floats = np.zeros(len(fixings))
        bounds = [-math.inf] * effort.window
        for _ in range(effort.most_rounds):
            point, added = self.first.cut_root(fixings)
            bounds.append(max(bounds[-1], point.bound))
            context.raise_bound(bounds[-1])
            self.level = self.level if point.values is None else point.values[: len(fixings)]
            is_slow = bounds[-1] - bounds[-1 - effort.window] < effort.worthwhile * (context.objective - bounds[-1])
            if not added or is_slow or context.should_stop():
                break
        self._cuts = self.first.lp.cuts()
        branching = ReliabilityBranching(context, problem.arcs.fixed_cost, reliability=1, probes=effort.probes)
        self.tree = Tree(context, Node(fixings.copy(), max(bounds[-1], 0.0)), branching, plunge=effort.plunge)

    def relaxation(self, context: Context) -> ArcRelaxation:
        """For another thread, with the root's cuts."""
        return ArcRelaxation(context, self._model, self._engine, self._cuts)
