"""An instance as the map takes it: nodes with their places, and a column for each field in use."""

from typing import Any

import numpy as np

from netwright.model.columns import Columns
from netwright.model.instance import Instance
from netwright.report.basemap import Frame, outlines
from netwright.report.layout import Points, place, projected

Network = dict[str, Any]

# A network has these as they are in a dump.
_LISTED = ("sources", "limits", "measures", "cases", "periods")
# The fields that a network holds in another form, or not at all.
_APART = {"id", "x", "y", "metadata", "tail", "head", "origin", "destination"}
# What a field is where it has no column, if not null. static/js/network.js has the same.
DEFAULTS = {
    "supply": 0,
    "fixed_cost": 0,
    "unit_cost": 0,
    "transit_time": 0,
    "undirected": False,
    "status": "candidate",
}
EARTH_KM = 6371.0


def describe(instance: Instance, land: bool = True) -> Network:
    nodes, arcs, commodities = map(instance.columns, ("nodes", "arcs", "commodities"))
    position = nodes.position.get
    places = nodes.dump()
    sites = np.flatnonzero(instance.site_mask()).tolist()
    tails, heads = (nodes.find(arcs[end]).tolist() for end in ("tail", "head"))
    is_chain = bool(sites) and not arcs["undirected"].any()
    placement, points = place(places, tails, heads, arcs.values("length"), is_chain)
    given = {"map": "lat", "plane": "x"}.get(placement)
    coordinates = {"x": points.real.round(6).tolist(), "y": points.imag.round(6).tolist()}
    return {
        "name": instance.name,
        "routing": instance.routing,
        "placement": placement,
        "unplaced": np.flatnonzero(~nodes.given(given)).tolist() if given else [],
        "map": _map(places, points) if land and placement == "map" else None,
        "nodes": _in_use(nodes) | coordinates,
        "sites": sites,
        "arcs": _in_use(arcs) | {"from": tails, "to": heads},
        "arc_count": arcs.count,
        "commodities": _in_use(commodities)
        | {end: [*map(position, commodities[end])] for end in ("origin", "destination")},
        **{table: instance.columns(table).dump() for table in _LISTED},
    }


def _in_use(parts: Columns[Any]) -> dict[str, list[Any]]:
    columns = {"id": parts.values("id")}
    for field in sorted(parts.arrays.keys() - _APART):
        if (is_given := parts.given(field)).any():
            columns[field] = np.where(is_given, parts[field], np.array(DEFAULTS.get(field), object)).tolist()
    return columns


def _map(nodes: list[dict[str, Any]], points: Points) -> dict[str, Any]:
    """The land, and what a scale bar needs."""
    places = projected(nodes)
    known = ~np.isnan(places)
    places, drawn = places[known], points[known]
    scale = float(abs(drawn - drawn[0]).max() / abs(places - places[0]).max())
    corner = complex(places[0] - drawn[0] / scale)
    middle = complex(points.real.max(), points.imag.max()) / 2
    return {"land": outlines(Frame(corner, scale, middle)), "top": corner.imag, "scale": scale, "earth_km": EARTH_KM}
