"""Every reduction, bound and search for Steiner trees, against a spanning tree of every set of junctions."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings

import netwright
from netwright.methods.dicut.steiner import reductions, subtrees
from netwright.methods.dicut.steiner import rounds as steiner
from netwright.methods.dicut.steiner.ascent import ascend
from netwright.methods.dicut.steiner.covering import covering_tree
from netwright.methods.dicut.steiner.graph import SteinerGraph
from netwright.methods.dicut.steiner.trees import grown, improved
from netwright.numerics.graph.reach import component_labels
from netwright.presolve.to_core import to_core
from netwright.search.context import Context
from tests.support.brute_force import assert_solves
from tests.support.instances import SEEDS
from tests.support.studies import STUDY

NO_LIMIT = Context(to_core(STUDY))


def random_graph(seed, least_cost=1):
    """Connected, and with many ties."""
    rng = np.random.default_rng(seed)
    nodes = int(rng.integers(4, 13))
    one = np.append(np.arange(1, nodes), rng.integers(nodes, size=int(rng.integers(2 * nodes))))
    other = np.append(rng.integers(np.arange(1, nodes)), rng.integers(nodes, size=len(one) - nodes + 1))
    terminal = rng.permutation(nodes) < rng.integers(2, 7)
    cost = rng.integers(least_cost, rng.choice([2, 4, 30]), size=len(one)).astype(float)
    return SteinerGraph.of(
        one, other, cost * np.where(terminal[one] & terminal[other], rng.integers(1, 3), 1), terminal
    )


def brute_force(graph):
    """The least cost, and a tree that has it."""
    junctions, best = np.flatnonzero(~graph.terminal).tolist(), (math.inf, None)
    edges = sorted(
        zip(graph.cost.tolist(), range(graph.edge_count), graph.one.tolist(), graph.other.tolist(), strict=True)
    )
    for taken in itertools.product([False, True], repeat=len(junctions)):
        part = {node: node for node in [*graph.terminals.tolist(), *itertools.compress(junctions, taken)]}
        tree = np.zeros(graph.edge_count, dtype=bool)
        for _, edge, one, other in edges:
            if one in part and other in part and part[one] != part[other]:
                part, tree[edge] = {node: part[one] if own == part[other] else own for node, own in part.items()}, True
        if len(set(part.values())) == 1 and graph.price(tree) < best[0]:
            best = graph.price(tree), tree
    return best


def assert_joins(graph, tree):
    assert np.ptp(component_labels(graph.node_count, graph.one[tree], graph.other[tree])[0][graph.terminal]) == 0


@pytest.mark.parametrize(
    "name", ["by_degrees", "without_long_edges", "with_sure_edges", "without_idle_junctions", "reduced"]
)
def test_a_reduction_keeps_the_optimum_and_leads_back_to_it(name):
    removed = []

    @settings(max_examples=300)
    @given(SEEDS)
    def check(seed):
        drawn = random_graph(seed, least_cost=int(name != "reduced" or seed % 2))
        graph = SteinerGraph.of(drawn.one, drawn.other, drawn.cost, drawn.terminal)
        smaller = getattr(reductions, name)(graph, NO_LIMIT)
        cost, tree = brute_force(smaller)
        assert cost == brute_force(graph)[0] == graph.price(smaller.unfolded(tree))
        assert_joins(graph, smaller.unfolded(tree))
        removed.append(smaller.edge_count < graph.edge_count)

    check()
    assert sum(removed) > 30


@settings(max_examples=300)
@given(SEEDS)
def test_an_ascent_bounds_and_rules_out_no_optimal_tree(seed):
    graph, rng = random_graph(seed), np.random.default_rng(seed)
    cost, tree = brute_force(graph)
    ascent = ascend(graph, int(rng.choice(graph.terminals)), rng, NO_LIMIT, shares=True)
    assert 0 < ascent.bound <= cost
    kept, may_branch = ascent.survivors(cost)
    assert kept[tree].all()
    assert brute_force(reductions.without_idle_junctions(graph.with_edges(kept), NO_LIMIT, ~may_branch))[0] == cost
    assert brute_force(reductions.by_degrees(graph.with_edges(kept), NO_LIMIT))[0] == cost

    bound, found = subtrees.best_tree(ascent, cost + seed % 5, 100_000, NO_LIMIT)
    assert bound == graph.price(found) == cost
    assert_joins(graph, found)
    assert subtrees.best_tree(ascent, cost - 0.5, 100_000, NO_LIMIT).bound >= cost
    assert subtrees.best_tree(ascent, cost, 12, NO_LIMIT).bound <= cost


@settings(max_examples=60)
@given(SEEDS)
def test_local_search_keeps_a_tree_and_never_makes_it_dearer(seed):
    graph = random_graph(seed)
    start = grown(graph, np.random.default_rng(seed).random(graph.edge_count), int(graph.terminals[0]))
    tree = improved(NO_LIMIT, graph, start, 20_000, 0.3)
    assert_joins(graph, tree)
    assert brute_force(graph)[0] <= graph.price(tree) <= graph.price(start)


@settings(max_examples=150)
@given(SEEDS)
def test_a_cover_gives_a_tree_at_any_costs_and_the_best_at_equal_ones(seed):
    graph = random_graph(seed)
    tree = covering_tree(NO_LIMIT, graph, 20_000)
    assert_joins(graph, tree)
    degree = np.bincount(np.append(graph.one[tree], graph.other[tree]), minlength=graph.node_count)
    assert graph.terminal[degree == 1].all() and tree.sum() == np.count_nonzero(degree) - 1
    apart = ~(graph.terminal[graph.one] & graph.terminal[graph.other])
    even = SteinerGraph.of(graph.one, graph.other, np.where(apart, 1.0, 2.0), graph.terminal)
    if apart.mean() > 0.2:
        assert even.price(covering_tree(Context(NO_LIMIT.problem), even, 50_000)) == brute_force(even)[0]


def test_a_cover_finds_the_best_known_tree_of_a_hypercube():
    """SteinLib's hc9u."""
    one, other = np.array([(node, node | 1 << bit) for node in range(512) for bit in range(9) if not node >> bit & 1]).T
    graph = SteinerGraph.of(one, other, np.ones(len(one)), np.array([node.bit_count() % 2 == 0 for node in range(512)]))
    assert graph.price(covering_tree(Context(NO_LIMIT.problem), graph, 5e7)) == 292


