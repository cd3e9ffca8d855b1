"""Rows of the path LP, kept in a form from which any path's coefficients can be worked out, and its points."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import NO_INTS, Flags, Floats, Ints, joined, taken_from
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.carriers.cuts.spans import Terms
from netwright.numerics.graph.dijkstra import NO_NODE
from netwright.numerics.lp.rows import NO_ROWS, Rows

USED = 1e-6  # a share or a level below this is zero


class Point(NamedTuple):
    paths: Paths  # those in use, by commodity
    share: Floats  # of each
    level: Floats  # of each arc


class SpanRows(NamedTuple):
    """Each row of `design`, with its terms taken from the left-hand side.

    A term depends on the order of a path's nodes and on its length between them, so it is no column of any LP.
    """

    design: Rows
    terms: Terms

    @classmethod
    def of(cls, lower: Floats, row: Ints, arc: Ints, sign: float, terms: Terms) -> "SpanRows":
        """Rows in which every arc has the coefficient `sign`."""
        return cls(Rows.of(lower, (row, arc, sign)), terms)

    @property
    def size(self) -> int:
        return len(self.design.lower)

    def join(self, other: "SpanRows") -> "SpanRows":
        terms = other.terms._replace(row=other.terms.row + self.size)
        return SpanRows(self.design.join(other.design), joined(self.terms, terms))

    def take(self, kept: Flags) -> "SpanRows":
        terms = self.terms._replace(row=(np.cumsum(kept) - 1)[self.terms.row])
        return SpanRows(self.design.take(np.flatnonzero(kept)), taken_from(terms, kept[self.terms.row]))


def step_terms(row: Ints, commodity: Ints, step: Ints) -> Terms:
    nodes = np.full(len(row), NO_NODE)
    lengths = np.zeros(len(row))
    return Terms(row, commodity, step, nodes, nodes, lengths, lengths)


def linking_rows(problem: Problem, links: Ints) -> SpanRows:
    """A commodity uses an arc no more than the arc is open. A link is commodity × the number of arcs + arc."""
    commodity, arc = np.divmod(links, problem.arc_count)
    row = np.arange(len(links))
    reverse = problem.graph.reverse[arc]
    rows = np.concatenate([row, row[reverse >= 0]])
    terms = step_terms(rows, commodity[rows], np.concatenate([arc, reverse[reverse >= 0]]))
    return SpanRows.of(np.zeros(len(links)), row, arc, 1.0, terms)


NO_SPAN_ROWS = SpanRows(NO_ROWS, step_terms(NO_INTS, NO_INTS, NO_INTS))
