"""Gathers the lanes of every table. Tables of other lanes add up; tables of other facts about the same lanes join."""

from collections import defaultdict
from itertools import pairwise, product
from typing import Any

from netwright.formats.assembly.lane_table import INDEX, RECORDS, Lanes
from netwright.formats.assembly.places import Places, status_of
from netwright.formats.assembly.records import BY_LENGTH, Records
from netwright.formats.tables.rivals import subject_of
from netwright.formats.tables.vocabulary import MONEY, NUMBERS
from netwright.formats.words.headings import TIERS

_KEYS = ("from", "to", "product", "mode", "id", RECORDS, INDEX)
_SYMMETRIC = {"length", "transit_time"}


def are_tiered(tables: list[Records]) -> bool:
    """Whether the lanes plainly run from one kind of place to another, or there are none."""
    for records in tables:
        table = records.table
        said = [column.heading for end in ("from", "to") if (column := table.column(end))]
        is_local = any(tail == head for tail, head in zip(records.field("from"), records.field("to"), strict=True))
        if table.parent or is_local or len({each.tier for each in said} - {None}) == 2:
            return True
    return not tables


def gather(tables: list[Records], places: Places, has_rate: bool) -> Lanes:
    """`has_rate` says that a lane with no cost of its own gets one from elsewhere."""
    lanes = Lanes()
    # What others are joined to comes first: the lanes by product, and then those that have a price.
    ranks = {each: ("product" not in each.fields, not each.fields & MONEY) for each in tables}
    for records in sorted(tables, key=ranks.__getitem__):
        batch = _by_label(records)
        if tables[1:] and (subject := subject_of(records.table)) and subject[0] not in batch:
            batch.columns[subject[0]] = [subject[1]] * len(batch)
        _place_ends(batch, records, places)
        if len(lanes):
            _join(lanes, batch, records, has_rate)
        lanes.extend(batch)
    return lanes


def _by_label(records: Records) -> Lanes:
    """A column for each product or mode becomes a row for each."""
    shared = records.columns(with_defaults=False)
    if not records.labels:
        return Lanes.of(records, shared)
    lanes = Lanes()
    for label in records.labels:
        own = records.columns(label)
        deciding = [values for name, values in own.items() if name.removesuffix(BY_LENGTH) in MONEY]
        rows = zip(*(deciding or own.values()), strict=True)
        filled = [index for index, row in enumerate(rows) if any(value is not None for value in row)]
        key = "product" if label.casefold() in records.table.known.products else "mode"
        lanes.extend(Lanes.of(records, shared | own | {key: [label] * records.count}).take(filled))
    if "product" in lanes and "unit_cost" in shared:
        lanes.extend(Lanes.of(records, shared))
    lanes.keep(sorted(range(len(lanes)), key=lanes[INDEX].__getitem__))
    if "mode" in lanes and "id" in lanes:
        lanes.columns["id"] = [name and f"{name} {mode}" for name, mode in zip(lanes["id"], lanes["mode"], strict=True)]
    return lanes


def _place_ends(lanes: Lanes, records: Records, places: Places) -> None:
    """Turns names into nodes, where a name stands in several tiers, and drops a matrix's diagonal."""
    if places.copies:
        steps = _steps(lanes, records, places)
        kept: list[int] = []
        ends: list[tuple[str, str]] = []
        if lanes.get("undirected", 0) and records.table.parent:
            lanes.extend(Lanes(lanes.columns | {"from": lanes["to"], "to": lanes["from"]}).take(_apart(lanes)))
            del lanes.columns["undirected"]
        for index, (tail, head) in enumerate(lanes.pairs()):
            for pair in _node_pairs(tail, head, steps, places, records.table.parent is not None):
                kept.append(index)
                ends.append(pair)
        if len(set(kept)) < len(kept) and records.fields & MONEY:
            message = "some of its places stand in several tiers, so a row could be the lane of more than one step"
            records.table.ask_rows(message, "steps", read="Its costs hold for every step")
        lanes.keep(kept)
        lanes.columns |= {"from": [tail for tail, _ in ends], "to": [head for _, head in ends]}
    if records.table.parent:
        lanes.keep(_apart(lanes))


def _apart(lanes: Lanes) -> list[int]:
    return [index for index, (tail, head) in enumerate(lanes.pairs()) if tail != head]


def _steps(lanes: Lanes, records: Records, places: Places) -> list[tuple[str, str]]:
    """The steps from tier to tier that a table's lanes may take, as far as its headers, title and names tell."""
    table = records.table
    tiers = places.tiers
    sides = []
    for end in ("from", "to"):
        column = table.column(end)
        said = column.heading.tier if column else None
        names = [name for name in set(lanes[end]) if places.tiers_of(name)]
        holding = [tier for tier in tiers if all(tier in places.tiers_of(name) for name in names)]
        sides.append([said] if said in tiers else holding or tiers)
    steps = [(one, other) for one, other in product(*sides) if TIERS.index(one) < TIERS.index(other)]
    title = table.title
    named = [step for step in steps if all(title.has(tier) for tier in step)]
    sided = [step for step in steps if title.has("outbound" if step[1] == "customer" else "inbound")]
    return named or sided or steps


