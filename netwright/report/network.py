"""An instance as the map and the figures take it: nodes with their places, and a column for each field in use."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from netwright.model.instance import ALL_TABLES, Instance
from netwright.model.solution import Solution
from netwright.model.table import validated
from netwright.report.basemap import Frame, outlines
from netwright.report.layout import Points, place, projected
from netwright.results.design import Result
from netwright.results.plan import named_arcs

Network = dict[str, Any]
Rows = list[dict[str, Any]]

PARTS = tuple(ALL_TABLES)
# A network has these as they are in a dump.
_LISTED = ("sources", "limits", "measures", "cases", "periods")
_ENDS = ("from", "to", "origin", "destination")
# The fields that a network holds in another form, or not at all.
_APART = {"id", "x", "y", "metadata", *_ENDS}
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


def describe(instance: dict[str, Any], land: bool = True) -> Network:
    """`instance` is a dump."""
    nodes, arcs, commodities = instance["nodes"], instance["arcs"], instance["commodities"]
    index = {node["id"]: position for position, node in enumerate(nodes)}
    listed = {part: instance.get(part, []) for part in _LISTED}
    sites = np.flatnonzero(_unchecked(listed | {"nodes": nodes}).site_mask()).tolist()
    ends = _ends(arcs, ("from", "to"), index)
    is_chain = bool(sites) and not any(arc.get("undirected") for arc in arcs)
    placement, points = place(nodes, ends["from"], ends["to"], [arc.get("length") for arc in arcs], is_chain)
    given = {"map": "lat", "plane": "x"}.get(placement)
    coordinates = {"x": points.real.round(6).tolist(), "y": points.imag.round(6).tolist()}
    return {
        "name": instance.get("name"),
        "routing": instance.get("routing", "split"),
        "placement": placement,
        "unplaced": [position for position, node in enumerate(nodes) if given and node.get(given) is None],
        "map": _map(nodes, points) if land and placement == "map" else None,
        "nodes": _columns(nodes) | coordinates,
        "sites": sites,
        "arcs": _columns(arcs) | ends,
        "arc_count": len(arcs),
        "commodities": _columns(commodities) | _ends(commodities, ("origin", "destination"), index),
        **listed,
    }


def cut_to(network: Network, solutions: Iterable[Solution]) -> Network:
    """With only the arcs that these solutions speak of."""
    named = set().union(*map(named_arcs, solutions))
    kept = [position for position, name in enumerate(network["arcs"]["id"]) if name in named]
    return network | {"arcs": {field: [values[at] for at in kept] for field, values in network["arcs"].items()}}


def result_of(network: Network, solution: Solution) -> Result:
    """Building the models of a large network's idle arcs and demands would take most of a page's time.

    So they are left out, unless cases, periods, today's network or other designs may name any of them.
    """
    if network["cases"] or network["periods"] or "existing" in network["arcs"] or solution.alternatives:
        return Result(_unchecked({part: rows_of(network, part) for part in PARTS}, network["name"]), solution)
    used = cut_to(network, [solution])
    instance = _unchecked({part: rows_of(used, part) for part in PARTS if part != "commodities"}, network["name"])
    table, place = network["commodities"], dict(enumerate(network["nodes"]["id"])).get
    demands = zip(map(place, table["destination"]), column(table, "product"), map(place, table["origin"]), strict=True)
    return Result(instance, solution, dict(zip(table["id"], demands, strict=True)))


def rows_of(network: Network, part: str) -> Rows:
    """One of `PARTS` as it was in the dump, but for the coordinates on the page."""
    table, names = network[part], network["nodes"]["id"]
    if isinstance(table, list):
        return table
    rows: Rows = [{} for _ in table["id"]]
    for field in table.keys() - {"x", "y"}:
        for row, value in zip(rows, table[field], strict=True):
            if value is not None:
                row[field] = names[value] if field in _ENDS else value
    return rows


def column(table: dict[str, list[Any]], field: str) -> list[Any]:
    """A column of one of a network's tables, whether or not it was worth keeping."""
    return table.get(field) or [DEFAULTS.get(field)] * len(table["id"])


def _unchecked(tables: dict[str, Rows], name: str | None = None) -> Instance:
    """Of some tables of a valid instance."""
    parts: Any = {part: validated(ALL_TABLES[part], rows) for part, rows in tables.items()}
    return Instance.model_construct(name=name, **parts)


def _ends(rows: Rows, fields: tuple[str, str], index: dict[str, int]) -> dict[str, list[Any]]:
    return {field: [index.get(row.get(field, "")) for row in rows] for field in fields}


def _columns(rows: Rows) -> dict[str, list[Any]]:
    columns = {"id": [row["id"] for row in rows]}
    for field in sorted(set().union(*rows) - _APART):
        default = DEFAULTS.get(field)
        values = [row.get(field, default) for row in rows]
        if values.count(default) < len(values):
            columns[field] = values
    return columns


def _map(nodes: Rows, points: Points) -> dict[str, Any]:
    """The land, and what a scale bar needs."""
    places = projected(nodes)
    known = ~np.isnan(places)
    places, drawn = places[known], points[known]
    scale = float(abs(drawn - drawn[0]).max() / abs(places - places[0]).max())
    corner = complex(places[0] - drawn[0] / scale)
    middle = complex(points.real.max(), points.imag.max()) / 2
    return {"land": outlines(Frame(corner, scale, middle)), "top": corner.imag, "scale": scale, "earth_km": EARTH_KM}
