"""Rows of a table that are not its data: totals, footnotes, hidden rows, and those that the user filtered out."""

import math
import re
from collections.abc import Iterable
from typing import Any

from netwright.errors import listed, quoted
from netwright.formats.numerals import readings
from netwright.formats.questions import Answer, answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.values import is_blank, is_number, key_of, split_amount, text_of
from netwright.formats.words.cell_words import NAMED_TOTAL, NOTE, TOTAL
from netwright.formats.words.headings import heading

_LAST_ROWS = 20
_NOTE_WORDS = 4
_MOST_CHOICES = 30
_STRAY_WORDS = ("tota", "sum", "som", "gesamt", ":")
_MAY_BE_STRAY = re.compile(rf"{'|'.join(_STRAY_WORDS)}|^\W|^\d\)", re.IGNORECASE)


def drop_stray_rows(table: Table) -> None:
    choices = table.notes.choices
    if not table.grid.is_frame:
        table.drop(_notes_and_totals(table))
    hidden = [index for index, row in enumerate(table.rows) if row - 1 in table.grid.hidden_rows]
    if "skip" in (choices.mapping.hidden_rows, table.given_rows("hidden")):
        table.drop(dict.fromkeys(hidden, "it is hidden"))
    for column in table.columns:
        if key := choices.only(table.keys(column, None)):
            column.chosen = True
            wanted = choices.mapping.only[key]
            others = [index for index, cell in enumerate(column.cells) if key_of(cell) != key_of(wanted)]
            if len(others) == len(table.rows) > 0:
                table.ask(
                    f"no row has {quoted(wanted)} here",
                    [*only_answers(key, column), answer("Drop that filter", "only", key, "")],
                    column,
                )
            else:
                table.drop(dict.fromkeys(others, f"its {column.header} is not {wanted}"))


def only_answers(key: str, column: Column) -> list[Answer]:
    texts = list(dict.fromkeys(filter(None, map(text_of, column.cells))))[:_MOST_CHOICES]
    return [answer(f"Read only the rows with {text}", "only", key, text) for text in texts]


def ask_of_stray_rows(table: Table) -> None:
    if table.above and not table.notes.mapping.leave_out_rest:
        table.ask_rows("has numbers over its header", "above", table.above[0], skip="Leave them out")
    hidden = [row for row in table.rows if row - 1 in table.grid.hidden_rows] if table.grid.hidden_rows else []
    if hidden and table.notes.mapping.hidden_rows is None:
        message = f"has hidden rows: {listed(hidden)}"
        table.ask_rows(message, "hidden", hidden[0], skip="Leave them out", read="Read them like the others")


def _notes_and_totals(table: Table) -> dict[int, str]:
    count = len(table.rows)
    suspects = set(range(max(0, count - _LAST_ROWS), count))
    for column in [column for column in table.columns[:9] if not column.is_numeric][:3]:
        cells = column.cells if table.grid.delimiter else list(map(str, column.cells))
        # One look at the whole column is many times faster than one at each cell.
        whole = "\n".join(["", *cells]).lower()
        if any(word in whole for word in _STRAY_WORDS) or re.search(r"\n(?:[^\w\n]|\d\))", whole):
            suspects.update(index for index, text in enumerate(cells) if _MAY_BE_STRAY.search(text))
    dropped: dict[int, str] = {}
    for index in sorted(suspects):
        filled = [column for column in table.columns if not is_blank(column.cells[index])]
        texts = {text_of(column.cells[index]) for column in filled if not is_number(column.cells[index])}
        if len(texts) > 1:
            continue
        label = "".join(texts)
        numbers = [column for column in filled if is_number(column.cells[index])]
        if not numbers and _is_note(table, index, label, dropped):
            dropped[index] = f"{quoted(label)} is a note"
            table.banner += f" {label}"
        elif index and _is_total(table, index, label, numbers, dropped):
            dropped[index] = "it is a total"
    return dropped


def _is_note(table: Table, index: int, text: str, dropped: dict[int, str]) -> bool:
    is_apart = index > 0 and (table.rows[index] > table.rows[index - 1] + 1 or index - 1 in dropped)
    is_last = all(is_blank(cell) or cell == text for column in table.columns[1:] for cell in column.cells[index:][:20])
    return bool(NOTE.match(text)) or (is_apart and is_last and len(text.split()) >= _NOTE_WORDS)


def _is_total(table: Table, index: int, label: str, numbers: list[Column], dropped: dict[int, str]) -> bool:
    if label:
        # The demand row under a matrix is often called "Total demand".
        may_be_total = NAMED_TOTAL.fullmatch(label) and not heading(label).has("demand", "supply", "capacity")
    else:
        may_be_total = index == len(table.rows) - 1 > 1 and table.columns[0] not in numbers
    if not may_be_total:
        return False
    starts = {0, max(dropped, default=-1) + 1}
    above = [[each for each in range(start, index) if each not in dropped] for start in starts]
    if any(adds_up((c.cells[each] for each in rows), c.cells[index]) for c in numbers for rows in above):
        return True
    if not TOTAL.fullmatch(label):
        return False
    message = f"{quoted(label)} looks like a total, but is not the sum of the rows above it"
    labels = {"skip": "Leave it out", "read": "Read it like the others"}
    return not numbers or table.ask_rows(message, "totals", table.rows[index], **labels) != "read"


def adds_up(parts: Iterable[Any], total: Any) -> bool:
    """With either decimal mark."""
    amounts = filter(None, (split_amount(text_of(cell)) for cell in (*parts, total)))
    columns: Any = zip(*(readings(number) for number, _ in amounts), strict=True)
    return any(
        None not in each and each[-1] and math.isclose(sum(each[:-1]), each[-1], rel_tol=1e-3) for each in columns
    )
