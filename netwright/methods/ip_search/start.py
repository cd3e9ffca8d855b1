"""The two-phase start: route by linearised fixed costs, then mend each overloaded arc with a small MIP."""

import numpy as np

from netwright.core.arrays import Ints, flags_at
from netwright.core.design import Design
from netwright.core.paths import Paths
from netwright.engine.parameters import EngineParameters
from netwright.methods.ip_search.metered import Metered
from netwright.numerics.graph.dijkstra import new_labels
from netwright.numerics.graph.timely_paths import timely_path
from netwright.presolve.subproblem import Subproblem
from netwright.search.context import Context
from netwright.search.work import MILLISECOND

_DUST = 1e-9


class Settings:
    """The two phases."""

    least_room = 0.1  # a full arc is priced as if this share of the smallest demand still fitted
    repair_work = 50 * MILLISECOND  # for a MIP, and as much again for each further commodity that it frees
    repair_gap = 0.2  # a repair need only fit, so its MIP ends early


def route_by_slopes(context: Context) -> Design | None:
    """Phase one: largest demand first, each fixed cost spread over the room that is left. It may overload arcs."""
    problem = context.problem
    graph = problem.graph
    arcs = problem.arcs
    commodities = problem.commodities
    room = problem.finite_capacity
    least_room = Settings.least_room * commodities.demand.min()
    fixed_cost = problem.opening_cost
    labels = new_labels(graph)
    steps = np.empty(problem.node_count, np.int64)
    routes = []
    rejected = np.zeros(problem.commodity_count)
    for commodity in np.argsort(-commodities.demand, kind="stable").tolist():
        if context.should_stop():
            return None
        demand = commodities.demand[commodity]
        rejection_cost = commodities.rejection_cost[commodity]
        cost = arcs.base_cost + arcs.cost_table[arcs.cost_row, commodity] + fixed_cost / np.maximum(room, least_room)
        fits = problem.routing == "split" or arcs.capacity >= demand * (1 - _DUST)
        cost[~(problem.usable & fits)] = np.inf
        paid, end = timely_path(graph, cost, arcs.transit_time, commodities, commodity, labels, steps)
        if paid < rejection_cost:
            routes.append((commodity, steps[:end].tolist()))
            room[graph.arc[steps[:end]]] -= demand
        elif rejection_cost < np.inf:
            rejected[commodity] = demand
        else:
            return None
    paths = Paths.of(routes)
    return Design(paths, commodities.demand[paths.commodity], rejected)


class Repair:
    """Phase two. Where moving the fewest commodities off an arc fails, later attempts free more of the others."""

    def __init__(self, context: Context, design: Design, parameters: EngineParameters) -> None:
        self._context = context
        self._design = design
        self._parameters = parameters
        self._extra = 0

    def step(self) -> float:
        """Try to mend one arc, offer the design if none is left, and return the work spent."""
        context = self._context
        problem = self._context.problem
        spent = MILLISECOND
        overloaded = self._overloaded()
        if len(overloaded):
            chosen = flags_at(problem.commodity_count, self._smallest_to_move(int(context.rng.choice(overloaded))))
            chosen[context.rng.permutation(problem.commodity_count)[: self._extra]] = True
            subproblem = Subproblem(problem, self._design, chosen, problem.usable)
            answer = None
            if subproblem.problem.arc_count:
                search = Metered(context, subproblem.problem, self._parameters, gap=Settings.repair_gap)
                search.advance(Settings.repair_work * (1 + self._extra))
                answer = search.incumbent
                spent += search.work
            if answer is None:
                self._extra = min(2 * self._extra + 1, problem.commodity_count)
            else:
                self._design = subproblem.widen(answer)
                self._extra = self._extra // 2
            context.count("repairs")
        if not len(self._overloaded()):
            context.offer(self._design)
        return spent

    def _overloaded(self) -> Ints:
        problem = self._context.problem
        return np.flatnonzero(self._design.load(problem) > problem.arcs.capacity * (1 + 100 * _DUST))

    def _smallest_to_move(self, arc: int) -> Ints:
        problem = self._context.problem
        design = self._design
        users = design.paths.owner()[problem.graph.arc[design.paths.steps] == arc]
        users = users[np.argsort(-design.amount[users], kind="stable")]
        return design.paths.commodity[users[np.cumsum(design.amount[users]) > problem.arcs.capacity[arc]]]
