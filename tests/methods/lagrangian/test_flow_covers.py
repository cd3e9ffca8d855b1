"""Each inequality is held against the flow that is worst for it, in every design."""

import itertools

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_array

from netwright.methods.lagrangian.arc_flows.model import arc_model
from netwright.methods.lagrangian.flow_covers.inequalities import Choice, Point, Room, write_inequality
from netwright.methods.lagrangian.flow_covers.separator import FlowCoverSeparator
from netwright.numerics.lp.rows import RowWriter
from netwright.presolve.to_core import to_core
from tests.support.instances import crowded_instance


def matrix(rows, model):
    return csr_array((rows.value, rows.column, rows.start), shape=(len(rows.lower), len(model.cost)))


def least(model, cost, design=None):
    rows, bounds = model.rows.join(model.lazy_rows), np.c_[0 * model.upper, model.upper]
    if design is not None:
        bounds[: len(design)] = np.c_[design, design]
    return linprog(
        cost, -matrix(rows, model), -rows.lower, matrix(model.equations, model), model.equations.lower, bounds
    )


def random_rows(model, values, rng):
    problem, writer = model.problem, RowWriter.with_room(3, 10_000)
    capacity = np.minimum(problem.arcs.capacity, problem.total_demand) * problem.usable
    point = Point(problem.graph, problem.commodities, capacity, values, model.upper > 0)
    for _ in range(6):
        is_set = rng.random(problem.node_count * problem.commodity_count) < 0.5
        choice = Choice(is_set, np.arange(len(problem.graph.arc)), rng.random(), rng.uniform(1, 9))
        room = Room(np.zeros(problem.arc_count), np.arange(problem.commodity_count))
        write_inequality(point, choice, int(rng.choice([1, -1])), room, writer)
    return writer.written()


@pytest.mark.parametrize("seeds", [range(8), range(8, 16)])
def test_no_inequality_cuts_off_a_flow_of_any_design(seeds):
    violated = 0
    for seed in seeds:
        problem, rng = to_core(crowded_instance(seed, nodes=(3, 4), arcs=(6, 6))), np.random.default_rng(seed)
        model = arc_model(problem, 1.0)
        if (values := least(model, model.cost).x) is None:
            continue
        found = FlowCoverSeparator(problem, model.upper > 0, rng).separate(values, 5.0)
        found = found.take(np.flatnonzero(found.violation(values) > 1e-3)[:4])
        violated += len(found.lower)
        rows = found.join(random_rows(model, values, rng))
        for design in itertools.product([0.0, 1.0], repeat=problem.arc_count):
            for row, lower in zip(matrix(rows, model).toarray(), rows.lower, strict=True):
                if (worst := least(model, row, design)).status == 2:
                    break
                assert worst.fun >= lower - 1e-7
    assert violated >= 8
