"""The search on a problem in two stages: a race between its two relaxations, and the compact model if that is small."""

import math
from contextlib import suppress
from functools import partial

import numpy as np

from netwright.core.arrays import Floats
from netwright.core.staged import Blocks, Staged
from netwright.engine.staged.averaging import search_averaged
from netwright.engine.staged.benders import Benders
from netwright.engine.staged.boxes import Box, Effort
from netwright.engine.staged.heuristics import dive
from netwright.engine.staged.lagrangian.dual import Lagrangian
from netwright.engine.staged.runner import Annealers, Runner
from netwright.methods.compact import staged as compact
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.turns import MipTurns
from netwright.model.features import Feature
from netwright.model.options import Parameters
from netwright.presolve.layers.builder import summed
from netwright.search.context import StagedContext
from netwright.search.race import Entrant, Race
from netwright.search.threads import run_in_threads
from netwright.search.work import MICROSECOND, SECOND


class Settings:
    benders_states = 300  # in a block, past which its LP is too slow to solve at every node
    second_delay = 1 * SECOND  # before the second relaxation enters
    mip_columns = 15_000  # on a larger model, HiGHS would hold its thread for seconds at a time
    mip_trial = 1 * SECOND  # where it goes first
    mip_delay = 0.5 * SECOND
    mip_delay_a_column = 1000 * MICROSECOND


def run(context: StagedContext, parameters: Parameters) -> None:
    search(context, is_mip_first=False)


def search(context: StagedContext, is_mip_first: bool) -> None:
    if _has_empty_row(context.problem.blocks):
        context.raise_bound(math.inf)  # prices would climb for long before they showed it
    elif is_mip_first:
        _race(context, is_mip_first)
    else:
        search_averaged(context, _race)
    if not context.should_stop():
        # Whole numbers inside the blocks leave a gap that no branching on the design can close.
        context.statistics["finished_by"] = "mip"
        with suppress(MemoryError):
            compact.run(context, MipParameters())


def _has_empty_row(blocks: Blocks) -> bool:
    """Whether some block asks for a sum to which none of its columns can add, as for a customer with no way in."""
    entries = np.flatnonzero(blocks.row_lower.max(axis=0)[blocks.row] > 0)
    may_add = (blocks.value[:, entries] > 0) & (blocks.upper > 0)[:, blocks.column[entries]]
    counts = summed(blocks.row[entries], may_add.astype(np.float64), len(blocks.row_kind))
    return bool(((counts == 0) & (blocks.row_lower > 0)).any())


def _race(context: StagedContext, is_mip_first: bool = False) -> None:
    problem = context.problem
    delay = Settings.mip_trial * is_mip_first
    first, *later = _bounders(problem)
    runner = partial(Runner, context, annealers=Annealers(context))
    entrants = [Entrant(first.name, partial(runner, first, root_threads=1 if is_mip_first else context.threads), delay)]
    entrants += [Entrant(each.name, partial(runner, each), delay + Settings.second_delay) for each in later]
    mip = MipTurns(context, compact.run)
    columns = problem.block_count * len(problem.blocks.is_whole)
    if is_mip_first:
        entrants.insert(0, Entrant("mip", lambda: mip))
    elif columns <= Settings.mip_columns:
        delay = Settings.mip_delay + Settings.mip_delay_a_column * columns
        # Only the compact model branches inside the blocks.
        entrants.append(Entrant("mip", lambda: mip, delay / 10 if problem.blocks.is_whole.any() else delay))
    try:
        race = Race(context, *entrants)
        run_in_threads(context, [partial(race.run, thread) for thread in range(context.threads)])
    finally:
        mip.end()
    context.statistics["leader"] = max(entrants, key=lambda entrant: entrant.work).name


def _bounders(problem: Staged) -> list[type[Benders | Lagrangian]]:
    blocks = problem.blocks
    if problem.is_on_arcs and Feature.MODULES in problem.features:
        return [Benders]  # prices say little where capacity is bought by the module
    in_use = np.bincount(blocks.row, blocks.upper[0][blocks.column] > 0, len(blocks.row_kind)) > 0
    is_small = (in_use & (problem.state_node >= 0)).sum() <= Settings.benders_states
    if not is_small:
        return [Lagrangian]
    # One flow on arcs is a matter of cutsets, which an LP takes better.
    is_one_flow = problem.is_on_arcs and problem.state_flow.max(initial=0) == 0
    return [Benders, Lagrangian] if is_one_flow else [Lagrangian, Benders]


def start_near(context: StagedContext, wanted: Floats) -> None:
    """`wanted` are the first decisions, as an earlier solution had them. If they do not hold, more may open."""
    own = context.child(restricted=context.problem, threads=context.threads)
    bounder = _bounders(context.problem)[0](own)
    lower = context.problem.least.copy()
    upper = context.problem.design.upper[0]
    lower[: len(wanted)] = wanted.clip(lower[: len(wanted)], upper[: len(wanted)])
    kept = np.append(lower[: len(wanted)], upper[len(wanted) :])
    for outcome, box in (("kept", Box(lower, kept)), ("repaired", Box(lower, upper))):
        dive(own, bounder, box, bounder.bound(own, box, None, Effort.DIVE))
        if context.incumbent is not None:
            context.statistics["warm_start"] = outcome
            return
    context.statistics["warm_start"] = "unused"
