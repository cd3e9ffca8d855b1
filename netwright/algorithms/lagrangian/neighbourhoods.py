"""Improve the incumbent by searching a small tree around it."""

import numpy as np

from netwright.algorithms.lagrangian.cut_pool import NO_ROWS
from netwright.algorithms.lagrangian.designs import Designer
from netwright.algorithms.lagrangian.dual import Dual, WarmStart
from netwright.algorithms.lagrangian.nodes import NodeBounds
from netwright.algorithms.lagrangian.parameters import LagrangianParameters
from netwright.model.arrays import FREE, Fixings, Flags
from netwright.search.branching import ReliabilityBranching, WeightedBranching
from netwright.search.relaxation import Node
from netwright.search.tree import Tree

_NODES = 150
_GROWTH = 1.12


class Neighbourhoods:
    def __init__(
        self,
        dual: Dual,
        designer: Designer,
        parameters: LagrangianParameters,
        branching: ReliabilityBranching | WeightedBranching,
    ) -> None:
        self._context, self._dual, self._designer = dual.context, dual, designer
        self._parameters, self._branching = parameters, branching
        self._kinds = [self._around_nodes, self._where_they_differ, self._around_nodes]
        self._freedom = [0.3] * len(self._kinds)
        self._turn = 0

    def search(self, root: Fixings, guide: WarmStart) -> None:
        context = self._context
        assert context.incumbent is not None
        kind = self._turn = (self._turn + 1) % len(self._kinds)
        is_open = context.incumbent.open_arcs(context.problem)
        freed = self._kinds[kind](is_open, guide, self._freedom[kind], kind)
        fixings = np.where(root != FREE, root, np.where(freed, FREE, is_open)).astype(np.int8)
        inner = context.child(restricted=context.problem)
        before = context.objective
        tree = Tree(
            inner, Node(fixings, state=guide._replace(local_rows=NO_ROWS)), self._branching.without_probes(), plunge=0.6
        )
        tree.work(NodeBounds(inner, self._dual, self._designer, self._parameters), _NODES)
        easy = tree.is_exhausted or inner.is_closed
        self._freedom[kind] = min(1.0, self._freedom[kind] * _GROWTH if easy else self._freedom[kind] / _GROWTH)
        context.count(f"neighbourhood_gains_{kind}", int(context.objective < before))

    def _around_nodes(self, is_open: Flags, guide: WarmStart, freedom: float, kind: int) -> Flags:
        problem, rng = self._context.problem, self._context.rng
        tail, head = problem.graph.tail[: problem.arc_count], problem.graph.head[: problem.arc_count]
        likely = is_open | (guide.average > 0.02)
        chosen = np.zeros(problem.node_count, dtype=np.bool_)
        chosen[rng.integers(problem.node_count)] = True
        for _ in range(max(1, round(freedom * problem.node_count))):
            border = np.flatnonzero(likely & (chosen[tail] != chosen[head]))
            if not len(border):
                break
            arc = rng.choice(border)
            chosen[tail[arc]] = chosen[head[arc]] = True
        if kind == 0:
            return chosen[tail] | chosen[head]
        return (chosen[tail] & chosen[head]) | (~is_open & likely)

    def _where_they_differ(self, is_open: Flags, guide: WarmStart, freedom: float, kind: int) -> Flags:
        """Relaxation-induced: free the arcs on which the incumbent and the fractional design disagree most."""
        difference = abs(is_open - guide.average) * self._context.rng.uniform(0.3, 1, len(is_open))
        count = min(len(is_open), max(2, round(2.5 * freedom * is_open.sum())))
        freed = np.zeros(len(is_open), dtype=np.bool_)
        freed[np.argsort(-difference)[:count]] = True
        return freed
