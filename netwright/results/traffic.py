"""What moves in each period. A route is listed in the plan in which it arrives, but may have set out periods before."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from netwright.model.columns import Columns
from netwright.model.solution import Plan, Route, all_routes

# By node and product.
Stock = dict[tuple[str, str | None], float]


class Traffic(NamedTuple):
    """`moves` are the stretches travelled, and `starts` the routes that set out."""

    moves: Columns[Route]
    starts: Columns[Route]
    stock: Stock


def traffic_of(plans: Sequence[Plan]) -> list[Traffic]:
    """Plans come case by case, so the one before a plan is its case's period before."""
    arrival, routes = all_routes(plans)
    does_wait = routes["waits"].astype(bool)
    departure = arrival.copy()
    stock: list[Stock] = [defaultdict(float) for _ in plans]
    stretches = []
    period = []
    for at, route in routes.where(does_wait):
        waits = route.waits or []
        departure[at] -= sum(waits)
        # The stops at which it is as each of its periods begins, and then its last.
        stops = [0, *(stop for stop, wait in enumerate(waits) for _ in range(wait)), len(route.arcs)]
        for now, (first, last) in enumerate(pairwise(stops), departure[at]):
            own = {"nodes": route.nodes[first : last + 1], "arcs": route.arcs[first:last], "waits": None}
            stretches.append(route.model_copy(update=own))
            period.append(now)
            if now < arrival[at]:
                stock[now][route.nodes[last], route.product] += route.amount
    moves = Columns.joined([routes.take(~does_wait), Columns.of_parts(Route, stretches)])
    by_plan = moves.split(np.append(arrival[~does_wait], period), len(plans))
    return list(map(Traffic, by_plan, routes.split(departure, len(plans)), stock))
