"""The cheapest designs that differ in what they open.

The designs are split into *cells*, each an instance with some more rules (Lawler, 1972). The cell of least bound is
solved, its design is the next, and the cell is split into parts that hold all its other choices. A plain study of sites
needs no cells: one tree of the search for sites finds them all.
"""

import math
import threading
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from netwright.core.arrays import FREE
from netwright.explain.baseline import baseline_of
from netwright.forms import OneNetwork
from netwright.methods.auto.structure import tiered_form
from netwright.methods.sites.next_best import cheapest_choices
from netwright.model.features import STAGED, features_of
from netwright.model.instance import Instance, Limit
from netwright.model.options import Options, Questions
from netwright.model.solution import Alternative, Solution
from netwright.numerics.jit.decorators import running_time
from netwright.presolve.given_design import GivenDesign
from netwright.results.standing import restate
from netwright.search.context import Context
from netwright.solver import price_today, solve
from netwright.studies.checking import check_questions
from netwright.studies.scenarios import Scenario
from netwright.verify import verify

# Of the time. The rest is for describing the designs.
_TREE_SHARE = 0.8
# A design, and a bound on it and on all that were not found before it.
Found = tuple[Solution, float]


class _Cell(NamedTuple):
    instance: Instance
    solution: Solution
    bound: float


def alternatives(instance: Instance, count: int, **options: Any) -> list[Solution]:
    """Up to `count` designs that differ in their open sites, or else arcs: the cheapest, in order.

    Each one's `lower_bound` holds for every design that differs from those before it. `options` are those of `solve`.
    The time limit holds for the best design, and once more for all the others together.
    """
    questions = Questions(alternatives=count)
    check_questions(instance, questions, options.get("design"))
    best = solve(instance, **options)
    own = {name: value for name, value in options.items() if name in Options.model_fields}
    return next_best(instance.checked(), best, questions.alternatives or 1, Options(**own), options.get("stop"))


def next_best(
    instance: Instance,
    best: Solution,
    count: int,
    options: Options,
    stop: threading.Event | None = None,
    on_tick: Callable[[], None] = lambda: None,
) -> list[Solution]:
    if not best.has_design or count == 1:
        return [best] * best.has_design
    choices = Choices(instance)
    search = _Search(choices, options, stop or threading.Event(), on_tick)
    found = search.in_one_tree(best, count) or search.by_cells(best, count)
    # A search that was cut short may find a cheaper one later.
    order = sorted(range(len(found)), key=lambda at: round(_cost(found[at][0]) / (best.objective or 1), 9))
    ranked = []
    for rank, at in enumerate(order):
        solution = found[at][0].model_copy(update={"lower_bound": 0.0, "status": "feasible"})
        bound = found[min(order[rank:])][1]
        ranked.append(restate(solution, bound, solution.stop_reason, solution.seconds, options.gap))
    if order[0] and best.baseline:
        ranked[0].baseline = baseline_of(instance, price_today(instance, options, stop), ranked[0])
    return ranked


