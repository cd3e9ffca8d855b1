"""What a planner's sheets bound or price by a measure: emissions, a service share, volume, and trucks that return."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from netwright.errors import quoted
from netwright.formats.assembly.conversion import Converter
from netwright.formats.assembly.demand import Demand
from netwright.formats.assembly.lane_table import APART, Lanes, arc_ids
from netwright.formats.assembly.records import Entry
from netwright.formats.assembly.settings import Settings
from netwright.formats.numerals import tidy

Term = dict[str, Any]
# On a lane, for each service distance: whether it is longer. None where that distance is not meant for it.
FAR = "@far"
# Sheets round their volumes, so two orders of one product may differ by this share.
_ROUNDING = 0.02


def _terms(of: str, table: str, factors: Iterable[tuple[str, float | None]], product: str | None = None) -> list[Term]:
    """One for each factor."""
    members = defaultdict(list)
    for name, factor in factors:
        if factor:
            members[factor].append(name)
    only = {"products": [product]} if product else {}
    return [{"of": of, table: names, "factor": factor, **only} for factor, names in members.items()]


def emissions(lanes: Lanes, demand: Demand, settings: Settings, converter: Converter) -> list[Entry]:
    places = demand.places
    terms = []
    if lanes.columns.keys() & {"emissions", "module_emissions"}:
        by_unit = lanes.pop("emissions")
        by_truck = lanes.pop("module_emissions")
        for index, (unit, truck) in enumerate(zip(by_unit, by_truck, strict=True)):
            records = lanes.records(index)
            if truck and not lanes.get("modules", index):
                places.notes.fail("is for each truck, and this lane has none", **lanes.place(index, "module_emissions"))
            elif records and unit is None and truck is None:
                message = f"some lanes, such as {lanes.name(index)}, have no emissions, and others have"
                records.table.ask_rows(message, "clean", read="They emit nothing")
        terms += _terms("flow", "arcs", zip(arc_ids(lanes), by_unit, strict=True))
        terms += _terms("modules", "arcs", zip(arc_ids(lanes), by_truck, strict=True))
    making = {source["node"] for source in demand.sources}
    seen = set()
    for row in places.rows:
        if row.keys() & {"emissions", "fixed_emissions"}:
            name = row.node
            product = row.get("product")
            key = name, product, row.records
            if key in seen:
                row.fail("can be set for a site, but not for each of its sizes", "emissions", "fixed_emissions")
            seen.add(key)
            terms += _terms("supply" if name in making else "flow", "nodes", [(name, row.get("emissions"))], product)
            terms += _terms("open", "nodes", [(name, row.get("fixed_emissions"))])
    if not terms:
        return []
    name = f"CO2 ({converter.gas.name})" if converter.gas else "CO2"
    return [
        Entry(id=name, terms=terms, max=settings.value("max_emissions"), price=settings.value("emission_price") or 0)
    ]


def service_shares(
    lanes: Lanes, orders: list[Entry], settings: Settings, converter: Converter, has_plans: bool
) -> Iterator[Entry]:
    for distance in settings.all("max_length"):
        setting = settings.share_within(distance)
        if not setting or FAR + distance.column.pair not in lanes:
            continue
        share = setting.use()
        if share > 1:
            setting.fail("must be at most 100%")
        reach = f"{distance.use():.5g} {converter.units.get('distance', '')}".strip()
        lengths = list(zip(arc_ids(lanes), lanes[FAR + distance.column.pair], strict=True))
        total = sum(order.get("demand", 0) for order in orders)
        may_reject = any("rejection_cost" in order for order in orders)
        if has_plans and may_reject:
            message = "over periods or scenarios, a service level cannot count the demand that is turned away"
            setting.table.ask_rows(message, "served", read="It is a share of the demand that is served")
        if has_plans:
            # This form needs no bound of its own for each plan's demand.
            factors = [(name, -share if is_far else tidy(1 - share)) for name, is_far in lengths if is_far is not None]
            measure = Entry(id=f"demand within {reach}, less the {100 * share:.4g}% required", min=0)
        elif may_reject:
            # Demand that is turned away is not served from beyond, and yet it is not near.
            factors = [(name, is_far is False and 1) for name, is_far in lengths]
            measure = Entry(id=f"demand served from within {reach}", min=tidy(share * total))
        else:
            factors = [(name, is_far and 1) for name, is_far in lengths]
            measure = Entry(id=f"demand served from beyond {reach}", max=tidy((1 - share) * total))
        measure["terms"] = _terms("flow", "arcs", factors)
        if measure["terms"]:
            yield measure
        elif measure.get("min"):
            distance.fail("is shorter than every lane to a customer")


def name_by_volume(orders: list[Entry]) -> dict[str | None, float]:
    """The room that a unit of each product takes, where orders give it. Those with no product are named by it."""
    rooms: dict[str | None, float] = {}
    for order in orders:
        volume = order.pop("volume", None)
        if volume is not None and order.get("demand"):
            room = volume / order["demand"]
            product = order.setdefault("product", f"volume {room:.4g} a unit")
            if not math.isclose(rooms.setdefault(product, room), room, rel_tol=_ROUNDING):
                message = f"{quoted(product)} takes more or less room, for its weight, than in an earlier row"
                order.fail(message, "volume")
    return rooms


def volumes(lanes: Lanes, demand: Demand, rooms: dict[str | None, float], converter: Converter) -> list[Entry]:
    """Beside their weight, goods must fit in the room of trucks, lanes and sites."""
    places = demand.places
    limits: list[tuple[str, str, str, Any]] = [
        ("nodes", row.node, "max_volume", row.get("max_volume")) for row in places.rows
    ]
    for field in filter(lanes.__contains__, ("max_volume", "module_volume")):
        limits += [("arcs", name, field, room) for name, room in zip(arc_ids(lanes), lanes.pop(field), strict=True)]
    limits = [limit for limit in limits if limit[-1] is not None]
    if limits:
        for part in demand.commodities + demand.sources:
            product = part.get("product")
            room, weight = (converter.per_piece(product or "", each) for each in (converter.volume, converter.quantity))
            if room and weight:
                rooms.setdefault(product, tidy(room / weight))
            elif product not in rooms:
                message = "there is a limit on volume, and nothing says how much room these goods take for their weight"
                places.notes.fail(f"{message}; add a table of products with both", **part.place("product", "demand"))
                return []
    measures = []
    for table, name, field, most in limits:
        terms = [term for product, room in rooms.items() for term in _terms("flow", table, [(name, room)], product)]
        if field == "module_volume":
            terms += _terms("modules", table, [(name, -most)])
            measures.append(Entry(id=f"volume over the trucks of {name}", terms=terms, max=0))
        else:
            measures.append(Entry(id=f"volume at {name}", terms=terms, max=most))
    return measures


def add_ways_back(lanes: Lanes, settings: Settings) -> None:
    """A lane for empty trucks, where a cost is given for it, or where no lanes lead back."""
    costs = lanes.pop("return_cost")
    trucked = [index for index in range(len(lanes)) if lanes.get("modules", index)]
    if not trucked or not settings.value("must_return"):
        return
    table = settings.all("must_return")[0].records.table
    back = []
    for index, has_way in zip(trucked, _have_ways_back(lanes.take(trucked)), strict=True):
        (truck,) = lanes["modules"][index]
        message = f"trucks must return, and no lane leads back from {lanes.name(index)}"
        if costs[index] is None and not has_way:
            table.ask_rows(message, "return", read="They go back empty, at the same cost")
        if costs[index] is not None or not has_way:
            back.append((index, truck | ({} if costs[index] is None else {"cost": costs[index]})))
    there = lanes.take([index for index, _ in back])
    columns = {
        name: there[name] for name in there.columns.keys() & {"mode", "length", "flexible", "module_emissions", APART}
    }
    columns |= {"from": there["to"], "to": there["from"], "capacity": [0] * len(back)}
    lanes.extend(Lanes(columns | {"modules": [[truck] for _, truck in back]}))


def _have_ways_back(lanes: Lanes) -> list[bool]:
    """Whether each lane lies on a round of those that have its kind of truck."""
    from scipy.sparse import coo_array, csgraph

    stops: dict[Any, int] = {}
    ends = [
        [stops.setdefault(stop, len(stops)) for stop in zip(lanes[end], lanes[APART], strict=True)]
        for end in ("from", "to")
    ]
    network = coo_array((np.ones(len(lanes)), ends), shape=(len(stops), len(stops)))
    _, rounds = csgraph.connected_components(network, connection="strong")
    return list((rounds[ends[0]] == rounds[ends[1]]) | np.array(lanes["undirected"], bool))


def returning_trucks(lanes: Lanes, settings: Settings) -> list[Entry]:
    """As many trucks of each kind leave a place as reach it."""
    if "modules" not in lanes or not settings.value("must_return"):
        return []
    factors = defaultdict(list)
    for index, name in enumerate(arc_ids(lanes)):
        if lanes["modules"][index] and not lanes.get("undirected", index):
            for end, factor in (("from", 1), ("to", -1)):
                kind = lanes.get(APART, index) or "trucks"
                factors[f"{kind} out of {lanes[end][index]}, less those in"].append((name, factor))
    return [Entry(id=name, terms=_terms("modules", "arcs", own), min=0, max=0) for name, own in factors.items()]
