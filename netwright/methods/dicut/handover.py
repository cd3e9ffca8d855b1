"""Hand the tightened flow model to a MIP engine."""

import numpy as np

from netwright.core.arrays import Floats
from netwright.heuristics.supply_flow import cheapest_flow, offer_flow
from netwright.methods.dicut.models import FlowModel
from netwright.model.options import LpEngine
from netwright.numerics.lp import Mip, MipSettings, Status, solve_mip
from netwright.numerics.lp.rows import Rows
from netwright.search.context import Context

# Where amounts or costs span more than this, an engine's tolerances could make its bound false.
_MOST_SPREAD = 1e6


def hand_over(context: Context, model: FlowModel, cuts: Rows, engine: LpEngine) -> None:
    """Offer the engine's designs, routed afresh, and its bound. The gap stays open if flow trickled."""
    network, arcs = model.network, model.network.arc_count
    amounts = np.append(np.abs(network.demand), model.limit)
    if amounts.max() > _MOST_SPREAD * amounts[amounts > 0].min() or model.cost.max() > _MOST_SPREAD:
        return
    rows = model.equations.join(model.rows, cuts)
    row_upper = np.append(model.equations.lower, np.full(len(rows.lower) - len(model.equations.lower), np.inf))
    integer = np.append(network.fixed_cost > 0, np.zeros(arcs, dtype=np.bool_))
    mip = Mip(model.cost, np.zeros(2 * arcs), model.upper, integer, rows.lower, row_upper, rows.entries)

    def offer(values: Floats) -> None:
        chosen = (values[:arcs] > 0.5) | (network.fixed_cost == 0)
        offer_flow(context, network, cheapest_flow(context, network, network.unit_cost, chosen))

    def raise_bound(bound: float) -> None:
        context.raise_bound(model.constant + model.cost_unit * bound)

    seed = int(context.rng.integers(2**30))
    settings = MipSettings(gap=0.99 * context.gap, seed=seed, on_solution=offer, on_bound=raise_bound)
    result = solve_mip(engine, mip, context, settings)
    context.count("engine_nodes", result.nodes)
    if result.values is not None:
        offer(result.values)
    if result.status is not Status.FAILED:
        raise_bound(result.bound)
