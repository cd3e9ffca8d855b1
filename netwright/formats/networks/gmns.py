"""GMNS, the General Modeling Network Specification: link.csv, node.csv, config.csv, and a table of trips."""

import re
from collections import defaultdict
from functools import cache, cached_property, partial
from statistics import median

from netwright.errors import quoted
from netwright.formats.archives import File, path_of
from netwright.formats.networks.gmns_tables import header_of, read_rows, trip_columns
from netwright.formats.networks.lines import DIRECTIONS, Entry, LineFile, place_nodes, plain
from netwright.formats.networks.traffic import Row, add_links, add_trips, bar_through_traffic, needed, sort_columns
from netwright.formats.numerals import readings
from netwright.formats.words.spelling import folded

# A unit's names, and its size in metres, or in metres an hour.
_LENGTHS = {"km|kilomet(er|re)s?": 1000, "mi|miles?": 1609.344, "m|met(er|re)s?": 1, "ft|foot|feet": 0.3048}
_SPEEDS = {"kph|kmp?hr?|kilometersperhour": 1000, "mph|mih|milesperhour": 1609.344, "mp?s|meterspersecond": 3600}
# Where most links take longer than this, their lengths are not in the unit that the file says.
_LONGEST_MINUTES = 600
_NOT_MOTORISED = r"(\W*\b(walk|bike|ped|pedestrian|bicycle|(side|cross)walk|(bike|foot|cycle)way)\b)+\W*"
# The columns that are read, or that only describe. The VDF columns tell of congestion, as the capacity does.
_LABELS = r"(\w+_)?(ids?|name|type|code|coord|geometry)|notes"
_LINK_COLUMNS = (
    f"{_LABELS}|directed|dir_flag|free_speed|lanes|allowed_uses|grade|\\w+_facility|parking|jurisdiction|row_width"
    r"|is_link|from_biway|vdf_(fftt|cap|alpha|beta|plf|phf|gamma|mu|theta)\d*"
)
_DESCRIBING_FILES = r"(?i)(link_)?geometry|zone|location|poi|link_types?|use_\w+|\w+_performance|readme|licen[cs]e"


def read_gmns(source: LineFile, tables: dict[str, File], others: list[File]) -> None:
    if "demand" not in tables:
        source.refuse(None, "is a GMNS network with no demand; add demand.csv, with o_zone_id, d_zone_id and volume")
    configs = read_rows(source, tables["config"]) if "config" in tables else []
    config = configs[0][1] if configs else {}
    source.data["name"] = config.get("dataset_name")
    zones, centroids = _read_nodes(source, tables["node"]) if "node" in tables else ({}, set())
    links = _Links(source, tables["link"], config)
    add_links(source, links.rows, _LINK_COLUMNS, links.arc, {})
    if "node" not in tables:
        for name in dict.fromkeys(arc[end] for arc in source.data["arcs"] for end in ("from", "to")):
            source.append("nodes", None, {"id": name})
    arrival = bar_through_traffic(source, centroids)

    rows = read_rows(source, tables["demand"])
    columns = trip_columns(header_of(tables["demand"]), source.notes)
    sort_columns(source, rows, "|".join([*map(re.escape, columns), "geometry"]), {})
    trips = []
    ends = {}
    for line, row in rows:
        origin, destination, amount = (_required(source, line, row, name) for name in columns)
        trips.append((line, origin, destination, source.number(line, columns[2], amount)))
        ends[origin] = ends[destination] = line
    if not (zones and re.search("zone|taz", columns[0]) and _are_zones(source, ends, zones, centroids)):
        zones = {}

    @cache
    def node_of(end: str, zone: str) -> str:
        """The node at which a zone's trips start or end."""
        members = [arrival(name) if end == "arrival" else name for name in zones.get(zone, [zone])]
        if len(members) == 1:
            return members[0]
        # A node for each end, or the zone would be a free short cut between its members.
        hub = source.append("nodes", None, {"id": f"zone {zone} ({end})"})["id"]
        for member in members:
            tail, head = (member, hub) if end == "arrival" else (hub, member)
            source.append("arcs", None, {"id": f"{tail} to {head}", "from": tail, "to": head})
        return hub

    add_trips(source, trips, partial(node_of, "departure"), partial(node_of, "arrival"))
    for name, _ in others:
        source.file = name
        path = path_of(name)
        if re.fullmatch(_DESCRIBING_FILES, path.stem):
            source.warn("was not used, since it only describes the network")
        else:
            source.leave_out(
                "tables", path.stem, "is not used: only links, nodes and trips are, and every turn is allowed"
            )


def _read_nodes(source: LineFile, file: File) -> tuple[dict[str, list[str]], set[str]]:
    """Returns where each zone's trips start and end: its centroids, or else all its nodes. And the centroids."""
    zones = defaultdict(list)
    centroids = set()
    positions = {}
    rows = read_rows(source, file)
    sort_columns(source, rows, f"{_LABELS}|is_boundary", {})
    for line, row in rows:
        name = source.append("nodes", line, {"id": _required(source, line, row, "node_id")})["id"]
        if "x_coord" in row and "y_coord" in row:
            positions[name] = source.position(line, [row["x_coord"], row["y_coord"]])
        if "zone_id" in row:
            zones[_required(source, line, row, "zone_id")].append(name)
        if "centroid" in row.get("node_type", "").lower():
            centroids.add(name)
    place_nodes(source.data["nodes"], positions)
    return {zone: [name for name in names if name in centroids] or names for zone, names in zones.items()}, centroids


