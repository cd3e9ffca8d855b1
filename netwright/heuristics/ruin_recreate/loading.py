"""Turn a problem and a design into a loaded network, and back."""

import numpy as np

from netwright.core.arrays import NONE, OPEN, Flags, Floats
from netwright.core.design import Design, path_unit_costs
from netwright.core.network import starts
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.heuristics.routing import in_time
from netwright.heuristics.ruin_recreate import loaded_network as records
from netwright.heuristics.ruin_recreate.annealing import lay_routes
from netwright.heuristics.ruin_recreate.detour import Scratch
from netwright.heuristics.ruin_recreate.loaded_network import DUST, LoadedNetwork, Records
from netwright.numerics.graph.distances import all_distances

# Building the times to go may visit this many steps; the destinations past it are searched without them.
_MOST_TIMED_STEPS = 20_000_000
# So that a small network is not compacted every few moves.
_SPARE_HOPS = 4096


def load_network(problem: Problem, allowed: Flags, opening_cost: Floats, start: Design | None) -> LoadedNetwork:
    """Commodities that `start` does not serve in time over the allowed arcs are left out, the largest first in line."""
    count = problem.commodity_count
    ends, links = _links(problem, allowed, opening_cost)
    commodities = np.zeros(count, records.COMMODITY)
    for name, values in problem.commodities._asdict().items():
        commodities[name] = values
    commodities["max_transit_time"] *= 1 + DUST
    hops, missing = _hops(problem, allowed, start, commodities)
    commodities["is_out"] = missing
    commodities["is_changed"] = 1
    state = np.zeros(1, records.STATE)
    state["best_cost"] = np.inf
    state["penalty_share"] = 1.0
    state["split"] = problem.routing == "split"
    state["hop_count"] = len(hops)
    state["out_count"] = missing.sum()
    state["changed_count"] = count
    state["guidance"] = 1.0
    state["banned"] = state["trial_arc"] = NONE
    open_arcs = np.zeros(problem.arc_count, np.int64)
    out = np.lexsort((-problem.commodities.demand, ~missing))
    layout = state, _arcs(problem), ends, links, links.copy(), hops, commodities
    network = LoadedNetwork(*layout, problem.arcs.cost_table, open_arcs, out, changed=np.arange(count))
    lay_routes(network, np.flatnonzero(allowed & ((problem.status == OPEN) | (problem.arcs.fixed_cost == 0))))
    return with_more_hops(network)


def with_more_hops(network: LoadedNetwork) -> LoadedNetwork:
    used = network.state["hop_count"][0]
    hops = np.zeros(max(6 * used, 2 * len(network.hops)) + _SPARE_HOPS, records.HOP)
    hops[:used] = network.hops[:used]
    return network._replace(hops=hops)


def new_scratch(problem: Problem, allowed: Flags, network: LoadedNetwork) -> Scratch:
    graph = problem.graph
    commodities = problem.commodities
    nodes = problem.node_count
    timed = np.flatnonzero(np.isfinite(commodities.max_transit_time))
    destinations, row = np.unique(commodities.destination[timed], return_inverse=True)
    destinations = destinations[: _MOST_TIMED_STEPS // (len(graph.arc) + nodes)]
    network.commodities["time_row"][timed] = np.minimum(row, len(destinations))
    time_to_go = np.zeros((len(destinations) + 1, nodes))
    time_to_go[:-1] = all_distances(graph, np.where(allowed, problem.arcs.transit_time, np.inf), destinations, True)
    room = 4 * len(graph.arc) + 64
    postponed, path = np.zeros((2, 2 * nodes), np.int64)
    labels = np.zeros(room if len(timed) else 0, records.LABEL)
    return Scratch(np.zeros(room), np.zeros(room, np.int64), postponed, path, labels, time_to_go)


def _arcs(problem: Problem) -> Records:
    source = problem.arcs
    count = problem.arc_count
    arcs = np.zeros(count, records.ARC)
    if count == 0:
        return arcs
    for name in ("capacity", "transit_time", "undirected", "cost_row"):
        arcs[name] = getattr(source, name)
    arcs["unit_cost"] = source.base_cost
    arcs["last_hop"] = NONE
    arcs["fixed_cost"] = problem.opening_cost
    arcs["tail"] = problem.tail
    arcs["head"] = problem.head
    arcs["per_capacity"] = 1 / np.where(source.capacity > 0, source.capacity, np.inf)
    unit_cost = source.base_cost + source.cost_table.mean(axis=1)[source.cost_row]
    arcs["slope"] = arcs["fixed_cost"] * arcs["per_capacity"]
    typical = float(np.median(unit_cost + arcs["slope"])) or float(np.mean(unit_cost + arcs["slope"])) or 1.0
    arcs["least_penalty"] = typical
    # At first an overload is worse than opening a few arcs, so that the start is feasible if it easily can be.
    arcs["penalty"] = 10 * (typical + arcs["fixed_cost"].mean() / problem.commodities.demand.mean())
    return arcs


def _links(problem: Problem, allowed: Flags, opening_cost: Floats) -> tuple[Records, Records]:
    graph = problem.graph
    nodes = problem.node_count
    steps = np.flatnonzero(allowed[graph.arc])
    tail = graph.tail[steps]
    head = graph.head[steps]
    arc = np.tile(graph.arc[steps], 2)
    near = np.concatenate([tail, nodes + head])
    far = np.concatenate([head, nodes + tail])
    order = np.lexsort((opening_cost[arc], near))
    links = np.zeros(len(arc), records.LINK)
    ends = np.zeros(2 * nodes, records.END)
    links["arc"] = arc[order]
    links["far"] = far[order]
    links["opening"] = opening_cost[arc[order]]
    start = starts(np.bincount(near, minlength=2 * nodes))
    ends["first"] = start[:-1]
    ends["last_open"] = start[:-1]
    ends["last"] = start[1:]
    return ends, links


def _hops(problem: Problem, allowed: Flags, start: Design | None, commodities: Records) -> tuple[Records, Flags]:
    count = problem.commodity_count
    rejection_cost = problem.commodities.rejection_cost
    if start is None:
        return np.zeros(0, records.HOP), np.ones(count, np.bool_)
    owner = start.paths.commodity
    missing = (start.rejected > 0) & np.isinf(rejection_cost)
    missing[owner[~(start.paths.within(problem.graph, allowed) & in_time(problem, start.paths))]] = True
    if problem.routing != "split":
        missing |= np.bincount(owner, minlength=count) + (start.rejected > 0) > 1
    kept = np.flatnonzero(~missing[owner])
    kept = kept[np.argsort(owner[kept], kind="stable")]
    paths = start.paths.take(kept)
    amount = start.amount[kept]
    hops = np.zeros(len(paths.steps), records.HOP)
    hops["arc"] = problem.graph.arc[paths.steps]
    hops["amount"] = amount[paths.owner()]
    hops["commodity"] = paths.step_commodity()
    first = starts(np.bincount(hops["commodity"], minlength=count))
    commodities["first"] = first[:-1]
    commodities["last"] = first[1:]
    commodities["rejected"] = rejected = np.where(missing, 0.0, start.rejected)
    flow_cost = sum_by(paths.commodity, amount * path_unit_costs(problem, paths), count)
    commodities["cost"] = flow_cost + rejected * np.where(rejected > 0, rejection_cost, 0.0)
    return hops, missing
