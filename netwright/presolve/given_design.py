"""The option `design`: what it has decided stays as it is, and only the routing is left to find.

A list of arc ids opens those arcs and closes the rest. The word `existing` does so for the sites and paid arcs. A
solution decides the sites, the arcs that cost something to open or are in a limit, and the modules; every other arc may
be used, and what is flexible is decided afresh. Where the instance closes a part, or forces it open, the instance has
the last word, so that today's design can be priced without one of its sites.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from netwright.core.arrays import CLOSED, OPEN, Flags, flags_at
from netwright.core.design import Design
from netwright.core.problem import Problem
from netwright.errors import Fault, InputError, did_you_mean, quoted
from netwright.model.columns import Columns
from netwright.model.instance import Arc, Instance, Limit
from netwright.model.names import Names
from netwright.model.plan_rules import changed_values
from netwright.model.solution import Infeasibility, OpenArc, Solution, plans_of, routes_in
from netwright.model.table import Table
from netwright.presolve.to_core import to_core


class GivenDesign:
    """An instance under the option `design`, which may be None. Raises InputError if the two do not fit."""

    def __init__(self, instance: Instance, design: Any) -> None:
        self.whole = instance
        self._design = design
        self.solution = design if isinstance(design, Solution) else None
        # By the ids of the instance.
        self._listed: dict[str, OpenArc] = {}
        if isinstance(design, Solution):
            found = counterparts(instance, design)
            error = InputError(_solution_faults(instance, design, found))
            self._listed = {arc.id: entry for arc, entry in zip(found, design.open_arcs, strict=True) if arc}
        elif design == "existing":
            error = InputError(() if knows_today(instance) else Fault("no site or arc is marked as existing", "design"))
        else:
            error = InputError(() if design is None else _list_faults(instance, design))
        if error.errors:
            raise error

    @cached_property
    def searched(self) -> Instance:
        """The instance to search, whose parts keep their positions. A solution's decisions are statuses in it."""
        if self._design == "existing":
            return _as_today(self.whole)
        if self.solution is None:
            return self.whole
        whole = self.whole
        nodes = whole.columns("nodes")
        arcs = whole.columns("arcs")
        nodes = _decided(nodes, whole.site_mask(), used_nodes(self.solution))
        arcs = _decided(arcs, arcs.given("fixed_cost", "modules") | whole.counted_mask("arcs"), self._listed)
        # A limit that holds, and counts nothing flexible, has no more to say.
        broken = [limit for limit in whole.limits if not _holds(limit, nodes, arcs)]
        arcs = arcs.patched(
            {position: self._bought(arc) for position, arc in arcs.having("modules") if not arc.flexible}
        )
        return whole.model_copy(update={"nodes": Table.over(nodes), "arcs": Table.over(arcs), "limits": broken})

    def problem(self) -> Problem:
        problem = to_core(self.searched)
        if not isinstance(self._design, list):
            return problem
        return problem.with_status(np.where(self.whole.columns("arcs").among(self._design), OPEN, CLOSED))

    def restored(self, problem: Problem, design: Design) -> tuple[Problem, Design]:
        """A design of `problem()` as one of the whole instance, where modules are modules again."""
        if self.solution is None:
            return problem, design
        arcs = self.whole.columns("arcs")
        counts = np.array([count for _, arc in arcs.having("modules") for count in self._counts(arc)], dtype=np.int64)
        opened = design.openings(problem)
        counts[arcs["flexible"][self._whole_problem.modules.arc]] = opened.modules
        return self._whole_problem, replace(design, opened=opened._replace(modules=counts))

    def reworded(self, why: Infeasibility) -> Infeasibility:
        """What was proved of this design says nothing of any other."""
        if self._design is None:
            return why
        message = why.message.replace("in every design", "with this design").replace("No design can", "No routing can")
        return why.model_copy(update={"message": f"The given design does not work. {message}"})

    @cached_property
    def _whole_problem(self) -> Problem:
        return to_core(self.whole)

    def _counts(self, arc: Arc) -> list[int]:
        entry = self._listed.get(arc.id) if arc.status != "closed" else None
        return (entry and entry.modules) or [0] * len(arc.modules or ())

    def _bought(self, arc: Arc) -> Arc:
        """Modules that are bought already are a capacity and a fixed cost."""
        bought = list(zip(self._counts(arc), arc.modules or (), strict=True))
        room = sum(count * module.capacity for count, module in bought)
        capacity = room if arc.capacity is None else min(room, arc.capacity)
        cost = arc.fixed_cost + sum(count * module.cost for count, module in bought)
        return arc.model_copy(update={"capacity": capacity, "fixed_cost": cost, "modules": None, "max_modules": None})


