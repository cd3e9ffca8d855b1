"""The features of the model, and which of them an instance uses.

Every field belongs to a feature here. Each algorithm, transformation and shortcut lists the features that it
handles, so a new one is refused everywhere until somebody handles it.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pydantic import BaseModel

    from netwright.model.instance import Instance
    from netwright.model.validation import Location


class Feature(Enum):
    """The value is the feature's name in a message."""

    COMMODITIES = "commodities"
    SUPPLIES = "node supplies"
    SPLIT = "split routing"
    SINGLE_PATH = "single_path routing"
    SHORTEST_PATH = "shortest_path routing"
    TRANSIT_LIMITS = "max_transit_time"
    REJECTION = "rejection_cost"
    CAPACITIES = "capacity on arcs"
    UNDIRECTED = "undirected arcs"
    ARC_STATUS = "status on arcs"
    COMMODITY_COSTS = "commodity_costs"
    SITES = "sites"
    PRODUCT_CAPACITY = "product_capacity"
    SOURCES = "sources"
    PRODUCTS = "products"
    PRODUCT_COSTS = "product_costs"
    PRODUCT_RESTRICTIONS = "products on arcs"
    MODULES = "modules"
    MAX_MODULES = "max_modules"
    DUPLEX = "duplex"
    MIN_FLOW = "min_flow"
    LIMITS = "limits"


class Neutral(Enum):
    """Why a field needs no feature of its own."""

    BASIC = "every algorithm takes it"
    DESCRIPTIVE = "it never changes an answer"


Features = frozenset[Feature]
F, _BASIC, _DESCRIPTIVE = Feature, Neutral.BASIC, Neutral.DESCRIPTIVE

# The papers' model, in which only arcs have costs, by its kinds of demand.
PLAIN_ARCS = frozenset({F.CAPACITIES, F.UNDIRECTED, F.ARC_STATUS})
SPLIT_COMMODITIES = PLAIN_ARCS | {F.COMMODITIES, F.SPLIT, F.PRODUCTS, F.REJECTION, F.COMMODITY_COSTS}
FREE_COMMODITIES = SPLIT_COMMODITIES | {F.SINGLE_PATH, F.TRANSIT_LIMITS}
ONE_FLOW = PLAIN_ARCS | {F.SUPPLIES, F.SPLIT}
CARRIERS = PLAIN_ARCS | {F.COMMODITIES, F.SHORTEST_PATH, F.COMMODITY_COSTS}
PLAIN = FREE_COMMODITIES | ONE_FLOW | CARRIERS
# Sites, products, modules and limits.
PLANNING = frozenset(
    {
        *(F.SITES, F.PRODUCT_CAPACITY, F.SOURCES, F.PRODUCTS, F.PRODUCT_COSTS, F.PRODUCT_RESTRICTIONS),
        *(F.MODULES, F.MAX_MODULES, F.DUPLEX, F.MIN_FLOW, F.LIMITS),
    }
)
# What a network can have if its goods are to flow one way, through tiers of sites.
TIERED = (FREE_COMMODITIES | ONE_FLOW | PLANNING) - {F.UNDIRECTED, F.DUPLEX, F.MODULES, F.MAX_MODULES}

