"""The parameters of `auto`."""

from pydantic import Field

from netwright.model.options import LpEngine, Parameters


class AutoParameters(Parameters):
    lp_engine: LpEngine = Field("clp", description="The LP solver. Unless it is set, each method uses its own default.")
