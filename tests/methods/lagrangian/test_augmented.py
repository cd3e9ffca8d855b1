"""The augmented Lagrangian reaches the strong LP's value, with undirected arcs, rejection and priced cuts."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from netwright.core.arrays import CLOSED, FREE, OPEN
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.arc_flows.model import arc_model
from netwright.presolve.to_core import to_core
from tests.methods.lagrangian.test_rules import at_root
from tests.support.instances import random_instance


def strong_lp(problem, fixings, cuts):
    model = arc_model(problem, 1.0)

    def matrix(rows):
        return csr_array((rows.value, rows.column, rows.start), (len(rows.lower), len(model.cost)))

    _, _, cost, upper, balance, fits, strong, _ = vars(model).values()
    rows = fits.join(strong, cuts)
    bounds = np.column_stack([0 * upper, upper])
    bounds[: len(fixings)] = np.column_stack([fixings == OPEN, fixings != CLOSED])
    return linprog(cost, -matrix(rows), -rows.lower, matrix(balance), balance.lower, bounds).fun


def test_climbs_end_at_the_value_of_the_lp_from_the_root_and_from_a_saved_start():
    shortfalls = []
    for seed in range(40):
        problem = to_core(random_instance(seed, nodes=(5, 6), arcs=(14, 18), commodities=(4, 10)))
        if strong_lp(problem, problem.status, (dual := at_root(problem)).pool.rows) is None:
            continue
        start, cuts = dual.save(), dual.pool.rows.take(dual.active)
        arc = np.argmax(np.minimum(start.average, 1 - start.average) + (problem.status == FREE))
        for fixing in (FREE, OPEN, CLOSED):
            fixings = problem.status.copy()
            fixings[arc] = fixing
            if value := strong_lp(problem, fixings, cuts):
                dual.load(start)
                for preset in presets.ROOT:
                    estimate = dual.climb(fixings, preset, np.inf)
                shortfalls.append([1 - dual.certify(fixings) / value, abs(1 - estimate / value)])
    assert len(shortfalls) >= 50
    assert np.min(shortfalls) >= -1e-7
    assert np.percentile(shortfalls, 90, axis=0) == pytest.approx(0, abs=2e-3)