# The feature that a field uses when it is not at its default, by the name of its model. `transit_time` and `length`
# count only under a transit limit and under shortest_path routing, and so go with those.
FIELDS: Mapping[str, Mapping[str, Feature | Neutral | Mapping[str, Feature]]] = {
    "Instance": {
        **dict.fromkeys(("schema_version", "name", "metadata"), _DESCRIPTIVE),
        **dict.fromkeys(("nodes", "arcs"), _BASIC),
        "routing": {"split": F.SPLIT, "single_path": F.SINGLE_PATH, "shortest_path": F.SHORTEST_PATH},
        "commodities": F.COMMODITIES,
        "sources": F.SOURCES,
        "limits": F.LIMITS,
    },
    "Node": {
        **dict.fromkeys(("id", "lat", "lon", "x", "y", "kind", "metadata"), _DESCRIPTIVE),
        **dict.fromkeys(("fixed_cost", "status", "unit_cost", "capacity"), F.SITES),
        "supply": F.SUPPLIES,
        "min_flow": F.MIN_FLOW,
        "product_capacity": F.PRODUCT_CAPACITY,
    },
    "Arc": {
        **dict.fromkeys(("id", "mode", "metadata"), _DESCRIPTIVE),
        **dict.fromkeys(("tail", "head", "fixed_cost", "unit_cost", "transit_time", "length"), _BASIC),
        "capacity": F.CAPACITIES,
        "undirected": F.UNDIRECTED,
        "status": F.ARC_STATUS,
        "commodity_costs": F.COMMODITY_COSTS,
        "product_costs": F.PRODUCT_COSTS,
        "products": F.PRODUCT_RESTRICTIONS,
        "modules": F.MODULES,
        "max_modules": F.MAX_MODULES,
        "duplex": F.DUPLEX,
        "min_flow": F.MIN_FLOW,
    },
    "Commodity": {
        **dict.fromkeys(("id", "metadata"), _DESCRIPTIVE),
        # A commodity with no origin is valid only beside sources.
        **dict.fromkeys(("origin", "destination", "demand"), _BASIC),
        "product": F.PRODUCTS,
        "max_transit_time": F.TRANSIT_LIMITS,
        "rejection_cost": F.REJECTION,
    },
    # These three exist only inside a list that is itself the feature.
    "Source": {**dict.fromkeys(("node", "product", "capacity", "unit_cost"), F.SOURCES), "metadata": _DESCRIPTIVE},
    "Module": {
        **dict.fromkeys(("id", "metadata"), _DESCRIPTIVE),
        **dict.fromkeys(("capacity", "cost", "max_count"), F.MODULES),
    },
    "Limit": {
        **dict.fromkeys(("id", "metadata"), _DESCRIPTIVE),
        **dict.fromkeys(("nodes", "arcs", "min_open", "max_open", "max_fixed_cost"), F.LIMITS),
    },
}


@dataclass(frozen=True)
class Scope:
    """What an algorithm, a transformation or a shortcut takes: these features, but none of `apart` all at once."""

    handles: Features
    apart: tuple[Features, ...] = ()

    def refusal(self, features: Features) -> str | None:
        """Names what it does not take of these, if anything."""
        if unhandled := features - self.handles:
            return _listed(unhandled, " or ")
        return next((_listed(group, " together with ") for group in self.apart if group <= features), None)

    def takes(self, features: Features) -> bool:
        return self.refusal(features) is None


# What `presolve.plain_arcs` turns into the papers' model.
REWRITABLE = Scope(
    FREE_COMMODITIES | ONE_FLOW | {F.SITES, F.SOURCES, F.PRODUCT_COSTS, F.MODULES, F.DUPLEX},
    apart=(frozenset({F.SINGLE_PATH, F.MODULES}),),
)


def features_of(instance: Instance) -> Features:
    return frozenset(feature for feature, _ in first_uses(instance))


def _listed(features: Features, last_joint: str) -> str:
    names = [feature.value for feature in Feature if feature in features]
    return last_joint.join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def first_uses(instance: Instance) -> Iterator[tuple[Feature, Location]]:
    """For each field that uses a feature, the first place where it does."""
    for feature, _, field in _first_uses([instance], "Instance"):
        yield feature, (field,)
    for table, model in (("nodes", "Node"), ("arcs", "Arc"), ("commodities", "Commodity")):
        for feature, index, field in _first_uses(getattr(instance, table), model):
            yield feature, (table, index, field)


def _first_uses(parts: Sequence[BaseModel], model: str) -> Iterator[tuple[Feature, int, str]]:
    for name, field in type(parts[0]).model_fields.items() if parts else ():
        feature = FIELDS[model][name]
        if isinstance(feature, Neutral):
            continue
        if not isinstance(feature, Feature):
            yield feature[getattr(parts[0], name)], 0, name
            continue
        default: Any = field.get_default(call_default_factory=True)
        values = list(map(attrgetter(name), parts))
        if values.count(default) == len(values):
            continue
        # An empty dict says nothing, whereas an empty list of products shuts every product out.
        index = next((index for index, value in enumerate(values) if value not in (default, {})), None)
        if index is not None:
            yield feature, index, name
