"""The master of Benders's decomposition: the design, and an estimate of what routing costs in each bundle of blocks.

minimise    c y + Σ_g θ_g
subject to  the design's own rows
            θ_g ≥ Σ_{b in g} w_b (constant_b + slope_b · y)      from the duals of its blocks
            0 ≥ constant_b + slope_b · y                         from a block that does not fit
"""

from dataclasses import dataclass

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.paths import sum_by
from netwright.core.staged import Staged
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.routing import Cuts
from netwright.numerics.lp.cut_lp import Basis, CutLp, LpModel, LpPoint
from netwright.numerics.lp.rows import NO_ROWS, Rows
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE, OPTIMAL
from netwright.search.context import AnyContext


class Settings:
    most_bundles = 32
    most_added = 15  # rows at once, beside those that link the periods
    pool_rounds = 2
    least_violation = 1e-7  # of a row whose largest coefficient is 1


@dataclass(frozen=True, eq=False)
class _Model(LpModel):
    crowding = 4.0
    is_widely_spread = False


class Master:
    def __init__(self, problem: Staged, typical_cost: float) -> None:
        self._problem = problem
        self.count = len(problem.least)
        self._bundle = _bundles(problem)
        bundles = int(self._bundle.max(initial=-1)) + 1
        self._unit = typical_cost / max(bundles, 1)
        paying = self._bundle >= 0
        dearest = problem.weight * (problem.blocks.cost * problem.blocks.upper).sum(axis=1)
        self._most = np.bincount(self._bundle[paying], dearest[paying], bundles) / self._unit + 1
        self._least = np.zeros(bundles)
        self._rejected = self._unit / np.where(problem.rejection_price > 0, problem.rejection_price, np.inf)
        cost_unit = typical_cost / 100
        self.cost = np.append(problem.design.cost[0], np.full(bundles, self._unit))
        upper = np.append(problem.design.upper[0], self._most)
        equations, rows = design_rows(problem)
        self.lp = CutLp(
            _Model(cost_unit, 0.0, self.cost / cost_unit, upper, equations, rows, NO_ROWS), None, NO_ROWS, NO_ROWS
        )
        self._lp_work = 0.0
        self.work = 0.0

    def restrict(self, box: Box, objective: float, basis: Basis | None = None) -> None:
        """No estimate passes the `objective` in a better design."""
        self.lp.restrict(np.empty(0, np.int8), (), basis)
        most = np.minimum(self._most, 2 * objective / self._unit + 1)
        self.lp.set_bounds(np.append(box.lower, np.zeros(len(most))), np.append(box.upper, most))

    def solve(self, context: AnyContext, target: float) -> LpPoint:
        """With the rows of the pool that it would violate most."""
        for rounds in range(Settings.pool_rounds + 1):
            point = self.lp.solve(context, target)
            self.work += 2e5 + 0.3 * (self.lp.work - self._lp_work)
            self._lp_work = self.lp.work
            if point.values is None or point.bound >= target:
                return point
            if rounds == Settings.pool_rounds or not self._add_violated(point.values, NO_ROWS):
                self.lp.drop_slack(point.values)
                break
        return point

    def _add_violated(self, point: Floats, rows: Rows) -> int:
        most = Settings.most_added + len(self._problem.design.row_kind) // 4
        return self.lp.add_violated(point, rows, most, Settings.least_violation)

    def add(self, cuts: Cuts, point: Floats | None) -> int:
        """Pool the cuts. Gives how many rows of the pool the point then violates."""
        problem = self._problem
        count = self.count
        columns = problem.offset[:, None] + np.arange(cuts.slope.shape[1])
        bundles = len(self._least)
        routed = np.flatnonzero((cuts.outcome == OPTIMAL) & (self._bundle >= 0))
        unfit = np.flatnonzero(cuts.outcome == INFEASIBLE)
        blocks = np.append(routed, unfit)
        row = np.append(self._bundle[routed], bundles + np.arange(len(unfit)))
        weight = np.append(problem.weight[routed] / self._unit, np.ones(len(unfit)))
        rows = bundles + len(unfit)
        keys = row[:, None] * count + columns[blocks]
        value = sum_by(keys.ravel(), (cuts.slope[blocks] * -weight[:, None]).ravel(), rows * count).reshape(rows, count)
        lower = sum_by(row, cuts.constant[blocks] * weight, rows)
        is_kept = np.ones(rows, bool)
        is_kept[self._bundle[(cuts.outcome != OPTIMAL) & (self._bundle >= 0)]] = False
        value, lower = self._tightened(value, lower)
        found = np.hstack([value, np.eye(rows, bundles)])[is_kept]
        largest = np.maximum(abs(found).max(axis=1, initial=0.0), 1e-9 * abs(lower[is_kept]) + 1e-300)
        at, column = np.nonzero(found)
        new = Rows.of(lower[is_kept] / largest, (at, column, found[at, column] / largest[at]))
        self.work += 3e5 + 20 * found.size
        point = np.zeros(len(self.cost)) if point is None else point
        return self._add_violated(point, new)

    def with_rejections(self, point: Floats) -> Floats:
        """The decisions, and then the most that each block can turn away within its bundle's estimate."""
        return np.append(point[: self.count], point[self.count + self._bundle] * self._rejected)

    def add_cutsets(self, rows: Rows, point: Floats) -> int:
        """They are on the columns of `with_rejections`. Gives how many rows of the pool the point then violates."""
        column = np.append(np.arange(self.count), self.count + self._bundle)[rows.column]
        value = rows.value * np.append(np.ones(self.count), self._rejected)[rows.column]
        rows = rows._replace(column=column, value=value)
        if self._rejected.any():
            rows = normalised(rows)
        return self._add_violated(point, rows)

    def _tightened(self, value: Floats, lower: Floats) -> tuple[Floats, Floats]:
        """Rows `estimate + value · y ≥ lower`, without noise, and with no y counting for more than is needed."""
        upper = self._problem.design.upper[0]
        is_noise = abs(value) < 1e-10 * abs(value).max(axis=1, keepdims=True, initial=0.0)
        lower = lower - np.maximum(value * is_noise, 0.0) @ upper
        value[is_noise] = 0.0
        bundles = len(self._least)
        self._least = np.maximum(self._least, (lower - np.maximum(value, 0.0) @ upper)[:bundles])
        needed = lower - np.minimum(value, 0.0) @ upper
        needed[:bundles] -= self._least
        return np.minimum(value, np.maximum(needed, 0.0)[:, None]), lower


