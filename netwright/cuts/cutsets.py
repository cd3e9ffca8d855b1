"""Lifted cover and minimum-cardinality inequalities on cutsets (Chouman, Crainic and Gendron, 2017).

The open arcs that leave a set of nodes must carry the demand that has to leave it: Σ u_a y_a ≥ D. Demand that may be
rejected does not count. The sets are single nodes, and sets grown from them as in section 4.3 of Shibasaki's thesis.
"""

import numpy as np

from netwright.core.arrays import OPEN, Floats, Ints
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.cuts.cutset_search import Covering, Cutsets, grow_cutsets, write_cutset_inequalities
from netwright.cuts.lifting import VARIANTS
from netwright.numerics.lp.rows import Rows, RowWriter


class Settings:
    """Which node sets are tried."""

    largest_set = 10  # in nodes
    most_reads = 2e7  # array entries that one call may read, roughly; past that, seeds are drawn at random
    most_remembered = 300  # sets that gave rows, and are tried again
    noise = 0.9  # the most by which chance changes an arc's capacity, so that each call grows other sets
    most_entries = 2_000_000  # of all the rows that one call finds


class CutsetSeparator:
    """For problems with commodities. One thread uses it at a time."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        commodities = problem.commodities
        self._problem = problem
        self._rng = rng
        self._covering = Covering(
            required=np.where(np.isinf(commodities.rejection_cost), commodities.demand, 0.0),
            capacity=problem.usable_capacity,
            forced=problem.status == OPEN,
        )
        self._node_key = rng.random(problem.node_count)
        self._arc_key = rng.random(problem.arc_count)
        self._fruitful = Paths.of([])
        self._calls = 0

    def cutsets(self, design: Floats, grow: bool = True) -> Cutsets:
        """Single nodes, sets that gave rows before, and with `grow` new ones, which differ each time."""
        problem = self._problem
        graph = self._problem.graph
        covering = self._covering
        sizes = max(1, min(Settings.largest_set, problem.node_count // 2)) if grow else 1
        installed = covering.capacity * design
        seeds = np.arange(2 * problem.node_count)
        if grow and self._calls:
            installed *= 1 + Settings.noise * self._rng.uniform(-1, 1, len(design))
        self._calls += grow
        degree = sizes * len(graph.arc) / problem.node_count
        work = problem.node_count + problem.commodity_count + 50 * degree
        affordable = int(Settings.most_reads / (sizes * work)) + 1
        if affordable < len(seeds):
            seeds = self._rng.choice(seeds, affordable, replace=False)
        grown = grow_cutsets(graph, problem.commodities, covering.required, installed, seeds, sizes)
        sets = self._fruitful.join(_pack(grown))
        keys = np.round(sets.total(self._node_key[sets.steps]) + sets.commodity * np.pi, 10)
        sets = sets.take(np.sort(np.unique(keys, return_index=True)[1]))
        return Cutsets(sets.start, sets.steps, sets.commodity > 0)

    def separate(self, design: Floats, cutsets: Cutsets | None = None, most: int = 50) -> Rows:
        """Distinct rows that `design`, in [0, 1] for each arc, violates, the deepest first. They hold at every node."""
        problem = self._problem
        cutsets = self.cutsets(design) if cutsets is None else cutsets
        room = 2 * VARIANTS * len(cutsets.outward)
        writer = RowWriter.with_room(room, min(room * problem.arc_count, Settings.most_entries))
        source = write_cutset_inequalities(problem.graph, problem.commodities, self._covering, cutsets, design, writer)
        cuts = writer.written()
        keys = np.round(sum_by(cuts.owner(), cuts.value * self._arc_key[cuts.column], len(source)) / cuts.lower, 10)
        distinct = np.unique(keys, return_index=True)[1]
        depth = cuts.violation(design) / np.sqrt(cuts.squared_norms())
        chosen = distinct[np.argsort(-depth[distinct], kind="stable")[:most]]
        self.remember(cutsets, source[chosen])
        return cuts.take(chosen)

    def remember(self, cutsets: Cutsets, fruitful: Ints) -> None:
        """Have later calls try these cutsets again."""
        sets = _pack(cutsets).take(np.unique(fruitful)).join(self._fruitful)
        self._fruitful = sets.take(np.arange(min(len(sets.commodity), Settings.most_remembered)))


def _pack(cutsets: Cutsets) -> Paths:
    """`Paths` already joins and selects lists of whole numbers."""
    return Paths(cutsets.outward.astype(np.int64), cutsets.start, cutsets.nodes)
