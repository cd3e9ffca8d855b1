"""Cuts are separated from random mixtures of paths, and then held against every design."""

from collections import Counter

import numpy as np

from netwright.core.design import path_unit_costs
from netwright.core.paths import Paths, sum_by
from netwright.heuristics.carriers.designs import chosen_paths
from netwright.heuristics.carriers.shortcuts import tie_slack
from netwright.methods.carriers.cuts.distance_separator import DistanceSeparator
from netwright.methods.carriers.cuts.forest_separator import ForestSeparator
from netwright.methods.carriers.cuts.span_rows import Point
from netwright.methods.carriers.cuts.spans import Reach, path_entries
from netwright.methods.carriers.span_pricing import Prices, price_spans
from netwright.numerics.graph.dijkstra import cheapest_paths
from netwright.presolve.to_core import to_core
from tests.support.brute_force import designs
from tests.support.roads import random_roads


def problems(count):
    for seed in range(count):
        instance = random_roads(seed, nodes=(5, 6), arcs=(8, 9))
        problem = to_core(instance)
        if np.diff(chosen_paths(problem, problem.usable).start).all():
            yield instance, problem, np.random.default_rng(seed)


def mixture(problem, rng):
    paths, every = Paths.of([]), np.arange(problem.commodity_count)
    for _ in range(2):
        price = np.where(problem.usable, rng.random(problem.arc_count) ** 3, np.inf)
        paths = paths.join(cheapest_paths(problem.graph, problem.free_arcs, problem.commodities, price, every)[1])
    paths, first = paths.take(np.argsort(paths.commodity, kind="stable")), rng.choice([0.2, 0.5, 0.8], len(every))
    share, use = np.column_stack([first, 1 - first]).ravel(), np.zeros((len(every), problem.arc_count))
    np.add.at(use, (paths.commodity[paths.owner()], problem.graph.arc[paths.steps]), share[paths.owner()])
    return Point(paths, share, use.max(axis=0))


def entries(problem, paths, rows):
    return path_entries(problem.graph, problem.arcs.length, paths, rows.terms, problem.commodity_count, rows.size)


def excess(problem, rows, paths, share, level):
    path, row, count = entries(problem, paths, rows)
    return sum_by(row, count * share[path], rows.size) + rows.design.violation(level)


def separated(problem, rng, tally):
    rows = None
    for _ in range(6):
        point = mixture(problem, rng)
        distance = DistanceSeparator(problem, rng).violated(point)
        forest = ForestSeparator(problem, rng).violated(point, ends_only=False)
        found = distance.join(forest)
        assert (excess(problem, found, *point[:3]) > 0.01).all()
        tally.update(one_link=sum(distance.design.lower == -1), chain=sum(distance.design.lower < -1))
        tally.update(direction=sum(forest.design.lower == 0), partition=sum(forest.design.lower > 0))
        rows = rows.join(found) if rows else found
    return rows


def test_cuts_are_violated_by_their_point_and_by_no_design():
    tally = Counter()
    for instance, problem, rng in problems(40):
        rows = separated(problem, rng, tally)
        for design in designs(instance):
            is_open = np.isin(np.arange(problem.arc_count), list(design))
            for dearest in (False, True):
                paths = chosen_paths(problem, is_open, dearest)
                if np.diff(paths.start).all():
                    assert (excess(problem, rows, paths, np.ones(len(paths.commodity)), 1.0 * is_open) <= 0).all()
    assert min(tally.values()) >= 10, tally


def simple_paths(problem):
    graph = problem.graph

    def walks(nodes, steps, destination):
        if nodes[-1] == destination:
            yield steps
            return
        for step in np.flatnonzero((graph.tail == nodes[-1]) & problem.usable[graph.arc]):
            if graph.head[step] not in nodes:
                yield from walks([*nodes, graph.head[step]], [*steps, step], destination)

    ends = enumerate(zip(*problem.commodities[:2], strict=True))
    return Paths.of((commodity, steps) for commodity, (origin, end) in ends for steps in walks([origin], [], end))


def test_pricing_finds_the_cheapest_of_all_simple_paths():
    for _, problem, rng in problems(30):
        rows, paths, count = separated(problem, rng, Counter()), simple_paths(problem), problem.commodity_count
        cost = problem.commodities.demand[paths.commodity] * path_unit_costs(problem, paths)
        price = cost.mean() * rng.random(rows.size)
        path, row, times = entries(problem, paths, rows)
        expected = np.full(count, np.inf)
        np.minimum.at(expected, paths.commodity, cost + sum_by(path, times * price[row], len(cost)))
        reach = Reach(problem.usable, np.full((problem.node_count,) * 2, np.inf), tie_slack(problem), 0.0)
        prices = Prices(1.0, np.zeros(problem.arc_count), rows.terms, price, np.full(count, np.inf))
        least, ended, _ = price_spans(
            (problem.graph, problem.arcs, problem.commodities), prices, reach, np.arange(count), 10**6, np.empty(0)
        )
        assert ended.all()
        np.testing.assert_allclose(least, expected, rtol=1e-9)
