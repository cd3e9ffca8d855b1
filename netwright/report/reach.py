"""The share of demand that is served within each distance, and within each time."""

from dataclasses import dataclass

import numpy as np

from netwright.model.instance import Node
from netwright.report.figures import round_step
from netwright.report.layout import Floats
from netwright.report.network import EARTH_KM
from netwright.results.plan import PlanResult

_BANDS = 5
# The bands are sized for this share of the demand, so that one remote customer does not squeeze the rest into one.
_BULK = 0.95


@dataclass(frozen=True)
class Reach:
    """`bands` pairs a limit with the share of all demand within it. What is turned away is within none."""

    measure: str
    basis: str
    unit: str
    average: float
    bands: list[tuple[float, float]]


def reaches(result: PlanResult, demand: float) -> list[Reach]:
    """Time is that of the whole route, as in a transit limit. Distance is from the site that serves the customer."""
    legs = result.legs
    routes = result.served_routes
    amounts = routes["amount"]
    if not amounts.sum() > 0:
        return []
    origin = "the serving site" if result.open_sites else "the origin"
    length = {name: np.nan if arc.length is None else arc.length for name, arc in result.arcs.items()}
    last_arcs = (arcs[len(arcs) + 1 - len(leg) :] for arcs, leg in zip(routes["arcs"], legs, strict=True))
    lengths = np.array([sum(map(length.__getitem__, arcs)) for arcs in last_arcs])
    distance = "distance", f"From {origin}, by the arcs’ lengths", "", lengths
    if np.isnan(lengths).any():
        starts = [result.nodes[leg[0]] for leg in legs]
        ends = [result.nodes[leg[-1]] for leg in legs]
        distance = "distance", f"From {origin}, in a straight line", "km", straight_km(starts, ends)
    time = "time", "Transit time of the whole route", "", np.nan_to_num(routes["transit_time"])
    # A place without coordinates makes the sum no number, and then nothing is said of distance.
    return [
        Reach(measure, basis, unit, float(values @ amounts / amounts.sum()), _bands(values, amounts / demand))
        for measure, basis, unit, values in (distance, time)
        if values.sum() > 0
    ]


def straight_km(*ends: list[Node]) -> Floats:
    (lat, lon), (end_lat, end_lon) = (np.radians(np.array([(n.lat, n.lon) for n in nodes], float)).T for nodes in ends)
    across = np.cos(lat) * np.cos(end_lat) * np.sin((lon - end_lon) / 2) ** 2
    return np.asarray(2 * EARTH_KM * np.arcsin(np.sqrt(np.sin((lat - end_lat) / 2) ** 2 + across).clip(0, 1)))


def _bands(values: Floats, shares: Floats) -> list[tuple[float, float]]:
    # Sums of the same times in another order differ in their last digits.
    values = values.round(9)
    limits = np.unique(values).tolist()
    if len(limits) > _BANDS + 1 or any(limit != round(limit, 1) for limit in limits):
        order = np.argsort(values)
        bulk = values[order][np.searchsorted(shares[order].cumsum(), _BULK * shares.sum())] or limits[-1]
        step = round_step(bulk / _BANDS)
        last = round(np.ceil(round(limits[-1] / step, 9)) * step, 9)
        limits = [limit for band in range(1, _BANDS + 1) if limits[0] <= (limit := round(band * step, 9)) < last] + [
            last
        ]
    return [(limit, float(shares[values <= limit].sum())) for limit in limits]
