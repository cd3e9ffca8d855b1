"""Which point of a sweep is most like another, for a warm start.

A point's place says how far each thing is from the unchanged instance, whose own place is empty. A number's change
counts as a share of its spread over the sweep; any other change counts 1.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from netwright.model.instance import Instance
from netwright.model.names import Names
from netwright.studies.scenarios import SCALED, Scenario, edited_positions

Key = TypeVar("Key")
Place = dict[int, float]

# A longer list of changes, such as a new forecast, counts as one. Places are read each time that a point starts.
_MOST_DETAIL = 50


def places_of(instance: Instance, scenarios: Sequence[Scenario]) -> list[Place]:
    names = Names(instance)
    offsets = [{what: by for what, by in _offsets(instance, names, scenario) if by} for scenario in scenarios]
    seen: dict[str, list[float]] = defaultdict(lambda: [0.0])
    for point in offsets:
        for what, by in point.items():
            seen[what].append(by)
    scales = {what: (number, max(each) - min(each)) for number, (what, each) in enumerate(seen.items())}
    return [{scales[what][0]: by / scales[what][1] for what, by in point.items()} for point in offsets]


def nearest(place: Place, finished: Mapping[Key, Place]) -> Key | None:
    """Of equally near ones, the last."""

    def distance(key: Key) -> float:
        other = finished[key]
        return round(sum(abs(place.get(what, 0) - other.get(what, 0)) for what in place.keys() | other.keys()), 9)

    return min(reversed(list(finished)), key=distance, default=None)


def _offsets(instance: Instance, names: Names, scenario: Scenario) -> Iterator[tuple[str, float]]:
    for field, value in scenario.model_dump(mode="json", exclude_defaults=True, exclude={"name"}).items():
        if field in SCALED:
            yield field, value - 1
        elif isinstance(value, str):
            yield f"{field} {value}", value != instance.routing
        elif len(value) > _MOST_DETAIL:
            yield _digest(field, value), 1
        elif isinstance(value, list):
            yield from ((_digest(field, entry), 1) for entry in value)
        else:
            for name, edits in value.items():
                for position in edited_positions(names, field, name, edits):
                    yield from _edit_offsets(f"{field} {position}", getattr(instance, field)[position], edits)


def _edit_offsets(part_name: str, part: Any, edits: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for field, new in edits.items():
        what, old = f"{part_name} {field}", getattr(part, field, ...)
        if not isinstance(new, int | float) or abs(new) > 1e100:
            yield _digest(what, new), new != old
        elif isinstance(old, int | float):
            yield what, new - old
        else:
            yield from ((f"{what} is set", 1), (what, new))


def _digest(what: str, value: Any) -> str:
    return hashlib.sha256(json.dumps([what, value], sort_keys=True).encode()).hexdigest()