def _are_zones(source: LineFile, ends: dict[str, int], zones: dict[str, list[str]], centroids: set[str]) -> bool:
    """Whether the trips name zones, as their header says. Some name the node that stands for each zone."""
    strays = [name for name in ends if name not in zones]
    own = [name for name in ends if name in zones.get(name, ())]
    if ends.keys() <= {node["id"] for node in source.data["nodes"]}:
        if strays and len(own) > len(ends) / 2:
            return False
        if strays or any(len(zones[name]) > 1 and name not in centroids for name in own):
            message = "the ends of the trips are all numbers of nodes, and may name nodes or zones"
            labels = {"nodes": "They name nodes", "zones": "They name zones, of which any node will do"}
            if source.choose("settings", "trip ends", message, labels) == "nodes":
                return False
    if strays:
        source.refuse(ends[strays[0]], f"no node has the zone_id {quoted(strays[0])}")
    return True


def _required(source: LineFile, line: int, row: Row, name: str) -> str:
    if name not in row:
        source.refuse(line, f"{name} is empty")
    # Tools built on pandas write 7.0 in a column that has gaps.
    return re.sub(r"^(\d+)[.,]0{1,2}$", r"\1", row[name])


def _size(unit: str, units: dict[str, float]) -> float:
    return next((size for names, size in units.items() if re.fullmatch(names, folded(unit))), 0)


def _is_path(link: Row) -> bool:
    """Whether a link is closed to motor vehicles."""
    return bool(re.fullmatch(_NOT_MOTORISED, link.get("allowed_uses", link.get("facility_type", "")).lower()))


class _Links:
    def __init__(self, source: LineFile, file: File, config: Row) -> None:
        self.source = source
        self.config = config
        self.rows = read_rows(source, file)
        # In a network of paths alone, the trips are on foot or by bicycle.
        self.has_roads = not all(_is_path(row) for _, row in self.rows)
        pairs = {(row.get("from_node_id"), row.get("to_node_id")) for _, row in self.rows}
        # Links that run one way unless `dir_flag` says otherwise, since two-way roads are listed twice.
        self.flag = "1" if any((head, tail) in pairs for tail, head in pairs) else ""
        self.speeds = self._numbers("free_speed")
        self.lengths = self._numbers("length")
        self.stated = next((name for name in ("vdf_fftt", "vdf_fftt1") if self._numbers(name)), "")

    def arc(self, line: int, row: Row) -> Entry:
        source = self.source
        names = {
            "id": "road_link_id" if "road_link_id" in row else "link_id",
            "from": "from_node_id",
            "to": "to_node_id",
        }
        arc: Entry = {field: _required(source, line, row, name) for field, name in names.items()}
        if "directed" in row:
            directed = plain(_required(source, line, row, "directed"))
            if directed not in ("yes", "no"):
                source.fault(line, f"directed: must be true or false, not {quoted(row['directed'])}")
            arc["undirected"] = directed == "no"
        elif source.given("defaults", "undirected") or row.get("dir_flag", self.flag) not in ("1", "1.0"):
            message = f"some links do not say if they are directed, the first on line {line}"
            arc["undirected"] = source.choose("defaults", "undirected", message, DIRECTIONS) == "yes"
        if self.has_roads and _is_path(row) and not self._may_use_paths(line):
            arc["status"] = "closed"
        elif self.stated in row or (self.stated and not self.speeds):
            arc["transit_time"] = needed(source, line, row, self.stated)
        elif self.speeds and self.lengths:
            # A speed of 0 stands for one that is not known.
            known = {name: cell for name, cell in row.items() if cell.strip("0.,")}
            speed = needed(source, line, known, "free_speed", f"{min(self.speeds):g}")
            if not speed:
                source.refuse(line, "free_speed: must be above 0")
            arc["transit_time"] = self.minutes * needed(source, line, row, "length") / speed
        return arc

    def _may_use_paths(self, line: int) -> bool:
        message = f"some links are only for walking or cycling, the first on line {line}"
        labels = {"closed": "The trips may not use them", "open": "The trips may use them"}
        return self.source.choose("settings", "paths", message, labels) == "open"

    @cached_property
    def minutes(self) -> float:
        """For one unit of length at one unit of speed."""
        length = self._unit("long_length", _LENGTHS)
        speed = self._unit("speed", _SPEEDS)
        typical = median(self.lengths)
        if not (length and speed) or 60 * length * typical > _LONGEST_MINUTES * speed * median(self.speeds):
            units = ("foot", "meter") if speed == 1609.344 else ("meter", "foot")
            likely = (*units, "km", "mile") if typical > 50 else ("km", "mile", *units)
            doubt = (
                "which in config.csv's unit would take all day"
                if length and speed
                else "and no config.csv gives both units"
            )
            message = f"a typical link is {typical:g} long, {doubt}"
            labels = {unit: f"The unit of length is the {unit}" for unit in likely}
            length = _size(self.source.choose("settings", "long_length", message, labels), _LENGTHS)
        # Kilometres an hour go with metric lengths, and miles an hour with the others.
        return 60 * length / (speed or (1000 if length in (1, 1000) else 1609.344))

    def _unit(self, name: str, units: dict[str, float]) -> float:
        """0 for a unit that is not given."""
        given = self.source.given("settings", name) or self.config.get(name, "")
        size = _size(given, units)
        if given and not size:
            self.source.refuse(None, f"config.csv has the unknown unit {quoted(given)} as {name}")
        return size

    def _numbers(self, name: str) -> list[float]:
        numbers = (readings(row.get(name, "")).value() or 0 for _, row in self.rows)
        return [number for number in numbers if number > 0]
