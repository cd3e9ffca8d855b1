"""Reliability branching (Achterberg, Koch and Martin, 2005).

A variable's pseudo-costs are the mean rise of the bound for each unit that it was pushed down or up. A candidate
that has been seen too few times is tried out instead, by probing both children. `reliability=0` gives plain
pseudo-cost branching, and a huge one gives strong branching.
"""

import copy
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, WHOLE, Floats
from netwright.search.context import AnyContext
from netwright.search.pseudo_costs import rank_candidates
from netwright.search.relaxation import Node, Outcome, Relaxation


class Branching(Protocol):
    def branch(self, node: Node, outcome: Outcome, relaxation: Relaxation) -> list[Node]:
        """Children that together hold all of the node, the most promising first. The node has a free variable."""

    def learn(self, node: Node, bound: float) -> None:
        """Hear the bound that a child reached."""


def children_on(node: Node, variable: int, outcome: Outcome) -> list[Node]:
    """The two children, the one that the relaxation leans to first."""
    assert outcome.values is not None
    level = float(outcome.values[variable])
    children = [node.child(variable, value) for value in (CLOSED, OPEN)]
    for value, child in enumerate(children):
        child.origin = (variable, value, abs(value - level), outcome.bound)
    return children[::-1] if level >= 0.5 else children


def fractionality(node: Node, values: Floats) -> Floats:
    """Each variable's distance from a whole number; -1 for those that are fixed."""
    return np.where(node.fixings == FREE, np.maximum(np.minimum(values, 1 - values), 0.0), -1.0)


@dataclass
class WeightedBranching:
    """The most fractional variable, each weighed by a positive number such as its capacity."""

    weights: Floats

    def branch(self, node: Node, outcome: Outcome, relaxation: Relaxation) -> list[Node]:
        assert outcome.values is not None
        distance = fractionality(node, outcome.values)
        score = np.where(distance > WHOLE, 1 + distance * self.weights, distance)
        return children_on(node, int(score.argmax()), outcome)

    def learn(self, node: Node, bound: float) -> None:
        pass

    def without_probes(self) -> "WeightedBranching":
        return self


class ReliabilityBranching:
    def __init__(
        self,
        context: AnyContext,
        prior: Floats,
        *,
        reliability: int = 1,
        probes: int = 4,
        least_distance: float = WHOLE,
        power: float = 1.0,
    ) -> None:
        """`prior` ranks the variables that have no record yet. At most `probes` variables are tried at a node.

        A gain is taken to grow with this `power` of the distance moved.
        """
        self._context = context
        self._power = power
        self._reliability = reliability
        self._probes = probes
        self._least_distance = least_distance
        self._prior = prior + 1e-3 * prior.mean() + 1e-12 if len(prior) else prior
        # Threads update these without a lock: a lost update costs a little accuracy and nothing else.
        self._gain, self._seen = np.zeros((2, 2, len(prior) + 1))

    def without_probes(self) -> "ReliabilityBranching":
        """For a side search: it starts from what has been learnt, and keeps its own lessons to itself."""
        twin = copy.copy(self)
        twin._probes = 0
        twin._gain = self._gain.copy()
        twin._seen = self._seen.copy()
        return twin

    def learn(self, node: Node, bound: float) -> None:
        if node.origin is None:
            return
        variable, value, distance, parent_bound = node.origin
        gain = min(bound, self._context.objective) - parent_bound
        if gain < np.inf and distance > self._least_distance:
            gain = max(gain, 0.0) / distance**self._power
            self._gain[value, variable] += gain
            self._seen[value, variable] += 1
            self._gain[value, -1] += gain
            self._seen[value, -1] += self._prior[variable]

    def branch(self, node: Node, outcome: Outcome, relaxation: Relaxation) -> list[Node]:
        assert outcome.values is not None
        floor = 1e-7 * max(abs(outcome.bound), 1e-9)
        most = max(self._probes, 1)
        ranked = np.empty(most, dtype=np.int64)
        scores = np.empty(most)
        record = self._gain, self._seen, self._prior, self._power
        count = rank_candidates(node.fixings, outcome.values, *record, self._least_distance, floor, ranked, scores)
        if not count:
            return children_on(node, int(fractionality(node, outcome.values).argmax()), outcome)
        best_score = -1.0
        best = []
        for variable, score in zip(ranked[:count].tolist(), scores.tolist(), strict=False):
            trusted = min(self._seen[0, variable], self._seen[1, variable]) >= self._reliability or not self._probes
            if trusted and score <= best_score:
                break
            children = children_on(node, variable, outcome)
            if trusted:
                return children
            gains = [max(self._probe(child, relaxation) - outcome.bound, floor) for child in children]
            if max(child.bound for child in children) >= self._context.target or self._context.should_stop():
                return children
            if gains[0] * gains[1] > best_score:
                best_score = gains[0] * gains[1]
                best = children
        return best

    def _probe(self, child: Node, relaxation: Relaxation) -> float:
        outcome = relaxation.probe(child)
        self._context.count("probes")
        estimate = outcome.bound if outcome.estimate is None else outcome.estimate
        self.learn(child, estimate)
        child.bound = max(child.bound, outcome.bound)
        if outcome.state is not None:
            child.state = outcome.state
            child.state_bytes = 2 * outcome.state_bytes
        return estimate


ArcBranching = ReliabilityBranching | WeightedBranching
