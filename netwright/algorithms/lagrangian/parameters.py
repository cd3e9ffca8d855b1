"""The parameters of `lagrangian`."""

from typing import Literal

from pydantic import Field

from netwright.model.options import Parameters


class LagrangianParameters(Parameters):
    mode: Literal["exact", "heuristic", "root"] = Field("exact")
