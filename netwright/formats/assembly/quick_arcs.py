"""Builds arcs from whole columns. Validating a million of them one by one takes most of a reading's time and memory."""

from functools import cache
from itertools import repeat
from typing import Annotated, Any

from pydantic import SkipValidation, TypeAdapter

from netwright.model.instance import Arc, Instance

_NAMES = {field.alias or name: name for name, field in Arc.model_fields.items()}


class _WithCheckedArcs(Instance):
    arcs: SkipValidation[list[Arc]]


def instance_with(data: dict[str, Any], columns: dict[str, list[Any]]) -> Instance:
    """As `Instance.model_validate`, with the arcs in columns. It raises a ValueError that names no place."""
    checked = _WithCheckedArcs.model_validate(data | {"arcs": _arcs(columns)})
    instance = Instance.model_construct(checked.model_fields_set, **vars(checked))
    instance.__pydantic_private__ = checked.__pydantic_private__  # its warnings and its seal
    return instance


def _arcs(columns: dict[str, list[Any]]) -> list[Arc]:
    given = {_NAMES[name]: _checked(_NAMES[name], values) for name, values in columns.items()}
    if "id" not in given:
        given["id"] = [f"a{position}" for position in range(1, len(given["tail"]) + 1)]

    class Plain:
        """The dictionaries of a plain class's instances share their keys, and so take half the memory."""

    plain = Plain()
    for name, field in Arc.model_fields.items():
        setattr(plain, name, field.default)
    # Every field counts as set, so that assigning to one never changes what the arcs share.
    blank, names, all_set, arcs = vars(plain), tuple(given), set(Arc.model_fields), []
    create = object.__new__
    slots = ("__dict__", "__pydantic_fields_set__", "__pydantic_extra__", "__pydantic_private__")
    set_values, set_fields, set_extra, set_private = (_setter(slot) for slot in slots)
    for pairs in map(zip, repeat(names), zip(*given.values(), strict=True)):
        arc, values = create(Arc), blank.copy()
        values.update(pairs)
        set_values(arc, values)
        set_fields(arc, all_set)
        set_extra(arc, None)
        set_private(arc, None)
        arcs.append(arc)
    return arcs


def _setter(slot: str) -> Any:
    return next(vars(base)[slot] for base in Arc.__mro__ if slot in vars(base)).__set__


def _checked(name: str, values: list[Any]) -> list[Any]:
    """Plain numbers and texts are valid if their extremes are. Anything else is validated whole."""
    field, types = Arc.model_fields[name], set(map(type, values))
    has_gaps = type(None) in types
    if has_gaps and field.is_required():
        raise ValueError(f"an arc has no {name}")
    present = [value for value in values if value is not None] if has_gaps else values
    types.discard(type(None))
    if types == {float} and name != "max_modules" and (total := sum(present)) == total:
        _adapter(name).validate_python([min(present), max(present)])
    elif types == {str} and name == "id" and "\0" not in "".join(present) and present == list(map(str.strip, present)):
        pass
    elif types <= {str}:
        distinct = list(set(present))
        if _adapter(name).validate_python(distinct) != distinct:
            raise ValueError(f"an arc's {name} is not as it will be stored")
    else:
        valid = iter(_adapter(name).validate_python(present))
        return [field.default if value is None else next(valid) for value in values]
    return [field.default if value is None else value for value in values] if has_gaps else values


@cache
def _adapter(name: str) -> TypeAdapter[list[Any]]:
    field: Any = Arc.model_fields[name]
    each: Any = Annotated[field.annotation, *field.metadata] if field.metadata else field.annotation
    return TypeAdapter(list[each])
