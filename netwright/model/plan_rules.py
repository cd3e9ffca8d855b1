"""The rules of sizes, recipes, measures, cases and periods that span several fields."""

from __future__ import annotations

import math
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Any

from netwright.errors import did_you_mean, quoted
from netwright.model.fields import LARGEST
from netwright.model.names import Names
from netwright.model.plans import CHANGING, CHANGING_BY_PERIOD, CLOSING
from netwright.model.validation import Location, Problems

if TYPE_CHECKING:
    from netwright.model.instance import Instance, Measure, Term

# Cases × periods × (nodes + arcs + commodities). Each plan takes time of its own, so a small network counts as 250.
MOST_PLAN_SIZE = 10_000_000
_LEAST_SIZE = 250
NOUNS = {"nodes": "site", "arcs": "arc"}
_ONLY_OF = {"modules": "arcs", "supply": "nodes"}
_FROM_TODAY = ("existing", "opening_cost", "closing_cost")


def too_large(instance: Instance, most: int = MOST_PLAN_SIZE) -> Problems:
    cases = len(instance.cases) or 1
    periods = len(instance.periods) or 1
    size = max(len(instance.nodes) + len(instance.arcs) + len(instance.commodities), _LEAST_SIZE)
    if cases * periods > 1 and cases * periods * size > most:
        message = (
            f"cases × periods × (nodes + arcs + commodities) is {cases:,} × {periods:,} × {size:,}, "
            f"more than the limit of {most:,}"
        )
        yield ("cases" if cases >= periods else "periods",), message


def plan_rules(instance: Instance) -> Problems:
    for table in NOUNS:
        yield from _choice_rules(instance, table)
    yield from _recipe_rules(instance)
    for index, measure in enumerate(instance.columns("measures").parts()):
        yield from _measure_rules(instance, ("measures", index), measure)
    total = math.fsum(instance.columns("cases")["probability"])
    if instance.cases and abs(total - 1) > 1e-6:
        yield ("cases",), f"the probabilities add up to {total:.9g}, and must add up to 1"
    names = Names(instance)
    for kind in ("cases", "periods"):
        for index, change in enumerate(instance.columns(kind).parts()):
            yield from _change_rules(instance, names, (kind, index), change)


def changed_values(instance: Instance, table: str, field: str) -> Iterator[tuple[str, Any]]:
    """The name and the value, wherever a case or a period sets this field."""
    for kind in ("cases", "periods"):
        for edits in filter(None, instance.columns(kind)[table]):
            yield from ((name, values[field]) for name, values in edits.items() if field in values)


def _choice_rules(instance: Instance, table: str) -> Problems:
    for index, part in instance.columns(table).having("sizes", "flexible"):
        name = f"{NOUNS[table]} {quoted(part.id)}"
        for field in _FROM_TODAY:
            if part.flexible and getattr(part, field):
                yield (table, index, field), f"{name} is flexible, so it is decided afresh and takes no {field}"
        if part.sizes and getattr(part, "modules", None):
            yield (table, index, "sizes"), f"{name} has both sizes and modules; give it one or the other"
        capacities = [math.inf if size.capacity is None else size.capacity for size in part.sizes or ()]
        # Their order says which way it may grow.
        if len(instance.periods) > 1 and not part.flexible and capacities != sorted(capacities):
            yield (table, index, "sizes"), f"list the sizes of {name} by capacity, smallest first"
        seen = set()
        for position, size in enumerate(part.sizes or ()):
            place = table, index, "sizes", position
            if size.id in seen:
                yield (*place, "id"), f"{name} has the size {quoted(size.id)} twice"
            seen.add(size.id)
            if size.capacity is not None and size.min_flow > size.capacity:
                yield (*place, "min_flow"), f"the min_flow of size {quoted(size.id)} of {name} is above its capacity"


def _recipe_rules(instance: Instance) -> Problems:
    sources = instance.columns("sources")
    offered = dict.fromkeys(filter(None, sources["product"]))
    recipes = TopologicalSorter[Any]()
    place: dict[Any, Location] = {}
    for index, source in sources.having("inputs"):
        recipes.add(source.product, *source.inputs)
        for product in source.inputs:
            place[source.product, product] = "sources", index, "inputs", product
            if product not in offered:
                hint = did_you_mean(product, offered) or "; add one"
                yield place[source.product, product], f"the input {quoted(product)} has no source{hint}"
    try:
        recipes.prepare()
    except CycleError as error:
        circle = error.args[1][::-1]
        chain = ", which needs ".join(map(quoted, circle[1:]))
        yield place[circle[0], circle[1]], f"no product may need itself, but {quoted(circle[0])} needs {chain}"


