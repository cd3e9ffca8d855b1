"""The root: build the first LP, cut, look for designs, and start again whenever reduced costs rule out enough arcs."""

import math

import numpy as np

from netwright.core.arrays import Flags
from netwright.methods.dicut.ascent import Dual
from netwright.methods.dicut.cuts.tree_separator import TreeSeparator
from netwright.methods.dicut.dual_ascent import write_ascent_dicuts
from netwright.methods.dicut.models import FlowModel, TreeModel, flow_model, tree_model
from netwright.methods.dicut.reductions import without_dead_ends
from netwright.methods.dicut.relaxation import DicutRelaxation
from netwright.model.options import LpEngine
from netwright.numerics.lp.rows import NO_ROWS, Rows, RowWriter
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.work import batches


class Settings:
    typical_cost = 1e4  # of the best design, in the LP's units
    ascent_entries = 1_000_000  # coefficients in the dicuts taken from the dual ascent
    ascent_work = 200_000_000  # those dicuts × nodes
    stages = 60  # each cuts, then looks for designs, then rules out arcs
    rounds = 4  # of cuts in a stage
    restart_share = 0.75  # a smaller LP is built once less than this share of the arcs is left
    stall = 0.01  # cutting ends when a stage closes less than this share of the gap
    tree_stalls = 4  # or with one source when this many have: there the bound often stands still, then moves again


def first_relaxation(context: Context, network: SupplyNetwork, dual: Dual | None, engine: LpEngine) -> DicutRelaxation:
    """With a dual ascent it is the model for one source, and as good as the ascent from the start."""
    typical = context.objective - network.constant if context.incumbent else network.fixed_cost.max() + 1
    cost_unit = 2.0 ** round(math.log2(typical / Settings.typical_cost))
    if dual is None:
        model = flow_model(network, cost_unit)
        return DicutRelaxation(context, model, engine, (model.rows, NO_ROWS))
    most_paid = context.objective - dual.path_cost if dual.detour.any() else 0.0
    tree = tree_model(network, cost_unit, dual.path_cost, dual.detour, most_paid)
    return DicutRelaxation(context, tree, engine, (ascent_cuts(context, tree, dual), NO_ROWS))


def ascent_cuts(context: Context, model: TreeModel, dual: Dual) -> Rows:
    network, ascent, arcs = model.network, dual.ascent, model.network.arc_count
    separator = TreeSeparator(context, network, model.detour, model.cost_unit)
    if len(model.cost) > arcs:
        rows = separator.new_writer()
        for sink, height, joined in zip(ascent.sinks, ascent.height, ascent.joined, strict=True):
            potential = np.maximum(height - joined, 0.0) / network.demand[sink]
            separator.write_path_cost(int(np.searchsorted(network.sinks, sink)), potential, 0.0, rows)
        return rows.written()
    rows = RowWriter.with_room(min(arcs, Settings.ascent_work // network.node_count), Settings.ascent_entries + arcs)
    # A sink has raised some tens of sets, and listing one takes a pass over the nodes.
    for sinks in batches(np.arange(len(ascent.sinks)), 20 * network.node_count, context):
        write_ascent_dicuts(network.graph, ascent, sinks, rows)
    return rows.written()


def solve_root(context: Context, relaxation: DicutRelaxation, engine: LpEngine) -> DicutRelaxation:
    """Returns the relaxation to branch with."""
    last_bound, stalls = -math.inf, Settings.tree_stalls if isinstance(relaxation.model, TreeModel) else 1
    for _ in range(Settings.stages):
        point, network = relaxation.cut_root(Settings.rounds), relaxation.model.network
        if point.values is None or point.reduced_cost is None or context.should_stop():
            break
        relaxation.designer.search_near(*relaxation.level_and_flow(point.values), relaxation.lp.work)
        kept = without_dead_ends(network, point.bound + point.reduced_cost[: network.arc_count] <= context.cutoff)
        if not kept.any():
            context.raise_bound(math.inf)
        if context.should_stop():
            break
        if kept.mean() < Settings.restart_share:
            relaxation = _restarted(context, relaxation, kept, engine)
        elif point.bound - last_bound < Settings.stall * (context.objective - point.bound):
            stalls -= 1
        if not stalls:
            break
        last_bound = point.bound
    context.statistics["root_bound"] = context.lower_bound
    return relaxation


def _restarted(context: Context, relaxation: DicutRelaxation, kept: Flags, engine: LpEngine) -> DicutRelaxation:
    old, network = relaxation.model, relaxation.model.network.only(kept)
    model: FlowModel | TreeModel
    if isinstance(old, FlowModel):
        model, columns = flow_model(network, old.cost_unit), np.tile(kept, 2)
    else:
        most_paid = context.objective - old.constant if len(old.cost) > len(kept) else 0.0
        model = tree_model(network, old.cost_unit, old.constant, old.detour[kept], most_paid)
        columns = np.append(kept, np.ones(len(old.cost) - len(kept), dtype=np.bool_))
    active, waiting = (rows.on_columns(columns) for rows in relaxation.lp.cuts())
    return DicutRelaxation(context, model, engine, (active, waiting))
