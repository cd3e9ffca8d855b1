"""An instance as a core problem. Nodes, arcs and commodities keep their positions; `from_core` is the way back."""

from collections.abc import Iterable

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Fixings, Flags, Floats, Ints
from netwright.core.network import Arcs, Commodities, build_graph, starts
from netwright.core.planning import ANY_SOURCE, Modules, OpenLimit, Products, Sites, Sources
from netwright.core.problem import Problem
from netwright.model.features import PLAIN, PLANNING, Scope
from netwright.model.instance import Instance

SCOPE = Scope(PLAIN | PLANNING)

_STATUS = {"candidate": FREE, "closed": CLOSED, "open": OPEN}

Positions = dict[str | None, int]


def to_core(instance: Instance) -> Problem:
    node: Positions = {node.id: position for position, node in enumerate(instance.nodes)}
    product = product_positions(instance)
    arcs, commodities = instance.arcs, instance.commodities
    undirected = _flags(arc.undirected for arc in arcs)
    tail, head = _ints(node[arc.tail] for arc in arcs), _ints(node[arc.head] for arc in arcs)
    return Problem(
        graph=build_graph(len(node), tail, head, undirected),
        arcs=Arcs(
            _floats(arc.fixed_cost for arc in arcs),
            _floats((arc.capacity for arc in arcs), np.inf),
            _floats(arc.transit_time for arc in arcs),
            _floats(arc.length for arc in arcs),
            undirected,
            *_unit_costs(instance),
        ),
        commodities=Commodities(
            _ints(ANY_SOURCE if commodity.origin is None else node[commodity.origin] for commodity in commodities),
            _ints(node[commodity.destination] for commodity in commodities),
            _floats(commodity.demand for commodity in commodities),
            _floats((commodity.max_transit_time for commodity in commodities), np.inf),
            _floats((commodity.rejection_cost for commodity in commodities), np.inf),
        ),
        supply=_floats(node.supply for node in instance.nodes),
        status=_statuses(arc.status for arc in arcs),
        routing=instance.routing,
        duplex=_flags(arc.duplex for arc in arcs),
        min_flow=_floats(arc.min_flow for arc in arcs),
        sites=_sites(instance),
        sources=_sources(instance, node, product),
        products=_products(instance, product),
        modules=_modules(instance),
        limits=_limits(instance, node),
    )


def product_positions(instance: Instance) -> Positions:
    """Only the products that are in demand matter."""
    names = dict.fromkeys(commodity.product for commodity in instance.commodities) or {None: None}
    return {name: position for position, name in enumerate(names)}


def _unit_costs(instance: Instance) -> tuple[Floats, Ints, Floats]:
    """An arc with commodity costs has its whole price here, and one with only product costs has it in `Products`."""
    arcs, commodities = instance.arcs, instance.commodities
    base_cost = _floats(0.0 if arc.commodity_costs or arc.product_costs else arc.unit_cost for arc in arcs)
    special = [position for position, arc in enumerate(arcs) if arc.commodity_costs]
    cost_row = np.zeros(len(base_cost), dtype=np.int64)
    cost_row[special] = np.arange(1, len(special) + 1)
    cost_table = np.zeros((len(special) + 1, max(len(commodities), 1)))
    column = {commodity.id: position for position, commodity in enumerate(commodities)}
    for row, position in enumerate(special, 1):
        arc = arcs[position]
        cost_table[row] = arc.unit_cost
        if arc.product_costs and commodities:
            cost_table[row] = [arc.unit_cost_for(None, commodity.product) for commodity in commodities]
        for commodity, cost in (arc.commodity_costs or {}).items():
            if commodity in column:
                cost_table[row, column[commodity]] = cost
    return base_cost, cost_row, cost_table


def _sites(instance: Instance) -> Sites:
    nodes, names = instance.nodes, {site.id for site in instance.sites}
    return Sites(
        _flags(node.id in names for node in nodes),
        _statuses(node.status for node in nodes),
        _floats(node.fixed_cost for node in nodes),
        _floats(node.unit_cost for node in nodes),
        _floats((node.capacity for node in nodes), np.inf),
        _floats(node.min_flow for node in nodes),
    )


def _sources(instance: Instance, node: Positions, product: Positions) -> Sources:
    wanted = (source for source in instance.sources if source.product in product)
    sources = sorted(wanted, key=lambda source: (product[source.product], node[source.node]))
    return Sources(
        _ints(node[source.node] for source in sources),
        _ints(product[source.product] for source in sources),
        _floats((source.capacity for source in sources), np.inf),
        _floats(source.unit_cost for source in sources),
    )


def _products(instance: Instance, product: Positions) -> Products:
    arc_row, rows = np.zeros(len(instance.arcs), dtype=np.int64), [[0.0] * len(product)]
    for position, arc in enumerate(instance.arcs):
        is_priced = arc.product_costs and not arc.commodity_costs
        if is_priced or arc.products is not None:
            costs = {name: arc.unit_cost_for(None, name) if is_priced else 0.0 for name in product}
            arc_row[position] = len(rows)
            rows.append([cost if arc.products is None or p in arc.products else np.inf for p, cost in costs.items()])
    capped = [
        (position, product[name], capacity)
        for position, node in enumerate(instance.nodes)
        for name, capacity in (node.product_capacity or {}).items()
        if name in product
    ]
    return Products(
        _ints(product[commodity.product] for commodity in instance.commodities),
        arc_row,
        np.array(rows, dtype=np.float64),
        _ints(entry[0] for entry in capped),
        _ints(entry[1] for entry in capped),
        _floats(entry[2] for entry in capped),
    )


def _modules(instance: Instance) -> Modules:
    sizes = _ints(len(arc.modules or ()) for arc in instance.arcs)
    modules = [module for arc in instance.arcs for module in arc.modules or ()]
    return Modules(
        starts(sizes),
        _floats((arc.max_modules if arc.modules else None for arc in instance.arcs), np.inf),
        np.repeat(np.arange(len(sizes)), sizes),
        _floats(module.capacity for module in modules),
        _floats(module.cost for module in modules),
        _floats((module.max_count for module in modules), np.inf),
    )


def _limits(instance: Instance, node: Positions) -> tuple[OpenLimit, ...]:
    arc = {arc.id: position for position, arc in enumerate(instance.arcs)} if instance.limits else {}
    return tuple(
        OpenLimit(
            _ints(node[name] for name in limit.nodes),
            _ints(arc[name] for name in limit.arcs),
            float(limit.min_open or 0),
            *_floats((limit.max_open, limit.max_fixed_cost), np.inf).tolist(),
        )
        for limit in instance.limits
    )


def _floats(values: Iterable[float | None], missing: float = 0.0) -> Floats:
    return np.array([missing if value is None else value for value in values], dtype=np.float64)


def _ints(values: Iterable[int]) -> Ints:
    return np.array(list(values), dtype=np.int64)


def _flags(values: Iterable[bool]) -> Flags:
    return np.array(list(values), dtype=np.bool_)


def _statuses(names: Iterable[str]) -> Fixings:
    return np.array([_STATUS[name] for name in names], dtype=np.int8)
