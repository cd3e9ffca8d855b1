"""Whole amounts up to 10^12 beside single units, held against integer arithmetic."""

import math
import random
from collections import Counter

import pytest

import netwright

VARIANTS = [{}, {"subsets": False}, *({"subsets": False, "lp_engine": engine} for engine in ("glop", "clp"))]
VARIANTS += [{"subsets": False, "finish": "mip"}]


def spread_instance(seed):
    """Supplies and capacities lie within a few units of what the huge demand needs, so that each unit decides."""
    rng = random.Random(seed)
    count, huge = rng.randint(5, 8), rng.randint(1, 9) * 10 ** rng.randint(7, 11) + rng.randint(0, 3)
    sources, capped, unit = rng.choice([1, 2, 2, 3]), rng.choice([0, 0, 0.5]), rng.choice([0, 0, 0.3, 1])
    supply = [0] * sources + [-huge] + [-rng.randint(0, 3) for _ in range(count - sources - 1)]
    parts = [huge, 0, 0] if sources == 1 or rng.random() < 0.6 else [huge // 3, huge - huge // 3, 0]
    small = -sum(supply) - huge
    supply[:sources] = [part + rng.randint(0, small) for part in parts[:sources]]
    supply[sources - 1] += max(-sum(supply), 0) + rng.choice([0, 0, 0, 0, -1, 2, huge])
    ends = [(node, (node + 1) % count) for node in range(count)] + [rng.sample(range(count), 2) for _ in range(count)]
    arcs = [
        {
            "from": tail,
            "to": head,
            "fixed_cost": rng.randint(1, 30),
            "unit_cost": rng.randint(1, 5) * (rng.random() < unit),
            "capacity": rng.choice([*parts, huge]) + rng.randint(-1, 3) + 1 if rng.random() < capped else None,
            "undirected": rng.random() < 0.5,
        }
        for tail, head in ends
    ]
    nodes = [{"id": node, "supply": amount} for node, amount in enumerate(supply)]
    return netwright.Instance.model_validate({"nodes": nodes, "arcs": arcs})


def cheapest_routing(instance, usable):
    """The least cost in unit costs and the arcs used, by shortest augmenting paths in Python's integers."""
    edges = [("in", node.id, int(node.supply), 0, None) for node in instance.nodes if node.supply > 0]
    edges += [(node.id, "out", int(-node.supply), 0, None) for node in instance.nodes if node.supply < 0]
    for position in usable:
        arc = instance.arcs[position]
        data = math.inf if arc.capacity is None else int(arc.capacity), int(arc.unit_cost), position
        edges += [(arc.tail, arc.head, *data), (arc.head, arc.tail, *data)][: 1 + arc.undirected]
    flow, wanted = [0] * len(edges), sum(edge[2] for edge in edges if edge[1] == "out")
    while wanted:
        residual = [(e[0], e[1], e[2] - flow[i], e[3], i, 1) for i, e in enumerate(edges) if flow[i] < e[2]]
        residual += [(e[1], e[0], flow[i], -e[3], i, -1) for i, e in enumerate(edges) if flow[i]]
        best, changed = {"in": (0, wanted, ())}, True
        while changed:
            changed = False
            for tail, head, room, cost, edge, sign in residual:
                if tail in best and best[tail][0] + cost < best.get(head, (math.inf,))[0]:
                    best[head] = best[tail][0] + cost, min(best[tail][1], room), (*best[tail][2], (edge, sign))
                    changed = True
        if "out" not in best:
            return math.inf, set()
        _, amount, path = best["out"]
        wanted -= amount
        for edge, sign in path:
            flow[edge] += sign * amount
    used = [(edge, amount) for edge, amount in zip(edges, flow, strict=True) if amount and edge[4] is not None]
    return sum(edge[3] * amount for edge, amount in used), {edge[4] for edge, _ in used}


def exact_optimum(instance):
    best, pending = math.inf, [(frozenset(), frozenset(range(len(instance.arcs))), None)]
    while pending:
        paid, usable, routing = pending.pop()
        cost, used = routing or cheapest_routing(instance, usable)
        total = cost + sum(int(instance.arcs[position].fixed_cost) for position in paid)
        if total < best and used <= paid:
            best = total
        elif total < best:
            arc = min(used - paid)
            pending += [(paid, usable - {arc}, None), (paid | {arc}, usable, (cost, used))]
    return best


def assert_exact(instance, least, parameters):
    solution = netwright.solve(instance, algorithm="dicut", gap=0, threads=1, time_limit=20, parameters=parameters)
    assert "bounds_withdrawn" not in solution.statistics
    assert solution.status == ("infeasible" if least == math.inf else "optimal")
    if least == math.inf:
        return
    assert solution.lower_bound <= least * (1 + 1e-9)
    assert solution.objective == pytest.approx(least, rel=1e-6)
    arcs, load, sent = {arc.id: arc for arc in instance.arcs}, Counter(), Counter()
    for route in solution.routes:
        assert route.amount == round(route.amount)
        load.update(dict.fromkeys(route.arcs, int(route.amount)))
        sent.update({route.nodes[0]: int(route.amount), route.nodes[-1]: -int(route.amount)})
    assert all(arcs[name].capacity is None or amount <= arcs[name].capacity for name, amount in load.items())
    assert all(sent[n.id] <= n.supply if n.supply > 0 else sent[n.id] == n.supply for n in instance.nodes)


@pytest.mark.parametrize("heuristics", [False, True])
def test_every_variant_agrees_with_integer_arithmetic(heuristics, request):
    if not heuristics:
        request.getfixturevalue("no_heuristics")
    for seed in range(25):
        instance = spread_instance(2 * seed + heuristics)
        least = exact_optimum(instance)
        for parameters in VARIANTS:
            assert_exact(instance, least, parameters)
