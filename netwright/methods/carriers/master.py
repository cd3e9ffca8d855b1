"""The LP over arcs and paths.

    min  Σ_a f_a y_a + Σ_p c_p λ_p      with  Σ_{p of k} λ_p = 1,  the linking rows and the cuts

Its columns are the arcs, a dear stand-in path for each commodity, and the paths. Costs are scaled.

The engine's master cannot serve here. Its rows are sums over single arcs, which a shortest-path search can
price; these count a path by the order of its nodes and by its length between them.
"""

import numpy as np

from netwright.core.arrays import NO_FLOATS, NO_INTS, Fixings, Floats, Ints
from netwright.core.design import path_unit_costs
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.methods.carriers.cuts.span_rows import NO_SPAN_ROWS, USED, Point, SpanRows, linking_rows
from netwright.methods.carriers.cuts.spans import Reach, allowed_paths, path_entries
from netwright.methods.compact.solving import TYPICAL_COST
from netwright.model.options import LpEngine
from netwright.numerics.lp import new_lp
from netwright.numerics.lp.interface import LpResult
from netwright.numerics.lp.rows import price_out
from netwright.numerics.lp.sparse import Sparse

_NO_LINK = -1


class Settings:
    dearest = 10.0  # costs are capped at so many times the best design's, since no better design holds such a one
    # Solves that a row or path may sit out. The duals are degenerate, and what is dropped sooner comes straight back.
    patience = 100
    warm_idle = (50, 0.15)  # idle ones are dropped once there are so many, plus this share of all
    cold_idle = (200, 0.5)  # or so many, where the engine must then start from cold


class Master:
    def __init__(self, problem: Problem, engine: LpEngine, objective: float) -> None:
        self._problem = problem
        self.lp = new_lp(engine)
        arcs = problem.arc_count
        commodities = problem.commodity_count
        self.scale = TYPICAL_COST / objective
        self._dearest = Settings.dearest * TYPICAL_COST
        self.rows = NO_SPAN_ROWS
        self.paths = Paths.of([])
        self._first_path = arcs + commodities
        self._fixed_cost = np.minimum(problem.arcs.fixed_cost * self.scale, self._dearest)
        self.link = NO_INTS  # that each row stands for
        self._row_used = NO_FLOATS
        self._path_used = NO_FLOATS
        self._clock = 0
        cost = np.append(self._fixed_cost, np.full(commodities, self._dearest))
        ones = np.ones(commodities)
        self.lp.add_columns(cost, 0 * cost, np.append(np.ones(arcs), np.inf * ones), Sparse.empty(len(cost)))
        self.lp.add_rows(ones, ones, Sparse(np.arange(commodities + 1), np.arange(arcs, len(cost)), ones))

    def restrict(self, fixings: Fixings, reach: Reach) -> None:
        problem = self._problem
        allowed = allowed_paths(problem.graph, problem.arcs.length, self.paths, reach)
        self.lp.restrict(fixings, np.where(np.append(np.ones(problem.commodity_count), allowed), np.inf, 0.0))

    def add_paths(self, paths: Paths) -> None:
        """Their linking rows come too, where an arc has a fixed cost: without them each would ride for free."""
        problem = self._problem
        count = len(paths.commodity)
        path, row, value = self._entries(paths, self.rows)
        path = np.append(np.arange(count), path)
        row = np.append(paths.commodity, row + problem.commodity_count)
        entries = Sparse.of(count, path, row, np.append(np.ones(count), value))
        cost = self.scale * problem.commodities.demand[paths.commodity] * path_unit_costs(problem, paths)
        self.lp.add_columns(np.minimum(cost, self._dearest), np.zeros(count), np.full(count, np.inf), entries)
        self.paths = self.paths.join(paths)
        self._path_used = np.append(self._path_used, np.full(count, self._clock))
        links = np.unique(self._links(paths))
        self.add_links(self._unlinked(links[self._fixed_cost[links % problem.arc_count] > 0]))

    def add_links(self, links: Ints) -> None:
        if len(links):
            self.add_rows(linking_rows(self._problem, links), links)

    def add_rows(self, rows: SpanRows, link: Ints | int = _NO_LINK) -> None:
        """The engine gets them negated, so that the paths' entries are positive."""
        design = rows.design
        path, row, value = self._entries(self.paths, rows)
        row = np.append(design.owner(), row)
        column = np.append(design.column, path + self._first_path)
        entries = Sparse.of(rows.size, row, column, np.append(-design.value, value))
        self.lp.add_rows(np.full(rows.size, -np.inf), -design.lower, entries)
        self.rows = self.rows.join(rows)
        self.link = np.append(self.link, np.full(rows.size, link))
        self._row_used = np.append(self._row_used, np.full(rows.size, self._clock))

    def row_prices(self, result: LpResult) -> Floats:
        return np.maximum(-result.duals[self._problem.commodity_count :], 0.0)

    def reduced_fixed_costs(self, price: Floats) -> Floats:
        reduced_cost = self._fixed_cost.copy()
        price_out(self.rows.design, np.arange(len(price)), price, reduced_cost)
        return reduced_cost

    def point(self, result: LpResult) -> tuple[Point, Ints]:
        """With the links that it violates. An arc that is free of cost and in no row is as open as its heaviest use."""
        arcs = self._problem.arc_count
        share = result.values[self._first_path :]
        used = np.flatnonzero(share > USED)
        self._clock += 1
        self._row_used[self.row_prices(result) > 0] = self._path_used[used] = self._clock
        used = used[np.argsort(self.paths.commodity[used], kind="stable")]
        paths = self.paths.take(used)
        links, link = np.unique(self._links(paths), return_inverse=True)
        use = sum_by(link, share[used][paths.owner()], len(links))
        level = self.lp.lower[:arcs].copy()
        np.maximum.at(level, links % arcs, use)
        matters = self._fixed_cost > 0
        matters[self.rows.design.column] = True
        level = np.clip(np.where(matters, result.values[:arcs], level), 0.0, 1.0)
        return Point(paths, share[used], level), self._unlinked(links[use > level[links % arcs] + USED])

    def forget(self) -> None:
        """Drop the idle rows and paths, once there are many."""
        rows, paths = (used < self._clock - Settings.patience for used in (self._row_used, self._path_used))
        least, share = Settings.warm_idle if self.lp.deletes_warm else Settings.cold_idle
        if rows.sum() + paths.sum() >= least + share * (len(rows) + len(paths)):
            columns = np.flatnonzero(paths) + self._first_path
            self.lp.delete(np.flatnonzero(rows) + self._problem.commodity_count, columns)
            self.rows = self.rows.take(~rows)
            self.link = self.link[~rows]
            self._row_used = self._row_used[~rows]
            self.paths = self.paths.take(np.flatnonzero(~paths))
            self._path_used = self._path_used[~paths]

    def _links(self, paths: Paths) -> Ints:
        return paths.step_commodity() * self._problem.arc_count + self._problem.graph.arc[paths.steps]

    def _unlinked(self, links: Ints) -> Ints:
        return links[~np.isin(links, self.link)] if len(links) else links

    def _entries(self, paths: Paths, rows: SpanRows) -> tuple[Ints, Ints, Ints]:
        problem = self._problem
        return path_entries(problem.graph, problem.arcs.length, paths, rows.terms, problem.commodity_count, rows.size)
