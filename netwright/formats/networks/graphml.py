"""GraphML, as networkx, igraph, Gephi, yEd and OSMnx write it."""

import re
from contextlib import suppress
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from netwright.errors import listed, quoted
from netwright.formats.archives import File
from netwright.formats.networks.attributes import Graph
from netwright.formats.networks.lines import COSTS, LEAVE_OUT, Entry, plain

# A declaration of UTF-8 often outlives the file's being saved as something else.
_DECLARED_ENCODING = re.compile(rb"<\?xml[^>]{0,100}encoding=.((iso|cp|win|gb|big5|euc|shift|koi|mac)[\w.-]*)", re.I)
_ENDS = ("from", "to")
_NAMES = ("name", "label", "Name", "Label", "attribute id")


def read_graphml(graph: Graph, file: File) -> None:
    root = _parse(graph, file)
    if len(tops := root.findall("graph")) != 1:
        graph.refuse(None, f"holds {len(tops)} graphs; GraphML with exactly one is read")
    if any(element.tag in ("hyperedge", "locator") for element in root.iter()):
        graph.refuse(None, "has hyperedges, or graphs kept in another file, which are not supported")
    keys = _Keys(graph, root)
    nodes = []
    arcs = []
    for inner in root.iter("graph"):
        default = inner.get("edgedefault", "").lower()
        nodes += [keys.record(node, id="id") for node in inner.iterfind("node")]
        for edge in inner.iterfind("edge"):
            arc = {"id": ""} | keys.record(edge, id="id", source="from", target="to")
            directed = plain(edge.get("directed") or {"directed": "yes", "undirected": "no"}.get(default, ""))
            if directed == "no" or (directed == "yes" and default != "directed"):
                arc.setdefault("undirected", directed == "no")
            elif directed != "yes":
                graph.ask_direction("some edges are neither directed nor undirected")
            arcs.append(arc)
    if not arcs:
        graph.refuse(None, "has no edges")
    _name_nodes(graph, nodes, arcs)
    _follow_networkx(graph, nodes, arcs)
    # Bare ids would only be a rival to a table of nodes that came with the graph.
    if any(node.keys() != {"id"} for node in nodes):
        graph.add_table("nodes", nodes)
    graph.add_table("arcs", arcs)
    stated = keys.record(tops[0]).items()
    settings = [(name, value) for name, value in stated if name in ("name", "routing") or type(value) in (int, float)]
    graph.add_table("settings", [{"setting": name, "value": value} for name, value in settings if value != ""])


def _parse(graph: Graph, file: File) -> Element:
    """A tree without namespaces."""
    try:
        declared = _DECLARED_ENCODING.match(file[1])
        text = file[1].decode(declared[1].decode() if declared else "?")
    except (LookupError, ValueError):
        text = graph.text(file).lstrip()
    for tag, table in (("node", "nodes"), ("edge", "arcs")):
        graph.limits.check_count(table, len(re.findall(rf"[<:]{tag}\s", text)), graph.file)
    parser = DefusedXMLParser()
    # A declared default would be copied into every element, which multiplies a file as an entity does.
    parser.parser.AttlistDeclHandler = lambda *_: graph.refuse(None, "declares XML attributes, which are not read")
    try:
        parser.feed(text)
        root = parser.close()
    except DefusedXmlException:
        graph.refuse(None, "declares XML entities, which are never expanded; write their text in place")
    except ParseError as error:
        graph.refuse(error.position[0], f"is not valid XML: {str(error).partition(': line')[0]}")
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _value(key: Element, text: str | None) -> Any:
    text = (text or "").strip()
    kind = key.get("attr.type")
    if kind == "boolean":
        return {"yes": True, "no": False}.get(plain(text), text)
    with suppress(ValueError):
        if kind in ("int", "long", "float", "double"):
            # As a number, 1.234 cannot be taken for a thousand and more.
            return "" if text.lower() == "nan" else int(text) if text.isdecimal() and len(text) < 19 else float(text)
    return text


