"""Instances that load the service in known ways."""

import json
import random
from typing import Any

from netwright import Instance


def _ring_with_chords(seed: int, nodes: int, chords: int, commodities: int) -> dict[str, Any]:
    rng = random.Random(seed)
    pairs = [(tail, head) for tail in range(nodes) for head in range(nodes) if tail != head]
    links = dict.fromkeys([(node, (node + 1) % nodes) for node in range(nodes)] + rng.sample(pairs, chords))
    arcs = [
        {
            "from": tail,
            "to": head,
            "fixed_cost": rng.randint(1500, 3000),
            "unit_cost": rng.randint(3, 10),
            "capacity": rng.randint(75, 120),
        }
        for tail, head in links
    ]
    demands = [{"origin": o, "destination": d, "demand": rng.randint(5, 25)} for o, d in rng.sample(pairs, commodities)]
    return {"name": f"ring {nodes}-{seed}", "arcs": arcs, "commodities": demands}


def small_instance(seed: int) -> Instance:
    """Feasible, since the ring alone carries all the demand, and proved in milliseconds."""
    return Instance.model_validate(_ring_with_chords(seed, nodes=5, chords=8, commodities=3))


def endless_instance() -> Instance:
    """A design comes at once, and a proof not for hours."""
    return Instance.model_validate(_ring_with_chords(1, nodes=25, chords=300, commodities=120))


def upload_of(size: int) -> bytes:
    """An instance's JSON of about this many bytes."""
    chords = size // 76
    return json.dumps(_ring_with_chords(0, int(1.2 * chords**0.5) + 2, chords, commodities=100)).encode()
