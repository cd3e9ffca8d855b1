"""Small random instances that mix every field, and Hypothesis strategies over them.

Hypothesis draws only a seed. Left to draw every number, it favours degenerate instances with nothing to decide.
"""

import random

from hypothesis import strategies as st

from netwright import Instance
from netwright.methods.samples import Kind
from netwright.model.features import features_of

SEEDS = st.integers(0, 2**32)


def kind_of(instance):
    features = features_of(instance)
    return max((kind for kind in Kind if kind.value <= features), key=lambda kind: len(kind.value), default=Kind.SPLIT)


def random_instance(
    seed, routing="split", *, timed=False, supplies=False, nodes=(3, 5), arcs=(5, 10), commodities=(1, 4)
):
    """`nodes`, `arcs` and `commodities` are ranges of counts. About one instance in five is infeasible."""
    rng = random.Random(seed)
    names = [f"n{node}" for node in range(rng.randint(*nodes))]
    whole = rng.random() < 0.5

    def number(low, high):
        return rng.randint(low, high) if whole else round(rng.uniform(low, high), 2)

    def sometimes(chance, value):
        return value if rng.random() < chance else None

    free_flow = routing == "shortest_path"
    demands = [] if supplies else [f"k{position + 1}" for position in range(rng.randint(*commodities))]
    capped, two_way = (0 if free_flow else rng.choice([0, 0.7, 1])), rng.choice([0, 0.4, 1])
    arc_list = []
    for position in range(rng.randint(*arcs)):
        ring = names[position % len(names)], names[(position + 1) % len(names)]
        tail, head = ring if position < len(names) else rng.sample(names, 2)
        arc_list.append(
            {
                "from": tail,
                "to": head,
                "fixed_cost": sometimes(0.9, number(1, 40)) or 0,
                "unit_cost": number(0, 5),
                "commodity_costs": sometimes(0.15 if demands else 0, {k: number(0, 8) for k in demands[::2]}),
                "capacity": sometimes(capped, number(0 if rng.random() < 0.1 else 4, 14)),
                "undirected": rng.random() < two_way,
                "status": rng.choices(["candidate", "open", "closed"], [18, 1, 1])[0],
                "transit_time": number(0, 4),
                "length": (rng.randint(1, 3) / (1 if whole else 10)) if free_flow else None,
            }
        )
    fields = {"routing": routing, "arcs": arc_list, "nodes": [{"id": name} for name in names]}
    if supplies:
        order = rng.sample(fields["nodes"], len(names))
        sources = rng.randint(1, max(1, len(names) // 2))
        sinks = order[sources:][: rng.randint(1, len(names))]
        for node in sinks:
            node["supply"] = -number(1, 6)
        for node in order[:sources]:
            node["supply"] = -sum(sink["supply"] for sink in sinks) / sources + rng.choice([0, 0, number(1, 9)])
        return Instance.model_validate(fields)
    fields["commodities"] = [
        dict(zip(("origin", "destination"), rng.sample(names, 2), strict=True))
        | {
            "demand": number(1, 8),
            "max_transit_time": sometimes(0.8 if timed else 0, number(3, 9)),
            "rejection_cost": sometimes(0 if free_flow else 0.25, number(0, 25)),
        }
        for _ in demands
    ]
    return Instance.model_validate(fields)


def instances(routing="split", **options):
    return SEEDS.map(lambda seed: random_instance(seed, routing, **options))


def crowded_instance(seed, **sizes):
    """Demands that are larger than most arcs, so that they must split. Some may be rejected, at a high price."""
    rng, fields = random.Random(seed), random_instance(seed, **{"commodities": (2, 3), **sizes}).model_dump()
    for arc in fields["arcs"]:
        arc["capacity"] = rng.choice([2, 3, 4.5, 5, 7, 30])
    for commodity in fields["commodities"]:
        commodity |= {"demand": rng.choice([4, 5.5, 6, 8]), "rejection_cost": rng.choice([None, 25, 40])}
    return Instance.model_validate(fields)
