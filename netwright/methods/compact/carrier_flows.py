"""Arc flows under shortest-path routing: what `kkt`, `bellman` and the cutting-plane methods start from.

Lengths are scaled to the commodity's length limit and rounded down to a grid, since an engine's presolve draws
false conclusions from numbers that barely differ. Their rows are loosened by a margin that covers the rounding, a tie
and the engine's tolerance, so that they never cut off a design. What slips through the margin gets a cycle cut.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import OPEN, Flags, Floats, Ints
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.heuristics.carriers.designs import design_on
from netwright.heuristics.carriers.shortcuts import Detour, cycles, detours, length_limits, tie_slack
from netwright.methods.compact.flows import Flows
from netwright.methods.compact.formulation import Formulation, require_room
from netwright.numerics.graph.distances import distances_by_end
from netwright.numerics.lp.interface import Mip

# Every commodity's length limit is scaled to this.
LIMIT = 100.0
_GRID = 2.0**-12
MARGIN = 2 * _GRID
_CLEAR_VIOLATION = 0.05


class Row(NamedTuple):
    columns: Ints
    values: Floats
    upper: float

    def violation(self, point: Floats) -> float:
        return float(point[self.columns] @ self.values) - self.upper


def distances(problem: Problem, is_open: Flags, backward: bool = True) -> Floats:
    """Commodities × nodes: the distance to each destination, or else from each origin."""
    ends = problem.commodities.destination if backward else problem.commodities.origin
    return distances_by_end(problem.graph, np.where(is_open, problem.arcs.length, np.inf), ends, backward=backward)


def _on_grid(lengths: Floats) -> Floats:
    return np.floor(lengths / _GRID) * _GRID


class CarrierFlows:
    def __init__(self, problem: Problem) -> None:
        graph = problem.graph
        require_room(problem.commodity_count * max(len(graph.arc), problem.node_count))
        self.problem = problem
        # These three have a row for each commodity, and are in its scale.
        self.scale = (LIMIT / length_limits(problem))[:, None]
        self.length = _on_grid(self.scale * problem.arcs.length[graph.arc])
        self.to_go = _on_grid(self.scale * distances(problem, problem.usable))
        so_far = self.scale * distances(problem, problem.usable, backward=False)
        allowed = so_far[:, graph.tail] + self.length + self.to_go[:, graph.head] <= LIMIT
        self.flows = Flows(problem, strong=True, allowed=allowed)
        self.builder = self.flows.model
        self.column = np.full(allowed.shape, -1)
        self.column[self.flows.flow, self.flows.step] = self.flows.column
        self._slack = tie_slack(problem)
        self._add_equal_lengths()

    def length_of(self, commodity: int) -> tuple[Ints, Floats]:
        """The columns and coefficients that sum to the length of a commodity's path, or a little less."""
        steps = np.flatnonzero((self.column[commodity] >= 0) & (self.length[commodity] > 0))
        return self.column[commodity, steps], self.length[commodity, steps]

    def _add_equal_lengths(self) -> None:
        """Commodities with the same ends travel equally far."""
        first_with: dict[tuple[int, int], int] = {}
        for commodity, ends in enumerate(zip(*(end.tolist() for end in self.problem.commodities[:2]), strict=True)):
            first = first_with.setdefault(ends, commodity)
            if first != commodity:
                rounding = _GRID * self.problem.node_count
                row = self.builder.add_rows(1, -rounding, rounding)
                for each, sign in ((first, 1.0), (commodity, -1.0)):
                    columns, lengths = self.length_of(each)
                    self.builder.add_entries(row, columns, sign * lengths)

    def decode(self, values: Floats) -> Design | None:
        """The carriers' answer to the arcs of the flows' paths. Loops that cost nothing must not open arcs."""
        planned = self.flows.decode(values)
        return design_on(self.problem, planned.open_arcs(self.problem)) if planned else None

    def detours(self, values: Floats) -> list[Detour]:
        """The paths of a whole solution that no carrier would take."""
        planned = self.flows.decode(values)
        return list(detours(self.problem, planned.paths, planned.open_arcs(self.problem))) if planned else []

    def cycles(self, detour: Detour) -> list[Detour]:
        return cycles(self.problem, detour, self._slack)

    def closable(self, steps: Ints) -> Ints:
        arcs = self.problem.graph.arc[steps]
        return arcs[self.problem.status[arcs] != OPEN]

    def cycle_cuts(self, values: Floats) -> list[Row]:
        return [self._cycle_cut(cycle) for detour in self.detours(values) for cycle in self.cycles(detour)]

    def path_cuts(self, values: Floats) -> list[Row]:
        rows: list[Row] = []
        for detour in self.detours(values):
            row = self._path_cut(detour)
            rows += [row] if row.violation(values) > _CLEAR_VIOLATION else map(self._cycle_cut, self.cycles(detour))
        return rows

    def _cycle_cut(self, cycle: Detour) -> Row:
        columns = np.concatenate([self.column[cycle.commodity, cycle.taken], self.closable(cycle.shortcut)])
        return Row(columns, np.ones(len(columns)), len(columns) - 1.0)

    def _path_cut(self, detour: Detour) -> Row:
        columns, lengths = self.length_of(detour.commodity)
        arcs = self.closable(detour.shortcut)
        shortest = float(self.length[detour.commodity, detour.shortcut].sum()) + _GRID * len(detour.shortcut) + MARGIN
        room = max(LIMIT - shortest, MARGIN)
        return Row(np.append(columns, arcs), np.append(lengths, np.full(len(arcs), room)), shortest + room * len(arcs))

    def formulation(
        self,
        separate: Callable[[Floats], Iterable[Row]],
        complete: Callable[[Design, Floats], None] = lambda design, values: None,
    ) -> Formulation:
        """`separate` gives the rows that a solution violates; `complete` fills in a design's further columns."""
        builder = self.builder

        def encode(design: Design) -> Floats | None:
            values = self.flows.encode(design)
            if values is not None:
                complete(design, values)
            return values

        def tighten(values: Floats) -> Mip | None:
            rows = list(separate(values))
            for row in rows:
                builder.add_entries(builder.add_rows(1, upper=row.upper), row.columns, row.values)
            return builder.build() if rows else None

        return Formulation(builder.build(), self.decode, encode, tighten=tighten)
