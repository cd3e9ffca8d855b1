"""Tells whether an instance was changed after it was validated, in a small part of the time that validating takes.

There are three ways to change one, and the seal notices each: to assign to a part's field; to put other parts in its
lists; and to change a dictionary or a list that a part holds.
"""

from __future__ import annotations

import marshal
from itertools import chain
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from netwright.model.instance import Instance

# The fields that hold a dictionary or a list of plain values.
CONTAINERS = {
    "nodes": ("product_capacity", "metadata"),
    "arcs": ("commodity_costs", "product_costs", "products", "metadata"),
    "commodities": ("metadata",),
    "sources": ("metadata",),
    "limits": ("nodes", "arcs", "metadata"),
    "modules": ("metadata",),
}
# Later versions write a value differently once something else refers to it.
_MARSHAL_VERSION = 2

# The `id` of each part that was assigned to. A mark on the part itself would count when parts are compared.
assigned: set[int] = set()


class Seal:
    def __init__(self, instance: Instance) -> None:
        # Only an assignment can give a part another list or dictionary, so they are looked for just once.
        self._module_lists = list(filter(None, map(attrgetter("modules"), instance.arcs)))
        tables = vars(instance) | {"modules": list(chain.from_iterable(self._module_lists))}
        self._containers = []
        for table, fields in CONTAINERS.items():
            for field in fields:
                self._containers += [each for each in map(attrgetter(field), tables[table]) if each is not None]
        # Held, so that no new part can get the `id` of one that was taken out.
        self._parts = [part for table in CONTAINERS for part in tables[table]]
        identities, self._digest = self._contents(instance)
        assigned.difference_update(identities)

    def is_intact(self, instance: Instance) -> bool:
        try:
            identities, digest = self._contents(instance)
        except (TypeError, ValueError):
            return False
        return digest == self._digest and assigned.isdisjoint(identities)

    def _contents(self, instance: Instance) -> tuple[tuple[int, ...], int]:
        """The `id` of each part, and a hash of those and of every plain value that could have changed unseen."""
        lists: list[list[Any]] = [getattr(instance, table) for table in CONTAINERS if table != "modules"]
        lists += self._module_lists
        identities = tuple(map(id, chain.from_iterable(lists)))
        own = [value for name, value in vars(instance).items() if name not in CONTAINERS]
        values = marshal.dumps([own, list(map(len, lists)), self._containers], _MARSHAL_VERSION)
        return identities, hash((identities, values))
