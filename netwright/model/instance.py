"""A network design problem as the user states it.

Each field is declared here, once: its type and limits, its feature, its title, the name of the scenario's factor that
scales it, and whether a scenario may drop it. Its column, its validation, its place in dumps, tables and forms, and
whether a sweep can vary it all follow.
"""

from collections.abc import Iterator
from copy import deepcopy
from itertools import chain, compress, islice
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, PrivateAttr, field_validator, model_validator

from netwright.errors import MAX_FAULTS
from netwright.model.columns import Array, Columns
from netwright.model.consistency import doubts, inconsistencies
from netwright.model.features import F
from netwright.model.fields import (
    Amount,
    Ceiling,
    Count,
    Dropped,
    Id,
    Latitude,
    Longitude,
    Metadata,
    Number,
    Positive,
    Text,
    marked,
    optional,
)
from netwright.model.names import Names
from netwright.model.plan_rules import changed_values
from netwright.model.plans import CHANGING_BY_PERIOD, Case, Period
from netwright.model.table import Part, Table, columns_of, unchanged
from netwright.model.validation import Document, in_brief, refusal

Routing = Literal["split", "single_path", "shortest_path"]
ArcStatus = Literal["candidate", "open", "closed"]


def _null_is_empty(value: Any) -> Any:
    return [] if value is None else value


class Size(Part):
    """One of the sizes of a site or an arc, or a price break. Its figures count beside its owner's."""

    id: Id
    fixed_cost: Annotated[Amount, "fixed_cost_factor", optional("Paid once if it is chosen.", 0)] = 0.0
    unit_cost: Annotated[Amount, "unit_cost_factor", optional("Paid for each unit if it is chosen.", 0)] = 0.0
    capacity: Annotated[Ceiling | None, "capacity_factor", optional("The most flow; unlimited by default.")] = None
    min_flow: Annotated[Amount, optional("The least flow if it is chosen.", 0)] = 0.0
    metadata: Metadata = None


# What sites and arcs have in common.
Sizes = Annotated[list[Size] | None, F.SIZES, optional("Smallest first. If open, it takes exactly one.")]
MinFlow = Annotated[Amount, F.MIN_FLOW, Dropped("minimum flows"), Field(title="Minimum flow")]
Existing = Annotated[bool, F.EXISTING, optional("Open today. It may still close.", False)]
OpeningCost = Annotated[Amount, F.SWITCHING, "fixed_cost_factor", optional("Paid each time that it opens.", 0)]
ClosingCost = Annotated[Amount, F.SWITCHING, "fixed_cost_factor", optional("Paid each time that it closes.", 0)]
Flexible = Annotated[bool, F.FLEXIBLE, optional("Decided afresh in each case and period.", False)]


class Node(Part):
    """A place in the network. With a cost, a capacity, a minimum or a status, or in a limit, it is a site."""

    id: Id
    lat: Annotated[Latitude | None, optional("Latitude in degrees, for drawing.")] = None
    lon: Annotated[Longitude | None, optional("Longitude in degrees, for drawing.")] = None
    x: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    y: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    supply: Annotated[Number, F.SUPPLIES] = Field(
        0.0, description="Positive: the most that it can send. Negative: what it must receive."
    )
    kind: Annotated[Text | None, optional("Free text, such as plant or customer, for tables and the map.")] = None
    fixed_cost: Annotated[Amount, F.SITES, "fixed_cost_factor", optional("Paid once if the site is open.", 0)] = 0.0
    status: Annotated[
        ArcStatus, F.SITES, optional("open: always open and paid for. closed: never open.", "candidate")
    ] = "candidate"
    unit_cost: Annotated[
        Amount, F.SITES, "unit_cost_factor", optional("Paid for each unit that starts at, passes or ends at it.", 0)
    ] = 0.0
    capacity: Annotated[
        Ceiling | None, F.SITES, "capacity_factor", optional("The most throughput; unlimited by default.")
    ] = None
    min_flow: Annotated[MinFlow, optional("The least throughput if it is open.", 0)] = 0.0
    product_capacity: Annotated[
        dict[Id, Ceiling] | None,
        F.PRODUCT_CAPACITY,
        "capacity_factor",
        optional("The most throughput of each product."),
    ] = None
    sizes: Sizes = None
    existing: Existing = False
    opening_cost: OpeningCost = 0.0
    closing_cost: ClosingCost = 0.0
    flexible: Flexible = False
    single_source: Annotated[bool, F.SINGLE_SOURCE, optional("Goods reach it over one arc at most.", False)] = False
    storage_cost: Annotated[Amount | None, F.STORAGE, optional("Paid for a unit kept for the next period.")] = None
    storage_capacity: Annotated[
        Ceiling | None, F.STORAGE, "capacity_factor", optional("The most that is kept for the next period.")
    ] = None
    metadata: Metadata = None


