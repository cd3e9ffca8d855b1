"""An instance as a core problem. Nodes, arcs and commodities keep their positions; `from_core` is the way back."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Floats, Ints
from netwright.core.network import Arcs, Commodities, build_graph, starts
from netwright.core.planning import Modules, OpenLimit, Products, Sites, Sources
from netwright.core.problem import Problem
from netwright.model.columns import Columns
from netwright.model.features import PLAIN, PLANNING, Scope
from netwright.model.instance import Arc, Commodity, Instance, Module, Node, Source

SCOPE = Scope(PLAIN | PLANNING)

_STATUS = {"candidate": FREE, "closed": CLOSED, "open": OPEN}

Positions = dict[str | None, int]


def to_core(instance: Instance) -> Problem:
    nodes, arcs, commodities = map(instance.columns, ("nodes", "arcs", "commodities"))
    product = product_positions(instance)
    undirected = arcs["undirected"].copy()
    return Problem(
        graph=build_graph(nodes.count, nodes.find(arcs["tail"]), nodes.find(arcs["head"]), undirected),
        arcs=Arcs(
            floats(arcs["fixed_cost"]),
            floats(arcs["capacity"]),
            floats(arcs["transit_time"]),
            floats(arcs["length"], missing=0.0),
            undirected,
            *_unit_costs(arcs, commodities),
        ),
        commodities=Commodities(
            nodes.find(commodities["origin"]),  # -1, which is ANY_SOURCE, where there is none
            nodes.find(commodities["destination"]),
            floats(commodities["demand"]),
            floats(commodities["max_transit_time"]),
            floats(commodities["rejection_cost"]),
        ),
        supply=floats(nodes["supply"]),
        status=_statuses(arcs),
        routing=instance.routing,
        duplex=arcs["duplex"].copy(),
        min_flow=floats(arcs["min_flow"]),
        sites=Sites(
            instance.site_mask(),
            _statuses(nodes),
            floats(nodes["fixed_cost"]),
            floats(nodes["unit_cost"]),
            floats(nodes["capacity"]),
            floats(nodes["min_flow"]),
        ),
        sources=_sources(instance.columns("sources"), nodes, product),
        products=_products(instance, product),
        modules=_modules(arcs),
        limits=tuple(
            OpenLimit(
                nodes.find(limit.nodes),
                arcs.find(limit.arcs),
                float(limit.min_open or 0),
                *floats([limit.max_open, limit.max_fixed_cost]).tolist(),
            )
            for limit in instance.columns("limits").parts()
        ),
    )


def product_positions(instance: Instance) -> Positions:
    """Only the products that are in demand matter, and those of recipes."""
    makers = [source for _, source in instance.columns("sources").having("inputs")]
    in_recipes = [name for source in makers for name in (source.product, *source.inputs)]
    names = dict.fromkeys([*instance.columns("commodities")["product"], *in_recipes]) or {None: None}
    return {name: position for position, name in enumerate(names)}


def _unit_costs(arcs: Columns[Arc], commodities: Columns[Commodity]) -> tuple[Floats, Ints, Floats]:
    """An arc with commodity costs has its whole price here, and one with only product costs has it in `Products`."""
    base_cost = np.where(arcs.given("commodity_costs", "product_costs"), 0.0, arcs["unit_cost"])
    special = list(arcs.having("commodity_costs"))
    cost_row = np.zeros(arcs.count, dtype=np.int64)
    cost_table = np.zeros((len(special) + 1, max(commodities.count, 1)))
    for row, (position, arc) in enumerate(special, 1):
        cost_row[position] = row
        cost_table[row] = arc.unit_cost
        if arc.product_costs:
            cost_table[row] = [arc.unit_cost_for(None, product) for product in commodities["product"]]
        for commodity, cost in (arc.commodity_costs or {}).items():
            if commodity in commodities.position:
                cost_table[row, commodities.position[commodity]] = cost
    return base_cost, cost_row, cost_table


def _sources(sources: Columns[Source], nodes: Columns[Node], product: Positions) -> Sources:
    sources = sources.take([name in product for name in sources["product"]])
    places = nodes.find(sources["node"])
    products = _found(product, sources["product"])
    order = np.lexsort((places, products))
    return Sources(places[order], products[order], floats(sources["capacity"][order]), sources["unit_cost"][order])


def _products(instance: Instance, product: Positions) -> Products:
    arc_row = np.zeros(len(instance.arcs), dtype=np.int64)
    rows = [[0.0] * len(product)]
    for position, arc in instance.columns("arcs").having("product_costs", "products"):
        is_priced = arc.product_costs and not arc.commodity_costs
        if is_priced or arc.products is not None:
            costs = {name: arc.unit_cost_for(None, name) if is_priced else 0.0 for name in product}
            arc_row[position] = len(rows)
            rows.append([cost if arc.products is None or p in arc.products else np.inf for p, cost in costs.items()])
    capped = [
        (position, name, capacity)
        for position, node in instance.columns("nodes").having("product_capacity")
        for name, capacity in node.product_capacity.items()
        if name in product
    ]
    return Products(
        _found(product, instance.columns("commodities")["product"]),
        arc_row,
        np.array(rows, dtype=np.float64),
        np.array([entry[0] for entry in capped], dtype=np.int64),
        _found(product, [entry[1] for entry in capped]),
        floats([entry[2] for entry in capped]),
    )


def _modules(arcs: Columns[Arc]) -> Modules:
    has_modules = arcs.given("modules")
    lists = arcs.values("modules", has_modules)
    sizes = np.zeros(arcs.count, dtype=np.int64)
    sizes[has_modules] = list(map(len, lists))
    modules = Columns.of_parts(Module, chain.from_iterable(lists))
    return Modules(
        starts(sizes),
        np.where(has_modules, floats(arcs["max_modules"]), np.inf),
        np.repeat(np.arange(len(sizes)), sizes),
        floats(modules["capacity"]),
        floats(modules["cost"]),
        floats(modules["max_count"]),
    )


def floats(values: ArrayLike, missing: float = np.inf) -> Floats:
    """Always a copy, since other instances share the columns."""
    array = np.asarray(values, dtype=np.float64)
    return np.where(np.isnan(array), missing, array)


def _found(positions: Mapping[Any, int], names: Iterable[Any]) -> Ints:
    return np.fromiter(map(positions.__getitem__, names), np.int64)


def _statuses(parts: Columns[Any]) -> Fixings:
    return _found(_STATUS, parts["status"]).astype(np.int8)
