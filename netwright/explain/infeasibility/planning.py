"""Why a problem with sites, products, modules, minimums or limits has no design, in the user's terms.

The rules are put back one kind at a time, and the first kind that leaves demand unserved is the cause.
"""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from netwright.core.arrays import CLOSED, OPEN, Ints
from netwright.core.openings import arc_room
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.explain.infeasibility.reach import path_arcs, stranded
from netwright.explain.infeasibility.shortfalls import Shortfall, least_needed, least_unserved, with_everything_open
from netwright.explain.infeasibility.wording import UNEXPLAINED, figure, named, named_parts, shortfall_sentence, tidy
from netwright.model.instance import Instance
from netwright.model.solution import Cause, Infeasibility
from netwright.presolve import relaxations
from netwright.presolve.hubs import sources_as_arcs
from netwright.presolve.required_demand import with_commodities, without_costs
from netwright.presolve.supplies import supplies_as_sources
from netwright.presolve.to_core import product_positions
from netwright.search.context import Context

# Paths are traced for this many stranded commodities, and this many limits or minimums are tried one by one.
_MOST_TRACED = 50
_MOST_SUSPECTS = 12
# A sum of amounts may be off by this share.
_ROUNDING = 1e-14


class _OutOfTimeError(Exception):
    pass


def explain_planning(instance: Instance, problem: Problem, limit: Context) -> Infeasibility:
    try:
        return next(_Inquiry(instance, problem, limit).causes())
    except (_OutOfTimeError, StopIteration, MemoryError):
        return Infeasibility(message=UNEXPLAINED)


def _known(found: Shortfall | None) -> Shortfall:
    if found is None:
        raise _OutOfTimeError
    return found


