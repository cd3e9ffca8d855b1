"""Instances to and from networkx graphs."""

from collections.abc import Iterable, Mapping
from numbers import Number, Real
from typing import Any

from netwright.errors import Fault, InputError, quoted
from netwright.formats.json_files import drop_infinite_limits
from netwright.formats.tables.values import is_number
from netwright.model.instance import Arc, Commodity, Instance, Node

_OF_GRAPH = Instance.model_fields.keys() - {"nodes", "arcs"}


def to_networkx(instance: Instance) -> Any:
    """A MultiDiGraph with an edge for each arc, keyed by its id. `graph.graph` holds the rest of the instance.

    An undirected arc is one edge, with `undirected=True`.
    """
    import networkx

    data = instance.checked().model_dump()
    nodes = data.pop("nodes")
    arcs = data.pop("arcs")
    # networkx lists edges by their tails, which loses the order of the arcs.
    graph = networkx.MultiDiGraph(**data, arc_order=[arc["id"] for arc in arcs])
    graph.add_nodes_from((node.pop("id"), node) for node in nodes)
    graph.add_edges_from((arc.pop("from"), arc.pop("to"), arc.pop("id"), arc) for arc in arcs)
    return graph


def from_networkx(
    graph: Any,
    commodities: Iterable[Commodity | Mapping[str, Any]] | None = None,
    *,
    routing: str | None = None,
    attributes: Mapping[str, str] | None = None,
) -> Instance:
    """An instance from any kind of networkx graph. The edges of an undirected one become undirected arcs.

    Attributes with a field's name fill that field, and `attributes` renames others, as in {"weight": "unit_cost"}.
    As in networkx's own flow functions, a node's `demand` is minus its supply, and an edge's `weight` is its unit cost.
    """
    if not hasattr(graph, "is_multigraph"):
        raise InputError(f"expected a networkx graph, not {type(graph).__name__}")
    renamed = dict(attributes or {})
    unused: dict[str, None] = {}
    node_fields = {*Node.model_fields, "demand"} - {"id"}
    arc_fields = set(Arc.model_fields) - {"tail", "head"}
    if unknown := sorted(set(renamed.values()) - node_fields - arc_fields - {"ignore"}):
        raise InputError(Fault(f"{quoted(unknown[0])} is no field of a node or an arc", path="attributes"))
    given = {name for *_, values in graph.edges(data=True) for name in values}
    if "weight" in given - renamed.keys() and "unit_cost" not in {renamed.get(name, name) for name in given}:
        renamed["weight"] = "unit_cost"

    def fields(values: Mapping[Any, Any], known: set[str]) -> dict[str, Any]:
        for name, value in values.items():
            if renamed.get(name, name) not in (*known, "ignore"):
                if isinstance(value, Number) or is_number(value):
                    message = f"the numbers in {quoted(name)} could change the answer; give it a field, or ignore"
                    raise InputError(Fault(message, path="attributes"))
                unused[name] = None
        own = {name: value for name, value in values.items() if name in known and name not in renamed}
        return own | {field: values[name] for name, field in renamed.items() if name in values and field in known}

    nodes = [{"id": _id(node), **fields(values, node_fields)} for node, values in graph.nodes(data=True)]
    for node in nodes:
        if "supply" not in node and isinstance(node.get("demand"), Real):
            node["supply"] = -node.pop("demand")
    arcs = []
    edges = list(graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True))
    # Text keys serve as ids, unless they only tell parallel edges apart.
    keyed = len({edge[2] for edge in edges if isinstance(edge[2], str)}) == len(edges)
    for tail, head, *key, values in edges:
        arc = {"id": key[0] if keyed else None, "from": _id(tail), "to": _id(head)}
        arcs.append(arc | {"undirected": not graph.is_directed()} | fields(values, arc_fields))
    order = {name: position for position, name in enumerate(graph.graph.get("arc_order", ()))}
    arcs.sort(key=lambda arc: order.get(arc["id"], len(order)))

    data = {name: graph.graph[name] for name in _OF_GRAPH if name in graph.graph}
    data |= {"nodes": nodes, "arcs": arcs} | ({"routing": routing} if routing else {})
    if commodities is not None:
        data["commodities"] = [_with_ids(k) if isinstance(k, Mapping) else k for k in commodities]
    drop_infinite_limits(data)
    instance = Instance.model_validate(data)
    if unused:
        instance.warnings.append(f"Attributes not used: {', '.join(map(quoted, unused))}.")
    return instance


def _id(node: Any) -> Any:
    return node if isinstance(node, str | Real) else str(node)


def _with_ids(commodity: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _id(value) if name in ("origin", "destination") else value for name, value in commodity.items()}
