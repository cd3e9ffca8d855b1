"""A first design for any mix of sites, sources, modules, minimums and limits.

Insert the demand as if nothing limited what is open, then close the least used of what breaks a rule, and repeat.
"""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import FREE, OPEN, Flags, Floats
from netwright.core.design import Design, Openings
from netwright.core.openings import cheap_purchase, used_openings
from netwright.core.problem import Problem
from netwright.heuristics.greedy import Greedy
from netwright.presolve.supplies import supplies_as_sources
from netwright.search.admission import first_fault
from netwright.search.context import Context

# Routings tried while closing things to keep the limits and minimums.
_ROUNDS = 40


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
    # The first user of an arc or site may bear its whole cost, or every unit a share of it.
    for is_shared in (True, False) if charge.any() else (False,):
        if (design := _Closing(context, step.problem, charge, is_shared).run()) is not None:
            context.offer(step.back(design))


class _Closing:
    def __init__(self, context: Context, problem: Problem, charge: Floats, is_shared: bool) -> None:
        self._context, self._problem, arcs = context, problem, problem.arc_count
        self._cost = np.append(problem.arcs.fixed_cost, problem.sites.fixed_cost)
        self._least = np.append(problem.min_flow, problem.sites.min_flow)
        self._closable = np.append(problem.status, problem.sites.status) == FREE
        self._members = [np.append(limit.arcs, arcs + limit.nodes) for limit in problem.limits]
        self._greedy = greedy = Greedy(problem, context)
        if is_shared:
            greedy.price += charge / np.maximum(np.minimum(greedy.room, problem.total_demand), problem.least_demand)
        else:
            greedy.charge = charge

    def run(self) -> Design | None:
        shut, closable = np.zeros(len(self._cost), dtype=np.bool_), self._closable.copy()
        design, most = self._routed(shut), len(shut)
        for _ in range(_ROUNDS):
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
        short = np.flatnonzero(closable & is_open & (flow < self._least))
        surplus = short[np.argsort(flow[short] / self._least[short], kind="stable")][: (len(short) + 1) // 2].tolist()
        for limit, members in zip(self._problem.limits, self._members, strict=True):
            used = members[is_open[members]]
            spare = used[closable[used]][np.argsort(flow[used[closable[used]]], kind="stable")]
            overspent = self._cost[used].sum() - limit.max_fixed_cost
            too_dear = np.searchsorted(np.cumsum(self._cost[spare]), overspent) + 1 if overspent > 0 else 0
            if excess := int(max(len(used) - limit.max_open, too_dear)):
                # What is idle closes first, or the flow would only move there.
                idle = members[~is_open[members] & closable[members] & ~shut[members]]
                surplus += [*idle.tolist(), *spare[: (excess + 1) // 2].tolist()]
        return surplus

    def _routed(self, shut: Flags) -> Design | None:
        return self._greedy.design(np.where(shut, 0.0, self._greedy.room))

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
