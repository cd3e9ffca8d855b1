"""An instance as the drawing takes it: nodes with their places, and a column for each field."""

import json
import threading
from collections import OrderedDict
from typing import Any

from app.backend import Scope
from app.dashboard.layout import place
from app.database.tables import StoredInstance
from app.instances import service as instances
from app.problems import Problem

# Past this a drawing shows nothing but ink, and its data would stall a browser.
MOST_DRAWN = 250_000
_CACHE_BYTES = 32 * 2**20
_ARC_FIELDS = ("id", "fixed_cost", "unit_cost", "capacity", "undirected", "status", "transit_time", "length")
_COMMODITY_FIELDS = ("id", "demand", "max_transit_time", "rejection_cost")

_cache: OrderedDict[str, bytes] = OrderedDict()
_cache_lock = threading.Lock()


def can_draw(instance: StoredInstance) -> bool:
    return max(instance.node_count, instance.arc_count, instance.commodity_count) <= MOST_DRAWN


def network(scope: Scope, instance_id: str) -> bytes:
    """A stored instance never changes, so the latest layouts are kept."""
    instance = instances.get(scope, instance_id)
    if not can_draw(instance):
        raise Problem(413, "too_large", "This network is too large to draw.")
    if document := _cache.get(instance.id):
        return document
    data = instances.data(scope, instance.id)
    document = scope.backend.readers.run(network_json, data, size=len(data))
    with _cache_lock:
        _cache[instance.id] = document
        while sum(map(len, _cache.values())) > _CACHE_BYTES:
            _cache.popitem(last=False)
    return document


def network_json(data: bytes) -> bytes:
    # The document was validated when it was stored, and building its models again would take most of the time.
    return json.dumps(describe(json.loads(data)), separators=(",", ":")).encode()


def describe(instance: dict[str, Any]) -> dict[str, Any]:
    nodes, arcs, commodities = instance["nodes"], instance["arcs"], instance["commodities"]
    index = {node["id"]: position for position, node in enumerate(nodes)}
    arc_columns = _columns(arcs, _ARC_FIELDS) | {end: [index[arc[end]] for arc in arcs] for end in ("from", "to")}
    ends = {end: [index[commodity[end]] for commodity in commodities] for end in ("origin", "destination")}
    placement, points = place(nodes, arc_columns["from"], arc_columns["to"], arc_columns["length"])
    coordinates = {"x": points.real.round(6).tolist(), "y": points.imag.round(6).tolist()}
    return {
        "placement": placement,
        "nodes": _columns(nodes, ("id", "supply")) | coordinates,
        "arcs": arc_columns,
        "commodities": _columns(commodities, _COMMODITY_FIELDS) | ends,
    }


def _columns(rows: list[dict[str, Any]], fields: tuple[str, ...]) -> dict[str, list[Any]]:
    return {field: [row.get(field) for row in rows] for field in fields}
