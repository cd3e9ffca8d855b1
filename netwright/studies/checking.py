"""Finds a sweep's bad points before any is solved.

A copy of a large instance takes a second to make, so the usual changes are shown to be valid without one.
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from netwright.errors import Fault, InputError, Unsupported
from netwright.methods.catalog import check
from netwright.model.instance import Instance, Limit
from netwright.model.limits import Limits
from netwright.model.names import Names
from netwright.model.options import Options
from netwright.studies.scenarios import SCALED, Scenario, edited_positions
from netwright.studies.study import Point, located

# Rows copied in all, about a second's worth. A fault that is left unseen fails its own point, with the same message.
_MOST_COPIED_ROWS = 100_000
_MOST_FAULTS = 10
# No rule ties these to another part, except under shortest_path routing or beside a minimum flow.
_LOOSE_FIELDS = {
    "nodes": {"fixed_cost", "unit_cost", "capacity", "status"},
    "arcs": {"fixed_cost", "unit_cost", "capacity", "status", "transit_time"},
    "commodities": {"demand", "max_transit_time", "rejection_cost"},
    "sources": {"capacity", "unit_cost"},
    "limits": {"min_open", "max_open", "max_fixed_cost"},
}
_ALWAYS_VALID = {"name", "close_arcs", *SCALED} - {"capacity_factor"}
_MOSTLY_VALID = {"capacity_factor", "force_arcs", "close_sites", "force_sites", *_LOOSE_FIELDS}


def check_points(instance: Instance, points: Sequence[Point], options: Options, limits: Limits | None = None) -> None:
    """Raises InputError, or Unsupported if the algorithm does not fit a point."""
    # A fault in the algorithm's name or parameters is no point's own. Whether it fits depends on the point.
    try:
        check(instance, options.model_copy(update={"design": None}))
    except Unsupported:
        takes_all = False
    else:
        takes_all = options.algorithm == "auto" and options.design is None
    screen, faults = Screen(instance), dict[tuple[str | None, str], Fault]()
    rows = len(instance.nodes) + len(instance.arcs) + len(instance.commodities)
    rows_left = _MOST_COPIED_ROWS
    for point in points:
        found = screen.naming_faults(point.scenario)
        if not found and rows_left > 0 and not (takes_all and screen.passes(point.scenario)):
            rows_left -= rows + sum(len(value) for _, value in point.scenario if isinstance(value, list | dict))
            found = _faults_of_copy(instance, point, options, limits or Limits())
        for fault in found:
            faults.setdefault((located(fault, point).path, fault.message), located(fault, point))
        if len(faults) >= _MOST_FAULTS or (found and point.given_at is None):
            break
    if faults:
        raise InputError(faults.values())


def _faults_of_copy(instance: Instance, point: Point, options: Options, limits: Limits) -> list[Fault]:
    try:
        changed = point.scenario.apply(instance)
        limits.check(changed)
        check(changed, options)
    except InputError as error:
        return error.errors
    except Unsupported as error:
        raise Unsupported(f"At the point {point.name}: {error}") from None
    return []


class Screen:
    """Judges scenarios of one instance, in time that does not grow with it."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._names = instance, Names(instance)

    def naming_faults(self, scenario: Scenario) -> list[Fault]:
        return list(islice(scenario.naming_faults(self._names), _MOST_FAULTS))

    def passes(self, scenario: Scenario) -> bool:
        """Whether a scenario with no naming fault is sure to apply. False says nothing."""
        changed = scenario.model_dump(exclude_defaults=True).keys() - _ALWAYS_VALID
        if not changed:
            return True
        return changed <= _MOSTLY_VALID and self._has_loose_rules and self._edits_are_valid(scenario)

    @cached_property
    def _has_loose_rules(self) -> bool:
        instance = self._instance
        has_minimum = any(node.min_flow for node in instance.nodes) or any(arc.min_flow for arc in instance.arcs)
        return instance.routing != "shortest_path" and not has_minimum

    def _edits_are_valid(self, scenario: Scenario) -> bool:
        for table, loose in _LOOSE_FIELDS.items():
            for name, values in getattr(scenario, table).items():
                if not values.keys() <= loose:
                    return False
                for position in edited_positions(self._names, table, name, values):
                    part = getattr(self._instance, table)[position]
                    try:
                        new = type(part).model_validate(part.model_dump(exclude={"nodes", "arcs"}) | values)
                    except InputError:
                        return False
                    if isinstance(new, Limit) and new.max_open is not None and (new.min_open or 0) > new.max_open:
                        return False
        return True
