"""The parameters of `modules`."""

from pydantic import Field

from netwright.model.options import Parameters


class ModulesParameters(Parameters):
    cutset_inequalities: bool = Field(True, description="Rounded cutset inequalities.")
    partition_inequalities: bool = Field(
        True, description="Connectivity and rounded metric inequalities on partitions."
    )
    zero_half_cuts: bool = Field(True, description="{0, ½}-cuts from those, such as three-partition inequalities.")
    arc_inequalities: bool = Field(True, description="Strong and residual capacity inequalities on single arcs.")
    branch_on_sums: bool = Field(True, description="Branch also on the modules at a node, and in the whole network.")
    annealing: bool = Field(True, description="Look for designs by ruin and recreate, and by resizing arcs.")
    diving: bool = Field(True, description="Look for designs by diving, and by small trees around the incumbent.")
