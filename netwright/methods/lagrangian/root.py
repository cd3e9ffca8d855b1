"""Set up the dual, and bound the root."""

from contextlib import nullcontext

import numpy as np

from netwright.core.arrays import Fixings
from netwright.methods.lagrangian import presets
from netwright.methods.lagrangian.augmented.dual import AugmentedDual
from netwright.methods.lagrangian.bundle import BundleDual
from netwright.methods.lagrangian.dual import Dual, WarmStart
from netwright.methods.lagrangian.oracle import Oracle
from netwright.methods.lagrangian.parameters import LagrangianParameters
from netwright.methods.lagrangian.relaxations.flow_bounds import BoundedOracle
from netwright.methods.lagrangian.relaxations.flow_cuts import FlowCutOracle
from netwright.methods.lagrangian.relaxations.knapsacks import KnapsackOracle, knapsacks_of
from netwright.methods.lagrangian.relaxations.priced_links import PricedLinksOracle
from netwright.methods.lagrangian.relaxations.split_sweep import SplitOracle
from netwright.methods.lagrangian.separation import Separation
from netwright.methods.lagrangian.volume import Preset
from netwright.numerics.lp.cut_pool import CutPool
from netwright.search.context import Context


class Settings:
    """Sizes are in arcs × commodities. A branching gain is about how far one branching moves the bound."""

    most_table = 5_000_000  # past this size, no table may have a row for each arc, and threads share each sweep
    worthwhile = 0.01  # the root goes on while a round of cuts closes this share of the gap
    most_cost = 1.3  # for that gap, a design dearer than this multiple of the bound counts as that much
    most_rounds = 10  # of cuts
    first_gain = 0.02  # the scale of the first climb's steps, as a share of the cost


def new_dual(context: Context, parameters: LagrangianParameters) -> Dual:
    problem = context.problem
    oracle = _new_oracle(context, parameters)
    method = BundleDual if parameters.dual == "bundle" else Dual
    # It keeps tables of the flows and of the priced cuts, which grow in number with the nodes.
    fits = problem.arc_count * max(problem.commodity_count, 2 * problem.node_count) <= Settings.most_table
    if parameters.dual == "augmented" and type(oracle) is KnapsackOracle and fits:
        method = AugmentedDual
    return method(context, oracle, CutPool(), parameters.sensitivity_analysis)


def _new_oracle(context: Context, parameters: LagrangianParameters) -> Oracle:
    problem = context.problem
    if parameters.relaxation != "knapsack":
        return PricedLinksOracle(problem, total=parameters.relaxation == "total")
    pairs = problem.arc_count * problem.commodity_count
    by_arc = parameters.flow_cuts or parameters.flow_bound_fixing
    if by_arc and pairs > Settings.most_table:
        raise MemoryError("flow cuts and flow bounds need a table of arcs × commodities")
    knapsacks = knapsacks_of(problem, parameters.constraint_scaling, by_arc)
    if parameters.flow_cuts:
        return FlowCutOracle(problem, knapsacks)
    if parameters.flow_bound_fixing:
        return BoundedOracle(problem, knapsacks)
    if context.threads > 1 and pairs > Settings.most_table:
        return SplitOracle(problem, knapsacks)
    return KnapsackOracle(problem, knapsacks)


def bound_root(dual: Dual, fixings: Fixings, parameters: LagrangianParameters) -> None:
    context = dual.context
    oracle = dual.oracle
    dual.load(WarmStart(oracle.start(context), np.zeros(len(fixings), np.float32)))
    known = context.objective if context.incumbent else 2 * context.lower_bound + context.problem.arcs.fixed_cost.mean()
    dual.branching_gain = Settings.first_gain * (known - context.lower_bound)
    dual.unit = Settings.first_gain * known / context.problem.commodity_count or 1.0
    with oracle.shared_among(context.threads) if isinstance(oracle, SplitOracle) else nullcontext():
        for preset in presets.ROOT[:-1]:
            bound = _climb(dual, fixings, preset)
        separation = Separation(context, parameters)
        for _ in range(Settings.most_rounds):
            if context.should_stop():
                return
            found = separation.at_root(dual)
            previous = bound
            bound = _climb(dual, fixings, presets.ROOT[1 if found else -1])
            if bound - previous < Settings.worthwhile * (min(context.objective, Settings.most_cost * bound) - bound):
                break
        if found:
            _climb(dual, fixings, presets.ROOT[-1])


def _climb(dual: Dual, fixings: Fixings, preset: Preset) -> float:
    context = dual.context
    if context.should_stop():
        return context.lower_bound
    dual.on_bound = context.raise_bound
    dual.climb(fixings, preset, context.target)
    dual.on_bound = None
    bound = dual.certify(fixings)
    context.raise_bound(bound)
    dual.rescale(context.lower_bound, fixings)
    return bound
