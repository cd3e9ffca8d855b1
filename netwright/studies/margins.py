"""Marginal values: with the design kept, each block of the layered form is an LP, and these are its slopes."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from netwright.core.layers import Layered
from netwright.core.staged import of_block
from netwright.methods.compact.staged import block_model
from netwright.model.features import features_of
from netwright.model.instance import Instance
from netwright.model.margins import Margin, Margins
from netwright.model.solution import Solution, routes_in
from netwright.numerics.lp.slopes import Slopes
from netwright.presolve.layers.given import with_choices
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers
from netwright.presolve.to_core import product_positions
from netwright.search.context import Context
from netwright.studies.checking import check_solution

# The model leaves out, or tightens, what its demand cannot fill. So it is built for this many times as much.
_ROOM = 2.0
_AS_IF_SPLIT = "Each demand must take one path. These figures are as if it could split over the arcs that are in use."


def marginal_values(instance: Instance, solution: Solution) -> Margins:
    """With the design kept: what more of each full capacity, source or measure's bound is worth, and more demand costs.

    Each is a rate, which holds until something else fills up. Raises InputError if the solution is not the instance's.
    """
    instance = instance.checked()
    check_solution(instance, solution)
    if instance.routing == "shortest_path":
        return Margins(items=list(_of_carriers(instance, solution)))
    names = _Names(instance)
    items = [
        item
        for case, layered in _kept_designs(instance, solution)
        for item in _of_case(Staging(layered, features_of(instance)), names, case)
    ]
    items.sort(key=lambda item: np.inf if item.kind == "demand" else -item.weight * (item.value or 0.0))
    return Margins(items=items, note=_AS_IF_SPLIT if instance.routing == "single_path" else None)


def _of_carriers(instance: Instance, solution: Solution) -> Iterator[Margin]:
    """Nothing has a capacity, so more demand takes the same path."""
    arcs = instance.columns("arcs")
    opened = arcs.by_id(arcs.among(arc.id for arc in solution.open_arcs))
    for commodity, amount, path in routes_in(solution).rows("commodity", "amount", "arcs"):
        cost = sum(opened[name].unit_cost_for(commodity) for name in path)
        yield Margin(kind="demand", id=commodity, amount=amount, value=cost)


def _kept_designs(instance: Instance, solution: Solution) -> Iterator[tuple[Any, Layered]]:
    """Each case whose costs count, by itself, with nothing whole left to decide."""
    layered = to_layers(instance)
    base, arcs = layered.base, instance.columns("arcs")
    is_flexible = layered.choices.is_flexible.any()
    layered = replace(layered, choices=layered.choices._replace(is_flexible=np.zeros_like(layered.choices.is_flexible)))
    single = layered.nodes.single_source | (base.routing == "single_path")
    is_assigned = single[base.graph.head[: arcs.count]] | (single[base.graph.tail[: arcs.count]] & arcs["undirected"])
    plans_of: dict[Any, list[Any]] = defaultdict(list)
    for plan in solution.plans:
        plans_of[plan.case].append(plan)
    kept = None
    for at, case in enumerate(instance.columns("cases").parts() or [None]):
        if case and not case.probability:
            continue
        plans = plans_of[case and case.id]
        if kept is None or is_flexible:
            kept = with_choices(instance, layered, solution.model_copy(update={"plans": plans}))
        own = kept.in_case(at)
        works = np.broadcast_to(own.parts.works, (1, len(own.weight), own.part_count)).copy()
        for period, plan in enumerate(plans or [solution]):
            works[0, period, base.node_count :] &= ~is_assigned | arcs.among(a.id for a in plan.open_arcs if a.flow)
        yield (
            case,
            replace(
                own,
                base=replace(base, routing="split"),
                parts=own.parts._replace(works=works),
                nodes=own.nodes._replace(single_source=np.zeros_like(single)),
                demands=own.demands._replace(amount=_ROOM * own.demands.amount),
            ),
        )


class _Names:
    def __init__(self, instance: Instance) -> None:
        self.parts = np.append(instance.columns("nodes")["id"], instance.columns("arcs")["id"])
        self.commodities = instance.columns("commodities").values("id")
        self.products = list(product_positions(instance))
        self.measures = instance.columns("measures").values("id")
        self.periods = instance.columns("periods").values("id") or [None]


def _of_case(staging: Staging, names: _Names, case: Any) -> Iterator[Margin]:
    layered = staging.layered
    for block in range(layered.block_count):
        for period, slope, fields in _Block(staging, block, names).margins():
            weight = layered.weight[block + period]
            if weight:
                value = None if np.isinf(slope) else float(f"{slope:.10g}")
                plan = {"case": case and case.id, "period": names.periods[block + period]}
                yield Margin(**fields, **plan, value=value, weight=weight * (case.probability if case else 1.0))


# The period within the block, the slope, and what it is of.
Slope = tuple[int, float, dict[str, Any]]


class _Block:
    def __init__(self, staging: Staging, block: int, names: _Names) -> None:
        self._staging, self._block, self._names = staging, block, names
        self._layered = layered = staging.layered
        model = block_model(staging.problem, block, staging.problem.least)
        self._balance = staging.kept_rows(staging.model.balance[staging.network.wants.state])
        scale = np.ones(len(model.row_lower) + 1)
        scale[self._balance] = 1 / _ROOM
        # An edge's bound only repeats those of the rooms, and would hide what they are worth.
        upper = np.append(model.upper, 0.0)
        edges = staging.kept_columns(staging.model.column)
        upper[edges] = np.where(upper[edges] > 0, np.inf, 0.0)
        upper[staging.kept_columns(staging.model.rejected)] /= _ROOM
        self._upper = upper
        row_lower, row_upper = model.row_lower * scale[:-1], model.row_upper * scale[:-1]
        self._model = replace(model, upper=upper[:-1], row_lower=row_lower, row_upper=row_upper)
        if len(model.row_lower):
            self._slopes = Slopes(self._model, staging.problem.least_demand, Context(layered.base))

    def margins(self) -> Iterator[Slope]:
        if len(self._model.row_lower):
            yield from self._capacities()
            yield from self._measures()
            yield from self._demands()

    def _unweighted(self, slope: float, period: int) -> float:
        """Periods that are routed together have their weights in their costs."""
        return slope / (self._layered.weight[period] or 1.0) if self._layered.span > 1 else slope

    def _capacities(self) -> Iterator[Slope]:
        """A limit is a row of rooms. An arc may have several: its own and its modules', and one for each way."""
        limits: dict[Any, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
        for room in self._staging.model.rooms:
            columns = self._staging.kept_columns(room.columns)
            for period, entry in np.argwhere(self._upper[columns] > 0).tolist():
                # Stock has its room in the period in which it comes out.
                key = period - (room.kind == "stock"), *self._owner(room.kind, entry, room.choice[entry])
                limits[key][room.rows[period, entry]].append(columns[period, entry])
        for (period, kind, name, product), rows in limits.items():
            if full := [rooms for rooms in rows.values() if self._slopes.is_full[rooms].all()]:
                amount = min(self._upper[rooms].sum() for rooms in full)
                slope = self._slopes.eased(np.array([rooms[0] for rooms in full]))
                yield (
                    period,
                    self._unweighted(slope, period),
                    {"kind": kind, "id": name, "product": product, "amount": amount},
                )

    def _owner(self, kind: str, entry: int, choice: int) -> tuple[str, str, str | None]:
        layered, names = self._layered, self._names
        part = layered.choices.part[choice]
        if kind == "load":
            return "site" if part < layered.base.node_count else "arc", names.parts[part], None
        if kind == "supply":
            return "source", names.parts[part], names.products[layered.supplies.product[entry]]
        if kind == "product":
            return "site", names.parts[part], names.products[layered.base.products.capped_product[entry]]
        return "storage", names.parts[part], None

    def _measures(self) -> Iterator[Slope]:
        rules, rows = self._layered.rules, self._staging.kept_rows(self._staging.model.rules)
        for side, bounds in ((-1, rules.lower), (1, rules.upper)):
            own = of_block(self._layered.by_block(bounds), self._block)[:, : len(self._names.measures)]
            for period, at in np.argwhere(np.isfinite(own)).tolist():
                row = rows[period, at : at + 1]
                slope = self._slopes.eased(self._slopes.slack + row, side) if row >= 0 else 0.0
                fields = {"kind": "measure", "id": self._names.measures[at], "amount": own[period, at]}
                yield period, self._unweighted(slope, period), fields

    def _demands(self) -> Iterator[Slope]:
        demands, names = self._layered.demands, self._names
        amounts = of_block(self._staging.network.wants.amount, self._block) / _ROOM
        wanted = np.flatnonzero(amounts)
        ids = names.commodities or names.parts[demands.destination]
        for want, slope in zip(wanted.tolist(), self._slopes.raised(self._balance[wanted]).tolist(), strict=True):
            period, at = divmod(want, len(ids))
            product = names.products[demands.product[at]]
            rate = min(self._unweighted(slope, period), demands.rejection_cost[at])
            yield period, rate, {"kind": "demand", "id": ids[at], "product": product, "amount": amounts[want]}
