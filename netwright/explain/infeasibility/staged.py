"""Why an instance with sizes, recipes, measures, cases or periods has no design, and in which case and period.

First the fewest cases, and then the fewest periods, that have no design. In those the rules are put back one kind at a
time, and the first kind that leaves no design is the cause. What an ordinary instance can say is left to that.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import product
from typing import Any

import numpy as np

from netwright.core.layers import Layered
from netwright.core.openings import largest_purchase
from netwright.explain.infeasibility import lifting
from netwright.explain.infeasibility.explanation import MOST_SECONDS, explain
from netwright.explain.infeasibility.lifting import KINDS, has_design, keeping
from netwright.explain.infeasibility.wording import UNEXPLAINED, figure, named, named_parts, shortfall_sentence, tidy
from netwright.model.columns import Columns
from netwright.model.instance import Instance
from netwright.model.options import LpEngine
from netwright.model.plans import CLOSING, Plans, PlanView
from netwright.model.solution import Cause, Infeasibility
from netwright.model.table import Table
from netwright.presolve.to_core import to_core
from netwright.search.context import AnyContext

# All that has a say in whether an ordinary instance's demand can be served, with everything open.
_ORDINARY = {
    "nodes": ("id", "supply", "product_capacity"),
    "arcs": ("id", "tail", "head", "undirected", "duplex", "transit_time", "products"),
    "commodities": ("id", "origin", "destination", "product", "demand", "max_transit_time", "rejection_cost"),
    "sources": ("node", "product", "capacity"),
}
# One question may take this share of the time that is left, and none is asked with less than these seconds.
_SHARE = 0.5
_LEAST_SECONDS = 0.05
# Cases are tried together up to this many parts × demands.
_GROUP_SIZE = 20_000


def explain_staged(instance: Instance, layered: Layered, engine: LpEngine, limit: AnyContext) -> Infeasibility:
    with suppress(MemoryError):
        return _Inquiry(instance, layered, limit.child(seconds=MOST_SECONDS)).run(engine)
    return Infeasibility(message=UNEXPLAINED)


class _Inquiry:
    def __init__(self, instance: Instance, layered: Layered, limit: AnyContext) -> None:
        self._instance = instance
        self._limit = limit
        self._plans = Plans(instance)
        cases, periods = self._suspects(layered)
        cases = self._cases = sorted(self._fewest(cases, lambda kept: lifting.of_plans(layered, kept, periods)))
        self._periods = self._fewest(periods, lambda kept: lifting.of_plans(layered, cases, kept), may_be_none=True)
        self._layered = lifting.of_plans(layered, cases, self._periods)

    def run(self, engine: LpEngine) -> Infeasibility:
        if self._is_late() and len(self._cases) * len(self._periods) > 1:
            return Infeasibility(message=UNEXPLAINED)
        why = self._as_ordinary(engine) or self._by_kind()
        cases = [self._plans.cases[each] for each in self._cases if self._instance.cases]
        periods = [self._plans.periods[each].id for each in self._periods if self._instance.periods]
        why.case = cases[0].id if len(cases) == 1 else None
        why.period = periods[-1] if periods else None
        places = []
        if len(cases) > 1:
            places.append(f"with one design for the cases {named(case.id for case in cases)}")
        elif cases:
            places.append(self._in_case(cases[0]))
        if periods:
            places.append(f"in {named(periods)}{' together' * (len(periods) > 1)}")
        message = ", ".join([*places, why.message[0].lower() + why.message[1:]])
        why.message = message[0].upper() + message[1:]
        return why

    def _in_case(self, case: Any) -> str:
        view = PlanView(self._plans, case, None)
        lost = self._part_names(np.concatenate([view.out_of_service(table) for table in CLOSING]).nonzero()[0])
        if not any(lost):
            return f"in the case {case.id}"
        without = f"without {named(filter(None, lost))}"
        return without if case.id == without else f"{without} (case {case.id})"

    def _is_late(self) -> bool:
        return self._limit.remaining() < _LEAST_SECONDS

    def _briefly(self) -> AnyContext:
        return self._limit.child(seconds=_SHARE * self._limit.remaining())

    def _fails(self, layered: Layered, is_quick: bool = False) -> bool:
        return has_design(layered, self._briefly(), is_quick) is False

    def _fewest(
        self, members: list[int], with_only: Callable[[list[int]], Layered], may_be_none: bool = False
    ) -> list[int]:
        """Some of the members that leave no design, and early ones by choice: Junker's QuickXplain.

        None of them can be spared, unless time ran out.
        """

        def needed(kept: list[int], is_new: bool, rest: list[int]) -> list[int]:
            if self._is_late():
                return rest
            if is_new and self._fails(with_only(kept)):
                return []
            if len(rest) == 1:
                return rest
            early, late = rest[: len(rest) // 2], rest[len(rest) // 2 :]
            late = needed(kept + early, True, late)
            return needed(kept + late, bool(late), early) + late

        return needed([], may_be_none, members)

    def _suspects(self, layered: Layered) -> tuple[list[int], list[int]]:
        """Some cases and periods that have no design. Small groups are tried first, which is far quicker than all."""
        demand = np.broadcast_to(layered.demands.amount.sum(axis=(1, 2)), len(layered.probability))
        losses = np.broadcast_to((~layered.parts.works).sum(axis=(1, 2)), len(demand))
        # The most ordinary case leads, so that no other is blamed for what all lack.
        cases = list(dict.fromkeys([int(losses.argmin()), *np.lexsort((-demand, losses == losses.min())).tolist()]))
        periods = list(range(len(layered.weight)))
        size = 1 + _GROUP_SIZE // (layered.part_count * len(layered.demands.origin) * layered.span + 1)
        groups = [cases[:1], *(cases[first : first + size] for first in range(1, len(cases), size))]
        stretches = [[each] for each in periods] + [periods] * (layered.span > 1 and len(groups) > 1)
        if len(groups) == len(stretches) == 1:
            return cases, periods
        for is_quick, some_periods, some_cases in product((True, False), stretches, groups):
            if not self._is_late() and self._fails(lifting.of_plans(layered, some_cases, some_periods), is_quick):
                return some_cases, some_periods
        return cases, periods

    def _as_ordinary(self, engine: LpEngine) -> Infeasibility | None:
        """If it is one plan, which no stock can help, and it fails even with no more than an ordinary one's rules."""
        if len(self._cases) > 1 or len(self._periods) != 1 or (self._layered.span > 1 and self._periods != [0]):
            return None
        loose = keeping(self._layered, {"minimums": [], "single_source": [], "bounds": []})
        if not self._fails(lifting.without_recipes(loose)):
            return None
        ordinary = self._ordinary(self._periods[0])
        # What would mend this plan need not mend the others, so it is not offered as a remedy to apply.
        return explain(ordinary, to_core(ordinary), engine, self._limit).model_copy(update={"added_capacity": []})

    def _ordinary(self, period: int) -> Instance:
        """Each part has the most room that it may take."""
        layered = self._layered
        view = PlanView(self._plans, self._plans.cases[self._cases[0]], self._plans.periods[period])
        most = layered.choices.most[period]
        room = np.zeros(layered.part_count)
        np.maximum.at(room, layered.sizes.part, np.where(most[layered.size_choices] > 0, layered.sizes.capacity, 0))
        room[~np.isin(np.arange(len(room)), layered.sizes.part)] = np.inf
        modules = layered.base.modules
        modules = modules._replace(max_count=most[layered.module_choices], max_total=most[layered.total_choices])
        on_arcs = room[layered.base.node_count :]
        on_arcs[:] = np.minimum(on_arcs, modules.room(largest_purchase(modules, np.inf)))
        tables: dict[str, Columns[Any]] = {}
        for table, fields in _ORDINARY.items():
            whole = view.columns(table)
            tables[table] = Columns(whole.model, {field: whole[field] for field in fields})
        for table, own in zip(CLOSING, np.split(np.arange(len(room)), [layered.base.node_count]), strict=True):
            capacity = np.fmin(view.columns(table)["capacity"], room[own])
            status = np.where(view.out_of_service(table) | (most[own] == 0), "closed", "candidate").astype(object)
            tables[table] = tables[table].replace(capacity=np.where(capacity < np.inf, capacity, np.nan), status=status)
        given = {table: Table.over(columns) for table, columns in tables.items()}
        return Instance.model_validate(given | {"routing": self._instance.routing})

    def _by_kind(self) -> Infeasibility:
        kinds = [name for name, kind in KINDS.items() if kind.owners(self._layered).any()]
        # Step 0 has none of them. The last has all, and is known to fail.
        for step in range(len(kinds) + 1):
            layered = keeping(self._layered, {name: [] for name in kinds[step:]})
            is_served = step < len(kinds) and has_design(layered, self._briefly())
            if is_served is None:
                return Infeasibility(message=UNEXPLAINED)
            if not is_served:
                break
        if step == 0:
            return self._stranded(layered)
        kind = kinds[step - 1]
        owners = np.flatnonzero(KINDS[kind].owners(layered)).tolist()
        owners = self._fewest(owners, lambda kept: keeping(layered, {kind: kept}))
        return getattr(self, f"_{kind}")(layered, owners)

    def _short(self, layered: Layered, cause: Cause, message: str, **places: Any) -> Infeasibility:
        """The message goes on with those who are left short."""
        found = lifting.least_unserved(layered, self._briefly())
        table = "nodes" if self._instance.has_supplies else "commodities"
        short = layered.demands.destination[found.short] if table == "nodes" else found.short
        message += f" {named_parts(getattr(self._instance, table), short) or 'the demand'}."
        shortfall = tidy(found.amount) if 0 < found.amount < np.inf and len(self._cases) == 1 else None
        message += f" {shortfall_sentence(shortfall)}" if shortfall else ""
        places[table] = list(dict.fromkeys(self._ids(table, short) + places.get(table, [])))
        return Infeasibility(message=message, cause=cause, shortfall=shortfall, **places)

    def _ids(self, table: str, positions: Iterable[int]) -> list[str]:
        return self._instance.columns(table).values("id", list(dict.fromkeys(positions)))

    def _split(self, parts: Iterable[int]) -> tuple[list[int], list[int]]:
        count = self._layered.base.node_count
        return [part for part in parts if part < count], [part - count for part in parts if part >= count]

    def _places(self, parts: list[int]) -> dict[str, Any]:
        nodes, arcs = self._split(parts)
        return {"sites": self._ids("nodes", nodes), "arcs": self._ids("arcs", arcs)}

    def _part_names(self, parts: Iterable[int]) -> tuple[str, str]:
        nodes, arcs = self._split(parts)
        return named(self._ids("nodes", nodes)), named_parts(self._instance.arcs, arcs)

    def _at(self, parts: list[int]) -> str:
        words = zip(("at", "on"), self._part_names(parts), strict=True)
        return " and ".join(f"{word} {names}" for word, names in words if names)

    def _stranded(self, layered: Layered) -> Infeasibility:
        if not self._periods:
            return Infeasibility(message="Its sizes shrink, or it gives modules back, from one period to the next.")
        if has_design(lifting.without_recipes(layered), self._briefly()):
            return self._short(layered, "no_path", "There is no path by which the inputs can reach a maker for")
        is_timed = np.isfinite(layered.demands.max_transit_time).any()
        return self._short(layered, "no_path", f"There is no path{' that is fast enough' * bool(is_timed)} for")

    def _sources(self, layered: Layered, owners: list[int]) -> Infeasibility:
        nodes = self._ids("nodes", layered.supplies.node[owners])
        products = self._instance.columns("sources")["product"][owners if self._instance.sources else []]
        what = named(dict.fromkeys(filter(None, products)))
        message = f"There is too little supply{what and f' of {what}'} from {named(nodes)} to serve"
        return self._short(layered, "supply", message, sources=nodes)

    def _capacities(self, layered: Layered, owners: list[int]) -> Infeasibility:
        message = f"There is too little capacity {self._at(owners)} to serve"
        return self._short(layered, "bottleneck", message, **self._places(owners))

    def _storage(self, layered: Layered, owners: list[int]) -> Infeasibility:
        message = f"There is too little storage {self._at(owners)} to keep the stock for"
        return self._short(layered, "bottleneck", message, **self._places(owners))

    def _single_source(self, layered: Layered, owners: list[int]) -> Infeasibility:
        message = f"With only one arc into {self._part_names(owners)[0]}, too little gets through to serve"
        # With the others lifted, the least shortfall is found in time, and falls on nobody else.
        layered = keeping(layered, {"single_source": owners})
        return self._short(layered, "packing", message, nodes=self._ids("nodes", owners))

    def _minimums(self, layered: Layered, owners: list[int]) -> Infeasibility:
        message = f"The minimum flows {self._at(owners)} cannot be met while the demand is served."
        return Infeasibility(message=message, cause="minimum", **self._places(owners))

    def _bounds(self, layered: Layered, owners: list[int]) -> Infeasibility:
        """The rules are the measures, and then for each limit its count and its budget."""
        measures = self._instance.columns("measures").values("id")
        limits = self._instance.columns("limits").values("id")
        words = [f"on {name}" for name in measures]
        words += [f"on {what} under the limit {name}" for name in limits for what in ("what is open", "fixed costs")]
        sides, rules = np.divmod(owners, len(words))
        names = [f"the {'cap' if side else 'minimum'} {words[rule]}" for side, rule in zip(sides, rules, strict=True)]
        message = f"{named(names)} cannot be kept{' together' * (len(names) > 1)}"
        if len(owners) == len(self._cases) == len(self._periods) == 1:
            layered = keeping(layered, {"bounds": owners})
            bounds = layered.rules.upper if sides[0] else layered.rules.lower
            bound = bounds[0, self._periods[0], rules[0]]
            best = lifting.nearest(layered, rules[0], 1 if sides[0] else -1, self._limit)
            if best is not None:
                way, end = ("below", "least") if sides[0] else ("above", "most")
                is_share = rules[0] < len(measures) and bound * best > 0
                share = f"{float(f'{100 * abs(bound / best - 1):.2g}'):g}% " if is_share else ""
                message = f"{names[0]}, {figure(bound)}, is {share}{way} the {end} possible, {figure(tidy(best))}"
        measures_at_fault = self._ids("measures", rules[rules < len(measures)])
        return Infeasibility(
            message=f"{message}.",
            cause="measure" if measures_at_fault else "limit",
            measures=measures_at_fault,
            limits=self._ids("limits", (rules[rules >= len(measures)] - len(measures)) // 2),
        )
