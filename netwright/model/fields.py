"""The field types that the public models share."""

import numbers
import operator
from functools import cache, partial
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic import BeforeValidator, Field, JsonValue

# Far above any real figure, and low enough that sums of products stay finite.
LARGEST = 1e100


class Dropped(NamedTuple):
    """Annotates a field that a scenario's `drop` may clear."""

    words: str


@cache
def marked(model: Any, kind: Any) -> dict[str, Any]:
    """For each field that is annotated with something of this kind, that thing."""
    fields = model.model_fields.items()
    return {name: mark for name, field in fields for mark in field.metadata if isinstance(mark, kind)}


def kinds_in(annotation: Any) -> set[Any]:
    """The types that a field may have, not counting those inside a list or a dict."""
    if get_origin(annotation) in (list, dict, None):
        return {get_origin(annotation) or annotation}
    return set().union(*map(kinds_in, get_args(annotation)[: 1 if get_origin(annotation) is Annotated else None]))


def _as_text(value: Any) -> Any:
    if isinstance(value, str):
        if "\0" in value:
            raise ValueError("must not contain a NUL character")
        return value.strip()
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value:
        return str(value).removesuffix(".0")
    return value


def _as_optional_text(value: Any) -> Any:
    return "" if value is None else _as_text(value)


def _not_boolean(value: Any) -> Any:
    if value is True or value is False:
        raise ValueError("must be a number, not true or false")
    return value


def optional(description: str, default: object = None) -> Any:
    """Annotates a field that dumps leave out while it has its default."""
    return Field(description=description, exclude_if=partial(operator.eq, default))


Id = Annotated[str, Field(min_length=1), BeforeValidator(_as_text)]
Text = Annotated[str, Field(min_length=0), BeforeValidator(_as_optional_text)]
Number = Annotated[float, Field(ge=-LARGEST, le=LARGEST, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Amount = Annotated[float, Field(ge=0, le=LARGEST, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Positive = Annotated[float, Field(gt=0, le=LARGEST, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Count = Annotated[int, Field(ge=0, le=10**15), BeforeValidator(_not_boolean)]
Ceiling = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Finite = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_not_boolean)]
Latitude = Annotated[float, Field(ge=-90, le=90, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Longitude = Annotated[float, Field(ge=-180, le=180, allow_inf_nan=False), BeforeValidator(_not_boolean)]
Metadata = Annotated[dict[str, JsonValue] | None, optional("Anything of your own; kept, and never used.")]
