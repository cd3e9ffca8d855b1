"""Files whose nodes are numbered, and counted in a header."""

import math

from netwright.errors import quoted
from netwright.formats.networks.lines import Entry, LineFile
from netwright.formats.tables.notes import Notes

_NODE_FIELDS = ("from", "to", "origin", "destination")


def whole_number(word: str) -> int | None:
    digits = word.removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 19 else None


class NumberedFile(LineFile):
    """Collects a draft from the lines of a file whose nodes are numbered from 1, or from 0."""

    def __init__(self, file: str, notes: Notes) -> None:
        super().__init__(file, notes)
        self.first_use: dict[int, int] = {}

    def node(self, line: int, word: str) -> str:
        number = whole_number(word)
        if number is None:
            self.refuse(line, f"expected a node number, not {quoted(word)}")
        self.first_use.setdefault(number, line)
        return str(number)

    def counts(self, line: int, words: list[str], *tables: str) -> list[int]:
        counts = [count for count in map(whole_number, words) if count is not None]
        if not len(words) == len(counts) == len(tables):
            self.refuse(line, f"expected whole numbers that count the {', '.join(tables)}")
        for table, count in zip(tables, counts, strict=True):
            self.limits.check_count(table, count, self.file)
        return counts

    def expect(self, line: int, words: list[str], what: str, *lengths: int) -> None:
        if len(words) not in lengths:
            self.refuse(line, f"expected {what}, but the line has {len(words)} values")

    def add(self, table: str, line: int, names: tuple[str, ...], words: list[str]) -> Entry:
        entry: Entry = {}
        for name, word in zip(names, words, strict=False):
            if name in _NODE_FIELDS:
                entry[name] = self.node(line, word)
            elif (value := self.number(line, name, word, endless=name == "capacity")) < math.inf:
                entry[name] = value
        return self.append(table, line, entry)

    def list_nodes(self, count: int) -> dict[str, Entry]:
        """Gives the draft its nodes, once every line is read, and returns them by id."""
        first = 0 if 0 in self.first_use and count not in self.first_use else 1
        numbers = range(first, first + count)
        for number, line in self.first_use.items():
            if number not in numbers:
                self.fault(line, f"there is no node {number}: the file declares {count} nodes")
        # A stray digit in the count must not fill memory with nodes that nothing touches.
        idle = numbers if count <= 2 * len(self.first_use) + 1000 else ()
        listed = sorted({*idle, *self.first_use})
        return {str(n): self.append("nodes", self.first_use.get(n), {"id": str(n)}) for n in listed}