def _bundles(problem: Staged) -> Ints:
    """Of each block; -1 if its cost does not count. Those of one period and of like demand go together."""
    blocks = problem.blocks
    paying = np.flatnonzero((problem.weight > 0) & blocks.cost.any(axis=1))
    demand = np.broadcast_to(
        np.where(np.isfinite(blocks.row_upper), blocks.row_upper, 0.0).sum(axis=1), problem.block_count
    )
    order = paying[np.lexsort((demand[paying], problem.offset[paying]))]
    bundle = np.full(problem.block_count, -1)
    bundle[order] = np.arange(len(order)) * min(len(order), Settings.most_bundles) // max(len(order), 1)
    return bundle


def design_rows(problem: Staged, first: int = 0) -> tuple[Rows, Rows]:
    """The equations, and the inequalities, from this row on."""
    design = problem.design
    lower = design.row_lower[0]
    upper = design.row_upper[0]
    is_wanted = np.arange(len(lower)) >= first
    at_least = Rows.of(lower, (design.row, design.column, design.value[0]))
    both = normalised(at_least.join(at_least._replace(value=-at_least.value, lower=-upper)))
    is_inequality = np.isfinite(both.lower) & np.tile(is_wanted & (lower != upper), 2)
    return both.take(np.flatnonzero(is_wanted & (lower == upper))), both.take(np.flatnonzero(is_inequality))


def normalised(rows: Rows) -> Rows:
    """With a largest coefficient of 1 in each."""
    owner = rows.owner()
    largest = np.zeros(len(rows.lower))
    np.maximum.at(largest, owner, abs(rows.value))
    largest[largest == 0] = 1.0
    return rows._replace(value=rows.value / largest[owner], lower=rows.lower / largest)
