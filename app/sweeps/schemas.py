"""What the API takes for a sweep, and what it keeps of one."""

from pydantic import BaseModel, Field

from app.jobs.schemas import SolveRequest
from netwright.model.fields import Text
from netwright.model.sweep import SweepItem
from netwright.studies.nearness import Place
from netwright.studies.study import Study


class SweepRequest(SolveRequest, Study):
    """The points, and at top level the options of each one's job."""

    name: Text | None = Field(None, max_length=200)
    base_job_id: str | None = Field(
        None,
        description="An ended job of the instance, from whose design the differences count and the points start. "
        "For `close_each` the default is the cheapest such job.",
    )
    solve_base: bool = Field(
        True, description="With no such job and no unchanged point, solve the unchanged instance too."
    )


class Plan(BaseModel):
    """The lists follow the points, whose jobs have rising ids."""

    values: list[dict[str, float]]
    places: list[Place]
    sites: list[str]
    # Those of `sites` that a point's count leaves out.
    uncounted: list[str] = Field(default_factory=list)
    of_losses: bool = False
    # A copy, so that the job that it came from may be deleted.
    given_base: SweepItem | None

    @property
    def unchanged_at(self) -> int | None:
        """The point that serves as the base."""
        return self.places.index({}) if self.given_base is None and {} in self.places else None
