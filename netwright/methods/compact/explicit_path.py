"""The explicit-path model (Hellsten and others, section 2.3): each commodity designs a fixed number of paths.

x[k, p, s] is the share of commodity k on step s of its path p, and the binary z[k, p, s] says that the path has it:

    x[k, p, s] ≤ z[k, p, s]          Σ_s t_s z[k, p, s] ≤ T_k

A cap on paths can leave out designs. So with no cap given, the paths that arrive in time are listed if they are few
enough, and the model is the exact path model over them.
"""

from itertools import takewhile

import numpy as np

from netwright.core.arrays import Ints
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.compact.formulation import Formulation, require_room
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.path_list import list_paths, over_paths
from netwright.methods.compact.states import SINK, SOURCE, Moves, StateFlows
from netwright.numerics.graph.time_windows import useful_steps
from netwright.numerics.lp.interface import Limit

# The paper found this many enough on all its small instances.
_DEFAULT_CAP = 3


def formulate(problem: Problem, parameters: MipParameters, limit: Limit) -> Formulation | None:
    require_room(problem.commodity_count * len(problem.graph.arc) // 4)
    useful = useful_steps(problem)
    strong = parameters.strong is not False
    listed = list(takewhile(lambda _: limit.remaining() > 0, list_paths(problem, useful)))
    if len(listed) < problem.commodity_count:
        return None
    if parameters.max_paths is None and all(paths is not None for paths in listed):
        every = Paths.of((commodity, path) for commodity, paths in enumerate(listed) for path in paths or [])
        return over_paths(problem, every, strong=strong, exact=True)
    limits = problem.commodities.max_transit_time
    cap = parameters.max_paths or _DEFAULT_CAP
    # A basic routing has at most one more path of a commodity than there are arcs that it could fill.
    tight = (problem.arcs.capacity < problem.total_demand)[problem.graph.arc]
    # Otherwise a step may bring a row for its arc, its modules, and its site and product at either end.
    rows = (useful & tight).sum(axis=1) if problem.is_plain else 6 * useful.sum(axis=1)
    needed = 1 + rows * (problem.routing == "split")
    needed = np.minimum(needed, [np.inf if paths is None else max(len(paths), 1) for paths in listed])
    needed[limits == np.inf] = 1  # with no limit, one flow holds any number of paths
    copies = np.minimum(needed, cap).astype(np.int64)
    require_room(2 * int(copies @ useful.sum(axis=1)))
    steps = [np.flatnonzero(row) for row in useful]
    moves = [_copies(problem, commodity, steps[commodity], count) for commodity, count in enumerate(copies.tolist())]
    flows = StateFlows(problem, moves, strong)
    builder = flows.model
    for commodity in np.flatnonzero(np.isfinite(limits) & (limits > 0)).tolist():
        flow = flows.columns[commodity]
        taken = builder.add_columns(len(flow), integer=True)
        links = builder.add_rows(len(flow), upper=0.0)
        builder.add_entries(links, flow, 1.0)
        builder.add_entries(links, taken, -1.0)
        path = np.arange(copies[commodity]).repeat(len(steps[commodity]))
        time = problem.arcs.transit_time[problem.graph.arc[moves[commodity].step]]
        builder.add_budgets(np.full(copies[commodity], limits[commodity]), path, taken, time)
    return builder.formulation(flows.decode, exact=bool((needed <= cap).all()))


def _copies(problem: Problem, commodity: int, steps: Ints, count: int) -> Moves:
    """Copies of the network that share only the commodity's ends."""
    graph = problem.graph
    commodities = problem.commodities
    state = 2 + np.arange(count * problem.node_count).reshape(count, -1)
    state[:, commodities.origin[commodity]] = SOURCE
    state[:, commodities.destination[commodity]] = SINK
    return Moves(state[:, graph.tail[steps]].ravel(), state[:, graph.head[steps]].ravel(), np.tile(steps, count))
