"""A search over the open arcs themselves, for split commodities that are many to each origin.

There an arc carries hundreds of commodities. Taking them out and putting them back one by one is slow, and leaves
all the others on routes that no longer suit. Routing everything again from each origin is quicker.
"""

import numpy as np

from netwright.core.arrays import OPEN, Flags, Floats, flags_at
from netwright.core.design import Design
from netwright.core.network import build_graph
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.heuristics.annealing import Annealable
from netwright.methods.lagrangian.oracle import aligned_singles
from netwright.methods.lagrangian.rewiring.annealing import LEAST, STATE_SIZE, WORK, Acceptance, Wiring, rewire
from netwright.methods.lagrangian.rewiring.arc_walks import SETTINGS as WALKS
from netwright.methods.lagrangian.rewiring.arc_walks import Choice, switch
from netwright.methods.lagrangian.rewiring.tree_routing import FACTOR_STARTS, Trees
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.numerics.jit.simd import WIDTH, padded
from netwright.search.context import Context

# Temperatures, as shares of an open arc's fixed cost.
HOT = 0.16
COLD = 0.05


class Settings:
    """When rewiring suits, and how it is steered. Penalties are multiples of what a unit now costs on an arc."""

    helps_from = 3  # commodities an origin
    leads_from = 12  # from here it does better than ruin and recreate
    most_distances = 300_000  # nodes × origins; past this, too few moves are made in a second
    first_penalty = 0.15  # a high one from the start would freeze the search
    last_penalty = 10.0
    mending_penalty = 40.0
    kept_from = 0.9  # of the run; what was best earlier, under a lower penalty, may not fit
    toll_memory = 0.9  # the share of each toll that is kept from one stage to the next
    adding = 0.4  # one more arc may save this share of a mean fixed cost, besides an arc's part of the flow cost
    swapping = 0.3  # any other move may save this share of an arc's part of the flow cost
    noise = 0.2  # how differently the origins see a weight
    guide_discount = 0.85  # off the fixed cost of an arc that the guide has wholly open, in the draw
    selection_pressure = 6.0  # an arc's weight in that draw falls with this power of its price


def suits_rewiring(problem: Problem) -> bool:
    origins = len(np.unique(problem.commodities.origin))
    return (
        len(problem.arcs.cost_table) == 1
        and bool(np.isinf(problem.commodities.rejection_cost).all())
        and problem.commodity_count >= Settings.helps_from * origins
        and problem.node_count * origins <= Settings.most_distances
    )


def favours_rewiring(problem: Problem) -> bool:
    return problem.commodity_count >= Settings.leads_from * len(np.unique(problem.commodities.origin))


