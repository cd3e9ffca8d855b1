"""Insert the demand as if nothing limited what is open, then close the least used of what breaks a rule, and repeat."""

from dataclasses import dataclass, replace

import numpy as np

from netwright.core.arrays import FREE, OPEN, Flags, Floats, exceeds
from netwright.core.design import Design, Openings
from netwright.core.openings import arc_room, cheap_purchase, used_openings
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.planning.insertion import Loads, Network, insert_all
from netwright.presolve.supplies import supplies_as_sources
from netwright.search.admission import first_fault
from netwright.search.context import Context


@dataclass(frozen=True)
class StartSettings:
    # Passes that put first the demand that did not fit in the one before.
    attempts: int = 3
    # Routings tried while closing things to keep the limits and minimums.
    rounds: int = 40
    # Commodities times steps, between looks at the clock.
    slice_work: int = 20_000_000


_SETTINGS = StartSettings()


def offer_planned(context: Context, preferred_arcs: Flags | None = None, preferred_sites: Flags | None = None) -> None:
    """Offer quick designs. What is preferred counts as paid for."""
    problem, step = context.problem, supplies_as_sources(context.problem)
    # Arcs and then nodes stand in one row here, since the rules on both are the same.
    charge = np.append(problem.arcs.fixed_cost, problem.sites.fixed_cost)
    charge[np.append(problem.status, problem.sites.status) == OPEN] = 0.0
    if preferred_arcs is not None:
        charge[: problem.arc_count][preferred_arcs] = 0.0
    if preferred_sites is not None:
        charge[problem.arc_count :][preferred_sites] = 0.0
        # If they suffice, one routing does, where closing the others one by one would take many.
        shut = np.pad(problem.sites.is_site & (problem.sites.status == FREE) & ~preferred_sites, (problem.arc_count, 0))
        design = _Closing(context, step.problem, charge, is_shared=True).run(shut)
        if design is not None:
            context.offer(step.back(design))
            return
    # The first user of an arc or site may bear its whole cost, or every unit a share of it.
    for is_shared in (True, False) if charge.any() else (False,):
        design = _Closing(context, step.problem, charge, is_shared).run(np.zeros(len(charge), np.bool_))
        if design is not None:
            context.offer(step.back(design))


