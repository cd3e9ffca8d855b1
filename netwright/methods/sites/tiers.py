"""A network whose goods flow one way, through tiers of sites, in the form that the site methods read.

Every path is a *trunk*, from a source to a node that delivers, and then a *leg*, the last arc to the customer.
The trunks that a leg may follow are its *feed*. Commodities with one product and origin share their feeds, so the
size is that of the trunks plus that of the legs, and not their product. `netwright.methods.sites.form` makes this form.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Fixings as Statuses
from netwright.core.arrays import Flags, Floats, Ints, exceeds
from netwright.core.network import runs

# In place of an arc: a leg that starts at the customer, or the end of a short trunk; and a leg that rejects.
NO_ARC, REJECTED = -1, -2


class Switches(NamedTuple):
    """The sites and arcs that are a decision or have a capacity. The last is always open, and stands for the rest."""

    element: Ints  # a node, or the number of nodes plus an arc; the last switch has none
    fixed_cost: Floats
    status: Statuses
    is_site: Flags  # whether it plays the part of a site, though it may be written as an arc
    capacity: Floats  # the most that can pass, which is finite
    product_capacity: Floats  # likewise, by switch and product


class Loads(NamedTuple):
    """The flow on the trunks and legs that name load `r` is at most `level[r]`, or at least, if `switch[r]` is open.

    The last load limits nothing.
    """

    switch: Ints
    level: Floats
    is_minimum: Flags


class Trunks(NamedTuple):
    """Those of feed `f` are `start[f]:start[f + 1]`. Under single_path routing a feed has one."""

    start: Ints
    cost: Floats  # of a unit
    loads: Ints  # a row a trunk, in the order of travel, filled up with the last load
    arcs: Ints  # likewise, filled up with NO_ARC


class Legs(NamedTuple):
    """Those that leave from under load `r`, their *depot*, are `start[r]:start[r + 1]`, in order of commodity."""

    start: Ints
    commodity: Ints
    feed: Ints
    cost: Floats  # of a unit
    arc: Ints
    load: Ints  # its lane's capacity, or the last load. Only a split flow has any other


class Flow(NamedTuple):
    """Amounts on whole paths."""

    leg: Ints
    trunk: Ints
    amount: Floats


@dataclass(frozen=True, eq=False)
class Tiers:
    demand: Floats  # of each commodity; with node supplies, each node that receives is one
    product: Ints
    single_path: bool
    switches: Switches
    loads: Loads
    trunks: Trunks
    legs: Legs

    @cached_property
    def trunk_feed(self) -> Ints:
        return np.repeat(np.arange(len(self.trunks.start) - 1), np.diff(self.trunks.start))

    @cached_property
    def trunk_switches(self) -> Ints:
        return self.loads.switch[self.trunks.loads]

    @cached_property
    def total_demand(self) -> float:
        return float(self.demand.sum())

    @cached_property
    def can_bind(self) -> Flags:
        """Of each load. The last stands several times on a trunk, as a filler, and so must never have a price."""
        can_bind = self.loads.is_minimum | exceeds(self.total_demand, self.loads.level)
        can_bind[-1] = False
        return can_bind

    def open_paths(self, is_open: Flags) -> tuple[Ints, Ints]:
        """The legs and the trunks that can be used when just these switches are open."""
        trunks = np.flatnonzero(is_open[self.trunk_switches].all(axis=1))
        is_fed = np.zeros(len(self.trunks.start) - 1, np.bool_)
        is_fed[self.trunk_feed[trunks]] = True
        depots, start = np.flatnonzero(is_open[self.loads.switch]), self.legs.start
        legs = runs(start[depots], start[depots + 1] - start[depots])
        return legs[is_fed[self.legs.feed[legs]]], trunks
