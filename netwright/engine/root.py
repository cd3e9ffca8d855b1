"""The root: rounds of cuts, for as long as they raise the bound."""

import math

from netwright.engine.relaxation import CountRelaxation


class Settings:
    window = 5  # rounds over which progress is judged
    least_progress = 0.01  # the share of the gap that they must close
    oldest_path = 8
    oldest_row = 5


class Root:
    """Cuts on the design come first, since they are few and cheap. Those on single arcs follow."""

    def __init__(self, relaxation: CountRelaxation) -> None:
        self._relaxation, self._bounds = relaxation, list[float]()
        self.is_done = False
        master, context = relaxation.master, relaxation.context
        self.bound, paths = master.price()
        self._design_bound: float | None = None
        context.raise_bound(self.bound)
        master.add_paths(paths)
        relaxation.cuts_arcs = False

    def tighten(self) -> None:
        """One round."""
        relaxation, bounds = self._relaxation, self._bounds
        master, context = relaxation.master, relaxation.context
        master.basis = master.trimmed(master.basis, Settings.oldest_path, Settings.oldest_row)
        self.bound = relaxation.optimise(self.bound, 2, effort=1.0)
        context.raise_bound(relaxation.formulation.rounded_bound(self.bound))
        context.count("cut_rounds")
        if not relaxation.is_solved:
            self.is_done = True
            return
        relaxation.offer_flow()
        bounds.append(self.bound)
        gap = min(context.objective, 1.2 * self.bound) - self.bound
        earlier = bounds[-1 - Settings.window] if len(bounds) > Settings.window else -math.inf
        is_stuck = len(bounds) > 1 and self.bound - bounds[-2] <= 1e-9 * self.bound
        if is_stuck or self.bound - earlier <= Settings.least_progress * gap:
            if self._design_bound is None:
                self._design_bound, relaxation.cuts_arcs = self.bound, True
                del bounds[:-1]
            else:
                self.is_done = True
                context.statistics |= {"root_bound": self.bound, "design_bound": self._design_bound}
