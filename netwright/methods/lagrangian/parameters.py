"""The parameters of `lagrangian`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from netwright.model.options import Parameters


class LagrangianParameters(Parameters):
    mode: Literal["exact", "heuristic", "root"] = Field(
        "exact", description="The whole tree; a narrowed one that keeps the root's bound; or the root and one dive."
    )
    dual: Literal["augmented", "volume", "bundle"] = Field(
        "augmented", description="The method that raises the bound. Where `augmented` does not apply, `volume` runs."
    )
    relaxation: Literal["knapsack", "shortest_path", "total"] = Field(
        "knapsack", description="Price flow conservation, the rows that link flow to design, or both."
    )
    constraint_scaling: float = Field(
        0.5, ge=0, le=1, description="Price flow conservation in units (0), in shares of demand (1), or between."
    )
    cutset_cuts: bool = Field(True, description="Price lifted cover and minimum-cardinality inequalities.")
    flow_cuts: bool = Field(False, description="Price lifted flow covers and packs, found at the root.")
    sensitivity_analysis: bool = Field(False, description="After each climb, move the cuts' multipliers one by one.")
    cardinality_cuts: bool = Field(False, description="Propagate that at most one arc may go against its reduced cost.")
    feasibility_cuts: bool = Field(True, description="When some arcs cannot carry the demand, ask for one more.")
    optimality_cuts: bool = Field(False, description="Forbid each design that has been routed.")
    branching: Literal["reliability", "strong", "capacity"] = Field(
        "reliability", description="Try candidates until their record is trusted, always, or weigh them by capacity."
    )
    reduced_cost_fixing: bool = Field(True, description="Fix the arcs whose reduced cost passes the gap.")
    flow_bound_fixing: bool = Field(False, description="At each node, bound each flow from above and below.")
    connectivity_fixing: bool = Field(False, description="Close arcs that no commodity reaches, and open bridges.")
    probing: bool = Field(False, description="Within 1% of pruning, try each nearly decided arc the other way.")
    exact_lp: Literal["tree", "off"] = Field("tree", description="Race a tree on the exact LP where that is small.")
    neighbourhoods: bool = Field(True, description="Look for designs by dives around the incumbent.")
    annealing: bool = Field(True, description="Look for designs by ruin and recreate, guided by the fractional design.")
    rewiring: bool | None = Field(
        None, description="Look for designs by annealing over the open arcs; by default on large instances."
    )
    topologies: bool = Field(False, description="Look for designs by a first topology, perturbation and combination.")
    feasibility_pump: bool | None = Field(
        None, description="Look for designs by the pump; by default in `heuristic` mode."
    )

    @model_validator(mode="after")
    def _suits_the_relaxation(self) -> Self:
        for name in ("flow_cuts", "flow_bound_fixing"):
            if getattr(self, name) and self.relaxation != "knapsack":
                raise ValueError(f"{name} needs the knapsack relaxation")
        return self