def as_instance(graph, forced=0):
    supply = -1.0 * graph.terminal
    supply[graph.terminals[0]] = len(graph.terminals) - 1
    ends = zip(graph.one.tolist(), graph.other.tolist(), graph.cost.tolist(), strict=True)
    arcs = [{"from": str(one), "to": str(other), "fixed_cost": cost, "undirected": True} for one, other, cost in ends]
    arcs = [arc | {"status": "open"} if at < forced else arc for at, arc in enumerate(arcs)]
    return netwright.Instance(nodes=[{"id": str(at), "supply": each} for at, each in enumerate(supply)], arcs=arcs)


@pytest.mark.parametrize("subsets", [False, True])
def test_the_whole_search_agrees_with_brute_force(subsets, monkeypatch):
    monkeypatch.setattr(steiner.Settings, "least_arcs", 0)

    @settings(max_examples=60)
    @given(SEEDS)
    def check(seed):
        graph, forced = random_graph(seed, least_cost=seed % 2), seed % 3
        cost = np.where(np.arange(graph.edge_count) < forced, 0, graph.cost)
        paid = SteinerGraph.of(graph.one, graph.other, cost, graph.terminal, graph.cost[:forced].sum())
        assert_solves(
            as_instance(graph, forced), brute_force(paid)[0], algorithm="dicut", parameters={"subsets": subsets}
        )

    check()


@pytest.mark.parametrize("seed", range(6))
def test_the_lp_finishes_what_the_reductions_leave(seed, monkeypatch):
    """Hypercubes hardly reduce, and their ascents leave a gap."""
    one, other = np.array([(node, node | 1 << bit) for node in range(32) for bit in range(5) if not node >> bit & 1]).T
    terminal = np.array([node.bit_count() % 2 == 0 for node in range(32)])
    instance = as_instance(
        SteinerGraph.of(one, other, np.random.default_rng(seed).integers(100, 111, 80) * 1.0, terminal)
    )
    expected = netwright.solve(instance, algorithm="dicut", gap=0).objective
    monkeypatch.setattr(steiner.Settings, "least_arcs", 0)
    monkeypatch.setattr(steiner, "improved", lambda context, graph, tree, *_: tree)
    assert_solves(instance, expected, algorithm="dicut", parameters={"subsets": False})


@pytest.mark.parametrize(("name", "value"), [("track1-139", 750), ("track2-039", 53301), ("track2-119", 39335)])
def test_published_optima(shared, name, value):
    assert_solves(netwright.read(shared / "data" / "pace" / f"{name}.gr"), value, algorithm="dicut")
