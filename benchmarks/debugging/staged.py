"""The debug solution of a problem in two stages."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import singledispatchmethod
from typing import Any

import numpy as np

from benchmarks.debugging.solution import CutOff
from netwright.core.arrays import Floats
from netwright.core.paths import sum_by
from netwright.core.staged import Staged, StagedDesign
from netwright.engine.staged.nodes import BoxRelaxation, box_of
from netwright.engine.staged.routing import Cuts
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.numerics.lp.rows import Rows
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE, OPTIMAL
from netwright.search.context import Context, StagedContext
from netwright.search.debugging import debug_solution
from netwright.search.relaxation import Node

_COST_ERROR, _ROW_ERROR = 2e-6, 1e-5


@contextmanager
def debugging_stages(seconds: float) -> Iterator[Counter[str]]:
    """Check the solves in this block against the best design that the compact model finds in so long."""
    counts = Counter[str]()

    def for_problem(problem: Any) -> Any:
        if not isinstance(problem, Staged):
            return None
        context: StagedContext = Context(problem, time_limit=seconds)
        compact.run(context, MipParameters())
        if context.incumbent is None or context.lower_bound < context.objective * (1 - _COST_ERROR):
            return None
        return StagedSolution(problem, context.incumbent, counts)

    token = debug_solution.set(for_problem)
    try:
        yield counts
    finally:
        debug_solution.reset(token)


class StagedSolution:
    def __init__(self, problem: Staged, design: StagedDesign, counts: Counter[str], has_blocks: bool = True) -> None:
        self._problem = problem
        self._design = design
        self._counts = counts
        self._has_blocks = has_blocks
        self.ceiling = design.cost(problem) * (1 + _COST_ERROR) + 1e-12 * problem.dearest_column

    def carried(self, problem: Staged, forward: Any) -> "StagedSolution":
        """Averaged cases have the same decisions, and other blocks."""
        return StagedSolution(self._problem, self._design, self._counts, has_blocks=False)

    @singledispatchmethod
    def check(self, subject: Any, *details: Any) -> None:
        self._require("bound", subject <= self.ceiling, f"a bound of {subject}")

    @check.register
    def _node(self, node: Node, relaxation: Any, bound: float, children: list, is_root: bool) -> None:
        if isinstance(relaxation, BoxRelaxation) and self._is_in(node):
            self._require("node", bound <= self.ceiling, f"a bound of {bound} on its node")
            heirs = [child.bound for child in children if self._is_in(child)]
            self._require("node", not children or min(heirs, default=np.inf) <= self.ceiling, "the fixings at its node")

    @check.register
    def _cutsets(self, rows: Rows) -> None:
        if self._has_blocks:
            rejected = self._design.values[:, self._problem.rejections].sum(axis=1)
            point = np.append(self._design.decisions, rejected)
            size = sum_by(rows.owner(), abs(rows.value), len(rows.lower))
            self._require("cut", (rows.violation(point) <= _ROW_ERROR * size).all(), "a cutset", len(rows.lower))

    @check.register
    def _benders_cuts(self, cuts: Cuts) -> None:
        if self._has_blocks:
            problem, design = self._problem, self._design
            terms: Floats = cuts.slope * design.decisions[problem.offset[:, None] + np.arange(problem.width)]
            cost = (problem.blocks.cost * design.values).sum(axis=1) * (cuts.outcome == OPTIMAL)
            excess = cuts.constant + terms.sum(axis=1) - cost
            size = (
                abs(cuts.constant)
                + abs(cuts.slope).sum(axis=1)
                + 1e-6 * problem.dearest_column * (cuts.outcome == OPTIMAL)
            )
            is_cut = np.isin(cuts.outcome, (OPTIMAL, INFEASIBLE))
            self._require("cut", (excess <= _ROW_ERROR * size)[is_cut].all(), "a block's cut", int(is_cut.sum()))

    def _is_in(self, node: Node) -> bool:
        box, decisions = box_of(node, node.state), self._design.decisions
        return bool(((box.lower <= decisions) & (decisions <= box.upper))[self._problem.design.is_whole].all())

    def _require(self, kind: str, holds: Any, what: str, count: int = 1) -> None:
        self._counts[kind] += count
        if not holds:
            raise CutOff(f"The debug solution, which costs at most {self.ceiling}, is cut off by {what}")
