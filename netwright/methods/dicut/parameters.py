"""The parameters of `dicut`."""

from typing import Literal

from pydantic import Field

from netwright.model.options import LpEngine, Parameters

BranchingRule = Literal[
    "pseudo_cost", "most_fractional", "least_fractional", "max_fixed_cost", "max_remaining_cost", "strong", "subtour"
]


class DicutParameters(Parameters):
    lp_engine: LpEngine = Field(
        "highs", description="The LP solver: `highs`, or `glop` or `clp` (both OR-Tools). Naming one uses no other."
    )
    branching: BranchingRule = Field("pseudo_cost", description="How the method's own tree chooses what to branch on.")
    finish: Literal["tree", "mip"] = Field(
        "tree", description="After the root, search the method's own tree, or hand the tightened model to a MIP solver."
    )
    subsets: bool = Field(
        True, description="With few sources and sinks and no capacities, solve by a recursion over their subsets."
    )
