"""Random networks with node supplies, large enough to need cuts and branching."""

import random

from netwright import Instance


def supply_instance(seed, nodes=(6, 12), sources=None, capacities=None):
    """Mixes one source, one sink and many of each, surplus, fractions, and parallel, undirected and forced arcs."""
    rng = random.Random(seed)
    count, whole = rng.randint(*nodes), rng.random() < 0.6
    capacities = rng.random() < 0.3 if capacities is None else capacities
    two_way, unit, spread = rng.choice([0, 0.5, 1]), rng.choice([0, 1, 4]), rng.choice([3, 40])

    def number(low, high):
        return rng.randint(low, high) if whole else round(rng.uniform(low, high), 2)

    ends = [(node, (node + 1) % count) for node in range(count)]
    ends += [rng.sample(range(count), 2) for _ in range(rng.randint(count, 2 * count))]
    arcs = [
        {
            "from": tail,
            "to": head,
            "fixed_cost": number(20, 20 + spread) * (rng.random() < 0.95),
            "unit_cost": number(0, unit),
            "capacity": number(3, 25) if capacities and rng.random() < 0.8 else None,
            "undirected": rng.random() < two_way,
            "status": rng.choices(["candidate", "open", "closed"], [40, 1, 1])[0],
        }
        for tail, head in ends
    ]
    order = rng.sample(range(count), count)
    sources = sources or rng.choice([1, rng.randint(2, count // 2), rng.randint(2, count // 2)])
    supply = {node: -number(1, 9) for node in order[sources:][: rng.choice([1, count // 3, count // 2, count])]}
    left = -sum(supply.values())
    for position, node in enumerate(order[:sources]):
        share = left if position == sources - 1 else left * rng.uniform(0.1, 0.6)
        supply[node] = round(share) if whole else share
        left -= supply[node]
    if rng.random() < 0.3:
        for node in order[:sources]:
            supply[node] += rng.choice([0, number(1, 5), 1000])
    return Instance.model_validate(
        {"nodes": [{"id": n, "supply": supply.get(n, 0)} for n in range(count)], "arcs": arcs}
    )
