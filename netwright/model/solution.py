"""What a solve gives back."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from netwright.model.columns import Array, Columns
from netwright.model.fields import Finite, Id, optional
from netwright.model.instance import Instance
from netwright.model.table import Part, Table, columns_of
from netwright.model.validation import Document, in_brief

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal["completed", "gap_limit", "time_limit", "stopped", "memory_limit"]
Cause = Literal["no_path", "too_slow", "supply", "bottleneck", "packing", "limit", "minimum", "measure", "unexplained"]
FIXED_KINDS = ("arcs", "sites", "modules", "opening", "closing")
FLOW_KINDS = ("transport", "handling", "sourcing", "storage", "measures")

ChosenSize = Annotated[Id | None, optional("The id of its size. Over several plans, the largest that it takes.")]
OpenPeriods = Annotated[list[Id] | None, optional("Outside a plan: the periods in which some plan has it.")]


class Cost(BaseModel):
    """A cost, by kind."""

    fixed: float = 0.0
    flow: float = 0.0
    rejection: float = 0.0


class CostDetail(BaseModel):
    """`FIXED_KINDS` make up the fixed cost, and `FLOW_KINDS` the flow cost."""

    arcs: float = 0.0
    sites: float = 0.0
    modules: float = 0.0
    transport: float = 0.0
    handling: float = 0.0
    sourcing: float = 0.0
    rejection: float = 0.0
    opening: float = 0.0
    closing: float = 0.0
    storage: float = 0.0
    measures: float = 0.0

    def summed(self) -> Cost:
        fixed, flow = (sum(getattr(self, kind) for kind in kinds) for kinds in (FIXED_KINDS, FLOW_KINDS))
        return Cost(fixed=fixed, flow=flow, rejection=self.rejection)

    @property
    def goes_beyond_arcs(self) -> bool:
        """Whether it tells more than the fixed cost and the flow cost do."""
        return any(cost for kind, cost in self if kind not in ("arcs", "transport", "rejection"))


class OpenSite(BaseModel):
    """A site of the design."""

    id: Id
    flow: float = Field(description="Its throughput: all routes that start at, pass or end at it.")
    utilization: float | None = Field(None, description="Flow over capacity; null where the capacity is unlimited.")
    size: ChosenSize = None
    periods: OpenPeriods = None


class OpenArc(BaseModel):
    """An arc of the design."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    id: Id
    tail: Id = Field(alias="from")
    head: Id = Field(alias="to")
    flow: float = Field(description="All commodities, and both directions of an undirected arc.")
    utilization: float | None = Field(
        None,
        description="Flow over capacity, or over that of the modules bought if it is less; on a duplex arc, in the "
        "busier direction. Null where the capacity is unlimited.",
    )
    modules: Annotated[list[int] | None, optional("How many of each of the arc's modules are bought, in order.")] = None
    parallel: Annotated[int | None, optional("2 for the second arc with these ends, and so on.")] = None
    size: ChosenSize = None
    periods: OpenPeriods = None


class Route(Part):
    """An amount sent along one path."""

    # Like the rest of a solution, it leaves a false amount for `verify` to report.
    model_config = ConfigDict(extra="ignore", allow_inf_nan=True)

    commodity: Id | None = Field(None, description="Null for node supplies, and for the inputs of a recipe.")
    product: Annotated[Id | None, optional("The commodity's product, if it has a name.")] = None
    amount: float
    nodes: list[Id]
    arcs: list[Id]
    transit_time: Finite | None = None
    waits: Annotated[list[int] | None, optional("The periods that it waits at each of its nodes.")] = None


class Rejected(BaseModel):
    """Demand that is turned away."""

    commodity: Id
    amount: float


class MeasureValue(BaseModel):
    """What a measure adds up to."""

    id: Id
    value: float


class Plan(BaseModel):
    """The design and its routes in one case and one period. Its costs are not weighted."""

    case: Id | None = None
    period: Id | None = None
    open_sites: list[OpenSite] = Field(default_factory=list)
    open_arcs: list[OpenArc] = Field(default_factory=list)
    routes: Table[Route] = Field(default_factory=Table, description="Those that arrive in this period.")
    rejected: list[Rejected] = Field(default_factory=list)
    measures: list[MeasureValue] = Field(default_factory=list)
    cost: Cost
    cost_detail: CostDetail = Field(description="Its opening and closing costs are those paid as its period begins.")


