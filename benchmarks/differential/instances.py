"""Random instances of 200 to 2,000 arcs, as JSON documents. Each field that a family can take is drawn at times."""

from collections.abc import Callable
from itertools import pairwise, permutations
from typing import Any

import numpy as np

Record = dict[str, Any]

FEWEST_ARCS, MOST_ARCS = 200, 2000
_TRUCK_ENDS = ("from", 1), ("to", -1)


class Draw:
    """The random choices of one instance. With `has_ties`, costs are small whole numbers, and often 0."""

    def __init__(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.has_ties = self.chance(0.3)
        self._decimals = self.one_of(0, 1, 3, 3)
        # Most are small, since those are quick and reach the same code.
        self.arc_count = int(FEWEST_ARCS * (MOST_ARCS / FEWEST_ARCS) ** self.rng.random() ** 4)

    def chance(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def one_of(self, *choices: Any) -> Any:
        return choices[int(self.rng.integers(len(choices)))]

    def whole(self, least: int, most: int) -> int:
        return int(self.rng.integers(least, most + 1))

    def some(self, records: list[Any], share: float, probability: float = 1.0) -> list[Any]:
        """With this probability, about this share of the records; otherwise none."""
        return [each for each in records if self.chance(share)] if self.chance(probability) else []

    def cost(self, typical: float) -> float:
        if self.has_ties:
            return float(np.ceil(typical / 2) * self.one_of(0, 1, 2, 2, 3, 3))
        return typical * self.rng.uniform(0.5, 1.5)

    def amount(self, typical: float) -> float:
        return max(round(typical * self.rng.uniform(0.3, 1.7), self._decimals), 10.0**-self._decimals)


def study(draw: Draw) -> Record:
    """Plants, at times hubs, depots and customers."""
    counts = {"P": draw.whole(1, 3), "H": draw.one_of(0, 0, 0, 2, 3), "D": draw.whole(5, 12)}
    counts["C"] = -(-draw.arc_count // counts["D"]) - 1
    tiers = [[{"id": f"{kind}{number}"} for number in range(count)] for kind, count in counts.items() if count]
    plants, depots, customers = tiers[0], tiers[-2], tiers[-1]
    document: Record = {"nodes": [node for tier in tiers for node in tier], "arcs": []}
    for tails, heads in pairwise(tiers):
        document["arcs"] += [_arc(draw, tail["id"], head["id"], 12) for tail in tails for head in heads]
    trunks = [arc for arc in document["arcs"] if not arc["to"].startswith("C")]
    for customer in draw.some(customers, 0.15, 0.5):
        document["arcs"].append(_arc(draw, draw.one_of(*plants)["id"], customer["id"], 30))
    total = _study_demand(draw, document, plants, customers)
    for tier in tiers[1:-1] + [plants] * draw.chance(0.3):
        _make_sites(draw, tier, total)
    for arc in draw.some(trunks, draw.one_of(0.4, 1.0), 0.3) + draw.some(document["arcs"], 0.03, 0.2):
        arc["fixed_cost"] = draw.cost(0.2 * total)
    for arc in draw.some(trunks, 0.3, 0.25):
        arc["capacity"] = draw.amount(0.4 * total)
    for arc in draw.some(trunks, 0.15, 0.15):
        arc["min_flow"] = min(draw.amount(0.1 * total), arc.get("capacity", total))
    for site in draw.some(depots, 0.3, 0.35):
        site["min_flow"] = min(draw.amount(0.12 * total), site.get("capacity", total))
    for arc in draw.some(trunks, 0.6, 0.12):
        _add_modules(draw, arc, 0.1 * total)
    for customer in draw.some(customers, 0.1, 0.15):
        customer[draw.one_of("unit_cost", "fixed_cost")] = draw.cost(2)
    for arc in draw.some([arc for arc in document["arcs"] if arc["to"].startswith("C")], draw.one_of(0.6, 0.9), 0.15):
        arc["capacity"] = draw.amount(25)
    _add_limits(draw, document, depots, trunks)
    if draw.chance(0.2):
        _add_cycles(draw, document, plants, depots, customers)
    _add_extras(draw, document, 2 + len(tiers), 60)
    return document


def location(draw: Draw) -> Record:
    """Depots with no capacity, whose lanes have unrelated costs, so that the root leaves a gap."""
    counts = {"P": draw.whole(1, 2), "D": draw.whole(15, 28), "C": draw.whole(20, 40)}
    plants, depots, customers = ([{"id": f"{kind}{number}"} for number in range(counts[kind])] for kind in counts)
    arcs = [_arc(draw, plant["id"], depot["id"], 1) for plant in plants for depot in depots]
    lanes = [_arc(draw, depot["id"], customer["id"], 12) for depot in depots for customer in customers]
    direct = [_arc(draw, plants[0]["id"], customer["id"], 20) for customer in draw.some(customers, 0.2, 0.3)]
    arcs += draw.some(lanes, draw.one_of(0.4, 1.0)) + direct
    document: Record = {"nodes": plants + depots + customers, "arcs": arcs}
    total = _study_demand(draw, document, plants, customers)
    for record in depots + document.get("sources", []):
        record.pop("capacity", None)
        record.pop("product_capacity", None)
    typical = total * draw.one_of(0.3, 1.0)
    for depot in depots:
        depot["fixed_cost"] = typical + draw.cost(0.2 * typical)
    for depot in draw.some(depots, 0.08, 0.2):
        depot["status"] = draw.one_of("open", "closed")
    _add_extras(draw, document, 5, 30)
    return document


def _add_cycles(
    draw: Draw, document: Record, plants: list[Record], depots: list[Record], customers: list[Record]
) -> None:
    """Transfers between depots, and at times returns. No minimum may lie on a cycle."""
    for record in document["nodes"] + document["arcs"]:
        record.pop("min_flow", None)
    has_trucks = draw.chance(0.15)
    for tail, head in draw.some(list(permutations(depots, 2)), 0.25):
        arc = _arc(draw, tail["id"], head["id"], 3) | {"undirected": draw.chance(0.2)}
        document["arcs"].append(arc)
        if has_trucks:
            _add_modules(draw, arc, 15)
            arc["duplex"] = arc["undirected"]
    for customer in draw.some(customers, 0.15, 0.4 * ("commodities" in document)):
        depot, plant = draw.one_of(*depots)["id"], draw.one_of(*plants)["id"]
        back = _arc(draw, depot, plant, 8) | {"id": f"from {customer['id']}"}
        document["arcs"] += [_arc(draw, customer["id"], depot, 8), back]
        document["commodities"].append({"origin": customer["id"], "destination": plant, "demand": draw.amount(4)})


def _study_demand(draw: Draw, document: Record, plants: list[Record], customers: list[Record]) -> float:
    demand = [draw.amount(20) for _ in customers]
    total, form = sum(demand), draw.one_of("sources", "sources", "sources", "origins", "supplies")
    if form == "supplies":
        for customer, amount in zip(customers, demand, strict=True):
            customer["supply"] = -amount
        for plant in plants:
            plant["supply"] = total * draw.one_of(1, 1, 0.7 if len(plants) > 1 else 2)
        return total
    products = [None] if draw.chance(0.4) else [f"g{number}" for number in range(draw.whole(2, 3))]
    document["routing"] = "single_path" if len(customers) < 60 and draw.chance(0.25) else "split"
    document["commodities"] = [
        {"destination": customer["id"], "product": draw.one_of(*products), "demand": amount}
        for customer, amount in zip(customers, demand, strict=True)
    ]
    for commodity in draw.some(document["commodities"], 1.0 if form == "origins" else 0.05):
        commodity["origin"] = draw.one_of(*plants)["id"]
    products = list(dict.fromkeys(each["product"] for each in document["commodities"]))
    document["sources"] = [
        {"node": plant["id"], "product": product, "unit_cost": draw.cost(3)} for plant in plants for product in products
    ]
    for source in draw.some(document["sources"], 0.5, 0.5 * (len(plants) > 1)):
        source["capacity"] = draw.amount(total / len(products))
    if products[0] is not None:
        depots = [node for node in document["nodes"] if node["id"].startswith("D")]
        for depot in draw.some(depots, 0.4, 0.3):
            depot["product_capacity"] = {draw.one_of(*products): draw.amount(0.1 * total)}
        for arc in draw.some(document["arcs"], 0.1, 0.3):
            arc["product_costs"] = {draw.one_of(*products): draw.cost(10)}
        for arc in draw.some(document["arcs"], 0.1, 0.2):
            arc["products"] = [draw.one_of(*products)]
    return total


def _make_sites(draw: Draw, tier: list[Record], total: float) -> None:
    for site in draw.some(tier, 0.9):
        site["fixed_cost"] = draw.cost(draw.one_of(0.5, 2) * total / np.sqrt(len(tier)))
    for site in draw.some(tier, 0.9, 0.75):
        site["capacity"] = draw.amount(draw.one_of(2, 3.5) * total / len(tier))
    for site in draw.some(tier, 0.6, 0.5):
        site["unit_cost"] = draw.cost(2)
    for site in draw.some(tier, 0.15, 0.3):
        site["status"] = draw.one_of("open", "open", "closed")


def _add_limits(draw: Draw, document: Record, nodes: list[Record], arcs: list[Record]) -> None:
    for _ in range(draw.one_of(0, 0, 1, 1, 2)):
        sites, lanes = draw.some(nodes, draw.one_of(1.0, 0.6)), draw.some(arcs, 5 / len(arcs), 0.3 if nodes else 1.0)
        count, spent = len(sites + lanes), sum(each.get("fixed_cost", 0) for each in sites + lanes)
        rules = {"max_open": -(-count * draw.whole(4, 8) // 10), "min_open": count // 2, "max_fixed_cost": 0.6 * spent}
        rule = draw.one_of("max_open", *rules)
        limit = {"nodes": [site["id"] for site in sites], "arcs": [lane["id"] for lane in lanes], rule: rules[rule]}
        document.setdefault("limits", []).extend([limit] * (count > 0))


def _add_modules(draw: Draw, arc: Record, size: float) -> None:
    sizes = [draw.amount(size) * multiple for multiple in (1, 3)[: draw.whole(1, 2)]]
    arc["modules"] = [{"capacity": each, "cost": draw.cost(6 * size * (each / size) ** 0.7)} for each in sizes]
    for module in draw.some(arc["modules"], 0.15):
        module["max_count"] = draw.whole(1, 4)
    if draw.chance(0.15):
        arc["max_modules"] = draw.whole(1, 3)


def _add_extras(draw: Draw, document: Record, slowest: int, dearest: float) -> None:
    """What any family may have."""
    arcs, commodities = document["arcs"], document.get("commodities", [])
    for arc in draw.some(arcs, 0.02, 0.3):
        arc["status"] = draw.one_of("open", "closed")
    for number, commodity in enumerate(commodities):
        commodity["id"] = f"k{number}"
    for arc in draw.some(arcs, 0.1, 0.2 * bool(commodities)):
        arc["commodity_costs"] = {draw.one_of(*commodities)["id"]: draw.cost(8)}
    if document.get("routing") == "shortest_path":
        return
    for commodity in draw.some(commodities, 0.4, 0.25):
        commodity["rejection_cost"] = draw.cost(dearest * draw.one_of(0.5, 1, 100))
    if timed := draw.some(commodities, 0.5, 0.2):
        for arc in arcs:
            arc["transit_time"] = draw.whole(1, 3)
        for commodity in timed:
            commodity["max_transit_time"] = draw.whole(slowest - 1, slowest + 1)


def _arc(draw: Draw, tail: str, head: str, unit_cost: float) -> Record:
    return {"id": f"{tail}-{head}", "from": tail, "to": head, "unit_cost": draw.cost(unit_cost) if unit_cost else 0}


def _mesh(draw: Draw, degree: float, unit_cost: float, undirected: float) -> Record:
    """A ring, so that all is connected, and random chords. This share of the arcs is `undirected`."""
    count = max(int(draw.arc_count / degree), 16)
    pairs = {(node, (node + 1) % count): None for node in range(count)}
    while len(pairs) < draw.arc_count:
        tail, head = draw.rng.choice(count, 2, replace=False).tolist()
        pairs[tail, head] = None
    arcs = [_arc(draw, f"n{tail}", f"n{head}", unit_cost) for tail, head in pairs]
    for arc in draw.some(arcs, undirected):
        arc["undirected"] = True
    arcs += [arc | {"id": f"{arc['id']} again"} for arc in draw.some(arcs, 0.02, 0.2)]
    return {"nodes": [{"id": f"n{node}"} for node in range(count)], "arcs": arcs[:MOST_ARCS]}


def _shipments(draw: Draw, document: Record, pairs: int) -> None:
    """About so many pairs of an arc and a commodity."""
    document["commodities"] = []
    for _ in range(max(draw.whole(pairs // 2, pairs) // draw.arc_count, 2)):
        origin, destination = draw.rng.choice(len(document["nodes"]), 2, replace=False).tolist()
        shipment = {"origin": f"n{origin}", "destination": f"n{destination}", "demand": draw.amount(20)}
        document["commodities"].append(shipment)


def network(draw: Draw) -> Record:
    """The papers' problem: a fixed cost and a capacity on nearly every arc."""
    document = _mesh(draw, draw.one_of(6, 10), 5, draw.one_of(0, 0, 0.1, 1))
    document["routing"] = draw.one_of("split", "split", "single_path")
    _shipments(draw, document, draw.one_of(1200, 1200, 3400))
    for arc in draw.some(document["arcs"], 0.97):
        arc["fixed_cost"] = draw.cost(60)
    room = draw.one_of(20, 35, 70)
    for arc in draw.some(document["arcs"], 0.9, 0.85):
        arc["capacity"] = draw.amount(room)
    for node in draw.some(document["nodes"], 0.2, 0.15):
        node[draw.one_of("fixed_cost", "capacity")] = draw.amount(90)
    _add_extras(draw, document, 6, 20)
    return document


def loading(draw: Draw) -> Record:
    """Whole modules on a mesh."""
    document = _mesh(draw, 5, draw.one_of(0, 3, 3), draw.one_of(0, 1))
    document["routing"] = draw.one_of("split", "split", "single_path")
    _shipments(draw, document, 800)
    for arc in draw.some(document["arcs"], 0.95):
        _add_modules(draw, arc, 16)
        if arc.get("undirected") and draw.chance(0.3):
            arc["duplex"] = True
    for arc in draw.some(document["arcs"], 0.3, 0.4):
        arc["fixed_cost"] = draw.cost(30)
    sites = draw.some(document["nodes"], 0.2, 0.25)
    for site in sites:
        site[draw.one_of("fixed_cost", "capacity")] = draw.amount(70)
    if draw.chance(0.3):
        _add_limits(draw, document, sites, document["arcs"])
    _add_extras(draw, document, 8, 30)
    return document


def returning(draw: Draw, most_terminals: int = 7) -> Record:
    """A few terminals, at each of which as many trucks leave as arrive. One may be spared its measure."""
    nodes = [{"id": f"n{node}"} for node in range(draw.whole(3, most_terminals))]
    pairs = list(permutations([node["id"] for node in nodes], 2))
    ring = [(f"n{node}", f"n{(node + 1) % len(nodes)}") for node in range(len(nodes))]
    unit_cost = draw.one_of(0, 3)
    lanes = dict.fromkeys(ring + draw.some(pairs, draw.one_of(0.4, 0.8)))
    arcs = [_arc(draw, tail, head, unit_cost) for tail, head in lanes]
    document: Record = {"nodes": nodes, "arcs": arcs, "routing": draw.one_of("split", "split", "single_path")}
    draw.arc_count = len(arcs)
    _shipments(draw, document, 2 * len(nodes) * len(arcs))
    trucks = arcs[:2] + draw.some(arcs[2:], 0.95)
    for arc in trucks:
        _add_modules(draw, arc, draw.one_of(16, 40))
    for arc in draw.some(arcs, 0.3, 0.3):
        arc["fixed_cost"] = draw.cost(30)
    for arc in draw.some(arcs, 0.2, 0.3):
        arc["capacity"] = draw.amount(30)
    sites = draw.some(nodes, 0.3, 0.3)
    for site in sites:
        site[draw.one_of("fixed_cost", "unit_cost", "capacity")] = draw.amount(150)
    if draw.chance(0.15):
        _add_limits(draw, document, sites, arcs)
    _add_extras(draw, document, 5, 30)
    document["measures"] = []
    for node in nodes[draw.chance(0.3) :]:
        ends = {factor: [arc["id"] for arc in trucks if arc[end] == node["id"]] for end, factor in _TRUCK_ENDS}
        terms = [{"of": "modules", "arcs": own, "factor": factor} for factor, own in ends.items() if own]
        document["measures"] += [{"id": node["id"], "min": 0, "max": 0, "terms": terms}] * bool(terms)
    return document


def one_flow(draw: Draw) -> Record:
    """Node supplies: from one source or several, and at times a Steiner tree."""
    is_tree = draw.chance(0.35)
    if is_tree:
        draw.arc_count = max(draw.arc_count, 260)
    document = _mesh(draw, draw.one_of(3, 5), 0 if is_tree else 1, 1 if is_tree else draw.one_of(0, 0.5))
    for arc in draw.some(document["arcs"], 1.0 if is_tree else 0.97):
        arc["fixed_cost"] = draw.cost(60)
    for arc in draw.some(document["arcs"], 0.6, 0.0 if is_tree else 0.35):
        arc["capacity"] = draw.amount(80)
    sources = 1 if is_tree else draw.one_of(1, 2, 3)
    count = min(sources + draw.whole(3, 3 + 700 // draw.arc_count), len(document["nodes"]))
    ends = draw.rng.choice(len(document["nodes"]), count, replace=False)
    demand = [draw.amount(15) for _ in ends[sources:]]
    supply = [sum(demand) * share for share in draw.rng.dirichlet(np.ones(sources)) * draw.one_of(1, 1, 1.3)]
    for node, amount in zip(ends.tolist(), supply + [-each for each in demand], strict=True):
        document["nodes"][node]["supply"] = float(amount)
    if not is_tree:
        _add_extras(draw, document, 0, 0)
    return document


def roads(draw: Draw) -> Record:
    """Carriers who take their shortest open path."""
    document = _mesh(draw, 4, 5, draw.one_of(0, 1))
    document["routing"] = "shortest_path"
    _shipments(draw, document, 1200)
    for arc in document["arcs"]:
        arc["length"] = draw.amount(4)
    for arc in draw.some(document["arcs"], 0.9, 0.7):
        arc["fixed_cost"] = draw.cost(40)
    _add_extras(draw, document, 0, 0)
    return document


# A study is drawn most often, since it has the most fields.
FAMILIES: list[Callable[[Draw], Record]] = [
    study,
    network,
    study,
    one_flow,
    loading,
    study,
    network,
    study,
    roads,
    study,
]
