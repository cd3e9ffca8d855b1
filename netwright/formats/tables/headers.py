"""Finds a block's header, which may take two rows and a row of units, and makes a table of it."""

from collections.abc import Callable, Sequence
from itertools import filterfalse, pairwise
from operator import itemgetter
from statistics import mode
from typing import Any

from netwright.errors import MAX_FAULTS
from netwright.formats.grids import Row
from netwright.formats.grids.columnar import ColumnRows
from netwright.formats.grids.grid import column_letters
from netwright.formats.tables import Column, Table
from netwright.formats.tables.blocks import Block
from netwright.formats.tables.known import Known
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.values import is_number
from netwright.formats.words.headings import heading, unit_of
from netwright.formats.words.moments import moment

HEADER_SEARCH_ROWS = 100
# A lower header with one of these needs nothing from the row above.
_NOUNS = "cost|capacity|status|time|distance|demand|supply|product|mode"

# Whether the user's mapping has a header.
IsNamed = Callable[[str], bool]


def recognised(row: Row, is_named: IsNamed) -> int:
    """How much a row looks like a header: 2 for each cell that is understood, and 1 for each that partly is."""
    texts = {cell.strip() for cell in row[:200] if isinstance(cell, str) and not is_number(cell)}
    return sum(2 if heading(text).is_known or is_named(text) else bool(heading(text).ideas) for text in texts)


def table_of(block: Block, notes: Notes, known: Known) -> Table:
    """A table with no header has letters for headers."""
    top = 0 if block.grid.is_frame else _header_position(block, notes.choices.names_header)
    if top is None:
        first = body = next(filterfalse(block.is_caption, range(len(block))), 0)
        headers = lowest = list(map(column_letters, range(block.left, block.right)))
    else:
        first, body = (0, 1) if block.grid.is_frame else _header_rows(block, top)
        headers, lowest = _joined(list(map(block.texts, range(first, body))))
    above = [" ".join(dict.fromkeys(filter(None, block.texts(position)))) for position in range(first)]
    caption = next((text for text in reversed(above) if not heading(text).fits("~ from to unknown")), "")
    indexes = block.rows[body:]
    numbers = range(indexes.start + 1, indexes.stop + 1) if isinstance(indexes, range) else [i + 1 for i in indexes]
    header_row = None if top is None else block.rows[top] + 1
    table = Table(
        block.grid, notes, known, [], numbers, header_row, caption or "".join(above[-1:]), banner=" ".join(above)[-160:]
    )
    table.above = [block.rows[position] + 1 for position in filter(block.has_number, range(first))]
    parts = zip(headers, lowest, _cells_by_column(block, indexes, table), strict=True)
    for offset, (header, own, cells) in enumerate(parts, block.left):
        column = Column(header, cells, own, column_letters(offset), offset in block.grid.hidden_columns)
        areas = (area for area in block.grid.merged if area.left <= offset <= area.right and area.top < area.bottom)
        column.merged = next((area.top + 1 for area in areas if area.top in indexes), None)
        if column.sample or (header and top is not None):
            table.columns.append(column)
    return table


def _cells_by_column(block: Block, indexes: Sequence[int], table: Table) -> list[Sequence[Any]]:
    whole = block.grid.rows
    if isinstance(whole, ColumnRows) and isinstance(indexes, range):
        return [column[indexes.start : indexes.stop] for column in whole.columns[block.left : block.right]]
    rows = [whole[index] for index in indexes]
    if table.header_row and block.grid.delimiter:
        _check_widths(table, rows, len(whole[table.header_row - 1]))
    if min(map(len, rows), default=block.right) < block.right:
        rows = [row if len(row) >= block.right else [*row, *[""] * (block.right - len(row))] for row in rows]
    return [list(map(itemgetter(offset), rows)) for offset in range(block.left, block.right)]


def _header_position(block: Block, is_named: IsNamed) -> int | None:
    def score(position: int) -> int:
        return recognised(block.filled(position), is_named)

    positions = range(min(len(block), HEADER_SEARCH_ROWS))
    widths = {position: len(block.filled(position)) for position in filterfalse(block.is_caption, positions)}
    if max(widths.values(), default=1) == 1:
        return max(positions[:4], key=score)
    usual = mode(widths.values())
    wide = [position for position, width in widths.items() if 2 * width > usual or width > 2]
    data = next(filter(block.has_number, wide), None)
    texts = [position for position in wide if data is None or position < data]
    # A row of text above the numbers may already give most of them a name of their own.
    most = max((len(set(block.filled(position))) for position in texts), default=0)
    if data is not None and 2 * most <= widths[data] and _is_numbered(block, data, is_named):
        return data
    if not texts:
        return None
    best = max(texts, key=lambda position: (score(position), widths[position] >= usual - 1))
    # Names across the top of a matrix score nothing, and lie below whatever spans them.
    return texts[-1] if data is not None and len(set(block.filled(best))) < min(3, usual - 1) else best


