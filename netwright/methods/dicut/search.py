"""Branch-and-cut for the single-commodity fixed-charge flow problem (Ortega and Wolsey, 2000).

    min Σ f_a y_a + c_a x_a,    inflow − outflow = b_i at each node,    0 ≤ x_a ≤ u_a y_a,    y binary

Its linear relaxation is weak, since an arc that carries little is opened only a little. A node set S with net
demand b(S) > 0 must be entered, which gives the dicut Σ_{a entering S} y_a ≥ 1 and its variants with flows. With
many sources the sets are found by heuristics. With one source and no capacities the flow is a tree, separation is
exact, and dual ascent does most of the work before any LP is solved.
"""

import math

import numpy as np

from netwright.core.arrays import FREE
from netwright.heuristics.supply_flow import offer_relaxed_flow
from netwright.methods.dicut.ascent import shrink
from netwright.methods.dicut.branching import branching_rule
from netwright.methods.dicut.handover import hand_over
from netwright.methods.dicut.heuristics import annealing
from netwright.methods.dicut.models import FlowModel, Model
from netwright.methods.dicut.parameters import DicutParameters
from netwright.methods.dicut.reductions import reduced, without_idle_capacities
from netwright.methods.dicut.relaxation import DicutRelaxation
from netwright.methods.dicut.root import first_relaxation, solve_root
from netwright.methods.dicut.steiner import rounds as steiner
from netwright.methods.dicut.steiner.network import SteinerForm
from netwright.methods.dicut.subsets import solve_by_subsets, subset_work
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.relaxation import Node
from netwright.search.tree import PLUNGE, Tree


class Settings:
    """The less work the recursion over subsets would take, in nanoseconds, the sooner it runs."""

    subsets_at_once = 3e7  # below this, in place of the LP
    subsets_after_root = 1e9  # below this, in place of the tree
    subsets_at_all = 2.5e10  # below this, once a part of the tree has not closed the gap
    subset_work_a_node = 1e8  # that part has a node for so much of the recursion's work
    moves_a_node = 300  # of the first annealing
    most_nodes = 3000  # that count for this
    flow_plunge = 0.05  # with flows, a thread goes on to a child whose bound is in this lowest share of the gap
    most_built_in_arcs = 5000  # past this size, the tree's LP stays with HiGHS


def run(context: Context, parameters: DicutParameters) -> None:
    network, engine = without_idle_capacities(SupplyNetwork.of(context.problem)), parameters.lp_engine
    flow = offer_relaxed_flow(context, network)
    if flow is None or context.should_stop():
        return
    is_large = network.arc_count >= steiner.Settings.least_arcs
    if is_large and parameters.finish == "tree" and (form := SteinerForm.of(network)):
        if (rest := steiner.presolve(context, form, parameters.subsets)) is None:
            return
        network = rest
    if network.root is None or parameters.finish == "mip":
        moves = Settings.moves_a_node * min(network.node_count, Settings.most_nodes)
        annealing.anneal(context, network, flow, moves, annealing.Settings.hot)
    network = reduced(network, context.cutoff)
    dual = shrink(context, network) if network.root is not None else None
    network = dual.network if dual else network
    context.check(network)
    if not network.arc_count:
        context.raise_bound(math.inf)
    if parameters.subsets and subset_work(network) < Settings.subsets_at_once:
        solve_by_subsets(context, network)
    if context.should_stop():
        return
    relaxation = first_relaxation(context, network, dual if parameters.finish == "tree" else None, engine)
    del dual  # its potentials may take hundreds of megabytes
    relaxation = solve_root(context, relaxation, engine)
    if parameters.finish == "mip" and isinstance(relaxation.model, FlowModel) and not context.should_stop():
        hand_over(context, relaxation.model, relaxation.lp.cuts()[0], engine)
    if not context.should_stop():
        _branch(context, relaxation, parameters)


def _branch(context: Context, relaxation: DicutRelaxation, parameters: DicutParameters) -> None:
    model, network = relaxation.model, relaxation.model.network
    work = subset_work(network) if parameters.subsets else math.inf
    if work < Settings.subsets_after_root:
        solve_by_subsets(context, network)
    root = Node(np.full(network.arc_count, FREE, dtype=np.int8), context.lower_bound)
    plunge = Settings.flow_plunge if isinstance(model, FlowModel) else PLUNGE
    tree = Tree(context, root, branching_rule(parameters.branching, context, network), plunge=plunge)
    relaxations = [relaxation]
    engine = None if _suits_built_in(model) and not parameters.chosen_engine() else parameters.lp_engine
    if engine is None and not context.should_stop():
        relaxation.change_engine(engine)
    while len(relaxations) < context.threads and not context.should_stop():
        relaxations.append(DicutRelaxation(context.child(), model, engine, relaxation.lp.cuts()))
    if Settings.subsets_after_root <= work < Settings.subsets_at_all:
        tree.run(relaxations, node_limit=work / Settings.subset_work_a_node)
        if not context.should_stop():
            solve_by_subsets(context, network)
    tree.run(relaxations)


def _suits_built_in(model: Model) -> bool:
    """The built-in simplex takes half the time a node, but has no defence against bad scaling."""
    is_tame = isinstance(model, FlowModel) and not model.is_widely_spread
    return is_tame and model.network.arc_count <= Settings.most_built_in_arcs
