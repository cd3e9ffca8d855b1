"""How to solve an instance."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import ConfigDict, Field, TypeAdapter, field_validator

from netwright.machine import usable_cores
from netwright.model.solution import Solution
from netwright.model.validation import Document

LpEngine = Literal["glop", "clp", "highs"]

_MOST_DEFAULT_THREADS = 4
_SOLUTION = TypeAdapter(Solution)
_ARC_IDS: TypeAdapter[list[str] | None] = TypeAdapter(list[str] | None, config=ConfigDict(coerce_numbers_to_str=True))


class Options(Document):
    """The options of one solve."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    algorithm: str = Field("auto", description="The method to use; `auto` chooses from the instance's structure.")
    time_limit: float = Field(60.0, gt=0, description="Seconds of wall time, not counting kernel compilation.")
    gap: float = Field(1e-4, ge=0, le=1, description="Stop once (cost - bound) / cost is at most this.")
    threads: int | None = Field(None, ge=1, le=1024, description="By default the machine's cores, up to 4.")
    seed: int = Field(0, ge=0, lt=2**63, description="Seeds every random choice.")
    parameters: dict[str, Any] = Field(default_factory=dict, description="The algorithm's own parameters.")
    warm_start: Solution | None = Field(None, description="An earlier solution, repaired if it no longer fits.")
    design: list[str] | Solution | Literal["existing"] | None = Field(
        None,
        description="Price a design, and only route: a solution, whose sites, paid arcs and modules stay as they are; "
        "the word `existing`, for the sites and arcs so marked; or the ids of exactly the arcs to open.",
    )

    @field_validator("design", mode="before")
    @classmethod
    def _one_form_of_design(cls, value: Any) -> Any:
        """Pydantic would complain once for each form that the value is not."""
        if value == "existing":
            return value
        if isinstance(value, str):
            raise ValueError("must be a solution, a list of arc ids, or the word existing")
        return (_SOLUTION if isinstance(value, Solution | Mapping) else _ARC_IDS).validate_python(value)


class Questions(Document):
    """What else to find out once there is a design. Each may take the time limit once more."""

    alternatives: int | None = Field(
        None, ge=1, le=100, description="List so many of the cheapest designs that differ in their sites."
    )
    safety: bool = Field(False, description="With cases: set the design beside the one that plans for their mean.")


class Parameters(Document):
    """What every algorithm's parameters have in common."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)

    lp_engine: LpEngine = Field("clp", description="The LP solver: `glop` or `clp` (both OR-Tools), or `highs`.")

    def chosen_engine(self) -> dict[str, Any]:
        """For another method's parameters: the engine if the user chose one, and otherwise nothing."""
        return self.model_dump(include={"lp_engine"}, exclude_unset=True)


def default_threads() -> int:
    return min(usable_cores(), _MOST_DEFAULT_THREADS)
