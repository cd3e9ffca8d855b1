"""The rules of an instance that span several fields."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import TYPE_CHECKING

from netwright.errors import did_you_mean, quoted
from netwright.model.validation import Location

if TYPE_CHECKING:
    from netwright.model.instance import Arc, Commodity, Instance, Node

Problems = Iterator[tuple[Location, str]]


def inconsistencies(instance: Instance) -> Problems:
    """Each broken rule, with the field at fault. Ids and nodes must already be filled in."""
    yield from _repeated_ids("nodes", instance.nodes)
    yield from _repeated_ids("arcs", instance.arcs)
    yield from _repeated_ids("commodities", instance.commodities)
    yield from _unknown_names(instance)
    yield from _node_rules(instance)
    if instance.routing == "shortest_path":
        yield from _shortest_path_rules(instance)


def unknown_node(name: str, known: Collection[str]) -> str:
    return f"unknown node {quoted(name)}{did_you_mean(name, known)}"


def _repeated_ids(table: str, parts: Sequence[Node | Arc | Commodity]) -> Problems:
    first: dict[str, int] = {}
    for index, part in enumerate(parts):
        if first.setdefault(part.id, index) != index:
            yield (table, index, "id"), f"{quoted(part.id)} is already the id of entry {first[part.id] + 1} in {table}"


def _unknown_names(instance: Instance) -> Problems:
    nodes = {node.id: None for node in instance.nodes}
    commodities = {commodity.id: None for commodity in instance.commodities}
    for index, arc in enumerate(instance.arcs):
        if arc.tail not in nodes:
            yield ("arcs", index, "from"), unknown_node(arc.tail, nodes)
        if arc.head not in nodes:
            yield ("arcs", index, "to"), unknown_node(arc.head, nodes)
        for name in arc.commodity_costs or ():
            if name not in commodities:
                message = f"unknown commodity {quoted(name)}{did_you_mean(name, commodities)}"
                yield ("arcs", index, "commodity_costs", name), message
    for index, commodity in enumerate(instance.commodities):
        for field, name in (("origin", commodity.origin), ("destination", commodity.destination)):
            if name not in nodes:
                yield ("commodities", index, field), unknown_node(name, nodes)


def _node_rules(instance: Instance) -> Problems:
    for index, node in enumerate(instance.nodes):
        if (node.lat is None) != (node.lon is None):
            yield ("nodes", index, "lat" if node.lat is None else "lon"), "lat and lon go together"
        if (node.x is None) != (node.y is None):
            yield ("nodes", index, "x" if node.x is None else "y"), "x and y go together"
        if node.supply and instance.commodities:
            yield ("nodes", index, "supply"), "supply cannot stand beside commodities; give the demand one way"
        elif node.supply and instance.routing != "split":
            yield ("nodes", index, "supply"), f"supply goes with split routing only, not {instance.routing}"


def _shortest_path_rules(instance: Instance) -> Problems:
    for index, arc in enumerate(instance.arcs):
        if arc.tail == arc.head:
            continue
        name = f"arc {quoted(arc.id)}"
        if not arc.length:
            yield ("arcs", index, "length"), f"shortest_path routing needs a length above 0 on every arc ({name})"
        if arc.capacity is not None:
            yield ("arcs", index, "capacity"), f"shortest_path routing does not take capacity ({name})"
    for index, commodity in enumerate(instance.commodities):
        name = f"commodity {quoted(commodity.id)}"
        for field in ("max_transit_time", "rejection_cost"):
            if getattr(commodity, field) is not None:
                yield ("commodities", index, field), f"shortest_path routing does not take {field} ({name})"
