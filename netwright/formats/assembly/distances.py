"""Lengths from coordinates, and the lanes between tiers that no table lists."""

import math
from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import Any

from netwright.errors import Fault, quoted
from netwright.formats.assembly.lane_table import Lanes
from netwright.formats.assembly.places import Places
from netwright.formats.assembly.settings import Settings
from netwright.formats.numerals import tidy
from netwright.formats.tables.notes import Notes
from netwright.model.limits import Limits

_EARTH_RADIUS_KM = 6371.0


class Ruler:
    """`kilometres` is the instance's unit of distance."""

    def __init__(self, places: Places, kilometres: float, settings: Settings) -> None:
        self.places, self.kilometres, self.settings = places, kilometres, settings

    @cached_property
    def circuity(self) -> float:
        """How much longer a road is than the line."""
        return self.settings.value("circuity") or 1.0

    def knows(self, name: str) -> bool:
        node = self._node(name)
        return ("lat" in node and "lon" in node) or ("x" in node and "y" in node)

    def length(self, tail: str, head: str) -> float | None:
        one, other = self._node(tail), self._node(head)
        if all(field in node for node in (one, other) for field in ("lat", "lon")):
            north, south, east = map(math.radians, (one["lat"], other["lat"], one["lon"] - other["lon"]))
            haversine = math.sin((north - south) / 2) ** 2 + math.cos(north) * math.cos(south) * math.sin(east / 2) ** 2
            arc = 2 * math.asin(math.sqrt(min(1, max(0, haversine))))
            return tidy(arc * _EARTH_RADIUS_KM / self.kilometres * self.circuity)
        if all(field in node for node in (one, other) for field in ("x", "y")):
            return tidy(math.hypot(one["x"] - other["x"], one["y"] - other["y"]) * self.circuity)
        return None

    def _node(self, name: str) -> Mapping[str, Any]:
        return self.places.nodes.get(name) or {}


def missing_steps(lanes: Lanes, places: Places) -> list[tuple[str, str]]:
    """The steps from one tier to the next, where no lane leaves the first or none reaches the second."""
    if len(places.tiers) < 2:
        return []
    left, reached = ({places.tier.get(name) for name in set(lanes[end])} for end in ("from", "to"))
    if "undirected" in lanes and any(lanes["undirected"]):
        left = reached = left | reached
    return [(one, other) for one, other in pairwise(places.tiers) if one not in left or other not in reached]


def lanes_between(steps: list[tuple[str, str]], ruler: Ruler, limits: Limits, notes: Notes) -> Lanes:
    places, lanes = ruler.places, Lanes()
    limits.check_count("arcs", sum(len(places.of_tier(one)) * len(places.of_tier(other)) for one, other in steps))
    for one, other in steps:
        tails, heads = places.of_tier(one), places.of_tier(other)
        for name in (name for name in tails + heads if not ruler.knows(name)):
            message = f"{quoted(name)} has no coordinates, and no table gives its lanes"
            notes.fail(Fault(message, **places.nodes[name].place("lat", "x", "id")))
        step = Lanes({"from": [tail for tail in tails for _ in heads], "to": heads * len(tails)})
        step.columns["length"] = [ruler.length(*pair) for pair in step.pairs()]
        lanes.extend(step)
        notes.warn(
            f"{len(step):,} lanes were built by great-circle or straight-line distance, from each {one} to each {other}"
        )
    return lanes
