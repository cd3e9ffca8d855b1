"""The parameters of `branch_and_price`."""

from typing import Literal

from pydantic import Field

from netwright.model.options import Parameters


class BranchAndPriceParameters(Parameters):
    builtin_simplex: bool | None = Field(
        None, description="Solve the master with the built-in dual simplex. By default, unless `lp_engine` is given."
    )
    strong_inequalities: Literal["mixed", "dynamic", "static", "off"] = Field(
        "mixed", description="Add x ≤ y with each path (`static`), once violated (`dynamic`), or the first at the root."
    )
    cover_inequalities: Literal["dynamic", "static", "off"] = Field(
        "dynamic", description="Lifted covers on cutsets: found in the tree, or once before any path."
    )
    flow_inequalities: bool = Field(
        True, description="Residual capacity inequalities, and under `single_path` lifted covers on arc capacity."
    )
    deep_dual_inequalities: bool = Field(
        True, description="Charge all of a free arc's fixed cost to its capacity when pricing, for fewer columns."
    )
    branching: Literal["reliability", "capacity"] = Field(
        "reliability", description="Branch by pseudo-costs and trials, or on the most fractional arc by capacity."
    )
    reduced_cost_fixing: bool = Field(True, description="Fix arcs whose reduced cost passes the gap.")
    ageing: bool = Field(True, description="Drop idle columns and slack rows, where that keeps the basis.")
    capacity_scaling: bool = Field(True, description="Look for designs by capacity scaling.")
    diving: bool = Field(True, description="Look for designs by diving, and by small trees around the incumbent.")
    annealing: bool = Field(True, description="Look for designs by ruin and recreate, where dives are slow or poor.")
    price_and_branch: bool = Field(False, description="Solve the root's columns as a MIP, for a design.")

    @property
    def uses_builtin_simplex(self) -> bool:
        return "lp_engine" not in self.model_fields_set if self.builtin_simplex is None else self.builtin_simplex
