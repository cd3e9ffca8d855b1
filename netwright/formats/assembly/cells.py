"""From a column's cells to the values of one field."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import time, timedelta
from functools import cached_property
from typing import Any, NamedTuple

from netwright.errors import quoted
from netwright.formats import numerals
from netwright.formats.grids import Unreadable
from netwright.formats.grids.grid import failed
from netwright.formats.json_files import load_json
from netwright.formats.tables.values import label_of, split_amount, text_of
from netwright.formats.tables.vocabulary import (
    CARRIAGE,
    CEILINGS,
    DEGREES,
    LISTS,
    MONEY,
    NUMBERS,
    OBJECTS,
    POSITIONS,
    RATIOS,
    SIGNED,
    SKIP,
    SWITCHING,
    TEXTS,
    TIMES,
    TRUTHS,
)
from netwright.formats.words import cell_words as words
from netwright.formats.words.headings import as_price, unit_of
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import NO_UNIT, Unit, same_currency

_CLOCK = re.compile(r"(\d{1,6})(?::|h ?)([0-5]\d)(?::([0-5]\d))?")
_YEARLY = re.compile(r"(?i)(?<=%) ?(p\.? ?a\.?|(a|per|/) ?(year|annum))$")
_SPREADSHEET_ERRORS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!"}
_MAY_BE_ABSENT = CEILINGS | POSITIONS | {"length", "storage_cost", *SWITCHING}
_FLOWS = ("supply", "demand", "amount")
# What is left of a subtraction that should have given 0, beside the largest number of its column.
_RESIDUE = 1e-14
# Among a doubt's choices: the same number without its sign.
POSITIVE = "(positive)"


@dataclass(frozen=True)
class Doubt:
    """Stands for a cell that the user can explain, by one of the choices."""

    reason: str
    choices: tuple[str, ...] = ()


AMBIGUOUS = Doubt("is ambiguous: its mark could be the decimal one, or set thousands apart")
NOT_OFFERED = Doubt("may mean 0, or not possible", (SKIP, "0"))


class _Amount(NamedTuple):
    readings: numerals.Readings
    label: str


class Cells:
    """One field's cells. `marks` are the decimal marks that they show, and `ambiguous` those with two readings.

    `unit` starts as the header's. Where the cells have units of their own, it becomes the first of those.
    """

    def __init__(
        self, name: str, cells: Sequence[Any], unit: Unit = NO_UNIT, is_signed: bool = True, in_percent: bool = False
    ) -> None:
        self.name = name
        self.cells = cells
        self.unit = unit
        self.in_percent = in_percent
        self.is_signed = name in SIGNED or (is_signed and name in _FLOWS)
        self.amounts: dict[str, _Amount] = {}
        self.marks: set[str] = set()
        self._factors: dict[str, float | Unreadable] = {}
        types = set(map(type, cells))
        # The values, where the whole column is clean enough to be read at once.
        self._plain: list[Any] | None = None
        if name in TEXTS and types <= {str} and not _needs_care(joined := "\n".join(["", *cells, ""])):
            is_tidy = not any(pair in joined for pair in ("\n\n", "\n ", " \n", "\t", "\r", "\xa0", "\u3000"))
            self._plain = list(cells) if is_tidy else [cell.strip() or None for cell in cells]
        elif name in NUMBERS:
            if types <= {str} and (plain := numerals.plain_numbers(cells)):
                self._plain, self.marks = plain
            elif types <= {float, int} and all(cell < math.inf for cell in cells):
                self._plain = list(cells)
            if (
                self._plain is None
                or name in RATIOS
                or (not self.is_signed and min(filter(None, self._plain), default=0) < 0)
            ):
                self._plain = None
                self._survey()
        self.is_plain = self._plain is not None
        self.ambiguous = [text for text, amount in self.amounts.items() if amount.readings.ambiguous]

    def values(self, mark: str | None) -> list[Any]:
        """None for an empty cell. `mark` is the decimal mark of ambiguous numbers, if it is known."""
        values = self._plain
        if values is None:
            known = {text: self._value(text, mark) for text in set(self.cells) if type(text) is str}
            values = [known[cell] if type(cell) is str else self._value(cell, mark) for cell in self.cells]
        numbers = [value for value in values if isinstance(value, int | float)] if self.name in _FLOWS else []
        noise = min(1e-9, _RESIDUE * max(map(abs, numbers), default=0))
        if (not self.is_plain and self.name in NUMBERS) or numbers:
            # Some write every demand as a negative number.
            is_signed = self.is_signed or (self.name == "demand" and max(numbers, default=0) <= 0)
            values = [_checked(value, noise, is_signed) for value in values]
        return values

    def _survey(self) -> None:
        labels: dict[str, None] = {}
        for cell in self.cells:
            if not isinstance(cell, str):
                labels["h" if isinstance(cell, time | timedelta) else label_of(cell)] = None
            elif cell not in self.amounts:
                self.amounts[cell] = amount = self._amount(cell)
                if amount.readings != (None, None):
                    labels[amount.label] = None
        self.marks = numerals.marks_shown(amount.readings for amount in self.amounts.values())
        self._settle_units(list(labels))

    def _amount(self, text: str) -> _Amount:
        text = text_of(text if text.isascii() else unicodedata.normalize("NFKC", text))
        if text.isdecimal() and len(text) < 300:
            return _Amount(numerals.Readings(float(text), float(text)), "")
        if self.name in TIMES and (clock := _CLOCK.fullmatch(text)):
            hours = sum(int(part or 0) / 60**place for place, part in enumerate(clock.groups()))
            return _Amount(numerals.Readings(hours, hours), "h")
        if self.name in DEGREES:
            return _Amount(_degrees(text), "")
        if self.name in ("growth", "discount_rate") and not self.unit.per:
            text = _YEARLY.sub("", text)  # as they are unless their header says otherwise
        number, label = split_amount(text) or (text, "")
        return _Amount(numerals.readings(number), label)

    def _settle_units(self, labels: list[str]) -> None:
        """Finds what to multiply the cells of each unit by, to bring them to one."""
        header = self.unit
        units = {label: self._with_header(unit) for label in labels if (unit := unit_of(label))}
        if not units:
            return
        first = self.unit = next(iter(units.values()))
        measures = {(unit.measure, unit.per) for unit in units.values()}
        for label, unit in (
            units | {"": header if header.measure or header.per or len(measures) > 1 else None}
        ).items():
            self._factors[label] = _factor(unit, first) if unit is not None else header.scale / first.scale
        currencies = [unit.currency for unit in (header, *units.values()) if unit.currency]
        self.unit = replace(first, currency=next(iter(currencies), None))
        for label, unit in units.items():
            if unit.currency and not same_currency(unit.currency, currencies[0]):
                self._factors[label] = Unreadable(two_currencies(label, currencies[0]))

    def _with_header(self, unit: Unit) -> Unit:
        unit = as_price(unit) if self.name in MONEY else unit
        header = self.unit
        dimensions = {each.dimension for each in unit.per} | ({"unit"} if unit.per_quantity else set())
        kept = [
            each
            for each in header.per
            if each.dimension not in dimensions and not (unit.per_quantity and each == header.per_quantity)
        ]
        scale = unit.scale if unit.scale != 1 or (unit.measure and header.measure) else header.scale
        return Unit(scale, unit.currency, unit.measure or header.measure, (*unit.per, *kept))

    def _value(self, cell: Any, mark: str | None) -> Any:
        text = text_of(cell)
        if isinstance(cell, Unreadable) or not text or text == SKIP:
            return cell if text else None
        if text in _SPREADSHEET_ERRORS:
            return failed(text)
        if self.name in NUMBERS:
            return self._number(cell, mark)
        if self.name in TRUTHS:
            return words.TRUTHS.get(folded(text) or text, Doubt("must be yes or no", ("yes", "no")))
        if self.name == "status":
            return words.STATUSES.get(folded(text), Doubt("is no known status", ("candidate", "open", "closed")))
        try:
            if self.name in OBJECTS:
                return _json_object(text, notes_allowed=self.name == "metadata")
            return _names(text, self.name) if self.name in LISTS else text
        except ValueError as error:
            return Unreadable(str(error))

    def _number(self, cell: Any, mark: str | None) -> Any:
        if isinstance(cell, str):
            number, label = self.amounts[cell]
            if number.ambiguous and not mark:
                return AMBIGUOUS
            value = number.value(mark)
        elif isinstance(cell, time | timedelta) and self.name in TIMES:
            value = _hours(cell)
            label = "h"
        elif isinstance(cell, int | float) and not isinstance(cell, bool):
            value = float(cell)
            label = label_of(cell)
        else:
            value = None
        if value is None:
            return self._word(text_of(cell))
        if self.name in RATIOS:
            # A workbook's cell that shows 30% holds 0.3.
            return (
                self._ratio(value) if label != "%" else numerals.tidy(value / 100) if isinstance(cell, str) else value
            )
        if label == "%":
            return Doubt("is a percentage, and nothing says of what", (SKIP,))
        if isinstance(factor := self._factors.get(label, self._factors.get("", 1.0)), Unreadable):
            return factor
        if value == math.inf and self.name in CEILINGS:
            return None
        return value if factor == 1 else numerals.tidy(value * factor)

    def _ratio(self, value: float) -> Any:
        """From a number with no sign of per cent. Probabilities are judged by their sum."""
        size = abs(value)
        if self.name in ("growth", "discount_rate"):
            if 0 < size < 3 and (size >= 1) != self.in_percent:
                return Doubt("could be a fraction, or in per cent", (f"{100 * value:g}%", f"{value:g}%"))
            is_percent = size >= 1
        else:
            is_percent = size > 1 if self.name == "service_share" else self.in_percent and self._largest > 10
        return numerals.tidy(value / 100) if is_percent and self.name != "probability" else value

    @cached_property
    def _largest(self) -> float:
        """An index is in per cent in all its rows, or in none."""
        numbers = (cell for cell in self.cells if isinstance(cell, int | float))
        return max(0, *numbers, *(each.readings.point or each.readings.comma or 0 for each in self.amounts.values()))

    def _word(self, text: str) -> Any:
        is_absent = text.lower() in words.ABSENT
        is_dash = text.strip("$€£ ") in words.DASHES
        if is_dash and self.name in CEILINGS:
            return Doubt("may be an accountant's zero, or mean no limit", ("0", "unlimited"))
        if self.name in _MAY_BE_ABSENT and (is_dash or is_absent):
            return None
        if is_absent and text.lower() not in words.MISSING and self.name in CARRIAGE:
            return NOT_OFFERED
        if is_dash or is_absent:
            return Doubt(NOT_OFFERED.reason, ("0", SKIP))
        return Doubt("must be a number", (SKIP,))


def _checked(value: Any, noise: float, is_signed: bool) -> Any:
    if not isinstance(value, int | float):
        return value
    if abs(value) <= noise:
        return 0.0
    return value if value > 0 or is_signed else Doubt("is below 0", (POSITIVE, "0", SKIP))


def _needs_care(text: str) -> bool:
    return any(mark in text for mark in (*"#='\u200b\ufeff", SKIP))


def two_currencies(one: str, other: str) -> str:
    return f"is in {one}, and other costs are in {other}; convert them to one currency"


def _factor(unit: Unit, wanted: Unit) -> float | Unreadable:
    ours, theirs = ([each.measure, *sorted(each.per, key=lambda measure: measure.dimension)] for each in (unit, wanted))
    if [each and each.dimension for each in ours] != [each and each.dimension for each in theirs]:
        given = f"is in {unit}" if unit else "has no unit"
        return Unreadable(f"{given}, and other cells of its column are in {wanted}; give them one unit")
    sizes = [
        one.size / other.size if one and other and one != other and other.size else 1
        for one, other in zip(ours, theirs, strict=True)
    ]
    return unit.scale / wanted.scale * sizes[0] / (math.prod(sizes[1:]) or 1)


def _hours(cell: time | timedelta) -> float:
    span = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second) if isinstance(cell, time) else cell
    return numerals.tidy(span.total_seconds() / 3600)


def _degrees(text: str) -> numerals.Readings:
    """Decimal degrees, or degrees, minutes and seconds, perhaps with a point of the compass."""
    match = re.fullmatch(r"(-?[\d.,]+) ?°? ?(?:([\d.]+) ?['′] ?)?(?:([\d.]+) ?(?:\"|′′|'') ?)?([NSEW]?)", text)
    number = numerals.readings(match[1] if match else text)
    # No latitude or longitude is in the thousands.
    if number.ambiguous:
        number = numerals.Readings(number.point, None) if "." in text else numerals.Readings(None, number.comma)
    if not match or not any(match.groups()[1:]) or number == (None, None):
        return number
    parts = (numerals.readings(part or "0").point or 0 for part in match.groups()[1:3])
    value = abs(number.value() or 0) + sum(part / 60**place for place, part in enumerate(parts, 1))
    value = -value if match[4] in ("S", "W") or text.startswith("-") else value
    return numerals.Readings(value, value)


def _json_object(text: str, notes_allowed: bool) -> Any:
    """A JSON object as it stands; any other text as a note."""
    if not text.startswith("{") and not notes_allowed:
        raise ValueError(f'must be an object such as {{"flour": 80}}, not {quoted(text)}')
    return load_json("the cell", text.encode()) if text.startswith("{") else {"note": text}


def _names(text: str, field: str) -> list[Any] | None:
    """Names with semicolons between them, or a JSON list."""
    if text.startswith("["):
        names = load_json("the cell", text.encode())
        if not all(isinstance(name, str | None) for name in names):
            raise ValueError("must be a list of names, each in double quotes")
        return list(names)
    if field == "products" and text.lower() in words.EVERY_PRODUCT:
        return None
    return [name.strip() for name in re.split("[;,|]" if field == "products" else "[;|]", text) if name.strip()]
