"""What the caller asked of a reading, as far as the network formats need to know."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from netwright.formats.mapping import Mapping
from netwright.formats.questions import Question
from netwright.formats.words.spelling import folded
from netwright.model.limits import Limits


def is_per_distance(header: str) -> bool:
    """Whether a header names a rate for each kilometre or mile."""
    return bool(re.search(r"(?i)(per|pro|par|por|/).{0,12}(km|kilom|mile|mi\b)", header[:200]))


@dataclass
class Request:
    limits: Limits
    mapping: Mapping
    # From a table's name and a header to the field that the table reader would take it for, if any.
    field_of: Callable[[str, str], str | None]
    ask: Callable[[Question], None]
    warnings: list[str]
    # The mapping's keys that a reader has looked up.
    used: set[str] = field(default_factory=set)

    def given(self, option: str, key: str) -> str | None:
        """The user's answer, under this key of this part of the mapping."""
        for name, value in reversed(getattr(self.mapping, option).items()):
            if folded(name.removeprefix("arcs.")) == folded(key):
                self.used.add(name)
                return "ignore" if value is None else str(value)
        return None
