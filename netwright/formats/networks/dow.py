"""The Canad format.

An optional title; `nodes arcs commodities`; a line an arc, `tail head unit_cost capacity fixed_cost` and perhaps two
numbers that mean nothing here; a line a commodity, `origin destination demand`.
"""

import re
from itertools import dropwhile

from netwright.formats.archives import File
from netwright.formats.networks.numbered import NumberedFile, whole_number


def read_dow(source: NumberedFile, file: File) -> None:
    filled = ((line, words) for line, row in source.lines(file) if (words := _words(row)))
    rows = dropwhile(lambda row: _is_title(row[1]), filled)
    line, header = next(rows, (1, []))
    nodes, arcs, commodities = source.counts(line, header, "nodes", "arcs", "commodities")
    found = 0
    for found, (line, words) in enumerate(rows, 1):
        if found <= arcs:
            source.expect(line, words, f"arc {found} of {arcs} (tail, head, unit cost, capacity, fixed cost)", 5, 6, 7)
            source.add("arcs", line, ("from", "to", "unit_cost", "capacity", "fixed_cost"), words)
        elif found <= arcs + commodities:
            source.expect(line, words, f"commodity {found - arcs} of {commodities} (origin, destination, demand)", 3)
            source.add("commodities", line, ("origin", "destination", "demand"), words)
        else:
            source.refuse(line, f"is past the {arcs} arcs and {commodities} commodities that are declared")
    if found < arcs + commodities:
        got = f"{min(found, arcs)} of {arcs} arcs and {max(found - arcs, 0)} of {commodities}"
        source.refuse(line, f"the file ends after {got} commodities")
    source.list_nodes(nodes)


def _words(row: str) -> list[str]:
    words = [word for word in re.sub(r",\s|;", " ", row).split() if word.strip(",")]
    return [word for word in words[0].split(",") if word] if len(words) == 1 else words


def _is_title(words: list[str]) -> bool:
    return len(words) < 2 or None in map(whole_number, words[:2])
