"""What the API takes and gives for a job."""

from typing import Any, Self

from pydantic import Field, model_validator

from netwright import Instance
from netwright.model.job import Job as JobView
from netwright.model.job import JobEvent
from netwright.model.options import Options, Questions
from netwright.model.validation import refusal

__all__ = ["JobEvent", "JobOptions", "JobRequest", "JobView", "SolveRequest", "rounds_of"]


class SolveRequest(Options):
    """What the requests for a job and for a sweep have in common."""

    instance_id: str | None = Field(None, description="A stored instance. Give this or `instance`.")
    instance: Instance | None = Field(None, description="An instance to store and solve.")
    warm_start_job_id: str | None = Field(None, description="Start from this job's design, repaired if need be.")
    warm_start_from_parent: bool = Field(
        False, description="For a scenario: start from the cheapest design found for its parent, if there is one."
    )
    callback_url: str | None = Field(
        None, description="Gets a signed POST at the end. Its host must be one that the server's operator allows."
    )

    @model_validator(mode="after")
    def _no_rival_fields(self) -> Self:
        if (self.instance_id is None) == (self.instance is None):
            raise refusal("JobRequest", [(("instance_id",), "give either instance_id or instance")])
        if (self.warm_start is not None) + (self.warm_start_job_id is not None) + self.warm_start_from_parent > 1:
            why = "give only one of warm_start, warm_start_job_id and warm_start_from_parent"
            raise refusal("JobRequest", [(("warm_start",), why)])
        return self


class JobRequest(SolveRequest, Questions):
    """What to solve, and the options at top level."""


class JobOptions(Options, Questions):
    """As a job's document keeps them."""


def rounds_of(options: dict[str, Any]) -> int:
    """How many times its time limit a job may take."""
    return 1 + sum(bool(options.get(question)) for question in Questions.model_fields)
