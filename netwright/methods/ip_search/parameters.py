"""The parameters of `ip_search`."""

from typing import Literal, get_args

from pydantic import Field

from netwright.model.options import Parameters

Neighbourhood = Literal[
    "ruin_recreate",
    "frequent_paths",
    "lp_paths",
    "priced_paths",
    "dear_arcs",
    "slack_node",
    "nearby",
    "many_paths",
    "few_paths",
    "split_in_lp",
]


class IpSearchParameters(Parameters):
    neighbourhoods: list[Neighbourhood] = Field(
        list(get_args(Neighbourhood)), min_length=1, description="The neighbourhoods to choose among; by default all."
    )
    lagrangian: bool = Field(True, description="Also take a bound, a guide and a start from the Lagrangian relaxation.")
