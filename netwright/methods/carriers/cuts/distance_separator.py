"""The chain cuts that a point violates. `span_cuts` gives their mathematics."""

import numpy as np

from netwright.core.arrays import joined, taken_from
from netwright.core.problem import Problem
from netwright.heuristics.carriers.shortcuts import is_two_way, tie_slack
from netwright.methods.carriers.cuts.span_cuts import Cuts, chain_cuts, list_spans
from netwright.methods.carriers.cuts.span_rows import USED, Point, SpanRows
from netwright.methods.carriers.cuts.spans import NO_STEP, Spans, Terms


class Settings:
    least_violation = 0.03  # of a cut
    parts = 12  # the most spans in one cut
    work = 2e7  # spans × nodes; past this, a round looks at a sample of the commodities


class DistanceSeparator:
    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._problem = problem
        self._rng = rng
        self._slack = tie_slack(problem)
        self._two_way = is_two_way(problem)

    def violated(self, point: Point) -> SpanRows:
        """At most one for each commodity."""
        count = self._problem.commodity_count
        nodes = self._problem.node_count
        spans = self._spans(point)
        violation = np.full(count, Settings.least_violation)
        size = np.zeros(count, np.int64)
        shape = (count, Settings.parts)
        cuts = Cuts(violation, np.zeros(count), size, np.zeros(shape, np.int64), np.zeros(shape), np.zeros(shape))
        chain_cuts(spans, count, nodes, self._two_way, self._slack, cuts)
        found = size > 0
        row, part = np.nonzero(np.arange(Settings.parts) < size[found][:, None])
        span = cuts.span[found][row, part]
        low = cuts.low[found][row, part]
        high = cuts.high[found][row, part]
        owner = spans.owner[span]
        arcs = np.flatnonzero(owner < 0)
        shares = np.flatnonzero(owner >= 0)
        first, last = np.divmod(spans.pair[span[shares]], nodes)
        if self._two_way:
            shares = np.tile(shares, 2)
            first, last = np.append(first, last), np.append(last, first)
        terms = Terms(row[shares], owner[shares], np.full(len(shares), NO_STEP), first, last, low[shares], high[shares])
        return SpanRows.of(-cuts.upper[found], row[arcs], ~owner[arcs], -1.0, terms)

    def _spans(self, point: Point) -> Spans:
        """By pair and length. Paths can only disagree between nodes where they end or where the open arcs fork."""
        problem = self._problem
        paths = point.paths
        graph = problem.graph
        nodes = problem.node_count
        length = problem.arcs.length
        arcs = np.flatnonzero(point.level > USED)
        junction = np.bincount(np.concatenate([graph.tail[arcs], graph.head[arcs]]), minlength=nodes) > 2
        junction[problem.commodities.origin] = junction[problem.commodities.destination] = True
        share = point.share
        work = nodes * (paths.total(junction[graph.head[paths.steps]].astype(float)) ** 2).sum() / 2
        if work > Settings.work:
            drawn = self._rng.random(problem.commodity_count) < Settings.work / work
            sample = np.flatnonzero(drawn[paths.commodity])
            paths = paths.take(sample)
            share = share[sample]
        steps = arcs if self._two_way else np.flatnonzero(point.level[graph.arc] > USED)
        arcs = graph.arc[steps]
        of_arcs = Spans(graph.tail[steps] * nodes + graph.head[steps], ~arcs, length[arcs], point.level[arcs])
        spans = joined(of_arcs, list_spans(graph, length, paths, share, junction))
        if self._two_way:
            first, last = np.divmod(spans.pair, nodes)
            np.minimum(spans.pair, last * nodes + first, out=spans.pair)
        return taken_from(spans, np.lexsort((spans.length, spans.pair)))
