"""What the network formats share: a draft whose entries, faults and questions know their file and line."""

import math
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NoReturn

from netwright.errors import Fault, InputError, listed, quoted
from netwright.formats.archives import File, path_of
from netwright.formats.draft import Draft
from netwright.formats.mapping import Option
from netwright.formats.numerals import readings
from netwright.formats.questions import answer
from netwright.formats.tables.notes import Notes
from netwright.formats.text import decode, numbered_lines
from netwright.formats.words.cell_words import YES_OR_NO
from netwright.formats.words.spelling import folded

Entry = dict[str, Any]
Position = tuple[float, float]

LEAVE_OUT = {"ignore": "Leave it out"}
COSTS = {"unit_cost": "It is the cost for each unit carried", "fixed_cost": "It is paid once, if the link is used"}
DIRECTIONS = {"yes": "They are two-way", "no": "They are one-way"}

_TABLES = ("nodes", "arcs", "commodities")


def at_most_one(files: list[File], what: str) -> File | None:
    if len(files) > 1:
        raise InputError(f"there are {len(files)} {what}: {listed(name for name, _ in files)}; give one")
    return files[0] if files else None


def plain(word: str) -> str:
    """A word as it is compared, with each spelling of yes and no as that."""
    return YES_OR_NO.get(folded(word), folded(word))


def on_globe(positions: Iterable[Position]) -> bool:
    return all(abs(east) <= 180 and abs(north) <= 90 for east, north in positions)


def place_nodes(nodes: Iterable[Entry], positions: Mapping[str, Position], degrees: bool | None = None) -> None:
    """Gives nodes their coordinates. Unless `degrees` says, whole numbers are taken for a drawing's."""
    if degrees is None:
        degrees = any(value % 1 for position in positions.values() for value in position)
    names = ("lon", "lat") if degrees and on_globe(positions.values()) else ("x", "y")
    for node in nodes:
        if node.get("id") in positions and not {"lon", "lat", "x", "y"} & set(node):
            node.update(zip(names, positions[node["id"]], strict=True))


class LineFile:
    """Collects a draft from one file, or from several in turn. `file` is the one being read."""

    def __init__(self, file: str, notes: Notes) -> None:
        self.file = file
        self.notes = notes
        self.limits = notes.limits
        self.mark = notes.mapping.mark
        self.places: dict[str, list[tuple[str, int | None]]] = {table: [] for table in _TABLES}
        # Whether 1.500 might be fifteen hundred, as in a table saved with semicolons.
        self.points_may_group = False
        self.data: Entry = {"name": path_of(file).stem, "nodes": [], "arcs": [], "commodities": []}
        self.draft = Draft(self.data, notes, file, self._place)
        self._answers: dict[str, str] = {}

    def text(self, file: File) -> str:
        self.file = file[0]
        # An accent typed apart from its letter makes no other name.
        return unicodedata.normalize("NFC", decode(*file, self.notes.warnings, self.notes.mapping.encoding))

    def lines(self, file: File) -> Iterator[tuple[int, str]]:
        return numbered_lines(self.text(file))

    def given(self, option: Option, key: str) -> str | None:
        return self.notes.choices.given(option, key)

    def warn(self, message: str) -> None:
        self.notes.warn(f"{self.file}: {message}")

    def fault(self, line: int | None, message: str) -> None:
        self.notes.fail(message, file=self.file, row=line)

    def refuse(self, line: int | None, message: str) -> NoReturn:
        """For a fault after which the rest of the file cannot be understood."""
        raise InputError([Fault(message, file=self.file, row=line), *self.notes.faults]) from None

    def choose(self, option: Option, key: str, message: str, labels: dict[str, str], rest: str = "") -> str:
        """The user's answer. Without one this asks, and goes on with the likeliest to find the other questions.

        `labels` has each choice in words, the likeliest first; where that is a number, any number will do. `rest` is
        the choice of a user who leaves out all that remains.
        """
        if key not in self._answers:
            likely = next(iter(labels))
            given = self.given(option, key) or (rest if self.notes.mapping.leave_out_rest else "")
            is_open = readings(likely).point is not None
            if is_open and readings(given) != (None, None):
                self._answers[key] = given
            elif fitting := [choice for choice in labels if plain(choice) == plain(given)]:
                self._answers[key] = fitting[0]
            else:
                answers = [answer(label, option, key, choice) for choice, label in labels.items()]
                answers += [answer("Another number", option, key, "100", fill_in=True)] * is_open
                self.notes.ask(message, answers, can_leave_out=bool(rest), file=self.file)
                self._answers[key] = likely
        return self._answers[key]

    def leave_out(self, option: Option, key: str, message: str) -> None:
        self.choose(option, key, message, LEAVE_OUT, "ignore")

    def append(self, table: str, line: int | None, entry: Entry) -> Entry:
        self.places[table].append((self.file, line))
        self.data[table].append(entry)
        self.limits.check_count(table, len(self.data[table]), self.file)
        return entry

    def number(self, line: int | None, name: str, word: str, *, signed: bool = False, endless: bool = False) -> float:
        """A number that the reader computes with, and so must check itself. A faulty one is noted, and stands as 1."""
        if word.isdecimal() and len(word) < 300:
            return float(word)
        both = readings(word)
        # The formats themselves have a decimal point.
        mark = self.mark or (None if "," in word or (self.points_may_group and not signed) else ".")
        if both.ambiguous and not mark:
            answers = [answer(f"It is {each:g}", "decimal", None, key) for key, each in both._asdict().items()]
            message = f"{name}: {quoted(word)} is ambiguous"
            self.notes.ask(message, answers, file=self.file, row=line)
            self.mark = "."
        value = both.value(mark)
        if value is None:
            self.fault(line, f"{name}: must be a number, not {quoted(word)}")
            return 1.0
        if (value < 0 and not signed) or (math.isinf(value) and not endless):
            self.fault(line, f"{name}: must be {'at least 0' if value < 0 else 'finite'}, not {quoted(word)}")
            return 1.0
        return value

    def position(self, line: int, words: Iterable[str]) -> Position:
        east, north = (self.number(line, "coordinate", word, signed=True) for word in words)
        return east, north

    def _place(self, table: str, index: int, name: str) -> dict[str, Any]:
        return dict(zip(("file", "row"), self.places[table][index], strict=True)) if table in self.places else {}