def knows_today(instance: Instance) -> bool:
    return any(instance.columns(table).given("existing").any() for table in ("nodes", "arcs"))


def used_nodes(solution: Solution) -> set[str]:
    """A node that has only since become a site is not listed as one, though the design goes through it."""
    used = {site.id for site in solution.open_sites}
    used.update(end for arc in solution.open_arcs for end in (arc.tail, arc.head) if arc.flow or solution.plans)
    used.update(nodes[0] for plan in plans_of(solution) for nodes in routes_in(plan)["nodes"] if nodes)
    return used


def _as_today(instance: Instance) -> Instance:
    """Sizes and modules are left to choose, since nothing says what they are today."""
    nodes = instance.columns("nodes")
    arcs = instance.columns("arcs")
    commodities = instance.columns("commodities")
    ends = chain(commodities["origin"], commodities["destination"], instance.columns("sources")["node"])
    # A plant or a customer that costs nothing to open is there today, marked or not.
    is_there = (nodes.among(ends) | nodes.given("supply")) & ~instance.paid_mask("nodes")
    nodes = _decided(nodes, instance.site_mask() & ~is_there, nodes["id"][nodes["existing"]])
    tail = nodes.find(arcs["tail"])
    head = nodes.find(arcs["head"])
    is_assigned = flags_at(nodes.count, np.append(head[arcs["existing"]], tail[arcs["existing"] & arcs["undirected"]]))
    is_rival = ~arcs["existing"] & (is_assigned[head] | (is_assigned[tail] & arcs["undirected"]))
    # A list of today's lanes says where goods go, and not how the trucks get back.
    is_way_back = is_rival & _may_run_empty(instance)
    arcs = arcs.replace(capacity=np.where(is_way_back, 0.0, arcs["capacity"]))
    arcs = _decided(arcs, instance.paid_mask("arcs") | (is_rival & ~is_way_back), arcs["id"][arcs["existing"]])
    return instance.model_copy(update={"nodes": Table.over(nodes), "arcs": Table.over(arcs)})


def _may_run_empty(instance: Instance) -> Flags:
    """The arcs whose modules a measure counts, and that a capacity of 0 would keep free of goods in every plan."""
    arcs = instance.columns("arcs")
    counted = (term.arcs or () for term in chain(*instance.columns("measures")["terms"]) if term.of == "modules")
    mask = arcs.among(chain(*counted)) & ~arcs.given("status", "flexible")
    names = Names(instance)
    mask[[names.position("arcs", name) for name, _ in changed_values(instance, "arcs", "capacity")]] = False
    return mask


def _decided(parts: Columns[Any], is_decision: Flags, opened: Iterable[str]) -> Columns[Any]:
    chosen = np.where(parts.among(opened), "open", "closed")
    return parts.replace(status=np.where(is_decision & ~parts.given("status", "flexible"), chosen, parts["status"]))


def _holds(limit: Limit, nodes: Columns[Any], arcs: Columns[Any]) -> bool:
    counted = nodes.parts(nodes.find(limit.nodes)) + arcs.parts(arcs.find(limit.arcs))
    if any(part.flexible for part in counted):
        return False
    costs = [part.fixed_cost for part in counted if part.status == "open"]
    most = len(costs) if limit.max_open is None else limit.max_open
    # A design that spends its whole budget may pass it by the rounding of the sum.
    is_affordable = limit.max_fixed_cost is None or sum(costs) <= limit.max_fixed_cost * (1 + 1e-12)
    return (limit.min_open or 0) <= len(costs) <= most and is_affordable


