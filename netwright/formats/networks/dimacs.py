"""The DIMACS minimum-cost flow format: `p min nodes arcs`, `n node supply`, `a tail head lower upper cost`."""

import math

from netwright.errors import quoted
from netwright.formats.archives import File
from netwright.formats.networks.numbered import NumberedFile


def read_dimacs(source: NumberedFile, file: File) -> None:
    rows = ((line, text.lower().split()) for line, text in source.lines(file) if text[0] not in "cC")
    header_line, header = next(rows, (1, []))
    if header[:2] != ["p", "min"]:
        source.refuse(header_line, f"begins with {quoted(' '.join(header))}; only minimum-cost flow, 'p min', is read")
    node_count, arc_count = source.counts(header_line, header[2:], "nodes", "arcs")
    supplies: dict[str, float] = {}
    for line, (keyword, *words) in rows:
        if keyword == "a":
            _add_arc(source, line, words)
        elif keyword == "n":
            source.expect(line, words, "a node and its supply", 2)
            node = source.node(line, words[0])
            if node in supplies:
                source.fault(line, f"node {node} already has a supply")
            supplies[node] = source.number(line, "supply", words[1], signed=True)
        else:
            source.refuse(line, f"a line must begin with c, n or a, not {quoted(keyword)}")
    if (found := len(source.data["arcs"])) != arc_count:
        source.fault(header_line, f"declares {arc_count} arcs, but lists {found}")
    nodes = source.list_nodes(node_count)
    for node, supply in supplies.items():
        nodes[node]["supply"] = supply
    spare = math.fsum(supplies.values())
    if spare > 1e-9 * max(supplies.values(), default=0):
        message = f"the supplies exceed the demands by {spare:.12g}, where the format wants them equal"
        source.choose("settings", "supplies", message, {"at most": "Each is the most that its node can send"})


def _add_arc(source: NumberedFile, line: int, words: list[str]) -> None:
    source.expect(line, words, "tail, head, lower bound, capacity and cost", 5)
    # Several solvers write -1 for an arc without a limit.
    if words[3] == "-1":
        words[3] = "inf"
    arc = source.add("arcs", line, ("from", "to", "min_flow", "capacity", "unit_cost"), words)
    if lower := arc["min_flow"]:
        # A minimum binds only an open arc, and here it must always hold.
        arc["status"] = "open"
        if lower > arc.get("capacity", lower):
            source.refuse(line, f"the lower bound {words[2]} is above the capacity {words[3]}")
        if arc["from"] == arc["to"] and arc["unit_cost"]:
            source.refuse(line, "a lower bound on an arc from a node to itself is not supported")
