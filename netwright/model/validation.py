"""Turns pydantic's validation errors into faults in the user's terms."""

from collections import UserList
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from netwright.errors import Fault, InputError, did_you_mean, quoted

# Planners' words, which no likeness of spelling would lead to the field.
_SYNONYMS = {"scenarios": "cases", "forecasts": "cases", "years": "periods", "months": "periods", "lanes": "arcs"}

Location = tuple[str | int, ...]
Problems = Iterator[tuple[Location, str]]

_REQUIREMENTS = {
    "finite_number": "must be a finite number",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_parsing": "must be true or false",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "list_type": "must be a list",
    "dict_type": "must be an object",
    "model_type": "must be an object",
    "literal_error": "must be {expected}",
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be at most {le:g}",
}


def path_of(location: Iterable[str | int]) -> str:
    """`("arcs", 3, "capacity")` as `arcs[3].capacity`."""
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location).removeprefix(".")


def faults_of(error: ValidationError, model: type[BaseModel], place: Location = ()) -> Iterator[Fault]:
    """The faults in an error from validating `model`, which may stand at a place in something larger."""
    for detail in error.errors(include_url=False):
        yield Fault(describe(detail, model), path_of(place + detail["loc"]) or None)


def describe(detail: Mapping[str, Any], model: type[BaseModel]) -> str:
    """The message for one of pydantic's error details, whose `loc` starts at `model`."""
    kind, location = detail["type"], detail["loc"]
    if kind == "extra_forbidden":
        return _unknown_field(model, location)
    if kind == "missing":
        return "is required"
    if kind == "string_too_short":
        return "must not be empty"
    if kind not in _REQUIREMENTS:
        return str(detail["msg"]).removeprefix("Value error, ")
    message = f"{_REQUIREMENTS[kind].format(**detail.get('ctx', {}))}, not {quoted(detail['input'])}"
    if kind == "greater_than" and location[-3:-2] == ("modules",):
        return "a module needs a capacity above 0"
    if kind == "finite_number" and location[-1:] in (("capacity",), ("max_transit_time",)):
        message += "; leave it out for no limit"
    return message


def refusal(title: str, problems: Iterable[tuple[Location, str]]) -> ValidationError:
    """An error for a validator to raise. Pydantic keeps its locations, also inside a larger model."""
    details = [
        InitErrorDetails(type=PydanticCustomError("inconsistent", "{why}", {"why": why}), loc=location, input=None)
        for location, why in problems
    ]
    return ValidationError.from_exception_data(title, details)


@contextmanager
def as_input_error(model: type[BaseModel], place: Location = ()) -> Iterator[None]:
    """Raises InputError in place of an error from validating `model`."""
    try:
        yield
    except ValidationError as error:
        raise InputError(faults_of(error, model, place)) from None


class Document(BaseModel):
    """A model that raises InputError when validated by itself, and reports as usual as a field of another."""

    # Hidden from type checkers, so that they keep pydantic's own signatures.
    if not TYPE_CHECKING:

        def __init__(self, /, **data: Any) -> None:
            with as_input_error(type(self)):
                super().__init__(**data)

        # Without this mark pydantic would call __init__ for nested values too, and lose their locations.
        __init__.__pydantic_base_init__ = True

        @classmethod
        def model_validate(cls, *args: Any, **options: Any) -> Any:
            with as_input_error(cls):
                return super().model_validate(*args, **options)

        @classmethod
        def model_validate_json(cls, *args: Any, **options: Any) -> Any:
            with as_input_error(cls):
                return super().model_validate_json(*args, **options)


class _Length(int):
    def __repr__(self) -> str:
        return f"<{self:,}>"


def in_brief(model: BaseModel, *fields: str) -> Iterator[tuple[str, Any]]:
    """For its `repr`: those of these fields that say something, with a list's length in place of the list."""
    for field in fields:
        value = getattr(model, field)
        if value or value == 0:
            yield field, _Length(len(value)) if isinstance(value, list | UserList) else value


def field_names(model: type[BaseModel]) -> list[str]:
    """A model's fields as files spell them."""
    return [field.alias or name for name, field in model.model_fields.items()]


def _unknown_field(root: type[BaseModel], location: Location) -> str:
    name, owner = str(location[-1]), root
    for part in location[:-1]:
        if isinstance(part, str) and part in owner.model_fields:
            owner = _model_in(owner.model_fields[part].annotation) or owner
    known = field_names(owner)
    message = f"unknown field {quoted(name)}"
    if owner is not root and name in field_names(root):
        return f"{message}; it belongs at the top level"
    for key, field in root.model_fields.items():
        other = _model_in(field.annotation)
        if other and other is not owner and name in field_names(other):
            return f"{message}; it belongs in {key}"
    if _SYNONYMS.get(name) in known:
        return f"{message}; did you mean {quoted(_SYNONYMS[name])}?"
    if not known:
        return f"{message}; there are none to set"
    return message + (did_you_mean(name, known) or f"; the fields are {', '.join(known)}")


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
