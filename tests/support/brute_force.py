"""The optimum of a small instance, by trying every design and path. It shares nothing with the solvers."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import linprog

import netwright

_SLACK = 1e-9


def optimum(instance):
    """The least cost, or inf."""
    paths = _all_paths(instance)
    ranked = sorted(
        (_fixed_cost(instance, design) + _free_flow_cost(instance, paths, design), sorted(design))
        for design in designs(instance)
    )
    best = math.inf
    if (
        instance.routing != "shortest_path"
        and ranked
        and design_cost(instance, max(designs(instance), key=len), paths) == best
    ):
        return best
    for floor, design in ranked:
        if floor >= best:
            break
        best = min(best, design_cost(instance, set(design), paths))
    return best


def designs(instance):
    """Every set of open arcs, as positions."""
    forced = {position for position, arc in enumerate(instance.arcs) if arc.status == "open"}
    free = [position for position, arc in enumerate(instance.arcs) if arc.status == "candidate"]
    return [forced | set(chosen) for size in range(len(free) + 1) for chosen in itertools.combinations(free, size)]


def design_cost(instance, design, paths=None):
    """The cost of opening exactly these arcs and routing as well as possible, or inf."""
    options = [[path for path in each if design.issuperset(path[1])] for each in paths or _all_paths(instance)]
    if instance.routing == "shortest_path":
        return _fixed_cost(instance, design) + _shortest_path_cost(instance, options)
    route = _single_path_cost if instance.routing == "single_path" else _split_cost
    return _fixed_cost(instance, design) + route(instance, options)


def assert_solves(instance, expected=None, **options):
    """The solve, with no gap allowed, proves what brute force finds."""
    expected = optimum(instance) if expected is None else expected
    solution = netwright.solve(instance, **{"gap": 0, "threads": 1, **options})
    assert "bounds_withdrawn" not in solution.statistics
    if expected == math.inf:
        assert solution.status == "infeasible"
    else:
        assert (solution.status, solution.objective) == ("optimal", pytest.approx(expected, rel=1e-6, abs=1e-9))
        assert solution.lower_bound <= expected * (1 + 1e-6) + 1e-9
        assert netwright.verify(instance, solution) == []
    return solution


def _fixed_cost(instance, design):
    return sum(instance.arcs[position].fixed_cost for position in design)


def _demands(instance):
    """(id, origins, destination, amount, time limit, rejection price) for each commodity, or each sink."""
    sources = [node.id for node in instance.nodes if node.supply > 0]
    return [(None, sources, node.id, -node.supply, None, None) for node in instance.nodes if node.supply < 0] + [
        (k.id, [k.origin], k.destination, k.demand, k.max_transit_time, k.rejection_cost) for k in instance.commodities
    ]


def _all_paths(instance):
    """For each demand, its simple paths that are fast enough, as (unit cost, arc positions, origin)."""
    steps = [(position, arc.tail, arc.head) for position, arc in enumerate(instance.arcs)]
    steps += [(position, arc.head, arc.tail) for position, arc in enumerate(instance.arcs) if arc.undirected]

    def walks(nodes, arcs, destination):
        if nodes[-1] == destination:
            yield arcs
            return
        for position, tail, head in steps:
            if tail == nodes[-1] and head not in nodes:
                yield from walks([*nodes, head], [*arcs, position], destination)

    return [
        sorted(
            (sum(instance.arcs[position].unit_cost_for(name) for position in arcs), arcs, origin)
            for origin in origins
            for arcs in walks([origin], [], destination)
            if limit is None or sum(instance.arcs[position].transit_time for position in arcs) <= limit + _SLACK
        )
        for name, origins, destination, _, limit, _ in _demands(instance)
    ]


def _free_flow_cost(instance, paths, design):
    total = 0
    for (*_, amount, _, price), each in zip(_demands(instance), paths, strict=True):
        cheapest = next((cost for cost, arcs, _ in each if design.issuperset(arcs)), math.inf)
        total += amount * min(cheapest, math.inf if price is None else price)
    return total


def _shortest_path_cost(instance, options):
    total = 0
    for commodity, each in zip(instance.commodities, options, strict=True):
        lengths = [sum(instance.arcs[position].length for position in arcs) for _, arcs, _ in each]
        tied = [path[0] for path, length in zip(each, lengths, strict=True) if length <= min(lengths) * (1 + _SLACK)]
        total += commodity.demand * min(tied, default=math.inf)
    return total


def _single_path_cost(instance, options):
    def cheapest(position, room, budget):
        if position == len(options):
            return 0
        commodity, best = instance.commodities[position], budget
        rejection = [] if commodity.rejection_cost is None else [(commodity.rejection_cost, [], None)]
        for unit, arcs, _ in options[position] + rejection:
            cost = unit * commodity.demand
            if cost < best and all(room[arc] >= commodity.demand - _SLACK for arc in arcs):
                left = [space - commodity.demand * (arc in arcs) for arc, space in enumerate(room)]
                best = min(best, cost + cheapest(position + 1, left, best - cost))
        return best if best < budget else math.inf

    return cheapest(0, [math.inf if arc.capacity is None else arc.capacity for arc in instance.arcs], math.inf)


def _split_cost(instance, options):
    demands = _demands(instance)
    columns = [(row, *path) for row, each in enumerate(options) for path in each]
    columns += [(row, demand[5], [], None) for row, demand in enumerate(demands) if demand[5] is not None]
    if {column[0] for column in columns} != set(range(len(demands))):
        return math.inf
    if not columns:
        return 0
    limits = [
        ([position in column[2] for column in columns], arc.capacity)
        for position, arc in enumerate(instance.arcs)
        if arc.capacity is not None
    ] + [([column[3] == node.id for column in columns], node.supply) for node in instance.nodes if node.supply > 0]
    result = linprog(
        [column[1] for column in columns],
        A_ub=np.array([row for row, _ in limits], float) if limits else None,
        b_ub=[bound for _, bound in limits] or None,
        A_eq=np.array([[column[0] == row for column in columns] for row in range(len(demands))], float),
        b_eq=[demand[3] for demand in demands],
    )
    return result.fun if result.status == 0 else math.inf