class _Keys:
    def __init__(self, graph: Graph, root: Element) -> None:
        self.graph = graph
        self.keys = {key.get("id"): key for key in root.iterfind("key")}
        self.defaults = [(key, text) for key in self.keys.values() if (text := key.findtext("default"))]
        graph.check_size(len(self.defaults), sum(1 for _ in root.iter()))

    def record(self, element: Element, **own: str) -> Entry:
        """An element's attributes, after its `own`, which map its XML attributes to headers."""
        cells = {
            _name(key): _value(key, text)
            for key, text in self.defaults
            if key.get("for", "all") in (element.tag, "all")
        }
        given = set()
        for data in element.iterfind("data"):
            key = self.keys.get(data.get("key"))
            if key is None:
                self.graph.refuse(None, f"uses the key {quoted(data.get('key'))}, which no <key> declares")
            # yEd keeps shapes and colours in attributes.
            if len(data) or "yfiles.type" in key.attrib:
                continue
            if _name(key) in given:
                self.graph.refuse(None, f"one {element.tag} has the attribute {quoted(_name(key))} twice")
            given.add(_name(key))
            cells[_name(key)] = _value(key, data.text)
        record = {header: element.get(name, "").strip() for name, header in own.items()}
        return record | {f"attribute {name}" if name in record else name: value for name, value in cells.items()}


def _name(key: Element) -> str:
    return key.get("attr.name") or key.get("id", "")


def _name_nodes(graph: Graph, nodes: list[Entry], arcs: list[Entry]) -> None:
    """Settles the ids, and sets aside the names that would compete with them or with an edge's ends."""
    known = {node["id"] for node in nodes}
    if strays := {arc[end]: None for arc in arcs for end in _ENDS if arc[end] not in known}:
        graph.refuse(None, f"has edges at nodes that it does not list: {listed(strays)}")
    chosen = [name for name in graph.headers(nodes, "nodes", "id") if graph.given("columns", name) == "id"][:1]
    # igraph and yEd number their nodes n0, n1, ..., and other tables know them by an attribute.
    numbered = all(re.fullmatch(r"n\d+(::n\d+)*", name) for name in known)
    for header in chosen or (_NAMES if numbered else ()):
        names = {node["id"]: node.get(header, "") for node in nodes}
        if len(set(names.values()) - {""}) == len(nodes):
            for node in nodes:
                node["id"] = node.pop(header)
                # The table reader expects to find a header that the user mapped.
                if chosen:
                    node[header] = node.pop("id")
            for arc in arcs:
                arc |= {end: names[arc[end]] for end in _ENDS}
            break
        if chosen:
            graph.refuse(None, f"{quoted(header)} cannot be the nodes' id: some have none, or share one")
    # networkx writes as an id the key that only tells parallel edges apart.
    for header in ("attribute id", "id"):
        ids = [arc.pop(header, "") for arc in arcs]
        if len(set(ids) - {""}) == len(ids):
            for arc, name in zip(arcs, ids, strict=True):
                arc.setdefault("arc id", name)
    node_rivals = {"attribute id", *graph.headers(nodes, "nodes", "id")} - {"id", *chosen}
    taken = (*_ENDS, "id") if "arc id" in arcs[0] else _ENDS
    arc_rivals = {"attribute from", "attribute to", *graph.headers(arcs, "arcs", *taken)} - {*_ENDS, "arc id"}
    for records, rivals in ((nodes, node_rivals), (arcs, arc_rivals)):
        for record, name in product(records, rivals):
            record.pop(name, None)


def _follow_networkx(graph: Graph, nodes: list[Entry], arcs: list[Entry]) -> None:
    """In networkx's flow problems, a node's negative demand is its supply and an edge's weight is its unit cost."""
    demands = [node["demand"] for node in nodes if not isinstance(node.get("demand", ""), str)]
    is_flow = min(demands, default=0) < 0 and not any("supply" in node for node in nodes)
    if is_flow and not graph.given("columns", "demand"):
        for node in nodes:
            demand = node.pop("demand", "")
            node["supply"] = demand if isinstance(demand, str) else -demand
    priced = graph.headers(arcs, "arcs", "unit_cost")
    for weight in {name for arc in arcs for name in arc if name.lower() == "weight"}:
        if graph.given("columns", weight):
            continue
        if is_flow and not priced:
            for arc in arcs:
                arc["unit_cost"] = arc.pop(weight, "")
        else:
            labels = LEAVE_OUT | COSTS if priced else COSTS | LEAVE_OUT
            graph.choose("columns", weight, f"nothing says what an edge's {weight} is", labels, "ignore")
