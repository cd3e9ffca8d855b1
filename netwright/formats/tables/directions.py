"""Which way lanes run, where no header says so. Goods go from where they can be had to where they can be used."""

from netwright.formats.questions import answer
from netwright.formats.tables import vocabulary as roles
from netwright.formats.tables.ends import Known, tier_of
from netwright.formats.tables.notes import Notes, as_fields
from netwright.formats.tables.table import Column, Table

_TAILS, _HEADS = ("from", "origin"), ("to", "destination")
# A customer receives and a supplier sends, whatever else is known.
_SURE = {"customer": -9.0, "supplier": 9.0}


def orient(tables: list[Table], known: Known, notes: Notes) -> None:
    ends = {t: (tail, head) for t in tables if (tail := t.column(*_TAILS)) and (head := t.column(*_HEADS))}
    tiers = {column: tier_of(column, table.whole, known) for table, pair in ends.items() for column in pair}
    # The names and the tiers at which goods are to be had, and those at which they are wanted.
    had = set().union(
        *(t.names("id") for t in tables if t.role is roles.SOURCES or (t.role and t.role.tier and "supply" in t.fields))
    )
    wanted = set().union(
        *(
            t.names("id", "destination")
            for t in tables
            if t not in ends and t.role in (roles.CUSTOMERS, roles.COMMODITIES)
        )
    )
    if "supplier" not in tiers.values():
        had.add("plant")

    def upstream(column: Column) -> float:
        names = {tiers[column]} if column.heading.tier else column.names
        tier = str(tiers[column])
        return _SURE.get(tier, (len(names & had) - len(names & wanted)) / (len(names) or 1) + (tier == "plant" in had))

    unsure = [table for table in ends if table.is_turnable]
    for table in [*(table for table in ends if not table.is_turnable), *unsure * len(unsure)]:
        tail, head = ends[table]
        if table.is_turnable and abs(lead := upstream(tail) - upstream(head)) >= 0.5:
            table.is_turnable = False
            if lead < 0:
                tail.fields, head.fields = head.fields, tail.fields
                ends[table] = tail, head = head, tail
        if not table.is_turnable and unsure and table.role is roles.ARCS:
            had |= {tiers[head] or "", *head.names}
            wanted |= {tiers[tail] or "", *tail.names}
    for table, (tail, head) in ends.items():
        is_square = table.parent and len(tail.names & head.names) > 0.6 * len(tail.names | head.names)
        is_two_way = "undirected" in {*table.fields, *notes.mapping.defaults} or "directed" in table.fields
        is_backward = tiers[tail] == "customer" != tiers[head] and tiers[head] and not (tail.chosen or head.chosen)
        if not is_two_way and (is_backward or (table.is_turnable and not is_square)):
            _ask(table, tail, head, bool(is_backward), notes)


def _ask(table: Table, tail: Column, head: Column, is_backward: bool, notes: Notes) -> None:
    answers = []
    for start, end in ((head, tail), (tail, head)) if is_backward else ((tail, head), (head, tail)):
        label = f"From {start.examples(1)[0]} to {end.examples(1)[0]}"
        fields = {start: "from", end: "to"} if table.parent else {start: tail.fields[0], end: head.fields[0]}
        # The names across the top of a matrix are no column of it.
        answers.append(as_fields(label, table, {column: name for column, name in fields.items() if not column.headers}))
    if table.role is roles.ARCS:
        answers.append(answer("Both ways", "defaults", "undirected", "yes"))
    message = "every row starts at a customer" if is_backward else "nothing says which way its rows run"
    notes.ask(message, answers, table)