class Source(Part):
    """A node's supply of one product, for the commodities that have no origin."""

    node: Id
    product: Annotated[Id | None, optional("By default the unnamed product.")] = None
    capacity: Annotated[Ceiling | None, "supply_factor", optional("The most that it gives; unlimited by default.")] = (
        None
    )
    unit_cost: Annotated[Amount, "unit_cost_factor"] = Field(0.0, description="The price of a unit.")
    inputs: Annotated[
        dict[Id, Amount] | None, F.RECIPES, optional("By product, what must reach its node for each unit drawn.")
    ] = None
    metadata: Metadata = None


class Module(Part):
    """A size of truck, pipe or line card, of which an arc buys a whole number."""

    id: Annotated[Id | None, optional("A name for tables.")] = None
    capacity: Annotated[Positive, "capacity_factor"]
    cost: Annotated[Amount, "fixed_cost_factor"]
    max_count: Annotated[Count | None, optional("The most of this size; unlimited by default.")] = None
    metadata: Metadata = None


class Arc(Part):
    """A link that may be opened."""

    id: Text = Field("", description="By default a1, a2, ... by position.")
    tail: Id = Field(alias="from")
    head: Id = Field(alias="to")
    fixed_cost: Annotated[Amount, "fixed_cost_factor"] = Field(0.0, description="Paid once if the arc is open.")
    unit_cost: Annotated[Amount, "unit_cost_factor"] = Field(0.0, description="Paid for each unit of flow.")
    commodity_costs: Annotated[
        dict[Id, Amount] | None,
        F.COMMODITY_COSTS,
        "unit_cost_factor",
        optional("Unit costs by commodity, in place of unit_cost."),
    ] = None
    capacity: Annotated[
        Ceiling | None,
        F.CAPACITIES,
        "capacity_factor",
        Dropped("capacities"),
        optional("The most flow that it carries; unlimited by default."),
    ] = None
    undirected: Annotated[bool, F.UNDIRECTED] = Field(
        False, description="One fixed cost opens both directions, which share the capacity."
    )
    status: Annotated[ArcStatus, F.ARC_STATUS] = Field(
        "candidate", description="open: always open and paid for. closed: never open."
    )
    # These two count only under a transit limit and under shortest_path routing, which are features of their own.
    transit_time: Amount = 0.0
    length: Annotated[Amount | None, optional("Above 0, and required, under shortest_path routing.")] = None
    mode: Annotated[Text | None, optional("Free text, such as rail, for tables and the map.")] = None
    product_costs: Annotated[
        dict[Id, Amount] | None,
        F.PRODUCT_COSTS,
        "unit_cost_factor",
        optional("Unit costs by product, in place of unit_cost."),
    ] = None
    products: Annotated[
        list[Id | None] | None, F.PRODUCT_RESTRICTIONS, optional("The only products allowed; null is the unnamed one.")
    ] = None
    modules: Annotated[list[Module] | None, F.MODULES, optional("Sizes to buy; the flow must fit in those bought.")] = (
        None
    )
    max_modules: Annotated[Count | None, F.MAX_MODULES, optional("The most modules in all; 1 means choose a size.")] = (
        None
    )
    duplex: Annotated[
        bool, F.DUPLEX, optional("On an undirected arc: each direction has the whole capacity.", False)
    ] = False
    min_flow: Annotated[MinFlow, optional("The least flow if it is open; directed arcs only.", 0)] = 0.0
    sizes: Sizes = None
    existing: Existing = False
    opening_cost: OpeningCost = 0.0
    closing_cost: ClosingCost = 0.0
    flexible: Flexible = False
    metadata: Metadata = None

    def unit_cost_for(self, commodity: str | None, product: str | None = None) -> float:
        if self.commodity_costs and commodity in self.commodity_costs:
            return self.commodity_costs[commodity]
        if self.product_costs and product in self.product_costs:
            return self.product_costs[product]
        return self.unit_cost


