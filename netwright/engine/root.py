"""The root: rounds of cuts, for as long as they raise the bound."""

import math
from collections.abc import Iterator

from netwright.engine.assembly import Basis
from netwright.engine.relaxation import PathRelaxation


class Settings:
    cut_rounds = 2  # in each round of the root
    window = 5  # rounds over which progress is judged
    least_progress = 0.01  # the share of the gap that they must close
    # Cuts on single arcs are given up if their first round closes less of the gap, and multiplies the rows by more.
    least_arc_progress, swelling = 0.005, 2.0
    oldest_path = 8
    oldest_row = 5


class Root:
    """With modules, cuts on the design come first, since they are few and cheap. Those on single arcs follow."""

    def __init__(self, relaxation: PathRelaxation) -> None:
        self._relaxation = relaxation
        self._costs: list[float] = []
        self._round: Iterator[None] | None = None
        # The LP and its bound before any cut on single arcs, while those are on trial.
        self._lean: Basis | None = None
        self._lean_bound = 0.0
        master, context, parameters = relaxation.master, relaxation.context, relaxation.parameters
        self.bound, paths = master.price()
        context.raise_bound(self.bound)
        master.add_paths(paths)
        # The LP needs a path for each commodity, and a search that runs out of labels gives none.
        self.is_done = len(paths.commodity) < context.problem.commodity_count
        relaxation.cuts_arcs = context.problem.is_plain
        relaxation.links_paths |= parameters.strong_inequalities == "mixed" and context.problem.is_plain
        if parameters.cover_inequalities == "static" and context.problem.is_plain:
            relaxation.cutter.static_covers()

    def tighten(self, work: float) -> None:
        """One round, or as much of it as this work allows."""
        relaxation, costs = self._relaxation, self._costs
        master, context = relaxation.master, relaxation.context
        if self.is_done:
            return
        if self._round is None:
            master.basis = master.trimmed(master.basis, Settings.oldest_path, Settings.oldest_row)
            self._round = relaxation.generate(self.bound, Settings.cut_rounds, effort=1.0)
        until = relaxation.work + work
        is_paused = any(relaxation.work >= until for _ in self._round)
        self.bound = relaxation.bound
        context.raise_bound(relaxation.formulation.rounded_bound(self.bound))
        if is_paused:
            return
        self._round = None
        context.count("cut_rounds")
        if not relaxation.is_solved:
            self.is_done = True
            return
        relaxation.offer_flow()
        # Pricing may end early, so progress is judged by the LP's cost and not by the bound.
        cost = master.objective
        costs.append(cost)
        gap = min(context.objective, 1.2 * cost) - cost
        earlier = costs[-1 - Settings.window] if len(costs) > Settings.window else -math.inf
        is_stuck = len(costs) > 1 and abs(cost - costs[-2]) <= 1e-9 * cost
        lean, self._lean = self._lean, None
        if lean is not None and self._is_swollen_in_vain(lean, gap):
            self._return_to(lean)
        elif is_stuck or cost - earlier <= Settings.least_progress * gap:
            self.is_done = relaxation.cuts_arcs
            self._lean = master.trimmed(master.basis, Settings.oldest_path, Settings.oldest_row)
            self._lean_bound = self.bound
            relaxation.cuts_arcs = True
            del costs[:-1]
        if self.is_done:
            relaxation.links_paths = relaxation.parameters.strong_inequalities == "static"

    def _is_swollen_in_vain(self, lean: Basis, gap: float) -> bool:
        """Single paths keep those cuts, since theirs bite deep in the tree."""
        if self._relaxation.context.problem.routing == "single_path":
            return False
        is_swollen = len(self._relaxation.master.basis.rows) > Settings.swelling * len(lean.rows)
        return is_swollen and self.bound - self._lean_bound < Settings.least_arc_progress * gap

    def _return_to(self, lean: Basis) -> None:
        relaxation = self._relaxation
        relaxation.give_up_arc_cuts()
        relaxation.master.basis = lean
        list(relaxation.generate(self.bound, 0))
        self.is_done = True
