"""A design as GeoJSON (RFC 7946): a line for each open arc and a point for each node.

With cases or periods, each plan has its own arcs and sites, which say whose they are. Other nodes are given once.
"""

from collections.abc import Iterator
from typing import Any

from netwright.errors import Fault, InputError
from netwright.model.instance import Instance
from netwright.model.solution import Solution
from netwright.results.design import Result
from netwright.results.rows import records
from netwright.results.standing import caveats

Position = list[float]

_NO_DEGREES = (
    "GeoJSON places things by longitude and latitude alone, so these features have no geometry, and x and y are "
    "among the nodes' properties. If they are degrees, give them as lon and lat."
)


def check_placed(instance: Instance) -> str | None:
    """Refuses an instance with no coordinates, and gives a warning for one that has only x and y."""
    if instance.columns("nodes").given("lat").any():
        return None
    if not instance.columns("nodes").given("x").any():
        raise InputError(Fault("GeoJSON needs coordinates: give the nodes lat and lon", path="nodes"))
    return _NO_DEGREES


def to_geojson(instance: Instance, solution: Solution) -> dict[str, Any]:
    """A feature with no longitude and latitude has a null geometry."""
    warnings = [*filter(None, [check_placed(instance)]), *caveats(solution)]
    places = {node.id: [node.lon, node.lat] for node in instance.nodes if node.lon is not None and node.lat is not None}
    result = Result(instance, solution)
    features = [*_arc_features(result, places), *_node_features(result, places)]
    return {"type": "FeatureCollection", **({"warnings": warnings} if warnings else {}), "features": features}


def _arc_features(result: Result, places: dict[str, Position]) -> Iterator[dict[str, Any]]:
    for facts in records(result.table("open_arcs")):
        start = places.get(facts["from"])
        end = places.get(facts["to"])
        geometry = line_between(start, end) if start and end else None
        yield _feature(geometry, {"kind": "arc", **facts, "undirected": result.arcs[facts["id"]].undirected})


def _node_features(result: Result, places: dict[str, Position]) -> Iterator[dict[str, Any]]:
    open_sites = [
        {site["id"]: site for site in records(result.table("open_sites", plan=plan))} for plan in result.plans
    ]
    for node, is_site in zip(result.nodes.values(), result.instance.site_mask(), strict=True):
        geometry = {"type": "Point", "coordinates": places[node.id]} if node.id in places else None
        # `kind` tells a node from an arc, so the node's own goes under another name.
        marks = {"kind": "node"} | _given(node_kind=node.kind, x=node.x, y=node.y)
        if not is_site:
            yield _feature(geometry, {"id": node.id, "supply": node.supply} | marks)
            continue
        for plan, opened in zip(result.plans, open_sites, strict=True):
            site = plan.nodes[node.id]
            facts = _given(case=plan.view.case, period=plan.view.period) | {"id": site.id, "supply": site.supply}
            facts |= {"open": site.id in opened, "capacity": site.capacity, "fixed_cost": site.fixed_cost}
            yield _feature(geometry, facts | opened.get(site.id, {}) | marks)


def _given(**facts: Any) -> dict[str, Any]:
    return {name: value for name, value in facts.items() if value is not None}


def line_between(start: Position, end: Position) -> dict[str, Any]:
    """The shorter way round the globe, cut in two where it crosses the antimeridian (RFC 7946, section 3.1.9)."""
    lon, lat = start
    end_lon, end_lat = end
    if abs(end_lon - lon) > 180:
        edge = 180.0 if lon > 0 else -180.0
        # An end on the antimeridian itself lies on both edges of the map, and takes the one that needs no cut.
        if lon == edge:
            start = [-edge, lat]
        elif end_lon == -edge:
            end = [edge, end_lat]
        else:
            crossing = lat + (end_lat - lat) * (edge - lon) / (end_lon + 2 * edge - lon)
            return {"type": "MultiLineString", "coordinates": [[start, [edge, crossing]], [[-edge, crossing], end]]}
    return {"type": "LineString", "coordinates": [start, end]}


def _feature(geometry: dict[str, Any] | None, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
