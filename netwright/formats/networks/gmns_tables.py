"""The CSV files of a GMNS network, and which of them is which."""

import re
from collections.abc import Sequence

from netwright.formats.archives import File, path_of
from netwright.formats.grids.delimited import read_delimited
from netwright.formats.networks.lines import LineFile, at_most_one
from netwright.formats.networks.recognition import opening
from netwright.formats.networks.traffic import Rows
from netwright.formats.tables.fields import field_of
from netwright.formats.tables.notes import Notes
from netwright.formats.tables.values import is_number
from netwright.formats.words.cell_words import TOTAL
from netwright.formats.words.spelling import folded

# The specification has no table of demand. These are the headers of the tools and samples built around it.
_TRIP_HEADERS = {
    "origin": "ozoneid origtaz fromzoneid onodeid",
    "destination": "dzoneid desttaz tozoneid dnodeid",
    "demand": "volume total trips",
}
_HEADER_WORD = re.compile(r"(node|zone)[ _]?id|orig[ _]?taz|long[ _]?length", re.IGNORECASE)
_HEADER_SEARCH_LINES = 20
_MISSING = ("", "nan", "null", "(null)")
# Each table's header has a word of each of its patterns.
_SIGNS = {
    "link": ("(road)?linkid", "fromnodeid", "tonodeid", "directed|dirflag|freespeed|lanes"),
    "node": ("nodeid", "xcoord|zoneid"),
    "config": ("longlength|datasetname",),
}


def find_tables(files: list[File], notes: Notes) -> dict[str, File]:
    """The link, node, config and demand tables, as far as they are there.

    None are unless a table has GMNS's names for a link and its ends, and something that only roads have.
    """
    if any(folded(key).endswith("fromnodeid") for key in notes.mapping.columns):
        return {}  # the user's own mapping says how to read it
    headers = {file: header_of(file) for file in files if path_of(file[0]).suffix.lower() in (".csv", ".tsv", ".txt")}
    words = {file: " ".join(map(folded, header)) for file, header in headers.items()}
    found = {
        title: [file for file in headers if all(re.search(rf"\b({sign})\b", words[file]) for sign in signs)]
        for title, signs in _SIGNS.items()
    }
    if not found["link"]:
        return {}
    found["demand"] = [file for file, header in headers.items() if trip_columns(header, notes)]
    supplies = (field_of(notes, "nodes", text) == "supply" for header in headers.values() for text in header)
    if not found["demand"] and any(supplies):
        return {}  # a planner's tables, which only share some names with GMNS
    tables = {}
    for title, fitting in found.items():
        # The results of an assignment repeat the columns of its input, so among several the name decides.
        named = [file for file in fitting if path_of(file[0]).stem.lower() in (title, f"{title}s")]
        if file_found := at_most_one(named or fitting, f"GMNS {title} tables"):
            tables[title] = file_found
    return tables


def trip_columns(header: list[str], notes: Notes) -> list[str]:
    """The headers of the origin, the destination and the amount; none unless this is a table of demand."""
    columns = []
    for name, words in _TRIP_HEADERS.items():
        found = [text for word in words.split() for text in header if folded(text) == word]
        columns += (found or [text for text in header if field_of(notes, "commodities", text) == name])[:1]
    return columns if len(columns) == 3 and not {"link_id", "road_link_id"} & set(header) else []


def header_of(file: File) -> list[str]:
    lines = opening(file[1]).split("\n")[:_HEADER_SEARCH_LINES]
    return _find_header([re.split(r"[,;\t|]", line.replace('"', "")) for line in lines])[1]


def read_rows(source: LineFile, file: File) -> Rows:
    grid = read_delimited(file[0], source.text(file), _headers_in, source.limits)
    source.points_may_group = grid.delimiter == ";"
    above, header = _find_header(grid.rows[:_HEADER_SEARCH_LINES])
    for name in filter(None, header):
        if header.count(name) > 1:
            source.refuse(above + 1, f"has more than one column {name}")
    rows = []
    for line, cells in enumerate(grid.rows[above + 1 :], above + 2):
        if any(cell.strip(" ;") for cell in cells[len(header) :]):
            source.refuse(line, f"has {len(cells)} cells, but the header has {len(header)}")
        pairs = zip(header, map(str.strip, cells), strict=False)
        if row := {name or "(no header)": cell for name, cell in pairs if cell.lower() not in _MISSING}:
            rows.append((line, row))
    for line, row in rows[1:][-1:]:
        label, *others = row.values()
        # A zone may be called SUM, but then a name follows it, and no gap or sum.
        if TOTAL.fullmatch(label) and all(map(is_number, others)):
            source.warn(f"line {line} is a total, and was left out")
            rows.pop()
    return rows


def _headers_in(row: Sequence[str]) -> int:
    return sum(bool(_HEADER_WORD.search(cell)) for cell in row) + (sum(map(bool, row)) > 1)


def _find_header(rows: Sequence[Sequence[str]]) -> tuple[int, list[str]]:
    """The number of rows above the header, and its cells as keys."""
    header = max(rows, key=_headers_in)
    return rows.index(header), ["_".join(cell.lower().split()) for cell in header]
