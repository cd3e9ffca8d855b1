"""The sites, or the arcs, that the plans list as open: their sizes and modules, and the rules on each."""

from typing import Any

import numpy as np

from netwright.model.columns import Array
from netwright.model.instance import Module, Size
from netwright.model.plan_rules import NOUNS
from netwright.model.plans import CHANGING_BY_PERIOD
from netwright.verify.tolerances import Faults, are_off
from netwright.verify.trips import Stated, Trips, Visits, gathered, objects


class Openings:
    """An array has an entry for each that a plan lists, unless it is said to be by plan and row."""

    def __init__(self, trips: Trips, plans: Stated, visits: Visits) -> None:
        self.figures = figures = trips.figures
        self.visits = visits
        self.table = visits.table
        self.noun = NOUNS[self.table]
        self.field = f"open_{self.noun}s"
        self.columns = figures.instance.columns(self.table)
        self.may_open = figures.instance.site_mask() if self.table == "nodes" else np.ones(self.columns.count, bool)
        self._faults: list[str] = []
        self._read(plans)
        # By plan and row.
        self.load = trips.load(visits)
        self.is_open: Array = self._entry >= 0
        self.is_down = np.stack([view.out_of_service(self.table) for view in figures.views])

        self.flow = self.load[self.plan, self.row]
        # What its capacity must hold.
        self.peak = self.flow
        if "duplex" in self.columns.arrays:
            backward = trips.load(visits, trips.is_backward)[self.plan, self.row]
            self.peak = np.where(self.parts["duplex"], np.maximum(self.flow - backward, backward), self.flow)
        self._take_sizes()
        self._take_modules()
        self.room = np.fmin(self._capacity, self._bought)

    def at(self, values: Array, plan: Any, row: Any, otherwise: float = 0) -> Array:
        """Of an array with an entry for each that is listed, the values for these plans and rows."""
        return np.concatenate([values, np.full((1, *values.shape[1:]), otherwise)])[self._entry[plan, row]]

    def by_plan(self, values: Array) -> Array:
        return np.bincount(self.plan, values, self.figures.count)

    def switching_costs(self) -> Array:
        """What each plan pays for opening, and for closing, as its period begins."""
        was_open = np.roll(self.is_open, 1, axis=0)
        was_open[:: self.figures.period_count] = self.columns["existing"]
        events = {"opening_cost": self.is_open > was_open, "closing_cost": was_open > self.is_open}
        return np.array([self.figures.of(self.table, cost).sum(axis=1, where=paid) for cost, paid in events.items()])

    def faults(self) -> Faults:
        yield from self._faults
        yield from self._claims()
        yield from self._rules()
        yield from self._across_plans()

    def _where(self, is_faulty: Array, message: str, *facts: Any) -> Faults:
        return self.figures.faults(is_faulty, "{} {}: " + message, self.noun, self.parts["id"], *facts, plan=self.plan)

    def _note(self, entry: int, fault: str) -> None:
        self._faults.append(f"{self.figures.place(self.plan[entry])}{self.noun} {self.entries[entry].id}: {fault}")

    def _figure(self, field: str) -> Array:
        return self.figures.of(self.table, field)[self.plan, self.row]

    def _read(self, plans: Stated) -> None:
        plan, entries = gathered(plans, self.field)
        name = objects(entry.id for entry in entries)
        row = self.columns.find(name)
        is_known = np.append(self.may_open, False)[row]
        message = "open_sites: {} is not a site" if self.table == "nodes" else "open_arcs: unknown arc {}"
        self._faults += self.figures.faults(~is_known, message, name, plan=plan)
        self.entries = objects(entries)[is_known]
        self.plan = plan[is_known]
        self.row = row[is_known]
        self.parts = self.columns.take(self.row)
        self._entry = np.full((self.figures.count, self.columns.count), -1, np.int32)
        self._entry[self.plan, self.row] = np.arange(len(self.row))
        is_repeated = self._entry[self.plan, self.row] != np.arange(len(self.row))
        self._faults += self._where(is_repeated, "is listed more than once")

    def _take_sizes(self) -> None:
        """A size's figures count beside its owner's."""
        # Its place among its owner's sizes.
        self._rank = np.zeros(len(self.row))
        self.fixed_cost = self._figure("fixed_cost")
        self._capacity = self._figure("capacity")
        self._least = self._figure("min_flow")
        self.size_unit_cost = np.zeros(len(self.row))
        stated = objects(entry.size for entry in self.entries)
        offered = self.parts["sizes"]
        for entry in np.flatnonzero(stated.astype(bool) | offered.astype(bool)).tolist():
            sizes: list[Size] = offered[entry] or []
            names = [size.id for size in sizes]
            if stated[entry] not in names:
                self._note(
                    entry, f"its size is {stated[entry] or 'not given'}, but it has {', '.join(names) or 'none'}"
                )
                continue
            self._rank[entry] = rank = names.index(stated[entry])
            size = sizes[rank]
            self.fixed_cost[entry] += size.fixed_cost
            self.size_unit_cost[entry] = size.unit_cost * self.figures.unit_cost_factor[self.plan[entry]]
            self._least[entry] = max(self._least[entry], size.min_flow)
            if size.capacity is not None:
                self._capacity[entry] = np.fmin(self._capacity[entry], size.capacity)

    def _take_modules(self) -> None:
        stated = objects(getattr(entry, "modules", None) for entry in self.entries)
        offered = self.parts["modules"] if self.table == "arcs" else stated
        self.modules = np.zeros((len(stated), max(map(len, filter(None, offered)), default=0)))
        self.module_cost = np.zeros(len(stated))
        self._bought = np.full(len(stated), np.nan)
        for entry, arc in self.parts.where(stated.astype(bool) | offered.astype(bool)):
            modules: list[Module] = arc.modules or []
            counts = stated[entry] or []
            if len(counts) != len(modules) or min(counts) < 0:
                self._note(entry, f"needs a count, of 0 or more, for each of its {len(modules)} modules")
                continue
            pairs = list(zip(counts, modules, strict=True))
            self.modules[entry, : len(counts)] = counts
            self.module_cost[entry] = sum(count * module.cost for count, module in pairs)
            self._bought[entry] = sum(count * module.capacity for count, module in pairs)
            for position, (count, module) in enumerate(pairs, 1):
                if module.max_count is not None and count > module.max_count:
                    name = module.id or position
                    self._note(entry, f"has {count} of module {name}, over its max_count of {module.max_count}")
            if arc.max_modules is not None and sum(counts) > arc.max_modules:
                self._note(entry, f"has {sum(counts)} modules, over its max_modules of {arc.max_modules}")

    def _claims(self) -> Faults:
        stated = objects(entry.flow for entry in self.entries)
        yield from self._where(are_off(stated, self.flow), "flow is {}, but its routes carry {}", stated, self.flow)
        stated = objects(entry.utilization for entry in self.entries)
        due = self.peak / self.room
        is_off = (stated != np.array(None)) & (self.room > 0) & are_off(stated, due)
        yield from self._where(is_off, "utilization is {}, but should be {}", stated, due)
        if self.table == "arcs":
            tail = objects(entry.tail for entry in self.entries)
            head = objects(entry.head for entry in self.entries)
            ends = self.parts["tail"], self.parts["head"]
            is_off = (tail != ends[0]) | (head != ends[1])
            yield from self._where(is_off, "runs from {} to {}, not from {} to {}", *ends, tail, head)

    def _rules(self) -> Faults:
        peak, is_more = self.peak, self.figures.is_more
        yield from self._where(is_more(peak, self._bought), "carries {}, but its modules hold {}", peak, self._bought)
        is_over = is_more(peak, self._capacity)
        yield from self._where(is_over, "carries {}, over its capacity of {}", peak, self._capacity)
        is_under = is_more(self._least, peak) & ~self.is_down[self.plan, self.row]
        yield from self._where(is_under, "carries {}, under its min_flow of {}", peak, self._least)
        yield from self._where(self.parts["status"] == "closed", "must be closed")
        if "status" in self.columns.arrays:
            is_shut = ~self.is_open & (self.columns["status"] == "open")
            yield from self.figures.faults(is_shut, "{} {}: must be open", self.noun, self.columns["id"])

    def _across_plans(self) -> Faults:
        figures, row = self.figures, self.row
        if figures.count == 1:
            return
        is_kept = ~self.parts["flexible"]
        # Any other costs nothing to open, and need be listed only where it is used.
        is_decided = self.parts.given("min_flow", "sizes", "status") | figures.instance.counted_mask(self.table)[row]
        for cost in CHANGING_BY_PERIOD:
            is_decided |= figures.of(self.table, cost)[:, row].any(axis=0)
        # If each is as in the next case, and the last as in the first, then all cases agree.
        other = (self.plan + figures.period_count) % figures.count
        differs = is_decided & (self.at(self._rank, other, row, -1) != self._rank)
        differs |= (self.at(self.modules, other, row) != self.modules).any(axis=1)
        case = objects(view.case for view in figures.views)[other]
        yield from self._where(is_kept & differs, "is not flexible, but is decided otherwise in case {}", case)
        # The last period stands for its own next.
        later = self.plan + ((self.plan + 1) % figures.period_count > 0)
        shrinks = self.at(self._rank, later, row, np.inf) < self._rank
        yield from self._where(is_kept & shrinks, "is not flexible, but its size shrinks in the next period")
        gives_back = (self.at(self.modules, later, row) < self.modules).any(axis=1)
        yield from self._where(is_kept & gives_back, "is not flexible, but gives modules back in the next period")
