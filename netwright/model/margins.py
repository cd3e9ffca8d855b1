"""What one more unit is worth, or costs, with the design kept."""

from typing import Any, Literal

from pydantic import BaseModel, Field

from netwright.model.fields import Id


class Margin(BaseModel):
    """One limit that binds, or one demand, in one case and period."""

    kind: Literal["site", "arc", "storage", "source", "measure", "demand"]
    id: Id = Field(description="Of the node, arc, measure or commodity. A source and a node's supply go by the node.")
    product: Id | None = Field(None, description="Of a source, a demand, or a site's capacity for one product.")
    case: Id | None = None
    period: Id | None = None
    amount: float = Field(description="The capacity, the bound or the demand.")
    value: float | None = Field(
        description="In its own plan, for each unit: what more room saves, or what more demand costs. "
        "Null for a demand of which no more can be served."
    )
    weight: float = Field(1.0, description="The plan's probability × weight, by which `value` counts.")


class Margins(BaseModel):
    """The limits, the most valuable first, and then the demands."""

    items: list[Margin]
    note: str | None = Field(None, description="What a reader must know beside the figures.")

    def table(self) -> dict[str, list[Any]]:
        """As columns that `pandas.DataFrame` takes."""
        return {name: [getattr(item, name) for item in self.items] for name in Margin.model_fields}
