"""A bill of materials: who makes each product, and what a unit of it needs."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any

from netwright.errors import quoted
from netwright.formats.assembly.conversion import Converter
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.staged import entries_of
from netwright.formats.words.units import ANY_UNIT


class Recipes:
    """A row that names no node is for each plant that makes its product."""

    def __init__(self, tables: list[Records], converter: Converter) -> None:
        self.rows: dict[Any, list[Entry]] = defaultdict(list)
        for row in chain.from_iterable(map(_rows_of, tables)):
            if not row.table.is_own:
                self._convert(row, converter)
            self.rows[row.get("product")].append(row)

    def take_as_unnamed(self) -> None:
        """Where the demand names no product, it is for the only one that goes into no other."""
        ends = self.rows.keys() - {row["input"] for rows in self.rows.values() for row in rows}
        if len(ends) == 1 and not any("node" in row for rows in self.rows.values() for row in rows):
            self.rows[None] = self.rows.pop(ends.pop())

    def _convert(self, row: Entry, converter: Converter) -> None:
        """To so much of the input for so much of the product, both in the instance's unit."""
        table = row.table
        column = table.column("quantity")
        assert column
        base = converter.quantity or ANY_UNIT
        row["quantity"] *= column.unit.scale
        for name, measure, power in (("input", column.unit.measure, 1), ("product", column.unit.per_quantity, -1)):
            measure = measure or ANY_UNIT
            if measure.dimension == base.dimension:
                ratio: float | None = measure.size / base.size
            elif measure == ANY_UNIT:
                ratio = converter.per_piece(row.get(name, ""), base) if converter.sizes else 1
            else:
                ratio = None
            if ratio:
                row["quantity"] *= ratio**power
            elif not column.chosen:
                message = (
                    f"is in {column.unit or 'pieces'}, and other quantities are in {base.name}; confirm its numbers"
                )
                table.ask_field(message, column, ["quantity"])

    def offered(self, wanted: list[Any], tier: str | None, listed: set[Any]) -> list[Any]:
        """What a place offers where no row says: a plant makes, and a supplier sells what is not made.

        `listed` are the products that rows give to suppliers."""
        needed = self._needed(wanted)
        if tier == "supplier":
            return [name for name in needed if name not in self.rows]
        bought = listed.union(row["input"] for rows in self.rows.values() for row in rows) if self.rows else ()
        return [name for name in needed if name in self.rows or name not in bought]

    def _needed(self, wanted: list[Any]) -> list[Any]:
        needed = list(wanted)
        for name in needed:  # which grows
            needed += {row["input"]: None for row in self.rows.get(name, ()) if row["input"] not in needed}
        return needed

    def give_to(self, sources: list[Entry], places: Places) -> None:
        """Leaves each source that makes its product a `recipe`: the row of each input."""
        used = set()
        for source in sources:
            node = source["node"]
            rows = self.rows.get(source.get("product"), [])
            own = [row for row in rows if "node" in row and places.node(row["node"], "plant") == node]
            for row in own or [row for row in rows if "node" not in row and places.tier.get(node) != "supplier"]:
                used.add(id(row))
                if source.setdefault("recipe", {}).setdefault(row["input"], row) is not row:
                    row.fail(f"the input {quoted(row['input'])} is listed twice", "input")
        if self.rows and not any(row.table.is_own for rows in self.rows.values() for row in rows):
            self._ask_of_unsaid(sources, places)
        # A product that a plant makes from nothing may be one that the bill of materials spells otherwise.
        is_all_made = all("recipe" in each or places.tier.get(each["node"]) != "plant" for each in sources)
        for row in (row for rows in self.rows.values() for row in rows if id(row) not in used):
            if "node" in row:
                row.fail(f"{quoted(row['node'])} is no source of this product", "node")
            elif not used or "product" not in row or not is_all_made:
                message = f"no plant makes {quoted(row.get('product', ''))} from {quoted(row['input'])} for any demand"
                row.table.ask_rows(message, "unused", row.place()["row"], skip="Leave such rows out")

    def _ask_of_unsaid(self, sources: list[Entry], places: Places) -> None:
        """No plant makes a product from nothing, and no supplier sells every component, only because no row says."""
        unlisted = Counter(each["node"] for each in sources if "product" not in each.records.fields)
        for source in list(sources):
            name = source["node"]
            rows = self.rows.get(source.get("product"))
            if places.tier.get(name) == "supplier":
                if unlisted[name] > 1:
                    message = f"nothing says which components {quoted(name)} sells"
                    source.table.ask_rows(message, "components", read="Each sells all of them")
            elif rows and "recipe" not in source:
                message = f"it has no inputs for {quoted(source.get('product', ''))} at {quoted(name)}"
                labels = {"skip": "It is not made there", "read": "It needs none there"}
                if rows[0].table.ask_rows(message, "plants", **labels) == "skip":
                    sources.remove(source)


def _rows_of(records: Records) -> Iterator[Entry]:
    """The inputs, or the products, may be across the top."""
    if records.labels:
        for row, parts in records.labelled():
            for label, part in parts.items():
                if part.get("quantity"):
                    yield row.like(row | part | {"product" if "input" in row else "input": label})
    yield from () if records.labels else entries_of([records])


def count_what_is_made(sources: list[Entry], places: Places) -> list[Entry]:
    """A plant's capacity and cost are for its output, and a node's for its inputs too. Gives the measures needed."""
    measures = []
    for name in dict.fromkeys(source["node"] for source in sources if "recipe" in source):
        node = places.nodes[name]
        own = [source for source in sources if source["node"] == name]
        cost = node.pop("unit_cost", 0)
        for source in own:
            source["unit_cost"] = source.get("unit_cost", 0) + cost
        if "capacity" in node and own[1:]:
            terms = [{"of": "supply", "nodes": [name]}]
            measures.append(Entry(id=f"made at {name}", terms=terms, max=node.pop("capacity")))
        elif "capacity" in node:
            own[0]["capacity"] = min(node.pop("capacity"), own[0].get("capacity", float("inf")))
        # So much passes the plant for each unit that it makes.
        passing = {1 + sum(row["quantity"] for row in source.get("recipe", {}).values()) for source in own}
        for part in (node, *node.get("sizes", ())):
            for field in part.keys() & {"capacity", "min_flow", "unit_cost"}:
                if len(passing) > 1 and part[field]:
                    message = "cannot have sizes or a minimum, since its products take unlike amounts of inputs"
                    node.fail(f"{quoted(name)} {message}", "id")
                part[field] *= min(passing) ** (-1 if field == "unit_cost" else 1)
    return measures
