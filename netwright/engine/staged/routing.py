"""Route every block under a design, which may be fractional, and draw a cut from each."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.staged import Staged
from netwright.engine.staged.scaled import Scaled, scaled
from netwright.engine.staged.sifting import FAILED, Lp, Point, row_value, solve_lp
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.simplex.basis import AT_LOWER
from netwright.numerics.lp.simplex.dual_simplex import INFEASIBLE, OPTIMAL, PAUSED
from netwright.numerics.lp.simplex.elimination import BASIC, Packed
from netwright.search.context import AnyContext
from netwright.search.threads import run_in_threads
from netwright.search.work import MILLISECOND

UNSOLVED = -1
PATIENCE = 8
_DUST = 1e-11


class Settings:
    slice = 100 * MILLISECOND  # between two looks at the clock
    columns_a_row = 2.0  # in a working set, for each row that is no group
    least_columns = 200
    thread_work = 1 * MILLISECOND  # with less to do, a thread is not worth starting


class Cuts(NamedTuple):
    """By block. Its cost is at least `constant + slope · y`; or if it is INFEASIBLE, that must be at most 0.

    `slope` is on the decisions from the block's offset on.
    """

    outcome: Ints
    value: Floats  # at the design that was routed
    constant: Floats
    slope: Floats

    def surely_wanted(self, block: int) -> float:
        """The constant of a block that does not fit, less all that rounding may have added to it."""
        return float(self.constant[block] * (1 - 1e-7) - 1e-10 * abs(self.slope[block]).sum())


class Bases(NamedTuple):
    status: np.ndarray
    duals: Floats
    margin: Floats
    is_warm: np.ndarray
    usual: Floats  # the last values of a block whose cost counts, and its reduced costs, for each period
    period: Ints  # of each block
    is_failure: np.ndarray  # of each block: whether its cost does not count


class Router:
    """One is used by one search. It keeps the last basis of each block."""

    def __init__(self, problem: Staged) -> None:
        self.work = 0.0
        self._problem = problem
        self._model, self._unit, self._row_unit, self._cost_unit = scaled(problem)
        count = problem.block_count
        columns = len(self._unit)
        rows = problem.blocks.row_lower.shape[1]
        status = np.tile(np.append(np.full(columns, AT_LOWER), np.full(rows, BASIC)).astype(np.int8), (count, 1))
        margin = 0.1 / np.median(self._model.amount) if columns else 0.0
        period = np.unique(problem.offset, return_inverse=True)[1]
        self._bases = Bases(
            status=status,
            duals=np.zeros((count, rows)),
            margin=np.full((count, 1), margin or 1.0),
            is_warm=np.zeros(count, bool),
            usual=np.zeros((period.max() + 1, 2, columns)),
            period=period,
            is_failure=problem.weight == 0,
        )
        self._wanted = int(Settings.least_columns + Settings.columns_a_row * (rows - len(self._model.groups.row)))
        self._order = np.argsort(self._bases.is_failure, kind="stable")
        self._last_work = 100.0 * count * columns

    def hint(self, prices: Floats) -> None:
        """Choose the next working sets by these prices of the rows, which are blocks × rows."""
        paying = self._problem.weight > 0
        self._bases.duals[paying] = (
            prices[paying] * self._row_unit / (self._cost_unit * self._problem.weight[paying, None])
        )

    def route(
        self,
        context: AnyContext,
        decisions: Floats,
        columns: tuple[Floats, Floats] | None = None,
        patience: int = PATIENCE,
        failures: float = math.inf,
    ) -> Cuts:
        """Fills in the values and reduced costs of the `columns`. The context's threads share the blocks.

        It stops after `patience` blocks that do not fit, and routes only so many `failures`, whose cost does not count.
        """
        count = self._problem.block_count
        slope = np.zeros((count, self._problem.width))
        cuts = Cuts(np.full(count, UNSOLVED), np.zeros(count), np.zeros(count), slope)
        kept = columns or (np.empty((0, 0)), np.empty((0, 0)))
        is_failure = self._bases.is_failure[self._order]
        left = self._order[~is_failure | (np.cumsum(is_failure) <= failures)]
        threads = min(context.threads, len(left) or 1, 1 + int(self._last_work / Settings.thread_work))
        work = np.zeros((threads, 1))
        own_patience = patience // threads

        def route_some(blocks: Ints, work: Floats) -> None:
            allowed = Settings.slice
            while len(blocks) and not context.should_stop():
                most = work[0] + allowed
                done = _route(
                    self._model, self._bases, decisions, blocks, self._wanted, own_patience, cuts, kept, work, most
                )
                allowed *= 1.0 if done else 1.5
                blocks = blocks[done:]

        if threads == 1:
            route_some(left, work[0])
        else:
            # A failure reads the flows of the other blocks, and so waits for them.
            for blocks in np.split(left, [np.count_nonzero(~is_failure)]):
                shares = [blocks[thread::threads].copy() for thread in range(threads)]
                run_in_threads(context, [partial(route_some, *each) for each in zip(shares, work, strict=True)])
        self._last_work = work.sum()
        # Those that did not fit are the likeliest not to fit the next design. Failures that were not tried take turns.
        outcome = cuts.outcome[self._order]
        self._order = self._order[np.lexsort((outcome != UNSOLVED, is_failure, outcome != INFEASIBLE))]
        self.work += self._last_work + 2e5
        context.count("routings", int((cuts.outcome != UNSOLVED).sum()))
        if columns:
            columns[0][:] *= self._unit
            columns[1][:] *= self._cost_unit / self._unit
        scale = np.where(cuts.outcome == OPTIMAL, self._cost_unit, 1.0)
        cuts = Cuts(cuts.outcome, cuts.value * scale, cuts.constant * scale, cuts.slope * scale[:, None])
        context.check(cuts)
        return cuts


@kernel
def _route(
    model: Scaled,
    bases: Bases,
    decisions: Floats,
    blocks: Ints,
    wanted: int,
    patience: int,
    cuts: Cuts,
    columns: tuple[Floats, Floats],
    work: Floats,
    most_work: float,
) -> int:
    """Gives how many of the blocks are done with."""
    count = len(model.amount)
    rows = bases.duals.shape[1]
    lower = np.empty(count)
    upper = np.empty(count)
    own = np.empty(count)
    reduced = np.empty(count)
    tie = np.empty(count, np.int64)
    status = np.empty(count + rows)
    ray = np.empty(rows)
    last = -1
    for done, block in enumerate(blocks):
        if work[0] > most_work:
            return done
        most = model.upper[min(block, len(model.upper) - 1)]
        _bound(model, most, decisions[model.offset[block] :], lower, upper, tie)
        lp = Lp(
            Packed(model.start, model.row, model.value[min(block, len(model.value) - 1)]),
            model.cost[min(block, len(model.cost) - 1)],
            lower,
            upper,
            model.row_lower[min(block, len(model.row_lower) - 1)],
            model.row_upper[min(block, len(model.row_upper) - 1)],
            model.groups,
            model.amount,
        )
        usual = bases.usual[bases.period[block]]
        if bases.is_failure[block] and _fits(lp, usual[0], ray):
            # A failure of something that is not used needs no LP.
            work[0] += 2.0 * count
            cuts.outcome[block] = OPTIMAL
            _keep(usual[0], usual[1], columns, block)
            continue
        if not bases.is_warm[block] and last >= 0 and len(model.cost) == 1:
            bases.status[block] = bases.status[last]
            bases.duals[block] = bases.duals[last]
        bases.is_warm[block] = True
        last = block
        for variable in range(len(status)):
            status[variable] = bases.status[block, variable]
        point = Point(status, bases.duals[block], bases.margin[block], own, reduced, ray, work)
        outcome = solve_lp(lp, point, wanted, most_work)
        for variable in range(len(status)):
            is_reset = outcome == FAILED
            bases.status[block, variable] = (AT_LOWER if variable < count else BASIC) if is_reset else status[variable]
        if outcome == PAUSED:
            return done
        cuts.outcome[block] = outcome
        if outcome == FAILED:
            point.duals[:] = 0.0
            continue
        constant = row_value(lp, ray if outcome == INFEASIBLE else point.duals)
        constant += _slopes(model, most, reduced, tie, cuts.slope[block])
        cuts.constant[block] = cuts.value[block] = constant
        for decision in range(cuts.slope.shape[1]):
            cuts.value[block] += cuts.slope[block, decision] * decisions[model.offset[block] + decision]
        _keep(own, reduced, columns, block)
        for column in range(count if outcome == OPTIMAL and not bases.is_failure[block] else 0):
            usual[0, column] = own[column]
            usual[1, column] = reduced[column]
        patience -= outcome == INFEASIBLE
        if patience < 0:
            break
    return len(blocks)


@bare_kernel
def _keep(values: Floats, reduced: Floats, columns: tuple[Floats, Floats], block: int) -> None:
    for column in range(len(values) if len(columns[0]) else 0):
        columns[0][block, column] = values[column]
        columns[1][block, column] = reduced[column]


@bare_kernel
def _fits(lp: Lp, values: Floats, total: Floats) -> bool:
    start, row, value = lp.columns
    total[:] = 0.0
    for column in range(len(values)):
        if not lp.lower[column] - _DUST <= values[column] <= lp.upper[column] + _DUST:
            return False
        for entry in range(start[column], start[column + 1] if values[column] else start[column]):
            total[row[entry]] += value[entry] * values[column]
    for each in range(len(total)):  # noqa: SIM110, as numba has no `all` of a generator
        if not lp.row_lower[each] - _DUST <= total[each] <= lp.row_upper[each] + _DUST:
            return False
    return True


@bare_kernel
def _bound(model: Scaled, most: Floats, decisions: Floats, lower: Floats, upper: Floats, tightest: Ints) -> None:
    for column in range(len(most)):
        level = 1.0 + 1e-12
        tightest[column] = -1
        for tie in range(model.tie_start[column], model.tie_start[column + 1]):
            allowed = model.tie_share[tie] * decisions[model.tie_decision[tie]]
            if allowed < level:
                level = allowed
                tightest[column] = tie
        upper[column] = most[column] * min(level, 1.0)
        lower[column] = upper[column] if model.is_copy[column] else 0.0


@bare_kernel
def _slopes(model: Scaled, most: Floats, reduced: Floats, tightest: Ints, slope: Floats) -> float:
    """Add what each column saves to its tightest tie. Gives the savings of those that have none."""
    constant = 0.0
    for column in range(len(most)):
        if reduced[column] < 0 or model.is_copy[column]:
            tie = tightest[column]
            if tie < 0:
                constant += reduced[column] * most[column]
            else:
                slope[model.tie_decision[tie]] += reduced[column] * most[column] * model.tie_share[tie]
    return constant
