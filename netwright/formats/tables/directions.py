"""Which way lanes run, where no header says so. Goods go from where they can be had to where they can be used."""

from netwright.formats.questions import answer
from netwright.formats.tables import Column, Table
from netwright.formats.tables.ends import tier_of
from netwright.formats.tables.known import Known
from netwright.formats.tables.vocabulary import ARCS, COMMODITIES, PLACES

_TAILS = ("from", "origin")
_HEADS = ("to", "destination")
# A customer receives and a supplier sends, whatever else is known.
_SURE: dict[str | None, float] = {"customer": -9.0, "supplier": 9.0}


def orient(tables: list[Table], known: Known) -> None:
    ends = {t: (tail, head) for t in tables if (tail := t.column(*_TAILS)) and (head := t.column(*_HEADS))}
    tiers = {column: tier_of(column, table.whole) for table, pair in ends.items() for column in pair}
    _turn_by_flow(ends, tiers, known)
    listings = sum(table.role in PLACES or table.role is COMMODITIES for table in tables if table not in ends)
    for table, (tail, head) in ends.items():
        # Between one set of places, rows are starts. But two tiers may each be numbered from 1.
        is_square = (
            table.is_turnable and table.parent and len(tail.names & head.names) > 0.6 * len(tail.names | head.names)
        )
        is_sure = not table.is_turnable or (is_square and not (tail.is_numeric and listings > 1))
        is_two_way = {"undirected", "directed"} & {*table.fields, *table.notes.mapping.defaults}
        is_backward = (
            tiers[tail] == "customer" and tiers[head] not in (None, "customer") and not (tail.chosen or head.chosen)
        )
        if not is_two_way and (is_backward or not is_sure) and tail.sample and head.sample:
            _ask(table, tail, head, is_backward, sum(each.role is ARCS for each in ends) == 1)


def _turn_by_flow(ends: dict[Table, tuple[Column, Column]], tiers: dict[Column, str | None], known: Known) -> None:
    """Settles the tables one of whose ends is plainly upstream of the other, given the tables settled before."""
    # The tiers and the names at which goods are to be had, and those from which they can go on.
    first = "supplier" if "supplier" in tiers.values() else "plant"
    had: set[str | None] = {
        first,
        *(name for names, tier in known.by_table.values() if tier == first for name in names),
    }
    wanted: set[str | None] = {name for names, tier in known.by_table.values() if tier == "customer" for name in names}

    def upstream(column: Column) -> float:
        names = {tiers[column]} if tiers[column] else column.names
        return _SURE.get(tiers[column], (len(names & had) - len(names & wanted)) / (len(names) or 1))

    unsure = [table for table in ends if table.is_turnable]
    for table in [table for table in ends if unsure and table not in unsure] + unsure * len(unsure):
        tail, head = ends[table]
        lead = upstream(tail) - upstream(head)
        if table.is_turnable and lead <= -0.5:
            tail.fields, head.fields = head.fields, tail.fields
            ends[table] = tail, head = head, tail
        table.is_turnable &= abs(lead) < 0.5
        if not table.is_turnable and table.role is ARCS:
            had |= {tiers[head], *head.names}
            wanted |= {tiers[tail], *tail.names}


def _ask(table: Table, tail: Column, head: Column, is_backward: bool, is_alone: bool) -> None:
    answers = []
    for start, end in ((head, tail), (tail, head)) if is_backward else ((tail, head), (head, tail)):
        one, other = (
            f"{each.examples(1)[0]} ({'across the top' if each.headers else 'column ' + each.name})"
            for each in (start, end)
        )
        label = f"From {one} to {other}"
        fields = {start: "from", end: "to"} if table.parent else {start: tail.fields[0], end: head.fields[0]}
        # The names across the top of a matrix are no column of it.
        answers.append(table.as_fields(label, {column: name for column, name in fields.items() if not column.headers}))
    if table.role is ARCS and is_alone:
        answers.append(answer("Both ways", "defaults", "undirected", "yes"))
    message = "every row starts at a customer" if is_backward else "nothing says which way its rows run"
    table.ask(message, answers)