class CostToServe(BaseModel):
    """A commodity's share of the cost. The fixed cost of each arc, site and module is shared by flow."""

    commodity: Id | None = Field(None, description="Null for node supplies.")
    node: Id | None = Field(None, description="For node supplies, the node that is served.")
    served: float
    fixed: float
    flow: float
    rejection: float
    total: float
    detail: Annotated[CostDetail | None, optional("Given when sites, sources or modules have a share.")] = None


class AddedCapacity(BaseModel):
    """Capacity to add to one arc."""

    arc: Id
    amount: float


class Infeasibility(BaseModel):
    """Who cannot be served, and why."""

    message: str
    commodities: list[Id] = Field(default_factory=list, description="Those left short, then those they compete with.")
    arcs: list[Id] = Field(default_factory=list, description="The arcs in the way.")
    sites: list[Id] = Field(default_factory=list, description="The sites in the way.")
    sources: list[Id] = Field(default_factory=list, description="The nodes whose sources give too little.")
    limits: list[Id] = Field(default_factory=list, description="The limits in the way.")
    measures: Annotated[list[Id], optional("The measures in the way.", [])] = Field(default_factory=list)
    case: Annotated[Id | None, optional("The case that cannot be served.")] = None
    period: Annotated[Id | None, optional("The period that cannot be served.")] = None
    shortfall: float | None = Field(None, description="At least this much demand goes unserved in every design.")
    cause: Cause = "unexplained"
    nodes: list[Id] = Field(default_factory=list, description="For node supplies, those that cannot all be served.")
    added_capacity: list[AddedCapacity] = Field(default_factory=list, description="Additions that would mend it.")


class Ties(BaseModel):
    """Under shortest_path routing, the equally short open paths that would cost more than the routes given."""

    commodities: list[Id] = Field(description="Those whose carriers could take a dearer path that is just as short.")
    worst_case_objective: float = Field(description="The design's cost if each took its dearest shortest path.")


class Baseline(BaseModel):
    """Today's network, as `design="existing"` prices it, beside the design that was found."""

    status: Status
    objective: float | None = Field(None, description="Today's cost in the model. Null if it has no routing.")
    gap: float | None = None
    cost_detail: CostDetail | None = None
    infeasibility: str | None = Field(None, description="Why today's network cannot serve the demand.")
    actual_cost: float | None = Field(None, description="What was really paid: the instance's `metadata.actual_cost`.")
    saving: float | None = Field(None, description="Today's cost less the design's.")
    saving_detail: CostDetail | None = None
    sites_opened: list[Id] = Field(default_factory=list, description="Not open today, and open at some time.")
    sites_closed: list[Id] = Field(default_factory=list, description="Open today, and not at the end.")
    arcs_opened: list[Id] = Field(default_factory=list, description="Likewise, of the arcs that are decisions.")
    arcs_closed: list[Id] = Field(default_factory=list)
    moved: list[Id] = Field(default_factory=list, description="The customers that are reached from other places.")


class Alternative(BaseModel):
    """One of the cheapest designs that differ in their open sites, or arcs if no site is a decision."""

    status: Status
    objective: float
    lower_bound: float = Field(description="No design costs less, other than those before it.")
    cost_detail: CostDetail
    difference: float = Field(description="Its cost less the first one's.")
    open: list[Id] = Field(description="Of the sites, or arcs, that are decisions.")
    opened: list[Id] = Field(description="Open here, and not in the first.")
    closed: list[Id]


class CaseCosts(BaseModel):
    """What one case costs, over all periods, under the design and under that for the mean."""

    case: Id
    probability: float
    cost: float
    unserved: float = Field(description="Demand that the design turns away at its `rejection_cost`.")
    mean_cost: float | None = Field(None, description="Without any price for what must be served and is not.")
    mean_unserved: float | None = Field(None, description="Demand that the design for the mean does not serve.")


class Safety(BaseModel):
    """The design beside the one that plans for the mean of the cases alone. Null figures could not be found."""

    cases: list[CaseCosts]
    mean_status: Status = Field(description="Of the search for the design for the mean.")
    mean_open: list[Id] = Field(default_factory=list, description="Its sites, or arcs if no site is a decision.")
    mean_expected_cost: float | None = Field(None, description="Its `mean_cost`, weighted by probability.")
    price: float | None = Field(None, description="The design's expected cost less `mean_expected_cost`.")
    mean_expected_missed: float | None = Field(
        None, description="The demand that must be served and that it does not, weighted as costs are."
    )
    break_even: float | None = Field(
        None, description="The loss on each such unit above which the design is the cheaper. Null if none is missed."
    )


