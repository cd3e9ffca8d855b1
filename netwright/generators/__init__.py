"""Random instance families. `netwright generate` offers each, with a flag for every field of its parameters."""

from collections.abc import Callable
from dataclasses import dataclass

from pydantic import BaseModel

from netwright.generators import plans, supplies
from netwright.generators.distribution import DistributionParameters, generate_distribution
from netwright.generators.multicommodity import MulticommodityParameters, generate_multicommodity
from netwright.generators.shortest_path import ShortestPathParameters, generate_shortest_path
from netwright.generators.single_path import SinglePathParameters, generate_single_path
from netwright.generators.transit import TransitParameters, add_transit_times
from netwright.model.instance import Instance


@dataclass(frozen=True)
class Family:
    """`generate(parameters)` makes an instance; with `takes_instance`, it is `generate(instance, parameters)`."""

    summary: str
    parameters: type[BaseModel]
    generate: Callable[..., Instance]
    takes_instance: bool = False


# One line a family: "name": Family(summary, parameter class, function).
FAMILIES: dict[str, Family] = {
    "distribution": Family(
        "Plants, candidate depots and customers on a map.", DistributionParameters, generate_distribution
    ),
    "forecasts": Family("A distribution study under forecasts.", plans.ForecastParameters, plans.generate_forecasts),
    "growth": Family("A distribution study over years of growth.", plans.GrowthParameters, plans.generate_growth),
    "seasons": Family("A distribution study by month, with stock.", plans.SeasonParameters, plans.generate_seasons),
    "transit": Family("Transit times and limits for an instance.", TransitParameters, add_transit_times, True),
    "single_path": Family("Sparse random networks for single paths.", SinglePathParameters, generate_single_path),
    "multicommodity": Family(
        "Capacitated networks like the Canad set.", MulticommodityParameters, generate_multicommodity
    ),
    "shortest_path": Family("Random roads for shortest-path routing.", ShortestPathParameters, generate_shortest_path),
    "grid": Family("A grid with node supplies.", supplies.GridParameters, supplies.generate_grid),
    "complete": Family("A complete graph with node supplies.", supplies.CompleteParameters, supplies.generate_complete),
    "random": Family("A random graph with node supplies.", supplies.RandomParameters, supplies.generate_random),
    "lot_sizing": Family("Production in series over time.", supplies.LotSizingParameters, supplies.generate_lot_sizing),
}
