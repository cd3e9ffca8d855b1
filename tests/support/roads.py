"""Small instances of shortest-path routing in which the rule matters: many ties, and short arcs that are dear."""

import random

from netwright import Instance
from tests.support.instances import SEEDS

# Each takes a whole number from 1 to 4.
LENGTHS = {
    "whole": lambda rng, size: size,
    "tenths": lambda rng, size: size / 10,
    "near ties": lambda rng, size: size * (1 + rng.choice([0, 1e-13, 1e-7])),
    "far apart": lambda rng, size: size * rng.choice([1e-3, 1, 1, 1, 1e4]),
}


def random_roads(seed, *, nodes=(4, 6), arcs=(8, 10), commodities=(4, 9)):
    rng = random.Random(seed)
    count = rng.randint(*nodes)
    length = LENGTHS[rng.choice(list(LENGTHS))]
    two_way, fixed, unit = rng.choice([0.3, 0.8, 1, 1]), rng.choice([0, 0, 5, 60]), rng.choice([1, 1, 0.37, 1e-6, 1e7])
    ends = [rng.sample(range(count), 2) for _ in range(rng.randint(*commodities))]
    own_costs = rng.random() < 0.25
    arc_list = []
    for position in range(rng.randint(*arcs)):
        tail, head = (position, (position + 1) % count) if position < count else rng.sample(range(count), 2)
        size = rng.randint(1, 4)
        arc_list.append(
            {
                "from": tail,
                "to": head,
                "length": length(rng, size),
                "fixed_cost": unit * rng.randint(0, fixed),
                "unit_cost": unit * rng.randint(0, 3 * (5 - size)),
                "commodity_costs": {f"k{k + 1}": unit * rng.randint(0, 9) for k in range(len(ends)) if own_costs},
                "undirected": rng.random() < two_way,
                "status": rng.choices(["candidate", "open", "closed"], [27, 2, 1])[0],
            }
        )
    demands = [{"origin": origin, "destination": end, "demand": rng.randint(1, 9)} for origin, end in ends]
    return Instance.model_validate({"routing": "shortest_path", "arcs": arc_list, "commodities": demands})


ROADS = SEEDS.map(random_roads)
