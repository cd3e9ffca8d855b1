"""Tables with periods or cases are read once for each plan, as if it were all there is. What differs is a change.

So whatever the reader understands may differ between plans, and a difference that the model cannot hold is a fault.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from netwright.errors import quoted
from netwright.formats.assembly.calendar import Calendar, When
from netwright.formats.assembly.lane_table import Lanes, arc_ids
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.slices import NEXT_TO_NOTHING, Slices
from netwright.formats.numerals import tidy
from netwright.formats.tables.vocabulary import SWITCHING
from netwright.model.plan_rules import MOST_PLAN_SIZE
from netwright.model.plans import CHANGING, CHANGING_BY_PERIOD

_MAY_DIFFER = "only demands, capacities, caps, fixed costs and costs for each unit of all products may"
# Each plan takes time of its own, so a small network counts as this large.
_LEAST_SIZE = 1000


class Network(NamedTuple):
    """One plan's instance: its own fields, its tables of parts, and its arcs."""

    data: dict[str, Any]
    parts: dict[str, list[Entry]]
    lanes: Lanes

    @property
    def counts(self) -> list[int]:
        return [len(self.lanes), *map(len, self.parts.values())]

    def place(self, table: str, index: int, *fields: str) -> dict[str, Any]:
        return self.lanes.place(index, *fields) if table == "arcs" else self.parts[table][index].place(*fields)


def network_of(
    tables: list[Records], calendar: Calendar, assemble: Callable[[list[Records], bool], Network]
) -> Network:
    """The first plan's, with the others as changes in the calendar's periods and cases.

    `assemble` takes one plan's tables, and whether it is in the first period.
    """
    if not calendar.varying:
        return assemble(tables, True)
    notes = calendar.notes
    axes = {"case": calendar.cases, "period": calendar.periods}
    cases, periods = (own if axis in calendar.varying else {When(): Entry()} for axis, own in axes.items())
    count = len(cases) * len(periods)
    slices = list(map(Slices, tables))
    # By table, position and field: the value in each plan.
    values: dict[tuple[str, int, str], list[Any]] = {}
    for at, (case, period) in enumerate(product(cases, periods)):
        title = ", ".join(quoted(each["id"]) for each in (periods[period], cases[case]) if each)
        own = [each.of(case | period, title) for each in slices]
        notes.stop_on_faults()
        _discount(own, calendar.discounts.get(period, 1))
        _grow(own, calendar.rates.get(case, 0), calendar.years.get(period, 0))
        network = assemble(own, at % len(periods) == 0)
        if at == 0:
            first = network
        if count * max(sum(network.counts), _LEAST_SIZE) > MOST_PLAN_SIZE:
            notes.fail(f"{len(cases):,} scenarios × {len(periods):,} periods are too many for a network of this size")
        if network.counts != first.counts:
            notes.fail(f"the network in {title} has other lanes, places or orders than in the first; {_MAY_DIFFER}")
        notes.stop_on_faults()
        for key, ours, theirs in _differences(first, network):
            if key not in values:
                values[key] = [ours] * count
            values[key][at] = theirs
    _Changes(first, calendar).add_all(values, len(cases))
    return first


def _discount(tables: list[Records], discount: float) -> None:
    """A period's weight does not reach its opening and closing costs."""
    for records in tables:
        for (_, name), values in records.values.items():
            if name in SWITCHING:
                values[:] = [value and tidy(value * discount) for value in values]


def _grow(tables: list[Records], rate: float, years: float) -> None:
    """By the scenario's rate, and by each row's own."""
    for records in tables:
        for (_, name), values in records.values.items():
            if name in ("demand", "volume") and years:
                factors = (max(0, (1 + rate) * (1 + (own or 0))) ** years for own in records.field("growth"))
                values[:] = [
                    value and max(tidy(value * factor), NEXT_TO_NOTHING)
                    for value, factor in zip(values, factors, strict=True)
                ]


