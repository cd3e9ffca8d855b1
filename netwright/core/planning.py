"""Sites, sources, products, modules and limits as arrays. Each has an empty form, for a problem without it."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import CLOSED, FREE, NO_FLOATS, NO_INTS, Fixings, Flags, Floats, Ints, flags_at

# The origin of a commodity that may come from any source of its product.
ANY_SOURCE = -1


class Sites(NamedTuple):
    """One entry a node. A node that is no site is free and unlimited."""

    is_site: Flags
    status: Fixings
    fixed_cost: Floats
    unit_cost: Floats
    capacity: Floats  # inf when unlimited
    min_flow: Floats

    @classmethod
    def none(cls, node_count: int) -> "Sites":
        zeros = np.zeros(node_count)
        status = np.full(node_count, FREE, dtype=np.int8)
        return cls(zeros.astype(np.bool_), status, zeros, zeros, zeros + np.inf, zeros)

    @property
    def usable(self) -> Flags:
        return (self.status != CLOSED) & (self.capacity > 0)


class Sources(NamedTuple):
    """In order of product, and then of node."""

    node: Ints = NO_INTS
    product: Ints = NO_INTS
    capacity: Floats = NO_FLOATS  # inf when unlimited
    unit_cost: Floats = NO_FLOATS


class Products(NamedTuple):
    """What tells products apart.

    A unit of product `p` on arc `a` costs `arc_cost[arc_row[a], p]` on top of what `Arcs` says; inf bars it. Most
    arcs share row 0, all zeros. Product `capped_product[i]` may pass `capped_node[i]` up to `capacity[i]`.
    """

    of_commodity: Ints
    arc_row: Ints
    arc_cost: Floats
    capped_node: Ints = NO_INTS
    capped_product: Ints = NO_INTS
    capacity: Floats = NO_FLOATS

    @classmethod
    def none(cls, arc_count: int, commodity_count: int) -> "Products":
        return cls(np.zeros(commodity_count, dtype=np.int64), np.zeros(arc_count, dtype=np.int64), np.zeros((1, 1)))

    @property
    def kinds(self) -> int:
        return self.arc_cost.shape[1]

    def cap_at(self, nodes: Ints, products: Ints) -> Ints:
        """The entry of `capacity` for each node and product, pair by pair; -1 where there is none."""
        found = positions(self.capped_node * self.kinds + self.capped_product, nodes * self.kinds + products)
        return np.where(products < 0, -1, found)  # no product must not pass for the last one of the node before


class Modules(NamedTuple):
    """The modules of arc `a` are the entries `start[a]:start[a + 1]`. An arc with none needs none.

    Where they are trucks that return, each runs between two *stops*, and as many leave a stop as reach it.
    """

    start: Ints
    max_total: Floats  # of each arc; inf when unlimited
    arc: Ints = NO_INTS
    capacity: Floats = NO_FLOATS
    cost: Floats = NO_FLOATS
    max_count: Floats = NO_FLOATS  # inf when unlimited
    leaves: Ints = NO_INTS  # empty, as is the next, unless some return
    reaches: Ints = NO_INTS  # the stop that it leaves, if this one need not return

    @classmethod
    def none(cls, arc_count: int) -> "Modules":
        return cls(np.zeros(arc_count + 1, dtype=np.int64), np.full(arc_count, np.inf))

    @property
    def on_arc(self) -> Flags:
        return np.diff(self.start) > 0

    @property
    def returning(self) -> Flags:
        """Of each arc. Its modules may be needed though it carries nothing."""
        return flags_at(len(self.max_total), self.arc[np.flatnonzero(self.leaves != self.reaches)])

    def lacking(self, counts: Ints) -> Floats:
        """How many more trucks leave each stop than reach it."""
        stops = np.append(self.leaves, self.reaches)
        return np.bincount(stops, np.append(counts, -counts)).astype(np.float64) if len(stops) else NO_FLOATS

    def room(self, counts: Ints | Floats) -> Floats:
        """What so many of each module hold on each arc; inf where an arc needs none."""
        return np.where(self.on_arc, np.bincount(self.arc, counts * self.capacity, len(self.max_total)), np.inf)


class OpenLimit(NamedTuple):
    """Bounds on how many of these sites and arcs are open, and on their fixed costs; inf where there is none."""

    nodes: Ints
    arcs: Ints
    min_open: float
    max_open: float
    max_fixed_cost: float


def positions(keys: Ints, wanted: Ints) -> Ints:
    """Where each wanted key stands among these distinct ones, or -1."""
    order = np.argsort(keys)
    found = np.append(order, -1)[np.searchsorted(keys, wanted, sorter=order)]
    return np.where(np.append(keys, -1)[found] == wanted, found, -1)
