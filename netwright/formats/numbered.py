"""What the line-based benchmark formats share: numbered nodes, and faults by line."""

from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from netwright.errors import Fault, InputError, quoted
from netwright.formats.archives import path_of
from netwright.formats.draft import TABLES, Draft
from netwright.formats.numerals import loose_number

_NODE_FIELDS = ("id", "from", "to", "origin", "destination")


def whole_number(word: str) -> int | None:
    digits = word.removesuffix(".0")
    return int(digits) if digits.isdecimal() and len(digits) < 19 else None


class NumberedFile:
    """Collects a draft from the lines of a file whose nodes are numbered from 1, or from 0."""

    def __init__(self, file: str, mark: str | None) -> None:
        self.file, self.mark = file, mark
        self.lines: dict[str, list[int | None]] = {table: [] for table in TABLES}
        self.first_use: dict[int, int] = {}
        data = {"name": path_of(file).stem, "nodes": [], "arcs": [], "commodities": []}
        self.draft = Draft(data, file, lambda table, index, name: {"row": self.lines[table][index]})

    def fault(self, line: int | None, message: str) -> None:
        self.draft.faults.append(Fault(message, file=self.file, row=line))

    def refuse(self, line: int | None, message: str) -> NoReturn:
        """For a fault after which the rest of the file cannot be understood."""
        raise InputError([Fault(message, file=self.file, row=line), *self.draft.faults])

    def node(self, line: int, word: str) -> str:
        number = whole_number(word)
        if number is None:
            raise ValueError(f"must be a node number, not {quoted(word)}")
        self.first_use.setdefault(number, line)
        return str(number)

    def add(self, table: str, line: int, names: Sequence[str], words: Iterable[str], **fixed: Any) -> None:
        entry, index = fixed, len(self.lines[table])
        self.lines[table].append(line)
        self.draft.data[table].append(entry)
        for name, word in zip(names, words, strict=False):
            try:
                entry[name] = self.node(line, word) if name in _NODE_FIELDS else loose_number(word, self.mark)
            except ValueError as error:
                self.draft.add_fault(table, index, name, str(error))
        if entry.get("capacity") == float("inf"):
            del entry["capacity"]

    def list_nodes(self, count: int) -> dict[str, dict[str, Any]]:
        """Gives the draft its nodes, once every line is read, and returns them by id."""
        first = 0 if 0 in self.first_use and count not in self.first_use else 1
        numbers = range(first, first + count)
        for number, line in self.first_use.items():
            if number not in numbers:
                self.fault(line, f"there is no node {number}: the file declares {count} nodes")
        # A stray digit in the count must not fill memory with nodes that nothing touches.
        idle = numbers if count <= 2 * len(self.first_use) + 1000 else ()
        nodes: dict[str, dict[str, Any]] = {str(n): {"id": str(n)} for n in sorted({*idle, *self.first_use})}
        self.draft.data["nodes"] = list(nodes.values())
        self.lines["nodes"] = [self.first_use.get(int(name)) for name in nodes]
        return nodes
