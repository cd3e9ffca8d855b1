"""Ruin and recreate under simulated annealing, for `split` and `single_path`.

A move takes some commodities out, perhaps bans an arc or opens one, and puts them back over the paths that add
least. Capacities are soft, so the search can start infeasible and can cross infeasible ground. Moves come in many
variants, and those that move the search most for their work are drawn most often.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.design import Design
from netwright.heuristics.annealing import Annealable
from netwright.heuristics.ruin_recreate.annealing import LEVELS, MOVEMENT, MOVES, WORK, MoveChoice, anneal, construct
from netwright.heuristics.ruin_recreate.loading import load_network, new_scratch, with_more_hops
from netwright.heuristics.ruin_recreate.retracing import retrace
from netwright.heuristics.ruin_recreate.ruin import RUINS
from netwright.search.context import Context
from netwright.search.work import MILLISECOND

# Temperatures, as shares of the cost that a typical move changes: to start afresh, to start from a guide, and to end.
HOT = 0.2
WARM = 0.06
COLD = 0.015


class Settings:
    """The guide, the scale of temperatures, and how moves are chosen."""

    arc_work = 1e9 / 6e7  # of looking at one arc, which is what the kernels count
    guide_discount = 0.7  # off the fixed cost of an arc that the guide has wholly open
    commodities_a_move = 1.5  # where there are more open arcs than commodities, a move changes the arcs of this many
    flow_share = 0.3  # of a commodity's flow cost, which a move changes where fixed costs are slight
    memory = 0.95  # the share of the moves' record that is kept after `memory_work`
    memory_work = 83 * MILLISECOND
    even_share = 0.3  # of the work, which is shared evenly whatever the record says
    prior_work = 1000.0  # arcs that every move is taken to have looked at, so that one lucky move proves little


class Annealer(Annealable):
    """It offers each design that beats the incumbent. It is stuck if some commodity has no path at all.

    `start` may overload arcs, be late, or leave demand unserved. `guide`, a fractional design, makes the arcs that it
    favours look cheaper. Only `arcs` are used, if given.
    """

    def __init__(
        self, context: Context, *, start: Design | None = None, guide: Floats | None = None, arcs: Flags | None = None
    ) -> None:
        self.context = context
        problem = context.problem
        allowed = problem.usable if arcs is None else problem.usable & arcs
        discount = 0.0 if guide is None else Settings.guide_discount * np.clip(guide, 0.0, 1.0)
        self._network = load_network(problem, allowed, problem.arcs.fixed_cost * (1 - discount), start)
        self._scratch = new_scratch(problem, allowed, self._network)
        self._state = self._network.state[0]
        self._state["random"] = context.rng.integers(2**62)
        self._record = np.zeros((3, RUINS, *LEVELS.shape))
        self.is_built = False

    @property
    def best_cost(self) -> float:
        """Of the best feasible design met, or inf."""
        return float(self._state["best_cost"]) + self.context.problem.forced_cost

    def best(self) -> Design | None:
        if self.best_cost == np.inf:
            return None
        paths, amount = retrace(self._network, self.context.problem.graph)
        return Design(paths, amount, self._network.commodities["best_rejected"].copy())

    def advance(self, work: float, temperature: float, progress: float) -> float:
        before = int(self._state["work"])
        arcs = int(work / Settings.arc_work) + 1
        if self.is_built:
            self._make_room()
            self._record *= Settings.memory ** (work / Settings.memory_work)
            by_ruin = self._record[:, :, 0].sum(axis=-1)
            levels = np.zeros(len(LEVELS), np.int64)
            moves = MoveChoice(_chances(by_ruin), _chances(self._record), self._record, levels)
            anneal(self._network, self._scratch, arcs, temperature * self._move_cost(), moves)
        else:
            self._build(arcs)
        if self.best_cost < self.context.objective * (1 - 1e-10):
            self.context.offer(self.best())
        return Settings.arc_work * (int(self._state["work"]) - before)

    def _build(self, work: int) -> None:
        state = self._state
        if construct(self._network, self._scratch, work):
            self.is_built = bool(state["placed_count"] == state["out_count"])
        elif self._network.commodities["cost"][self._network.out[state["placed_count"]]] == np.inf:
            self.is_stuck = True
        else:
            self._network = with_more_hops(self._network)

    def _make_room(self) -> None:
        routes = self._network.commodities
        current = (routes["last"] - routes["first"]).sum()
        best = (routes["best_last"] - routes["best_first"]).sum()
        if max(6 * current, 4 * best) > len(self._network.hops):
            self._network = with_more_hops(self._network)

    def _move_cost(self) -> float:
        """What a typical move changes: the fixed cost of an arc, or of the several that a commodity has to itself.

        Where fixed costs are slight, it is a part of a commodity's flow cost.
        """
        routes = self._network.commodities
        fixed = self._network.arcs["fixed_cost"][self._network.open_arcs[: self._state["open_count"]]]
        parts = max(1.0, min(np.count_nonzero(fixed), len(routes) / Settings.commodities_a_move))
        return float(max(fixed.sum() / parts, Settings.flow_share * routes["cost"].mean()))


def _chances(record: Floats) -> Floats:
    """Of each ruin, or each level of a trait: work is shared out by the movement that it has bought."""
    work = record[WORK] + Settings.prior_work
    rate = record[MOVEMENT] / work + 1e-300
    share = Settings.even_share / rate.shape[-1] + (1 - Settings.even_share) * rate / rate.sum(axis=-1, keepdims=True)
    chance = share * (record[MOVES] + 1.0) / work
    return chance / chance.sum(axis=-1, keepdims=True)
