"""Tables of lanes that also hold what is true of their ends: coordinates, a plant's supply, a customer's demand."""

from netwright.formats.tables import Column, Table
from netwright.formats.tables.values import is_blank, key_of
from netwright.formats.tables.vocabulary import COMMODITIES, CUSTOMERS, NODES, SOURCES, Role
from netwright.formats.words.headings import heading

_ROLES = {"demand": CUSTOMERS, "supply": SOURCES}


def tables_within(lanes: Table, has_demand: bool) -> list[Table]:
    """`has_demand` says whether another table gives the demand."""
    start = lanes.column("from")
    found = []
    if not start or "to" not in lanes.fields:
        return []
    for name in ("fixed_cost", "capacity") if "@unique" not in start.looks else ():
        column = lanes.column(name)
        if (
            column
            and not column.chosen
            and not heading(column.header).has("lane")
            and _first_rows(lanes, ["from"], column)
        ):
            # It never varies for one start. Where demand is repeated down the rows, so is that.
            if "to_demand" in lanes.fields and not has_demand:
                column.fields = [f"from_{name}"]
            elif start.heading.tier:
                message = (
                    f"is the same for all lanes of one {start.heading.tier}, so it could be its own or each lane's"
                )
                lanes.ask_field(message, column, [f"from_{name}", name])
    for column in lanes.columns:
        end, _, name = "".join(column.fields[:1]).partition("_")
        if end not in ("from", "to") or not name:
            continue
        keys = {end: "id", "product": "product"} if name in _ROLES else {end: "id"}
        if name == "demand" and has_demand and not column.chosen:
            column.fields = []
        elif (firsts := _first_rows(lanes, list(keys), column)) is not None:
            found.append(_part(lanes, _ROLES.get(name, NODES), keys, column, name, firsts))
        elif name == "demand" and column.chosen:
            keys = {"from": "origin", "to": "destination", "product": "product"}
            found.append(_part(lanes, COMMODITIES, keys, column, name, list(range(len(lanes.rows)))))
        else:
            fields = {"demand": ["to_demand"], "capacity": [name], "fixed_cost": [name]}.get(name, [])
            lanes.ask_field("differs between the rows of one place, so it is not that place's", column, fields)
    return found


def _first_rows(lanes: Table, keys: list[str], column: Column) -> list[int] | None:
    """A row for each place that has a value; None if a place has two values."""
    first: dict[tuple[str, ...], int] = {}
    places = zip(*(map(key_of, each.cells) for key in keys if (each := lanes.column(key))), strict=True)
    for index, (place, cell) in enumerate(zip(places, column.cells, strict=True)):
        if not is_blank(cell) and key_of(column.cells[first.setdefault(place, index)]) != key_of(cell):
            return None
    return list(first.values())


def _part(lanes: Table, role: Role, keys: dict[str, str], column: Column, name: str, indexes: list[int]) -> Table:
    columns = [each.rows_of(indexes, field) for key, field in keys.items() if (each := lanes.column(key))]
    return lanes.part(role, [*columns, column.rows_of(indexes, name)], indexes)
