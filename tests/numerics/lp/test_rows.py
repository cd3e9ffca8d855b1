import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from netwright.numerics.lp.cut_pool import CutPool
from netwright.numerics.lp.rows import NO_ROWS, Rows, RowWriter, add_entry, end_row, has_room, price_out

COLUMNS = 4
# Each line is a row's coefficients, then its lower bound.
tables = st.lists(st.lists(st.integers(-1, 2), min_size=COLUMNS + 1, max_size=COLUMNS + 1), max_size=8).map(
    lambda lines: np.array(lines, dtype=float).reshape(-1, COLUMNS + 1)
)


def sparse(table):
    row, column = np.nonzero(table[:, :-1])
    return Rows.of(table[:, -1].copy(), (row[::-1], column[::-1], table[row, column][::-1]))


def dense(rows, columns=COLUMNS):
    table = np.zeros((len(rows.lower), columns + 1))
    table[rows.owner(), rows.column], table[:, -1] = rows.value, rows.lower
    return table


@given(tables, tables)
def test_rows_behave_as_their_matrix(first, second):
    rows, table = NO_ROWS.join(sparse(first), sparse(second)), np.vstack([first, second])
    point, chosen = np.arange(COLUMNS) / 2, np.arange(len(table))[::-2].copy()
    assert np.array_equal(dense(rows.take(chosen)), table[chosen])
    assert np.array_equal(dense(rows.on_columns(np.array([True, False, False, True])), 2), table[:, [0, 3, 4]])
    assert np.array_equal(rows.violation(point), table[:, -1] - table[:, :-1] @ point)
    assert np.array_equal(rows.squared_norms(), (table[:, :-1] ** 2).sum(axis=1))
    reduced_cost, duals = np.zeros(COLUMNS), chosen + 1.0
    assert price_out(rows, chosen, duals, reduced_cost) == duals @ table[chosen, -1]
    assert np.array_equal(reduced_cost, -duals @ table[chosen, :-1])


def test_a_writer_gives_the_rows_that_were_written():
    writer = RowWriter.with_room(2, 3)
    add_entry.py_func(writer, 2, 0.5)
    end_row.py_func(writer, 1.0)
    assert has_room.py_func(writer, 2)
    assert not has_room.py_func(writer, 3)
    assert dense(writer.written()).tolist() == [[0, 0, 0.5, 0, 1]]


@given(st.lists(tables, max_size=4))
def test_a_pool_keeps_each_row_once_and_in_its_place(batches):
    pool, views = CutPool(), []
    for table in batches:
        where = pool.add(sparse(table))
        assert np.array_equal(dense(pool.rows.take(where)), table)
        views.append((pool.rows, dense(pool.rows)))
    assert len(pool) == len({tuple(line) for table in batches for line in table})
    assert all(np.array_equal(dense(view), before) for view, before in views)
    assert pool.find(pool.keys).tolist() == list(range(len(pool)))


@pytest.mark.parametrize(
    ("columns", "values", "position"),
    [([5, 1], [0.3, 1], 0), ([1, 5], [1, 0.1 + 0.2], 0), ([1, 5], [0.3, 1], 1), ([1, 5], [1, 0.3 + 1e-9], 1)],
)
def test_order_and_rounding_noise_do_not_make_a_row_new(columns, values, position):
    pool = CutPool()
    pool.add(Rows.one(np.array([1, 5]), [1, 0.3], 0.0))
    assert pool.add(Rows.one(np.array(columns), values, -0.0)).tolist() == [position]
