"""The rows of a design's tables. docs/results.md says what each column means.

Scripts read these by position too, so a new column goes after those that are there.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

Table = dict[str, list[Any]]

_ALIASES = {"tail": "from", "head": "to", "number": "count"}


def as_columns(fields: Iterable[str], rows: Sequence[Sequence[Any]], without: Collection[str] = ()) -> Table:
    return {
        _ALIASES.get(name, name): [row[at] for row in rows] for at, name in enumerate(fields) if name not in without
    }


class Item(NamedTuple):
    item: str
    value: str | float | None


class Site(NamedTuple):
    id: str
    kind: str | None
    flow: float
    capacity: float | None
    utilization: float | None
    fixed_cost: float
    handling_cost: float


class Link(NamedTuple):
    """An open arc. An undirected one is turned so that the larger flow runs from `tail` to `head`."""

    id: str
    tail: str
    head: str
    flow: float
    capacity: float | None
    utilization: float | None
    saturated: bool
    fixed_cost: float
    flow_cost: float
    mode: str | None
    modules: str
    module_capacity: float | None
    module_cost: float
    usable_capacity: float | None
    forward_flow: float
    return_flow: float
    duplex: bool


class Purchase(NamedTuple):
    """The modules of one size on one arc. Where an arc buys several sizes, they count as equally full."""

    arc: str
    tail: str
    head: str
    module: str
    number: int
    module_capacity: float
    module_cost: float
    utilization: float


class Draw(NamedTuple):
    node: str
    product: str | None
    amount: float
    capacity: float | None
    utilization: float | None
    sourcing_cost: float


class Path(NamedTuple):
    commodity: str | None
    origin: str
    destination: str
    amount: float
    transit_time: float | None
    nodes: str
    arcs: str
    product: str | None


class Charge(NamedTuple):
    """The cost to serve a commodity, or with node supplies a node."""

    commodity: str | None
    node: str | None
    served: float
    fixed_cost: float
    flow_cost: float
    rejection_cost: float
    total_cost: float
    cost_per_unit: float | None
    arc_cost: float
    site_cost: float
    module_cost: float
    transport_cost: float
    handling_cost: float
    sourcing_cost: float
    destination: str | None
    product: str | None
    origin: str | None


class Refusal(NamedTuple):
    commodity: str
    amount: float
    destination: str | None
    product: str | None
    origin: str | None


class Delivery(NamedTuple):
    """What a customer gets from one site. `share` is of all its demand, with what is turned away."""

    customer: str
    site: str
    amount: float
    share: float
    products: str


class LimitUse(NamedTuple):
    id: str
    open: int
    min_open: int | None
    max_open: int | None
    fixed_cost: float
    max_fixed_cost: float | None


ROWS: dict[str, Any] = {
    "summary": Item,
    "open_sites": Site,
    "open_arcs": Link,
    "modules": Purchase,
    "sourcing": Draw,
    "routes": Path,
    "cost_to_serve": Charge,
    "rejected": Refusal,
    "deliveries": Delivery,
    "limit_use": LimitUse,
}
