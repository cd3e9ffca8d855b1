"""The rules on what is open: arcs, their modules, sites and limits."""

import math
from collections import Counter
from collections.abc import Sequence

from netwright.model.instance import Arc, Node
from netwright.model.solution import OpenArc, OpenSite
from netwright.verify.ledger import Ledger
from netwright.verify.tolerances import Faults, differs, exceeds

# A sum of fixed costs may pass its budget by rounding, and no more.
_BUDGET_ROUNDING = 1e-12


def faults(ledger: Ledger) -> Faults:
    yield from _arcs(ledger)
    yield from _sites(ledger)
    yield from _limits(ledger)


def _arcs(ledger: Ledger) -> Faults:
    solution, room = ledger.solution, {}
    yield from _repeats("arc", solution.open_arcs)
    for entry in solution.open_arcs:
        if (arc := ledger.arcs.get(entry.id)) is None:
            yield f"open_arcs: unknown arc {entry.id}"
            continue
        if (entry.tail, entry.head) != (arc.tail, arc.head):
            yield f"arc {arc.id}: runs from {arc.tail} to {arc.head}, not from {entry.tail} to {entry.head}"
        room[arc.id] = math.inf if arc.capacity is None else arc.capacity
        if arc.modules or entry.modules:
            bought = sum(n * module.capacity for n, module in zip(entry.modules or (), arc.modules or (), strict=False))
            room[arc.id] = min(room[arc.id], bought)
            yield from (f"arc {arc.id}: {fault}" for fault in _modules(ledger, arc, entry.modules or [], bought))
        yield from _claims("arc", entry, *ledger.loads(arc), room[arc.id])
    for name, arc in ledger.arcs.items():
        yield from _use(ledger, "arc", arc, name in ledger.open_arcs, ledger.loads(arc)[1])
    for name in solution.saturated_arcs:
        if room.get(name, math.inf) == math.inf or exceeds(room[name], ledger.loads(ledger.arcs[name])[1]):
            yield f"arc {name}: is called saturated, but is not an open arc that is full"


def _modules(ledger: Ledger, arc: Arc, counts: list[int], bought: float) -> Faults:
    modules = arc.modules or []
    if len(counts) != len(modules) or min(counts) < 0:
        yield f"needs a count, of 0 or more, for each of its {len(modules)} modules"
        return
    for position, (count, module) in enumerate(zip(counts, modules, strict=True), 1):
        if module.max_count is not None and count > module.max_count:
            yield f"has {count} of module {module.id or position}, over its max_count of {module.max_count}"
    if arc.max_modules is not None and sum(counts) > arc.max_modules:
        yield f"has {sum(counts)} modules, over its max_modules of {arc.max_modules}"
    _, peak = ledger.loads(arc)
    if ledger.is_more(peak, bought):
        yield f"carries {peak}, but its modules hold {bought}"


def _sites(ledger: Ledger) -> Faults:
    yield from _repeats("site", ledger.solution.open_sites)
    for entry in ledger.solution.open_sites:
        if (site := ledger.sites.get(entry.id)) is None:
            yield f"open_sites: {entry.id} is not a site"
        else:
            flow = sum(ledger.throughput[site.id].values())
            yield from _claims("site", entry, flow, flow, math.inf if site.capacity is None else site.capacity)
    for name, site in ledger.sites.items():
        through = ledger.throughput[name]
        if through and name not in ledger.open_sites:
            yield f"site {name}: is used, but is not open"
        yield from _use(ledger, "site", site, name in ledger.open_sites, sum(through.values()))
        for product, capacity in (site.product_capacity or {}).items():
            if ledger.is_more(through.get(product, 0.0), capacity):
                yield f"site {name}: carries {through[product]} of {product}, over its capacity of {capacity} for that"


def _repeats(noun: str, entries: Sequence[OpenArc | OpenSite]) -> Faults:
    listed = Counter(entry.id for entry in entries)
    yield from (f"{noun} {name}: is listed {count} times" for name, count in listed.items() if count > 1)


def _claims(noun: str, entry: OpenArc | OpenSite, flow: float, peak: float, room: float) -> Faults:
    if differs(entry.flow, flow):
        yield f"{noun} {entry.id}: flow is {entry.flow}, but its routes carry {flow}"
    if entry.utilization is not None and 0 < room < math.inf and differs(entry.utilization, peak / room):
        yield f"{noun} {entry.id}: utilization is {entry.utilization}, but should be {peak / room}"


def _use(ledger: Ledger, noun: str, part: Arc | Node, is_open: bool, flow: float) -> Faults:
    """The rules that arcs and sites share."""
    if part.capacity is not None and ledger.is_more(flow, part.capacity):
        yield f"{noun} {part.id}: carries {flow}, over its capacity of {part.capacity}"
    if is_open and part.min_flow and ledger.is_more(part.min_flow, flow):
        yield f"{noun} {part.id}: carries {flow}, under its min_flow of {part.min_flow}"
    if part.status == ("closed" if is_open else "open"):
        yield f"{noun} {part.id}: must be {part.status}"


def _limits(ledger: Ledger) -> Faults:
    for limit in ledger.instance.limits:
        costs = [ledger.open_sites[name].fixed_cost for name in limit.nodes if name in ledger.open_sites]
        costs += [ledger.open_arcs[name].fixed_cost for name in limit.arcs if name in ledger.open_arcs]
        if len(costs) < (limit.min_open or 0):
            yield f"limit {limit.id}: {len(costs)} open, under its min_open of {limit.min_open}"
        if limit.max_open is not None and len(costs) > limit.max_open:
            yield f"limit {limit.id}: {len(costs)} open, over its max_open of {limit.max_open}"
        if limit.max_fixed_cost is not None and sum(costs) > limit.max_fixed_cost * (1 + _BUDGET_ROUNDING):
            yield f"limit {limit.id}: {sum(costs)} is spent, over its max_fixed_cost of {limit.max_fixed_cost}"
