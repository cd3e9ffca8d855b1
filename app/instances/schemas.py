"""What the API says of an instance."""

from datetime import datetime
from typing import Any

from pydantic import BaseModel, ConfigDict, Field

from netwright.formats.account import Account
from netwright.model.instance import Routing

EXAMPLE_INSTANCE = {
    "name": "Alpine crossing",
    "arcs": [
        {"from": "Lyon", "to": "Turin", "fixed_cost": 900, "unit_cost": 2.5, "capacity": 40},
        {"from": "Lyon", "to": "Geneva", "fixed_cost": 300, "unit_cost": 1, "capacity": 30},
        {"from": "Geneva", "to": "Turin", "fixed_cost": 450, "unit_cost": 2, "capacity": 30},
    ],
    "commodities": [
        {"origin": "Lyon", "destination": "Turin", "demand": 12},
        {"origin": "Geneva", "destination": "Turin", "demand": 8},
    ],
}


class InstanceFacts(BaseModel):
    """What reading an instance tells of it."""

    model_config = ConfigDict(from_attributes=True)

    name: str | None
    routing: Routing
    node_count: int
    arc_count: int
    commodity_count: int
    site_count: int = Field(description="The nodes that are opened, paid for or limited.")
    product_count: int = Field(description="The named products that are demanded.")
    source_count: int
    limit_count: int
    measure_count: int
    case_count: int
    period_count: int
    algorithms: list[str] = Field(description="Those that fit it.")
    warnings: list[str] = Field(description="What was dropped or ignored on the way in.")


class InstanceView(InstanceFacts):
    """A stored instance."""

    id: str
    parent_id: str | None = Field(description="For a scenario, the instance that it was made from.")
    changes: dict[str, Any] | None = Field(description="For a scenario, what was changed.")
    size_bytes: int = Field(description="The size of its JSON, as `/data` gives it.")
    created_at: datetime


class DryRun(InstanceFacts):
    """An instance that was read and not stored."""

    id: None = None
    account: Account


class Verdict(BaseModel):
    valid: bool
    faults: list[str]
