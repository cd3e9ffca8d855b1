"""The parameters of the engine, under both of its names."""

from typing import Literal, Self

from pydantic import Field

from netwright.model.options import Parameters


class EngineParameters(Parameters):
    builtin_simplex: bool | None = Field(
        None, description="Solve the master with the built-in dual simplex. By default, unless `lp_engine` is given."
    )
    strong_inequalities: Literal["mixed", "dynamic", "static", "off"] = Field(
        "mixed",
        description="Add x ≤ y with each path (`static`), once violated (`dynamic`), or the first at the root.",
    )
    cover_inequalities: Literal["dynamic", "static", "off"] = Field(
        "dynamic", description="Without modules, lifted covers on cutsets: found in the tree, or once before any path."
    )
    flow_inequalities: bool = Field(True, description="Without modules, residual capacity inequalities on cutsets.")
    cutset_inequalities: bool = Field(True, description="With modules, rounded cutset inequalities.")
    partition_inequalities: bool = Field(
        True, description="With modules, connectivity and rounded metric inequalities on partitions."
    )
    zero_half_cuts: bool = Field(True, description="{0, ½}-cuts from those, such as three-partition inequalities.")
    arc_inequalities: bool = Field(True, description="Residual capacity inequalities on single arcs.")
    deep_dual_inequalities: bool = Field(
        True, description="Charge all of an unused arc's cost to its capacity when pricing, for fewer columns."
    )
    branching: Literal["reliability", "capacity"] = Field(
        "reliability", description="Branch by pseudo-costs and trials, or on the most fractional arc by capacity."
    )
    branch_on_sums: bool = Field(True, description="Branch also on the modules at a node, and in the whole network.")
    reduced_cost_fixing: bool = Field(True, description="Fix arcs whose reduced cost passes the gap.")
    annealing: bool = Field(True, description="Look for designs by ruin and recreate.")
    diving: bool = Field(True, description="Look for designs by diving, and by small trees around the incumbent.")
    price_and_branch: bool = Field(False, description="On plain arcs, solve the root's columns as a MIP, for a design.")

    def for_bounds(self) -> Self:
        """For a caller with heuristics of its own."""
        return self.model_copy(update={"annealing": False, "diving": False})

    @property
    def uses_builtin_simplex(self) -> bool:
        return "lp_engine" not in self.model_fields_set if self.builtin_simplex is None else self.builtin_simplex
