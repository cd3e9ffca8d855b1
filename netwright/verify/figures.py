"""An instance's figures in all of its plans at once, so that a thousand plans take no more steps than one."""

from functools import cache
from typing import Any

import numpy as np

from netwright.model.columns import Array
from netwright.model.instance import Instance
from netwright.model.plans import Plans
from netwright.verify.tolerances import Faults, slack

# An amount may never be off by more than this share of a unit, or of the least demand if that is less,
_SHARE_OF_UNIT = 1e-2
# unless a float cannot hold so fine a sum.
_ROUNDING = 2e-14


class Figures:
    """Plans are numbered case by case, so the next period of a plan is the next plan."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.views = Plans(instance).views()
        self.count = len(self.views)
        self.period_count = len(instance.periods) or 1
        self.weight = np.array([view.probability * view.weight for view in self.views])
        self.unit_cost_factor = np.array([view.unit_cost_factor for view in self.views])
        self._columns = cache(lambda table: [view.columns(table) for view in self.views])
        demands = np.append(self.of("commodities", "demand"), -self.of("nodes", "supply"))
        self._grain = _SHARE_OF_UNIT * demands[demands > 0].min(initial=1.0)

    def of(self, table: str, field: str) -> Array:
        """By plan, and then by row of the table."""
        first, *others = self._columns(table)
        if not others:
            return first[field][None]
        if all(other.arrays.get(field) is first.arrays.get(field) for other in others):
            return np.broadcast_to(first[field], (self.count, first.count))
        return np.stack([columns[field] for columns in (first, *others)])

    def tally(self, table: str, plan: Array, row: Array, amount: Array) -> Array:
        """Adds up the amounts by plan and row. Those whose row is -1 are left out."""
        width = self._columns(table)[0].count + 1
        return np.bincount(plan * width + row + 1, amount, self.count * width).reshape(-1, width)[:, 1:].astype(float)

    def is_more(self, amount: Any, limit: Any) -> Any:
        """Whether one amount of flow is more than another, beyond rounding. NaN is no limit."""
        return amount - limit > np.minimum(slack(limit), np.maximum(self._grain, _ROUNDING * abs(limit)))

    def misses(self, amount: Any, wanted: Any) -> Any:
        return self.is_more(amount, wanted) | self.is_more(wanted, amount)

    def faults(self, is_faulty: Array, message: str, *facts: Any, plan: Array | None = None) -> Faults:
        """The message, filled in, wherever there is a fault. The arrays have a row for each plan, or go with `plan`."""
        if is_faulty.any():
            plan = np.indices(is_faulty.shape)[0] if plan is None else plan
            columns = (np.broadcast_to(each, is_faulty.shape)[is_faulty].tolist() for each in (plan, *facts))
            yield from (self.place(at) + message.format(*row) for at, *row in zip(*columns, strict=True))

    def place(self, plan: int) -> str:
        return place(self.views[plan].case, self.views[plan].period)


def place(case: str | None, period: str | None) -> str:
    """How a fault in this plan begins."""
    return "".join(f"{kind} {name}: " for kind, name in (("case", case), ("period", period)) if name)
