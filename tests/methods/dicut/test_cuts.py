"""Cuts and limits are checked against every vertex of the flow polytope, and not only against the best."""

import itertools

import numpy as np
import pytest

from netwright.core.arrays import CLOSED, FREE, OPEN
from netwright.heuristics.supply_flow import cheapest_flow
from netwright.methods.dicut.ascent import dual_ascent
from netwright.methods.dicut.cuts.flow_separator import FlowSeparator
from netwright.methods.dicut.cuts.inequalities import write_dicuts, write_outflow_dicuts
from netwright.methods.dicut.cuts.partitions import Partition, Support, write_partitions
from netwright.methods.dicut.cuts.set_search import Point
from netwright.methods.dicut.cuts.tree_separator import TreeSeparator
from netwright.methods.dicut.models import flow_model, tree_model
from netwright.methods.dicut.reductions import without_dead_ends
from netwright.methods.dicut.relaxation import fix_by_cycles
from netwright.methods.dicut.root import ascent_cuts
from netwright.numerics.graph.one_way import mirrored
from netwright.numerics.graph.reach import component_labels
from netwright.numerics.jit.chance import new_stream
from netwright.numerics.lp.rows import RowWriter
from netwright.presolve.supply_network import SupplyNetwork
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.supplies import supply_instance


def networks(count, **options):
    """Each with vertices of its flow polytope, reached by random costs."""
    for seed in range(count):
        context = Context(to_core(supply_instance(seed, nodes=(5, 7), **options)), seed=seed)
        network = SupplyNetwork.of(context.problem)
        flows = [cheapest_flow(context, network, context.rng.random(network.arc_count) ** 3) for _ in range(60)]
        if flows[0] is not None:
            yield context, network, flows


def least_excess(rows, values):
    return -rows.violation(values).max(initial=0.0)


@pytest.mark.parametrize("capacities", [False, True])
def test_no_inequality_on_any_node_set_cuts_off_a_vertex(capacities):
    written = np.zeros(2)
    for context, network, flows in networks(25, capacities=capacities):
        model, found = flow_model(network, 1.0), []
        mixed = np.mean(flows[:3], axis=0)
        level = mixed / np.maximum(model.limit, 1e-9) + context.rng.choice([0, 0.3]) * (mixed > 0)
        point, unit = Point(np.minimum(level, 1.0), mixed, model.limit), model.flow_unit
        sets = np.array(list(itertools.product([False, True], repeat=network.node_count)))
        for graph, demand in ((network.graph, network.demand), (mirrored(network.graph), -network.demand)):
            inflow, outflow = (RowWriter.with_room(len(sets), 50_000) for _ in range(2))
            write_dicuts(graph, point, demand, sets, 1e-9, unit, inflow, np.zeros(len(sets), bool))
            write_outflow_dicuts(graph, point, demand, sets, unit, outflow, np.zeros(len(sets), bool))
            found += [inflow.written(), outflow.written()]
            written += inflow.used[0], outflow.used[0]
        separated = FlowSeparator(context, network, model.limit, unit).separate(
            np.append(point.level, mixed / unit), thorough=True
        )
        rows = model.rows.join(model.lazy_rows, separated, *found)
        assert min(least_excess(rows, np.append(flow > 0, flow / unit)) for flow in flows) > -1e-7
    assert (written > 100).all()


def test_no_partition_inequality_cuts_off_a_set_of_arcs_whose_groups_are_all_balanced():
    plain = doubled = 0
    for context, network, _ in networks(25):
        graph, count = network.graph, network.node_count
        level = 0.4 * context.rng.random(network.arc_count)
        support = Support(graph, level, network.demand, np.arange(count), network.least_amount)
        seeds, writer = np.repeat(np.flatnonzero(network.demand), 5), RowWriter.with_room(50, 5000)
        write_partitions(graph, support, seeds, count, 0.5, new_stream(context.rng), Partition.of(count), writer)
        rows = writer.written()
        assert (rows.violation(level) > 0).all()
        plain, doubled = plain + (rows.value == 1).sum(), doubled + (rows.value == 2).sum()
        edges = np.flatnonzero((graph.reverse < 0) | (graph.reverse > graph.arc))
        for size in range(count if len(rows.lower) else 0):
            for chosen in map(list, itertools.combinations(edges, size)):
                label, _ = component_labels(count, graph.tail[chosen], graph.head[chosen])
                if abs(np.bincount(label, network.demand)).max() <= network.least_amount:
                    assert least_excess(rows, 1.0 * np.isin(graph.arc, chosen)) > -1e-9
    assert plain > 50 and doubled > 50


@pytest.mark.parametrize("detours", [False, True])
def test_no_cut_for_one_source_cuts_off_a_tree(detours):
    written = 0
    for context, network, flows in networks(25, sources=1, capacities=False):
        dual = dual_ascent(context, network)
        if dual is None or dual.network is not network:
            continue
        assert dual.bound <= min(map(network.cost, flows)) + 1e-9
        model = tree_model(network, 1.0, dual.path_cost, dual.detour, 1e6 * detours)
        values = np.zeros(len(model.cost))
        values[: network.arc_count] = context.rng.choice([0.5, 1]) * np.mean(np.array(flows[:3]) > 0, axis=0)
        rows = TreeSeparator(context, network, dual.detour, 1.0).separate(values, thorough=True)
        written += len(rows.lower)
        rows = rows.join(
            model.lazy_rows, ascent_cuts(context, model, dual) if detours or not dual.detour.any() else rows
        )
        for used in np.array(flows) > 0:
            depth = np.zeros(network.node_count)
            for _ in range(network.node_count):
                depth[network.graph.head[used]] = depth[network.graph.tail[used]] + model.detour[used]
            paid = (network.demand * depth)[network.sinks] if detours else []
            assert least_excess(rows, np.append(1.0 * used, paid)) > -1e-7
    assert written > 20


def test_cycle_fixing_and_degree_tests_keep_every_vertex():
    closed = 0
    for context, network, flows in networks(25):
        kept = without_dead_ends(network, np.ones(network.arc_count, bool))
        for flow in flows:
            fixings = np.where((flow > 0) & (context.rng.random(len(flow)) < 0.7), OPEN, FREE).astype(np.int8)
            assert fix_by_cycles(network, fixings)
            assert (kept & (fixings != CLOSED))[flow > 0].all()
            closed += (fixings == CLOSED).sum()
    assert closed > 100