class Solution(Document):
    """A design with its routing and a proven bound, or the reason that there is none."""

    # For its map in a notebook. As a slot it is no part of a dump, a copy, a pickle or equality.
    __slots__ = ("_instance",)

    schema_version: Literal[1] = 1
    status: Status
    stop_reason: StopReason = "completed"
    objective: float | None = None
    lower_bound: float | None = Field(None, description="No design costs less. Null when the instance is infeasible.")
    gap: float | None = Field(None, description="(objective - lower_bound) / objective, and 0 when both are 0.")
    cost: Cost | None = None
    cost_detail: CostDetail | None = None
    open_sites: list[OpenSite] = Field(default_factory=list)
    open_arcs: list[OpenArc] = Field(default_factory=list)
    routes: Table[Route] = Field(default_factory=Table)
    rejected: list[Rejected] = Field(default_factory=list)
    measures: Annotated[list[MeasureValue], optional("With plans, the mean of theirs.", [])] = Field(
        default_factory=list
    )
    plans: Annotated[list[Plan], optional("With cases or periods: every pair, case by case.", [])] = Field(
        default_factory=list
    )
    cost_to_serve: list[CostToServe] = Field(default_factory=list)
    saturated_arcs: list[Id] = Field(default_factory=list, description="The open arcs that are full.")
    ties: Ties | None = Field(None, description="Null unless a tie between shortest paths affects the cost.")
    infeasibility: Infeasibility | None = None
    baseline: Annotated[Baseline | None, optional("Given where sites or arcs are marked `existing`.")] = None
    alternatives: Annotated[list[Alternative], optional("If asked for: this design, then the next best.", [])] = Field(
        default_factory=list
    )
    safety: Annotated[Safety | None, optional("If asked for, with cases.")] = None
    warnings: list[str] = Field(default_factory=list, description="From reading the instance, and from solving it.")
    algorithm: str = "auto"
    seconds: float = 0.0
    statistics: dict[str, Any] = Field(default_factory=dict)

    @property
    def has_design(self) -> bool:
        return self.status in ("optimal", "feasible")

    def tables(self, instance: Instance) -> dict[str, dict[str, list[Any]]]:
        """Every result table by name, as columns that `pandas.DataFrame` takes."""
        from netwright.results.design import Result

        return Result(instance.checked(), self).tables()

    def beside(self, instance: Instance) -> Self:
        """Itself, from now on drawn on this instance's places."""
        object.__setattr__(self, "_instance", instance)
        return self

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        return in_brief(self, "status", "objective", "lower_bound", "gap", "open_sites", "open_arcs", "routes", "plans")

    def _repr_html_(self) -> str:
        from netwright.report.notebook import solution_html

        return solution_html(self, getattr(self, "_instance", None))

    @property
    def numbers_parallel_arcs(self) -> bool:
        """Whether an open arc without `parallel` is the first with its ends. That field came with `cost_detail`."""
        return "cost_detail" in self.model_fields_set

    @model_validator(mode="after")
    def _upgrade(self) -> Self:
        """The first release wrote every field that it had. It knew no sites, sources or modules, so only arcs cost."""
        stated = self.model_fields_set
        if self.cost and "saturated_arcs" in stated and stated.isdisjoint(("open_sites", "cost_detail")):
            self.cost_detail = CostDetail(arcs=self.cost.fixed, transport=self.cost.flow, rejection=self.cost.rejection)
            stated.remove("cost_detail")
        return self


def plans_of(solution: Solution) -> Sequence[Plan | Solution]:
    """Without cases and periods, itself."""
    return solution.plans if solution.plans else (solution,)


def routes_in(plan: Plan | Solution) -> Columns[Route]:
    """To read. A loop over these is far quicker than one over `plan.routes`."""
    return columns_of(Plan, "routes", plan.routes)


def all_routes(plans: Sequence[Plan | Solution]) -> tuple[Array, Columns[Route]]:
    """Those of every plan, after the position of the plan of each."""
    return np.arange(len(plans)).repeat([len(plan.routes) for plan in plans]), Columns.joined([*map(routes_in, plans)])