def _differences(ours: Network, theirs: Network) -> Iterator[tuple[tuple[str, int, str], Any, Any]]:
    for field in ours.lanes.columns | theirs.lanes.columns:
        if not field.startswith("@") and ours.lanes[field] != theirs.lanes[field]:
            pairs = enumerate(zip(ours.lanes[field], theirs.lanes[field], strict=True))
            yield from ((("arcs", at, field), one, other) for at, (one, other) in pairs if one != other)
    for table, parts in ours.parts.items():
        for at, (part, twin) in enumerate(zip(parts, theirs.parts[table], strict=True)):
            fields = [field for field in part | twin if part.get(field) != twin.get(field)]
            yield from (((table, at, field), part.get(field), twin.get(field)) for field in fields)


def _cleaned(value: Any) -> Any:
    return 0 if value and abs(value) < NEXT_TO_NOTHING**0.5 else value


class _Changes:
    """Writes the values of the plans into the periods and the cases."""

    def __init__(self, network: Network, calendar: Calendar) -> None:
        self.network = network
        self.notes = calendar.notes
        self.cases = list(calendar.cases.values())
        self.periods = list(calendar.periods.values())
        self.orders = network.parts["commodities"]
        for position, order in enumerate(self.orders, 1):
            order.setdefault("id", f"k{position}")
            order["demand"] = _cleaned(order.get("demand"))
        self.names = {table: [part.get("id") for part in parts] for table, parts in network.parts.items()}
        self.names["sources"] = [f"{each['node']}/{each.get('product') or ''}" for each in network.parts["sources"]]
        self.names["arcs"] = list(arc_ids(network.lanes))

    def add_all(self, values: dict[tuple[str, int, str], list[Any]], case_count: int) -> None:
        for (table, index, field), own in values.items():
            by_period = CHANGING_BY_PERIOD if table in ("nodes", "arcs") else ()
            if field in (*CHANGING.get(table, ()), *by_period):
                empty = None if field in ("capacity", "min", "max") else 0
                grid = np.array([empty if value is None else _cleaned(value) for value in own], object)
                fault = self._add(table, index, field, grid.reshape(case_count, -1))
            else:
                fault = f"periods or scenarios; {_MAY_DIFFER}"
            if fault:
                what = f"the {field.replace('_', ' ')} of {quoted(self.names[table][index])}"
                self.notes.fail(f"{what} differs between {fault}", **self.network.place(table, index, field))

    def _add(self, table: str, index: int, field: str, grid: Any) -> str | None:
        """`grid` has a row for each case. Gives the end of a fault, if the model cannot hold it."""
        name = self.names[table][index]
        factor = f"{field}_factor"

        def put(changes: list[Entry], name: Any, values: Any) -> None:
            # A value takes the place of the factor before it, so it must hold that too.
            for change, value in zip(changes, np.broadcast_to(values, len(changes)).tolist(), strict=True):
                scaled = value and tidy(value * change.get(factor, 1))
                change.setdefault(table, {}).setdefault(name, {})[field] = scaled

        if (grid == grid[0]).all():
            put(self.periods, name, grid[0])
        elif field in CHANGING_BY_PERIOD:
            return "scenarios, and is paid before it is known which will come"
        elif (grid == grid[:, :1]).all() and not any(factor in period for period in self.periods):
            put(self.cases, name, grid[:, 0])
        elif table != "commodities":
            return "both periods and scenarios, which only a demand may"
        else:
            # A case cannot say it for each period. So each has a commodity of its own, which the others set to 0.
            order = self.orders[index]
            copies = [order, *(order.like(order) for _ in self.cases[1:])]
            self.orders += copies[1:]
            for case, copy, row in zip(self.cases, copies, grid, strict=True):
                copy["id"] = f"{name} {case['id']}"
                put(self.periods, copy["id"], row)
                put([other for other in self.cases if other is not case], copy["id"], 0)
        return None
