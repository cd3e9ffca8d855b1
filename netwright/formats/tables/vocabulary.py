"""The roles that a table can have, their fields, and the kind of value that each field holds."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from netwright.formats.words.spelling import folded

IGNORE = "ignore"
# In the mapping's `values`: the key of an empty cell, and the value that leaves out a cell's row.
EMPTY = "(empty)"
SKIP = "(skip)"
# The name of the table that holds what the `settings` option gives.
GIVEN_SETTINGS = "(settings)"


@dataclass(frozen=True, eq=False)
class Role:
    """`titles` and `synonyms` are folded names that need no other evidence, separated by spaces."""

    name: str
    fields: tuple[str, ...]
    required: tuple[str, ...]
    titles: str = ""
    synonyms: dict[str, str] = field(default_factory=dict)
    # Of a table of places: where they stand in the chain. Of a matrix: the field that its cells hold.
    tier: str | None = None
    cells: str | None = None

    @cached_property
    def spellings(self) -> dict[str, str]:
        others = {word: name for name, words in self.synonyms.items() for word in words.split()}
        return {folded(name): name for name in self.fields} | others

    def field_of(self, header: str) -> str | None:
        return None if "%" in header else self.spellings.get(folded(header))

    def is_titled(self, title: str) -> bool:
        return folded(title) in (folded(self.name), *self.titles.split())


def _names(names: str) -> tuple[str, ...]:
    return tuple(names.split())


_STARTS = "from origin source start tail src"
_ENDS = "to destination target end head sink dest dst"
_UNIT_COST = "unitcosts variablecost variablecosts costperunit perunitcost flowcost costunit costvariable varcost"

ARCS = Role(
    "arcs",
    _names(
        """id from to fixed_cost unit_cost capacity min_flow undirected directed duplex status existing must_open
        usable serving_cost transit_time length mode product products module module_cost module_capacity max_count
        max_modules group from_lat from_lon to_lat to_lon from_supply from_capacity from_fixed_cost to_demand unit
        currency opening_cost closing_cost flexible period case size band_from band_to emissions module_emissions
        module_volume max_volume return_cost metadata"""
    ),
    ("from", "to"),
    "arc lanes links edges legs roads connections",
    {
        "id": "arcid laneid linkid edgeid arc lane link edge",
        "from": _STARTS,
        "to": _ENDS,
        "fixed_cost": "fixed fixedcosts fixedcharge costfixed setupcost buildcost designcost",
        "unit_cost": _UNIT_COST,
        "capacity": "cap maxflow maxcapacity",
        "undirected": "bidirectional twoway bothways",
        "transit_time": "time traveltime duration leadtime transit",
        "length": "distance arclength dist",
    },
)
COMMODITIES = Role(
    "commodities",
    _names(
        """id origin destination product demand max_transit_time rejection_cost unit currency period case probability
        volume served_by shipped actual_cost growth metadata"""
    ),
    ("destination", "demand"),
    "commodity demands demand shipments orders",
    {
        "id": "commodityid shipmentid orderid demandid commodity shipment order",
        "origin": _STARTS,
        "destination": _ENDS,
        "max_transit_time": "maxtime maxtransit maximumtransittime maxtraveltime transitlimit timelimit deadline",
        "rejection_cost": "penalty penaltycost rejectionpenalty unservedcost",
    },
)

_PLACE_FIELDS = _names(
    """id alias kind lat lon coordinates x y supply supply_cost demand amount product fixed_cost unit_cost capacity
    min_flow product_capacity status existing must_open usable group lane_cost max_transit_time rejection_cost unit
    currency opening_cost closing_cost flexible single_source storage_cost storage_capacity period case probability
    size band_from band_to opening_stock emissions fixed_emissions volume max_volume served_by actual_cost growth
    metadata"""
)
_PLACE_SYNONYMS = {"id": "node", "x": "xcoordinate xcoord easting", "y": "ycoordinate ycoord northing"}


def _places(name: str, titles: str, tier: str | None) -> Role:
    return Role(name, _PLACE_FIELDS, ("id",), titles, _PLACE_SYNONYMS, tier)


NODES = _places("nodes", "node locations vertices places cities", None)
SITES = _places("sites", "facilities hubs", "site")
SOURCES = _places("sources", "", None)
SUPPLIERS = _places("suppliers", "", "supplier")
PLANTS = _places("plants", "", "plant")
WAREHOUSES = _places("warehouses", "", "warehouse")
CUSTOMERS = _places("customers", "", "customer")
PLACES = (NODES, SITES, SOURCES, SUPPLIERS, PLANTS, WAREHOUSES, CUSTOMERS)
SUPPLYING = (SOURCES, SUPPLIERS, PLANTS)
BY_TIER = {role.tier: role for role in PLACES if role.tier}

_OF_ARC = {"arc": "arcid lane laneid", "unit_cost": f"cost {_UNIT_COST}"}
COMMODITY_COSTS = Role(
    "commodity_costs",
    ("arc", "commodity", "unit_cost"),
    ("arc", "commodity", "unit_cost"),
    synonyms=_OF_ARC | {"commodity": "commodityid shipment shipmentid"},
)
PRODUCT_COSTS = Role("product_costs", ("arc", "product", "unit_cost"), ("arc", "product", "unit_cost"), "", _OF_ARC)
MODULES = Role(
    "modules",
    ("arc", "id", "capacity", "cost", "max_count", "metadata"),
    ("arc", "capacity", "cost"),
    synonyms={"arc": _OF_ARC["arc"], "id": "module"},
)
_OF_VEHICLE = "module_capacity module_cost module_volume module_emissions emissions return_cost"
VEHICLES = Role("vehicles", _names(f"id {_OF_VEHICLE} unit_cost max_count unit currency"), ())
PRODUCTS = Role("products", ("id", "weight"), ("id", "weight"))
LIMITS = Role(
    "limits", _names("id min_open max_open open_count max_fixed_cost nodes arcs metadata"), (), "", {"id": "group"}
)
SETTINGS = Role(
    "settings",
    _names(
        f"""name routing single_source min_open max_open open_count max_fixed_cost lane_cost {_OF_VEHICLE}
        fixed_cost unit_cost capacity min_flow rejection_cost max_transit_time max_length circuity conversion
        opening_cost storage_cost max_emissions emission_price service_share must_return discount_rate growth horizon
        first_period probability actual_cost schema_version metadata"""
    ),
    (),
)

SIZES = Role("sizes", _names("node arc id fixed_cost unit_cost capacity min_flow metadata"), ("id",))
INPUTS = Role("inputs", _names("node product input quantity"), ("input", "quantity"), "", {"product": "output"})
MEASURES = Role("measures", _names("id min max price metadata"), ("id",))
TERMS = Role("terms", _names("measure term of node arc products factor"), ("measure", "of"))
_CHANGE = "demand_factor supply_factor unit_cost_factor close_sites close_arcs growth max_emissions metadata"
CASES = Role("cases", _names(f"id probability {_CHANGE}"), ("id",), "scenarios", {"id": "case"})
PERIODS = Role("periods", _names(f"id weight discount {_CHANGE}"), ("id",))
CHANGES = Role("changes", _names("case period table id field value"), ("table", "id", "field", "value"))
STAGED = (SIZES, INPUTS, MEASURES, TERMS, CASES, PERIODS, CHANGES)

_LANE_CELLS: tuple[str, ...] = (
    "unit_cost",
    "fixed_cost",
    "module_cost",
    "serving_cost",
    "length",
    "transit_time",
    "capacity",
)
_LANE_CELLS += ("emissions",)
_MATRIX_FIELDS = ("from", "to", "mode", "cells", *_PLACE_FIELDS[2:])
MATRICES = {name: Role(f"{name}_matrix", _MATRIX_FIELDS, (), cells=name) for name in (*_LANE_CELLS, "demand", "supply")}
LANE_ROLES = (ARCS, *(MATRICES[name] for name in _LANE_CELLS))

_ALL = (ARCS, COMMODITIES, *PLACES, PRODUCTS, VEHICLES, MODULES, PRODUCT_COSTS, COMMODITY_COSTS, LIMITS, SETTINGS)
ROLES = {role.name: role for role in (*_ALL, *STAGED, *MATRICES.values())}


def own_role(title: str, headers: Iterable[object]) -> Role | None:
    """The role of one of `STAGED`, where its title and its headers are spelt as the model spells them."""
    role = ROLES.get(title)
    spelt = set(role.fields).intersection(headers) if role and role in STAGED else set()
    return role if role and len(spelt) > 1 and spelt.issuperset(role.required) else None


def _kind(names: str) -> frozenset[str]:
    return frozenset(_names(names))


PLACE_NAMES = _kind("from to origin destination")
TEXTS = PLACE_NAMES | _kind(
    """id alias kind arc commodity product mode module name routing schema_version coordinates unit currency node input
    measure term of case period table field size served_by first_period"""
)
LISTS = _kind("group products nodes arcs close_sites close_arcs")
TRUTHS = _kind("undirected directed duplex existing must_open usable single_source flexible must_return")
OBJECTS = _kind("metadata product_capacity")
# A cell of these names several products.
BY_PRODUCT = _kind("products product_capacity")

UNIT_PRICES = _kind("unit_cost supply_cost rejection_cost lane_cost storage_cost")
SWITCHING = _kind("opening_cost closing_cost")
MONEY = UNIT_PRICES | SWITCHING | _kind("fixed_cost from_fixed_cost max_fixed_cost module_cost serving_cost cost")
MONEY |= _kind("return_cost emission_price actual_cost")
EMISSIONS = _kind("emissions module_emissions fixed_emissions max_emissions")
# What may be given for each km or mile.
RATES = MONEY | EMISSIONS
# Where goods are counted by weight: the field for the room that they take.
BULKY = {"demand": "volume", "capacity": "max_volume", "module_capacity": "module_volume"}
VOLUMES = frozenset(BULKY.values())
CARRIAGE = _names("unit_cost module_cost serving_cost")
QUANTITIES = _kind(
    """capacity min_flow demand supply amount module_capacity from_supply from_capacity to_demand storage_capacity
    opening_stock band_from band_to"""
)
TIMES = _kind("transit_time max_transit_time")
DISTANCES = _kind("length max_length")
DEGREES = _kind("lat lon from_lat from_lon to_lat to_lon")
POSITIONS = DEGREES | _kind("x y coordinates")
COUNTS = _kind("max_count max_modules min_open max_open open_count horizon")
SIGNED = POSITIONS | _kind("min max factor value growth shipped")
RATIOS = _kind("probability demand_factor supply_factor unit_cost_factor service_share discount discount_rate growth")
NUMBERS = RATES | VOLUMES | QUANTITIES | TIMES | DISTANCES | DEGREES | COUNTS | RATIOS
NUMBERS |= _kind("x y circuity conversion weight quantity min max price factor value shipped")
# Where an empty cell, and so infinity too, means no limit.
CEILINGS = _kind(
    """capacity from_capacity max_transit_time rejection_cost max_count max_modules max_open max_fixed_cost max_length
    storage_capacity max value band_to max_volume max_emissions"""
)
# What tells one row of a table from another.
KEYS = _names("from to origin destination id product mode module size band_from band_to period case")
# The fields of a row that are its size's, where it has one of the first three.
OF_SIZE = _names("size band_from band_to fixed_cost unit_cost supply_cost capacity supply min_flow")
# What a column, or a row, may be for one of.
AXES = ("period", "case", "size")

_PLAIN = {
    "arcs": "lanes",
    "commodities": "demand",
    "nodes": "places",
    "id": "the name",
    "from": "where lanes start",
    "to": "where lanes end",
    "origin": "where each order must start",
    "from_fixed_cost": "the fixed cost of the place where lanes start",
    "from_capacity": "the capacity of the place where lanes start",
    "to_demand": "the demand where lanes end",
    "undirected": "whether a lane runs both ways",
    "directed": "whether a lane runs one way",
    "must_open": "whether it must be open",
    "unit_cost": "a cost per unit",
    "fixed_cost": "a fixed cost",
    "module_cost": "a cost per truck",
    "module_capacity": "what a truck holds",
    "serving_cost": "the cost of serving all of a customer's demand",
    "supply_cost": "a production cost per unit",
    "lane_cost": "a freight rate per unit",
    "rejection_cost": "a cost per unit not served",
    "capacity": "the most that may pass",
    "min_flow": "the least that must pass",
    "length": "distance",
    "usable": "whether it may be used",
    "open_count": "exactly how many are open",
    "max_open": "the most that may be open",
    "min_open": "the fewest that must be open",
    "inputs": "a bill of materials",
    "case": "the scenario",
    "opening_cost": "a cost paid once, on opening",
    "storage_cost": "the cost of keeping a unit in stock",
    "storage_capacity": "the most that may be in stock",
    "served_by": "where goods come from today",
    "shipped": "what was sent in the past, which is no demand",
    "actual_cost": "what was really paid",
    "band_from": "the volume on the lane, in a period, from which this rate holds for all of it",
    "band_to": "the volume on the lane, in a period, up to which this rate holds for all of it",
    "emissions": "emissions for each unit",
    "module_emissions": "emissions for each truck",
    "close_sites": "the sites that are out of service",
    "discount": "a discount factor, such as 0.93",
    "demand_factor": "a multiple of the demand",
    "growth": "a change in demand",
    "return_cost": "the cost of an empty truck's way back",
}


def plain(name: str) -> str:
    """A role or a field in a planner's words."""
    name = name.removesuffix("_matrix")
    return _PLAIN.get(name, name.replace("_", " "))
