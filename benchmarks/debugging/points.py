"""A design as a point in each method's own columns. None means that the method's reductions have left it no place."""

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.design import Design
from netwright.core.paths import sum_by
from netwright.core.problem import Problem
from netwright.engine.formulation import Formulation as CountFormulation
from netwright.engine.heuristics.purchase import columns_of_design
from netwright.heuristics.supply_flow import cheapest_flow
from netwright.methods.carriers.cuts.span_rows import SpanRows
from netwright.methods.carriers.cuts.spans import path_entries
from netwright.methods.dicut.models import FlowModel, TreeModel
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.network import SteinerForm, SteinerNetwork
from netwright.numerics.graph.distances import all_distances
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.lp.rows import Rows
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context


def shares(problem: Problem, design: Design) -> Floats:
    """Of each commodity on each step. The step past the last is being turned away."""
    paths, demand = design.paths, problem.commodities.demand
    table = np.zeros((problem.commodity_count, len(problem.graph.arc) + 1))
    commodity = paths.commodity[paths.owner()]
    np.add.at(table, (commodity, paths.steps), design.amount[paths.owner()] / demand[commodity])
    table[:, -1] = design.rejected / demand
    return table


def arc_amounts(problem: Problem, design: Design) -> Floats:
    """Of each commodity on each arc: a row for each arc."""
    amounts = np.zeros((problem.arc_count, problem.commodity_count))
    np.add.at(amounts, problem.graph.arc, shares(problem, design)[:, :-1].T * problem.commodities.demand)
    return amounts


def in_arc_model(problem: Problem, design: Design) -> Floats:
    return np.append(design.open_arcs(problem), shares(problem, design).T.ravel())


def in_count_model(formulation: CountFormulation, design: Design) -> Floats:
    problem = formulation.problem
    table = shares(problem, design)
    columns = columns_of_design(problem, formulation.sizes, design)
    return np.concatenate([columns, problem.commodities.demand @ table, table.ravel()])


def path_row_terms(formulation: CountFormulation, design: Design, rows: Rows, point: Floats) -> Floats:
    """What each entry of the engine's rows adds. A path counts once for each commodity's run of entries."""
    commodity, step = np.divmod(rows.column - formulation.first_share, formulation.width)
    level = np.where((commodity >= 0) & (step < formulation.width - 1), 0.0, point[rows.column])
    paths, owner, demand = design.paths, rows.owner(), formulation.problem.commodities.demand
    for path, served in enumerate(paths.commodity.tolist() if (commodity >= 0).any() else ()):
        own = np.flatnonzero(commodity == served)
        met = own[np.isin(step[own], paths.steps[paths.start[path] : paths.start[path + 1]])] if len(own) else own
        level[met[np.unique(owner[met], return_index=True)[1]]] += design.amount[path] / demand[served]
    return level * rows.value


def span_row_sums(problem: Problem, design: Design, rows: SpanRows) -> Floats:
    """What the paths take from the left-hand side of each row."""
    lengths, count = problem.arcs.length, problem.commodity_count
    _, row, value = path_entries(problem.graph, lengths, design.paths, rows.terms, count, rows.size)
    return sum_by(row, value.astype(np.float64), rows.size)


def supply_flow(network: SupplyNetwork, design: Design) -> Floats | None:
    """The cheapest flow over what is left of the design's arcs."""
    if isinstance(network, SteinerNetwork):
        graph = network.undirected
        allowed = tree_within(graph, network.form, design)[graph.steps.arc[network.step]]
    else:
        allowed = network.among(design.load(network.problem) > 0)
    return cheapest_flow(Context(network.problem), network, network.unit_cost, allowed)


def is_vertex(network: SupplyNetwork, flow: Floats) -> bool:
    """Whether the arcs that are neither idle nor full make no cycle. The cuts may count on that."""
    graph, between = network.graph, (flow > 0) & (flow < network.capacity * (1 - 1e-9))
    parts = component_labels(network.node_count, graph.tail[between], graph.head[between])[1]
    return int(between.sum()) == network.node_count - parts


def in_supply_model(model: FlowModel | TreeModel, flow: Floats) -> Floats:
    network = model.network
    if isinstance(model, FlowModel):
        return np.append(flow > 0, flow / model.flow_unit)
    detour = np.where(flow > 0, model.detour, np.inf)
    way_round = all_distances(network.graph, detour, np.array([network.root]), False)[0]
    paid = (network.demand * np.where(network.demand > 0, way_round, 0.0))[network.sinks] / model.cost_unit
    return np.append(1.0 * (flow > 0), paid)[: len(model.cost)]


def tree_within(graph: SteinerGraph, form: SteinerForm, design: Design) -> Flags:
    """The edges of a reduced graph that stand for nothing but the design's."""
    used = np.zeros(graph.first_edges, np.bool_)
    used[form.edge[form.network.among(design.load(form.network.problem) > 0)]] = True
    return graph.within(used)


def tree_cost(graph: SteinerGraph, edges: Flags) -> float:
    """Inf unless the edges join the terminals."""
    label = component_labels(graph.node_count, graph.one[edges], graph.other[edges])[0]
    return graph.price(edges) if len(np.unique(label[graph.terminal])) <= 1 else np.inf
