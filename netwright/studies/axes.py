"""One field that a sweep varies: what its name means in an instance, and the values that it takes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, Field

from netwright.errors import did_you_mean, quoted
from netwright.model.fields import Number, Positive, kinds_in
from netwright.model.instance import ALL_TABLES, Instance
from netwright.model.plans import CHANGING
from netwright.results.design import candidate_sites
from netwright.studies.scenarios import SCALED

MOST_POINTS = 1_000

# `open` is no field of a limit: it sets `min_open` and `max_open` together.
_COUNTS = ("max_open", "min_open", "open", "max_modules", "max_count")
_SIGNED = ("supply", "min", "max")
# The fields into which an edit may reach.
_INSIDE = re.compile(r"(\w+)\.(.+?)\.((?:sizes|modules|inputs|product_\w+|" + "|".join(CHANGING) + r")\..+)")
NUMERIC_FIELDS = {
    table: [
        name
        for name, field in model.model_fields.items()
        if kinds_in(field.annotation) & {float, int} and name not in ("lat", "lon", "x", "y")
    ]
    for table, model in ALL_TABLES.items()
}
NUMERIC_FIELDS["limits"].append("open")
_NUMBER = re.compile(r"[+-]?(\d{1,30}(\.\d{1,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?%?")
_RANGE = re.compile(r"(.+?)\.\.(.+?)(?::(.+))?")


class Range(BaseModel):
    """Evenly spaced values, up or down, as far as `to`."""

    model_config = ConfigDict(extra="forbid", validate_by_name=True, serialize_by_alias=True)

    start: Number = Field(alias="from")
    to: Number
    step: Positive | None = Field(None, description="By default 1 for a count, and 0.1 for a factor.")


@dataclass(frozen=True)
class Axis:
    """A factor, or a field of the part called `part` in `table`. Its methods raise ValueError with the cause."""

    field: str
    table: str | None = None
    part: str = ""
    # The part is the `usual_limit`, which each point must add.
    adds_limit: bool = False

    @classmethod
    def named(cls, name: str, instance: Instance, added_limits: Sequence[str] = ()) -> Self:
        """`demand_factor` or `limits.depots.max_open`; for short `demand`, `max_open` or `co2.max`."""
        if (factor := name.removesuffix("_factor") + "_factor") in SCALED:
            return cls(factor)
        if (inside := _INSIDE.fullmatch(name)) and inside[1] in ALL_TABLES:
            return cls(inside[3], inside[1], inside[2])
        owner, _, field = name.rpartition(".")
        table, _, part = owner.partition(".")
        if table in NUMERIC_FIELDS and part:
            if field not in (known := NUMERIC_FIELDS[table]):
                raise ValueError(f"of {table}, only {', '.join(known)} can be varied, not {quoted(field)}")
            return cls(field, table, part)
        if owner and field in NUMERIC_FIELDS["measures"]:
            return cls(field, "measures", owner)
        if field not in NUMERIC_FIELDS["limits"]:
            hint = did_you_mean(name, [*SCALED, *NUMERIC_FIELDS["limits"]])
            raise ValueError(f"must be a factor such as demand_factor, or a field such as limits.ID.max_open{hint}")
        limits = [limit.id for limit in instance.limits] or added_limits
        if not limits and not owner:
            return cls(field, "limits", usual_limit(instance)["id"], adds_limit=True)
        if not owner and len(limits) > 1:
            raise ValueError(f"the instance has {len(limits)} limits; name one, as in limits.{limits[0]}.{field}")
        return cls(field, "limits", owner or limits[0])

    @property
    def name(self) -> str:
        return f"{self.table}.{self.part}.{self.field}" if self.table else self.field

    @property
    def _leaf(self) -> str:
        return self.field.rpartition(".")[2]

    @property
    def _is_factor(self) -> bool:
        return self.field.endswith("_factor")

    def label(self, value: float) -> str:
        if self.table:
            return f"{self.part} {self.field} {value:.12g}"
        return f"{self.field.removesuffix('_factor').replace('_', ' ')} ×{value:.12g}"

    def changed(self, changes: dict[str, Any], value: float) -> dict[str, Any]:
        """A scenario's changes, with this value."""
        if self.table is None:
            return changes | {self.field: value}
        fields = ("min_open", "max_open") if self.field == "open" else (self.field,)
        edits = changes.get(self.table, {})
        values = dict.fromkeys(fields, int(value) if self._leaf in _COUNTS else value)
        added = changes.get(adding := f"add_{self.table}", [])
        if any(part.get("id") == self.part for part in added):
            return changes | {adding: [part | values if part.get("id") == self.part else part for part in added]}
        return changes | {self.table: edits | {self.part: edits.get(self.part, {}) | values}}

    def values(self, given: list[float] | Range | str) -> list[float]:
        given = self._read(given) if isinstance(given, str) else given
        values = self._spread(given) if isinstance(given, Range) else given
        if not values:
            raise ValueError("needs at least one value")
        for value in values:
            if value < 0 and self._leaf not in _SIGNED:
                hint = "; for a fifth less, write 0.8 or -20%" if self._is_factor else ""
                raise ValueError(f"must be at least 0, not {value:g}{hint}")
            if self._leaf in _COUNTS and value != int(value):
                raise ValueError(f"must be whole numbers, not {value:g}")
        return values

    def _spread(self, given: Range) -> list[float]:
        usual_step = 1 if self._leaf in _COUNTS else 0.1 if self._is_factor else None
        if (size := given.step or usual_step) is None:
            raise ValueError("needs a step, as in 100..500:50")
        # In decimal, so that steps of 0.1 from 0.8 reach 1.4 exactly.
        start, end, step = (Decimal(repr(number)) for number in (given.start, given.to, size))
        count = int(abs(end - start) / step) + 1
        if count > MOST_POINTS:
            raise ValueError(too_many(count))
        return [float(start + index * step.copy_sign(end - start)) for index in range(count)]

    def _read(self, text: str) -> list[float] | Range:
        """`3,5,8`, `3..12` or `0.8..1.4:0.2`; for a factor also `80%,120%` or `-20%..+40%:10%`."""
        match = _RANGE.fullmatch(text) if len(text) < 200 else None
        words = [word.strip() for word in (filter(None, match.groups()) if match else text.split(","))]
        if wrong := [word for word in words if not _NUMBER.fullmatch(word)]:
            raise ValueError(f"{quoted(wrong[0])} is not a number; write values as 3,5,8 or 3..12 or 0.8..1.4:0.2")
        percents = [word.endswith("%") for word in words]
        if any(percents) and (not self._is_factor or not all(percents)):
            raise ValueError("only a factor takes percentages, and then every number needs its %")
        numbers = [Decimal(word.removesuffix("%")) / (100 if percents[0] else 1) for word in words]
        count = 2 if match else len(words)
        # One sign makes them all changes, so that the 0% of -10%,0%,+10% is today's figure.
        origin = int(percents[0] and any(word[0] in "+-" for word in words[:count]))
        values = [float(origin + number) for number in numbers[:count]]
        if not match:
            return values
        if numbers[2:] and numbers[2] <= 0:
            raise ValueError("the step must be above 0, also in a range that falls")
        step = float(numbers[2]) if numbers[2:] else None
        return Range.model_construct(start=values[0], to=values[1], step=step)


def usual_limit(instance: Instance) -> dict[str, Any]:
    """What `open` counts in an instance that has no limit, as a limit that does not yet bind."""
    if sites := candidate_sites(instance):
        return {"id": "sites", "nodes": sites}
    if arcs := [arc.id for _, arc in instance.columns("arcs").having("fixed_cost")]:
        return {"id": "arcs", "arcs": arcs}
    raise ValueError("no site or arc has a fixed cost, so there is nothing to count; add a limit that lists some")


def too_many(count: int) -> str:
    return f"a sweep has at most {MOST_POINTS:,} points, and this one has {count:,}; take fewer, or make several sweeps"