class Rewirer(Annealable):
    """It chooses among `arcs` and those of `start`, which must pay some fixed cost. `guide` is a fractional design.

    Its choices are only nearly sure to carry the demand.
    """

    def __init__(self, context: Context, start: Design, arcs: Flags, guide: Floats) -> None:
        self.context = context
        problem = context.problem
        source = problem.arcs
        nodes = problem.node_count
        amount = problem.total_demand
        self._kept = kept = np.flatnonzero((arcs | start.open_arcs(problem)) & problem.usable)
        self._graph = build_graph(nodes, problem.graph.tail[kept], problem.graph.head[kept], source.undirected[kept])
        load = start.load(problem)[kept] / amount
        fixed_cost = problem.opening_cost[kept]
        is_open = (load > 0) | (fixed_cost == 0)
        fixed = fixed_cost @ is_open
        flow = amount * source.base_cost[kept] @ load
        self._unit = unit = (fixed + flow) / load.sum()
        fixed_cost = fixed_cost / unit
        unit_cost = source.base_cost[kept] * amount / unit + 1e-3
        self._arc_cost = float(fixed_cost[is_open & (fixed_cost > 0)].mean())
        self._flow_ratio = float(flow / fixed)
        price = fixed_cost * (1 - Settings.guide_discount * guide[kept]) + load[load > 0].mean() * unit_cost
        self._choice = Choice(
            is_open=np.zeros(len(kept), np.bool_),
            is_locked=fixed_cost == 0,
            weight=(price.min() / price) ** Settings.selection_pressure,
            is_needed=np.concatenate([flags_at(nodes, ends) for ends in problem.commodities[:2]]),
            degree=np.zeros(2 * nodes, np.int64),
            changed=np.zeros(WALKS.most_changes, np.int64),
        )
        for arc in np.flatnonzero(is_open).tolist():
            switch(self._graph, self._choice, arc)
        capacity = np.minimum(source.capacity[kept] / amount, 2.0)
        weight, old_weight = np.tile(unit_cost, (2, 1))
        last_load, blended_load = np.zeros((2, len(kept)))
        self._wiring = Wiring(
            fixed_cost, unit_cost, capacity, weight, old_weight, last_load, blended_load, is_open, np.zeros(STATE_SIZE)
        )
        self._trees = _new_trees(problem, len(self._graph.arc), context.rng)
        self._is_mending = False

    def mend(self, work: float) -> None:
        """Go on, cold and harsh, from a choice that turned out not to fit."""
        self._is_mending = True
        self._wiring.state[LEAST] = np.inf
        self.cool(work, COLD, COLD)

    def advance(self, work: float, temperature: float, progress: float) -> float:
        """It grows ever stricter about capacities."""
        wiring = self._wiring
        cost = self._arc_cost
        before = float(self._wiring.state[WORK])
        rising = Settings.first_penalty * (Settings.last_penalty / Settings.first_penalty) ** (progress**2)
        penalty = Settings.mending_penalty if self._is_mending else rising
        if progress < Settings.kept_from and not self._is_mending:
            wiring.state[LEAST] = np.inf
        wiring.weight[:] = wiring.unit_cost + Settings.toll_memory * (wiring.weight - wiring.unit_cost)
        gains = cost * (Settings.adding + self._flow_ratio), cost * Settings.swapping * self._flow_ratio
        rule = Acceptance(temperature * cost, penalty, *gains)
        seed = int(self.context.rng.integers(2**31))
        rewire(self._graph, self._choice, wiring, self._trees, rule, work, seed)
        return float(wiring.state[WORK]) - before

    @property
    def best_cost(self) -> float:
        """Roughly, with what overload is left counted at its penalty."""
        return self.context.problem.forced_cost + self._unit * float(self._wiring.state[LEAST])

    def best(self) -> tuple[Flags, Paths]:
        """The arcs to open, and each commodity's cheapest path over them under the tolls."""
        problem = self.context.problem
        wiring = self._wiring
        is_open = problem.status == OPEN
        toll = np.full(problem.arc_count, np.inf)
        chosen = self._kept[wiring.best_open]
        is_open[chosen] = True
        toll[chosen] = (wiring.weight - wiring.unit_cost)[wiring.best_open] * self._unit / problem.total_demand
        return is_open, cheapest_paths(problem.graph, problem.arcs, problem.commodities, toll, problem.by_origin)[1]


def _new_trees(problem: Problem, step_count: int, rng: np.random.Generator) -> Trees:
    commodities = problem.commodities
    origins, lane = np.unique(commodities.origin, return_inverse=True)
    demand = np.zeros((problem.node_count, padded(len(origins))))
    np.add.at(demand, (commodities.destination, lane), commodities.demand / problem.total_demand)
    factors = rng.uniform(1 - Settings.noise, 1 + Settings.noise, FACTOR_STARTS * WIDTH + demand.shape[1])
    shares, distance, waiting, noise = (aligned_singles(each.size) for each in (demand, demand, demand, factors))
    shares[:] = demand.ravel()
    noise[:] = factors
    rank, order, cursor, stack = np.zeros((4, problem.node_count), np.int64)
    steps = np.zeros(step_count + 1, np.int64)
    return Trees(origins, shares, noise, distance, waiting, steps, rank, order, cursor, stack)