class _Inquiry:
    def __init__(self, instance: Instance, problem: Problem, limit: Context) -> None:
        self._instance, self._problem, self._limit = instance, problem, limit
        self._by_commodity = supplies_as_sources(problem).problem
        self._required = np.isinf(self._by_commodity.commodities.rejection_cost)
        sinks = [node.id for _, node in instance.columns("nodes").having("supply") if node.supply < 0]
        self._demands = sinks or instance.columns("commodities").values("id")
        self._products = list(product_positions(instance))

    def causes(self) -> Iterator[Infeasibility]:
        yield from self._limits_by_themselves()
        if self._required.any():
            yield from self._stranded()
            yield from self._supply_by_product()
        split = relaxations.with_split_routing(relaxations.without_transit_limits(self._problem))
        no_minimums = relaxations.without_minimums(split)
        if self._demands:
            yield from self._capacities(relaxations.all_open(no_minimums))
        if self._problem.limits and (found := _known(least_unserved(no_minimums, self._limit))).amount:
            yield self._limits(no_minimums, found)
        if split.min_flow.any() or split.sites.min_flow.any():
            yield from self._minimums(split)
        yield from self._paths()

    def _found(
        self, cause: Cause, message: str, short: Iterable[int] = (), amount: float = 0, **places: Any
    ) -> Infeasibility:
        shortfall = tidy(amount) if 0 < amount < np.inf else None
        who = {"nodes" if self._problem.has_supplies else "commodities": [self._demands[each] for each in short]}
        message += f" {shortfall_sentence(shortfall)}" if shortfall else ""
        return Infeasibility(message=message, cause=cause, shortfall=shortfall, **who, **places)

    def _node_ids(self, nodes: Iterable[int]) -> list[str]:
        return self._instance.columns("nodes").values("id", list(dict.fromkeys(nodes)))

    def _arc_ids(self, arcs: Iterable[int]) -> list[str]:
        return self._instance.columns("arcs").values("id", list(dict.fromkeys(arcs)))

    def _arc_names(self, arcs: Iterable[int]) -> list[str]:
        return [named_parts(self._instance.arcs, [each]) for each in dict.fromkeys(arcs)]

    def _of_product(self, product: int, joint: str = "of") -> str:
        return f" {joint} {self._products[product]}" if self._products[product] else ""

    def _who(self, demands: Iterable[int]) -> str:
        if self._problem.has_supplies:
            return named(self._demands[each] for each in demands)
        return named_parts(self._instance.commodities, demands)

    def _limits_by_themselves(self) -> Iterator[Infeasibility]:
        problem = self._problem
        for given, limit in zip(self._instance.limits, problem.limits, strict=True):
            status = np.append(problem.sites.status[limit.nodes], problem.status[limit.arcs])
            cost = np.append(problem.sites.fixed_cost[limit.nodes], problem.arcs.fixed_cost[limit.arcs])
            forced, available = int((status == OPEN).sum()), int((status != CLOSED).sum())
            cheapest = np.sort(cost[(status != OPEN) & (status != CLOSED)])[: max(int(limit.min_open) - forced, 0)]
            spent = cost[status == OPEN].sum() + cheapest.sum()
            if forced > limit.max_open:
                reason = f"allows {given.max_open} open, but {forced} are always open"
            elif available < limit.min_open:
                reason = f"asks for {given.min_open} open, but only {available} can be"
            elif spent > limit.max_fixed_cost * (1 + _ROUNDING):
                reason = (
                    f"allows {figure(limit.max_fixed_cost)} in fixed costs, but what must be open costs {figure(spent)}"
                )
            else:
                continue
            yield self._found(
                "limit", f"The limit {given.id} {reason}.", limits=[given.id], sites=given.nodes, arcs=given.arcs
            )

    def _stranded(self) -> Iterator[Infeasibility]:
        """Demand that cannot be reached, or not in time, whatever the rest does."""
        given, own = self._by_commodity, self._problem.arc_count
        problem = sources_as_arcs(given).problem
        graph, products, network = problem.graph, problem.products, without_costs(problem)
        is_shut = np.append(arc_room(given) == 0, ~given.sites.usable[given.sources.node])
        cut_off, late, blocking = list[int](), list[tuple[int, float]](), list[int]()
        for product in range(products.kinds):
            members = np.flatnonzero(self._required & (products.of_commodity == product))
            if len(members):
                own_demand = with_commodities(network, members)
                is_blocked = is_shut | np.isinf(products.arc_cost[products.arc_row, product])
                found, fastest = stranded(own_demand, ~is_blocked, self._limit, margin=1e-9)
                cut_off += members[found[np.isinf(fastest)]].tolist()
                late += zip(members[found[fastest < np.inf]].tolist(), fastest[fastest < np.inf].tolist(), strict=True)
                traced = path_arcs(own_demand, 1.0 * is_blocked, found[np.isinf(fastest)][:_MOST_TRACED])
                blocking += traced[is_blocked[traced]].tolist()
        demand = given.commodities.demand
        if cut_off:
            ends = [
                end for arc in blocking for end in (graph.tail[arc], graph.head[arc]) if not problem.sites.usable[end]
            ]
            is_own_fault = ~problem.usable | np.take(np.isinf(products.arc_cost).any(axis=1), products.arc_row)
            is_own_fault |= (
                problem.sites.usable[graph.tail[: len(is_shut)]] & problem.sites.usable[graph.head[: len(is_shut)]]
            )
            sites, arcs = self._node_ids(ends), [arc for arc in blocking if arc < own and is_own_fault[arc]]
            message = (
                f"No path leads to {self._who(cut_off)}."
                if self._problem.has_supplies
                else f"There is no path for {self._who(cut_off)}."
            )
            if sites:
                message += f" These sites are in the way, being closed or of no capacity: {named(sites)}."
            if arcs:
                message += (
                    f" These arcs are closed, have no capacity or do not carry it: {named(self._arc_names(arcs))}."
                )
            yield self._found("no_path", message, cut_off, demand[cut_off].sum(), sites=sites, arcs=self._arc_ids(arcs))
        if late:
            limits, slow = given.commodities.max_transit_time, [each for each, _ in late]
            trips = (f"{self._who([each])}: {time:.10g}, over its limit of {limits[each]:.10g}" for each, time in late)
            yield self._found(
                "too_slow", f"Even the fastest path is too slow for {named(trips)}.", slow, demand[slow].sum()
            )

    def _supply_by_product(self) -> Iterator[Infeasibility]:
        problem = self._by_commodity
        sources, product, kinds = problem.sources, problem.products.of_commodity, problem.products.kinds
        drawing = self._required & (problem.commodities.origin < 0)
        needed = sum_by(product[drawing], problem.commodities.demand[drawing], kinds)
        offered = sum_by(sources.product, sources.capacity, kinds)
        lacking = np.flatnonzero(needed > offered * (1 + _ROUNDING))
        sentences = [
            f"There is too little supply{self._of_product(each)}: {figure(needed[each])} is needed, and only "
            f"{figure(offered[each])} can be had, from {named(self._node_ids(sources.node[sources.product == each]))}."
            for each in lacking.tolist()
        ]
        if sentences:
            short, amount = np.flatnonzero(drawing & np.isin(product, lacking)), (needed - offered)[lacking].sum()
            nodes = self._node_ids(sources.node[np.isin(sources.product, lacking)])
            yield self._found("supply", " ".join(sentences), short, amount, sources=nodes)

    def _capacities(self, relaxed: Problem) -> Iterator[Infeasibility]:
        found = _known(with_everything_open(relaxed, self._limit))
        if not found.amount:
            return
        arcs, sites, sources = (found.in_the_way.get(kind, []) for kind in ("arcs", "sites", "sources"))
        offered = self._by_commodity.sources
        givers = (
            f"{self._node_ids([offered.node[each]])[0]}{self._of_product(offered.product[each], 'for')}"
            for each in sources
        )
        parts = [
            f"{what} {names}"
            for what, names in (
                ("too little capacity at", named(self._node_ids(sites))),
                ("too little capacity on", named(self._arc_names(arcs))),
                ("too little supply from", named(givers)),
            )
            if names
        ]
        message = f"There is {' and '.join(parts) or 'too little capacity'} to serve {self._who(found.short)}."
        places = {
            "arcs": self._arc_ids(arcs),
            "sites": self._node_ids(sites),
            "sources": self._node_ids(offered.node[sources]),
        }
        yield self._found("bottleneck" if arcs or sites else "supply", message, found.short, found.amount, **places)

    def _limits(self, relaxed: Problem, found: Shortfall) -> Infeasibility:
        sentences, at_fault = [], []
        for position, (given, limit) in enumerate(
            zip(self._instance.limits[:_MOST_SUSPECTS], relaxed.limits, strict=False)
        ):
            for field, by_cost in (("max_open", False), ("max_fixed_cost", True)):
                if getattr(given, field) is None:
                    continue
                lifted = relaxations.with_limit_lifted(relaxed, position, field)
                if (needed := least_needed(lifted, limit, by_cost, self._limit)) is not None:
                    allowed = f"{figure(limit.max_fixed_cost)} in fixed costs" if by_cost else f"{given.max_open} open"
                    sentences.append(
                        f"The limit {given.id} allows {allowed}, but the demand needs at least {figure(needed)}."
                    )
                    at_fault.append(given)
        if not at_fault:
            at_fault = list(self._instance.limits)
            sentences = [
                f"The demand cannot be served within the limits on what is open: {named(each.id for each in at_fault)}."
            ]
        places = {
            "limits": list(dict.fromkeys(limit.id for limit in at_fault)),
            "sites": list(dict.fromkeys(node for limit in at_fault for node in limit.nodes)),
            "arcs": list(dict.fromkeys(arc for limit in at_fault for arc in limit.arcs)),
        }
        return self._found("limit", " ".join(sentences), found.short, found.amount, **places)

    def _minimums(self, relaxed: Problem) -> Iterator[Infeasibility]:
        found = _known(least_unserved(relaxed, self._limit))
        if not found.amount:
            return
        least, count = np.append(relaxed.min_flow, relaxed.sites.min_flow), relaxed.arc_count
        suspects = np.flatnonzero(least * (np.append(relaxed.status, relaxed.sites.status) != CLOSED))
        tried = suspects[:_MOST_SUSPECTS].tolist() if len(suspects) > 1 else []
        at_fault = np.array([each for each in tried if self._fits_without(relaxed, each)] or suspects)
        sites, arcs = self._node_ids(at_fault[at_fault >= count] - count), at_fault[at_fault < count]
        names = [f"on {name}" for name in self._arc_names(arcs)] + [f"at {name}" for name in sites]
        minimums = named(f"{figure(least[each])} {name}" for each, name in zip(at_fault, names, strict=True))
        message = f"These minimum flows cannot be met while the demand is served: {minimums}."
        yield self._found("minimum", message, found.short, found.amount, sites=sites, arcs=self._arc_ids(arcs))

    def _fits_without(self, relaxed: Problem, minimum: int) -> bool:
        found = least_unserved(relaxations.without_minimums(relaxed, np.array([minimum])), self._limit)
        return found is not None and not found.amount

    def _paths(self) -> Iterator[Infeasibility]:
        """Everything would fit if commodities could split and take their time."""
        problem = self._problem
        untimed = relaxations.without_transit_limits(problem)
        if problem.routing == "single_path":
            found = least_unserved(untimed, self._limit)
            if not problem.has_transit_limits or _known(found).amount:
                short: Ints = found.short if found else np.empty(0, np.int64)
                message = (
                    "The demand would fit if it could split, but not with each commodity on one path from one source."
                )
                message += f" All the rest fits without {self._who(short)}." if len(short) else ""
                yield self._found("packing", message, short, found.amount if found else 0)
        if problem.has_transit_limits:
            timed = np.flatnonzero(self._required & np.isfinite(problem.commodities.max_transit_time))
            message = "The demand would fit without its transit limits, but not on the paths that are fast enough."
            yield self._found("too_slow", message, timed)
