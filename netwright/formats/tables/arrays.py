"""Matrices saved from an array, which have no names along their edges."""

from itertools import product

from netwright.formats.questions import Answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.values import key_of, text_of


def name_by_position(table: Table, tables: list[Table]) -> bool:
    """Gives such a matrix the names of the tables that the mapping says are its rows and its columns, or asks."""
    is_bare = table.header_row is None or all(column.header.isdecimal() for column in table.columns)
    if not is_bare or len(table.columns) < 2 or not all(column.is_numeric for column in table.columns):
        return False
    names = {each.name: column.cells for each in tables if (column := each.column("id", "destination"))}
    top = [key_of(column.cells[0]) for column in table.columns]
    is_numbered = table.header_row is None and top == list(map(str, range(len(top))))
    shape = len(table.rows) - is_numbered, len(top)
    fitting = [(one, other) for one, other in product(names, repeat=2) if (len(names[one]), len(names[other])) == shape]
    down, along = (table.replacement(edge, "names") or "" for edge in ("rows", "columns"))
    if (down, along) in fitting:
        table.drop({0: "it numbers the columns"} if is_numbered else {})
        cells = [Column(text_of(name), column.cells) for name, column in zip(names[along], table.columns, strict=True)]
        table.columns = [Column("", names[down], letters="rows"), *cells]
        table.header_row = table.rows[0]
        return True
    answers = [
        Answer(
            label=f"Its rows are {one} and its columns are {other}, each in their order",
            mapping={"values": {f"{table.name}.rows.names": one, f"{table.name}.columns.names": other}},
        )
        for one, other in sorted(fitting, key=lambda pair: pair[0] == pair[1])
    ]
    if answers:
        table.reason = "it has no names"
        message = "is a matrix with no names along its edges, so it can only be matched by position"
        table.ask(message, [*answers, table.as_role("Leave it out", "ignore")])
    return False
