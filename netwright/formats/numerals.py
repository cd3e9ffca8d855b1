"""Numbers as people write them: decimal commas, thousands separators and currency signs.

`1,234` and `1.234` each have two readings. One is chosen only where other numbers show which mark is the decimal one.
"""

import math
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from netwright.formats.words.spelling import unaccented

INFINITE = frozenset(
    """inf +inf infinity +infinity infinite ∞ unlimited nolimit no-limit no_limit uncapacitated unbounded unrestricted
    unconstrained unbegrenzt unbeschrankt illimite illimitee ilimitado ilimitada sinlimite semlimite illimitato
    illimitata onbeperkt""".split()  # noqa: SIM905
)

_LONGEST = 400
_PROBED = 30_000
_CURRENCY = re.compile(r"[$€£¥₹]|^(?:eur|usd|gbp|chf)|(?:eur|usd|gbp|chf)$")
_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ '’]\d{3})+(?:[.,]\d*)?")
_NOT_BARE = re.compile(r"[^0-9.,\n-]")
_SURELY_DECIMAL = re.compile(r"[.,](?![0-9]{3}\b)")
_MAYBE_THOUSANDS = re.compile(r"^-?[1-9]\d{0,2},\d{3}$", re.MULTILINE)
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:e[+-]?\d+)?"
        rf"|(?:[1-9]\d{{0,2}}|[1-9]\d?(?:[{group}]\d\d)+)(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?)"
    )
    for mark, group in (".,", ",.")
}


class Readings(NamedTuple):
    """A text's value with a decimal point and with a decimal comma; None where it is no such number."""

    point: float | None
    comma: float | None

    @property
    def ambiguous(self) -> bool:
        return None not in self and self.point != self.comma

    def value(self, mark: str | None = None) -> float | None:
        """Where both readings are numbers, that with a point, unless `mark` is the comma."""
        return self.comma if self.point is None or (self.ambiguous and mark == ",") else self.point


def readings(text: str) -> Readings:
    if len(text) > _LONGEST:
        return Readings(None, None)
    text = " ".join(_CURRENCY.sub("", text.strip().lower()).split()).replace("−", "-").replace("- ", "-")
    if unaccented(text).replace(" ", "") in INFINITE:
        return Readings(math.inf, math.inf)
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    if _SPACED.fullmatch(text):
        text = re.sub(r"[ '’]", "", text)
    point = float(text.replace(",", "")) if _FORMS["."].fullmatch(text) else None
    comma = float(text.replace(".", "").replace(",", ".")) if _FORMS[","].fullmatch(text) else None
    return Readings(point, comma)


def plain_numbers(texts: Sequence[str]) -> tuple[list[float | None], set[str]] | None:
    """The quick way through a column of bare numbers that settles its own decimal mark: its values, and that mark.

    None where the column needs `readings`.
    """
    joined = "\n".join(texts)
    marks = {mark for mark in ".," if mark in joined}
    if len(marks) > 1 or _NOT_BARE.search(joined) or (marks and not _SURELY_DECIMAL.search(joined)):
        return None
    if "," in marks and _MAYBE_THOUSANDS.search(joined):
        return None
    if "," in marks and len(pointed := joined.replace(",", ".").split("\n")) == len(texts):
        texts = pointed
    try:
        if len(set(texts[:_PROBED])) < _PROBED / 2:
            # Equal numbers share one object, which saves a quarter of a large table's memory.
            known = {text: float(text) if text else None for text in set(texts)}
            return list(map(known.__getitem__, texts)), marks
        return [float(text) if text else None for text in texts], marks
    except ValueError:
        return None


def marks_shown(numbers: Iterable[Readings]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    return {"," if point is None else "." for point, comma in numbers if (point is None) != (comma is None)}


def tidy(value: float) -> float:
    """Without the noise of a conversion, so that 0.8333333333333334 days are 20 hours."""
    return float(f"{value:.13g}")