class Commodity(Part):
    """A demand to carry to a node, from its origin or from any source of its product."""

    id: Text = Field("", description="By default k1, k2, ... by position.")
    origin: Annotated[Id | None, optional("By default any source of its product.")] = None
    destination: Id
    product: Annotated[Id | None, F.PRODUCTS, optional("By default the unnamed product.")] = None
    demand: Annotated[Amount, "demand_factor"]
    max_transit_time: Annotated[
        Ceiling | None,
        F.TRANSIT_LIMITS,
        "max_transit_time_factor",
        Dropped("transit limits"),
        optional("The limit on each of its paths."),
    ] = None
    rejection_cost: Annotated[
        Amount | None,
        F.REJECTION,
        Dropped("rejection prices"),
        optional("The price of a unit not served; else all must be."),
    ] = None
    metadata: Metadata = None


class Limit(Part):
    """A limit on how many of a set of sites and arcs are open, or on their fixed costs."""

    id: Text = Field("", description="By default l1, l2, ... by position.")
    nodes: Annotated[list[Id], optional("Its sites.", [])] = Field(default_factory=list)
    arcs: Annotated[list[Id], optional("Its arcs, by id.", [])] = Field(default_factory=list)
    min_open: Annotated[Count | None, optional("At least this many are open.")] = None
    max_open: Annotated[Count | None, optional("At most this many are open.")] = None
    max_fixed_cost: Annotated[Ceiling | None, optional("The most that those open may cost, in fixed costs.")] = None
    metadata: Metadata = None

    _lists = field_validator("nodes", "arcs", mode="before")(_null_is_empty)


class Term(Part):
    """A part of a measure's sum."""

    of: Literal["flow", "open", "modules", "supply"] = Field(
        description="flow: an arc's load or a node's throughput. open: 1 for each that is open. "
        "modules: how many an arc has. supply: what is drawn at a node."
    )
    nodes: Annotated[list[Id] | None, optional("The nodes that it adds up.")] = None
    arcs: Annotated[list[Id] | None, optional("The arcs that it adds up, by id.")] = None
    products: Annotated[list[Id | None] | None, optional("For flow and supply; by default all.")] = None
    factor: Annotated[Number, optional("It may be negative.", 1)] = 1.0

    _empty_is_none = field_validator("nodes", "arcs")(lambda value: value or None)


class Measure(Part):
    """A sum over the design and its flows. It is always reported, and may be bounded and priced."""

    id: Id
    terms: list[Term]
    min: Annotated[Number | None, optional("Holds in each case and period.")] = None
    max: Annotated[Number | None, optional("Holds in each case and period.")] = None
    price: Annotated[Amount, optional("Added to the cost for each unit; only where no factor is negative.", 0)] = 0.0
    metadata: Metadata = None


TABLES: dict[str, type[Part]] = {
    "nodes": Node,
    "arcs": Arc,
    "commodities": Commodity,
    "sources": Source,
    "limits": Limit,
}
ALL_TABLES: dict[str, type[Part]] = TABLES | {"measures": Measure, "cases": Case, "periods": Period}
ID_PREFIXES = {"arcs": "a", "commodities": "k", "limits": "l"}
# A node that uses one of these features is a site.
_OF_SITES = {F.SITES, F.MIN_FLOW, F.PRODUCT_CAPACITY, F.SIZES, F.SWITCHING, F.STORAGE}
SITE_FIELDS = tuple(name for name, feature in marked(Node, F).items() if feature in _OF_SITES)
# In a planner's words, the fields whose own names will not do.
TITLES = {name: field.title for model in TABLES.values() for name, field in model.model_fields.items() if field.title}


