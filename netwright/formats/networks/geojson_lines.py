"""GeoJSON: each line is an arc and each point a node, with their properties as columns."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NoReturn

from netwright.errors import Fault, InputError, quoted
from netwright.formats.archives import File
from netwright.formats.json_files import load_json
from netwright.formats.networks.attributes import Graph
from netwright.formats.networks.lines import Entry, Position, on_globe
from netwright.formats.networks.request import Request, is_per_distance

EARTH_RADIUS_KM = 6371.0088
# Ends that agree to this many decimals are one node: about 10 cm, in degrees.
SAME_PLACE_DECIMALS = 6


@dataclass
class _Feature:
    number: int
    properties: Entry
    # One position for a point, the vertices of a line, or none.
    path: list[Position]
    in_pieces: bool


def read_geojson(files: list[File], request: Request, graph: Graph) -> None:
    """The files are read together, since a layer of points names the ends of a layer of lines."""
    layers = {file: list(_features(file, content, request, graph)) for file, content in files}
    everywhere = (position for layer in layers.values() for feature in layer for position in feature.path)
    graph.degrees = graph.degrees and on_globe(everywhere)
    points = {file: [feature for feature in layer if len(feature.path) == 1] for file, layer in layers.items()}
    named: dict[Position, str] = {}
    headers = {file: _name_points(layer, named, request, graph) for file, layer in points.items() if layer}
    pointed = set(graph.positions)
    for file, layer in layers.items():
        if lines := [feature for feature in layer if len(feature.path) != 1]:
            _add_lines(file, lines, named, request, graph)
    # Lines may end where there is no point, and a table of nodes must list every node.
    junctions = [name for name in graph.positions if name and name not in pointed]
    for file, header in headers.items():
        records = [point.properties for point in points[file]] + [{header: name} for name in junctions]
        request.limits.check_count("nodes", len(records), file)
        graph.add_table(file, "nodes", records, request.limits)
        junctions = []


def _refuse(file: str, number: int | None, message: str) -> NoReturn:
    raise InputError(Fault(message, path=None if number is None else f"features[{number}]", file=file))


def _features(file: str, content: bytes, request: Request, graph: Graph) -> Iterator[_Feature]:
    data = load_json(file, request.decode(file, content, graph.warnings).encode(), request.limits)
    features = (data.get("features") or [data] * (data.get("type") == "Feature")) if isinstance(data, dict) else None
    if not features or not isinstance(features, list):
        _refuse(file, None, "must be a GeoJSON FeatureCollection with some features")
    if data.get("crs") and not re.search("CRS84|4326|4269|4258", json.dumps(data["crs"])):
        graph.degrees = False
    others: Counter[str] = Counter()
    for number, feature in enumerate(features):
        if not isinstance(feature, dict):
            _refuse(file, number, "must be a Feature")
        geometry, properties = feature.get("geometry") or {}, feature.get("properties") or {}
        if not isinstance(geometry, dict) or not isinstance(properties, dict):
            _refuse(file, number, "its geometry and its properties must be objects")
        if properties.get("kind") == "arc" and "saturated" in properties:
            _refuse(file, None, "is a solution, not an instance")
        shape = geometry.get("type")
        if shape not in (None, "Point", "LineString", "MultiLineString"):
            others[str(shape)] += 1
            continue
        try:
            parts = _parts(shape, geometry.get("coordinates")) if geometry else []
        except ValueError as error:
            _refuse(file, number, str(error))
        cells = {name: _cell(value) for name, value in properties.items()}
        in_pieces = any(before[-1] != after[0] for before, after in pairwise(parts))
        yield _Feature(number, cells, [position for part in parts for position in part], in_pieces)
    if others:
        counts = ", ".join(f"{count:,} of type {quoted(shape)}" for shape, count in others.most_common(5))
        graph.warnings.append(f"{file}: features that are neither lines nor points were not used: {counts}.")


def _parts(shape: str | None, coordinates: Any) -> list[list[Position]]:
    if shape == "Point":
        return [[_position(coordinates)]]
    parts = coordinates if shape == "MultiLineString" else [coordinates]
    if not isinstance(parts, list) or not all(isinstance(part, list) and len(part) > 1 for part in parts):
        raise ValueError("a line must have at least two positions")
    return [[_position(position) for position in part] for part in parts]


def _position(value: Any) -> Position:
    numbers = value[:2] if isinstance(value, list) else []
    if len(numbers) < 2 or not all(type(number) in (int, float) and abs(number) < 1e15 for number in numbers):
        raise ValueError(f"a position must be two numbers, not {quoted(value)}")
    return round(float(numbers[0]), SAME_PLACE_DECIMALS), round(float(numbers[1]), SAME_PLACE_DECIMALS)


def _cell(value: Any) -> Any:
    if isinstance(value, dict | list) or (isinstance(value, int) and abs(value) > 2**63):
        return json.dumps(value, ensure_ascii=False)
    return "" if value is None or value != value else value


def _name(cell: Any) -> str:
    return cell.strip() if isinstance(cell, str) else str(cell).removesuffix(".0")


def _place_name(position: Position) -> str:
    return f"({position[0]:.15g} {position[1]:.15g})"


def _headers(features: list[_Feature], table: str, field: str, request: Request) -> list[str]:
    """The properties that the table reader would take for a field."""
    headers = dict.fromkeys(name for feature in features for name in feature.properties)
    return [header for header in headers if request.field_of(table, header) == field]


def _name_points(points: list[_Feature], named: dict[Position, str], request: Request, graph: Graph) -> str:
    """Returns the property that holds the names."""
    headers = _headers(points, "nodes", "id", request)
    header = min(headers, key=lambda text: text.lower() != "id", default="id")
    for point in points:
        name = _name(point.properties.get(header, "")) or _place_name(point.path[0])
        point.properties[header] = name
        graph.positions[name] = point.path[0]
        # Two points in one place leave open which of them a line ends at.
        named[point.path[0]] = "" if named.get(point.path[0], name) != name else name
    return header


def _add_lines(file: str, lines: list[_Feature], named: dict[Position, str], request: Request, graph: Graph) -> None:
    request.limits.check_count("arcs", len(lines), file)
    tails, heads = (_headers(lines, "arcs", end, request) for end in ("from", "to"))
    if tails and heads:
        _locate_ends(lines, tails[0], heads[0], graph)
    else:
        _join_by_position(file, lines, named, tails + heads, graph)
    rates = any(is_per_distance(name) for name in {name for line in lines for name in line.properties})
    if rates and graph.degrees and not _headers(lines, "arcs", "length", request):
        for line in lines:
            line.properties["length (km)"] = _kilometres(line.path) if line.path and not line.in_pieces else ""
        graph.warnings.append(f"{file}: each line's length was measured along it, in kilometres.")
    graph.add_table(file, "arcs", [line.properties for line in lines], request.limits)


def _locate_ends(lines: list[_Feature], tail: str, head: str, graph: Graph) -> None:
    """A line may be drawn against its direction, so a node lies where most of its lines have an end."""
    votes: dict[str, Counter[Position]] = defaultdict(Counter)
    for line in lines:
        for header, own, other in ((tail, 0, -1), (head, -1, 0)) if line.path else ():
            votes[_name(line.properties.get(header, ""))].update({line.path[own]: 3, line.path[other]: 2})
    # The nodes with most lines choose first, which leaves a dead end the other end of its line.
    taken = set(graph.positions.values())
    for name in sorted((name for name in votes if name not in graph.positions), key=lambda name: -votes[name].total()):
        ranked = [place for place, _ in votes[name].most_common(2)]
        graph.positions[name] = next((place for place in ranked if place not in taken), ranked[0])
        taken.add(graph.positions[name])


def _join_by_position(
    file: str, lines: list[_Feature], named: dict[Position, str], rivals: list[str], graph: Graph
) -> None:
    for line in lines:
        if not line.path or line.in_pieces:
            _refuse(file, line.number, "is not one unbroken line; name its ends in properties from and to")
        ends = {}
        for end, position in (("from", line.path[0]), ("to", line.path[-1])):
            if named.get(position) == "":
                _refuse(file, line.number, "ends where several points lie; name its ends in properties from and to")
            ends[end] = named.get(position) or _place_name(position)
            graph.positions[ends[end]] = position
        line.properties = ends | {name: value for name, value in line.properties.items() if name not in rivals}
    unused = f" {quoted(rivals[0])} was not used." if rivals else ""
    graph.warnings.append(
        f"{file}: no properties name both ends of a line, so lines were joined where their ends meet, and not where "
        f"they cross. Each runs the way it is drawn, unless it is undirected (--default undirected=yes).{unused}"
    )


def _kilometres(path: list[Position]) -> float:
    total = 0.0
    for (lon1, lat1), (lon2, lat2) in pairwise([math.radians(lon), math.radians(lat)] for lon, lat in path):
        across = math.cos(lat1) * math.cos(lat2) * math.sin((lon2 - lon1) / 2) ** 2
        total += 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(math.sin((lat2 - lat1) / 2) ** 2 + across)))
    return total
