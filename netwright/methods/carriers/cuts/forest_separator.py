"""The direction and partition cuts that a point violates: those that matter when fixed costs press for a forest.

`direction_cuts` and `partitions` give their mathematics.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints, joined, taken_from
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.heuristics.carriers.shortcuts import is_two_way, tie_slack
from netwright.methods.carriers.cuts.direction_cuts import direction_shares
from netwright.methods.carriers.cuts.partitions import Partition, Support, Visits, weakest_partition
from netwright.methods.carriers.cuts.span_rows import NO_SPAN_ROWS, USED, Point, SpanRows, step_terms
from netwright.methods.carriers.cuts.spans import Terms
from netwright.numerics.graph.dijkstra import NO_NODE
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.lp.rows import Rows


class Settings:
    least_violation = 0.03  # of a cut
    partitions = 15  # the most in one round
    roots = 40  # each starts one search for a partition
    visits_a_node = 10  # only the heaviest visits are looked at
    noise = 0.05  # added at random to each arc's level, so that the searches differ
    work = 1e7  # array entries that each kind of cut may look at in a round


class _Directions(NamedTuple):
    arcs: Ints  # those partly open
    steps: Ints  # along them, then against them
    share: Floats  # nodes × these steps: the most that one commodity takes the step on its way out from the node
    owner: Ints  # that commodity


class ForestSeparator:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem = problem
        self._rng = rng
        self._two_way = is_two_way(problem)
        # An arc no longer than a tie may be crossed both ways.
        self._has_direction = problem.arcs.undirected & (problem.arcs.length > tie_slack(problem))
        self._entering = Paths(np.arange(problem.node_count), problem.graph.in_start, problem.graph.in_steps)
        label = component_labels(problem.node_count, *problem.commodities[:2])[0]
        self._group = np.unique(label, return_index=True)[1][label]

    def violated(self, point: Point, ends_only: bool) -> SpanRows:
        """With `ends_only`, directions are taken from a path's ends alone, and the rows leave pricing easy."""
        arcs = np.flatnonzero(point.level > USED)
        graph = self._problem.graph
        if not len(arcs) or 2 * len(arcs) * self._problem.node_count > Settings.work:
            return NO_SPAN_ROWS
        steps = np.concatenate([arcs, graph.reverse[arcs]])
        place = np.full(len(graph.arc), -1)
        counted = np.tile(self._has_direction[arcs], 2)
        place[steps[counted]] = np.flatnonzero(counted)
        shape = (self._problem.node_count, len(steps))
        directions = _Directions(arcs, steps, np.zeros(shape), np.zeros(shape, np.int64))
        direction_shares(graph, point.paths, point.share, place, self._two_way, ends_only, *directions[2:])
        return self._direction_cuts(point, directions).join(self._partition_cuts(point, directions))

    def _outward_terms(self, directions: _Directions, row: Ints, node: Ints, column: Ints) -> Terms:
        commodities = self._problem.commodities
        reverse = self._problem.graph.reverse
        step = directions.steps[column]
        commodity = directions.owner[node, column]
        starts = commodities.origin[commodity] == node
        ends = commodities.destination[commodity] == node
        after = step_terms(row, commodity, step)._replace(first=np.where(starts, NO_NODE, node))
        before = step_terms(row, commodity, reverse[step])._replace(last=np.where(ends, NO_NODE, node))
        return joined(taken_from(after, ~ends), taken_from(before, ~starts & self._two_way))

    def _direction_cuts(self, point: Point, directions: _Directions) -> SpanRows:
        arcs = directions.arcs
        share = directions.share
        violation = share[:, : len(arcs)] + share[:, len(arcs) :] - point.level[arcs]
        found = np.flatnonzero(violation.max(axis=0) > Settings.least_violation)
        row = np.arange(len(found))
        node = violation.argmax(axis=0)[found]
        terms = self._outward_terms(directions, np.tile(row, 2), np.tile(node, 2), np.append(found, found + len(arcs)))
        return SpanRows.of(np.zeros(len(found)), row, arcs[found], 1.0, terms)

    def _visits(self, point: Point) -> tuple[Ints, Visits]:
        """The heaviest visits to other groups, and their commodities."""
        problem = self._problem
        paths = point.paths
        owner = point.paths.owner()
        keys = paths.commodity[owner] * problem.node_count + problem.graph.head[paths.steps]
        keys, key = np.unique(keys, return_inverse=True)
        commodity, node = np.divmod(keys, problem.node_count)
        origin = problem.commodities.origin[commodity]
        share = sum_by(key, point.share[owner], len(keys))
        away = np.flatnonzero(self._group[origin] != self._group[node])
        order = away[np.argsort(-share[away], kind="stable")[: Settings.visits_a_node * problem.node_count]]
        return commodity[order], Visits(origin[order], node[order], share[order])

    def _partitions(self, point: Point, directions: _Directions, visits: Visits) -> list[Partition]:
        graph = self._problem.graph
        nodes = self._problem.node_count
        arcs = directions.arcs
        support = Support(graph.tail[arcs], graph.head[arcs], point.level[arcs])
        roots = min(Settings.roots, 1 + int(Settings.work / nodes / (nodes + len(arcs) + len(visits.node))))
        found: dict[bytes, Partition] = {}
        for root in self._rng.permutation(np.union1d(support.tail, support.head))[:roots].tolist():
            noise = Settings.noise * self._rng.random(len(arcs))
            outward = directions.share[root] * self._two_way
            weakest = weakest_partition(support, root, outward, noise, self._group, visits)
            key = (weakest.part[support.tail] != weakest.part[support.head]).tobytes()
            if weakest.violation > (found[key].violation if key in found else Settings.least_violation):
                found[key] = weakest
        return sorted(found.values(), key=lambda each: -each.violation)[: Settings.partitions]

    def _partition_cuts(self, point: Point, directions: _Directions) -> SpanRows:
        problem = self._problem
        rows = NO_SPAN_ROWS
        visitor, visits = self._visits(point)
        for _, root, rank, part, taken in self._partitions(point, directions, visits):
            tail = part[problem.graph.tail]
            head = part[problem.graph.head]
            crossing = np.flatnonzero((tail != head)[: problem.arc_count] & problem.usable)
            entering = self._entering.take(visits.node[taken])
            terms = step_terms(np.zeros_like(entering.steps), visitor[taken][entering.owner()], entering.steps)
            if self._two_way:
                returns = ((tail != root) & (head == root))[directions.steps]
                back = np.flatnonzero(returns & (directions.share[root] > 0))
                terms = joined(terms, self._outward_terms(directions, 0 * back, np.full(len(back), root), back))
            rows = rows.join(SpanRows(Rows.one(crossing, 1.0, rank), terms))
        return rows
