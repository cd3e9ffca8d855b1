"""Goods never go round in a circle to meet a rule. No model can forbid that cheaply, so it must gain nothing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from netwright.errors import quoted
from netwright.model.columns import Array
from netwright.model.features import MARKS, STAGED, first_uses
from netwright.model.plan_rules import NOUNS, changed_values
from netwright.model.validation import Location, Problems

if TYPE_CHECKING:
    from netwright.model.instance import Instance


def rewarded_circles(instance: Instance) -> Problems:
    wanting = list(_wanting_flow(instance))
    on_cycle = _on_cycles(instance) if wanting else {}
    for place, table, name, why in wanting:
        position = instance.columns(table).position.get(name)
        if position is not None and on_cycle[table][position]:
            mend = "make the links around it one-way"
            yield place, f"{NOUNS[table]} {quoted(name)} lies on a directed cycle, where {why}; {mend}"


def _wanting_flow(instance: Instance) -> Iterator[tuple[Location, str, str, str]]:
    """Each rule that more flow could help: its place, the table and id of its site or arc, and what is wrong."""
    for table in NOUNS:
        for index, part in instance.columns(table).having("min_flow", "sizes"):
            if part.min_flow and not _may_circle(instance):
                goods = "commodities" if instance.commodities else "goods"
                yield (table, index, "min_flow"), table, part.id, f"{goods} cannot take a min_flow"
            for position, size in enumerate(part.sizes or ()):
                if size.min_flow:
                    yield (table, index, "sizes", position, "min_flow"), table, part.id, "a size cannot take a min_flow"
    for index, measure in enumerate(instance.columns("measures").parts()):
        for side, sign in (("min", 1), ("max", -1)):
            changed = (value for name, value in changed_values(instance, "measures", side) if name == measure.id)
            if all(value is None for value in (getattr(measure, side), *changed)):
                continue
            why = f"goods could go round in a circle to meet the {side} of measure {quoted(measure.id)}"
            for position, term in enumerate(measure.terms):
                if term.of == "flow" and sign * term.factor > 0:
                    for table in NOUNS:
                        place = "measures", index, "terms", position, table
                        yield from ((place, table, name, why) for name in getattr(term, table) or ())


def _may_circle(instance: Instance) -> bool:
    """Plain node supplies may, and such a circle is a route."""
    return not instance.commodities and not any(feature in STAGED | MARKS for feature, _ in first_uses(instance))


def _on_cycles(instance: Instance) -> dict[str, Array]:
    # Few instances need SciPy, which is slow to import.
    from scipy.sparse import coo_array, csgraph

    nodes = instance.columns("nodes")
    arcs = instance.columns("arcs")
    tail = nodes.find(arcs["tail"])
    head = nodes.find(arcs["head"])
    is_used = (arcs["status"] != "closed") & (tail != head) & (np.minimum(tail, head) >= 0)
    is_two_way = is_used & arcs["undirected"]
    steps = np.r_[tail[is_used], head[is_two_way]], np.r_[head[is_used], tail[is_two_way]]
    network = coo_array((np.ones(len(steps[0])), steps), shape=(nodes.count, nodes.count))
    _, component = csgraph.connected_components(network, connection="strong")
    return {"nodes": np.bincount(component)[component] > 1, "arcs": is_used & (component[tail] == component[head])}
