"""TNTP, the format of the Transportation Networks collection: a file of links, one of trips, perhaps one of nodes."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from functools import partial

from netwright.errors import quoted
from netwright.formats.archives import File, path_of
from netwright.formats.networks.lines import Entry, place_nodes
from netwright.formats.networks.numbered import NumberedFile, whole_number
from netwright.formats.networks.traffic import Row, Rows, Trip, add_links, add_trips, bar_through_traffic, needed
from netwright.formats.numerals import INFINITE
from netwright.formats.words.spelling import folded

# The standard order of a link's columns, and the headers that published files give each.
COLUMNS = {
    "init_node": "initnode init tail from fromnode",
    "term_node": "termnode term head to tonode",
    "capacity": "capacity cap",
    "length": "length len",
    "free_flow_time": "freeflowtime fftt fft ftime freeflow",
    "b": "b",
    "power": "power",
    "speed": "speed speedlimit",
    "toll": "toll",
    "link_type": "linktype type",
}
_NAMES = {word: name for name, words in COLUMNS.items() for word in words.split()}
_REQUIRED = tuple(COLUMNS)[:5]
_KNOWN_METADATA = "NUMBER OF (ZONES|NODES|LINKS|NEW LINKS)|FIRST THRU NODE|(TOLL|DISTANCE) FACTOR|TOTAL OD FLOW"
# Published totals are rounded, and so are the trips that they add up.
_TOTAL_TOLERANCE = 1e-3


class _Part:
    """One file's lines of data, its metadata, and the last comment before the data, which may name the columns."""

    def __init__(self, source: NumberedFile, file: File) -> None:
        self.source = source
        self.header = ""
        self.metadata: Row = {}
        self.lines: list[tuple[int, str]] = []
        for line, text in source.lines(file):
            data, _, comment = text.partition("~")
            if data.startswith("<"):
                name, _, value = (part.strip() for part in data[1:].partition(">"))
                name = " ".join(name.upper().split())
                self.metadata[name] = value
                if value[:1].isdecimal() and not re.fullmatch(_KNOWN_METADATA, name):
                    source.leave_out("settings", name, f"<{name}> is not used, and could change the answer")
            elif data.strip("; \t"):
                self.lines.append((line, data))
            elif not self.lines:
                self.header = comment

    def stated(self, name: str) -> float:
        return self.source.number(None, f"<{name}>", self.metadata.get(name, "0"))


def read_tntp(source: NumberedFile, network: File, trips: File | None, nodes: File | None) -> None:
    if trips is None:
        source.refuse(
            None, "is a TNTP network with no demand; give it together with its trips, such as town_trips.tntp"
        )
    source.data["name"] = re.sub(r"(?i)[_.-]net(work)?$", "", path_of(network[0]).stem)
    positions = {}
    if nodes:
        for index, (line, text) in enumerate(_Part(source, nodes).lines):
            words = text.replace(";", " ").split()
            if index or whole_number(words[0]) is not None:
                source.expect(line, words[:3], "a node and its two coordinates", 3)
                positions[str(whole_number(words[0]))] = source.position(line, words[1:3])
    links = _Part(source, network)
    count = len(links.lines)
    declared = links.stated("NUMBER OF LINKS")
    source.limits.check_count("arcs", count, source.file)
    if declared and count - declared not in (0, links.stated("NUMBER OF NEW LINKS")):
        source.fault(None, f"declares {declared:.12g} links, but lists {count}")
    add_links(source, _links(source, links), "|".join(COLUMNS), partial(_arc, source), links.metadata)
    numbers = sorted(source.first_use)
    place_nodes([source.append("nodes", None, {"id": str(number)}) for number in numbers], positions)
    first_through = links.stated("FIRST THRU NODE")
    arrival = bar_through_traffic(source, {str(number) for number in numbers if number < first_through})

    demand = _Part(source, trips)
    total = add_trips(source, _trips(source, demand), str, arrival)
    stated = demand.stated("TOTAL OD FLOW")
    if stated and not math.isclose(total, stated, rel_tol=_TOTAL_TOLERANCE):
        message = f"the trips add up to {total:,.12g}, but <TOTAL OD FLOW> is {stated:,.12g}, so some may be missing"
        source.choose("settings", "total od flow", message, {"ignore": "The file is whole"})


def _links(source: NumberedFile, part: _Part) -> Rows:
    lines = [(line, text.replace(";", " ").strip()) for line, text in part.lines]
    widths = Counter(len(text.split()) for _, text in lines)
    width = max([len(_REQUIRED), *(width for width, _ in widths.most_common(1))])
    names = _column_names(part.header, width)
    rows = []
    for line, text in lines:
        words = text.split()
        if len(words) < width == text.count("\t") + 1:
            words = [word.strip() for word in text.split("\t")]
        source.expect(line, words, f"a link with {width} values", width)
        rows.append((line, {name: word for name, word in zip(names, words, strict=True) if word}))
    return rows


def _column_names(header: str, width: int) -> list[str]:
    text = re.sub(r"\([^()]*\)|;", "", header).lower()
    for headers in (text.split("\t"), re.split(r"\s{2,}", text), text.split()):
        # Some files name more columns than they fill.
        names = [_NAMES.get(folded(header), header.strip()) for header in headers if header.strip()][:width]
        if len(set(names)) == width and set(_REQUIRED) <= set(names):
            return names
    return [*COLUMNS, *(f"column {i + 1}" for i in range(len(COLUMNS), width))][:width]


def _arc(source: NumberedFile, line: int, row: Row) -> Entry:
    row["lanes"] = "1"  # the capacity is the whole link's
    arc: Entry = {
        "from": source.node(line, row.get("init_node", "")),
        "to": source.node(line, row.get("term_node", "")),
    }
    if row.get("free_flow_time", "").lower() in INFINITE:
        return arc | {"status": "closed"}
    return arc | {"transit_time": needed(source, line, row, "free_flow_time")}


def _trips(source: NumberedFile, part: _Part) -> Iterator[Trip]:
    origin = None
    for line, text in part.lines:
        if heading := re.match(r"(?i)origin\s*([^\s:;]+):?", text):
            origin = source.node(line, heading[1])
            text = text[heading.end() :]
        for entry in filter(str.strip, text.split(";")):
            words = entry.split(":") if ":" in entry else entry.split(",", 1)
            if origin is None or len(words) != 2:
                source.refuse(line, f"expected 'Origin N', then 'destination : trips;', not {quoted(entry.strip())}")
            yield line, origin, source.node(line, words[0].strip()), source.number(line, "trips", words[1].strip())
