"""Lengths from coordinates, and the lanes between tiers that no table lists."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from netwright.errors import quoted
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.settings import Settings
from netwright.formats.numerals import tidy
from netwright.formats.tables.notes import Notes

_EARTH_RADIUS_KM = 6371.0


@dataclass
class Ruler:
    """`kilometres` is the instance's unit of distance."""

    places: Places
    kilometres: float
    settings: Settings

    @cached_property
    def circuity(self) -> float:
        """How much longer a road is than the line."""
        return self.settings.value("circuity") or 1.0

    def knows(self, name: str) -> bool:
        return bool(self._position(name, "lon", "lat") or self._position(name, "x", "y"))

    def length(self, tail: str, head: str) -> float | None:
        one = self._position(tail, "lon", "lat")
        other = self._position(head, "lon", "lat")
        if one and other:
            return tidy(great_circle(one, other) / self.kilometres * self.circuity)
        one = self._position(tail, "x", "y")
        other = self._position(head, "x", "y")
        return tidy(math.dist(one, other) * self.circuity) if one and other else None

    def _position(self, name: str, east: str, north: str) -> tuple[float, float] | None:
        node = self.places.nodes.get(name)
        return (node[east], node[north]) if node and east in node and north in node else None


def great_circle(one: tuple[float, float], other: tuple[float, float]) -> float:
    """In kilometres, between two pairs of a longitude and a latitude."""
    north, south, east = map(math.radians, (one[1], other[1], one[0] - other[0]))
    haversine = math.sin((north - south) / 2) ** 2 + math.cos(north) * math.cos(south) * math.sin(east / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * math.asin(math.sqrt(min(1, max(0, haversine))))


def missing_steps(lanes: Lanes, places: Places) -> list[tuple[str, str]]:
    """The steps from one tier to the next, where no lane leaves the first or none reaches the second."""
    if len(places.tiers) < 2:
        return []
    left, reached = ({places.tier.get(name) for name in set(lanes[end])} for end in ("from", "to"))
    if "undirected" in lanes and any(lanes["undirected"]):
        left = reached = left | reached
    return [(one, other) for one, other in pairwise(places.tiers) if one not in left or other not in reached]


def lanes_between(steps: list[tuple[str, str]], ruler: Ruler, notes: Notes) -> Lanes:
    places = ruler.places
    lanes = Lanes()
    notes.limits.check_count("arcs", sum(len(places.of_tier(one)) * len(places.of_tier(other)) for one, other in steps))
    for one, other in steps:
        tails = places.of_tier(one)
        heads = places.of_tier(other)
        for name in tails + heads:
            if not ruler.knows(name):
                message = f"{quoted(name)} has no coordinates, and no table gives its lanes"
                notes.fail(message, **places.nodes[name].place("lat", "x", "id"))
        step = Lanes({"from": [tail for tail in tails for _ in heads], "to": heads * len(tails)})
        step.columns["length"] = [ruler.length(*pair) for pair in step.pairs()]
        lanes.extend(step)
        notes.warn(
            f"{len(step):,} lanes were built by great-circle or straight-line distance, from each {one} to each {other}"
        )
    return lanes
