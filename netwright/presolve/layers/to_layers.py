"""An instance as a layered network. Nodes, arcs, commodities, sources and measures keep their positions."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from netwright.core.arrays import CLOSED, FREE, OPEN, Floats, Ints
from netwright.core.layers import Choices, Demands, Layered, Nodes, Parts, Prices, Rules, SizeList, Supplies
from netwright.core.planning import ANY_SOURCE
from netwright.core.problem import Problem
from netwright.model.columns import Columns
from netwright.model.instance import Instance, Size
from netwright.model.plans import Plans, PlanView
from netwright.presolve.to_core import floats, product_positions, to_core

_PARTS = ("nodes", "arcs")


def to_layers(instance: Instance, base: Problem | None = None) -> Layered:
    """`base` is the instance's own problem, or one with other statuses."""
    return _Reader(instance, base or to_core(instance)).layered()


class _Reader:
    def __init__(self, instance: Instance, base: Problem) -> None:
        self._instance = instance
        self._base = base
        self._plans = Plans(instance)
        self._views = self._plans.views()
        self._period_count = len(self._plans.periods)
        self._products = product_positions(instance)
        self._size_lists = self._of_parts("sizes")
        self._sizes = Columns.of_parts(Size, chain.from_iterable(filter(None, self._size_lists)))
        self._fixed_cost = self._by_period("fixed_cost")

    def layered(self) -> Layered:
        nodes = self._instance.columns("nodes")
        parts = Parts(
            capacity=floats(self._parts_by_plan("capacity")),
            unit_cost=self._parts_by_plan("unit_cost"),
            works=~self._by_plan(lambda view: np.concatenate([view.out_of_service(table) for table in _PARTS])),
            min_flow=self._of_parts("min_flow"),
            existing=self._of_parts("existing"),
            opening_cost=self._by_period("opening_cost"),
            closing_cost=self._by_period("closing_cost"),
        )
        stores = nodes.given("storage_cost", "storage_capacity") & (self._period_count > 1)
        counts = [len(sizes or ()) for sizes in self._size_lists]
        sizes = SizeList(
            np.repeat(np.arange(len(counts)), counts),
            self._sizes["unit_cost"],
            floats(self._sizes["capacity"]),
            self._sizes["min_flow"],
        )
        choices = self._choices(parts, sizes)
        demands, supplies = self._node_supplies() if self._instance.has_supplies else self._commodities()
        return Layered(
            base=self._base,
            probability=np.array([view.probability for view in self._views[:: self._period_count]]),
            weight=np.array([view.weight for view in self._views[: self._period_count]]),
            parts=parts,
            nodes=Nodes(
                nodes["single_source"],
                floats(nodes["storage_cost"], missing=0.0),
                np.where(stores, floats(nodes["storage_capacity"]), 0.0),
            ),
            sizes=sizes,
            choices=choices,
            demands=demands,
            supplies=supplies,
            rules=self._rules(len(choices.part) - self._base.arc_count),
            commodity_prices=self._prices("commodity_costs", self._instance.columns("commodities").position),
            product_prices=self._prices("product_costs", self._products),
            price_factor=self._by_plan(lambda view: np.array([view.unit_cost_factor])),
        )

    def _of_parts(self, field: str) -> np.ndarray:
        return np.concatenate([self._instance.columns(table)[field] for table in _PARTS])

    def _by_plan(self, read: Callable[[PlanView], np.ndarray]) -> np.ndarray:
        first = read(self._views[0])
        rows = [row if (row != first).any() else first for row in map(read, self._views)]
        if all(row is first for row in rows):
            return first[None, None]
        return np.reshape(rows, (-1, self._period_count, len(first)))

    def _table_by_plan(self, table: str, field: str, missing: float = np.inf) -> Floats:
        return self._by_plan(lambda view: floats(view.columns(table)[field], missing))

    def _parts_by_plan(self, field: str) -> Floats:
        return self._by_plan(lambda view: floats(np.concatenate([view.columns(table)[field] for table in _PARTS])))

    def _by_period(self, field: str) -> Floats:
        views = self._views[: self._period_count]
        return np.array([np.concatenate([view.columns(table)[field] for table in _PARTS]) for view in views])

    def _choices(self, parts: Parts, sizes: SizeList) -> Choices:
        base = self._base
        modules = self._base.modules
        status = np.append(base.sites.status, base.status)
        is_decided = (self._fixed_cost + parts.opening_cost + parts.closing_cost + parts.min_flow > 0).any(axis=0)
        is_decided |= (status != FREE) | np.concatenate([self._instance.counted_mask(table) for table in _PARTS])
        is_decided[sizes.part] = True
        arcs = base.node_count + np.arange(base.arc_count)
        part = np.concatenate([np.arange(len(status)), sizes.part, arcs[modules.arc], arcs])
        later = len(part) - len(status)
        cost = np.concatenate([self._sizes["fixed_cost"], modules.cost, np.zeros(len(arcs))])
        most = np.concatenate([np.ones(len(status) + len(sizes.part)), modules.max_count, modules.max_total])
        periods = self._period_count, 1
        return Choices(
            part=part,
            is_decided=np.concatenate([is_decided, np.ones(later - len(arcs), bool), modules.on_arc]),
            is_flexible=self._of_parts("flexible")[part],
            cost=np.hstack([self._fixed_cost, np.tile(cost, periods)]),
            least=np.tile(np.append(status == OPEN, np.zeros(later)), periods),
            most=np.tile(np.where(status[part] == CLOSED, 0.0, most), periods),
        )

    def _commodities(self) -> tuple[Demands, Supplies]:
        commodities = self._base.commodities
        sources = self._instance.columns("sources")
        product = np.array([self._products.get(name, -1) for name in sources["product"]], dtype=np.int64)
        recipes = [
            (position, self._products[name], amount)
            for position, source in sources.having("inputs")
            for name, amount in source.inputs.items()
        ]
        demands = Demands(
            commodities.origin,
            commodities.destination,
            self._base.products.of_commodity,
            commodities.max_transit_time,
            commodities.rejection_cost,
            self._table_by_plan("commodities", "demand"),
        )
        supplies = Supplies(
            self._instance.columns("nodes").find(sources["node"]),
            product,
            self._table_by_plan("sources", "capacity"),
            self._table_by_plan("sources", "unit_cost"),
            *_terms(recipes),
        )
        return demands, supplies

    def _node_supplies(self) -> tuple[Demands, Supplies]:
        supply = self._table_by_plan("nodes", "supply")
        sinks = np.flatnonzero((supply < 0).any(axis=(0, 1)))
        sources = np.flatnonzero((supply > 0).any(axis=(0, 1)))
        unlimited = np.full(len(sinks), np.inf)
        origin = np.full(len(sinks), ANY_SOURCE)
        demands = Demands(origin, sinks, np.zeros_like(sinks), unlimited, unlimited, np.maximum(-supply[..., sinks], 0))
        capacity = np.maximum(supply[..., sources], 0)
        return demands, Supplies(sources, np.zeros_like(sources), capacity, np.zeros((1, 1, len(sources))), *_terms([]))

    def _prices(self, field: str, users: dict[Any, int]) -> Prices:
        listed = [
            (position, users[name], cost)
            for position, arc in self._instance.columns("arcs").having(field)
            for name, cost in getattr(arc, field).items()
            if name in users
        ]
        arc, user, cost = _terms(listed)
        return Prices(user * self._base.arc_count + arc, cost)

    def _rules(self, first_total: int) -> Rules:
        base = self._base
        node_at, arc_at = (self._instance.columns(table).position for table in _PARTS)
        measures = self._instance.columns("measures")
        # By what a term is of: where its nodes begin among the places or the choices, and where its arcs do.
        first = {"supply": (base.node_count + base.arc_count, 0), "modules": (0, first_total)}
        flows: list[tuple[int, int, float]] = []
        counts: list[tuple[int, int, float]] = []
        for rule, terms in enumerate(measures["terms"]):
            for term in terms:
                first_node, first_arc = first.get(term.of, (0, base.node_count))
                places = [first_node + node_at[name] for name in term.nodes or ()]
                places += [first_arc + arc_at[name] for name in term.arcs or ()]
                if term.of in ("open", "modules"):
                    counts += [(rule, place, term.factor) for place in places]
                else:
                    names = self._products if term.products is None else self._products.keys() & term.products
                    products = [self._products[name] for name in names]
                    keys = (place * len(self._products) + product for place in places for product in products)
                    flows += [(rule, key, term.factor) for key in keys]
        for position, limit in enumerate(base.limits):
            members = np.append(limit.nodes, base.node_count + limit.arcs).tolist()
            rule = measures.count + 2 * position
            counts += [(rule, part, 1.0) for part in members] + [(rule + 1, part, np.nan) for part in members]
        choice_rule, choice, factor = _terms(counts)
        choice_factor = np.tile(factor, (self._period_count, 1))
        choice_factor[:, np.isnan(factor)] = self._fixed_cost[:, choice[np.isnan(factor)]]
        lower = [bound for limit in base.limits for bound in (limit.min_open or -np.inf, -np.inf)]
        upper = [bound for limit in base.limits for bound in (limit.max_open, limit.max_fixed_cost)]
        return Rules(
            self._by_plan(lambda view: np.append(floats(view.columns("measures")["min"], -np.inf), lower)),
            self._by_plan(lambda view: np.append(floats(view.columns("measures")["max"]), upper)),
            np.append(measures["price"], np.zeros(len(lower))),
            *_terms(flows),
            choice_rule,
            choice,
            choice_factor,
        )


def _terms(listed: Sequence[tuple[int, int, float]]) -> tuple[Ints, Ints, Floats]:
    first, second, values = np.array(listed, dtype=np.float64).reshape(-1, 3).T
    return first.astype(np.int64), second.astype(np.int64), values