class Instance(Document):
    """A network and its demand. Once validated, arcs, commodities and limits have ids and `nodes` is whole."""

    model_config = ConfigDict(
        extra="forbid",
        serialize_by_alias=True,
        revalidate_instances="always",
        allow_inf_nan=False,
        validate_default=True,
    )

    schema_version: Literal[1] = 1
    name: Text | None = None
    routing: Routing = "split"
    nodes: Table[Node] = Field(default_factory=Table, description="Every node; by default those that the arcs name.")
    arcs: Table[Arc]
    commodities: Annotated[Table[Commodity], F.COMMODITIES] = Field(default_factory=Table)
    sources: Annotated[Table[Source], F.SOURCES, optional("Where products come from.", [])] = Field(
        default_factory=Table
    )
    limits: Annotated[
        Table[Limit], F.LIMITS, Dropped("limits on what is open"), optional("Limits on what is open.", [])
    ] = Field(default_factory=Table)
    measures: Annotated[
        Table[Measure], F.MEASURES, Dropped("measures"), optional("Sums to report, bound or price.", [])
    ] = Field(default_factory=Table)
    cases: Annotated[Table[Case], F.CASES, Dropped("cases"), optional("Futures of which one will come.", [])] = Field(
        default_factory=Table
    )
    periods: Annotated[Table[Period], F.PERIODS, Dropped("periods"), optional("In order of time.", [])] = Field(
        default_factory=Table
    )
    metadata: Metadata = None

    _warnings: list[str] = PrivateAttr(default_factory=list)
    _validated: list[Any] | None = PrivateAttr(None)

    @property
    def warnings(self) -> list[str]:
        """What was dropped or ignored on the way in. Not part of a dump, nor of equality."""
        return self._warnings

    @property
    def has_supplies(self) -> bool:
        """Whether the demand is given as node supplies."""
        changed = (supply for _, supply in changed_values(self, "nodes", "supply"))
        return bool(self.columns("nodes")["supply"].any()) or any(changed)

    @property
    def sites(self) -> list[Node]:
        """The nodes that are opened, paid for or limited."""
        return list(compress(self.nodes, self.site_mask()))

    def site_mask(self) -> Array:
        """Which of the nodes are sites."""
        nodes = self.columns("nodes")
        fields = ("capacity", "unit_cost", *CHANGING_BY_PERIOD)
        changed = (name for field in fields for name, _ in changed_values(self, "nodes", field))
        return nodes.given(*SITE_FIELDS) | nodes.among(changed) | self.counted_mask("nodes")

    def paid_mask(self, table: str) -> Array:
        """Which of the nodes, or of the arcs, cost something to open, in any period, or are counted when open."""
        mask = self.columns(table).given(*CHANGING_BY_PERIOD, "sizes") | self.counted_mask(table)
        names = Names(self)
        for field in CHANGING_BY_PERIOD:
            mask[[names.position(table, name) for name, cost in changed_values(self, table, field) if cost]] = True
        return mask

    def binding_mask(self, table: str) -> Array:
        """Those for which it matters to be open, even while they carry nothing."""
        return self.paid_mask(table) | self.columns(table).given("min_flow")

    def decision_mask(self, table: str) -> Array:
        """Those of which a design says whether they are open."""
        parts = self.columns(table)
        return (self.binding_mask(table) | parts.given("modules")) & ~parts["flexible"]

    def steps(self) -> tuple[Array, Array]:
        """The tail and the head of each way in which an arc may be travelled."""
        arcs = self.columns("arcs")
        back = arcs.take(arcs["undirected"])
        return np.append(arcs["tail"], back["head"]), np.append(arcs["head"], back["tail"])

    def counted_mask(self, table: str) -> Array:
        """Which of the nodes, or of the arcs, a limit or a measure counts when they are open."""
        terms = [term for term in chain(*self.columns("measures")["terms"]) if term.of == "open"]
        groups = [*self.columns("limits")[table], *(getattr(term, table) or () for term in terms)]
        columns = self.columns(table)
        return columns.among(chain(*groups)) if any(groups) else np.zeros(columns.count, bool)

    def columns(self, table: str) -> Columns[Any]:
        """One of `ALL_TABLES`, to read. A loop over these is far quicker than one over its parts."""
        return columns_of(Instance, table, getattr(self, table))

    def checked(self) -> "Instance":
        """Itself, or a validated copy if it was changed since it was made. Call it on every instance from a user."""
        if self._state() == self._validated:
            return self
        valid = Instance.model_validate(self)
        valid._warnings = list(dict.fromkeys([*self._warnings, *valid._warnings]))
        return valid

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return in_brief(self, "name", "routing", *ALL_TABLES)

    def _repr_html_(self) -> str:
        from netwright.report.notebook import instance_html

        return instance_html(self)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__dict__ == other.__dict__

    _tables = field_validator(*(ALL_TABLES.keys() - {"arcs"}), mode="before")(_null_is_empty)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._fill_defaults()
        if problems := list(islice(inconsistencies(self), MAX_FAULTS + 1)):
            raise refusal("Instance", problems)
        self._drop_idle_parts()
        self._warnings += [doubt for doubt in doubts(self) if doubt not in self._warnings]
        self._validated = deepcopy(self._state())
        return self

    def _state(self) -> list[Any]:
        """Equal to an earlier one only if nothing has changed, since columns are compared by identity."""
        return [unchanged(value) if name in ALL_TABLES else value for name, value in vars(self).items()]

    def _hold(self, table: str, columns: Columns[Any]) -> None:
        vars(self)[table] = Table.over(columns, table)

    def _fill_defaults(self) -> None:
        self.name = self.name or None
        for table in ALL_TABLES:
            columns = self.columns(table)
            if table in ID_PREFIXES and not all(columns["id"].tolist()):
                prefix = ID_PREFIXES[table]
                ids = [name or f"{prefix}{number}" for number, name in enumerate(columns.values("id"), 1)]
                columns = columns.replace(id=np.array(ids, object))
            for name in columns.arrays.keys() & {"modules", "sizes", "inputs", "product_costs", "commodity_costs"}:
                columns = columns.replace(**{name: np.where(columns[name].astype(bool), columns[name], np.array(None))})
            self._hold(table, columns)
        arcs = self.columns("arcs")
        if not self.nodes:
            named = list(dict.fromkeys(np.column_stack([arcs["tail"], arcs["head"]]).ravel().tolist()))
            self._hold("nodes", Columns(Node, {"id": np.array(named, object)}))

    def _drop_idle_parts(self) -> None:
        arcs = self.columns("arcs")
        commodities = self.columns("commodities")
        is_loop = arcs["tail"] == arcs["head"]
        is_empty = (commodities["demand"] == 0) & ~commodities.among(
            dict(changed_values(self, "commodities", "demand"))
        )
        is_local = commodities["origin"] == commodities["destination"]
        for dropped, what in (
            (arcs.values("id", is_loop), "arcs from a node to itself"),
            (commodities.values("id", is_empty), "commodities with zero demand"),
            (commodities.values("id", is_local & ~is_empty), "commodities from a node to itself"),
        ):
            if dropped:
                more = f" and {len(dropped) - 10} more" if len(dropped) > 10 else ""
                self._warnings.append(f"Dropped {what}: {', '.join(dropped[:10])}{more}.")
        if is_loop.any():
            self._forget(is_loop, "arcs", "close_arcs")
            arcs = arcs.take(~is_loop)
        if idle := set(commodities["id"][is_empty | is_local]):
            self._forget(is_empty | is_local, "commodities")
            self._hold("commodities", commodities.take(~is_empty & ~is_local))
            self._forget_products()
            costs = arcs["commodity_costs"].copy()
            for position in np.flatnonzero(costs):
                costs[position] = {name: cost for name, cost in costs[position].items() if name not in idle} or None
            arcs = arcs.replace(commodity_costs=costs)
        self._hold("arcs", arcs)
        no_demand = "There is nothing to route: no commodities, and no node with a negative supply."
        supplies = chain(
            self.columns("nodes")["supply"], (value for _, value in changed_values(self, "nodes", "supply"))
        )
        if not self.commodities and min(supplies, default=0) >= 0 and no_demand not in self._warnings:
            self._warnings.append(no_demand)

    def _forget(self, is_dropped: Array, *fields: str) -> None:
        """Take what is dropped out of these fields of the cases and periods. The first is named after its table."""
        find = Names(self).position
        for table in ("cases", "periods"):
            changes = self.columns(table)
            for field in fields:
                entries = changes[field].copy()
                for position in np.flatnonzero(entries):
                    names = entries[position]
                    kept = [name for name in names if not is_dropped[find(fields[0], name)]]
                    left = kept if isinstance(names, list) else {name: names[name] for name in kept}
                    entries[position] = left or None
                changes = changes.replace(**{field: entries})
            self._hold(table, changes)

    def _forget_products(self) -> None:
        """Take those that only the dropped commodities had out of the measures."""
        known = {None, *self.columns("commodities")["product"], *self.columns("sources")["product"]}
        measures = deepcopy(self.columns("measures").parts())
        for term in chain.from_iterable(measure.terms for measure in measures):
            term.products = term.products and [product for product in term.products if product in known]
        self._hold("measures", Columns.of_parts(Measure, measures))
