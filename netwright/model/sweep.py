"""The result of a sweep: one table over many scenarios of an instance. The library and the service both give it."""

from datetime import datetime

from pydantic import BaseModel, ConfigDict, Field

from netwright.model.job import ACTIVE_STATES, Callback, State
from netwright.model.solution import Cost, CostDetail, Status, StopReason


class SweepItem(BaseModel):
    """One point. While it runs, its figures are those of the best design so far."""

    name: str
    values: dict[str, float] = Field(default_factory=dict, description="Its value of each field that is varied.")
    job_id: str | None = Field(None, description="Null for a sweep that did not run on a service.")
    instance_id: str | None = Field(None, description="The instance with this point's changes.")
    state: State = "queued"
    status: Status | None = None
    stop_reason: StopReason | None = None
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    seconds: float | None = None
    cost: Cost | None = None
    cost_detail: CostDetail | None = None
    measures: dict[str, float] = Field(default_factory=dict, description="Each one's value; over plans, the mean.")
    open_sites: list[str] = Field(default_factory=list)
    open_site_count: int | None = Field(None, description="How many of the sites to choose among: plants aside.")
    open_arc_count: int | None = None
    objective_difference: float | None = Field(None, description="Its cost less the base's, if both have a design.")
    cost_detail_difference: CostDetail | None = None
    sites_opened: list[str] = Field(default_factory=list, description="Open here, and not in the base.")
    sites_closed: list[str] = Field(default_factory=list, description="Open in the base, and not here.")
    infeasibility: str | None = Field(None, description="Why it has no design.")
    error: str | None = Field(None, description="Why it failed.")


class SiteUse(BaseModel):
    id: str
    open_in: int = Field(description="The number of points in which it is open.")


class ArcUse(BaseModel):
    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: str
    tail: str = Field(alias="from")
    head: str = Field(alias="to")
    open_in: int = Field(description="The number of points in which it is open.")


class SweepTable(BaseModel):
    """The points in the order given, and what they have in common."""

    varied: list[str] = Field(description="The fields that `vary` named, in full.")
    base: SweepItem | None = Field(description="The instance with no change.")
    items: list[SweepItem]
    partial: bool = Field(False, description="Some point, or the base, has yet to end, was stopped or failed.")
    given_design: bool = Field(False, description="Every point prices a `design`.")
    of_losses: bool = Field(False, description="The points differ by what they close, so the dearest matters most.")
    design_count: int = Field(description="The number of points that have a design.")
    sites: list[SiteUse] = Field(description="Every site, the most often open first.")
    arcs: list[ArcUse] | None = Field(description="Every arc that is open in some point. Null if not asked for.")


class SweepSummary(BaseModel):
    """A sweep on a service, without its table."""

    id: str
    name: str | None
    instance_id: str
    instance_name: str | None
    state: State = Field(
        description="Once every point has ended: `stopped` if any was, `failed` if all did, and else `succeeded`."
    )
    partial: bool = Field(False, description="Some point, or the base, has yet to end, was stopped or failed.")
    given_design: bool = Field(False, description="Every point prices a `design`.")
    point_count: int
    counts: dict[State, int] = Field(description="How many points are in each state.")
    stop_requested: bool
    callback: Callback | None = None
    created_at: datetime
    finished_at: datetime | None

    @property
    def ended(self) -> bool:
        return self.state not in ACTIVE_STATES


class Sweep(SweepTable, SweepSummary):
    """A sweep on a service."""
