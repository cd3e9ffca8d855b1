"""The features of the model, and which of them an instance uses.

A field is annotated with the feature that it uses when it is not at its default, unless every algorithm takes it or it
never changes an answer. Each algorithm, transformation and shortcut lists the features that it handles, so a new one is
refused everywhere until somebody handles it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum
from typing import TYPE_CHECKING, Any

from netwright.model.fields import marked

if TYPE_CHECKING:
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
    SIZES = "sizes"
    SWITCHING = "opening and closing costs"
    SINGLE_SOURCE = "single_source"
    RECIPES = "inputs"
    MEASURES = "measures"
    CASES = "cases"
    PERIODS = "periods"
    EXISTING = "existing"
    FLEXIBLE = "flexible"
    STORAGE = "storage"
    # No field has this one. It is what `presolve.returning` makes of some measures.
    RETURNING = "trucks that return"


Features = frozenset[Feature]
F = Feature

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
        *(F.MODULES, F.MAX_MODULES, F.RETURNING, F.DUPLEX, F.MIN_FLOW, F.LIMITS),
    }
)
# These call for the layered form, in which the design is decided first and each plan is routed on it.
STAGED = frozenset({F.SIZES, F.SWITCHING, F.SINGLE_SOURCE, F.RECIPES, F.MEASURES, F.CASES, F.PERIODS})
# These change an answer only beside one of those, so no method need know of them.
MARKS = frozenset({F.EXISTING, F.FLEXIBLE, F.STORAGE})
# What a network can have if its goods are to flow one way, through tiers of sites.
TIERED = (FREE_COMMODITIES | ONE_FLOW | PLANNING) - {F.UNDIRECTED, F.DUPLEX, F.MODULES, F.MAX_MODULES, F.RETURNING}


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
    return frozenset(feature for feature, _ in first_uses(instance)) - MARKS


def _listed(features: Features, last_joint: str) -> str:
    names = [feature.value for feature in Feature if feature in features]
    return last_joint.join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def first_uses(instance: Instance) -> Iterator[tuple[Feature, Location]]:
    """For each field that uses a feature, the first place where it does."""
    yield Feature[instance.routing.upper()], ("routing",)
    for table, feature in marked(type(instance), Feature).items():
        if getattr(instance, table):
            yield feature, (table,)
    if instance.has_supplies:
        yield F.SUPPLIES, ("nodes",)  # a case or a period may be the first to give one
    for table in ("nodes", "arcs", "commodities", "sources"):
        columns: Any = instance.columns(table)
        for name, feature in marked(columns.model, Feature).items():
            if name in columns.arrays and columns.given(name).any():
                yield feature, (table, int(columns.given(name).argmax()), name)
