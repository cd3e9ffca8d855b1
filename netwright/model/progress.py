"""Where a running solve stands."""

from dataclasses import dataclass

COMPILING = "Compiling kernels. They are kept for later solves, and this does not count toward the time limit."
# How far an engine's tolerances may push a bound past the truth.
BOUND_ERROR = 1e-6
# A design is called optimal within the smaller of this gap and the one asked for, give or take the slack.
_OPTIMAL_GAP = 1e-4
_GAP_SLACK = 9e-7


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


def is_proved(gap: float, wanted_gap: float) -> bool:
    return gap <= min(wanted_gap, _OPTIMAL_GAP) + _GAP_SLACK
