"""A staged design in the user's names: its plans, their weighted sum, and the cost to serve."""

from itertools import compress
from typing import Any

import numpy as np

from netwright.core.arrays import NONE, Flags, Floats, Ints
from netwright.core.network import matches
from netwright.core.paths import sum_by
from netwright.core.staged import StagedDesign
from netwright.model.columns import Array, Columns
from netwright.model.instance import Instance
from netwright.model.solution import CostDetail, CostToServe, MeasureValue, Plan, Route
from netwright.model.table import Table
from netwright.presolve.from_core import PartNames, charges, pieces, rejections, saturated, utilization
from netwright.presolve.layers.builder import summed
from netwright.presolve.layers.flows import START, WAIT
from netwright.presolve.layers.routes import routes_of
from netwright.presolve.layers.staging import Staging
from netwright.presolve.to_core import product_positions


def describe(instance: Instance, staging: Staging, design: StagedDesign) -> dict[str, Any]:
    """The fields of a `Solution` that state its design."""
    return _Names(instance, _Accounts(staging, design)).fields()


class _Accounts:
    """What a design carries and costs. Its tables are plans × entries, and a *move* is one edge of one route."""

    def __init__(self, staging: Staging, design: StagedDesign) -> None:
        self.layered = layered = staging.layered
        self.routes = routes = routes_of(staging, design)
        self.chosen = staging.chosen(design)
        self.weight = np.outer(layered.probability, layered.weight).ravel()
        base = layered.base
        edges = staging.network.edges
        edge = routes.paths.steps
        # Of each move:
        self.route = routes.paths.owner()
        self.step = edges.step[edge]
        self.node = edges.node[edge]
        self.product = staging.network.flows.product[edges.flow[edge]]
        self.source = edges.source[edge]
        self.amount = routes.amount[self.route]
        self.arc = np.append(base.node_count + base.graph.arc, [NONE, NONE])[self.step]
        self.visited = np.where(self.step == WAIT, NONE, self.node)
        self.plan = routes.plan[self.route] // layered.span * layered.span + edges.period[edge] - (self.step == WAIT)

        self.load = self._by_part(self.visited, self.amount) + self._by_part(self.arc, self.amount)
        is_back = (self.step >= base.arc_count) & np.append(base.duplex[base.graph.arc], [False, False])[self.step]
        back = self._by_part(self.arc, self.amount * is_back)
        self.peak = np.maximum(self.load - back, back)
        waiting = np.where(self.step == WAIT, self.node, NONE)
        stock = self._by_part(waiting, self.amount)
        is_used = (self.load + stock + np.roll(stock, 1, axis=0) > 0) | (self._of_parts(layered.module_choices) > 0)
        self.chosen[self._is_needless(is_used)[:, layered.choices.part]] = 0.0
        is_decided = layered.choices.is_decided[: layered.part_count]
        self.is_open = np.where(is_decided, self.chosen[:, : layered.part_count] > 0, is_used)
        self.is_open[:, : base.node_count] &= base.sites.is_site
        self.measures, self._priced_choices, self._priced_moves = self._measures()
        self.move_costs = self._move_costs()
        self.part_costs = self._part_costs()

    def by_plan(self, array: np.ndarray) -> np.ndarray:
        shape = len(self.layered.probability), len(self.layered.weight), array.shape[-1]
        return np.broadcast_to(array, shape).reshape(len(self.weight), shape[2])

    def capacity(self) -> Floats:
        layered = self.layered
        modules = self.layered.base.modules
        capacity = self.by_plan(layered.parts.capacity).copy()
        plan, size = np.nonzero(self.chosen[:, layered.size_choices])
        np.minimum.at(capacity, (plan, layered.sizes.part[size]), layered.sizes.capacity[size])
        modular = layered.base.node_count + np.flatnonzero(modules.on_arc)
        bought = self._of_parts(layered.module_choices, modules.capacity)
        capacity[:, modular] = np.minimum(capacity[:, modular], bought[:, modular])
        return capacity

    def plan_costs(self) -> dict[str, Floats]:
        """By kind."""
        layered = self.layered
        parts = self.layered.parts
        nodes = self.layered.base.node_count
        costs = {kind: sum_by(self.plan, cost, len(self.weight)) for kind, cost in self.move_costs.items()}
        costs |= {kind: cost.sum(axis=1) for kind, cost in self.part_costs.items()}
        costs["measures"] += self._priced_choices
        costs["rejection"] = self.rejection_costs().sum(axis=1)
        now = self.is_open.reshape(-1, len(layered.weight), nodes + layered.base.arc_count)
        before = np.roll(now, 1, axis=1)
        before[:, 0] = parts.existing
        costs["opening"] = ((now & ~before) * parts.opening_cost).sum(axis=2).ravel()
        costs["closing"] = ((before & ~now) * parts.closing_cost).sum(axis=2).ravel()
        return costs

    def rejection_costs(self) -> Floats:
        price = self.layered.demands.rejection_cost
        return self.routes.rejected * np.where(np.isfinite(price), price, 0.0)

    def shares(self) -> dict[str, Floats]:
        """By kind: each move's own costs, and its share by flow of the fixed ones."""
        shares = dict(self.move_costs)
        for kind, cost in self.part_costs.items():
            part = self.visited if kind == "sites" else self.arc
            rate = np.divide(cost, self.load, out=np.zeros(cost.shape), where=self.load > 0)
            shares[kind] = np.where(part >= 0, rate[self.plan, part] * self.amount, 0.0)
        return shares

    def _is_needless(self, is_used: Flags) -> Flags:
        """Plans × parts: what is idle, costs nothing and counts in no rule. A search has no reason to close it."""
        layered = self.layered
        choices = layered.choices
        matters = (self.chosen * self.by_plan(choices.cost) > 0) | (self.by_plan(choices.least) > 0)
        matters[:, layered.rules.choice] = True
        is_needed = is_used | (summed(choices.part, matters, layered.part_count) > 0)
        is_needed |= (layered.parts.opening_cost + layered.parts.closing_cost).any(axis=0)
        in_any_case = is_needed.reshape(-1, len(layered.weight), layered.part_count).max(axis=0)
        return ~np.where(choices.is_flexible[: layered.part_count], is_needed, self.by_plan(in_any_case))

    def _by_part(self, part: Ints, values: Floats) -> Floats:
        count = self.layered.part_count
        keys = self.plan * count + part
        return sum_by(keys[part >= 0], values[part >= 0], len(self.weight) * count).reshape(-1, count)

    def _of_parts(self, choices: Ints, each: Floats | float = 1.0) -> Floats:
        """What these choices add up to on each part."""
        layered = self.layered
        return summed(layered.choices.part[choices], self.chosen[:, choices] * each, layered.part_count)

    def _measures(self) -> tuple[Floats, Floats, Floats]:
        """Their values, what each plan's choices are charged for them, and what each move is."""
        layered = self.layered
        rules = self.layered.rules
        terms = self.chosen[:, rules.choice] * self.by_plan(rules.choice_factor)
        values = summed(rules.choice_rule, terms, len(rules.price))
        priced_choices = values @ rules.price
        priced_moves = np.zeros(len(self.step))
        for place in (self.visited, self.arc, np.where(self.source >= 0, layered.part_count + self.node, NONE)):
            move, term = matches(place * layered.base.products.kinds + self.product, rules.flow_key)
            amount = self.amount[move] * rules.flow_factor[term]
            np.add.at(values, (self.plan[move], rules.flow_rule[term]), amount)
            np.add.at(priced_moves, move, amount * rules.price[rules.flow_rule[term]])
        return values, priced_choices, priced_moves

    def _move_costs(self) -> dict[str, Floats]:
        layered = self.layered
        plan = self.plan
        factor = self.by_plan(layered.price_factor)
        own = self.by_plan(layered.parts.unit_cost)
        sized = self._of_parts(layered.size_choices, layered.sizes.unit_cost) * factor
        demand = self.routes.paths.commodity[self.route]
        special = layered.special_price(self.arc - layered.base.node_count, demand, self.product) * factor[plan, 0]
        transport = np.where(np.isnan(special), own[plan, self.arc], special) + sized[plan, self.arc]
        sourcing = np.append(self.by_plan(layered.supplies.unit_cost), np.zeros_like(factor), axis=1)
        return {
            "transport": self.amount * np.where(self.step >= 0, transport, 0.0),
            "handling": self.amount * (own[plan, self.node] + sized[plan, self.node]) * (self.step != WAIT),
            "sourcing": self.amount * sourcing[plan, self.source],
            "storage": self.amount * layered.nodes.storage_cost[self.node] * (self.step == WAIT),
            "measures": self._priced_moves,
        }

    def _part_costs(self) -> dict[str, Floats]:
        layered = self.layered
        cost = self.by_plan(layered.choices.cost)
        fixed = cost[:, : layered.part_count] * self.is_open
        fixed += self._of_parts(layered.size_choices, cost[:, layered.size_choices])
        is_node = np.arange(layered.part_count) < layered.base.node_count
        modules = self._of_parts(layered.module_choices, cost[:, layered.module_choices])
        return {"arcs": fixed * ~is_node, "sites": fixed * is_node, "modules": modules}


