"""Distribution studies: plants make products, which go through candidate depots to customers on a map.

Customers gather around cities of very unequal size. Each is linked to its nearer depots only, so the instance grows in
step with the customers. One design within the limit on depots is built in, so every instance is feasible.
"""

from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from netwright.core.arrays import Floats, Ints
from netwright.generators.rows import rows
from netwright.model.instance import Instance

# Latitude and longitude of the corners of the map, which is most of the United States.
_SOUTH_WEST = np.array([31.0, -120.0])
_NORTH_EAST = np.array([46.0, -78.0])
_CITY_DEGREES = 1.2  # the spread of a city's customers
_EARTH_KM = 6371.0
_ROAD_FACTOR = 1.25  # roads over great circles

_ORDER_SHARE = 0.6  # the chance that a customer wants a given product
_MEDIAN_ORDER = 5.0  # pallets
_ORDER_SPREAD = 0.8  # the deviation of their logarithm
_PLANTS_A_PRODUCT = 3
_SUPPLY_MARGIN = 1.5  # a product's sources together, over its demand
_DEPOT_SIZES = (1.1, 2.2)  # a depot's capacity, over an even share of the demand among the most that may open

_TRUCK_PALLETS = 26
_TRUCK_COST = (150.0, 1.3)  # for a trip, and for each kilometre
_DELIVERY_COST = (8.0, 0.12)  # for a pallet, and for each kilometre that it goes
_RENT = (16.0, 26.0)  # the range of a depot's fixed cost for each pallet of capacity
_HANDLING = (2, 6)  # the range of the unit costs at depots
_MAKING = (0, 9)  # and at plants


class DistributionParameters(BaseModel):
    model_config = ConfigDict(extra="forbid")

    plants: int = Field(4, ge=1, le=200, description="The number of plants.")
    depots: int = Field(12, ge=1, le=5000, description="The number of candidate depots.")
    customers: int = Field(150, ge=1, le=200_000, description="The number of customers.")
    products: int = Field(3, ge=1, le=100, description="The number of products, each made at up to three plants.")
    max_depots: int | None = Field(None, ge=1, description="The most depots that may open; by default a third of them.")
    nearest: int = Field(20, ge=1, le=200, description="How many of its nearest depots may serve a customer.")
    trucks: bool = Field(False, description="Pay for whole trucks from plants to depots, not by the pallet.")
    single_sourcing: bool = Field(False, description="A customer gets a product from one plant, through one depot.")
    seed: int = Field(0, ge=0, description="Seeds the random choices.")

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if (self.max_depots or 0) > self.depots:
            raise ValueError(f"the limit of {self.max_depots} depots is above their number, {self.depots}")
        return self


