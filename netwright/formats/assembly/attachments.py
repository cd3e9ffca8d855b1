"""Tables that refer to lanes and sites by their ids: costs by commodity or product, modules, and limits."""

from collections import defaultdict
from typing import Any

from netwright.errors import listed, nearest, quoted
from netwright.formats.assembly.lane_table import Lanes, arc_ids
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.records import Entry, Records
from netwright.formats.assembly.settings import Settings
from netwright.formats.assembly.staged import entries_of, is_known
from netwright.formats.tables.vocabulary import COMMODITY_COSTS, MODULES, PRODUCT_COSTS
from netwright.formats.words.headings import heading
from netwright.formats.words.spelling import folded

_BOUNDS = ("min_open", "max_open", "open_count", "max_fixed_cost")
_KEYS = {COMMODITY_COSTS: "commodity", PRODUCT_COSTS: "product"}


def attach(tables: list[Records], lanes: Lanes, commodities: list[Entry]) -> None:
    arcs = {name: index for index, name in enumerate(arc_ids(lanes))} if any(each.table.rows for each in tables) else {}
    known = dict.fromkeys(k.get("id", f"k{position}") for position, k in enumerate(commodities, 1))
    for entry in entries_of(tables):
        role = entry.records.role
        if not is_known(entry, "arc", arcs):
            continue
        arc = entry.pop("arc")
        column = lanes[role.name]
        if role is MODULES:
            column[arcs[arc]] = [*(column[arcs[arc]] or ()), entry]
        elif role is PRODUCT_COSTS or is_known(entry, "commodity", known):
            costs = column[arcs[arc]] = column[arcs[arc]] or {}
            if entry[_KEYS[role]] in costs:
                entry.fail(f"already has a cost on the arc {quoted(arc)}", _KEYS[role])
            costs[entry[_KEYS[role]]] = entry["unit_cost"]


def limits_of(tables: list[Records], settings: Settings, places: Places, lanes: Lanes) -> list[Entry]:
    groups: dict[str, dict[str, list[str]]] = {"nodes": places.groups, "arcs": defaultdict(list)}
    if "group" in lanes:
        for name, own in zip(arc_ids(lanes), lanes.pop("group"), strict=True):
            for group in own or ():
                groups["arcs"][group].append(name)
    named = {*groups["nodes"], *groups["arcs"]}
    limits = [entry for each in tables for entry in each.entries() if entry.keys() - {"id"} or entry.get("id") in named]
    for position, limit in enumerate(limits, 1):
        name = limit.get("id", f"l{position}")
        for part, members in groups.items():
            limit[part] = list(dict.fromkeys([*limit.get(part, ()), *members.pop(name, ())]))
        limit["nodes"] = [places.node(member, None) for member in limit["nodes"]]
        if not limit["nodes"] and not limit["arcs"]:
            limit["nodes"] = _named_by(limit, places)
    idle = [name for members in groups.values() for name in members]
    for limit in limits:
        if twins := [name for name in idle if nearest(folded(name), [folded(limit.get("id", ""))], cutoff=0.75)]:
            limit.fail(f"does not count the group {listed(twins)}; spell them alike, or unlike", "id")
    limits += _from_settings(settings, places, lanes)
    for limit in limits:
        if "open_count" in limit:
            limit["min_open"] = limit["max_open"] = limit.pop("open_count")
    return limits


def _named_by(limit: Entry, places: Places) -> list[str]:
    """The sites of the kind that a limit's id or its header names."""
    name = limit.get("id", "")
    of_kind = [
        each for each, node in places.nodes.items() if name and node.get("kind", "").casefold() == name.casefold()
    ]
    headers = (column.heading.tier for field in _BOUNDS if (column := limit.table.column(field)))
    tier = heading(name).tier or next(filter(None, headers), None)
    return of_kind or (places.candidates(tier) if tier or not name else [])


def _from_settings(settings: Settings, places: Places, lanes: Lanes) -> list[Entry]:
    limits = []
    for field in _BOUNDS:
        for setting in settings.all(field):
            header = setting.column.header
            members: dict[str, Any] = {"nodes": places.candidates(setting.said.tier)}
            if field == "max_fixed_cost" and not setting.said.tier and "fixed_cost" in lanes:
                members["arcs"] = [name for name, cost in zip(arc_ids(lanes), lanes["fixed_cost"], strict=True) if cost]
            if not any(members.values()):
                setting.ask(f"{quoted(header)} limits sites, but no table lists them")
                continue
            is_vague = not (setting.said.has("opening") or places.is_greenfield)
            if field == "open_count" and is_vague and not setting.is_given:
                message = f"{quoted(header)} could be how many must open, the most that may, or how many are listed"
                setting.ask(message, field, "max_open")
            has_others = any(
                part.keys() & {"opening_cost", "sizes"} for part in (*places.nodes.values(), lanes.columns)
            )
            if field == "max_fixed_cost" and has_others and not setting.is_given:
                message = f"{quoted(header)} can limit the fixed costs of each period, but not opening costs or sizes"
                setting.ask(message, field)
            limits.append(setting.records.entry(0, {"id": header, field: setting.use(), **members}))
    return limits
