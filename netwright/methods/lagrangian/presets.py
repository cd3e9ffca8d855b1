"""How long and how boldly the Volume algorithm climbs, in each of its uses. `Preset` says what the numbers mean."""

from netwright.methods.lagrangian.oracle import Accuracy
from netwright.methods.lagrangian.volume import Preset

# Weight, design weight, growth, shrinkage, step factor, least and most iterations, patience, accuracy.
NODE = Preset(0.12, 0.8, 0.28, 0.055, 3.5, 60, 200, 1.5, Accuracy(3e-3, 8.0))
# A finer second climb, for a node that the first nearly pruned.
CLOSING = Preset(0.05, 0.8, 0.15, 0.03, 1.5, 60, 600, 4.0, Accuracy(5e-4, 8.0))
PROBE = NODE._replace(least_iterations=40, most_iterations=60)
# With every arc fixed, to rule out a design without an LP.
ROUTING = NODE._replace(least_iterations=40, patience=3.0)
# From a cold start, ever finer.
ROOT = (
    Preset(0.12, 1.0, 0.25, 0.04, 5.0, 160, 160, 0.0, Accuracy(3e-3, 0.0)),
    Preset(0.06, 0.8, 0.15, 0.02, 3.0, 200, 200, 0.0, Accuracy(1e-3, 4.0)),
    Preset(0.03, 0.8, 0.15, 0.02, 1.5, 240, 240, 0.0, Accuracy(2e-4, 8.0)),
)
# With whole commodities, from where the root ended.
WHOLE = (
    Preset(0.03, 0.8, 0.15, 0.02, 1.5, 600, 600, 0.0, Accuracy(2e-4, 8.0)),
    Preset(0.015, 0.8, 0.1, 0.01, 0.3, 2000, 2000, 0.0, Accuracy(1e-4, 2.0)),
)


def for_junctions(length: int, is_first: bool) -> Preset:
    """No short step gains from where the root ended, so a long one shrinks to a schedule, whatever its success."""
    return Preset(0.03, 0.2, 0.0, 6.5 / length, 4.0 if is_first else 2.5, length, length, 0.0, Accuracy(2e-4, 4.0))
