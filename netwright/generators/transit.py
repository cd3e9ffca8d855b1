"""Transit times for an instance, by the recipe of Hellsten and others (section 5.1).

An arc's time is proportional to its fixed cost. A commodity's limit is the time of its slowest path in a first
design, times the slack; so with a slack of at least 1 the result is feasible.
"""

from pydantic import BaseModel, ConfigDict, Field

from netwright.errors import InputError
from netwright.model.instance import Instance

_SECONDS = 60.0


class TransitParameters(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    slack: float = Field(1.2, gt=0, le=1e6, description="Each limit, as a multiple of the time in a first design.")
    longest: int = Field(20, ge=1, le=10**9, description="The time of the arc with the highest fixed cost.")
    whole: bool = Field(True, description="Round times to whole numbers of at least 1, and limits down.")
    seed: int = Field(0, ge=0, lt=2**63, description="Seeds the search for the first design.")


def add_transit_times(instance: Instance, parameters: TransitParameters) -> Instance:
    """Any times and limits that the instance has are replaced. A commodity that the design rejects gets no limit."""
    # Here, so that listing the families loads no solver.
    from netwright.methods.catalog import fitting
    from netwright.solver import solve

    if not instance.commodities or instance.routing == "shortest_path":
        raise InputError("transit limits need an instance with commodities, and split or single_path routing")
    fields = instance.model_dump()
    for commodity in fields["commodities"]:
        commodity.pop("max_transit_time", None)
    dearest = max(instance.columns("arcs").values("fixed_cost"), default=0.0)
    for arc in fields["arcs"]:
        time = parameters.longest * (arc["fixed_cost"] / dearest if dearest else 1.0)
        arc["transit_time"] = max(round(time), 1) if parameters.whole else time
    untimed = Instance.model_validate(fields)
    algorithm = "branch_and_price" if "branch_and_price" in fitting(untimed) else "auto"
    # A gap of 1 ends the solve at its first design.
    first = solve(untimed, algorithm=algorithm, time_limit=_SECONDS, gap=1, threads=1, seed=parameters.seed)
    if not first.has_design:
        cause = first.infeasibility.message if first.infeasibility else f"none was found in {_SECONDS:g} seconds"
        raise InputError(f"the limits are taken from a design, and there is none: {cause}")
    slowest: dict[str | None, float] = {}
    for route in first.routes:
        slowest[route.commodity] = max(slowest.get(route.commodity, 0.0), route.transit_time or 0.0)
    for commodity in fields["commodities"]:
        if commodity["id"] in slowest:
            limit = parameters.slack * slowest[commodity["id"]]
            commodity["max_transit_time"] = int(limit + 1e-9) if parameters.whole else limit
    fields["name"] = f"{instance.name or 'instance'}-transit{parameters.slack:g}"
    return Instance.model_validate(fields)
