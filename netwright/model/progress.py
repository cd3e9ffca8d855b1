"""Where a running solve stands."""

from dataclasses import dataclass

COMPILING = "Compiling kernels. This happens once, and does not count toward the time limit."


@dataclass(frozen=True)
class Progress:
    """`objective` and `gap` are None until there is a design. `message` tells of anything but the search."""

    seconds: float
    objective: float | None
    lower_bound: float
    gap: float | None
    message: str | None = None


def relative_gap(objective: float, lower_bound: float) -> float:
    return max(0.0, (objective - lower_bound) / objective) if objective > 0 else 0.0
