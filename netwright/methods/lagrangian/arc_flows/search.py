"""The search in steps, so that it can share its time with another method. Each step returns its work.

Where demands exceed capacities, the strong rows do little, and flow covers much. They set flow in against flow out,
so in a path model they would give arcs negative prices, which its pricing cannot take.
"""

from netwright.core.arrays import Fixings
from netwright.methods.lagrangian.arc_flows.neighbourhoods import Neighbourhoods
from netwright.methods.lagrangian.arc_flows.tree import ArcTree, Effort
from netwright.model.options import LpEngine
from netwright.search.context import Context
from netwright.search.portfolio import Activity, Portfolio


class Settings:
    """The tree, and the least share of the work that each activity has."""

    effort = Effort(most_rounds=200, window=4, worthwhile=0.005, probes=8, plunge=0.05)
    nodes_a_turn = 4
    tree_share = 0.3
    neighbourhood_share = 0.3


class ArcSearch:
    def __init__(self, context: Context, fixings: Fixings, engine: LpEngine) -> None:
        self._context = context
        self._fixings = fixings
        self._engine = engine
        self._portfolios: dict[int, Portfolio] = {}

    @property
    def bound(self) -> float:
        """This search's own bound, whatever the context has from elsewhere."""
        return self._root.tree.bound

    @property
    def is_finished(self) -> bool:
        return self._root.tree.is_exhausted

    def bound_root(self) -> float:
        """Call it first."""
        self._root = ArcTree(self._context, self._fixings, self._engine, Settings.effort)
        self._context.statistics["arc_root_bound"] = min(self.bound, self._context.objective)
        return self._root.first.work

    def turn(self, thread: int) -> float:
        """Solve a few nodes, or look for a design. Turns with different `thread` numbers may run at once."""
        if thread not in self._portfolios:
            self._portfolios[thread] = self._new_portfolio(self._context.child())
        return self._portfolios[thread].take_turn()

    def _new_portfolio(self, context: Context) -> Portfolio:
        relaxation = self._root.relaxation(context)
        nearby = Neighbourhoods(context, self._engine, self._root.level)

        def grow() -> float:
            began = relaxation.work
            self._root.tree.work(relaxation, Settings.nodes_a_turn)
            return relaxation.work - began

        tree = Activity("arc_tree", grow, Settings.tree_share, raises_bound=True)
        return Portfolio(context, [tree, Activity("arc_neighbourhood", nearby.turn, Settings.neighbourhood_share)])
