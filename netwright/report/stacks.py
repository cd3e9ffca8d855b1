"""A cost by kind, as the parts of a bar."""

from netwright.model.solution import CostDetail
from netwright.report import terms

# For each kind of cost, its start and its length, as shares of a scale.
Stack = dict[str, tuple[float, float]]


def cost_parts(detail: CostDetail | None) -> dict[str, float]:
    """The kinds of cost that are not 0, in the order in which they are shown."""
    return {kind: getattr(detail, kind) for kind in terms.COSTS if getattr(detail, kind, 0)}


def stacked(detail: CostDetail | None, scale: float) -> Stack:
    start = 0.0
    parts = {}
    for kind, cost in cost_parts(detail).items():
        parts[kind] = start / scale, cost / scale
        start += cost
    return parts
