"""The parameters of `mip`."""

from typing import Literal

from pydantic import Field

from netwright.errors import Unsupported
from netwright.model.features import CARRIERS, FREE_COMMODITIES, ONE_FLOW, PLANNING, STAGED, Feature, Features, Scope
from netwright.model.options import LpEngine, Parameters

# The first model that takes a kind of instance is its default. Each is built by the module of its name.
MODELS = {
    "arc": Scope(FREE_COMMODITIES | ONE_FLOW | PLANNING, apart=(frozenset({Feature.SPLIT, Feature.TRANSIT_LIMITS}),)),
    "time_indexed": Scope(FREE_COMMODITIES | PLANNING),
    "explicit_path": Scope(FREE_COMMODITIES | PLANNING),
    "bellman": Scope(CARRIERS),
    "kkt": Scope(CARRIERS),
}


class MipParameters(Parameters):
    lp_engine: LpEngine = Field(
        "highs", description="`highs`, or with `glop` or `clp` the SCIP in OR-Tools, which reports only at its end."
    )
    model: Literal["arc", "time_indexed", "explicit_path", "kkt", "bellman"] | None = Field(
        None, description="The compact model; by default the first that fits."
    )
    strong: bool | None = Field(
        None, description="Link each commodity to each arc. On by default; in `arc`, while the model stays small."
    )
    time_multiplier: float | None = Field(
        None,
        gt=0,
        le=1e9,
        description="`time_indexed`: multiply times by this and round them. By default, exact times.",
    )
    max_paths: int | None = Field(
        None, ge=1, description="`explicit_path`: paths a commodity. By default all if they can be listed, or else 3."
    )

    def model_for(self, features: Features) -> str:
        fitting = [name for name, scope in MODELS.items() if scope.takes(features)]
        fitting = ["arc"] if features & STAGED else fitting
        if self.model is not None and self.model not in fitting:
            refused = MODELS[self.model].refusal(features)
            raise Unsupported(
                f"The mip model {self.model} does not take {refused}. The models that do: {', '.join(fitting)}."
            )
        return self.model or fitting[0]
