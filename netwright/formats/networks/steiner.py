"""SteinLib's .stp and PACE's .gr formats. The root, or else the first terminal, supplies a unit to each other one."""

import re
from collections import Counter

from netwright.errors import quoted
from netwright.formats.archives import File
from netwright.formats.networks.lines import place_nodes
from netwright.formats.networks.numbered import NumberedFile

# Each problem that the model cannot state, with the sections and keywords that make a file one of them.
_VARIANTS = {
    "degree-constrained": "maximumdegrees md",
    "node-weighted": "nodeweights nw",
    "prize-collecting": "tp rootp",
    "revenue": "tr",
    "budget-constrained": "budget",
    "hop-constrained": "hoplimit hopconstraint",
    "obstacle-avoiding": "obstacles rr",
    "group": "groups g",
}
_VARIANT_OF = {word: name for name, words in _VARIANTS.items() for word in words.split()}
_VARIANT_IN_TITLE = re.compile(r"problem\b.*(prize|node.weight|maximum.weight|degree|hop|group|budget|forest)", re.I)
_COUNTED = {"edges": "e", "arcs": "a", "terminals": "t"}


def read_steiner(source: NumberedFile, file: File) -> None:
    section = ""
    root = None
    node_count = None
    declared: dict[str, tuple[int, int]] = {}
    seen: Counter[str] = Counter()
    terminals = []
    positions = {}
    for line, text in source.lines(file):
        keyword, *words = text.lower().split()
        if keyword == "eof":
            break
        if keyword in ("section", "end"):
            section = "".join(words) if keyword == "section" else ""
            _refuse_variant(source, line, section)
            if not re.fullmatch("|comments?|graph|terminals|coordinates|treedecomposition|drawing", section):
                source.leave_out("tables", section, f"the section {quoted(section)} has no place in the model")
        elif section in ("graph", "terminals"):
            _refuse_variant(source, line, keyword)
            seen[keyword] += 1
            if keyword in ("e", "a"):
                source.expect(line, words, "two nodes and a cost", 3)
                source.add("arcs", line, ("from", "to", "fixed_cost"), words)["undirected"] = keyword == "e"
            elif keyword in ("t", "root"):
                source.expect(line, words, "one node, with no weight or prize", 1)
                terminals.append(source.node(line, words[0]))
                root = terminals[-1] if keyword == "root" else root
            elif keyword == "nodes":
                (node_count,) = source.counts(line, words, "nodes")
            elif keyword in _COUNTED:
                declared[keyword] = line, source.counts(line, words, "nodes" if keyword == "terminals" else "arcs")[0]
            elif keyword != "optimal":
                source.fault(line, f"unknown keyword {quoted(keyword)} in the section {section}")
        elif section == "coordinates":
            source.expect(line, words, "coordinates, as in 'DD node x y'", max(keyword.count("d"), 1) + 1)
            positions[source.node(line, words[0])] = source.position(line, [*words, "0"][1:3])
        elif section.startswith("comment") and _VARIANT_IN_TITLE.match(text):
            source.refuse(line, f"the {text} is a Steiner variant that is not supported")
        elif not section and keyword in ("e", "a", "t", "root", *_VARIANT_OF):
            source.refuse(line, f"{quoted(keyword.upper())} stands outside any section")
    if node_count is None:
        source.refuse(None, "is not a SteinLib or PACE file: it has no SECTION Graph with a line 'Nodes N'")
    for name, (line, count) in declared.items():
        if count != seen[_COUNTED[name]]:
            source.fault(line, f"declares {count} {name}, but lists {seen[_COUNTED[name]]}")
    if not terminals:
        source.refuse(None, "lists no terminals")
    nodes = source.list_nodes(node_count)
    for name in terminals:
        nodes[name]["supply"] = -1
    nodes[root or terminals[0]]["supply"] = len(set(terminals)) - 1
    place_nodes(nodes.values(), positions, degrees=False)


def _refuse_variant(source: NumberedFile, line: int, word: str) -> None:
    if word in _VARIANT_OF:
        source.refuse(line, f"{_VARIANT_OF[word]} Steiner problems are not supported")
