"""Names that a planner knows. A generated id (a7, k7) only counts rows, so it gives way to the places."""

import re
from collections.abc import Mapping
from typing import Any

GENERATED = re.compile(r"[ak]\d+")
# The table reader makes a commodity such as "k7 high" for each scenario, where demand differs by period too.
_OF_A_CASE = re.compile(r"k\d+ .+")


def name_of(part: Mapping[str, Any]) -> str:
    """For the dump of a node, an arc, a commodity, a source or a limit."""
    given = part.get("id") or ""
    if given and not (GENERATED.fullmatch(given) or ("destination" in part and _OF_A_CASE.fullmatch(given))):
        return str(given)
    places = " → ".join(filter(None, map(part.get, ("from", "to", "origin", "destination", "node")))) or given
    return f"{places} ({part['product']})" if part.get("product") else str(places)


def plan_name(plan: Any) -> str:
    """For whatever has a `case` and a `period`."""
    return ", ".join(filter(None, (plan.case, plan.period)))
