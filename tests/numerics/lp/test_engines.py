"""One suite for all three engines."""

import time

import numpy as np
import pytest
from scipy.optimize import linprog

from netwright.numerics.lp import new_lp, solve_mip
from netwright.numerics.lp.builder import MipBuilder
from netwright.numerics.lp.interface import MipSettings, Sparse, Status

pytestmark = pytest.mark.parametrize("engine", ["glop", "clp", "highs"])


class Seconds:
    def __init__(self, seconds=60):
        self.end = time.monotonic() + seconds

    def remaining(self):
        return max(0, self.end - time.monotonic())


def sparse(matrix):
    vector, position = np.nonzero(matrix)
    return Sparse.of(len(matrix), vector, position, np.asarray(matrix, float)[vector, position])


def floats(*values):
    return np.array(values, float)


def diet(engine):
    """min 2x + 3y, x + y ≥ 4, x ≤ 3."""
    lp = new_lp(engine)
    lp.add_columns(floats(2, 3), floats(0, 0), floats(np.inf, np.inf), Sparse.empty(2))
    lp.add_rows(floats(4, -np.inf), floats(np.inf, 3), sparse([[1, 1], [1, 0]]))
    return lp


def test_values_duals_and_reduced_costs(engine):
    lp = diet(engine)
    lp.add_columns(floats(7), floats(0), floats(1), sparse([[1, 0]]))
    result = lp.solve(Seconds())
    assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(9))
    assert result.values == pytest.approx([3, 1, 0])
    assert result.duals == pytest.approx([3, -1])
    assert result.reduced_costs == pytest.approx([0, 0, 4])


def test_infeasible_and_back(engine):
    lp = diet(engine)
    lp.set_column_bounds(np.array([1]), floats(0), floats(0))
    assert lp.solve(Seconds()).status is Status.INFEASIBLE
    lp.set_column_bounds(np.array([1]), floats(0), floats(9))
    assert lp.solve(Seconds()).objective == pytest.approx(9)


def test_no_time_left(engine):
    assert diet(engine).solve(Seconds(0)).status is Status.LIMIT


def test_a_run_of_changes_matches_solving_afresh(engine):
    rng = np.random.default_rng(5)

    def entries(*shape):
        return rng.integers(0, 5, shape) * (rng.random(shape) < 0.6)

    matrix, cost, upper, need = entries(6, 12), rng.random(12), np.full(12, 3.0), rng.random(6) * 4
    lp = new_lp(engine)
    lp.add_columns(cost, 0 * upper, upper, Sparse.empty(12))
    lp.add_rows(need, need + np.inf, sparse(matrix))
    for change in range(60):
        column, row = rng.integers(len(cost), size=1), rng.integers(len(need), size=1)
        if change % 5 == 0:
            matrix = np.hstack([matrix, entries(len(need), 2)])
            cost, upper = np.append(cost, rng.random(2)), np.append(upper, [3, 3])
            lp.add_columns(cost[-2:], floats(0, 0), upper[-2:], sparse(matrix.T[-2:]))
        elif change % 5 == 1:
            matrix, need = np.vstack([matrix, entries(2, len(cost))]), np.append(need, rng.random(2) * 4)
            lp.add_rows(need[-2:], need[-2:] + np.inf, sparse(matrix[-2:]))
        elif change % 5 == 2:
            cost[column] = rng.random()
            lp.set_costs(column, cost[column])
        elif change % 5 == 3:
            upper[column] = rng.integers(2)
            lp.set_column_bounds(column, floats(0), upper[column])
        else:
            lp.delete(row, column)
            matrix, need = np.delete(np.delete(matrix, row, 0), column, 1), np.delete(need, row)
            cost, upper = np.delete(cost, column), np.delete(upper, column)
        result = lp.solve(Seconds(), primal=change % 5 in (0, 2))
        fresh = linprog(cost, -matrix, -need, bounds=[(0, most) for most in upper])
        assert (lp.row_count, lp.column_count) == matrix.shape
        assert result.status is (Status.OPTIMAL if fresh.status == 0 else Status.INFEASIBLE)
        if fresh.status == 0:
            assert result.objective == pytest.approx(fresh.fun)
            assert result.reduced_costs == pytest.approx(cost - result.duals @ matrix, abs=1e-7)


def covering(need):
    builder = MipBuilder()
    builder.add_entries(builder.add_rows(1, lower=need), builder.add_columns(3, [5, 4, 3], integer=True), [4, 3, 2])
    return builder.build()


def test_mip_optimum(engine):
    result = solve_mip(engine, covering(5), Seconds(), MipSettings(start=floats(1, 1, 1)))
    assert (result.status, result.bound) == (Status.OPTIMAL, pytest.approx(7))
    assert result.values == pytest.approx([0, 1, 1])


def test_mip_infeasible(engine):
    result = solve_mip(engine, covering(10), Seconds(), MipSettings())
    assert (result.status, result.values) == (Status.INFEASIBLE, None)


@pytest.mark.parametrize(("seconds", "nodes"), [(0.2, None), (60, 1)])
def test_mip_stopped_early_claims_no_proof(engine, seconds, nodes):
    weights = np.random.default_rng(1).integers(0, 100, (5, 40))
    builder = MipBuilder()
    rows = builder.add_rows(5, weights.sum(1) // 2, weights.sum(1) // 2)
    builder.add_entries(rows[:, None], builder.add_columns(40, integer=True), weights)
    builder.add_entries(rows, builder.add_columns(5, 1.0, upper=np.inf), 1.0)
    result = solve_mip(engine, builder.build(), Seconds(seconds), MipSettings(node_limit=nodes))
    assert result.status is Status.LIMIT
    assert result.bound <= 1e-6


def test_a_restriction_that_leaves_nothing_is_infeasible_and_highs_gives_a_ray(engine):
    lp = new_lp(engine)
    lp.add_columns(floats(1, 1), floats(0, 0), floats(1, 1), Sparse.empty(2))
    lp.add_rows(floats(1.5), floats(np.inf), Sparse(np.array([0, 2]), np.arange(2), floats(1, 1)))
    assert lp.solve(Seconds()).status is Status.OPTIMAL
    lp.restrict(np.array([0, -1], np.int8))
    assert (lp.solve(Seconds()).status, lp.upper.tolist()) == (Status.INFEASIBLE, [0, 1])
    assert lp.dual_ray()[0] > 0 if engine == "highs" else lp.dual_ray() is None
