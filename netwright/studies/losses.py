"""An instance that must outlive the loss of any one site, depot or arc."""

from dataclasses import replace
from typing import Any

from netwright.core.arrays import Flags
from netwright.errors import Fault, InputError
from netwright.model.instance import Instance
from netwright.model.plans import CLOSING, Plans, PlanView

USUAL = {"id": "usual", "probability": 1}


def with_each_loss(instance: Instance, kind: str) -> Instance:
    """With a case of probability 0 for each of its "sites", "depots" or "arcs" that is not closed already."""
    table = "arcs" if kind == "arcs" else "nodes"
    columns = instance.columns(table)
    can_fail = (columns["status"] != "closed") & (True if kind == "arcs" else instance.site_mask())
    if kind == "depots":
        can_fail &= _is_on_the_way(instance)
    if not can_fail.any():
        raise InputError(Fault(f"the instance has no {kind} to lose", "survive"))
    check_protects(instance, "survive")
    cases: list[dict[str, Any]] = instance.columns("cases").dump() or [USUAL]
    # Where all demand is in the cases, a loss with none would ask nothing.
    setting = {} if _has_own_demand(instance) else max(cases, key=lambda case: case["probability"])
    field = CLOSING[table]
    losses = [
        setting | {"id": f"without {name}", "probability": 0, field: [*(setting.get(field) or ()), name]}
        for name in columns.values("id", can_fail)
    ]
    known = instance.columns("cases").position
    try:
        return Instance.model_validate(dict(instance) | {"cases": cases + [c for c in losses if c["id"] not in known]})
    except InputError as error:
        raise InputError(replace(fault, path="survive") for fault in error.errors) from None


def check_protects(instance: Instance, path: str) -> None:
    """A case of probability 0 costs nothing, so it binds only the demand that may not be turned away."""
    may_be_rejected = instance.columns("commodities").given("rejection_cost")
    if may_be_rejected.size and may_be_rejected.all():
        message = (
            "a loss would test nothing: all demand has a rejection price, and may be turned away in it for free. "
            "Drop the rejection prices (--drop rejection_cost), or give the loss a probability"
        )
        raise InputError(Fault(message, path))


def _is_on_the_way(instance: Instance) -> Flags:
    """The nodes that arcs both reach and leave, and that make nothing from inputs."""
    nodes = instance.columns("nodes")
    sources = instance.columns("sources")
    tails, heads = instance.steps()
    return nodes.among(heads) & nodes.among(tails) & ~nodes.among(sources["node"][sources.given("inputs")])


def _has_own_demand(instance: Instance) -> bool:
    plans = Plans(instance)
    views = (PlanView(plans, None, period) for period in plans.periods)
    return any(
        view.columns("commodities")["demand"].any() or view.columns("nodes")["supply"].min() < 0 for view in views
    )
