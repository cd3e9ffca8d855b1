"""The branching rule of the Lagrangian tree."""

import copy
import math
from typing import Any

from netwright.search.branching import ArcBranching, ReliabilityBranching, WeightedBranching
from netwright.search.context import Context
from netwright.search.relaxation import Node, Outcome, Relaxation
from netwright.search.work import MICROSECOND, SECOND


class Settings:
    """Probes, and strong branching at the top of a deep tree."""

    least_distance = 0.05  # the fractional design is rough: an arc within this of 0 or 1 counts as whole
    power = 2.0  # the bound rises with about this power of the distance that a branch moves an arc
    probes = 4  # the most arcs that are tried at a node, of those that never were; a large problem tries none
    strong_probes = 8
    strong_share = 0.12  # of the time limit, or of a minute if that is less
    deep = 9.0  # a subtree is worth it if its gap is this many times the gain of a branching
    probe_work = 200 * MICROSECOND
    pair_work = 10.0  # of a probe, for each arc and commodity


class _StrongAtTheTop(ReliabilityBranching):
    """A poor choice at the top doubles much of the tree, and there are few nodes there."""

    def __init__(self, context: Context) -> None:
        problem = context.problem
        super().__init__(context, problem.arcs.fixed_cost, **_rule(1, Settings.probes))
        each = Settings.probe_work + Settings.pair_work * problem.arc_count * problem.commodity_count
        work = Settings.strong_share * SECOND * min(context.time_limit, 60.0) * context.threads
        self._nodes_left = work / (2 * Settings.strong_probes * each)
        self._usual_gain = 0.0
        self._strong = copy.copy(self)  # which shares the record
        self._strong._reliability = 2**30
        self._strong._probes = Settings.strong_probes

    def branch(self, node: Node, outcome: Outcome, relaxation: Relaxation) -> list[Node]:
        target = self._context.target
        if self._nodes_left < 1 or target - outcome.bound < Settings.deep * self._usual_gain:
            return super().branch(node, outcome, relaxation)
        self._nodes_left -= 1
        children = ReliabilityBranching.branch(self._strong, node, outcome, relaxation)
        gain = math.sqrt(math.prod(max(min(child.bound, target) - outcome.bound, 0.0) for child in children))
        self._usual_gain = 0.8 * self._usual_gain + 0.2 * gain if self._usual_gain else gain
        return children


def _rule(reliability: int, probes: int) -> dict[str, Any]:
    return {
        "reliability": reliability,
        "probes": probes,
        "least_distance": Settings.least_distance,
        "power": Settings.power,
    }


def new_branching(context: Context, rule: str, is_large: bool) -> ArcBranching:
    problem = context.problem
    if rule == "capacity":
        return WeightedBranching(problem.finite_capacity)
    if rule == "strong":
        return ReliabilityBranching(context, problem.arcs.fixed_cost, **_rule(2**30, Settings.strong_probes))
    if is_large:
        return ReliabilityBranching(context, problem.arcs.fixed_cost, **_rule(1, 0))
    return _StrongAtTheTop(context)