def _measure_rules(instance: Instance, place: Location, measure: Measure) -> Problems:
    name = f"measure {quoted(measure.id)}"
    if measure.min is not None and measure.max is not None and measure.min > measure.max:
        yield (*place, "min"), f"the min of {name}, {measure.min:.12g}, is above its max, {measure.max:.12g}"
    if measure.price and any(term.factor < 0 for term in measure.terms):
        yield (*place, "price"), f"{name} has a negative factor, so it cannot have a price"
    if not measure.terms:
        yield (*place, "terms"), f"{name} has no terms; list what it adds up"
    products = dict.fromkeys([*instance.columns("commodities")["product"], *instance.columns("sources")["product"]])
    for position, term in enumerate(measure.terms):
        here = *place, "terms", position
        yield from _term_rules(instance, here, name, term)
        for product in term.products or ():
            if product is not None and product not in products:
                hint = did_you_mean(product, filter(None, products))
                yield (*here, "products"), f"{name} names the unknown product {quoted(product)}{hint}"


def _term_rules(instance: Instance, place: Location, name: str, term: Term) -> Problems:
    if not term.nodes and not term.arcs:
        yield place, f"a term of {name} has no nodes and no arcs; list those that it adds up"
    if term.products is not None and term.of not in ("flow", "supply"):
        yield (*place, "products"), f"products go with terms of flow or supply, and this is one of {term.of}"
    for table in NOUNS:
        members = getattr(term, table) or []
        if members and _ONLY_OF.get(term.of, table) != table:
            yield (*place, table), f"a term of {term.of} adds up {_ONLY_OF[term.of]}, not {table}"
        elif members:
            yield from member_faults(instance, (*place, table), name, members)
    if term.of == "modules":
        arcs = instance.columns("arcs")
        for arc in arcs.values("id", arcs.among(term.arcs or ()) & ~arcs.given("modules")):
            yield (*place, "arcs"), f"{name} counts the modules of arc {quoted(arc)}, which has none"


def member_faults(instance: Instance, place: Location, name: str, members: list[str]) -> Problems:
    """`place` ends in their table. An arc from a node to itself is about to be dropped, and so is not known."""
    table = str(place[-1])
    columns = instance.columns(table)
    known = columns.position
    seen = set()
    for position, member in enumerate(members):
        at = known.get(member)
        if at is None or (table == "arcs" and columns["tail"][at] == columns["head"][at]):
            hint = did_you_mean(member, known) if at is None else ""
            yield (*place, position), f"{name} names the unknown {NOUNS[table]} {quoted(member)}{hint}"
        elif member in seen:
            yield (*place, position), f"{name} names the {NOUNS[table]} {quoted(member)} twice"
        seen.add(member)


def _change_rules(instance: Instance, names: Names, place: Location, change: Any) -> Problems:
    for table, field in CLOSING.items():
        for position, name in enumerate(getattr(change, field) or ()):
            try:
                names.position(table, name)
            except LookupError as error:
                yield (*place, field, position), str(error)
    for table in CHANGING:
        for name, values in (getattr(change, table) or {}).items():
            try:
                position = names.positions(table, name)[0]
            except LookupError as error:
                yield (*place, table, name), str(error)
                continue
            for field, value in values.items():
                if fault := _value_fault(instance, place[0] == "periods", (table, position, field), value):
                    yield (*place, table, name, field), fault


def _value_fault(instance: Instance, is_period: bool, place: tuple[str, int, str], value: float | None) -> str | None:
    table, position, field = place
    allowed = CHANGING[table] + (CHANGING_BY_PERIOD if is_period and table in NOUNS else ())
    if field not in allowed:
        kind = "period" if is_period else "case"
        return f"{field} may not change in a {kind}; of {table}, only these may: {', '.join(allowed)}"
    if value is None:
        return None if field in ("capacity", "min", "max") else "must be a number, not null"
    if value < 0 and field not in ("supply", "min", "max"):
        return f"must be at least 0, not {value:g}"
    if abs(value) > LARGEST and field != "capacity":
        return f"must be at most {LARGEST:g}, not {value:g}"
    if value and field == "supply" and (instance.commodities or instance.routing != "split"):
        return "supply goes with split routing, and cannot stand beside commodities"
    if value and field in _FROM_TODAY and instance.columns(table)["flexible"][position]:
        return f"what is flexible is decided afresh, and takes no {field}"
    return None
