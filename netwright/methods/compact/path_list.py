"""The path model over a list of paths, and the listing of every path that arrives in time."""

from collections.abc import Iterator

import numpy as np

from netwright.core.arrays import Flags
from netwright.core.paths import Paths
from netwright.core.problem import Problem
from netwright.methods.compact.formulation import Formulation
from netwright.methods.compact.shares import Shares
from netwright.numerics.graph.time_windows import fastest_times
from netwright.numerics.graph.timely_paths import TIME_SLACK

# Steps tried, over all commodities, before the listing is given up.
_MOST_TRIES = 500_000


def over_paths(problem: Problem, paths: Paths, *, strong: bool, exact: bool) -> Formulation:
    shares = Shares(problem)
    owner = paths.owner()
    cost = paths.total(shares.step_costs(paths.commodity[owner], paths.steps))
    columns = shares.model.add_shares(problem.commodities.demand[paths.commodity], cost)
    shares.model.add_entries(shares.rows[paths.commodity], columns, 1.0)
    shares.link(paths.commodity[owner], paths.steps, columns[owner], strong)
    return shares.model.formulation(lambda values: shares.design(values, paths, values[columns]), exact=exact)


def list_paths(problem: Problem, useful: Flags) -> Iterator[list[list[int]] | None]:
    """For each commodity, its simple paths over `useful` steps that arrive in time; None if they are too many."""
    graph = problem.graph
    commodities = problem.commodities
    time_to_go = fastest_times(problem, commodities.destination, backward=True)
    tail = graph.tail.tolist()
    head = graph.head.tolist()
    time = problem.arcs.transit_time[graph.arc].tolist()

    def search(commodity: int) -> list[list[int]] | None:
        steps = np.flatnonzero(useful[commodity])
        tries = _MOST_TRIES // problem.commodity_count
        if len(steps) > tries:
            return None
        leaving: dict[int, list[int]] = {}
        for step in steps.tolist():
            leaving.setdefault(tail[step], []).append(step)
        origin = int(commodities.origin[commodity])
        destination = commodities.destination[commodity]
        latest = (commodities.max_transit_time[commodity] * TIME_SLACK - time_to_go[commodity].clip(max=1e300)).tolist()
        found: list[list[int]] = []
        stack: list[tuple[tuple[int, ...], list[int], float]] = [((origin,), [], 0.0)]
        while stack:
            nodes, path, elapsed = stack.pop()
            if nodes[-1] == destination:
                found.append(path)
                continue
            choices = leaving.get(nodes[-1], [])
            tries = tries - len(choices) - len(path)
            if tries < 0:
                return None
            for step in choices:
                if elapsed + time[step] <= latest[head[step]] and head[step] not in nodes:
                    stack.append(((*nodes, head[step]), [*path, step], elapsed + time[step]))
        return found

    return map(search, range(problem.commodity_count))
