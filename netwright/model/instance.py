"""A network design problem as the user states it."""

from itertools import islice
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, PrivateAttr, field_validator, model_validator

from netwright.errors import MAX_FAULTS
from netwright.model.consistency import doubts, inconsistencies
from netwright.model.fields import Amount, Ceiling, Count, Id, Latitude, Longitude, Number, Size, Text, optional
from netwright.model.seal import Seal, assigned
from netwright.model.validation import Document, refusal

Routing = Literal["split", "single_path", "shortest_path"]
ArcStatus = Literal["candidate", "open", "closed"]
Metadata = Annotated[dict[str, JsonValue] | None, optional("Anything of your own; kept, and never used.")]


class _Part(Document):
    # An instance fills in its parts' ids, so it takes copies of those that it is given.
    model_config = ConfigDict(
        extra="forbid",
        validate_by_name=True,
        serialize_by_alias=True,
        revalidate_instances="always",
        allow_inf_nan=False,
    )

    # Hidden from type checkers, which would otherwise allow an assignment to any name.
    if not TYPE_CHECKING:

        def __setattr__(self, name: str, value: Any) -> None:
            assigned.add(id(self))
            super().__setattr__(name, value)


class Node(_Part):
    """A place in the network. With a cost, a capacity, a minimum or a status, or in a limit, it is a site."""

    id: Id
    lat: Annotated[Latitude | None, optional("Latitude in degrees, for drawing.")] = None
    lon: Annotated[Longitude | None, optional("Longitude in degrees, for drawing.")] = None
    x: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    y: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    supply: Number = Field(0.0, description="Positive: the most that it can send. Negative: what it must receive.")
    kind: Annotated[Text | None, optional("Free text, such as plant or customer, for tables and the map.")] = None
    fixed_cost: Annotated[Amount, optional("Paid once if the site is open.", 0)] = 0.0
    status: Annotated[ArcStatus, optional("open: always open and paid for. closed: never open.", "candidate")] = (
        "candidate"
    )
    unit_cost: Annotated[Amount, optional("Paid for each unit that starts at, passes or ends at it.", 0)] = 0.0
    capacity: Annotated[Ceiling | None, optional("The most throughput; unlimited by default.")] = None
    min_flow: Annotated[Amount, optional("The least throughput if it is open.", 0)] = 0.0
    product_capacity: Annotated[dict[Id, Ceiling] | None, optional("The most throughput of each product.")] = None
    metadata: Metadata = None

    @property
    def has_site_fields(self) -> bool:
        """Whether its own fields make it a site; `Instance.sites` adds those that a limit names."""
        priced = self.fixed_cost or self.unit_cost
        bounded = self.capacity is not None or self.min_flow or self.product_capacity
        return bool(priced or bounded or self.status != "candidate")


class Source(_Part):
    """A node's supply of one product, for the commodities that have no origin."""

    node: Id
    product: Annotated[Id | None, optional("By default the unnamed product.")] = None
    capacity: Annotated[Ceiling | None, optional("The most that it gives; unlimited by default.")] = None
    unit_cost: Amount = Field(0.0, description="The price of a unit.")
    metadata: Metadata = None


class Module(_Part):
    """A size of truck, pipe or line card, of which an arc buys a whole number."""

    id: Annotated[Id | None, optional("A name for tables.")] = None
    capacity: Size
    cost: Amount
    max_count: Annotated[Count | None, optional("The most of this size; unlimited by default.")] = None
    metadata: Metadata = None


class Arc(_Part):
    """A link that may be opened."""

    id: Text = Field("", description="By default a1, a2, ... by position.")
    tail: Id = Field(alias="from")
    head: Id = Field(alias="to")
    fixed_cost: Amount = Field(0.0, description="Paid once if the arc is open.")
    unit_cost: Amount = Field(0.0, description="Paid for each unit of flow.")
    commodity_costs: Annotated[dict[Id, Amount] | None, optional("Unit costs by commodity, in place of unit_cost.")] = (
        None
    )
    capacity: Annotated[Ceiling | None, optional("The most flow that it carries; unlimited by default.")] = None
    undirected: bool = Field(False, description="One fixed cost opens both directions, which share the capacity.")
    status: ArcStatus = Field("candidate", description="open: always open and paid for. closed: never open.")
    transit_time: Amount = 0.0
    length: Annotated[Amount | None, optional("Above 0, and required, under shortest_path routing.")] = None
    mode: Annotated[Text | None, optional("Free text, such as rail, for tables and the map.")] = None
    product_costs: Annotated[dict[Id, Amount] | None, optional("Unit costs by product, in place of unit_cost.")] = None
    products: Annotated[list[Id | None] | None, optional("The only products allowed; null is the unnamed one.")] = None
    modules: Annotated[list[Module] | None, optional("Sizes to buy; the flow must fit in those bought.")] = None
    max_modules: Annotated[Count | None, optional("The most modules in all; 1 means choose a size.")] = None
    duplex: Annotated[bool, optional("On an undirected arc: each direction has the whole capacity.", False)] = False
    min_flow: Annotated[Amount, optional("The least flow if it is open; directed arcs only.", 0)] = 0.0
    metadata: Metadata = None

    def unit_cost_for(self, commodity: str | None, product: str | None = None) -> float:
        if self.commodity_costs and commodity in self.commodity_costs:
            return self.commodity_costs[commodity]
        if self.product_costs and product in self.product_costs:
            return self.product_costs[product]
        return self.unit_cost


