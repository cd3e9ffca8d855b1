"""The rules of an instance that span several fields."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from netwright.errors import did_you_mean, quoted
from netwright.model.columns import declared
from netwright.model.cycles import rewarded_circles
from netwright.model.features import MARKS, PLANNING, STAGED, Feature, features_of, first_uses
from netwright.model.plan_rules import NOUNS, changed_values, member_faults, plan_rules, too_large
from netwright.model.validation import Problems

if TYPE_CHECKING:
    from netwright.model.instance import Instance


_MOST_DOUBTS = 10
# The fields that name a node.
_ENDS = {"arcs": ("tail", "head"), "commodities": ("origin", "destination"), "sources": ("node",)}
_BY_PRODUCT = frozenset(
    {Feature.SOURCES, Feature.PRODUCT_COSTS, Feature.PRODUCT_RESTRICTIONS, Feature.PRODUCT_CAPACITY}
)


def inconsistencies(instance: Instance) -> Problems:
    """Each broken rule, with the field at fault. Ids and nodes must already be filled in."""
    if refused := list(too_large(instance)):
        yield from refused
        return
    yield from _repeated_ids(instance)
    yield from _unknown_names(instance)
    yield from _node_rules(instance)
    yield from _arc_rules(instance)
    # In a staged instance it only cannot be open, and a case or a period may give it room.
    yield from (problem for problem in _above_capacities(instance) if not features_of(instance) & STAGED)
    yield from _limit_rules(instance)
    if instance.routing == "shortest_path":
        yield from _shortest_path_rules(instance)
        yield from _refused(instance, PLANNING | STAGED | MARKS, "shortest_path routing does not take {}")
        return
    if instance.has_supplies:
        yield from _refused(instance, _BY_PRODUCT, "{} goes with commodities, not with node supplies")
    else:
        yield from _source_rules(instance)
    yield from plan_rules(instance)
    yield from rewarded_circles(instance)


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
    for _, message in islice(_above_capacities(instance), _MOST_DOUBTS):
        yield f"It cannot be open while {message}."
    if not instance.periods and instance.columns("nodes").given("storage_cost", "storage_capacity").any():
        yield "Storage has no effect without periods."
    if (instance.columns("cases")["probability"] == 0).any() and commodities.given("rejection_cost").any():
        yield (
            "A case of probability 0 does not protect demand that has a rejection_cost: its costs do not count, so "
            "that demand may all be turned away in it. Drop the rejection prices, or give the case a probability."
        )
    if instance.sources and instance.commodities and commodities.given("origin").all():
        yield "The sources are not used: every commodity has its own origin."
    for name in arcs.values("id", arcs.given("max_modules") & ~arcs.given("modules"))[:1]:
        yield f"max_modules has no effect on arc {quoted(name)}, which has no modules."


def _repeated_ids(instance: Instance) -> Problems:
    for table in ("nodes", "arcs", "commodities", "limits", "measures", "cases", "periods"):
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
        for index, names in enumerate(columns.rows(*ends) if unknown else ()):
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
    for index, node in nodes.where(is_half_placed | nodes.given("supply")):
        if (node.lat is None) != (node.lon is None):
            yield ("nodes", index, "lat" if node.lat is None else "lon"), "lat and lon go together"
        if (node.x is None) != (node.y is None):
            yield ("nodes", index, "x" if node.x is None else "y"), "x and y go together"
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


def _above_capacities(instance: Instance) -> Problems:
    for table, noun in NOUNS.items():
        parts = instance.columns(table)
        for index, part in parts.where(parts["min_flow"] > parts["capacity"]):
            name = f"{noun} {quoted(part.id)}"
            message = f"the min_flow of {name}, {part.min_flow:.12g}, is above its capacity, {part.capacity:.12g}"
            yield (table, index, "min_flow"), message


def _limit_rules(instance: Instance) -> Problems:
    for index, limit in enumerate(instance.columns("limits").parts()):
        name = f"limit {quoted(limit.id)}"
        if not limit.nodes and not limit.arcs:
            yield ("limits", index, "nodes"), f"{name} has no sites and no arcs; list those that it counts"
        for table in ("nodes", "arcs"):
            if members := getattr(limit, table):
                yield from member_faults(instance, ("limits", index, table), name, members)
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
    is_wanted = (commodities["demand"] > 0) | commodities.among(dict(changed_values(instance, "commodities", "demand")))
    for index, commodity in commodities.where(~is_offered & ~commodities.given("origin") & is_wanted):
        if commodity.product is None and not offered:
            yield ("commodities", index, "origin"), "is required, unless sources say where the demand may come from"
        else:
            hint = did_you_mean(commodity.product or "", filter(None, offered)) or "; add one, or give an origin"
            yield ("commodities", index, "product"), f"{product_name(commodity.product)} has no source{hint}"


def product_name(product: str | None) -> str:
    return "the unnamed product" if product is None else f"product {quoted(product)}"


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
