"""Brings all columns to one unit of quantity, time, distance and money, and to one period.

Quantities take the demand's unit and period. A column with no unit is taken to be in those already. Where the demand
states none, the other columns must agree on one.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import repeat
from typing import Any, NamedTuple

from netwright.errors import Fault, InputError, listed, quoted
from netwright.formats.assembly.cells import two_currencies
from netwright.formats.assembly.records import Records
from netwright.formats.numerals import readings, tidy
from netwright.formats.questions import Answer, answer
from netwright.formats.tables import Column
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.values import split_amount
from netwright.formats.tables.vocabulary import (
    ARCS,
    COUNTS,
    DEGREES,
    DISTANCES,
    EMISSIONS,
    IGNORE,
    MONEY,
    NUMBERS,
    PERIODS,
    PLACES,
    PRODUCTS,
    QUANTITIES,
    RATES,
    SWITCHING,
    TIMES,
    UNIT_PRICES,
    VOLUMES,
)
from netwright.formats.words.headings import heading, unit_of
from netwright.formats.words.units import ANY_UNIT, KILOMETRE, MEASURES, Measure, Unit, same_currency

_BY_PERIOD = QUANTITIES - {"module_capacity", "storage_capacity", "opening_stock"} | SWITCHING
_BY_PERIOD |= {"fixed_cost", "max_fixed_cost", "storage_cost", "actual_cost", "volume", "max_volume"}
_BY_PERIOD |= {"fixed_emissions", "max_emissions"}
_BY_UNIT = UNIT_PRICES | {"emissions"}
_YEAR = MEASURES["year"]


class _Use(NamedTuple):
    """A column of numbers, as one field."""

    records: Records
    column: Column
    name: str

    @property
    def quantity(self) -> Measure | None:
        """What it counts, or is the price of. "Per unit" is per whatever the demand is in."""
        unit = self.column.unit
        if self.name in _BY_UNIT:
            return None if unit.per_quantity == ANY_UNIT else unit.per_quantity or unit.per_of("vehicle")
        is_label = self.name == "module_capacity" and unit.measure == MEASURES["truck"]
        return unit.measure if self.name in QUANTITIES and not is_label else None

    @property
    def period(self) -> Measure | None:
        column = self.column
        if self.name in ("actual_cost", "volume") and not column.unit.per_of("time"):
            column = self.records.table.column("demand") or column
        return column.unit.per_of("time") if self.name in _BY_PERIOD else None

    @property
    def gas(self) -> Measure | None:
        """What its emissions are weighed in. In "CO2 per unit kg" that comes last."""
        unit = self.column.unit
        if self.name == "emission_price":
            return unit.per_of("mass")
        return unit.measure or (unit.per_of("mass") if unit.per[:1] == (ANY_UNIT,) else None)

    @property
    def products(self) -> list[Any]:
        return [self.column.label or name for name in self.records.field("product")]

    @property
    def can_vary_by_product(self) -> bool:
        table = self.records.table
        is_alone = not self.records.labels and sum(self.name in column.fields for column in table.columns) == 1
        is_price = self.name in ("unit_cost", "supply_cost") and self.records.role in (ARCS, *PLACES)
        return all(self.products) or (is_price and is_alone and "product" not in table.fields)


class Converter:
    """With `has_periods`, `step` is the length of each, if it is known."""

    def __init__(self, records: list[Records], notes: Notes, has_periods: bool, step: Measure | None) -> None:
        self.notes = notes
        self.has_periods = has_periods
        self.step = step
        uses = [_Use(each, column, name) for each in records for column, name in each.values if name in NUMBERS]
        # A period's weight is no product's.
        uses = [use for use in uses if use.name != "weight" or use.records.role is PRODUCTS]
        self.uses = sorted(uses, key=lambda use: (use.name != "demand", use.name not in QUANTITIES))
        # How much of the second dimension's base there is in one of the first's.
        self.rates: dict[tuple[str, str], float] = {}
        self._learn_rates()
        stated = [use.quantity for use in self.uses if use.quantity]
        self.quantity = _single(stated)
        self.period = _single([step, *(use.period for use in self.uses)])
        self.emitting = [use for use in self.uses if use.name in EMISSIONS or use.name == "emission_price"]
        self.gas = _single(use.gas for use in sorted(self.emitting, key=lambda use: use.name != "max_emissions"))
        self.volume = _single(use.column.unit.measure for use in self.uses if use.name in VOLUMES)
        # The finest, so that whole numbers stay whole.
        self.time = min(self._measures(TIMES, "time"), key=lambda measure: measure.size, default=None)
        rates = [use.column.unit.per_of("distance") for use in self.uses if use.name in RATES]
        self.distance = _single([*self._measures(DISTANCES, "distance"), *(r for r in rates if r and r.size)])
        self.currency = next(filter(None, (use.column.unit.currency for use in self.uses)), None)
        # For each dimension that some column is in, how much of its base one piece of each product is.
        self.sizes: dict[str, dict[str, float]] = {}
        # The same whatever the demand is counted in. It also gives how a product's volume stands to its weight.
        self._pieces: dict[str, dict[str, float]] = defaultdict(dict)
        demands = [use for use in self.uses if use.name == "demand"]
        self._learn_sizes({measure.dimension for measure in stated}, demands)
        self._check_demand([use for use in demands if use.records.table.given_unit(use.column) is None])

    @property
    def units(self) -> dict[str, str]:
        measures = {"quantity": self.quantity, "period": self.period, "time": self.time, "distance": self.distance}
        named = {name: measure.name for name, measure in measures.items() if measure}
        return named | ({"money": self.currency} if self.currency else {})

    @property
    def kilometres(self) -> float:
        """In the instance's unit of distance."""
        return (self.distance or KILOMETRE).size

    def per_piece(self, product: str, measure: Measure | None) -> float | None:
        """How many of this measure one piece of a product is."""
        if measure in (None, ANY_UNIT):
            return 1.0
        size = measure and self._pieces[measure.dimension].get(product.casefold())
        return size / measure.size if size and measure else None

    def convert(self) -> None:
        for use in self.uses:
            if use.name not in ("conversion", "weight"):
                self._check(use)
                use.column.factor = tidy(self._factor(use))
                if use.column.factor != 1:
                    _multiply(use.records.values[use[1:]], repeat(use.column.factor))
                if self.sizes and use.name in QUANTITIES | _BY_UNIT:
                    self._convert_by_product(use)

    def _measures(self, names: frozenset[str], dimension: str) -> list[Measure]:
        measures = (use.column.unit.measure for use in self.uses if use.name in names)
        return [measure for measure in measures if measure and measure.dimension == dimension]

    def _learn_rates(self) -> None:
        """From the mapping, as in pallet = 500 kg, and from settings such as "kg per pallet"."""
        for name in self.notes.choices.unused("units"):
            text = self.notes.mapping.units[name]
            number, label = split_amount(text) or ("", "")
            one = unit_of(name)
            other = unit_of(label)
            count = readings(number).point
            if not (one and one.measure and other and other.measure and count and count > 0):
                cause = (
                    f"must equal an amount such as '500 kg', not {quoted(text)}"
                    if one
                    else "is neither a column nor a unit"
                )
                raise InputError(Fault(f"{quoted(name)} {cause}", "units"))
            self._learn(one.measure, count, other.measure)
        for records, column, name in self.uses:
            given = records.values[column, name][:1]
            if name == "conversion" and column.unit.measure and column.unit.per_quantity and any(given):
                self._learn(column.unit.per_quantity, given[0], column.unit.measure)

    def _learn(self, one: Measure, count: float, other: Measure) -> None:
        rate = count * other.size / (one.size or 1) or 1
        self.rates |= {(one.dimension, other.dimension): rate, (other.dimension, one.dimension): 1 / rate}

    def _learn_sizes(self, dimensions: set[str], demands: list[_Use]) -> None:
        """Demand in pieces stays so, unless something that all products share, such as a truck, is by weight."""
        in_pieces = all(use.quantity in (None, ANY_UNIT) for use in demands)
        for records, column, name in self.uses:
            measure = column.unit.measure
            if name != "weight":
                continue
            for key, size in zip(records.field("id"), records.values[column, name], strict=True):
                for each, count in ((column.unit.per_quantity, 1), (measure, size)):
                    if key and size and each:
                        self._pieces[each.dimension][key.casefold()] = count * each.size
            if in_pieces and measure and measure.dimension in dimensions - {"unit"}:
                self.sizes[measure.dimension] = self._pieces[measure.dimension]
            elif not (column.chosen or (self.volume and measure)):
                message = "nothing is known to be priced or limited by this, so it would not be used"
                records.table.ask_field(message, column, [], can_leave_out=True)
        if self.sizes:
            shared = (use.quantity for use in self.uses if use.quantity and not use.can_vary_by_product)
            self.quantity = _single([each for each in shared if each and each.dimension in self.sizes]) or ANY_UNIT

    def _check_demand(self, demands: list[_Use]) -> None:
        """Where it states no unit or no period, there must be only one that it can be in."""
        if not demands:
            return
        measures = list(dict.fromkeys(use.quantity for use in self.uses if use.quantity))
        periods = dict.fromkeys(_single([use.period]) or _YEAR for use in self.uses if use.period)
        if any(use.period for use in self.uses if use.name == "fixed_cost"):
            # Rent is quoted by the month even where demand is a year's.
            periods[_YEAR] = None
        # Named products are as likely to be counted as to be weighed.
        is_weighed = self.quantity and self.quantity.dimension in ("mass", "volume") and any(demands[0].products)
        is_only_priced = not any(use.quantity for use in self.uses if use.name in QUANTITIES)
        unit = demands[0].column.unit
        choices = []
        if not unit.measure and not self.sizes and (measures[1:] or (is_weighed and is_only_priced)):
            choices = [replace(unit, measure=_single([measure])) for measure in dict.fromkeys([*measures, ANY_UNIT])]
        elif not (demands[0].period or self.step) and len(periods) > (not self.has_periods):
            choices = [replace(unit, per=(period,)) for period in sorted(periods, key=lambda each: -each.size)]
        if choices:
            answers = _in_units(choices, *(use.records.table.key(use.column) for use in demands))
            message = f"does not say what it is in, and the other columns suit {listed(map(str, choices))}"
            demands[0].records.table.ask(message, answers, demands[0].column)

    def _check(self, use: _Use) -> None:
        """That a column's unit is one that its field can have, beside the others."""
        records, column, name = use
        unit = column.unit
        table = records.table
        key = table.key(column)
        if name in MONEY and unit.currency and self.currency and not same_currency(unit.currency, self.currency):
            message = two_currencies(unit.currency, self.currency)
            self.notes.faults.append(table.grid.fault(message, table.header_row, column.name))
        if column.chosen or table.given_unit(column) is not None:
            return
        banner = heading(table.banner)
        is_meant = name in (
            MONEY if banner.fits("money") else QUANTITIES if banner.fits("MEASURE") else MONEY | QUANTITIES
        )
        dimension = "time" if name in TIMES else "distance" if name in DISTANCES else None
        is_lump = name == "fixed_cost" or (name in SWITCHING and not self.has_periods)
        if is_lump and not use.period and column.heading.has("once", *["opening", "closing"] * bool(self.period)):
            answers = [answer("Spread it over some years", "units", key, "per 10 years", fill_in=True)]
            answers.append(table.as_fields("Count all of it against one period's flows", {column: name}))
            table.ask("is paid once, and the flows are those of one period", answers, column)
        elif not use.period and self.period not in (None, _YEAR) and self._may_be_yearly(use):
            units = (replace(unit, per=(*unit.per, period)) for period in (self.period, _YEAR) if period)
            message = "does not say what time it is for, and the flows are not those of a year"
            table.ask(message, _in_units(units, key), column)
        elif name == "max_emissions" and self.has_periods and not self._is_for_each_period(use):
            answers = [table.as_fields("It holds in each period", {column: name})]
            answers.append(table.as_fields("Leave it out", {column: IGNORE}))
            table.ask("could be for each period, or for several together", answers, column)
        elif use in self.emitting and self.gas and not use.gas:
            masses = (MEASURES[each] for each in ("kg", "t", "g"))
            is_price = name == "emission_price"
            units = (replace(unit, per=(each,)) if is_price else replace(unit, measure=each) for each in masses)
            table.ask("does not say what emissions are weighed in", _in_units(units, key), column)
        elif is_meant and banner.unit.scale != 1 == unit.scale:
            answers = _in_units([replace(unit, scale=banner.unit.scale), unit], key)
            table.ask(f"the note {quoted(table.banner.strip())} may be about this column", answers, column)
        elif name == "x" and self.distance and not self._measures(DISTANCES, "distance") and _may_be_degrees(records):
            position = {column: "lon", **dict.fromkeys(filter(None, [table.column("y")]), "lat")}
            answers = [table.as_fields("They are longitude and latitude", position)]
            answers.append(table.as_fields(f"They are in {self.distance.name}", {column: name}))
            table.ask("x and y could be degrees, or distances on a plane", answers, column)
        elif unit.measure and dimension not in (None, unit.measure.dimension):
            table.ask_field(f"is in {unit}, which is no unit for {name}", column, [name])

    def _is_for_each_period(self, use: _Use) -> bool:
        is_listed = use.records.role is PERIODS or "period" in (*use.column.tags, *use.records.fields)
        return use.period == self.period if use.period else is_listed

    def _may_be_yearly(self, use: _Use) -> bool:
        """A fixed cost often is. Over months or weeks, so may a capacity be, where another column is for a year."""
        is_mixed = self.step and use.name in ("capacity", "supply") and any(each.period == _YEAR for each in self.uses)
        is_said = self._is_for_each_period(use) or not any(use.records.values[use[1:]])
        return bool(use.name == "fixed_cost" or is_mixed) and not is_said

    def _factor(self, use: _Use) -> float:
        name = use.name
        unit = use.column.unit
        factor = unit.scale if name not in DEGREES | COUNTS else 1.0
        if (measure := use.quantity) and self.quantity:
            ratio = self._rate(use, measure, self.quantity) * measure.size / self.quantity.size
            factor *= ratio if name in QUANTITIES else 1 / ratio
        if use.period and self.period:
            factor *= self.period.size / use.period.size
        if use in self.emitting and use.gas and self.gas:
            factor *= (use.gas.size / self.gas.size) ** (-1 if name == "emission_price" else 1)
        if name in VOLUMES and unit.measure and self.volume:
            factor *= self._rate(use, unit.measure, self.volume) * unit.measure.size / self.volume.size
        if name in RATES and (rate := unit.per_of("distance")) and rate.size and self.distance:
            factor *= self.distance.size / rate.size
        base = self.time if name in TIMES else self.distance if name in DISTANCES else None
        if unit.measure and base and unit.measure.dimension == base.dimension:
            factor *= unit.measure.size / base.size
        return factor

    def _rate(self, use: _Use, measure: Measure, base: Measure) -> float:
        if measure.dimension == base.dimension or (self.sizes and measure.dimension in (*self.sizes, "unit")):
            return 1.0
        if (measure.dimension, base.dimension) not in self.rates:
            # It is easier to say what a pallet weighs than how many pallets a kilogram is.
            one, other = sorted(
                (_single([measure]) or measure, base), key=lambda each: each.dimension in ("mass", "volume")
            )
            answers = [
                answer(f"Say how many {other.name} one {one.name} is", "units", one.name, f"1 {other.name}", True)
            ]
            message = f"is in {use.column.unit}, and other quantities are in {base.name}"
            use.records.table.ask(message, answers, use.column)
        return self.rates.get((measure.dimension, base.dimension), 1.0)

    def _convert_by_product(self, use: _Use) -> None:
        """Between pieces and a weight or a volume. `_factor` has left it in the base of its dimension."""
        assert self.quantity
        records, column, name = use
        own = use.quantity or ANY_UNIT
        if own.dimension == self.quantity.dimension or own.dimension not in (*self.sizes, "unit"):
            return
        ours, theirs = (self.sizes.get(measure.dimension, {}) for measure in (own, self.quantity))
        scale = 1 if use.quantity else self.quantity.size
        power = 1 if name in QUANTITIES else -1
        factors = {key: (theirs.get(key, 1) / ours.get(key, 1) / scale) ** power for key in ours or theirs}
        values = records.values[column, name]
        products = use.products
        if missing := {each for each in products if each and each.casefold() not in factors}:
            self.notes.fail(f"no weight is given for {listed(sorted(missing))}", **records.place(0, "product"))
        elif all(products):
            _multiply(values, (factors[each.casefold()] for each in products))
        elif len(set(factors.values())) == 1:
            _multiply(values, repeat(min(factors.values())))
        elif use.can_vary_by_product:
            del records.values[column, name]
            for product, factor in factors.items():
                own_column = replace(column, label=records.table.known.products.get(product, product))
                records.values[own_column, name] = list(values)
                _multiply(records.values[own_column, name], repeat(factor))
        elif any(values):
            unit = Unit(per=(self.quantity,)) if power < 0 else replace(column.unit, measure=self.quantity)
            answers = _in_units([unit], records.table.key(column))
            answers.append(records.table.as_fields("Leave it out", {column: IGNORE}))
            message = f"is for all products, whose weights differ, so it must be in {self.quantity.name} as others are"
            records.table.ask(message, answers, column)


def _in_units(units: Iterable[Unit], *keys: str) -> list[Answer]:
    """An answer for each unit that these columns could be in."""
    return [
        Answer(label=f"It is in {unit or 'ones'}", mapping={"units": dict.fromkeys(keys, str(unit) or "none")})
        for unit in units
    ]


def _may_be_degrees(records: Records) -> bool:
    values = list(filter(None, records.field("x") + records.field("y")))
    return all(abs(value) <= 180 for value in values) and any(value % 1 for value in values)


def _multiply(values: list[Any], factors: Any) -> None:
    values[:] = [value and tidy(value * factor) for value, factor in zip(values, factors, strict=False)]


def _single(measures: Iterable[Measure | None]) -> Measure | None:
    """The first of these, as a mile for "1,000 mile"."""
    measure = next(filter(None, measures), None)
    unit = measure and unit_of(measure.name.lstrip("0123456789, "))
    return unit.measure if unit else measure
