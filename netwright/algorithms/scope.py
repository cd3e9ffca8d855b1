"""The kinds of instance, by which an algorithm says what it takes."""

from enum import Enum

from netwright.model.instance import Instance


class Kind(Enum):
    SPLIT = "commodities with split routing"
    SPLIT_TIMED = "commodities with split routing and max_transit_time"
    SINGLE_PATH = "single_path routing"
    SINGLE_PATH_TIMED = "single_path routing with max_transit_time"
    SHORTEST_PATH = "shortest_path routing"
    SUPPLIES = "node supplies"


EVERY_KIND = frozenset(Kind)
ROUTED_FREELY = frozenset({Kind.SPLIT, Kind.SPLIT_TIMED, Kind.SINGLE_PATH, Kind.SINGLE_PATH_TIMED})


def kind_of(instance: Instance) -> Kind:
    timed = any(commodity.max_transit_time is not None for commodity in instance.commodities)
    return classify(instance.routing, instance.has_supplies, timed)


def classify(routing: str, has_supplies: bool, timed: bool) -> Kind:
    if has_supplies:
        return Kind.SUPPLIES
    if routing == "shortest_path":
        return Kind.SHORTEST_PATH
    if routing == "single_path":
        return Kind.SINGLE_PATH_TIMED if timed else Kind.SINGLE_PATH
    return Kind.SPLIT_TIMED if timed else Kind.SPLIT
