"""A network design problem as the user states it.

Each field is declared here, once: its type and limits, its feature, and the name of the scenario's factor that scales
it. Its column, its validation, its place in dumps, tables and maps, and whether a sweep can vary it all follow.
"""

from copy import deepcopy
from itertools import chain, compress, islice
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import ConfigDict, Field, JsonValue, PrivateAttr, field_validator, model_validator

from netwright.errors import MAX_FAULTS
from netwright.model.columns import Array, Columns
from netwright.model.consistency import doubts, inconsistencies
from netwright.model.features import F
from netwright.model.fields import Amount, Ceiling, Count, Id, Latitude, Longitude, Number, Size, Text, optional
from netwright.model.table import Part, Table, unchanged, validated
from netwright.model.validation import Document, as_input_error, refusal

Routing = Literal["split", "single_path", "shortest_path"]
ArcStatus = Literal["candidate", "open", "closed"]
Metadata = Annotated[dict[str, JsonValue] | None, optional("Anything of your own; kept, and never used.")]


def _null_is_empty(value: Any) -> Any:
    return [] if value is None else value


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
    min_flow: Annotated[Amount, F.MIN_FLOW, optional("The least throughput if it is open.", 0)] = 0.0
    product_capacity: Annotated[
        dict[Id, Ceiling] | None,
        F.PRODUCT_CAPACITY,
        "capacity_factor",
        optional("The most throughput of each product."),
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
    metadata: Metadata = None


class Module(Part):
    """A size of truck, pipe or line card, of which an arc buys a whole number."""

    id: Annotated[Id | None, optional("A name for tables.")] = None
    capacity: Annotated[Size, "capacity_factor"]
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
    min_flow: Annotated[Amount, F.MIN_FLOW, optional("The least flow if it is open; directed arcs only.", 0)] = 0.0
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
        Ceiling | None, F.TRANSIT_LIMITS, "max_transit_time_factor", optional("The limit on each of its paths.")
    ] = None
    rejection_cost: Annotated[
        Amount | None, F.REJECTION, optional("The price of a unit not served; else all must be.")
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


TABLES: dict[str, type[Part]] = {
    "nodes": Node,
    "arcs": Arc,
    "commodities": Commodity,
    "sources": Source,
    "limits": Limit,
}
ID_PREFIXES = {"arcs": "a", "commodities": "k", "limits": "l"}
SITE_FIELDS = ("fixed_cost", "unit_cost", "capacity", "min_flow", "status", "product_capacity")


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
    limits: Annotated[Table[Limit], F.LIMITS, optional("Limits on what is open.", [])] = Field(default_factory=Table)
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
        return bool(self.columns("nodes")["supply"].any())

    @property
    def sites(self) -> list[Node]:
        """The nodes that are opened, paid for or limited."""
        return list(compress(self.nodes, self.site_mask()))

    def site_mask(self) -> Array:
        """Which of the nodes are sites."""
        nodes = self.columns("nodes")
        return nodes.given(*SITE_FIELDS) | nodes.among(chain(*self.columns("limits")["nodes"]))

    def columns(self, table: str) -> Columns[Any]:
        """One of `TABLES`, to read. A loop over these is far quicker than one over its parts."""
        rows = getattr(self, table)
        if columns := unchanged(rows):
            return columns
        with as_input_error(Instance, (table,)):
            return validated(TABLES[table], rows)._columns

    def checked(self) -> "Instance":
        """Itself, or a validated copy if it was changed since it was made. Call it on every instance from a user."""
        if self._state() == self._validated:
            return self
        valid = Instance.model_validate(self)
        valid._warnings = list(dict.fromkeys([*self._warnings, *valid._warnings]))
        return valid

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__dict__ == other.__dict__

    _tables = field_validator("nodes", "commodities", "sources", "limits", mode="before")(_null_is_empty)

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
        return [unchanged(value) if name in TABLES else value for name, value in vars(self).items()]

    def _hold(self, table: str, columns: Columns[Any]) -> None:
        vars(self)[table] = Table.over(columns, table)

    def _fill_defaults(self) -> None:
        self.name = self.name or None
        for table in TABLES:
            columns = self.columns(table)
            if table in ID_PREFIXES and not all(columns["id"].tolist()):
                prefix = ID_PREFIXES[table]
                ids = [name or f"{prefix}{number}" for number, name in enumerate(columns.values("id"), 1)]
                columns = columns.replace(id=np.array(ids, object))
            self._hold(table, columns)
        arcs = self.columns("arcs")
        for name in arcs.arrays.keys() & {"modules", "product_costs", "commodity_costs"}:
            arcs = arcs.replace(**{name: np.where(arcs[name].astype(bool), arcs[name], np.array(None))})
            self._hold("arcs", arcs)
        if not self.nodes:
            named = list(dict.fromkeys(np.column_stack([arcs["tail"], arcs["head"]]).ravel().tolist()))
            self._hold("nodes", Columns(Node, {"id": np.array(named, object)}))

    def _drop_idle_parts(self) -> None:
        arcs = self.columns("arcs")
        commodities = self.columns("commodities")
        is_loop = arcs["tail"] == arcs["head"]
        is_empty = commodities["demand"] == 0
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
            arcs = arcs.take(~is_loop)
        if idle := set(commodities["id"][is_empty | is_local]):
            self._hold("commodities", commodities.take(~is_empty & ~is_local))
            costs = arcs["commodity_costs"].copy()
            for position in np.flatnonzero(costs):
                costs[position] = {name: cost for name, cost in costs[position].items() if name not in idle} or None
            arcs = arcs.replace(commodity_costs=costs)
        self._hold("arcs", arcs)
        no_demand = "There is nothing to route: no commodities, and no node with a negative supply."
        if not self.commodities and all(self.columns("nodes")["supply"] >= 0) and no_demand not in self._warnings:
            self._warnings.append(no_demand)
