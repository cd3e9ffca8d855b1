"""Problems in two stages, large enough for the engine to branch on them."""

import numpy as np

from netwright import Instance
from netwright.model.features import features_of
from netwright.presolve.layers.staging import Staging
from netwright.presolve.layers.to_layers import to_layers


def problem_of(document):
    instance = Instance.model_validate(document)
    return Staging(to_layers(instance), features_of(instance)).problem


def forecast_network(seed, cases, nodes=6, arcs=16, rejection_cost=500):
    """A ring that can carry everything, with narrow short cuts, under forecasts of equal probability."""
    rng = np.random.default_rng(seed)
    ring = [(node, (node + 1) % nodes) for node in range(nodes)]
    others = [(tail, head) for tail in range(nodes) for head in range(nodes) if (head - tail) % nodes > 1]
    ends = ring + [others[each] for each in rng.permutation(len(others))[: arcs - nodes]]
    return {
        "arcs": [
            {
                "from": tail,
                "to": head,
                "fixed_cost": int(rng.integers(40, 90)) * (4 if (tail, head) in ring else 1),
                "unit_cost": int(rng.integers(1, 4)),
                "capacity": 100 if (tail, head) in ring else int(rng.integers(5, 16)),
            }
            for tail, head in ends
        ],
        "commodities": [
            {"id": f"k{node}", "origin": node, "destination": (node + 2) % nodes, "demand": 6}
            | ({"rejection_cost": rejection_cost} if rejection_cost else {})
            for node in range(nodes)
        ],
        "cases": [
            {
                "id": f"s{case}",
                "probability": 1 / cases,
                "commodities": {f"k{node}": {"demand": round(rng.uniform(1, 12), 2)} for node in range(nodes)},
            }
            for case in range(cases)
        ],
    }
