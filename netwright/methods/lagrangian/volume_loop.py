"""The Volume algorithm on the knapsack relaxation, as one loop that never returns to Python."""

from netwright.methods.lagrangian.design_cuts import PricedCuts, charge_cuts, cut_slopes
from netwright.methods.lagrangian.oracle import Accuracy, NodeArcs
from netwright.methods.lagrangian.relaxations.knapsack_sweep import Knapsacks, Scratch, demand_terms, sweep
from netwright.methods.lagrangian.volume import STEP_FACTOR, Goal, Volume, advance
from netwright.numerics.jit.decorators import bare_kernel

# Arcs that sit out flatter the value, which is safe only while steps are short: past this step factor, fewer do.
_CALM_STEP = 5.0


@bare_kernel
def ascend(
    problem: Knapsacks, scratch: Scratch, volume: Volume, goal: Goal, cuts: PricedCuts, node: NodeArcs, iterations: int
) -> bool:
    """Go on with a run for at most `iterations`, and return whether it is over."""
    trial = volume.trial
    tolerance, most_skips = goal.preset.accuracy
    for _ in range(iterations):
        accuracy = Accuracy(tolerance, most_skips / max(1.0, volume.state[STEP_FACTOR] / _CALM_STEP))
        value = charge_cuts(cuts, trial.point[volume.signed :], node.fixed_cost)
        value += sweep(problem, scratch, node, trial, accuracy)
        value += demand_terms(problem, trial)
        cut_slopes(cuts, trial.design, trial.slope[volume.signed :])
        if advance(volume, goal, node.unclosed, value):
            return True
    return False