class Commodity(_Part):
    """A demand to carry to a node, from its origin or from any source of its product."""

    id: Text = Field("", description="By default k1, k2, ... by position.")
    origin: Annotated[Id | None, optional("By default any source of its product.")] = None
    destination: Id
    product: Annotated[Id | None, optional("By default the unnamed product.")] = None
    demand: Amount
    max_transit_time: Annotated[Ceiling | None, optional("The limit on each of its paths.")] = None
    rejection_cost: Annotated[Amount | None, optional("The price of a unit not served; else all must be.")] = None
    metadata: Metadata = None


class Limit(_Part):
    """A limit on how many of a set of sites and arcs are open, or on their fixed costs."""

    id: Text = Field("", description="By default l1, l2, ... by position.")
    nodes: Annotated[list[Id], optional("Its sites.", [])] = Field(default_factory=list)
    arcs: Annotated[list[Id], optional("Its arcs, by id.", [])] = Field(default_factory=list)
    min_open: Annotated[Count | None, optional("At least this many are open.")] = None
    max_open: Annotated[Count | None, optional("At most this many are open.")] = None
    max_fixed_cost: Annotated[Ceiling | None, optional("The most that those open may cost, in fixed costs.")] = None
    metadata: Metadata = None

    @field_validator("nodes", "arcs", mode="before")
    @classmethod
    def _null_is_empty(cls, value: Any) -> Any:
        return [] if value is None else value


class Instance(Document):
    """A network and its demand. Once validated, arcs, commodities and limits have ids and `nodes` is whole."""

    model_config = ConfigDict(
        extra="forbid", serialize_by_alias=True, revalidate_instances="always", allow_inf_nan=False
    )

    schema_version: Literal[1] = 1
    name: Text | None = None
    routing: Routing = "split"
    nodes: list[Node] = Field(default_factory=list, description="Every node; by default those that the arcs name.")
    arcs: list[Arc]
    commodities: list[Commodity] = Field(default_factory=list)
    sources: Annotated[list[Source], optional("Where products come from.", [])] = Field(default_factory=list)
    limits: Annotated[list[Limit], optional("Limits on what is open.", [])] = Field(default_factory=list)
    metadata: Metadata = None

    _warnings: list[str] = PrivateAttr(default_factory=list)
    _seal: Seal | None = PrivateAttr(None)

    @property
    def warnings(self) -> list[str]:
        """What was dropped or ignored on the way in. Not part of a dump, nor of equality."""
        return self._warnings

    @property
    def has_supplies(self) -> bool:
        """Whether the demand is given as node supplies."""
        return any(node.supply for node in self.nodes)

    @property
    def sites(self) -> list[Node]:
        """The nodes that are opened, paid for or limited."""
        limited = {name for limit in self.limits for name in limit.nodes}
        return [node for node in self.nodes if node.has_site_fields or node.id in limited]

    def checked(self) -> "Instance":
        """Itself, or a validated copy if it was changed since it was made. Call it on every instance from a user."""
        if self._seal and self._seal.is_intact(self):
            return self
        valid = Instance.model_validate(self)
        valid._warnings = list(dict.fromkeys([*self._warnings, *valid._warnings]))
        return valid

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__dict__ == other.__dict__

    @field_validator("nodes", "commodities", "sources", "limits", mode="before")
    @classmethod
    def _null_is_empty(cls, value: Any) -> Any:
        return [] if value is None else value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._fill_defaults()
        if problems := list(islice(inconsistencies(self), MAX_FAULTS + 1)):
            raise refusal("Instance", problems)
        self._drop_idle_parts()
        self._warnings += [doubt for doubt in doubts(self) if doubt not in self._warnings]
        self._seal = Seal(self)
        return self

    def _fill_defaults(self) -> None:
        self.name = self.name or None
        for position, arc in enumerate(self.arcs, 1):
            if not arc.id:
                vars(arc)["id"] = f"a{position}"  # an assignment takes ten times as long
            if arc.modules == [] or arc.product_costs == {}:
                arc.modules, arc.product_costs = arc.modules or None, arc.product_costs or None
        for position, commodity in enumerate(self.commodities, 1):
            if not commodity.id:
                commodity.id = f"k{position}"
        for position, limit in enumerate(self.limits, 1):
            if not limit.id:
                limit.id = f"l{position}"
        if not self.nodes:
            named = dict.fromkeys(end for arc in self.arcs for end in (arc.tail, arc.head))
            self.nodes = [Node(id=name) for name in named]

    def _drop_idle_parts(self) -> None:
        loops = [arc.id for arc in self.arcs if arc.tail == arc.head]
        empty = [k.id for k in self.commodities if k.demand == 0]
        local = [k.id for k in self.commodities if k.demand and k.origin == k.destination]
        for dropped, what in (
            (loops, "arcs from a node to itself"),
            (empty, "commodities with zero demand"),
            (local, "commodities from a node to itself"),
        ):
            if dropped:
                more = f" and {len(dropped) - 10} more" if len(dropped) > 10 else ""
                self._warnings.append(f"Dropped {what}: {', '.join(dropped[:10])}{more}.")
        if loops:
            self.arcs = [arc for arc in self.arcs if arc.tail != arc.head]
        idle = {*empty, *local}
        if idle:
            self.commodities = [k for k in self.commodities if k.id not in idle]
        for arc in self.arcs:
            if arc.commodity_costs is not None:
                arc.commodity_costs = {k: cost for k, cost in arc.commodity_costs.items() if k not in idle} or None
        no_demand = "There is nothing to route: no commodities, and no node with a negative supply."
        if not self.commodities and all(node.supply >= 0 for node in self.nodes) and no_demand not in self._warnings:
            self._warnings.append(no_demand)
