"""What the road traffic formats share: links that cost their time, trips, and centroids that no route may cross."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from netwright.errors import quoted
from netwright.formats.networks.lines import COSTS, LEAVE_OUT, Entry, LineFile
from netwright.formats.tables.fields import field_of
from netwright.formats.words.headings import heading

# A line's filled cells, by their lower-case headers.
Row = dict[str, str]
Rows = list[tuple[int, Row]]
Trip = tuple[int, str, str, float]

_OWN_FIELDS = COSTS | {"status": "It says if the link is open, closed or a candidate"}
_SAYS_SOMETHING = re.compile(r"[^a-z1-9]*[1-9]|(true|false|yes|no)$", re.IGNORECASE)


def needed(source: LineFile, line: int, row: Row, name: str, likely: str = "0") -> float:
    """A number that a link cannot do without."""
    if name in row:
        return source.number(line, name, row[name])
    message = f"some links have no {name}, the first on line {line}"
    return source.number(line, name, source.choose("defaults", name, message, {likely: f"Take {likely} for those"}))


def sort_columns(source: LineFile, rows: Rows, known: str, fields: dict[str, str]) -> dict[str, str]:
    """The headers of a planner's own `fields`. Asks about other numbers, unless their header matches `known`."""
    own: dict[str, str] = {}
    for header in dict.fromkeys(name for _, row in rows for name in row):
        name = source.given("columns", header)
        if name in (None, header) and re.fullmatch(known, header):
            continue
        # Assignment tools write a column `cost` of their own.
        name = name or (field_of(source.notes, "arcs", header) if header != "cost" else None)
        free = {
            field: label
            for field, label in fields.items()
            if field not in own and not heading(header).fits("per-distance")
        }
        if name not in (*free, "ignore") and any(_SAYS_SOMETHING.match(row.get(header, "")) for _, row in rows):
            reason = "is a rate for each unit of distance" if heading(header).fits("per-distance") else "is not used"
            message = f"the column {quoted(header)} {reason}, and could change the answer"
            name = source.choose("columns", header, message, LEAVE_OUT | free, "ignore")
        if name in free:
            own[name] = header
        elif name == "ignore":
            for _, row in rows:
                row.pop(header, None)
    return own


def add_links(source: LineFile, rows: Rows, known: str, link: Callable[[int, Row], Entry], stated: Row) -> None:
    """`link` gives an arc its ends and its time. `stated` may have TNTP's weights of the toll and the length."""
    if not rows:
        source.refuse(None, "lists no links")
    own = sort_columns(source, rows, f"{known}|capacity|length|toll", _OWN_FIELDS)
    message = "traffic may exceed a road's capacity at the price of delay, which is not modelled"
    labels = {"ignore": "Leave the capacities out", "capacity": "No link may carry more than its capacity"}
    has_capacity = any("capacity" in row for _, row in rows)
    is_limit = has_capacity and source.choose("columns", "capacity", message, labels, "ignore") == "capacity"
    has_tolls = any(_SAYS_SOMETHING.match(row.get("toll", "")) for _, row in rows)
    if has_tolls and "TOLL FACTOR" not in stated and "toll" not in own.values():
        message = "some links have a toll, and nothing says what it is multiplied by in the unit cost"
        labels = {"0": "Leave the tolls out", "1": "Add them as they are"}
        stated["TOLL FACTOR"] = source.choose("settings", "toll factor", message, labels, "0")
    toll_factor, distance_factor = (
        source.number(None, name, stated.get(name, "0")) for name in ("TOLL FACTOR", "DISTANCE FACTOR")
    )
    for line, row in rows:
        arc = source.append("arcs", line, link(line, row))
        if "length" in row:
            arc["length"] = source.number(line, "length", row["length"])
        if "status" in arc:
            continue
        if is_limit:
            capacity = source.number(line, "capacity", row.get("capacity", "inf"), endless=True)
            if capacity < math.inf:
                # GMNS gives the capacity of a lane, and the lanes of each direction of travel.
                arc["capacity"] = capacity * needed(source, line, row, "lanes", "1")
                arc["duplex"] = arc.get("undirected", False)
        if "fixed_cost" in own:
            arc["fixed_cost"] = needed(source, line, row, own["fixed_cost"])
        if own.get("status", "") in row:
            arc["status"] = row[own["status"]].lower()
        if "unit_cost" not in own and "transit_time" in arc:
            arc["unit_cost"] = arc["transit_time"]
        else:
            arc["unit_cost"] = needed(source, line, row, own.get("unit_cost", "length"))
        if toll_factor:
            arc["unit_cost"] += toll_factor * source.number(line, "toll", row.get("toll", "0"))
        if distance_factor:
            arc["unit_cost"] += distance_factor * needed(source, line, row, "length")
    if "unit_cost" not in own:
        is_timed = any("transit_time" in arc for arc in source.data["arcs"])
        source.warn(f"a link's unit cost is its {'free-flow time' if is_timed else 'length'}")


def add_trips(source: LineFile, trips: Iterable[Trip], start: Callable[[str], str], end: Callable[[str], str]) -> float:
    """Adds a commodity for each (line, origin, destination, amount) that uses the network. Returns all the amounts.

    `start` and `end` give the node at which trips leave a place, and arrive at it.
    """
    total = local = 0.0
    seen = set()
    for line, origin, destination, amount in trips:
        total += amount
        if origin == destination:
            local += amount
        elif amount:
            if (origin, destination) in seen:
                message = f"the trips from {origin} to {destination} are given again on line {line}"
                source.choose("settings", "repeated trips", message, {"add": "They add up"})
            seen.add((origin, destination))
            source.append(
                "commodities", line, {"origin": start(origin), "destination": end(destination), "demand": amount}
            )
    if local:
        source.warn(f"{local:,.12g} trips end in the zone where they start, and use no link")
    return total


def bar_through_traffic(source: LineFile, centroids: Collection[str]) -> Callable[[str], str]:
    """Gives a centroid a twin at which its arcs arrive, and which none leaves. Returns where a node's trips end.

    A centroid with a single neighbour stays whole, since passing through it leads only back.
    """
    arcs = source.data["arcs"]
    before = defaultdict(set)
    after = defaultdict(set)
    for arc in arcs:
        for tail, head in [(arc["from"], arc["to"]), (arc["to"], arc["from"])][: 2 if arc.get("undirected") else 1]:
            after[tail].add(head)
            before[head].add(tail)
    twins = {}
    for node in list(source.data["nodes"]):
        name = node["id"]
        if name in centroids and before[name] and after[name] and len(before[name] | after[name]) > 1:
            twins[name] = source.append("nodes", None, node | {"id": f"{name} (arrival)"})["id"]

    def arrival(name: str) -> str:
        return twins.get(name, name)

    for arc, (_, line) in list(zip(arcs, source.places["arcs"], strict=True)):
        if arc.get("undirected") and (arc["from"] in twins or arc["to"] in twins):
            if arc.get("fixed_cost"):
                source.fault(line, "a fixed cost on an undirected link at a centroid is not supported")
            arc |= {"undirected": False, "duplex": False}
            source.append(
                "arcs", line, arc | {"id": f"{arc['id']} (back)", "from": arc["to"], "to": arrival(arc["from"])}
            )
        if arc["from"] != arc["to"]:
            arc["to"] = arrival(arc["to"])
    if twins:
        source.warn(
            f"no route may pass through a centroid, so trips end at nodes such as {quoted(min(twins.values()))}"
        )
    return arrival