def generate_distribution(given: DistributionParameters) -> Instance:
    rng = np.random.default_rng(given.seed)
    plants = rng.uniform(_SOUTH_WEST, _NORTH_EAST, (given.plants, 2)).round(3)
    depots, customers = _around_cities(rng, given)
    orders = _orders(rng, given)
    most_open = given.max_depots or max(1, given.depots // 3)
    home = _home_depots(rng, depots, customers, most_open)

    capacity = np.ceil(rng.uniform(*_DEPOT_SIZES, given.depots) * orders.sum() / most_open)
    capacity = np.maximum(capacity, np.bincount(home, orders.sum(axis=1), given.depots))
    rent = np.ceil(rng.uniform(*_RENT, given.depots) * capacity / 100) * 100
    handling = rng.integers(*_HANDLING, given.depots)
    depot_nodes = _nodes("D", "depot", depots, capacity=capacity, fixed_cost=rent, unit_cost=handling)

    sizes = f"{given.plants}-{given.depots}-{given.customers}-{given.products}"
    return Instance.model_validate(
        {
            "name": f"distribution-{sizes}{'-trucks' * given.trucks}{'-single' * given.single_sourcing}-s{given.seed}",
            "routing": "single_path" if given.single_sourcing else "split",
            "nodes": [*_nodes("P", "plant", plants), *depot_nodes, *_nodes("C", "customer", customers)],
            "arcs": [*_trunk_lanes(plants, depots, given.trucks), *_deliveries(depots, customers, home, given.nearest)],
            "commodities": [
                {"destination": f"C{customer + 1}", "product": f"g{product + 1}", "demand": orders[customer, product]}
                for customer, product in np.argwhere(orders).tolist()
            ],
            "sources": _sources(rng, given.plants, orders),
            "limits": [{"id": "depots", "nodes": [node["id"] for node in depot_nodes], "max_open": most_open}],
        }
    )


def _around_cities(rng: np.random.Generator, given: DistributionParameters) -> tuple[Floats, Floats]:
    """Customers go to a city in inverse proportion to its rank (Zipf's law). Depots are spread more evenly."""
    cities = rng.uniform(_SOUTH_WEST, _NORTH_EAST, (3 + int(2 * given.customers**0.5), 2))
    size = 1 / np.arange(1, len(cities) + 1)

    def scattered(count: int, weight: Floats) -> Floats:
        return rng.normal(rng.choice(cities, count, p=weight / weight.sum()), _CITY_DEGREES).round(3)

    return scattered(given.depots, size**0.5), scattered(given.customers, size)


def _orders(rng: np.random.Generator, given: DistributionParameters) -> Floats:
    """Pallets, by customer and product. Every customer wants something."""
    wanted = rng.random((given.customers, given.products)) < _ORDER_SHARE
    wanted[np.arange(given.customers), rng.permutation(given.customers) % given.products] = True
    return np.where(wanted, np.ceil(_MEDIAN_ORDER * rng.lognormal(0, _ORDER_SPREAD, wanted.shape)), 0.0)


def _home_depots(rng: np.random.Generator, depots: Floats, customers: Floats, count: int) -> Ints:
    """Each customer's depot in the built-in design: the nearest of `count` that lie where the customers do."""
    chosen = np.unique(_nearest(depots, rng.choice(customers, count), 1))
    # Then the farthest from those chosen, so that no corner of the map is left to a distant depot.
    away = _road_km(depots, depots[chosen][_nearest(depots[chosen], depots, 1)[:, 0]])
    while len(chosen) < count and away.any():
        chosen = np.append(chosen, away.argmax())
        away = np.minimum(away, _road_km(depots, depots[chosen[-1]]))
    return chosen[_nearest(depots[chosen], customers, 1)[:, 0]]


def _nodes(letter: str, kind: str, places: Floats, **figures: Any) -> list[dict[str, Any]]:
    ids = [f"{letter}{position + 1}" for position in range(len(places))]
    return rows(id=ids, kind=kind, lat=places[:, 0], lon=places[:, 1], **figures)


def _trunk_lanes(plants: Floats, depots: Floats, trucks: bool) -> list[dict[str, Any]]:
    trip = np.round(_TRUCK_COST[0] + _TRUCK_COST[1] * _road_km(plants[:, None], depots[None]))
    lanes = []
    for (plant, depot), cost in np.ndenumerate(trip):
        truck = {"id": "truck", "capacity": _TRUCK_PALLETS, "cost": cost}
        price = {"modules": [truck]} if trucks else {"unit_cost": round(cost / _TRUCK_PALLETS, 1)}
        lanes.append({"from": f"P{plant + 1}", "to": f"D{depot + 1}", "mode": "truckload", **price})
    return lanes


def _deliveries(depots: Floats, customers: Floats, home: Ints, count: int) -> list[dict[str, Any]]:
    near = _nearest(depots, customers, min(count, len(depots)))
    lacks_home = (near != home[:, None]).all(axis=1)
    near[lacks_home, -1] = home[lacks_home]
    cost = np.round(_DELIVERY_COST[0] + _DELIVERY_COST[1] * _road_km(depots[near], customers[:, None]), 1)
    return [
        {"from": f"D{depot + 1}", "to": f"C{customer}", "mode": "groupage", "unit_cost": unit_cost}
        for customer, (its_depots, costs) in enumerate(zip(near.tolist(), cost.tolist(), strict=True), 1)
        for depot, unit_cost in zip(its_depots, costs, strict=True)
    ]


def _sources(rng: np.random.Generator, plants: int, orders: Floats) -> list[dict[str, Any]]:
    count = min(plants, _PLANTS_A_PRODUCT)
    sources = []
    for product, amounts in enumerate(orders.T, 1):
        if not amounts.any():
            continue
        # With room for an even share and the largest order, whole orders always fit too.
        capacity = np.ceil(max(_SUPPLY_MARGIN * amounts.sum() / count, amounts.sum() / count + amounts.max()))
        # Every plant makes something, if there are products enough.
        first = (product - 1) * count
        for plant in (first + np.arange(count)) % plants:
            cost = int(rng.integers(*_MAKING))
            sources.append({"node": f"P{plant + 1}", "product": f"g{product}", "capacity": capacity, "unit_cost": cost})
    return sources


def _on_sphere(places: Floats) -> Floats:
    lat = np.radians(places[..., 0])
    lon = np.radians(places[..., 1])
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)


def _road_km(one: Floats, other: Floats) -> Floats:
    chord = np.linalg.norm(_on_sphere(one) - _on_sphere(other), axis=-1)
    return _ROAD_FACTOR * _EARTH_KM * 2 * np.arcsin(chord / 2)


def _nearest(among: Floats, places: Floats, count: int) -> Ints:
    """For each place, the positions of the `count` nearest of `among`, the nearest first."""
    from scipy.spatial import KDTree  # here, so that listing the families stays quick

    return KDTree(_on_sphere(among)).query(_on_sphere(places), list(range(1, count + 1)))[1]
