"""What a single cell looks like, before its column's field is known."""

import re
from datetime import time, timedelta
from functools import lru_cache
from typing import Any

from netwright.formats.grids import Shown
from netwright.formats.words.headings import unit_of

# What a spreadsheet would run. The CSV writer puts an apostrophe before it, which the reader takes off again.
FORMULA = re.compile(r"'*[=+\-@\t\r]")

# The point of "Rs.5" ends a word, and that of ".5" and "$.5" starts the number.
_AMOUNT = re.compile(
    r"([-+−(]?)\s*([^\d\s(+−.,-]{0,4})(?:(?<=\w)\.)?\s*([-+−(]?\s*[.,]?\d[\d\s.,'’]*(?:[eE][+-]?\d+)?)(.{0,40})"
)
_BAND = re.compile(r"{0} ?(?:-|–|to) ?{0}|{0} ?\+|[>≥]=? ?{0}|[<≤]=? ?{0}".format(r"(\d[\d.,]*)"))


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and (not cell or cell.isspace())


def text_of(cell: Any) -> str:
    """A cell as its sheet shows it."""
    if isinstance(cell, Shown):
        return cell.text
    if not isinstance(cell, str):
        return str(cell).upper() if isinstance(cell, bool) else str(cell).removesuffix(".0").removesuffix(" 00:00:00")
    text = cell.strip().strip("\u200b\ufeff")
    if text.startswith('="') and text.endswith('"') and text[2:-1].isdecimal():
        # How exports keep a spreadsheet from dropping leading zeros.
        return text[2:-1]
    return text[1:] if text.startswith("'") and FORMULA.match(text) else text


def key_of(cell: Any) -> str:
    """A cell as it is compared with the names in other tables."""
    if type(cell) is str and cell[:1].isalpha() and cell[-1].isalnum():
        return cell.casefold().removesuffix(".0")
    return text_of(cell).casefold().removesuffix(".0")


def split_amount(text: str) -> tuple[str, str] | None:
    """A number and the unit that is written around it, as in "€1.50/kg"; None for any other text."""
    if len(text) > 400 or not (match := _AMOUNT.fullmatch(text.strip())):
        return None
    sign, before, number, after = match.groups()
    if "(" in sign + number:
        number = f"{number.strip()})"
        after = after.replace(")", "", 1)
    # Prices may end in a dash for no cents, and any number in the mark of a footnote.
    after = re.sub(r"^[-–]+(?!\w)|[*†‡]+$", "", after.strip())
    label = f"{before} {after}".strip()
    return (sign + number.strip(), label) if label in ("", "%") or unit_of(label) else None


def band_ends(cell: Any) -> dict[str, str] | None:
    """Of a band that is written "50-199", "200+", "> 200" or "< 50"."""
    match = _BAND.fullmatch(text_of(cell))
    return match and {"band_from": match[1] or match[3] or match[4] or "0", "band_to": match[2] or match[5] or ""}


def is_number(cell: Any) -> bool:
    if isinstance(cell, str):
        return _is_number_text(cell[:60])
    return isinstance(cell, int | float | time | timedelta) and not isinstance(cell, bool)


@lru_cache(maxsize=4096)
def _is_number_text(text: str) -> bool:
    found = split_amount(text)
    # In a name such as M1 or T2, the letter is no unit.
    is_amount = found is not None and not (text[0].isalpha() and not re.match(r"[A-Za-z]{2,3}\.? |\w+\$", text))
    return is_amount or bool(re.fullmatch(r"\d+:\d\d(:\d\d)?", text))


def label_of(cell: Any) -> str:
    """The unit that a number's format shows. One with a scale is none: a format never changes a stored value."""
    label = cell.label if isinstance(cell, Shown) else ""
    unit = unit_of(label)
    return label if label == "%" or (unit and unit.scale == 1) else ""
