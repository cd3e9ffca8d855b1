"""The time-indexed model (Hellsten and others, section 2.4): a flow for each commodity, step and time of entering it.

Only times that the commodity can reach, and from which it can still arrive, are indexed. They need not be whole, so
the model is exact unless a multiplier makes it round, or exact times would make it too large. Limits are rounded
down, and arcs up unless rounding down lets no late path in, so rounding may leave out designs.
"""

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.network import grouped, runs
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.compact.formulation import Formulation, require_room
from netwright.methods.compact.parameters import MipParameters
from netwright.methods.compact.path_list import list_paths
from netwright.methods.compact.states import SINK, SOURCE, Moves, StateFlows
from netwright.numerics.graph.dijkstra import NO_NODE, dijkstra, new_labels
from netwright.numerics.graph.time_windows import useful_steps
from netwright.numerics.graph.timely_paths import TIME_SLACK
from netwright.numerics.lp.interface import Limit

# Moves beyond which times are rounded. A commodity may take its even share, or an eighth of what is left.
_MOST_MOVES = 2_000_000
# The steps that a limit is then cut into, in turn, until the commodity's moves fit.
_HORIZONS = (256, 64, 16)
# Times closer than this share of the limit are one time.
_RESOLUTION = 2.0**-40


def formulate(problem: Problem, parameters: MipParameters, clock: Limit) -> Formulation | None:
    require_room(problem.commodity_count * len(problem.graph.arc) // 4)
    useful = useful_steps(problem)
    limits = problem.commodities.max_transit_time
    true_time = problem.arcs.transit_time
    multiplier = parameters.time_multiplier
    moves = []
    total = 0
    exact = True
    for commodity, (limit, paths) in enumerate(zip(limits.tolist(), list_paths(problem, useful), strict=True)):
        if clock.remaining() <= 0:
            return None
        steps = useful[commodity]
        found = None
        most = max(_MOST_MOVES // problem.commodity_count, (_MOST_MOVES - total) // 8)
        if limit == np.inf or limit == 0:  # `useful` has already dealt with a limit of 0
            found = _expand(problem, commodity, steps, np.zeros_like(true_time), 1.0, np.inf)
        elif multiplier is None and paths is not None:
            found = _along(problem, commodity, Paths.of((commodity, path) for path in paths))
        elif multiplier is None:
            found = _expand(problem, commodity, steps, true_time, limit, most)
        for trial in [multiplier] if multiplier else [horizon / (limit or 1.0) for horizon in _HORIZONS]:
            if found is None:
                time, horizon = _rounded(true_time * trial, limit * trial)
                found = _expand(problem, commodity, steps, time, horizon, 4 * most if multiplier else most)
                exact &= _loses_nothing(problem, steps, paths, time, horizon, trial)
        if found is None:
            raise MemoryError("the time-indexed model would be too large")
        moves.append(found)
        total += len(found.step)
        require_room(total)
    flows = StateFlows(problem, moves, parameters.strong is not False)
    return flows.model.formulation(flows.decode, exact=exact)


def _rounded(time: Floats, limit: float) -> tuple[Floats, float]:
    """An arc's time may go down where that takes off a smaller share than the limit has lost."""
    horizon = float(np.floor(limit * (1 + 1e-12)))
    below = np.floor(time * (1 + 1e-12))
    kept = min(horizon / limit, 1.0) if horizon else 1.0
    return np.where(below >= kept * time * (1 - 1e-12), below, below + 1), horizon


def _loses_nothing(
    problem: Problem, useful: Flags, paths: list[list[int]] | None, time: Floats, horizon: float, multiplier: float
) -> bool:
    arc = problem.graph.arc
    if paths is not None:
        return all(time[arc[path]].sum() <= horizon for path in paths)
    return np.allclose(time[arc[useful]], problem.arcs.transit_time[arc[useful]] * multiplier, rtol=1e-12, atol=0)


def _keys(problem: Problem, commodity: int, node: Ints, time: Floats, limit: float) -> Ints:
    """A number for each state. Less than 0, they are SOURCE and SINK less 2."""
    commodities = problem.commodities
    key = np.round(time / ((limit or 1.0) * _RESOLUTION)).astype(np.int64) * problem.node_count + node
    key[node == commodities.origin[commodity]] = SOURCE - 2
    key[node == commodities.destination[commodity]] = SINK - 2
    return key


def _numbered(tail: Ints, head: Ints, step: Ints) -> Moves:
    state = np.unique(np.concatenate([[SOURCE - 2, SINK - 2], tail, head]), return_inverse=True)[1]
    return Moves(state[2 : 2 + len(step)], state[2 + len(step) :], step)


def _along(problem: Problem, commodity: int, paths: Paths) -> Moves:
    """The moves of these paths alone, which are far fewer than those of all walks where times are fractional."""
    graph = problem.graph
    limit = problem.commodities.max_transit_time[commodity]
    taken = problem.arcs.transit_time[graph.arc[paths.steps]]
    entered = np.zeros(len(paths.steps))
    for depth in range(1, np.diff(paths.start).max(initial=0)):
        later = (paths.start[:-1] + depth)[np.diff(paths.start) > depth]
        entered[later] = entered[later - 1] + taken[later - 1]
    tail = _keys(problem, commodity, graph.tail[paths.steps], entered, limit)
    head = _keys(problem, commodity, graph.head[paths.steps], entered + taken, limit)
    return _numbered(*np.unique(np.stack([tail, head, paths.steps]), axis=1))


def _expand(problem: Problem, commodity: int, useful: Flags, time: Floats, limit: float, most: float) -> Moves | None:
    """The moves of every walk that arrives within `limit`, breadth first; None if there are more than `most`."""
    graph = problem.graph
    commodities = problem.commodities
    labels = new_labels(problem.graph)
    steps = np.flatnonzero(useful)
    usable_time = np.full(problem.arc_count, np.inf)
    usable_time[graph.arc[steps]] = time[graph.arc[steps]]
    dijkstra(graph, usable_time, int(commodities.destination[commodity]), NO_NODE, True, labels)
    first, members = grouped(graph.tail[steps], problem.node_count)
    node = commodities.origin[commodity : commodity + 1]
    now = np.zeros(1)
    key = np.array([SOURCE - 2])
    seen = key
    parts = []
    for _ in range(problem.node_count - 1):  # no simple path is longer
        degree = first[node + 1] - first[node]
        if degree.sum() > 8 * most:
            return None
        state = np.repeat(np.arange(len(node)), degree)
        step = steps[members[runs(first[node], degree)]]
        arrival = now[state] + time[graph.arc[step]]
        timely = arrival + labels.distance[graph.head[step]] <= limit * TIME_SLACK
        state = state[timely]
        step = step[timely]
        arrival = arrival[timely]
        reached = _keys(problem, commodity, graph.head[step], arrival, limit)
        parts.append((key[state], reached, step))
        most = most - len(step)
        if most < 0:
            return None
        key, place = np.unique(reached, return_index=True)
        fresh = ~np.isin(key, seen)
        key = key[fresh]
        node = graph.head[step[place[fresh]]]
        now = arrival[place[fresh]]
        seen = np.concatenate([seen, key])
        if not len(key):
            break
    return _numbered(*map(np.concatenate, zip(*parts, strict=True)))
