"""Which periods and cases the tables speak of, and in which order the periods come."""

import re
from functools import lru_cache
from itertools import combinations, pairwise, product
from typing import Any

from netwright.errors import listed, quoted
from netwright.formats.assembly import weights
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.settings import Setting, Settings
from netwright.formats.assembly.staged import entries_of
from netwright.formats.tables import Column
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.vocabulary import CASES, CHANGES, PERIODS, SETTINGS, Role
from netwright.formats.words.cell_words import EVERY_PRODUCT
from netwright.formats.words.moments import moment
from netwright.formats.words.units import MEASURES, Measure

# What a row or a column is for, such as {("year", 2028), ("case name", "high")}. It holds in each plan that has all.
When = frozenset[tuple[str, Any]]

_IN_YEAR = {"week": 52, "month": 12, "quarter": 4}
_MOST_PERIODS = 1000


@lru_cache(maxsize=4096)
def when_of(axis: str, text: str) -> When:
    if text.casefold() in EVERY_PRODUCT:
        return When()
    said = moment(text)
    if axis == "period" and said.parts and not any(map(str.isalnum, said.rest)):
        return When(said.parts.items())
    return When({(f"{axis} name", text.casefold())})


def names_in(records: Records, axis: str) -> list[str]:
    """Each row's period or case, which may take two columns, as a year and a month do."""
    field = "id" if records.role.name == f"{axis}s" else axis
    columns = [
        [_named(axis, column, text) for text in values]
        for (column, name), values in records.values.items()
        if name == field
    ]
    return [" ".join(row) for row in zip(*columns, strict=True)]


def _named(axis: str, column: Column, text: str | None) -> str:
    """A bare 3 under "Month" is "month 3"."""
    measure = column.heading.unit.measure
    if axis == "period" and (number := re.fullmatch(r"(?i)[ptwm]?(\d\d?)", text or "")):
        return f"{measure.name if measure else 'period'} {number[1]}"
    return text or "all"


