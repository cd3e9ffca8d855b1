"""Find the inequalities for modules that a fractional design violates."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Commodities
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes
from netwright.engine.cuts.arc_cuts import ArcSets, separate_arcs, users_of
from netwright.engine.cuts.cutsets import crossings_of, separate_cutsets
from netwright.engine.cuts.partitions import separate_partitions
from netwright.engine.cuts.whole_loads import separate_whole_loads
from netwright.engine.cuts.zero_half import separate_zero_half
from netwright.numerics.jit.chance import new_stream
from netwright.numerics.lp.rows import NO_ROWS, Rows, RowWriter


class Settings:
    least_violation = 0.01  # of a row, in modules or in shares of a commodity
    most_classes = 6  # of sizes that the search for cutsets tells apart, and rounds by
    most_rows = 4000  # from one call
    most_entries = 300_000
    most_search_steps = 5e6  # nodes and links looked at in one call, at full effort
    contractions = 12  # orders of contraction, at full effort
    order_noise = 0.6  # in modules
    most_summed = 300  # rows that {0, ½}-cuts are made from
    most_support = 600  # counts above 0, for those to be tried at all


class Separator:
    """One thread uses it. Rows name commodities' shares as `ArcSets` says. `work` is that of all calls so far."""

    def __init__(
        self,
        problem: Problem,
        sizes: Sizes,
        first_share: int,
        width: int,
        rng: np.random.Generator,
        is_strong: bool = True,
    ) -> None:
        self._problem, self._sizes, self._rng, self._stream = problem, sizes, rng, new_stream(rng)
        goes_one_way = problem.routing == "single_path" or not problem.has_transit_limits
        self.sets = ArcSets(
            problem.graph, problem.duplex, problem.commodities.demand, first_share, width, goes_one_way, is_strong
        )
        self._crossings = crossings_of(problem, sizes)
        required = np.isinf(problem.commodities.rejection_cost)
        self._required = Commodities._make(column[required] for column in problem.commodities)
        self._capacities, self._kind = np.unique(sizes.capacity, return_inverse=True)
        self._writer = RowWriter.with_room(Settings.most_rows, Settings.most_entries)
        self.work = 0.0

    def on_arcs(self, counts: Floats, paths: Paths, shares: Floats, most: int, with_loads: bool = True) -> Rows:
        """At most `most` of them, the most violated. `with_loads` adds the slow, exact cuts for single paths."""
        depth = np.empty(Settings.most_rows + 1)
        point = self.sets, self._sizes, counts, users_of(self.sets, paths, shares), Settings.least_violation, depth
        separate_arcs(self._writer, *point)
        self.work += 6e4 + 100 * len(paths.steps)
        if self._problem.routing == "single_path" and with_loads:
            self.work += separate_whole_loads(self._writer, *point, int(self._rng.integers(2**30)))
        rows = self._written()
        count = len(rows.lower)
        return rows if count <= most else rows.take(np.argsort(-depth[:count], kind="stable")[:most])

    def cutsets(self, counts: Floats, effort: float, least: float) -> Rows:
        """At an `effort` of 1 a search starts from each node and its complement, for each divisor."""
        if not len(self._capacities):
            return NO_ROWS
        classes, class_of = self._classes(counts)
        nodes = self._problem.node_count
        for crossings in self._crossings:
            steps = (12 + nodes / 3) * (nodes * len(classes) + 4 * len(crossings.arc) / nodes)
            searches = 1 + int(effort * min(2 * nodes * len(classes), Settings.most_search_steps / steps))
            separate_cutsets(
                self._writer, crossings, self._sizes, counts, classes, class_of, searches, least, self._stream
            )
            self.work += 5e4 + 4 * searches * steps
        return self._written()

    def partitions(self, columns: Floats, counts: Floats, effort: float, least: float) -> Rows:
        problem, sizes = self._problem, self._sizes
        if not len(self._capacities):
            return NO_ROWS
        arcs, steps = np.flatnonzero(sizes.room > 0), min(problem.node_count, 100) * (2 * problem.arc_count + 500)
        level = np.where(sizes.indicator >= 0, columns[sizes.indicator], 1.0)[arcs]
        count = 1 + int(effort * min(Settings.contractions, Settings.most_search_steps / steps))
        noise = self._rng.random((count, len(arcs))) * self._rng.random((count, 1)) * Settings.order_noise
        orders = arcs[np.argsort(-level - noise * (level > 0), axis=1)]
        divisors = self._classes(counts)[0]
        separate_partitions(
            self._writer, problem.graph, problem.duplex, self._required, sizes, columns, counts, divisors, orders, least
        )
        self.work += 5e4 + 10 * count * steps
        return self._written()

    def zero_half(self, counts: Floats, rows: Rows, candidates: Ints, slack: Floats) -> Rows:
        """From these of the rows, which have whole bounds and no entries but on the design."""
        support = np.flatnonzero(counts > 1e-6)
        if len(support) > Settings.most_support:
            return NO_ROWS
        # Among equally tight rows the short ones go first, as their sums are short.
        lengths = rows.start[candidates + 1] - rows.start[candidates]
        chosen = np.argsort(slack + 1e-6 * lengths * self._rng.uniform(1, 3, len(slack)))[: Settings.most_summed]
        support = support[np.argsort(-counts[support], kind="stable")]
        summed = rows.take(candidates[chosen])
        separate_zero_half(self._writer, summed, slack[chosen], self._sizes, counts, support, Settings.least_violation)
        self.work += 1e5 + len(chosen) * (3 * len(counts) + 20 * len(support))
        return self._written()

    def _classes(self, counts: Floats) -> tuple[Floats, Ints]:
        """The capacities that are bought most, and the nearest of them to each size."""
        bought = sum_by(self._kind, counts[: len(self._kind)], len(self._capacities))
        ranked = np.argsort(-bought * self._rng.uniform(0.5, 1, len(bought)))[: Settings.most_classes]
        classes = self._capacities[ranked[: max(1, np.count_nonzero(bought[ranked] > 1e-6))]]
        return classes, abs(np.log(self._capacities[:, None] / classes)).argmin(axis=1)[self._kind]

    def _written(self) -> Rows:
        if not self._writer.used[0]:
            return NO_ROWS
        rows = Rows._make(part.copy() for part in self._writer.written())
        self._writer.used[:] = 0
        return rows
