"""What is open and in service must hold all of a block's demand.

The bound implies that only for the blocks whose cost counts, and even there a short climb does not notice that a box is
a little too small. A dive would then end with no design.
"""

import numpy as np

from netwright.core.arrays import NO_FLOATS, Floats
from netwright.core.staged import Staged
from netwright.engine.staged.boxes import Box
from netwright.engine.staged.chains import best_design, tables_for
from netwright.engine.staged.lagrangian.form import dearest_ties, knapsacks
from netwright.presolve.layers.builder import summed

# A design may miss the demand by this share, and still hold.
_TOLERANCE = 1e-6


class TotalRoom:
    """Each of its rows is `room · y ≥ demand`: one for each period's largest block, and one for each failure."""

    def __init__(self, problem: Staged) -> None:
        self._chains = problem.chains
        self._tables = tables_for(problem.chains)
        room, demand = _by_block(problem)
        by_demand = np.argsort(-demand, kind="stable")
        is_failure = problem.weight == 0
        traits = np.column_stack([problem.offset, is_failure, room * is_failure[:, None]])
        blocks = by_demand[np.unique(traits[by_demand], axis=0, return_index=True)[1]]
        blocks = blocks[demand[blocks] > 0]
        self.demand = demand[blocks]
        self.is_failure = is_failure[blocks]
        self.room = np.zeros((len(blocks), len(problem.least)))
        np.put_along_axis(self.room, problem.offset[blocks, None] + np.arange(problem.width), room[blocks], axis=1)

    def suffices(self, box: Box) -> bool:
        """Whether each row, by itself, can be met."""
        design = np.empty(len(box.lower))
        return all(
            -best_design(self._chains, self._tables, -room, box, design, NO_FLOATS) >= demand
            for room, demand in zip(self.room, self.demand, strict=True)
        )


def _by_block(problem: Staged) -> tuple[Floats, Floats]:
    """What each decision lets the knapsacks deliver, and the demand that nothing else can."""
    blocks = problem.blocks
    ties = problem.ties
    rows = len(blocks.row_kind)
    is_demand = (problem.state_node >= 0) & blocks.row_lower.any(axis=0)
    is_in = blocks.value.max(axis=0) > 0
    tie = dearest_ties(problem)
    knapsack = knapsacks(blocks, is_in, tie)
    # An edge has one amount, in the row that it leads to and in each load. The last sum is of those in no knapsack.
    delivering = np.flatnonzero(is_in & is_demand[blocks.row])
    edge = blocks.column[delivering]
    reach = summed(knapsack[edge] % (rows + 1), blocks.value[:, delivering] * blocks.upper[:, edge], rows + 1)
    giving = np.flatnonzero(~is_in & (blocks.row == knapsack[blocks.column]))
    column = blocks.column[giving]
    size = -blocks.value[:, giving] * blocks.upper[:, column] * ties.share[tie[column]]
    room = summed(ties.decision[tie[column]], np.minimum(size, reach[:, knapsack[column]]), problem.width)
    demand = (1 - _TOLERANCE) * blocks.row_lower[:, is_demand].sum(axis=1) - reach[:, rows]
    count = problem.block_count
    return np.broadcast_to(room, (count, problem.width)), np.broadcast_to(demand, count)