class _Closing:
    def __init__(self, context: Context, problem: Problem, charge: Floats, is_shared: bool) -> None:
        self._context, self._problem, arcs, products = context, problem, problem.arc_count, problem.products
        self._room = np.append(arc_room(problem), np.where(problem.sites.usable, problem.sites.capacity, 0.0))
        self._cost = np.append(problem.arcs.fixed_cost, problem.sites.fixed_cost)
        self._least = np.append(problem.min_flow, problem.sites.min_flow)
        self._closable = np.append(problem.status, problem.sites.status) == FREE
        self._members = [np.append(limit.arcs, arcs + limit.nodes) for limit in problem.limits]
        self._order = np.argsort(-problem.commodities.demand, kind="stable")
        self._charge = 0 * charge if is_shared else charge
        share = is_shared * charge / np.maximum(np.minimum(self._room, problem.total_demand), problem.least_demand)
        source_at = np.full((problem.node_count, products.kinds), -1)
        source_at[problem.sources.node, problem.sources.product] = np.arange(len(problem.sources.node))
        parts = problem.graph, problem.arcs, problem.commodities, products, problem.modules, problem.sources
        self._network = Network(*parts, source_at, share[:arcs], share[arcs:] + problem.sites.unit_cost)

    def run(self, shut: Flags) -> Design | None:
        closable = self._closable.copy()
        design, most = self._routed(shut), len(shut)
        for _ in range(_SETTINGS.rounds):
            if design is None or self._context.should_stop():
                return None
            flow = np.append(design.load(self._problem), design.throughput(self._problem))
            surplus = self._surplus(flow, closable, shut)[:most]
            if not surplus:
                return self._opened(design)
            trial = shut.copy()
            trial[surplus] = True
            if (rerouted := self._routed(trial)) is not None:
                shut, design = trial, rerouted
            elif len(surplus) > 1:
                most = len(surplus) // 2
            else:
                closable[surplus] = False
        return None

    def _surplus(self, flow: Floats, closable: Flags, shut: Flags) -> list[int]:
        """About half of what must close, the least used first."""
        is_open = (flow > 0) | (np.append(self._problem.status, self._problem.sites.status) == OPEN)
        short = np.flatnonzero(closable & is_open & exceeds(self._least, flow))
        surplus = short[np.argsort(flow[short] / self._least[short], kind="stable")][: (len(short) + 1) // 2].tolist()
        for limit, members in zip(self._problem.limits, self._members, strict=True):
            used = members[is_open[members]]
            spare = used[closable[used]][np.argsort(flow[used[closable[used]]], kind="stable")]
            overspent = self._cost[used].sum() - limit.max_fixed_cost
            is_over = exceeds(self._cost[used].sum(), limit.max_fixed_cost)
            too_dear = np.searchsorted(np.cumsum(self._cost[spare]), overspent) + 1 if is_over else 0
            if excess := int(max(len(used) - limit.max_open, too_dear)):
                # What is idle closes first, or the flow would only move there.
                idle = members[~is_open[members] & closable[members] & ~shut[members]]
                surplus += [*idle.tolist(), *spare[: (excess + 1) // 2].tolist()]
        return surplus

    def _routed(self, shut: Flags) -> Design | None:
        problem, commodities = self._problem, self._problem.commodities
        for _ in range(_SETTINGS.attempts):
            loads, paths, amount = self._empty(shut), Paths.of([]), np.empty(0)
            slices = 1 + len(self._order) * len(problem.graph.arc) // _SETTINGS.slice_work
            for order in np.array_split(self._order, slices):
                if slices > 1 and self._context.should_stop():
                    return None
                more, sent = insert_all(self._network, loads, order, problem.routing == "split")
                paths, amount = paths.join(more), np.append(amount, sent)
            stranded = (loads.unserved > 0) & np.isinf(commodities.rejection_cost)
            if not stranded.any():
                return Design(paths, amount, loads.unserved)
            self._order = self._order[np.argsort(~stranded[self._order], kind="stable")]
        return None

    def _empty(self, shut: Flags) -> Loads:
        problem, graph, products = self._problem, self._problem.graph, self._problem.products
        room, arcs = np.where(shut, 0.0, self._room), problem.arc_count
        product_room = np.full((problem.node_count, products.kinds), np.inf)
        product_room[products.capped_node, products.capped_product] = products.capacity
        return Loads(
            lane=np.where(problem.duplex[graph.arc], np.arange(len(graph.arc)), graph.arc),
            lane_room=room[graph.arc],
            lane_load=np.zeros(len(graph.arc)),
            arc_charge=self._charge[:arcs].copy(),
            node_room=room[arcs:],
            node_charge=self._charge[arcs:].copy(),
            product_room=product_room,
            source_room=np.append(problem.sources.capacity, np.inf),  # the last is for commodities with an origin
            unserved=problem.commodities.demand.copy(),
        )

    def _opened(self, design: Design) -> Design | None:
        """With its modules, and with the cheapest idle arcs and sites that some limit asks for."""
        problem = self._problem
        used = used_openings(problem, design, cheap_purchase(problem, design.peak_load(problem)))
        is_open = np.append(used.arcs, used.sites)
        for limit, members in zip(problem.limits, self._members, strict=True):
            idle = members[~is_open[members] & self._closable[members] & (self._least[members] == 0)]
            lacking = max(int(limit.min_open) - is_open[members].sum(), 0)
            is_open[idle[np.argsort(self._cost[idle], kind="stable")[:lacking]]] = True
        opened = Openings(is_open[: problem.arc_count], is_open[problem.arc_count :], used.modules)
        design = replace(design, opened=opened)
        return None if first_fault(problem, design) else design
