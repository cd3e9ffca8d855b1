"""How long and how boldly the dual climbs, in each of its uses. `Preset` says what the numbers mean."""

from netwright.methods.lagrangian.oracle import Accuracy
from netwright.methods.lagrangian.volume import Preset

NODE = Preset(
    sweeps=30,
    weight=0.12,
    growth=0.28,
    shrinkage=0.055,
    step_factor=3.5,
    least_iterations=60,
    most_iterations=200,
    patience=1.5,
    accuracy=Accuracy(tolerance=3e-3, most_skips=8.0),
)
PROBE = NODE._replace(sweeps=20, most_iterations=60)
DIVE = PROBE._replace(sweeps=15)
# Second climbs: a finer one for a node that the first nearly pruned, and a bolder one for a node that it hardly raised.
CLOSING = Preset(sweeps=30, boldness=0.5, least_iterations=60, most_iterations=600, patience=4.0)
AGAIN = NODE._replace(sweeps=40, boldness=2.0)

# From a cold start, ever finer.
ROOT = (
    Preset(
        boldness=10.0,
        weight=0.12,
        growth=0.25,
        shrinkage=0.04,
        step_factor=5.0,
        most_iterations=160,
        accuracy=Accuracy(tolerance=3e-3, most_skips=0.0),
    ),
    Preset(boldness=4.0),
    Preset(),
)
# With whole commodities, from where the root ended.
WHOLE = (
    Preset(most_iterations=600),
    Preset(
        weight=0.015,
        growth=0.1,
        shrinkage=0.01,
        step_factor=0.3,
        most_iterations=2000,
        accuracy=Accuracy(tolerance=1e-4, most_skips=2.0),
    ),
)


def for_junctions(length: int, is_first: bool) -> Preset:
    """No short step gains from where the root ended, so a long one shrinks to a schedule, whatever its success."""
    return Preset(
        design_weight=0.2,
        growth=0.0,
        shrinkage=6.5 / length,
        step_factor=4.0 if is_first else 2.5,
        most_iterations=length,
        accuracy=Accuracy(tolerance=2e-4, most_skips=4.0),
    )