class Choices:
    """What tells designs apart: the sites that are decisions, or if there are none, the arcs."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.table, self.kind = ("nodes", "sites") if self._free("nodes").any() else ("arcs", "arcs")
        parts = instance.columns(self.table)
        self.names: list[str] = parts.values("id", self._free(self.table))
        # It costs nothing for these to be open, so they count only with modules, or where carriers take them.
        self.unpaid = set(_without(self.names, parts["id"][instance.binding_mask(self.table)]))

    def of(self, solution: Solution) -> list[str]:
        parts = getattr(solution, f"open_{self.kind}")
        opened = {part.id for part in parts if part.id not in self.unpaid or part.flow or any(part.modules or ())}
        return [name for name in self.names if name in opened]

    def outlines(self, ranked: list[Solution]) -> list[Alternative]:
        outlines: list[Alternative] = []
        for solution in ranked:
            first, opened = self.of(ranked[0]), self.of(solution)
            figures = solution.model_dump(include={"status", "objective", "lower_bound", "cost_detail"})
            figures["difference"] = figures["objective"] - ranked[0].objective
            changes = {"opened": _without(opened, first), "closed": _without(first, opened)}
            outlines.append(Alternative(**figures, **changes, open=opened))
        return outlines

    def _free(self, table: str) -> Any:
        steers = table == "arcs" and self.instance.routing == "shortest_path"
        return (self.instance.decision_mask(table) | steers) & ~self.instance.columns(table).given("status")


class _Search:
    def __init__(self, choices: Choices, options: Options, stop: threading.Event, on_tick: Callable[[], None]) -> None:
        self._choices = choices
        self._instance = choices.instance
        self._options = options
        self._stop = stop
        self._on_tick = on_tick
        self._deadline = running_time() + options.time_limit

    def in_one_tree(self, best: Solution, count: int) -> list[Found]:
        """Nothing, unless the search for sites takes the instance as it is, and its switches are just these sites."""
        instance, options, choices = self._instance, self._options, self._choices
        if features_of(instance) & STAGED or instance.routing != "split" or options.algorithm != "auto":
            return []
        form = OneNetwork(GivenDesign(instance, None))
        tiered = tiered_form(form.problem)
        if choices.kind != "sites" or tiered is None or tiered.problem is not form.problem:
            return []
        switches = tiered.tiers.switches
        free = switches.element[switches.status[:-1] == FREE]
        if sorted(free) != instance.columns("nodes").find(choices.names).tolist():
            return []
        seconds = _TREE_SHARE * options.time_limit
        context = Context(form.problem, time_limit=seconds, gap=options.gap, seed=options.seed, stop=self._stop)
        context.on_tick = self._on_tick
        designs, bound = cheapest_choices(context, tiered.tiers, count)
        found = [(best, best.lower_bound or 0.0)]
        nodes = instance.columns("nodes")
        is_chosen = nodes.among(choices.of(best))[free]
        others = [design for design in designs if (design.openings(form.problem).sites[free] != is_chosen).any()]
        for design in others[: count - 1]:
            solution = Solution(**form.describe(design), status="feasible", lower_bound=0.0, gap=1.0)
            if verify(instance, solution):
                return []
            solution.seconds = context.elapsed()
            found.append((solution, max(found[0][1], min(bound, _cost(solution)))))
        return found

    def by_cells(self, best: Solution, count: int) -> list[Found]:
        found: dict[tuple[str, ...], Found] = {}
        cells = [_Cell(self._instance, best, best.lower_bound or 0.0)]
        # No search may be so short that it finds nothing.
        least_seconds = 2 * best.statistics.get("first_design_seconds", 0.0)
        while any(cell.solution.has_design for cell in cells) and len(found) < count:
            bound = min(cell.bound for cell in cells)
            cell = cells.pop(min(range(len(cells)), key=lambda at: _cost(cells[at].solution)))
            opened = self._choices.of(cell.solution)
            found.setdefault(tuple(opened), (self._as_own(cell.solution), bound))
            parts = list(self._split(cell.instance, opened)) if len(found) < count else []
            for done, changes in enumerate(parts):
                # Each design that is still wanted takes about as many solves as this one.
                share = 1 / (len(parts) * (count - len(found)) - done)
                seconds = max(share * self._remaining(), least_seconds)
                cells.append(self._solved(cell, Scenario.model_validate(changes), seconds))
        return list(found.values())

    def _remaining(self) -> float:
        return 0.0 if self._stop.is_set() else self._deadline - running_time()

    def _solved(self, parent: _Cell, changes: Scenario, seconds: float) -> _Cell:
        seconds = min(seconds, self._remaining())
        if seconds <= 0:
            return parent._replace(solution=Solution(status="unknown"))
        instance = changes.apply(parent.instance)
        options: dict[str, Any] = dict(self._options) | {"time_limit": seconds, "warm_start": parent.solution}
        if features_of(instance) != features_of(self._instance):
            options |= {"algorithm": "auto", "parameters": None}
        solution = solve(instance, **options, baseline=False, stop=self._stop, on_progress=lambda _: self._on_tick())
        return _Cell(
            instance, solution, math.inf if solution.lower_bound is None else max(parent.bound, solution.lower_bound)
        )

    def _as_own(self, solution: Solution) -> Solution:
        """Without what a cell has added."""
        count = len(self._instance.measures)
        plans = [plan.model_copy(update={"measures": plan.measures[:count]}) for plan in solution.plans]
        return solution.model_copy(update={"measures": solution.measures[:count], "plans": plans})

    def _split(self, cell: Instance, opened: list[str]) -> Iterator[dict[str, Any]]:
        """Scenarios that hold all the cell's choices but `opened`: those that lack one of it, or that add one."""
        choices, parts = self._choices, cell.columns(self._choices.table)
        force, close = f"force_{choices.kind}", f"close_{choices.kind}"
        settled = parts.values("id", parts.given("status"))
        inside = _without(opened, settled)
        outside = _without(choices.names, opened + settled)
        # What is forced open is so in every period, whereas what is open in one counts as open.
        kept = [] if cell.periods else _without(inside, choices.unpaid)
        # For that reason a limit will not do over periods either. Carriers take none.
        if cell.periods or cell.routing == "shortest_path":
            for at, name in enumerate(inside):
                yield {close: [name], force: _without(kept, inside[at:])}
        elif inside:
            yield {"add_limits": [{choices.table: inside, "max_open": len(inside) - 1}]}
        paid = _without(outside, choices.unpaid)
        if cell.routing == "shortest_path":
            yield from ({force: [*kept, name], close: paid[:at]} for at, name in enumerate(paid))
        elif outside and (cell.periods or paid != outside):
            members = {"open": paid, "modules": _without(outside, paid)}
            terms = [{"of": of, choices.table: names} for of, names in members.items() if names]
            name = uuid.uuid4().hex
            for period in cell.periods:
                yield {
                    "add_measures": [{"id": name, "terms": terms}],
                    "periods": {period.id: {f"measures.{name}.min": 1}},
                }
            if not cell.periods:
                yield {"add_measures": [{"id": name, "terms": terms, "min": 1}], force: kept}
        elif outside and not any(_is_full(limit, choices.table, kept, outside) for limit in cell.limits):
            yield {"add_limits": [{choices.table: outside, "min_open": 1}], force: kept}


def _is_full(limit: Limit, table: str, opened: list[str], others: list[str]) -> bool:
    """Whether it leaves room for none of the others. A search would take long to say so, and why."""
    members = set(getattr(limit, table))
    return members.issuperset(others) and len(members.intersection(opened)) == limit.max_open


def _cost(solution: Solution) -> float:
    return math.inf if solution.objective is None else solution.objective


def _without(names: list[str], others: Iterable[str]) -> list[str]:
    left_out = set(others)
    return [name for name in names if name not in left_out]
