"""Distribution studies with cases or periods: forecasts, growth over years, and a year's seasons."""

from typing import Any

import numpy as np
from pydantic import Field

from netwright.core.arrays import Floats
from netwright.generators.distribution import DistributionParameters, generate_distribution
from netwright.model.instance import Instance

_FORECAST_SPREAD = 0.25  # the deviation of the logarithm of a region's demand
_FAILS_EVERY = 4  # one forecast in so many also loses a depot
_LOST_SALE = 600.0  # for a pallet

_FIRST_YEAR = 2028
_DISCOUNT = 0.93
# By size, its capacity and its fixed cost, over those of the plain study's depot.
_SIZES = {"small": (0.5, 0.6), "large": (1.3, 1.2)}
_OPENING_RENTS = 3
_CLOSING_RENTS = 1

_SEASON_SWING = 0.5
_PEAK_MONTH = 10.5
_SEASON_SUPPLY = 0.8  # of the sources' usual capacity, which leaves the plants a fifth above the mean demand
_STORAGE_COST = 2.0


class ForecastParameters(DistributionParameters):
    forecasts: int = Field(8, ge=1, le=10_000, description="The number of equally likely cases.")


class SeasonParameters(DistributionParameters):
    forecasts: int = Field(0, ge=0, le=10_000, description="The number of equally likely cases, if any.")


class GrowthParameters(SeasonParameters):
    years: int = Field(5, ge=1, le=100, description="The number of periods.")
    growth: float = Field(0.1, ge=0, le=1, description="By how much demand grows in a year, in the middling region.")


def generate_forecasts(given: ForecastParameters) -> Instance:
    """Each has its own demand, region by region."""
    study = _Study(given, f"forecasts{given.forecasts}")
    cases = study.forecasts(given.forecasts)
    study.instance(cases=cases)  # too many are refused here, before their demands fill the memory
    for case in cases:
        case["commodities"] = study.demands(case.pop("demand_factor") * np.exp(_FORECAST_SPREAD * study.regions()))
    return study.instance(cases=cases)


def generate_growth(given: GrowthParameters) -> Instance:
    """Regions grow at their own rates. Some depots are open today, and there is no limit on their number."""
    study = _Study(given, f"growth{given.years}")
    rate = 1 + given.growth * (1 + np.tanh(study.regions()))
    periods: list[dict[str, Any]] = [
        {"id": _FIRST_YEAR + year, "weight": round(_DISCOUNT**year, 4), "commodities": study.demands(rate**year)}
        | {"supply_factor": np.ceil(100 * rate.max() ** year) / 100}
        for year in range(given.years)
    ]
    # Each depot can grow to serve all whose nearest it is, so there is always a design.
    nearest = {arc["to"]: arc["from"] for arc in reversed(study.fields["arcs"])}
    load = dict.fromkeys(study.depots, 0.0)
    for commodity in study.fields["commodities"]:
        load[nearest[commodity["destination"]]] += periods[-1]["commodities"][commodity["id"]]["demand"]
    today = sorted(load, key=load.__getitem__)[-study.fields["limits"][0]["max_open"] :]
    for name, depot in study.depots.items():
        capacity = depot.pop("capacity")
        rent = depot.pop("fixed_cost")
        sizes = [
            {"id": size, "capacity": np.ceil(room * capacity), "fixed_cost": round(cost * rent)}
            for size, (room, cost) in _SIZES.items()
        ]
        sizes[-1]["capacity"] = max(sizes[-1]["capacity"], np.ceil(load[name]))
        depot.update(sizes=sizes, existing=name in today)
        depot.update(opening_cost=_OPENING_RENTS * rent, closing_cost=_CLOSING_RENTS * rent)
    return study.instance(periods=periods, cases=study.forecasts(given.forecasts), limits=[])


def generate_seasons(given: SeasonParameters) -> Instance:
    """The plants cannot keep up with the autumn's peak, so stock must be built for it."""
    study = _Study(given, "seasons")
    demand = 1 + _SEASON_SWING * np.cos(2 * np.pi * (np.arange(1, 13) - _PEAK_MONTH) / 12)
    periods = [
        {"id": f"m{month}", "demand_factor": factor, "supply_factor": _SEASON_SUPPLY}
        for month, factor in enumerate(demand.round(2), 1)
    ]
    for depot in study.depots.values():
        depot.update(storage_cost=_STORAGE_COST, storage_capacity=depot["capacity"])
        depot.update(capacity=2 * depot["capacity"], opening_cost=len(periods) * depot["fixed_cost"])
    return study.instance(periods=periods, cases=study.forecasts(given.forecasts))


class _Study:
    """The plain study with the same flags, as fields to change."""

    def __init__(self, given: DistributionParameters, family: str) -> None:
        self._plain = generate_distribution(given)
        self._rng = np.random.default_rng([given.seed, 1])
        self.fields: dict[str, Any] = self._plain.model_dump()
        self.fields["name"] = self.fields["name"].replace("distribution", family)
        self.depots = {node["id"]: node for node in self.fields["nodes"] if node["kind"] == "depot"}

    def regions(self) -> Floats:
        """For each demand, a number with a mean of 0 and a deviation of 1, which neighbours nearly share."""
        nodes = self._plain.columns("nodes")
        at = nodes.find(self._plain.columns("commodities")["destination"])
        north, east, phase = self._rng.uniform(-1, 1, 3) * (0.2, 0.2, np.pi)
        return 2**0.5 * np.sin(north * nodes["lat"][at] + east * nodes["lon"][at] + phase)

    def demands(self, factors: Floats) -> dict[str, dict[str, float]]:
        commodities = self._plain.columns("commodities")
        demands = (commodities["demand"] * factors).round(1).tolist()
        return {name: {"demand": demand} for name, demand in zip(commodities["id"], demands, strict=True)}

    def forecasts(self, count: int) -> list[dict[str, Any]]:
        """They scale the demand, and so go with any periods. What a design cannot serve in them is a lost sale."""
        if count:
            for commodity in self.fields["commodities"]:
                commodity["rejection_cost"] = _LOST_SALE
        factors = self._rng.lognormal(0, _FORECAST_SPREAD / 2, count).round(2)
        cases = [{"id": f"s{n}", "probability": 1 / count, "demand_factor": by} for n, by in enumerate(factors, 1)]
        for case in cases[_FAILS_EVERY - 1 :: _FAILS_EVERY]:
            case["close_sites"] = [str(self._rng.choice(list(self.depots)))]
        return cases

    def instance(self, **tables: Any) -> Instance:
        return Instance.model_validate(self.fields | tables)