class _Names:
    def __init__(self, instance: Instance, accounts: _Accounts) -> None:
        self._instance = instance
        self._accounts = accounts
        self._layered = layered = accounts.layered
        nodes = instance.columns("nodes")
        arcs = instance.columns("arcs")
        self._ids = np.append(nodes["id"], arcs["id"])
        self._parts = PartNames(instance, layered.base)
        self._size_ids = np.array(
            [size.id for sizes in (*nodes["sizes"], *arcs["sizes"]) for size in sizes or ()], object
        )
        self._periods = instance.columns("periods").values("id")
        self._commodities = np.append(instance.columns("commodities")["id"], [None] * (len(layered.demands.origin) + 1))
        self._use = utilization(accounts.peak, accounts.capacity())

    def fields(self) -> dict[str, Any]:
        accounts = self._accounts
        costs = accounts.plan_costs()
        plans = self._plans(costs)
        periods = len(self._layered.weight)
        total = {kind: float(accounts.weight @ cost) for kind, cost in costs.items()}
        total |= {kind: float(costs[kind][:periods].sum()) for kind in ("opening", "closing")}
        detail = CostDetail(**total)
        fields: dict[str, Any]
        if self._instance.cases or self._instance.periods:
            fields = self._overall() | {"plans": plans}
        else:
            fields = {name: value for name, value in plans[0] if name not in ("case", "period")}
        fields["saturated_arcs"] = saturated(fields["open_arcs"])
        fields["cost_to_serve"] = self._cost_to_serve()
        return fields | {"cost_detail": detail, "cost": detail.summed(), "objective": sum(total.values())}

    def _plans(self, costs: dict[str, Floats]) -> list[Plan]:
        accounts = self._accounts
        routes = self._routes()
        cases = self._instance.columns("cases").values("id") or [None]
        names = [(case, period) for case in cases for period in self._periods or [None]]
        plans = []
        for plan, (case, period) in enumerate(names):
            detail = CostDetail(**{kind: cost[plan] for kind, cost in costs.items()})
            own = Plan.model_construct(
                case=case,
                period=period,
                routes=Table.over(routes[plan]),
                rejected=rejections(self._instance, accounts.routes.rejected[plan]),
                measures=self._measures(accounts.measures[plan]),
                cost=detail.summed(),
                cost_detail=detail,
                **self._open(accounts.is_open[plan], accounts.load[plan], self._use[plan], accounts.chosen[plan]),
            )
            plans.append(own)
        return plans

    def _overall(self) -> dict[str, Any]:
        accounts = self._accounts
        weight = accounts.weight if accounts.weight.any() else np.ones(len(accounts.weight))
        weight = weight / weight.sum()
        is_open = accounts.is_open.max(axis=0)
        use = np.fmax.reduce(np.where(accounts.is_open, self._use, np.nan))
        fields = self._open(is_open, weight @ accounts.load, use, accounts.chosen.max(axis=0))
        if self._periods:
            by_period = accounts.is_open.reshape(-1, len(self._periods), len(is_open)).max(axis=0)[:, is_open]
            for entry, flags in zip(fields["open_sites"] + fields["open_arcs"], by_period.T.tolist(), strict=True):
                entry.periods = list(compress(self._periods, flags))
        return fields | {"measures": self._measures(weight @ accounts.measures)}

    def _measures(self, values: Floats) -> list[MeasureValue]:
        names = self._instance.columns("measures")["id"]
        return [MeasureValue(id=name, value=value) for name, value in zip(names, values, strict=False)]

    def _open(self, is_open: Flags, flow: Floats, use: Floats, chosen: Floats) -> dict[str, Any]:
        layered = self._layered
        size = np.full(len(is_open), None)
        taken = np.flatnonzero(chosen[layered.size_choices])
        size[layered.sizes.part[taken]] = self._size_ids[taken]
        counts = chosen[layered.module_choices].astype(np.int64)
        return self._parts.listed(is_open, counts, flow=flow, utilization=use, size=size)

    def _routes(self) -> list[Columns[Route]]:
        """By plan."""
        accounts = self._accounts
        routes = accounts.routes
        paths = routes.paths
        base = self._layered.base
        is_visit = accounts.step != WAIT
        visit = np.cumsum(is_visit) - 1
        first = visit[accounts.step == START]
        end = visit[paths.start[1:] - 1] + 1
        waits = pieces(np.bincount(visit[~is_visit], minlength=is_visit.sum()), first, end)
        products = np.array(list(product_positions(self._instance)), object)
        columns: dict[str, Array] = {
            "commodity": self._commodities[paths.commodity],
            "product": products[accounts.product[paths.start[:-1]]],
            "amount": routes.amount,
            "nodes": pieces(self._ids[accounts.node[is_visit]], first, end),
            "arcs": pieces(self._ids[accounts.arc[is_visit]], first + 1, end),
            "transit_time": paths.total(np.append(base.arcs.transit_time[base.graph.arc], [0.0, 0.0])[accounts.step]),
            "waits": np.where(np.diff(paths.start) > end - first, waits, np.array(None)),
        }
        # Inputs, whose commodity is -1, come last.
        order = np.lexsort((-routes.amount, paths.commodity.astype(np.uint64)))
        return Columns(Route, columns).take(order).split(routes.plan[order], len(accounts.weight))

    def _cost_to_serve(self) -> list[CostToServe]:
        """Weighted sums over the plans. The cost of an input falls on nobody, like that of what is open but idle."""
        accounts = self._accounts
        routes = self._accounts.routes
        demands = self._layered.demands
        count = len(demands.origin)
        payer = routes.paths.commodity % (count + 1)
        weight = accounts.weight[accounts.plan]
        costs = {
            kind: sum_by(payer[accounts.route], cost * weight, count)[:count]
            for kind, cost in accounts.shares().items()
        }
        costs["rejection"] = accounts.weight @ accounts.rejection_costs()
        served = sum_by(payer, routes.amount * accounts.weight[routes.plan], count)[:count]
        payers = {"commodity": self._commodities[:count]}
        if not self._instance.commodities:
            payers = {"node": self._ids[demands.destination]}
        return charges(payers, served, costs, in_detail=True)
