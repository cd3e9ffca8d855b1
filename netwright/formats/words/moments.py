"""The times that headers and cells name: 2028, FY28, Oct, Jan-28, 2028-03, Q1 2028, Week 3."""

import re
from typing import NamedTuple

from netwright.formats.words.lexicon import IDEAS, MONTHS
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import MEASURES

_MONTHS = {name[:size]: number for number, names in enumerate(MONTHS, 1) for name in names for size in (3, 4, None)}
del _MONTHS["jui"]  # juin or juillet
_KINDS = {word: each.name for word, each in MEASURES.items() if each.name in ("week", "month", "quarter", "year")}
_KINDS |= {word: "period" for word, ideas in IDEAS.items() if ideas == {"period"}}
_KINDS |= {"q": "quarter", "y": "year", "kw": "week", "a": ""}
_PIECE = re.compile(
    r"""(?:(?P<before>\d\d?)[-/.])?(?P<year>(?:19|20)\d\d)
        (?:[-/.]?(?P<month>0[1-9]|1[0-2])(?:-(?:01|2[89]|3\d))?|[-/]\d\d|-?W(?P<week>\d\d?)|[ABEFP]\b)?(?!\d)
    |(?P<word>[^\W\d_]+)(?:[ _'.-]?(?P<number>\d\d?)(?!\d))?
    |\d+""",
    re.VERBOSE,
)


class Moment(NamedTuple):
    """`parts` are numbers by their kind, such as the year and the month. `said` gave them, and `rest` is left."""

    parts: dict[str, int]
    said: str
    rest: str


def moment(text: str) -> Moment:
    parts: dict[str, int] = {}
    said = []

    def take(match: re.Match[str]) -> str:
        word = folded(match["word"] or "")
        number = match["number"]
        found = {}
        if match["year"]:
            found = {"year": match["year"], "month": match["month"] or match["before"], "week": match["week"]}
        elif word in _MONTHS or word == "fy":
            found = {"year": number and f"20{number:0>2}", "month": _MONTHS.get(word)}
        elif number and _KINDS.get(word):
            found = {_KINDS[word]: number}
        if not found:
            return match[0]
        parts.update((kind, int(value)) for kind, value in found.items() if value)
        said.append(match[0])
        return " "

    rest = _PIECE.sub(take, text)
    return Moment(parts, " ".join(said), rest)
