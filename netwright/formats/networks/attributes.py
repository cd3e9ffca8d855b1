"""Graphs whose attributes have the user's own names. They become tables, so that the table reader's rules apply."""

from netwright.errors import Fault, TooLarge
from netwright.formats.draft import Draft
from netwright.formats.grids import Grid
from netwright.formats.networks.lines import DIRECTIONS, Entry, LineFile, Position, place_nodes
from netwright.formats.tables.fields import field_of
from netwright.formats.tables.notes import Notes

MAX_ATTRIBUTES = 1000


class Graph(LineFile):
    """What one or more graph files hold. `positions` are for the nodes that no table places."""

    def __init__(self, file: str, notes: Notes) -> None:
        super().__init__(file, notes)
        self.grids: list[Grid] = []
        self.positions: dict[str, Position] = {}
        self.degrees = True

    def add_table(self, title: str, records: list[Entry]) -> None:
        header = list(dict.fromkeys(name for record in records for name, value in record.items() if value != ""))
        self.check_size(len(header), len(records))
        if records:
            rows = [[record.get(name, "") for name in header] for record in records]
            self.grids.append(Grid([header, *rows], self.file, title, is_frame=True))

    def check_size(self, attributes: int, records: int) -> None:
        """An attribute that one record has costs the file a few bytes, but the table a whole column."""
        if attributes > MAX_ATTRIBUTES or attributes * records > self.limits.unpacked_bytes // 16:
            raise TooLarge(Fault("has too many different attributes", file=self.file))

    def headers(self, records: list[Entry], table: str, *fields: str) -> list[str]:
        """The attributes that the table reader would take for one of these fields."""
        names = dict.fromkeys(name for record in records for name in record)
        return [name for name in names if field_of(self.notes, table, name) in fields]

    def ask_direction(self, message: str) -> None:
        """The table reader applies the answer."""
        self.choose("defaults", "undirected", message, DIRECTIONS)

    def complete(self, draft: Draft) -> None:
        """Adds what is not in the tables to the draft that was read from them."""
        place_nodes(draft.data["nodes"], self.positions, self.degrees)