def counterparts(instance: Instance, solution: Solution) -> list[Arc | None]:
    """The instance's arc for each that the solution opens. A new row shifts generated ids, so the ends decide."""
    arcs = instance.columns("arcs")
    named = arcs.by_id(arcs.among(entry.id for entry in solution.open_arcs))
    found: list[Arc | None] = []
    for entry in solution.open_arcs:
        arc = named.get(entry.id)
        found.append(arc if arc and (arc.tail, arc.head) == (entry.tail, entry.head) else None)
    if all(found):
        return found
    by_ends = defaultdict(list)
    wanted = {(entry.tail, entry.head) for entry in solution.open_arcs}
    for arc in arcs.parts([ends in wanted for ends in arcs.rows("tail", "head")]):
        by_ends[arc.tail, arc.head].append(arc)
    # Among parallel arcs a shifted id may be a neighbour's, so then only the place counts.
    for at, entry in enumerate(solution.open_arcs):
        parallel = by_ends.get((entry.tail, entry.head), [])
        place = entry.parallel or 1
        is_named = not (entry.id[:1] == "a" and entry.id[1:].isdecimal())
        if not (is_named and (found[at] or len(parallel) > 1)):
            found[at] = parallel[place - 1] if 0 < place <= len(parallel) else None
    return found


def _solution_faults(instance: Instance, solution: Solution, found: list[Arc | None]) -> Iterator[Fault]:
    if not solution.has_design:
        yield Fault(f"holds no design: its status is {solution.status}", "design")
    stated = dict.fromkeys(plan.period for plan in solution.plans if plan.period)
    for period in instance.columns("periods").values("id"):
        if stated and period not in stated:
            yield Fault(f"has no plan for the period {quoted(period)}", "design")
    nodes = instance.columns("nodes").position
    for at, site in enumerate(solution.open_sites):
        if site.id not in nodes:
            yield Fault(f"unknown site {quoted(site.id)}{did_you_mean(site.id, nodes)}", f"design.open_sites[{at}]")
    # The lanes to a customer that has gone were no decision, if none of the design's arcs cost anything to open.
    has_free_arcs = solution.cost_detail is not None and not solution.cost_detail.arcs and any(found)
    for at, (arc, entry) in enumerate(zip(found, solution.open_arcs, strict=True)):
        name = f"from {quoted(entry.tail)} to {quoted(entry.head)}"
        path = f"design.open_arcs[{at}]"
        counts = entry.modules or []
        if arc is None:
            if any(counts) or not has_free_arcs:
                yield Fault(f"the instance has no arc {quoted(entry.id)} {name}", path)
        elif len(counts) != len(arc.modules or ()):
            sizes = len(arc.modules or ())
            yield Fault(f"the arc {name} has {sizes} sizes of module in the instance, and {len(counts)} here", path)
        elif arc.status != "closed" and not (arc.flexible and solution.plans) and not _may_buy(arc, counts):
            yield Fault(f"the instance does not allow these numbers of modules on the arc {name}: {counts}", path)


def _may_buy(arc: Arc, counts: list[int]) -> bool:
    pairs = [(count, module.max_count) for count, module in zip(counts, arc.modules or (), strict=True)]
    pairs.append((sum(counts), arc.max_modules))
    return all(0 <= count <= (2**53 if most is None else most) for count, most in pairs)


def _list_faults(instance: Instance, design: list[str]) -> Iterator[Fault]:
    arcs = instance.columns("arcs")
    status = dict(zip(arcs["id"], arcs["status"], strict=True))
    chosen = set(design)
    for position, name in enumerate(design):
        if name not in status:
            yield Fault(f"unknown arc {quoted(name)}{did_you_mean(name, status)}", f"design[{position}]")
        elif status[name] == "closed":
            yield Fault(f"arc {quoted(name)} has the status closed", f"design[{position}]")
    for name in status:
        if status[name] == "open" and name not in chosen:
            yield Fault(f"leaves out arc {quoted(name)}, which has the status open", "design")
