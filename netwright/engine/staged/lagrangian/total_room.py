"""In each period, what is open must hold all the demand of its largest block.

The bound implies that, but a short climb does not notice that a box is a little too small, and a dive then ends with no
design. Each row is the subproblem's value with no costs, and with a price of 1 on each demand of that block.
"""

import numpy as np

from netwright.core.arrays import NO_FLOATS, Floats
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.chains import best_design, tables_for
from netwright.engine.staged.lagrangian.form import Form
from netwright.engine.staged.lagrangian.subproblem import Scratch, evaluate
from netwright.numerics.jit.simd import WIDTH
from netwright.numerics.lp.rows import Rows
from netwright.search.context import StagedContext

# A design may miss the demand by this share, and still hold.
_TOLERANCE = 1e-6


class TotalRoom:
    def __init__(self, context: StagedContext, form: Form, scratch: Scratch) -> None:
        problem = context.problem
        self._chains = problem.chains
        self._tables = tables_for(problem.chains)
        # Each has what the decisions take off the demand, and that demand.
        self._rows: list[tuple[Floats, float]] = []
        free = form._replace(weight=0 * form.weight)
        wanted = np.where(problem.state_node >= 0, problem.blocks.row_lower, 0.0)
        wanted = np.broadcast_to(wanted, (problem.block_count, wanted.shape[1]))[form.block]
        by_demand = np.argsort(-wanted.sum(axis=1), kind="stable")
        for lane in by_demand[np.unique(form.offset[by_demand], return_index=True)[1]]:
            prices = np.zeros((len(form.weight) // WIDTH, wanted.shape[1] + 1, WIDTH))
            prices[lane // WIDTH, :-1, lane % WIDTH] = wanted[lane] > 0
            slope = np.zeros(len(problem.least))
            demand = evaluate(free, problem.design.upper[0], prices.ravel(), scratch, slope)
            demand -= _TOLERANCE * wanted[lane].sum()
            if demand > 0:
                context.check(Rows.one(np.arange(len(slope)), -slope, demand))
                self._rows.append((slope, demand))

    def suffices(self, box: Box) -> bool:
        """Whether each period, by itself, can have enough."""
        design = np.empty(len(box.lower))
        return all(
            demand + best_design(self._chains, self._tables, slope, box, design, NO_FLOATS) <= 0
            for slope, demand in self._rows
        )
