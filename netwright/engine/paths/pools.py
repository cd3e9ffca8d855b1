"""What the masters of one problem share: its tightened data, and every path and row found so far."""

import threading

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats, Ints
from netwright.core.problem import Problem
from netwright.engine.paths.rows import link_rows
from netwright.heuristics.path_pool import PathPool
from netwright.numerics.graph.time_windows import useful_steps
from netwright.numerics.lp.cut_pool import CutPool
from netwright.numerics.lp.rows import Rows

# Beyond this many pairs of a commodity and a step, useless arcs are left for pricing to pass over.
_MOST_PAIRS = 5_000_000


class Pools:
    """Paths and rows keep their positions. Threads may share the pools."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.barred = np.empty((0, 0), np.bool_)  # commodities × arcs, or empty
        wanted = np.full(problem.arc_count, problem.total_demand)
        if problem.commodity_count * max(len(problem.graph.arc), problem.node_count) <= _MOST_PAIRS:
            useful = useful_steps(problem)
            useful[:, problem.graph.arc[problem.arc_count :]] |= useful[:, problem.arc_count :]
            self.barred = np.ascontiguousarray(~useful[:, : problem.arc_count])
            wanted = problem.commodities.demand @ ~self.barred
        self.capacity: Floats = np.where(problem.usable, np.minimum(problem.arcs.capacity, wanted), 0.0)
        self.pair_count = problem.commodity_count * problem.arc_count - int(self.barred.sum())
        self.paths = PathPool(problem)
        self.row_pool = CutPool()
        self.cuts: Ints = np.empty(0, np.int64)  # the rows that are not links
        self._lock = threading.Lock()

    def tighten(self, fixings: Fixings) -> None:
        """Close the free arcs that nothing can use, and open those that cost nothing."""
        fixings[(fixings == FREE) & (self.capacity == 0)] = CLOSED
        fixings[(fixings == FREE) & (self.problem.arcs.fixed_cost == 0)] = OPEN

    def links(self, columns: Ints) -> Ints:
        """The positions of the capacity and strong rows of these distinct columns."""
        return self.row_pool.add(link_rows(columns, self.capacity))

    def add_cuts(self, rows: Rows) -> Ints:
        """The positions of the rows, none twice."""
        with self._lock:
            known = len(self.row_pool)
            positions = np.array(list(dict.fromkeys(self.row_pool.add(rows).tolist())), np.int64)
            self.cuts = np.concatenate([self.cuts, positions[positions >= known]])
        return positions
