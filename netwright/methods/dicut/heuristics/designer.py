"""Designs from solutions of the LP, for a steady share of the work."""

from netwright.core.arrays import Floats
from netwright.heuristics.supply_flow import cheapest_flow, offer_flow, scale_slopes, slopes
from netwright.methods.dicut.heuristics import annealing, trees
from netwright.methods.dicut.steiner.network import SteinerNetwork
from netwright.methods.dicut.steiner.trees import offer_steiner_tree
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context


class Settings:
    slope_rounds = 10  # of slope scaling, in the first search
    moves_a_node = 500  # of annealing in the first search; each later one gets as many more
    most_moves_a_node = 20_000  # where that growth ends
    most_nodes = 4000  # that count for this
    most_tree_effort = 30  # searches for trees grow in the same way, up to this many times the first
    wait_a_move = 150.0  # the LP's work, in nanoseconds, that pays for a move; moves then take a quarter of the time
    patience = 5  # after this many searches in vain, the wait has doubled
    most_wait = 6.0  # as a multiple of the first


class Designer:
    def __init__(self, context: Context, network: SupplyNetwork) -> None:
        self._context, self._network = context, network
        self._best: Floats | None = None
        self._runs = self._failures = 0
        self._next_at = self._last_at = 0.0

    def keep_pace(self, level: Floats, flow: Floats | None, lp_work: float) -> None:
        """Search near this solution if the LP has done its share of the work since the last search."""
        if lp_work >= self._next_at:
            objective = self._context.objective
            wait = Settings.wait_a_move * self.search_near(level, flow, lp_work)
            self._failures = self._failures + 1 if self._context.objective == objective else 0
            self._next_at = lp_work + wait * min(1 + self._failures / Settings.patience, Settings.most_wait)

    def search_near(self, level: Floats, flow: Floats | None, lp_work: float) -> int:
        """Route on the LP's arcs, with fixed costs spread over its flows, then anneal. Return the moves spent.

        The LP for one source has no flows, and then trees are grown instead.
        """
        context, network, heats = self._context, self._network, annealing.Settings
        self._runs += 1
        lp_share, self._last_at = lp_work - self._last_at, lp_work
        if flow is None:
            effort = min(self._runs, Settings.most_tree_effort)
            if isinstance(network, SteinerNetwork):
                return offer_steiner_tree(context, network, level, effort, lp_share)
            return trees.offer_tree(context, network, level, effort)
        cost = slopes(network, flow)
        if self._runs == 1:
            self._best = scale_slopes(context, network, cost, Settings.slope_rounds)
        moves_a_node = min(Settings.moves_a_node * self._runs, Settings.most_moves_a_node)
        moves, afresh = (
            min(network.node_count, Settings.most_nodes) * moves_a_node,
            self._runs % 2 or self._best is None,
        )
        start = cheapest_flow(context, network, cost, level > 1e-9) if afresh else self._best
        if start is not None:
            heat = heats.hot if afresh else context.rng.uniform(heats.warm, heats.hot)
            found = annealing.anneal(context, network, start, moves, heat, level)
            self._best = found if self._best is None else annealing.crossed(network, self._best, found)
            offer_flow(context, network, self._best)
        return moves
