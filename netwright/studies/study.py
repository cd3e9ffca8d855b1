"""What a sweep is asked to try, and the points that this comes to."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Field, ValidationError, WrapValidator, field_validator, model_validator
from pydantic_core import to_json

from netwright.errors import Fault, InputError, TooLarge
from netwright.model.fields import Number
from netwright.model.instance import Instance
from netwright.model.validation import Document, refusal
from netwright.results.design import candidate_sites
from netwright.studies.axes import MOST_POINTS, Axis, Range, too_many, usual_limit
from netwright.studies.scenarios import SCALED, Scenario
from netwright.studies.table import Outline

_LONGEST_MADE_NAME = 80
_CLOSING = {"name", "close_sites", "close_arcs"}
# What a request could hold, if it wrote out every point.
_MOST_CHANGE_BYTES = 128 << 20


def _one_complaint(value: Any, validate: Any) -> Any:
    """Pydantic would complain once for each form that the value is not."""
    if isinstance(value, Iterable) and not isinstance(value, str | Mapping | Range):
        value = list(value)
    try:
        return validate(value)
    except ValidationError:
        forms = 'a list of numbers, {"from", "to"} with perhaps a "step" above 0, or text such as "3..12"'
        raise ValueError(f"must be {forms}") from None


Values = Annotated[list[Number] | Range | str, WrapValidator(_one_complaint)]


@dataclass(frozen=True)
class Point:
    """One scenario of a sweep. `given_at` is its place in `scenarios`, if it came from there."""

    name: str
    scenario: Scenario
    values: dict[str, float]
    given_at: int | None


class Study(Document):
    """Scenarios, written out or in short. With several of these fields, the sweep has every combination."""

    model_config = ConfigDict(extra="forbid")

    scenarios: list[Scenario] | None = Field(None, description="The changes of each point.")
    vary: dict[str, Values] | None = Field(
        None,
        description="Values for a factor or a field. Two fields make a grid, in which the last moves fastest.",
        examples=[{"limits.depots.max_open": {"from": 3, "to": 12}, "demand_factor": [1, 1.2]}],
    )
    close_each: Literal["site", "arc"] | None = Field(None, description="Close each that the base opens, in turn.")

    @field_validator("scenarios", mode="before")
    @classmethod
    def _not_too_many(cls, value: Any) -> Any:
        if isinstance(value, list) and len(value) > MOST_POINTS:
            raise ValueError(too_many(len(value)))
        return value

    @model_validator(mode="after")
    def _has_points(self) -> Self:
        if self.scenarios == [] or not (self.scenarios or self.vary or self.close_each):
            raise refusal("Study", [(("scenarios",), "give at least one scenario, or else vary or close_each")])
        return self

    @classmethod
    def of(cls, scenarios: Any, vary: Any, close_each: Any) -> Self:
        """From a caller's arguments, where any iterable of scenarios will do."""
        is_series = isinstance(scenarios, Iterable) and not isinstance(scenarios, str | Mapping | Scenario)
        return cls(scenarios=list(scenarios) if is_series else scenarios, vary=vary, close_each=close_each)

    @property
    def of_losses(self) -> bool:
        """Whether the question is which loss is the worst. One closure that all points share is only their setting."""
        given = self.scenarios or []
        only_close = all((each.close_sites or each.close_arcs) and each.model_fields_set <= _CLOSING for each in given)
        return bool(self.close_each) or (len(given) > 1 and only_close)

    def points(self, instance: Instance, base: Outline | None = None) -> list[Point]:
        """Without the `base` that it needs, `close_each` is left out."""
        given = [scenario.model_dump(exclude_defaults=True) for scenario in self.scenarios or ()] or [{}]
        axes = self._axes(instance, given)
        closures = _closures(self.close_each, base) if self.close_each and base else [("", "", "")]
        copies = len(closures) * math.prod(map(len, axes.values()))
        multiplier = "close_each" if len(closures) > 1 else "vary"
        if len(given) * copies > MOST_POINTS:
            raise InputError(Fault(too_many(len(given) * copies), multiplier))
        if copies > 1 and (size := copies * len(to_json(given))) > _MOST_CHANGE_BYTES:
            message = (
                f"each point repeats its scenario's changes, which comes to {size >> 20:,} MB, and the limit is "
                f"{_MOST_CHANGE_BYTES >> 20} MB; make those changes once, as a scenario, and sweep that"
            )
            raise TooLarge(Fault(message, multiplier))
        return [
            point for at, changes in enumerate(given) for point in self._around(instance, at, changes, closures, axes)
        ]

    def _around(
        self,
        instance: Instance,
        at: int,
        given: dict[str, Any],
        closures: list[tuple[str, str, str]],
        axes: dict[Axis, list[float]],
    ) -> Iterator[Point]:
        """The points of one scenario. They share its changes, so that a long list is validated and held once."""
        shared = self.scenarios[at] if self.scenarios else Scenario.model_validate({})
        first_label = given.get("name") or _name_of(given, at) if self.scenarios else ""
        start = given | _limit_to_add(instance, shared, given, axes)
        for (label, field, closed), values in product(closures, product(*axes.values())):
            labels = [first_label, label]
            changes = start | {field: [*given.get(field, ()), closed]} if closed else start
            for axis, value in zip(axes, values, strict=True):
                changes = axis.changed(changes, value)
                labels.append(axis.label(value))
            name = ", ".join(filter(None, labels))
            own = {field: value for field, value in changes.items() if value is not given.get(field)} | {"name": name}
            valid = Scenario.model_validate(own)
            scenario = shared.model_copy(update={field: getattr(valid, field) for field in own})
            by_field = {axis.name: value for axis, value in zip(axes, values, strict=True)}
            yield Point(name, scenario, by_field, at if self.scenarios else None)

    def _axes(self, instance: Instance, given: list[dict[str, Any]]) -> dict[Axis, list[float]]:
        axes: dict[Axis, list[float]] = {}
        added = [limit["id"] for limit in given[0].get("add_limits", ()) if "id" in limit]
        for name, values in (self.vary or {}).items():
            try:
                axis = Axis.named(name, instance, added)
                if any(_sets(axis.changed({}, 0), other) for other in axes):
                    raise ValueError("is varied twice")
                for at, changes in enumerate(given):
                    if _sets(changes, axis):
                        raise ValueError(f"is also set in scenarios[{at}]")
                axes[axis] = axis.values(values)
            except ValueError as error:
                raise InputError(Fault(str(error), f"vary.{name}")) from None
        return axes


