"""The rows of a design's tables. docs/results.md says what each column means.

Scripts read these by position too, so a new column goes after those that are there.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

Table = dict[str, list[Any]]

_ALIASES = {"tail": "from", "head": "to", "number": "count"}


def as_columns(fields: Iterable[str], rows: Sequence[Sequence[Any]], without: Collection[str] = ()) -> Table:
    return {
        _ALIASES.get(name, name): [row[at] for row in rows] for at, name in enumerate(fields) if name not in without
    }


def records(table: Table) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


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
    size: str | None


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
    size: str | None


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
    waits: str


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
    opening_cost: float
    closing_cost: float
    storage_cost: float
    measure_cost: float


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


class Reading(NamedTuple):
    """A measure. `slack` is how far it is from its nearer bound."""

    id: str
    value: float
    min: float | None
    max: float | None
    slack: float | None
    measure_cost: float

    @property
    def ease(self) -> tuple[float, float]:
        """Of its readings in several plans, the least is the nearest to a bound; or, with none, the highest."""
        return math.inf if self.slack is None else self.slack, -self.value


class Stock(NamedTuple):
    """What a site keeps for the next period. The capacity is for all its products."""

    site: str
    product: str | None
    amount: float
    storage_capacity: float | None
    storage_cost: float


class Event(NamedTuple):
    """What happens to a site or an arc as a period begins. `size` may give its modules."""

    period: str | None
    part: str
    name: str
    change: str
    size: str
    opening_cost: float
    closing_cost: float


class Outlay(NamedTuple):
    """The figures of a plan, of a period or of a case. Over all rows, `counted_cost` adds up to the objective."""

    case: str | None
    period: str | None
    probability: float
    weight: float
    total_cost: float
    counted_cost: float
    served: float
    turned_away: float
    stock: float
    arc_cost: float
    site_cost: float
    module_cost: float
    transport_cost: float
    handling_cost: float
    sourcing_cost: float
    rejection_cost: float
    opening_cost: float
    closing_cost: float
    storage_cost: float
    measure_cost: float


class Saving(NamedTuple):
    item: str
    today: float | None
    design: float | None
    saving: float | None


class Difference(NamedTuple):
    change: str
    name: str


class Rival(NamedTuple):
    """One of the cheapest designs. `opened` and `closed` are against the first."""

    rank: int
    status: str
    objective: float
    lower_bound: float
    difference: float
    opened: str
    closed: str
    open: str


class Exposure(NamedTuple):
    """A case under the design, and under the one for the mean."""

    case: str
    probability: float
    cost: float
    unserved: float
    mean_cost: float | None
    mean_unserved: float | None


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
    "measure_values": Reading,
    "stock": Stock,
    "timeline": Event,
    "period_costs": Outlay,
    "case_costs": Outlay,
    "plan_costs": Outlay,
    "baseline": Saving,
    "baseline_changes": Difference,
    "alternatives": Rival,
    "safety": Exposure,
}