def _node_pairs(
    tail: str, head: str, steps: list[tuple[str, str]], places: Places, is_matrix: bool
) -> list[tuple[str, str]]:
    if tail not in places.copies and head not in places.copies:
        return [(tail, head)]
    tails = places.tiers_of(tail)
    heads = places.tiers_of(head)
    fitting = [(one, other) for one, other in steps if one in tails and other in heads]
    adjacent = [step for step in fitting if step in pairwise(places.tiers)]
    if chosen := adjacent or fitting[-1:]:
        return [(places.node(tail, one), places.node(head, other)) for one, other in chosen]
    if is_matrix:
        # A square of distances between cities also has cells from customers, and between sites of one tier.
        return []
    # Goods leave a place from its last site, and reach it at its first.
    last = next((tier for tier in reversed(tails) if tier != "customer"), None)
    return [(places.node(tail, last), places.node(head, None))]


def _join(lanes: Lanes, batch: Lanes, records: Records, has_rate: bool) -> None:
    """Moves the batch's facts onto the lanes that lack them, and leaves in it only the lanes that are new."""
    table = records.table
    found = defaultdict(list)
    facts = [name for name in batch.columns if name not in _KEYS]
    numbers = {name.removesuffix(BY_LENGTH) for name in facts} & NUMBERS
    is_symmetric = bool(numbers) and numbers <= _SYMMETRIC
    lacking = {each for each in set(lanes[RECORDS]) if not (numbers - {"length"}) & each.fields}
    for index, pair in enumerate(lanes.pairs()):
        if lanes[RECORDS][index] in lacking:
            found[pair].append(index)
    own_pairs = set(batch.pairs())
    new = []
    joined = set()
    for row, pair in enumerate(batch.pairs()):
        back = found[pair[::-1]] if is_symmetric and pair[::-1] not in own_pairs else []
        if "status" in facts and not numbers:
            back = [index for index in found[pair[::-1]] if lanes.get("undirected", index)]
        same = [index for index in found[pair] + back if _agree(lanes, index, batch, row)]
        for index, name in product(same, facts):
            is_free = lanes.get(name, index) is None or (table.status and name in ("usable", "must_open"))
            if is_free and (name != "undirected" or not table.parent):
                lanes[name][index] = batch[name][row]
        joined.update(same)
        if not same:
            new.append(row)
    is_priced = bool(table.fields & MONEY)
    touched = {lanes[RECORDS][index] for index in joined}
    if new and any(each.fields & MONEY for each in touched) and not (has_rate and is_symmetric):
        message = f"{len(new):,} of its lanes, such as {batch.name(new[0])}, lack the costs that the others have"
        if table.ask_rows(message, "unpriced", skip="They are not on offer", read="They have none") != "read":
            new = []
    # A list of costs or of allowed lanes may leave out some of another table's.
    tails = set(batch["from"])
    heads = set(batch["to"])
    rest = [i for i, (tail, head) in enumerate(lanes.pairs()) if i not in joined and tail in tails and head in heads]
    if joined and rest and (is_priced or not numbers) and "status" not in facts:
        message = f"it leaves out {len(rest):,} lanes of another table, such as {lanes.name(rest[0])}"
        if table.ask_rows(message, "missing", skip="They are not on offer", read="They may be used") == "skip":
            lanes.keep(sorted(set(range(len(lanes))) - set(rest)))
    batch.keep(new)


def _agree(lanes: Lanes, index: int, batch: Lanes, row: int) -> bool:
    pairs = ((lanes.get(name, index), batch.get(name, row)) for name in ("mode", "product", "module", "size"))
    return all(one is None or other is None or one.casefold() == other.casefold() for one, other in pairs)


def fill(lanes: Lanes, defaults: dict[str, Any]) -> None:
    """Gives the lanes their defaults, and then one column each for their direction and their status."""
    for name, default in defaults.items():
        lanes.columns[name] = [default if value is None else value for value in lanes.pop(name)]
    if "directed" in lanes:
        pairs = zip(lanes.pop("undirected"), lanes.pop("directed"), strict=True)
        lanes.columns["undirected"] = [both if one_way is None else both or not one_way for both, one_way in pairs]
    if "existing" in lanes.columns.get("status", ()):
        pairs = zip(lanes["existing"], lanes["status"], strict=True)
        lanes.columns["existing"] = [flag or status == "existing" for flag, status in pairs]
    if lanes.columns.keys() & {"status", "must_open", "usable"}:
        lanes.columns["status"] = list(map(status_of, *map(lanes.pop, ("status", "must_open", "usable"))))
