"""What a spreadsheet's number format adds to a number: leading zeros, a currency, a unit. It never scales it."""

import re
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from netwright.formats.grids.grid import Shown

_BUILT_IN = {9: "0%", 10: "0.00%"} | dict.fromkeys((18, 19, 20, 21, 45, 46, 47), "h:mm")
# A larger number under a format of hours is a date whose day is not shown.
_LONGEST_DAYS = 10_000

_PIECE = re.compile(
    r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[(?![hms]+\])[^\]]*\]|[_*].|(General|[0#?])|(.)', re.DOTALL | re.I
)


class NumberFormat(NamedTuple):
    """`pattern` has None for each digit that is always shown. `label` is the text beside the number."""

    pattern: tuple[str | None, ...]
    label: str
    is_clock: bool = False

    def apply(self, cell: float) -> Any:
        if self.is_clock:
            return timedelta(cell) if abs(cell) < _LONGEST_DAYS else datetime(1899, 12, 30) + timedelta(cell)
        text = str(cell).removesuffix(".0")
        if self.pattern and text.isdecimal():
            places = self.pattern.count(None)
            digits = text.zfill(places)
            filling = iter([digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :]])
            text = "".join(next(filling) if piece is None else piece for piece in self.pattern)
        return Shown.of(cell, text, self.label)


def formats_by_style(codes: dict[int, str], used: list[int]) -> dict[int, NumberFormat]:
    """The styles whose format says something, from the workbook's own `codes` and the one that each style has."""
    codes = _BUILT_IN | codes
    return {style: shown for style, code in enumerate(used) if (shown := _number_format(codes.get(code, "")))}


def _number_format(code: str) -> NumberFormat | None:
    """None for a format that adds nothing to a number's meaning, and for dates."""
    pattern: list[str | None] = []
    bare = ""
    for match in _PIECE.finditer(code[:200]):
        quoted, escaped, currency, digit, other = match.groups("")
        if other == ";":
            break
        bare += (digit[:1] or other).lower()
        if digit == "0":
            pattern.append(None)
        elif not digit and other not in tuple(".,E+"):
            pattern.append(quoted or escaped or currency or other)
    if re.search("[dmyhs@]", bare) and not re.match(r"\W*[0#?]", bare):
        return NumberFormat((), "", is_clock=True) if re.search("^[^dy]*[hs][^dy]*$", bare) else None
    # A last comma shows thousands, so the label is not that of the stored number.
    if re.search("[0#?],(?![0#?])", bare):
        return None
    label = " ".join("".join(piece or "" for piece in pattern).split()).strip("()- ")
    is_code = pattern.count(None) > 1 and not re.search("[#?g.,+]", bare)
    return NumberFormat(tuple(pattern) if is_code else (), label) if is_code or label else None