def uncounted_sites(instance: Instance, points: Sequence[Point]) -> list[str]:
    """The sites that a point's count leaves out: all but those of the limit that is varied, or else the candidates."""
    limits = [*instance.limits, *points[0].scenario.add_limits] if points else []
    varied = {name.rpartition(".")[0] for point in points[:1] for name in point.values}
    counted = {name for limit in limits if f"limits.{limit.id}" in varied for name in limit.nodes}
    counted = counted or set(candidate_sites(instance))
    return [site.id for site in instance.sites if counted and site.id not in counted]


def _limit_to_add(
    instance: Instance, scenario: Scenario, given: dict[str, Any], axes: Iterable[Axis]
) -> dict[str, Any]:
    """The change that gives a study with no limit the one whose count is varied."""
    if not any(axis.adds_limit for axis in axes):
        return {}
    if scenario.add_nodes:
        # Its new sites count too. Its faults are told when its points are checked.
        with suppress(InputError):
            instance = scenario.apply(instance)
    return {"add_limits": [*given.get("add_limits", ()), usual_limit(instance)]}


def located(fault: Fault, point: Point) -> Fault:
    """A fault of one point, as a fault of the study."""
    if point.given_at is None:
        return replace(fault, message=f"{fault.message} (at the point {point.name})")
    return replace(fault, path=".".join(filter(None, (f"scenarios[{point.given_at}]", fault.path))))


def _sets(changes: dict[str, Any], axis: Axis) -> bool:
    """Whether the axis would overwrite one of these changes."""
    if axis.table is None:
        return axis.field in changes
    return bool(changes.get(axis.table, {}).get(axis.part, {}).keys() & axis.changed({}, 0)[axis.table][axis.part])


def _closures(kind: str, base: Outline) -> list[tuple[str, str, str]]:
    """For each, a label, the scenario's field, and the id."""
    if kind == "site":
        closures = [(f"without {site}", "close_sites", site) for site in base.open_sites]
    else:
        closures = [(f"without {tail} → {head} ({arc})", "close_arcs", arc) for arc, tail, head in base.open_arcs]
    if not closures:
        why = "has no design" if base.cost is None else f"opens no {kind}"
        raise InputError(Fault(f"the unchanged instance {why}, so there is nothing to close", "close_each"))
    return closures


def _binds(limit: dict[str, Any]) -> bool:
    """One that does not is there for `vary` to set."""
    return bool(limit.keys() & {"min_open", "max_open", "max_fixed_cost", "min", "max", "price"})


def _name_of(changes: dict[str, Any], position: int) -> str:
    """Its changes in words, if they are few and plain."""
    words = []
    for field, value in changes.items():
        if field in SCALED:
            words.append(Axis(field).label(value))
        elif field.startswith(("close_", "force_")):
            words.append(f"{'without' if field.startswith('close_') else 'with'} {', '.join(value)}")
        elif isinstance(value, dict):
            words += [f"{part} {key} {new}" for part, edits in value.items() for key, new in edits.items()]
        elif field == "survive":
            words.append(f"survives the loss of any {value.removesuffix('s')}")
        elif field in ("add_limits", "add_measures") and not any(map(_binds, value)):
            words.append("")
        elif field != "name":
            return f"scenario {position + 1}"
    name = ", ".join(filter(None, words)) if words else "no change"
    return name if len(name) <= _LONGEST_MADE_NAME else f"scenario {position + 1}"
