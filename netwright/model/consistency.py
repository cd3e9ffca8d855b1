"""The rules of an instance that span several fields."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from netwright.errors import did_you_mean, quoted
from netwright.model.columns import declared
from netwright.model.features import PLANNING, Feature, first_uses
from netwright.model.validation import Location

if TYPE_CHECKING:
    from netwright.model.instance import Arc, Instance, Node

Problems = Iterator[tuple[Location, str]]

_MOST_DOUBTS = 10
# The fields that name a node.
_ENDS = {"arcs": ("tail", "head"), "commodities": ("origin", "destination"), "sources": ("node",)}
_BY_PRODUCT = frozenset(
    {Feature.SOURCES, Feature.PRODUCT_COSTS, Feature.PRODUCT_RESTRICTIONS, Feature.PRODUCT_CAPACITY}
)


def inconsistencies(instance: Instance) -> Problems:
    """Each broken rule, with the field at fault. Ids and nodes must already be filled in."""
    yield from _repeated_ids(instance)
    yield from _unknown_names(instance)
    yield from _node_rules(instance)
    yield from _arc_rules(instance)
    yield from _limit_rules(instance)
    if instance.routing == "shortest_path":
        yield from _shortest_path_rules(instance)
        yield from _refused(instance, PLANNING, "shortest_path routing does not take {}")
    elif instance.has_supplies:
        yield from _refused(instance, _BY_PRODUCT, "{} goes with commodities, not with node supplies")
    else:
        yield from _source_rules(instance)
        yield from _minimums_on_cycles(instance)


def doubts(instance: Instance) -> Iterator[str]:
    """Warnings of what is valid but has no effect, and so is probably a slip."""
    arcs, commodities = instance.columns("arcs"), instance.columns("commodities")
    known = dict.fromkeys(filter(None, commodities.values("product") + instance.columns("sources").values("product")))
    capped = instance.columns("nodes").having("product_capacity")
    named = {name: f"site {quoted(node.id)}" for _, node in capped for name in node.product_capacity}
    for _, arc in arcs.having("product_costs", "products"):
        named |= {n: f"arc {quoted(arc.id)}" for n in (*(arc.product_costs or ()), *(arc.products or ())) if n}
    for name, place in islice(((n, place) for n, place in named.items() if n not in known), _MOST_DOUBTS):
        hint = did_you_mean(name, known) or "."
        yield f"No demand or source has the product {quoted(name)}, which {place} names{hint}"
    if instance.sources and instance.commodities and commodities.given("origin").all():
        yield "The sources are not used: every commodity has its own origin."
    for name in arcs.values("id", arcs.given("max_modules") & ~arcs.given("modules"))[:1]:
        yield f"max_modules has no effect on arc {quoted(name)}, which has no modules."


def _repeated_ids(instance: Instance) -> Problems:
    for table in ("nodes", "arcs", "commodities", "limits"):
        columns = instance.columns(table)
        first: dict[str, int] = {}
        for index, name in enumerate(columns.values("id") if columns.may_repeat_ids else ()):
            if first.setdefault(name, index) != index:
                yield (table, index, "id"), f"{quoted(name)} is already the id of entry {first[name] + 1} in {table}"


def _unknown_names(instance: Instance) -> Problems:
    nodes = instance.columns("nodes").position
    for table, ends in _ENDS.items():
        columns: Any = instance.columns(table)
        unknown = set().union(*map(columns.values, ends)).difference(nodes, [None])
        for index, names in enumerate(zip(*map(columns.values, ends), strict=True) if unknown else ()):
            for field, name in zip(ends, names, strict=True):
                if name in unknown:
                    place = table, index, declared(columns.model)[field].key
                    yield place, f"unknown node {quoted(name)}{did_you_mean(name, nodes)}"
    commodities = instance.columns("commodities")
    for index, arc in instance.columns("arcs").having("commodity_costs"):
        for name in arc.commodity_costs:
            if name not in commodities.position:
                message = f"unknown commodity {quoted(name)}{did_you_mean(name, commodities.position)}"
                yield ("arcs", index, "commodity_costs", name), message


def _node_rules(instance: Instance) -> Problems:
    nodes = instance.columns("nodes")
    is_half_placed = (nodes.given("lat") != nodes.given("lon")) | (nodes.given("x") != nodes.given("y"))
    for index, node in nodes.where(is_half_placed | nodes.given("min_flow", "supply")):
        if (node.lat is None) != (node.lon is None):
            yield ("nodes", index, "lat" if node.lat is None else "lon"), "lat and lon go together"
        if (node.x is None) != (node.y is None):
            yield ("nodes", index, "x" if node.x is None else "y"), "x and y go together"
        if node.capacity is not None and node.min_flow > node.capacity:
            yield ("nodes", index, "min_flow"), _above_capacity(node, "site")
        if node.supply and instance.commodities:
            yield ("nodes", index, "supply"), "supply cannot stand beside commodities; give the demand one way"
        elif node.supply and instance.routing != "split":
            yield ("nodes", index, "supply"), f"supply goes with split routing only, not {instance.routing}"


def _arc_rules(instance: Instance) -> Problems:
    for index, arc in instance.columns("arcs").having("duplex", "min_flow"):
        if arc.duplex and not arc.undirected:
            yield ("arcs", index, "duplex"), f"duplex is for undirected arcs, and arc {quoted(arc.id)} is directed"
        if arc.min_flow and arc.undirected:
            yield ("arcs", index, "min_flow"), f"min_flow is for directed arcs, and arc {quoted(arc.id)} is undirected"
        elif arc.min_flow and arc.capacity is not None and arc.min_flow > arc.capacity:
            yield ("arcs", index, "min_flow"), _above_capacity(arc, "arc")


def _above_capacity(part: Node | Arc, noun: str) -> str:
    return (
        f"the min_flow of {noun} {quoted(part.id)}, {part.min_flow:.12g}, is above its capacity, {part.capacity:.12g}"
    )


def _limit_rules(instance: Instance) -> Problems:
    limits, lanes = instance.columns("limits"), instance.columns("arcs")
    nodes = instance.columns("nodes").position
    arcs = lanes.take(lanes["tail"] != lanes["head"]).position if any(limits["arcs"]) else {}
    for index, limit in enumerate(limits.parts()):
        name = f"limit {quoted(limit.id)}"
        if not limit.nodes and not limit.arcs:
            yield ("limits", index, "nodes"), f"{name} has no sites and no arcs; list those that it counts"
        for field, noun, known in (("nodes", "site", nodes), ("arcs", "arc", arcs)):
            seen = set()
            for position, member in enumerate(getattr(limit, field)):
                place = ("limits", index, field, position)
                if member not in known:
                    yield place, f"{name} names the unknown {noun} {quoted(member)}{did_you_mean(member, known)}"
                elif member in seen:
                    yield place, f"{name} names the {noun} {quoted(member)} twice"
                seen.add(member)
        if limit.max_open is not None and (limit.min_open or 0) > limit.max_open:
            message = f"the min_open of {name}, {limit.min_open}, is above its max_open, {limit.max_open}"
            yield ("limits", index, "min_open"), message


def _source_rules(instance: Instance) -> Problems:
    first: dict[tuple[str, str | None], int] = {}
    for index, source in enumerate(instance.columns("sources").parts()):
        if (earlier := first.setdefault((source.node, source.product), index)) != index:
            message = (
                f"{quoted(source.node)} is already a source of {product_name(source.product)}, in entry {earlier + 1}"
            )
            yield ("sources", index, "node"), message
    offered = dict.fromkeys(product for _, product in first)
    commodities = instance.columns("commodities")
    is_offered = np.fromiter(map(offered.__contains__, commodities["product"]), bool)
    for index, commodity in commodities.where(~is_offered & ~commodities.given("origin") & (commodities["demand"] > 0)):
        if commodity.product is None and not offered:
            yield ("commodities", index, "origin"), "is required, unless sources say where the demand may come from"
        else:
            hint = did_you_mean(commodity.product or "", filter(None, offered)) or "; add one, or give an origin"
            yield ("commodities", index, "product"), f"{product_name(commodity.product)} has no source{hint}"


def product_name(product: str | None) -> str:
    return "the unnamed product" if product is None else f"product {quoted(product)}"


def _minimums_on_cycles(instance: Instance) -> Problems:
    """Commodities never circle to meet a minimum. No model can rule that out cheaply, so it must be impossible."""
    nodes, arcs = instance.columns("nodes"), instance.columns("arcs")
    if not instance.commodities or not (nodes["min_flow"].any() or arcs["min_flow"].any()):
        return
    # Few instances need SciPy, which is slow to import.
    from scipy.sparse import coo_array, csgraph

    tail, head = nodes.find(arcs["tail"]), nodes.find(arcs["head"])
    is_used = (arcs["status"] != "closed") & (tail != head) & (np.minimum(tail, head) >= 0)
    is_two_way = is_used & arcs["undirected"]
    steps = np.r_[tail[is_used], head[is_two_way]], np.r_[head[is_used], tail[is_two_way]]
    network = coo_array((np.ones(len(steps[0])), steps), shape=(nodes.count, nodes.count))
    _, component = csgraph.connected_components(network, connection="strong")
    why = "lies on a directed cycle, where commodities cannot take a min_flow; make the links around it one-way"
    for table, noun, is_on_cycle in (
        ("nodes", "site", np.bincount(component)[component] > 1),
        ("arcs", "arc", is_used & (component[tail] == component[head])),
    ):
        parts = instance.columns(table)
        for index, part in parts.where(is_on_cycle & parts.given("min_flow")):
            yield (table, index, "min_flow"), f"{noun} {quoted(part.id)} {why}"


def _refused(instance: Instance, features: frozenset[Feature], message: str) -> Problems:
    for feature, location in first_uses(instance):
        if feature in features:
            yield location, message.format(location[-1])


def _shortest_path_rules(instance: Instance) -> Problems:
    arcs = instance.columns("arcs")
    for index, arc in arcs.where((~(arcs["length"] > 0) | arcs.given("capacity")) & (arcs["tail"] != arcs["head"])):
        name = f"arc {quoted(arc.id)}"
        if not arc.length:
            yield ("arcs", index, "length"), f"shortest_path routing needs a length above 0 on every arc ({name})"
        if arc.capacity is not None:
            yield ("arcs", index, "capacity"), f"shortest_path routing does not take capacity ({name})"
    for index, commodity in instance.columns("commodities").having("max_transit_time", "rejection_cost"):
        name = f"commodity {quoted(commodity.id)}"
        for field in ("max_transit_time", "rejection_cost"):
            if getattr(commodity, field) is not None:
                yield ("commodities", index, field), f"shortest_path routing does not take {field} ({name})"
