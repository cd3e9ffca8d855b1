"""What moves in each period. A route is listed in the plan in which it arrives, but may have set out periods before."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from netwright.model.solution import Plan, Route


@dataclass
class Traffic:
    """`moves` are the stretches travelled, `starts` the routes that set out, and `stock` is by node and product."""

    moves: list[Route] = field(default_factory=list)
    starts: list[Route] = field(default_factory=list)
    stock: dict[tuple[str, str | None], float] = field(default_factory=lambda: defaultdict(float))


def traffic_of(plans: Sequence[Plan]) -> list[Traffic]:
    """Plans come case by case, so the one before a plan is its case's period before."""
    found = [Traffic() for _ in plans]
    for arrival, plan in enumerate(plans):
        for route in plan.routes:
            waits = route.waits or ()
            now = arrival - sum(waits)
            found[now].starts.append(route)
            start = 0
            for step, wait in enumerate(waits):
                for _ in range(wait):
                    found[now].moves.append(_stretch(route, start, step))
                    found[now].stock[route.nodes[step], route.product] += route.amount
                    start = step
                    now += 1
            found[now].moves.append(_stretch(route, start, len(route.arcs)) if waits else route)
    return found


def _stretch(route: Route, start: int, end: int) -> Route:
    return route.model_copy(
        update={"nodes": route.nodes[start : end + 1], "arcs": route.arcs[start:end], "waits": None}
    )
