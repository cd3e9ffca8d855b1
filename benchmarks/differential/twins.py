"""An instance's twin: tightened to one of its designs, in other units, and in another order.

The design still holds in the twin and no other is added, so the twin's optimum is the instance's, in its own units.
"""

import copy
import math
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from benchmarks.differential.instances import Draw, Record
from netwright import Instance, Solution
from netwright.model.features import STAGED, features_of
from netwright.model.solution import Plan

_AMOUNTS = ("capacity", "min_flow", "demand", "supply", "product_capacity", "storage_capacity")
_COSTS = ("fixed_cost", "cost", "max_fixed_cost", "opening_cost", "closing_cost", "price")
_UNIT_COSTS = ("unit_cost", "rejection_cost", "commodity_costs", "product_costs", "storage_cost")
_TABLES = ("nodes", "arcs", "commodities", "sources", "limits", "measures")


class Units(NamedTuple):
    """What 1 becomes."""

    amount: float
    money: float

    @classmethod
    def drawn(cls, draw: Draw) -> "Units":
        exponents = [draw.one_of(0, draw.whole(-5, 7), draw.rng.uniform(-5, 7)) for _ in cls._fields]
        return cls(*(float(10.0**exponent) for exponent in exponents))


def twin_of(draw: Draw, document: Record, solution: Solution | None, units: Units) -> Record:
    twin = copy.deepcopy(document)
    if solution is not None:
        (_tighten_plans if features_of(Instance(**document)) & STAGED else _tighten)(draw, twin, solution)
    factors = dict.fromkeys(_AMOUNTS, units.amount) | dict.fromkeys(_COSTS, units.money)
    factors |= dict.fromkeys(_UNIT_COSTS, units.money / units.amount)
    for table in _TABLES:
        draw.rng.shuffle(twin.get(table, []))
        changes = (change.get(table, {}).values() for change in twin.get("cases", []) + twin.get("periods", []))
        for record in chain(twin.get(table, []), *changes):
            _rescale(record, factors)
    # A measure keeps its value.
    for measure in twin.get("measures", []):
        for term in measure["terms"]:
            term["factor"] /= units.amount if term["of"] in ("flow", "supply") else 1.0
    for case in draw.some(twin.get("cases", []), 0.3):
        case["probability"] /= 2
        twin["cases"].append(case | {"id": f"{case['id']} again"})
    draw.rng.shuffle(twin.get("cases", []))
    return twin


def _rescale(record: Record, factors: dict[str, float]) -> None:
    for field in record.keys() & factors:
        value, factor = record[field], factors[field]
        record[field] = (
            {key: each * factor for key, each in value.items()} if isinstance(value, dict) else value and value * factor
        )
    for field in record.keys() & {"modules", "sizes"}:
        record[field] = [dict(each) for each in record[field]]
        for each in record[field]:
            _rescale(each, factors)


def _tighten_plans(draw: Draw, twin: Record, solution: Solution) -> None:
    """To the most that any plan needs. Only a limit that is there is narrowed, since a change may stand in for it."""
    plans: Sequence[Plan | Solution] = solution.plans or [solution]
    parts = {record["id"]: record for record in twin["nodes"] + twin["arcs"]}
    busiest = Counter[str]()
    for plan in plans:
        busiest |= Counter({site.id: site.flow for site in plan.open_sites})
        busiest |= Counter({arc.id: arc.flow for arc in plan.open_arcs})
    for name in draw.some(list(busiest), 0.5, 0.7):
        if "capacity" in parts[name] and not parts[name].get("duplex"):
            _narrow(parts[name], "capacity", busiest[name])
    for measure in draw.some(twin.get("measures", []), 0.7):
        values = [each.value for plan in plans for each in plan.measures if each.id == measure["id"]]
        if "max" in measure:
            measure["max"] = max(min(measure["max"], max(values)), measure.get("min", -math.inf))
        elif "min" in measure:
            measure["min"] = max(measure["min"], min(values))


def _tighten(draw: Draw, twin: Record, solution: Solution) -> None:
    """Make some limits just what the design needs. Each is then a sum that the solver adds up in another order."""
    if twin.get("routing") == "shortest_path":
        return
    nodes, arcs = ({record["id"]: record for record in twin[table]} for table in ("nodes", "arcs"))
    is_study = "D0" in nodes
    has_cycles = any(arc["from"][0] in "DC" and arc["to"][0] != "C" for arc in arcs.values())
    for site in draw.some(solution.open_sites, 0.6, 0.7):
        _narrow(
            nodes[site.id], "min_flow" if is_study and not has_cycles and draw.chance(0.3) else "capacity", site.flow
        )
    for used in draw.some(solution.open_arcs, 0.1 if is_study else 0.5, 0.5):
        if not arcs[used.id].get("duplex"):
            _narrow(arcs[used.id], "capacity", used.flow)
        if used.modules and draw.chance(0.5):
            arcs[used.id]["max_modules"] = sum(used.modules)
    _tighten_demand(draw, twin, solution)
    is_open = {site.id for site in solution.open_sites} | {arc.id for arc in solution.open_arcs}
    for limit in draw.some(twin.get("limits", []), 0.7):
        members = [(nodes | arcs)[name] for name in limit["nodes"] + limit["arcs"] if name in is_open]
        rule = draw.one_of("min_open", "max_open", "max_fixed_cost")
        limit[rule] = sum(each.get("fixed_cost", 0) for each in members) if rule == "max_fixed_cost" else len(members)


def _narrow(record: Record, field: str, flow: float) -> None:
    """The flow may pass a limit by rounding, and a minimum above the capacity would be refused."""
    if flow > 0:
        record[field] = min(max(flow, record.get("min_flow", 0.0)), record.get("capacity", math.inf))


def _tighten_demand(draw: Draw, twin: Record, solution: Solution) -> None:
    commodities = {commodity["id"]: commodity for commodity in twin.get("commodities", [])}
    drawn: Counter[tuple[str, str | None]] = Counter()
    slowest: dict[str | None, float] = {}
    for route in solution.routes:
        slowest[route.commodity] = max(slowest.get(route.commodity, 0.0), route.transit_time or 0.0)
        if "origin" not in commodities.get(route.commodity, {}):
            drawn[route.nodes[0], route.product] += route.amount  # type: ignore[assignment]
    for source in draw.some(twin.get("sources", []), 0.7, 0.5):
        source["capacity"] = drawn[source["node"], source["product"]]
    for node in draw.some(twin["nodes"], 0.7, 0.5):
        if node.get("supply", 0) > 0 and drawn[node["id"], None]:
            node["supply"] = drawn[node["id"], None]
    for commodity in draw.some(list(commodities.values()), 0.5):
        if "max_transit_time" in commodity and commodity["id"] in slowest:
            commodity["max_transit_time"] = slowest[commodity["id"]]
