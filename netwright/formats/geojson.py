"""A design as GeoJSON: a point for each node and a line for each open arc."""

from typing import Any

from netwright.errors import Fault, InputError
from netwright.model.instance import Instance, Node
from netwright.model.solution import Solution


def check_placed(instance: Instance) -> None:
    if all(node.lat is None and node.x is None for node in instance.nodes):
        raise InputError(Fault("GeoJSON needs coordinates: give the nodes lat and lon, or x and y", path="nodes"))


def to_geojson(instance: Instance, solution: Solution) -> dict[str, Any]:
    """Uses lon and lat, or x and y where no node has those. A feature with no position has a null geometry."""
    check_placed(instance)
    on_globe = any(node.lat is not None for node in instance.nodes)
    positions = {node.id: position for node in instance.nodes if (position := _position(node, on_globe))}
    arcs = {arc.id: arc for arc in instance.arcs}
    full = set(solution.saturated_arcs)
    features = []
    for entry in solution.open_arcs:
        arc = arcs[entry.id]
        line = [positions[end] for end in (arc.tail, arc.head) if end in positions]
        properties = entry.model_dump(mode="json") | {
            "capacity": arc.capacity,
            "saturated": arc.id in full,
            "fixed_cost": arc.fixed_cost,
            "undirected": arc.undirected,
        }
        features.append(_feature("LineString", line if len(line) == 2 else None, {"kind": "arc", **properties}))
    for node in instance.nodes:
        features.append(
            _feature("Point", positions.get(node.id), {"kind": "node", "id": node.id, "supply": node.supply})
        )
    return {"type": "FeatureCollection", "features": features}


def _position(node: Node, on_globe: bool) -> list[float] | None:
    east, north = (node.lon, node.lat) if on_globe else (node.x, node.y)
    return None if east is None or north is None else [east, north]


def _feature(shape: str, coordinates: list[Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    geometry = None if coordinates is None else {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
