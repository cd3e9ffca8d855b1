import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

from netwright.numerics.lp.interface import Sparse, Status
from netwright.numerics.lp.simplex.dual_simplex import STATUS
from netwright.numerics.lp.simplex.engine import Simplex
from tests.support.instances import SEEDS

FOREVER = SimpleNamespace(remaining=lambda: math.inf)


def sparse(vectors):
    vector, position = np.nonzero(vectors)
    return Sparse.of(len(vectors), vector, position, vectors[vector, position])


def random_lp(rng):
    """Half are in small whole numbers, and so degenerate. All are feasible."""
    rows, columns = rng.integers(2, 150, 2)
    matrix, cost = rng.uniform(-2, 3, (rows, columns)), rng.uniform(-3, 9, columns)
    if rng.random() < 0.5:
        matrix, cost = matrix.round(), (cost / 4).round()
    matrix *= rng.random(matrix.shape) < rng.choice([0.03, 0.1, 0.6])
    lower = matrix @ rng.choice([0, 0.5, 1], columns) - rng.choice([0, 0, 1], rows)
    upper = lower + rng.choice([1, 1000], rows)
    lp = Simplex()
    lp.add_columns(cost, np.zeros(columns), np.ones(columns), Sparse.empty(columns))
    lp.add_rows(lower, upper, sparse(matrix))
    return lp, matrix, cost, lower, upper


def assert_optimal(lp, matrix, cost, lower, upper, bounds=(0, 1)):
    expected = linprog(cost, np.vstack([-matrix, matrix]), np.concatenate([-lower, upper]), bounds=bounds)
    result = lp.solve(FOREVER)
    if expected.status == 2:
        assert result.status is Status.INFEASIBLE
    else:
        assert (result.status, result.objective) == (Status.OPTIMAL, pytest.approx(expected.fun, abs=1e-5))
        assert (matrix @ result.values >= lower - 1e-6).all()


@settings(max_examples=60)
@given(SEEDS)
def test_it_agrees_with_another_solver_as_the_lp_changes(seed):
    rng = np.random.default_rng(seed)
    lp, matrix, cost, lower, upper = random_lp(rng)
    assert_optimal(lp, matrix, cost, lower, upper)
    rows, extra = np.flatnonzero(rng.random(len(lower)) < 0.2), matrix[:, :2] * 0.5
    lp.add_columns(np.array([-1.0, 1.0]), np.zeros(2), np.ones(2), sparse(extra.T))
    lp.delete(rows, np.array([0]))
    matrix, cost = np.delete(np.hstack([matrix, extra]), rows, 0)[:, 1:], np.append(cost, [-1, 1])[1:]
    lower, upper = np.delete(lower, rows), np.delete(upper, rows)
    assert_optimal(lp, matrix, cost, lower, upper)
    lp.set_column_bounds(np.array([1]), np.ones(1), np.ones(1))
    assert_optimal(lp, matrix, cost, lower, upper, [(float(column == 1), 1) for column in range(len(cost))])


@settings(max_examples=30)
@given(SEEDS)
def test_a_singular_basis_of_the_wrong_size_is_mended(seed):
    rng = np.random.default_rng(seed)
    lp, *data = random_lp(rng)
    lp.table[STATUS] = rng.choice([-1, 0, 1], lp.table.shape[1])
    assert_optimal(lp, *data)


def test_it_stops_at_a_cutoff_with_a_lower_bound():
    """Ten rows each ask for one column, which costs 1: every pivot adds 1."""
    lp = Simplex()
    lp.add_columns(np.ones(10), np.zeros(10), np.ones(10), Sparse.empty(10))
    lp.add_rows(np.ones(10), np.full(10, 2.0), sparse(np.eye(10)))
    assert lp.solve(FOREVER, most_pivots=2).objective == 2
    early = lp.solve(FOREVER, cutoff=4.5)
    assert (early.status, early.objective) == (Status.LIMIT, 5)
    assert lp.solve(FOREVER).objective == 10
