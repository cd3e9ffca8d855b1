"""Two solutions side by side: each one's answer, what differs between their instances, and what that changed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from netwright.model.instance import ALL_TABLES, Instance
from netwright.model.solution import Solution
from netwright.report.answer import Answer, figures_of
from netwright.report.network import DEFAULTS
from netwright.results.changes import comparison_tables
from netwright.results.comparison import compare, pairs
from netwright.results.design import Result
from netwright.results.names import name_of
from netwright.results.rows import Table, as_columns

# More parts than this with the same change, as from a factor, share one row.
_MOST_ALIKE = 12


@dataclass(frozen=True)
class Difference:
    """`changes` is for the page's script: a `Comparison`'s dump, and as `tables` the comparison's tables.

    `choices` has the ids of the cases and of the periods that either side has.
    """

    before: Answer
    after: Answer
    changes: dict[str, Any]
    choices: dict[str, list[str]]
    period_counts: list[int]

    @property
    def shown(self) -> dict[str, str]:
        """The maps begin with the last period, by which all has been built."""
        periods = self.choices["period"]
        return {"period": periods[-1]} if periods else {}


def difference(instances: Sequence[Instance], base: Solution, other: Solution) -> Difference:
    """`instances` are those of both, or none."""
    comparison = compare(base, other)
    before, after = map(Result, instances, (base, other)) if instances else (None, None)
    tables = {}
    if before and after:
        tables = comparison_tables(before, after, comparison) | {"inputs": _inputs(*instances)}
    changes = comparison.model_dump(mode="json", exclude={"rerouted"})
    changes |= {"tables": tables, "rerouted": len({(each.commodity, each.node) for each in comparison.rerouted})}
    plans = base.plans + other.plans
    choices = {
        kind: [*filter(None, dict.fromkeys(getattr(plan, kind) for plan in plans))] for kind in ("case", "period")
    }
    counts = [len({plan.period for plan in side.plans}) or 1 for side in (base, other)]
    return Difference(figures_of(base, before), figures_of(other, after), changes, choices, counts)


def _inputs(first: Instance, second: Instance) -> Table:
    alike = defaultdict(list)
    for part, name, field, was, now in _edits(first, second):
        change = str(now) if isinstance(now, str | bool) else "removed" if now is None else "changed"
        if was and {type(was), type(now)} <= {int, float}:
            change = f"{100 * (now / was - 1):+.4g}%"
        elif was is None and field:
            change = "set"
        # Modules, and costs by product, are too much for a cell.
        values = [None if isinstance(value, list | dict) or not field else value for value in (was, now)]
        alike[part, field, change].append((part, name, field, *values, change))
    rows: list[tuple[Any, ...]] = []
    for (part, field, change), edits in alike.items():
        rows += edits if len(edits) <= _MOST_ALIKE else [(part, f"{len(edits):,} {part}", field, None, None, change)]
    return as_columns(("part", "name", "field", "base", "other", "change"), rows)


def _edits(first: Instance, second: Instance) -> Iterator[tuple[str, str, str, Any, Any]]:
    if first.routing != second.routing:
        yield "settings", "Routing", "routing", first.routing, second.routing
    for part in ALL_TABLES:
        if getattr(first, part) == getattr(second, part):
            continue
        for old, new in pairs(first.columns(part).dump(), second.columns(part).dump(), name_of):
            if not (old and new):
                yield part, name_of(old or new or {}), "", None, new and "added"
            elif old != new:
                for field in sorted((old.keys() | new.keys()) - {"id", "x", "y", "metadata"}):
                    was, now = (row.get(field, DEFAULTS.get(field)) for row in (old, new))
                    if was != now:
                        yield part, name_of(new), field, was, now
