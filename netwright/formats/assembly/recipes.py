"""A bill of materials: what each source needs for a unit of its product."""

from netwright.errors import quoted
from netwright.formats.assembly.records import Entry
from netwright.formats.tables.notes import Notes


def give_recipes(rows: list[Entry], sources: list[Entry], notes: Notes) -> None:
    by_name = {(source["node"], source.get("product")): source for source in sources}
    for row in rows:
        source = by_name.get((row.get("node"), row.get("product")))
        if source is None:
            notes.fail(f"{quoted(row.get('node'))} is no source of this product", **row.place("node"))
        elif source.setdefault("recipe", {}).setdefault(row["input"], row) is not row:
            notes.fail(f"the input {quoted(row['input'])} is listed twice", **row.place("input"))
