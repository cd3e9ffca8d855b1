"""The parameters of `cutting_plane`."""

from typing import Literal

from pydantic import Field

from netwright.model.options import LpEngine, Parameters


class CuttingPlaneParameters(Parameters):
    lp_engine: LpEngine = Field(
        "highs", description="`highs`, `glop` or `clp`; with the last two, `cp1` to `cp3` use the SCIP in OR-Tools."
    )
    method: Literal["bcp", "cp1", "cp2", "cp3", "bc1", "bc2"] = Field(
        "bcp",
        description="`bcp`: branch, cut and price on paths. `cp1`, `cp2`, `cp3`: a MIP a round, with path cuts, or "
        "cycle cuts with and without extra variables. `bc1`, `bc2`: one tree, with path or cycle cuts.",
    )
