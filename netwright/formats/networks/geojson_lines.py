"""GeoJSON: each line is an arc and each point a node, with their properties as columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, pairwise, starmap
from typing import Any

from netwright.errors import quoted
from netwright.formats.archives import File
from netwright.formats.assembly.distances import great_circle
from netwright.formats.grids import cell_of
from netwright.formats.json_files import load_json
from netwright.formats.networks.attributes import Graph
from netwright.formats.networks.lines import Entry, Position, on_globe
from netwright.formats.tables.values import text_of
from netwright.formats.words.headings import heading

# Ends that agree to this many decimals are one node: about 10 cm, in degrees.
SAME_PLACE_DECIMALS = 6


@dataclass
class _Feature:
    place: str
    id: str
    properties: Entry
    # One position for a point, the vertices of a line, or none.
    path: list[Position]
    in_pieces: bool


def read_geojson(graph: Graph, files: list[File]) -> None:
    """The files are read together, since a layer of points names the ends of a layer of lines."""
    layers = {file[0]: list(_features(graph, file)) for file in files}
    features = [feature for layer in layers.values() for feature in layer]
    graph.degrees = graph.degrees and on_globe(position for feature in features for position in feature.path)
    lines = [feature.properties for feature in features if len(feature.path) != 1]
    ends = {text_of(line.get(header, "")) for header in graph.headers(lines, "arcs", "from", "to") for line in lines}
    points = {file: [feature for feature in layer if len(feature.path) == 1] for file, layer in layers.items()}
    named: dict[Position, str] = {}
    headers = {file: _name_points(graph, layer, named, ends) for file, layer in points.items() if layer}
    pointed = set(graph.positions)
    for file, layer in layers.items():
        graph.file = file
        _add_lines(graph, [feature for feature in layer if len(feature.path) != 1], named)
    # Lines may end where there is no point, and a table of nodes must list every node.
    junctions = [name for name in graph.positions if name and name not in pointed]
    for file, header in headers.items():
        graph.file = file
        graph.add_table("nodes", [point.properties for point in points[file]] + [{header: name} for name in junctions])
        junctions = []


def _features(graph: Graph, file: File) -> Iterator[_Feature]:
    data = load_json(file[0], graph.text(file).encode(), graph.limits)
    features = (data.get("features") or [data] * (data.get("type") == "Feature")) if isinstance(data, dict) else None
    if not features or not isinstance(features, list):
        graph.refuse(None, "must be a GeoJSON FeatureCollection with some features")
    if data.get("crs") and not re.search("CRS84|4326|4269|4258", str(data["crs"])):
        graph.degrees = False
    shapes = []
    for number, feature in enumerate(features):
        place = f"features[{number}]"
        try:
            geometry = feature.get("geometry") or {}
            cells = {name: cell_of(value) for name, value in (feature.get("properties") or {}).items()}
            parts = _parts(geometry.get("type"), geometry.get("coordinates"))
        except AttributeError:
            graph.refuse(None, f"{place}: must be a Feature, whose geometry and properties are objects")
        except ValueError as error:
            graph.refuse(None, f"{place}: {error}")
        if cells.get("kind") == "arc" and "saturated" in cells:
            graph.refuse(None, "is a solution, not an instance")
        if geometry and not parts:
            shapes.append(cells)
        else:
            in_pieces = any(before[-1] != after[0] for before, after in pairwise(parts))
            yield _Feature(place, text_of(cell_of(feature.get("id"))), cells, [*chain(*parts)], in_pieces)
    if any(re.match(r"-?\d", str(value)) for cells in shapes for value in cells.values()):
        graph.add_table("shapes", shapes)
    elif shapes:
        graph.warn("polygons, and other shapes that are neither lines nor points, hold no numbers and were not used")


def _parts(shape: Any, coordinates: Any) -> list[list[Position]]:
    if shape == "Point":
        return [[_position(coordinates)]]
    if shape not in ("LineString", "MultiLineString"):
        return []
    parts = coordinates if shape == "MultiLineString" else [coordinates]
    if not isinstance(parts, list) or not all(isinstance(part, list) and len(part) > 1 for part in parts):
        raise ValueError("a line must have at least two positions")
    return [[_position(position) for position in part] for part in parts]


def _position(value: Any) -> Position:
    numbers = value[:2] if isinstance(value, list) else []
    if len(numbers) < 2 or not all(type(number) in (int, float) and abs(number) < 1e15 for number in numbers):
        raise ValueError(f"a position must be two numbers, not {quoted(value)}")
    return round(float(numbers[0]), SAME_PLACE_DECIMALS), round(float(numbers[1]), SAME_PLACE_DECIMALS)


def _place_name(position: Position) -> str:
    return f"({position[0]:.15g} {position[1]:.15g})"


def _name_points(graph: Graph, points: list[_Feature], named: dict[Position, str], ends: set[str]) -> str:
    """By a property or by the feature's id, whichever the lines' `ends` use. Returns the header of the names."""
    headers = graph.headers([point.properties for point in points], "nodes", "id")
    header = min(headers, key=lambda text: text.lower() != "id", default="id")
    names = [text_of(point.properties.get(header, "")) for point in points]
    names = max(names, [point.id for point in points], key=lambda each: len(ends.intersection(each)))
    for point, given in zip(points, names, strict=True):
        name = point.properties[header] = given or point.id or _place_name(point.path[0])
        graph.positions[name] = point.path[0]
        # Two points in one place leave open which of them a line ends at.
        named[point.path[0]] = "" if named.get(point.path[0], name) != name else name
    return header


def _add_lines(graph: Graph, lines: list[_Feature], named: dict[Position, str]) -> None:
    records = [line.properties for line in lines]
    tails, heads = (graph.headers(records, "arcs", end) for end in ("from", "to"))
    if tails and heads:
        _locate_ends(lines, tails[0], heads[0], graph)
    elif lines:
        _join_by_position(graph, lines, named, tails + heads)
        flags = graph.headers(records, "arcs", "undirected", "directed")
        if not all(any(record.get(flag, "") != "" for flag in flags) for record in records):
            graph.ask_direction(
                "no properties name the lines' ends, so they join where their ends meet, and run as they are drawn"
            )
    rates = any(heading(name).fits("per-distance") for name in set(chain(*records)))
    if rates and graph.degrees and not graph.headers(records, "arcs", "length"):
        for line in lines:
            if line.path and not line.in_pieces:
                line.properties["length (km)"] = sum(starmap(great_circle, pairwise(line.path)))
    graph.add_table("arcs", records)


def _locate_ends(lines: list[_Feature], tail: str, head: str, graph: Graph) -> None:
    """A line may be drawn against its direction, so a node lies where most of its lines have an end."""
    votes: dict[str, Counter[Position]] = defaultdict(Counter)
    for line in lines:
        if line.path:
            for header, own, other in ((tail, 0, -1), (head, -1, 0)):
                votes[text_of(line.properties.get(header, ""))].update({line.path[own]: 3, line.path[other]: 2})
    # The nodes with most lines choose first, which leaves a dead end the other end of its line.
    taken = set(graph.positions.values())
    for name in sorted((name for name in votes if name not in graph.positions), key=lambda name: -votes[name].total()):
        ranked = [place for place, _ in votes[name].most_common(2)]
        graph.positions[name] = next((place for place in ranked if place not in taken), ranked[0])
        taken.add(graph.positions[name])


def _join_by_position(graph: Graph, lines: list[_Feature], named: dict[Position, str], rivals: list[str]) -> None:
    advice = "name its ends in properties from and to"
    for line in lines:
        if not line.path or line.in_pieces:
            graph.refuse(None, f"{line.place}: is not one unbroken line; {advice}")
        for rival in rivals:
            line.properties.pop(rival, None)
        for end, position in (("from", line.path[0]), ("to", line.path[-1])):
            if named.get(position) == "":
                graph.refuse(None, f"{line.place}: ends where several points lie; {advice}")
            line.properties[end] = named.get(position) or _place_name(position)
            graph.positions[line.properties[end]] = position
