"""A column of cells, with what has been found out about it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse, islice
from typing import Any

from netwright.formats.grids import Unreadable
from netwright.formats.tables.values import is_blank, is_number, key_of, text_of
from netwright.formats.words import cell_words as words
from netwright.formats.words.headings import Heading, heading, unit_of
from netwright.formats.words.patterns import holding
from netwright.formats.words.spelling import folded
from netwright.formats.words.units import NO_UNIT, Unit

# How many of a column's cells are looked at to judge it.
SAMPLE = 200
_DATE = re.compile(r"\d{4}-\d\d(-\d\d.*)?|\d\d?[./-]\w{1,3}[./-]\d{2,4}( .*)?")


@dataclass(eq=False)
class Column:
    """`header` joins the rows of a header, of which `lowest` is the last that names the column."""

    header: str
    cells: Sequence[Any]
    lowest: str = ""
    letters: str = ""
    hidden: bool = False
    # The row of the first cell that is merged with the one below it.
    merged: int | None = None
    # Where the cells stood in a matrix or across a row: the header of each, and their row.
    headers: Sequence[str] | None = None
    row: int | None = None
    # Whether it holds the body of a matrix.
    is_cells: bool = False
    # Of a service share and its distance that stand in one setting: its name.
    pair: str = ""

    fields: list[str] = field(default_factory=list)
    # The product or mode that its numbers are for.
    label: str | None = None
    # The period, the case or the size that they are for, and its header without those.
    tags: dict[str, str] = field(default_factory=dict)
    text: str = ""
    chosen: bool = False
    # Why it has no field, once that is settled or asked.
    reason: str = ""
    unit: Unit = NO_UNIT
    factor: float = 1.0
    # Its cells in the rows that were left out.
    dropped: set[Any] = field(default_factory=set)

    def __post_init__(self) -> None:
        self.lowest = self.lowest or self.header
        self.text = self.text or self.header
        self.heading: Heading = heading(self.text)
        self.sample = list(islice(filterfalse(is_blank, self.cells), SAMPLE))

    @property
    def name(self) -> str:
        return self.header or self.letters

    @property
    def slot(self) -> tuple[str | None, ...]:
        """Two columns of one field are rivals only if they agree in this."""
        return self.label, *self.tags.values()

    @property
    def is_free(self) -> bool:
        return not (self.fields or self.chosen or self.reason)

    @cached_property
    def is_numeric(self) -> bool:
        said = [cell for cell in self.sample if not isinstance(cell, Unreadable) and key_of(cell) not in words.NO_LANE]
        return bool(said) and 2 * sum(map(is_number, said)) >= len(said)

    @cached_property
    def could_name(self) -> bool:
        """Whether its cells could be names: text, or whole numbers."""
        return not self.is_numeric or all(key_of(cell).replace("-", "").isalnum() for cell in self.sample)

    @cached_property
    def names(self) -> frozenset[str]:
        return frozenset(map(key_of, set(self.cells))) - {""}

    @cached_property
    def looks(self) -> frozenset[str]:
        """What its cells are like, as facts for the rules."""
        texts = list(map(text_of, self.sample))
        distinct = set(texts)
        spelt = set(map(folded, distinct))
        is_varied = len(distinct) > 1
        is_text = not self.is_numeric and not all(text.lower() in words.NO_LANE for text in distinct)
        looks = {
            "@text": is_text,
            "@numbers": any(re.match(r"\W*\d[^a-zA-Z]*$|#ERROR", text) or is_number(text) for text in distinct),
            "@unique": len(distinct) == len(texts),
            "@constant": not is_varied and len(set(self.cells) - {""}) == 1,
            "@zeros": all(re.fullmatch(r"0([.,]0*)?", text) for text in distinct) and len(set(self.cells)) < 3,
            "@counter": texts[1:] and texts in (list(map(str, range(start, start + len(texts)))) for start in (0, 1)),
            "@flags": spelt <= words.TRUTHS.keys() | {""},
            "@ways": spelt <= words.WAYS.keys(),
            "@dates": all(map(_DATE.fullmatch, distinct)),
            "@units": is_text and all(map(unit_of, distinct)),
            "@statuses": is_varied and spelt <= words.STATUSES.keys(),
            "@terms": is_text and len(distinct) < 20 and any(map(_is_term, distinct)),
            "@sizes": all(heading(text).has("@size") for text in distinct),
            "@modes": all(heading(text).has("means") for text in distinct),
            "@tiers": 1 < len(distinct) < len(texts) and all(heading(text).fits("TIER ~ PLACE") for text in distinct),
        }
        return holding(looks) if texts else frozenset({"@blank", "@unique", "@flags"})

    @property
    def facts(self) -> frozenset[str]:
        return self.heading.facts | self.looks

    def rows_of(self, indexes: Sequence[int], *fields: str) -> "Column":
        """These cells alone, as those fields."""
        part = replace(self, cells=[self.cells[index] for index in indexes], fields=list(fields))
        part.heading = self.heading
        return part

    def drop(self, indexes: dict[int, str]) -> None:
        self.headers = self.headers and without(self.headers, indexes)
        if self.cells:
            self.dropped = self.dropped | {self.cells[index] for index in indexes}
            self.cells = without(self.cells, indexes)
            self.sample = list(islice(filterfalse(is_blank, self.cells), SAMPLE))
            for name in ("names", "looks", "is_numeric"):
                vars(self).pop(name, None)

    def examples(self, count: int = 3) -> list[str]:
        return list(dict.fromkeys(text_of(cell)[:40] for cell in self.sample))[:count]


def _is_term(text: str) -> bool:
    """Whether a word such as "weekly", "per truck" or "closed" could change what the numbers of its row mean."""
    unit = unit_of(text) if len(text) > 1 else None
    return (
        bool(unit and (unit.per or unit.measure))
        or folded(text) in words.TERMS
        or words.STATUSES.get(folded(text)) == "closed"
    )


def without(values: Sequence[Any], indexes: dict[int, str]) -> list[Any]:
    return [value for index, value in enumerate(values) if index not in indexes]