def _is_numbered(block: Block, position: int, is_named: IsNamed) -> bool:
    """Whether a row with numbers in it is a header all the same: of years, or of places that have numbers."""
    cells = block.texts(position)
    while not cells[0] and not any(block.texts(p)[-len(cells)] for p in range(min(len(block), 20))):
        del cells[0]
    numbers = list(filter(is_number, cells))
    if len(set(numbers)) < len(numbers) or not all(text.replace("-", "").isalnum() for text in numbers):
        return False
    is_corner = not cells[0] or is_named(cells[0]) or heading(cells[0]).fits("PLACE|NAMING|from|to|product|area ~")
    years = sum("year" in moment(text).parts for text in numbers)
    return is_corner or recognised(cells, is_named) >= max(4, len(cells) - years * (years == len(numbers) > 1))


def _header_rows(block: Block, top: int) -> tuple[int, int]:
    """The position of the header's first row, and of the first row of data."""
    first = top
    body = top + 1
    if top > 0 and not block.follows_gap(top) and _spans(block, top - 1, top):
        first -= 1
    while body < min(len(block), first + 3) and not block.has_number(body) and _continues(block, body):
        body += 1
    return first, body


def _spans(block: Block, upper: int, lower: int) -> bool:
    """Whether the upper row groups the lower one's headers, rather than being a title or a note."""
    above = block.texts(upper)
    below = block.texts(lower)
    if block.has_number(upper):
        return False
    if block.is_caption(upper):
        start = next(offset for offset, text in enumerate(above) if text)
        return any(below[:start]) and heading(above[start]).is_known
    named = [text for text in below if text]
    is_lacking = len(set(named)) < len(named) or any(
        over and not under for over, under in zip(above, below, strict=True)
    )
    return is_lacking or any(heading(text).is_known for text in above[1:])


def _continues(block: Block, position: int) -> bool:
    """Whether a row under the header is more of it: units, or the names of the columns in a group."""
    above = block.texts(position - 1)
    cells = block.texts(position)
    later = list(map(block.cells, range(position + 1, min(position + 6, len(block)))))
    said = [
        offset for offset, text in enumerate(cells) if text.strip("-–") and any(is_number(row[offset]) for row in later)
    ]
    if 2 * sum(unit_of(cells[offset]) is not None for offset in said) > len(said):
        return True
    is_grouped = any(not above[offset] or above.count(above[offset]) > 1 for offset in said)
    return is_grouped or (len(said) > 1 and all(heading(cells[offset]).is_known for offset in said))


def _joined(rows: list[list[str]]) -> tuple[list[str], list[str]]:
    """Each column's whole header, and the part of it that is the column's own."""
    units = [""] * len(rows[0])
    if len(rows) > 1:
        said = [text for text in rows[-1] if text.strip("-–")]
        are_names = any(heading(text).fits(f"{_NOUNS}|from|to|fixed") for text in said)
        if any(map(unit_of, said)) and not are_names and 2 * sum(map(bool, map(unit_of, said))) >= len(said) - 1:
            units = [text.strip("()[] ") if unit_of(text) else "" for text in rows.pop()]
    lowest = [next((text for text in reversed(texts) if text), "") for texts in zip(*rows, strict=True)]
    headers = []
    group = ""
    for offset, own in enumerate(lowest):
        over = " ".join(dict.fromkeys(row[offset] for row in rows[:-1] if row[offset] not in ("", own)))
        is_repeated = lowest.count(own) > 1
        if len(rows) > 1 and rows[0][offset]:
            group = over
        elif own and (is_repeated or not heading(own).fits(_NOUNS)):
            # Saved as CSV, a merged cell keeps its text in its first column only.
            over = group
        header = f"{over} {own}".strip() if is_repeated or heading(over).facts - {"unknown"} else own
        headers.append(f"{header} ({units[offset]})" if units[offset] else header)
    return headers, lowest


def _check_widths(table: Table, rows: list[Row], width: int) -> None:
    """An unquoted separator pushes the cells after it into the wrong columns."""
    widths = set(map(len, rows))
    if max(widths, default=0) <= width:
        return
    for number, row in zip(table.rows, rows, strict=True):
        if len(row) > width and len(table.faults) <= MAX_FAULTS:
            # An unquoted 2,5 may push only an empty cell off the end.
            is_split = table.grid.delimiter == "," and any(
                a.isdecimal() and b[:1].isdecimal() for a, b in pairwise(row)
            )
            if any(cell.strip() for cell in row[width:]) or (is_split and len(widths) > 1):
                message = f"has {len(row)} cells, but the header has {width}"
                table.faults.append(
                    table.grid.fault(f"{message}; put quotes around a cell that holds the separator", number)
                )
