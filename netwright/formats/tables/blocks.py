"""Cuts a grid into blocks, each with one table: side by side, one under another, or both.

An empty row or column does not end a table by itself, since people leave them inside tables. A new header does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse, islice, pairwise
from typing import Any

from netwright.formats.grids import Grid
from netwright.formats.grids.columnar import ColumnRows
from netwright.formats.tables.values import is_blank, is_number, text_of
from netwright.formats.tables.vocabulary import ROLES
from netwright.formats.words.headings import heading

MAX_COLUMNS = 20_000
_MOST_CUTS = 4
_MOST_BLOCKS = 200
# Past this many rows, a header is looked for only after an empty row.
_SEARCHED_ROWS = 2000
_SETTING = "max|min|count|cost|charge|capacity|budget|single|penalty|circuity !total|demand|supply"


@dataclass(frozen=True)
class Block:
    """Rows of a grid that hold something, by their index, from column `left` up to `right`."""

    grid: Grid
    rows: Sequence[int]
    left: int
    right: int

    def __len__(self) -> int:
        return len(self.rows)

    def cells(self, position: int) -> list[Any]:
        cells = list(self.grid.rows[self.rows[position]][self.left : self.right])
        return cells + [""] * (self.right - self.left - len(cells))

    def texts(self, position: int) -> list[str]:
        # "Unnamed: 3" is what pandas calls a column that had no header.
        texts = (" ".join(text_of(cell).split()) for cell in self.cells(position))
        return ["" if text.startswith("Unnamed: ") else text for text in texts]

    def filled(self, position: int) -> list[Any]:
        return list(filterfalse(is_blank, self.cells(position)))

    def has_number(self, position: int) -> bool:
        return any(map(is_number, self.cells(position)))

    def opens_with(self, position: int, pattern: str) -> bool:
        return heading(text_of(self.filled(position)[0])).fits(pattern)

    def is_caption(self, position: int) -> bool:
        """Whether the row holds one text, in one cell or merged over several."""
        filled = self.filled(position)
        return all(cell == filled[0] for cell in filled) and not any(map(is_number, filled[:1]))

    def follows_gap(self, position: int) -> bool:
        return position == 0 or self.rows[position] > self.rows[position - 1] + 1


def cut(grid: Grid) -> list[Block]:
    rows = grid.rows[:1] if isinstance(grid.rows, ColumnRows) else grid.rows
    width = min(max(map(len, rows), default=0), MAX_COLUMNS)
    whole = Block(grid, range(len(grid.rows)), 0, width)
    return [whole] if width and (grid.is_frame or _is_the_models(grid)) else list(islice(_cut(whole, 0), _MOST_BLOCKS))


def _is_the_models(grid: Grid) -> bool:
    """Whether its title and all its headers are spelt as the model spells them, so that it is one table."""
    return grid.title in ROLES and set(ROLES[grid.title].fields).issuperset(grid.rows[0]) and all(map(any, grid.rows))


def _cut(block: Block, depth: int) -> Iterator[Block]:
    block = _without_empty_rows(block)
    if not block.rows:
        return
    parts = (_side_by_side(block) or _one_under_another(block)) if depth < _MOST_CUTS else []
    if not parts:
        yield block
    for part in parts:
        yield from _cut(part, depth + 1)


def _without_empty_rows(block: Block) -> Block:
    rows = block.grid.rows
    left = block.left
    right = block.right
    if isinstance(rows, ColumnRows) and "" not in rows.columns[left]:
        return block
    kept = [
        index
        for index in block.rows
        if len(row := rows[index]) > left and (row[left] not in ("", " ") or not all(map(is_blank, row[left:right])))
    ]
    return block if len(kept) == len(block.rows) else replace(block, rows=kept)


def _side_by_side(block: Block) -> list[Block]:
    wide = []
    used: set[int] = set()
    for position in filterfalse(block.is_caption, range(min(len(block), _SEARCHED_ROWS))):
        wide.append(block.rows[position])
        used.update(offset for offset, cell in enumerate(block.cells(position), block.left) if not is_blank(cell))
        if len(used) == block.right - block.left:
            return []
    starts = [offset for offset in sorted(used)[1:] if offset - 1 not in used][:_MOST_BLOCKS]
    parts = []
    left = block.left
    for start, end in pairwise([*starts, block.right]):
        if _stands_alone(Block(block.grid, wide, left, start), Block(block.grid, wide, start, end)):
            parts.append(replace(block, left=left, right=start))
            left = start
    return [*parts, replace(block, left=left)] if parts else []


def _stands_alone(before: Block, block: Block) -> bool:
    """Whether the cells after an empty column are a table of their own, rather than more columns of the last."""
    before = _without_empty_rows(before)
    block = _without_empty_rows(block)
    if not set(block.rows) <= set(before.rows):
        return len(block) > 1
    top = next(filterfalse(block.is_caption, range(len(block))), None)
    is_shorter = len(block) < len(before)
    if top is None:
        return is_shorter and block.opens_with(0, "TIER ~")
    if not block.texts(top)[0] or _is_setting(block, top):
        return True
    if block.opens_with(top, "PLACE|from|setting ~ NAMING unknown"):
        # "Plant", an empty column, and then "Customer" and "Cost" are one table.
        return is_shorter or any(map(before.has_number, range(len(before))))
    return is_shorter and block.opens_with(top, "NAMING|product|vehicle ~ means in-vehicle")


def _one_under_another(block: Block) -> list[Block]:
    rows = block.rows
    starts = [0]
    later = range(_SEARCHED_ROWS, len(rows)) if rows[-1] - rows[0] >= len(rows) else ()
    gaps = islice((position for position in later if rows[position] > rows[position - 1] + 1), _SEARCHED_ROWS)
    searched = {*range(1, min(len(rows), _SEARCHED_ROWS)), *(gap + step for gap in gaps for step in (0, 1))}
    for position in sorted(searched - {len(rows)}):
        if _starts_table(block, position) and (start := _with_captions(block, position)) > starts[-1]:
            starts.append(start)
    return [replace(block, rows=rows[start:end]) for start, end in pairwise([*starts, len(rows)]) if starts[1:]]


def _starts_table(block: Block, position: int) -> bool:
    after_break = block.follows_gap(position) or block.is_caption(position - 1)
    if block.has_number(position):
        is_new = after_break and position > 1 and _is_setting(block, position) and not _is_setting(block, position - 1)
        return is_new or (after_break and _is_numbered_header(block, position))
    if block.is_caption(position):
        # A list of names under a header such as "Customers".
        is_list = position + 2 < len(block) and block.is_caption(position + 1) and block.is_caption(position + 2)
        return is_list and block.follows_gap(position) and block.opens_with(position, "TIER ~")
    header = block.texts(position)
    known = sum(heading(text).is_known for text in header[:50])
    if not after_break and (known < 2 or not block.has_number(position - 1)):
        return False
    below = map(block.cells, range(position + 1, min(position + 3, len(block))))
    if any(text and is_number(cell) for row in below for text, cell in zip(header, row, strict=True)):
        # A header of two rows may have an empty one between them.
        is_second = position == 1 and not block.is_caption(0) and not block.has_number(0)
        return bool(known or not header[0]) and not is_second
    return known == len(block.filled(position)) and position + 1 < len(block) and not block.follows_gap(position + 1)


def _is_numbered_header(block: Block, position: int) -> bool:
    """Whether the row is the top edge of a matrix whose places are 1, 2, 3 and so on."""
    corner, *others = block.texts(position)
    numbers = list(filter(None, others))
    is_corner = not corner or heading(corner).is_known
    return is_corner and len(numbers) > 1 and numbers == [str(number) for number in range(1, len(numbers) + 1)]


def _is_setting(block: Block, position: int) -> bool:
    numbers = list(map(is_number, block.filled(position)))
    return len(numbers) <= 4 and numbers[1:2] == [True] and sum(numbers) == 1 and block.opens_with(position, _SETTING)


def _with_captions(block: Block, position: int) -> int:
    """Where the table whose header is at this position starts: at the captions over it."""
    start = position
    while start > 0 and position - start < 3 and block.is_caption(start - 1):
        # Across an empty row, only a caption that stands alone belongs to what follows.
        if block.follows_gap(start) and not block.follows_gap(start - 1):
            break
        start -= 1
    is_list = any(block.opens_with(above, "PLACE|NAMING ~") for above in range(min(start - 1, 3)))
    return 0 if all(map(block.is_caption, range(min(start, 20)))) and not is_list else start
