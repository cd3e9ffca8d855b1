"""What the service says of a job. The service writes these models and `Client` reads them."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from netwright.model.solution import Status, StopReason

State = Literal["queued", "running", "succeeded", "stopped", "failed"]
ACTIVE_STATES = ("queued", "running")


class Delivery(BaseModel):
    """The news of one ending, on its way to a `callback_url`."""

    model_config = ConfigDict(from_attributes=True)

    id: str = Field(description="Its `webhook-id`, the same at every attempt.")
    type: str = Field(examples=["job.succeeded"])
    state: Literal["pending", "delivered", "failed"]
    attempts: int
    response_status: int | None = Field(description="The HTTP status of the latest answer.")
    error: str | None = Field(description="Why the latest attempt failed.")
    created_at: datetime
    next_attempt_at: datetime | None
    finished_at: datetime | None


class Callback(BaseModel):
    url: str
    deliveries: list[Delivery] = Field(description="One for each time that it ended, oldest first.")


class Job(BaseModel):
    """One solve of one instance."""

    model_config = ConfigDict(from_attributes=True)

    id: str
    instance_id: str
    instance_name: str | None
    state: State = Field(description="A proof of infeasibility is `succeeded`, and so is reaching a limit.")
    status: Status | None = Field(description="That of its solution, once there is one.")
    stop_reason: StopReason | None
    objective: float | None = Field(description="The cost of the best stored design.")
    lower_bound: float | None
    gap: float | None
    seconds: float | None = Field(description="The solving time of the latest attempt.")
    earlier_seconds: float = Field(0.0, description="That of the attempts before it.")
    message: str | None = Field(description="What the solver last said that it was doing.")
    error: str | None = Field(description="Why it failed.")
    attempt: int = Field(description="How many times a worker has taken it up.")
    stop_requested: bool
    algorithm: str
    options: dict[str, Any] = Field(description="All but `warm_start` and `design`.")
    given_design: bool = Field(False, description="It prices a `design`, of which its status and bound speak.")
    warm_start_job_id: str | None
    sweep_id: str | None = Field(None, description="The sweep of which it is a point.")
    queue_position: int | None = Field(None, description="While it is queued: 1 if it starts next, as things stand.")
    callback: Callback | None = Field(None, description="If it has a `callback_url`.")
    created_at: datetime
    started_at: datetime | None
    heartbeat_at: datetime | None = Field(description="When its worker was last heard from.")
    progress_at: datetime | None = Field(description="When its solver was last heard from.")
    finished_at: datetime | None

    @property
    def ended(self) -> bool:
        return self.state not in ACTIVE_STATES


class JobEvent(BaseModel):
    """A job at a change of state, or at a moment of its solve."""

    model_config = ConfigDict(from_attributes=True)

    id: int = Field(description="Rises within a job. Pass the last one seen as `after`.")
    kind: Literal["state", "progress"]
    state: State
    attempt: int
    seconds: float | None
    objective: float | None
    lower_bound: float | None
    gap: float | None
    message: str | None
    created_at: datetime
