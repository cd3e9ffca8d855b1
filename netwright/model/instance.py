"""A network design problem as the user states it."""

from itertools import islice
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, PrivateAttr, field_validator, model_validator

from netwright.errors import MAX_FAULTS
from netwright.model.consistency import inconsistencies
from netwright.model.fields import Amount, Ceiling, Id, Latitude, Longitude, Number, Text, optional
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


class Node(_Part):
    """A place in the network."""

    id: Id
    lat: Annotated[Latitude | None, optional("Latitude in degrees, for drawing.")] = None
    lon: Annotated[Longitude | None, optional("Longitude in degrees, for drawing.")] = None
    x: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    y: Annotated[Number | None, optional("Plane coordinate, for drawing.")] = None
    supply: Number = Field(0.0, description="Positive: the most that it can send. Negative: what it must receive.")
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
    metadata: Metadata = None

    def unit_cost_for(self, commodity: str | None) -> float:
        if self.commodity_costs and commodity is not None:
            return self.commodity_costs.get(commodity, self.unit_cost)
        return self.unit_cost


class Commodity(_Part):
    """A demand to carry from one node to another."""

    id: Text = Field("", description="By default k1, k2, ... by position.")
    origin: Id
    destination: Id
    demand: Amount
    max_transit_time: Annotated[Ceiling | None, optional("The limit on each of its paths.")] = None
    rejection_cost: Annotated[Amount | None, optional("The price of a unit not served; else all must be.")] = None
    metadata: Metadata = None


class Instance(Document):
    """A network and its demand. Once validated, every arc and commodity has an id and `nodes` lists every node."""

    model_config = ConfigDict(extra="forbid", serialize_by_alias=True, allow_inf_nan=False)

    schema_version: Literal[1] = 1
    name: Text | None = None
    routing: Routing = "split"
    nodes: list[Node] = Field(default_factory=list, description="Every node; by default those that the arcs name.")
    arcs: list[Arc]
    commodities: list[Commodity] = Field(default_factory=list)
    metadata: Metadata = None

    _warnings: list[str] = PrivateAttr(default_factory=list)

    @property
    def warnings(self) -> list[str]:
        """What was dropped or ignored on the way in. Not part of a dump, nor of equality."""
        return self._warnings

    @property
    def has_supplies(self) -> bool:
        """Whether the demand is given as node supplies."""
        return any(node.supply for node in self.nodes)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self.__dict__ == other.__dict__

    @field_validator("nodes", "commodities", mode="before")
    @classmethod
    def _null_is_empty(cls, value: Any) -> Any:
        return [] if value is None else value

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._fill_defaults()
        if problems := list(islice(inconsistencies(self), MAX_FAULTS + 1)):
            raise refusal("Instance", problems)
        self._drop_idle_parts()
        return self

    def _fill_defaults(self) -> None:
        self.name = self.name or None
        for position, arc in enumerate(self.arcs, 1):
            if not arc.id:
                arc.id = f"a{position}"
        for position, commodity in enumerate(self.commodities, 1):
            if not commodity.id:
                commodity.id = f"k{position}"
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
