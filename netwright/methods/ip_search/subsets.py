"""The MIP neighbourhoods. Each grows while its MIPs are solved within their work, and shrinks when they are not."""

import math

import numpy as np

from netwright.core.arrays import Flags, flags_at
from netwright.core.design import Design
from netwright.engine.parameters import EngineParameters
from netwright.methods.ip_search.hints import Hints
from netwright.methods.ip_search.metered import Metered
from netwright.methods.ip_search.selection import ARC_SCHEMES, COMMODITY_SCHEMES, Situation
from netwright.presolve.subproblem import Subproblem
from netwright.search.context import Context
from netwright.search.work import MILLISECOND


class Settings:
    """A size counts new arcs, or commodities."""

    first_size = 6.0
    least_size = 2.0
    growth = 1.25  # by which a size rises or falls after each MIP
    freed = 2  # the arcs of the design that an arc MIP may close, for each new one
    noise = 1.5  # in their choice, where sharing an end with a new arc counts 1
    gap = 1e-6  # at which a MIP counts as solved
    setup_work = 3 * MILLISECOND  # of cutting out a subproblem


class Subsets:
    """Threads may share it."""

    def __init__(self, hints: Hints, parameters: EngineParameters) -> None:
        self._hints = hints
        self._parameters = parameters
        self.size = dict.fromkeys([*ARC_SCHEMES, *COMMODITY_SCHEMES], Settings.first_size)

    def is_whole(self, context: Context, name: str) -> bool:
        """Whether the neighbourhood has grown to be the problem itself."""
        problem = context.problem
        return self.size[name] >= (problem.usable.sum() if name in ARC_SCHEMES else problem.commodity_count)

    def search(self, context: Context, name: str, design: Design, work: float) -> tuple[Design | None, float]:
        """The best design that about this much work finds in a neighbourhood of `design`, and the work spent."""
        problem = context.problem
        size = math.ceil(self.size[name])
        now = Situation(problem, design, self._hints, context.rng)
        if name in ARC_SCHEMES:
            new = ARC_SCHEMES[name](now, size)
            is_open = design.open_arcs(problem)
            everyone = np.ones(problem.commodity_count, np.bool_)
            settled = _far_from(now, new, is_open, Settings.freed * size)
            subproblem = Subproblem(problem, design, everyone, new | is_open, settled)
        else:
            subproblem = Subproblem(problem, design, COMMODITY_SCHEMES[name](now, size), problem.usable)
        if subproblem.problem.arc_count == 0:
            self.size[name] *= Settings.growth
            return None, Settings.setup_work
        search = Metered(context, subproblem.problem, self._parameters, Settings.gap)
        search.offer(subproblem.seed())
        is_finished = search.advance(work)
        change = Settings.growth if is_finished else 1 / Settings.growth
        self.size[name] = max(Settings.least_size, self.size[name] * change)
        found = search.incumbent and subproblem.widen(search.incumbent)
        if found is not None:
            self._hints.remember(found)
        return found, search.work + Settings.setup_work


def _far_from(now: Situation, new: Flags, is_open: Flags, freed: int) -> Flags:
    """The open arcs that stay open: all but `freed` of them, chosen first among those that touch the new arcs."""
    problem = now.problem
    tail = problem.tail
    head = problem.head
    leaving, entering = (flags_at(problem.node_count, ends[new]) for ends in (tail, head))
    candidates = np.flatnonzero(is_open)
    noise = Settings.noise * now.rng.random(len(candidates))
    rivalry = 1.0 * leaving[tail[candidates]] + entering[head[candidates]] + noise
    settled = is_open.copy()
    settled[candidates[np.argsort(-rivalry)[:freed]]] = False
    return settled