class Calendar:
    """`periods` and `cases` are the model's, by what each is for. `step` is a period's length, if it is known."""

    def __init__(self, tables: list[Records], notes: Notes) -> None:
        self.notes = notes
        self.tables = tables
        settings = Settings([each for each in tables if each.role is SETTINGS])
        self.step: Measure | None = None
        # The axes along which some number differs.
        self.varying: set[str] = set()
        self._of_demand: set[str] = set()
        self.periods = self._gather("period", PERIODS)
        self.cases = self._gather("case", CASES)
        for setting in settings.all("horizon"):
            self._add_horizon(setting, settings.value("first_period"))
        if not all(period.table.is_own for period in self.periods.values()):
            self._order()
        periods = list(self.periods.values())
        cases = list(self.cases.values())
        for axis, changes in (("period", periods), ("case", cases)):
            weights.check_factors(changes, axis in self._of_demand)
        self._find_growth()
        weights.grow(periods if "period" not in self.varying else [], settings, self.step)
        weights.take_growth(periods, cases)
        self.discounts = dict(zip(self.periods, weights.discount(periods, settings, self.step), strict=False))
        self._find_probabilities()
        weights.settle_probabilities(cases)
        if periods and (self.discounts or any("opening_stock" in each.fields for each in tables)):
            self.varying.add("period")

    def _gather(self, axis: str, role: Role) -> dict[When, Entry]:
        """Those that a table of this role lists, or else those that rows and columns are for."""
        listing: dict[When, Entry] = {}
        named: dict[When, Entry] = {}
        for records in self.tables:
            names = names_in(records, axis)
            for entry in entries_of([records]) if records.role is role else ():
                key = when_of(axis, names[entry.index])
                # One that is listed twice is for the model to refuse.
                listing[key if key and key not in listing else When({("row", len(listing))})] = entry
                if entry.pop("max_emissions", None) is not None:
                    self.varying.add(axis)
            tags = dict.fromkeys(column.tags[axis] for column, _ in records.values if axis in column.tags)
            for row, tag in product(dict.fromkeys(names or [""]), tags or [""]):
                name = f"{row} {tag}".strip()
                if name and records.role not in (role, CHANGES):
                    self.varying.add(axis)
                    named.setdefault(when_of(axis, name), records.entry(0, {"id": name}))
            demands = (column for column, name in records.values if name == "demand")
            if any(names or axis in column.tags for column in demands):
                self._of_demand.add(axis)
        # A year beside its months stands for all of them.
        parts = {When(part) for key in named | listing for size in range(len(key)) for part in combinations(key, size)}
        found = {key: entry for key, entry in named.items() if key and key not in parts and key not in listing}
        if listing and found:
            entry = next(iter(found.values()))
            entry.fail(f"{quoted(entry['id'])} is not in the table of {axis}s", axis)
        return listing | found

    def _find_growth(self) -> None:
        """A customer's, or a scenario's, own rate compounds. So each plan has its own demand."""
        self.rates: dict[When, float] = {}
        self.years: dict[When, float] = {}
        wanting = [each.table for each in self.tables if "demand" in each.fields]
        growing = [table for table in wanting if "growth" in table.fields]
        can_grow = self.step and wanting and "period" not in self._of_demand
        if self.periods:
            for key, case in self.cases.items():
                labels = {"skip": "It is a rate, which compounds"} if can_grow else {}
                labels["read"] = "It is one change, the same in every period"
                message = "a scenario's growth could be a rate for each period, or one change"
                table = case.table
                if "growth" in case and table.ask_rows(message, "growth", **labels) == "skip" and can_grow:
                    self.rates[key] = case.pop("growth")
                    self.varying.add("case")
                    growing.append(table)
        for table in dict.fromkeys(growing):
            column = table.column("growth")
            assert column
            per = column.unit.per_of("time")
            if not self.step or "period" in self._of_demand or per not in (None, MEASURES["year"]):
                message = "can be read only as a rate for each year, of one demand, over periods of a known length"
                table.ask_field(message, column, [])
            elif not self.years:
                start = weights.periods_of_growth_before(table)
                length = self.step.size / MEASURES["year"].size
                self.years = {key: at * length for at, key in enumerate(self.periods, start)}
                self.varying.add("period")

    def _add_horizon(self, setting: Setting, start: str | None) -> None:
        count = setting.value
        if count not in ([len(self.periods)] if self.periods else range(1, _MOST_PERIODS + 1)):
            wanted = len(self.periods) or f"a whole number up to {_MOST_PERIODS:,}"
            setting.fail(f"must count the periods, and so be {wanted}")
        elif not self.periods:
            kind = (setting.column.unit.measure or MEASURES["year"]).name
            year = moment(start or "").parts.get("year") if kind == "year" else None
            for at in range(int(count)):
                name = str(year + at) if year else f"{kind} {at + 1}"
                self.periods[when_of("period", name)] = setting.records.entry(0, {"id": name})

    def _order(self) -> None:
        """By the calendar, where their names say it. Only periods that follow without a gap have a known length."""
        kind, positions = _positions(list(self.periods))
        if positions:
            self.periods = {key: self.periods[key] for key in sorted(positions, key=positions.__getitem__)}
        gaps = {later - earlier for earlier, later in pairwise(sorted(positions.values()))} or {1}
        lengths = {1: kind, 3: "quarter", 12: "year"} if kind == "month" else {1: kind}
        first = next(iter(self.periods.values()))
        table = first.table
        if "weight" in first:
            return
        if positions and len(gaps) == 1 and min(gaps) in lengths:
            self.step = MEASURES.get(lengths[min(gaps)])
        elif positions or table.role is not PERIODS:
            names = listed(period["id"] for period in self.periods.values())
            message = f"the periods {names} could be of unlike lengths, or in another order, and no table weighs them"
            table.ask_rows(message, "periods", read="They follow in this order, and each counts once")

    def _find_probabilities(self) -> None:
        """They may stand beside each row's case, in a setting for each, or in headers such as "High (25%)"."""
        for records in self.tables:
            stated = list(zip(names_in(records, "case"), records.field("probability"), strict=False))
            for (column, field), values in records.values.items():
                percent = re.search(r"(?<![-+−\d.])(\d+(?:\.\d+)?) ?%", column.header.replace(",", "."))
                if "case" in column.tags:
                    chance = values[0] if field == "probability" else percent and float(percent[1]) / 100
                    stated.append((column.tags["case"], chance))
            for name, chance in stated if records.role is not CASES else ():
                case = self.cases.get(when_of("case", name))
                if case and chance is not None and case.setdefault("probability", chance) != chance:
                    self.notes.fail(f"{quoted(name)} has two probabilities", **records.place(0, "probability"))


def _positions(keys: list[When]) -> tuple[str, dict[When, int]]:
    """What periods are counted in, and the number of each. There are none unless all are named alike."""
    kinds = {frozenset(dict(key)) for key in keys}
    kind, *others = min(kinds) - {"year"} or ["year"]
    if len(kinds) > 1 or others or kind not in ("year", "period", *_IN_YEAR):
        return kind, {}
    cycle = _IN_YEAR.get(kind, 0)
    positions = {key: dict(key).get("year", 0) * cycle + dict(key)[kind] for key in keys}
    # A season may run over the end of the year.
    if cycle and "year" not in min(kinds):
        for start in positions.values():
            turned = {key: (at - start) % cycle for key, at in positions.items()}
            is_run = sorted(turned.values()) == list(range(len(keys)))
            # A whole year starts where its sheet does, if that is in order.
            if is_run and (len(keys) < cycle or list(turned.values()) == list(range(cycle))):
                return kind, turned
    return kind, positions
