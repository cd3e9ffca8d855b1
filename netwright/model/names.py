"""Finds the part of an instance that a user names: by its id, an arc also by its ends, a source by its node."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection
from functools import cache, cached_property
from typing import TYPE_CHECKING, Any

from netwright.errors import did_you_mean, quoted

if TYPE_CHECKING:
    from netwright.model.instance import Instance, Source

_ARROW = re.compile(r"\s*(?:->|→|>)\s*")


def arc_name(value: Any) -> Any:
    """An arc given as a pair of ends, or as an object with `from` and `to`, as the text that `Names` takes."""
    if isinstance(value, dict) and value.keys() == {"from", "to"}:
        value = value["from"], value["to"]
    is_pair = isinstance(value, list | tuple) and len(value) == 2 and all(isinstance(end, str | int) for end in value)
    return f"{value[0]} -> {value[1]}" if is_pair else value


def source_name(source: Source) -> str:
    return f"{source.node}/{source.product or ''}"


class Names:
    """Gives positions in an instance's tables. A name that fits nothing, or several arcs, raises LookupError."""

    def __init__(self, instance: Instance) -> None:
        self._columns = cache(instance.columns)

    def position(self, table: str, name: str) -> int:
        if name in (known := self._columns(table).position):
            return known[name]
        if table == "arcs" and _ARROW.search(name):
            return self._arc_between(name)
        raise LookupError(f"there is no {quoted(name)} in {table}{did_you_mean(name, known)}")

    def positions(self, table: str, name: str) -> list[int]:
        """One, but for a node that has several sources."""
        return self.sources(name) if table == "sources" else [self.position(table, name)]

    def sources(self, name: str, products: Collection[Any] | None = None) -> list[int]:
        """All of a node's sources, or the one called 'node/product'; with `products`, only those of these."""
        if name not in self._sources:
            raise LookupError(f"there is no {quoted(name)} in sources{did_you_mean(name, self._sources)}")
        found = [
            at for at in self._sources[name] if products is None or self._columns("sources")["product"][at] in products
        ]
        if not found:
            raise LookupError(f"{quoted(name)} is no source of {', '.join(map(quoted, products or ()))}")
        return found

    def _arc_between(self, name: str) -> int:
        # A node's own name may hold an arrow, so each is tried as the one between the ends.
        readings = [(name[: arrow.start()], name[arrow.end() :]) for arrow in _ARROW.finditer(name)]
        found = [position for ends in readings for position in self._by_ends.get(ends, ())]
        if len(found) == 1:
            return found[0]
        if found:
            ids = ", ".join(map(quoted, self._columns("arcs")["id"][found[:10]]))
            raise LookupError(f"{len(found)} arcs fit {quoted(name)}; name the one that you mean by its id: {ids}")
        (tail, head), nodes = readings[0], self._columns("nodes").position
        hint = next((did_you_mean(end, nodes) for end in (tail, head) if end not in nodes), "")
        if (head, tail) in self._by_ends:
            hint = ", only one the other way"
        raise LookupError(f"there is no arc from {quoted(tail)} to {quoted(head)}{hint}")

    @cached_property
    def _by_ends(self) -> dict[tuple[str, str], list[int]]:
        positions = defaultdict(list)
        arcs = self._columns("arcs")
        for position, (tail, head, undirected) in enumerate(arcs.rows("tail", "head", "undirected")):
            positions[tail, head].append(position)
            if undirected:
                positions[head, tail].append(position)
        return positions

    @cached_property
    def _sources(self) -> dict[str, list[int]]:
        by_node = defaultdict(list)
        by_name = {}
        for position, source in enumerate(self._columns("sources").parts()):
            by_node[source.node].append(position)
            by_name[source_name(source)] = [position]
        return by_name | by_node
