"""What tables of settings say, each with the tier or the lanes that it is for."""

from dataclasses import dataclass
from typing import Any, get_args

from netwright.errors import quoted
from netwright.formats.assembly.records import Records
from netwright.formats.tables import Column, Table
from netwright.formats.tables.vocabulary import GIVEN_SETTINGS, MONEY, SETTINGS
from netwright.formats.words.headings import TIERS, Heading
from netwright.formats.words.spelling import folded
from netwright.model.instance import Routing

_SCOPES = frozenset({*TIERS, "inbound", "outbound", "handling", "surcharge"})
_READ_EARLIER = ("conversion", "horizon", "growth", "first_period", "discount_rate", "actual_cost", "probability")
_CHOICES: dict[str, dict[str, Any]] = {
    "routing": {folded(rule): rule for rule in get_args(Routing)},
    "schema_version": {"1": 1},
}


@dataclass(eq=False)
class Setting:
    field: str
    value: Any
    column: Column
    records: Records
    is_used: bool = False

    @property
    def table(self) -> Table:
        return self.records.table

    @property
    def is_option(self) -> bool:
        """Whether it comes from the `settings` option, and not from a file."""
        return self.table.name == GIVEN_SETTINGS

    @property
    def said(self) -> Heading:
        return self.column.heading

    @property
    def is_given(self) -> bool:
        """Whether the user has said what it is."""
        return self.column.chosen or self.is_option

    @property
    def by_length(self) -> bool:
        return self.column.unit.per_of("distance") is not None

    @property
    def scope(self) -> tuple[Any, ...]:
        """Two settings of one field and one scope contradict each other."""
        is_cost = self.field in MONEY
        return self.field, self.said.ideas & _SCOPES, is_cost and self.by_length, self.column.pair

    def fail(self, message: str) -> None:
        self.table.notes.fail(message, **self.table.place(0, self.column))

    def ask(self, message: str, *fields: str, can_leave_out: bool = False) -> None:
        """Which of these fields it is, if any."""
        self.table.ask_field(message, self.column, fields, can_leave_out)

    def use(self) -> Any:
        self.is_used = True
        return self.value


class Settings:
    """Those of the `settings` option come before those of the files."""

    def __init__(self, tables: list[Records]) -> None:
        self._given = [
            Setting(name, value, column, records, is_used=name in _READ_EARLIER)
            for records in tables
            for (column, name), values in records.values.items()
            if records.role is SETTINGS or name == "max_emissions"
            for value in values[:1]
            if value is not None or name == "name"
        ]
        self._first: dict[tuple[Any, ...], Setting] = {}
        for setting in sorted(self._given, key=lambda each: not each.is_option):
            self._first.setdefault(setting.scope, setting)
        self._all = list(self._first.values())

    def ask_of_repeats(self) -> None:
        for setting in self._given:
            first = self._first[setting.scope]
            if first is not setting and first.is_option == setting.is_option and setting.field != "conversion":
                setting.ask(f"{setting.field} is set twice, by {quoted(first.column.header)} too")

    def all(self, field: str) -> list[Setting]:
        return [setting for setting in self._all if setting.field == field]

    def value(self, field: str) -> Any:
        return next((setting.use() for setting in self.all(field)), None)

    def share_within(self, distance: Setting) -> Setting | None:
        return next((each for each in self.all("service_share") if each.column.pair == distance.column.pair), None)

    def of_instance(self) -> dict[str, Any]:
        """The instance's own fields."""
        data = {}
        for setting in self._all:
            if setting.field in ("name", "metadata"):
                data[setting.field] = setting.use()
            elif choices := _CHOICES.get(setting.field):
                if folded(setting.use()) in choices:
                    data[setting.field] = choices[folded(setting.value)]
                else:
                    message = f"must be {' or '.join(map(str, choices.values()))}, not {quoted(setting.value)}"
                    setting.fail(message)
        return data

    def ask_of_unused(self) -> None:
        for setting in self._all:
            if not setting.is_used:
                message = f"the setting {quoted(setting.column.header)} has no effect: nothing lacks what it gives"
                if setting.is_option:
                    setting.ask(f"{message}. To replace the tables' own values, change them, or make a scenario")
                elif setting.column.chosen:
                    setting.table.notes.warn(f"{setting.table}: {message}")
                else:
                    setting.ask(message, can_leave_out=True)
