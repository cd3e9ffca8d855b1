import numpy as np
import pytest
from scipy.optimize import linprog

from netwright.numerics.lp.interface import Status
from netwright.numerics.lp.simplex.program import SimplexProgram
from netwright.numerics.lp.sparse import Sparse
from tests.numerics.lp.test_engines import Seconds, sparse


@pytest.mark.parametrize("seed", range(10))
def test_rows_without_upper_bounds_fixings_and_old_bases_match_solving_afresh(seed):
    rng, lp = np.random.default_rng(seed), SimplexProgram()
    cost, matrix, need = rng.random(12), np.empty((0, 12)), np.empty(0)
    lp.add_columns(cost, np.zeros(12), np.append(np.ones(6), np.full(6, 3.0)), Sparse.empty(12))
    for _ in range(8):
        rows, lower = rng.integers(-2, 5, (2, 12)) * (rng.random((2, 12)) < 0.6), 6 * rng.random(2)
        lp.add_rows(lower, lower + np.inf, sparse(rows))
        matrix, need, basis = np.vstack([matrix, rows]), np.append(need, lower), lp.basis()
        for _ in range(3):
            lp.restrict(rng.choice([-1, -1, 0, 1], 6).astype(np.int8))
            lp.set_basis(*basis)
            result, fresh = lp.solve(Seconds()), linprog(cost, -matrix, -need, bounds=np.c_[lp.lower, lp.upper])
            assert result.status is (Status.OPTIMAL if fresh.status == 0 else Status.INFEASIBLE)
            assert fresh.status or result.objective == pytest.approx(fresh.fun)
