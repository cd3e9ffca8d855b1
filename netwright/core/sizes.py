"""What can be bought on each arc, in one form for arcs with modules and without.

A plain arc has one size, which can be bought once. What costs nothing is *installed*, and is no decision.

Models count *cumulatively*: column `j` is the number of modules on its arc of size `j` or larger. So an arc's first
column is its number of modules, and where one size is to be chosen, a branch on a column halves the choice. The
columns past the sizes are *switches*, which say whether an arc with modules is open, if it has a set-up cost or is in
a limit.
"""

import math
from typing import NamedTuple

import numpy as np

from netwright.core.arrays import FREE, Flags, Floats, Ints
from netwright.core.network import owners, starts
from netwright.core.problem import Problem

NO_COLUMN = -1
NO_MODULE = -1


class Sizes(NamedTuple):
    """The sizes of arc `a` are the entries `start[a]:start[a + 1]`, smallest first.

    Some optimum keeps within `most` and `most_total`, which may be less than the instance allows.
    """

    start: Ints
    arc: Ints  # of each size, as are the next four
    capacity: Floats
    cost: Floats  # with the arc's fixed cost, if only one module fits
    most: Floats
    module: Ints  # its entry in `Problem.modules`
    most_total: Floats  # of each arc, as are the rest
    installed: Floats
    room: Floats  # the most that the arc can ever carry, or need to
    setup_cost: Floats  # of its switch
    switch: Ints
    indicator: Ints  # a column that is at least 1 if the arc carries anything

    @property
    def column_count(self) -> int:
        return len(self.arc) + int((self.switch >= 0).sum())

    def columns_of(self, counts: Floats) -> Floats:
        """The columns' values when so many of each size are bought, and no arc is open idly."""
        after = np.append(np.cumsum(counts[::-1])[::-1], 0.0)
        totals = after[self.start[:-1]] - after[self.start[1:]]
        return np.concatenate([after[:-1] - after[self.start[self.arc + 1]], totals[self.switch >= 0] > 0])

    def counts_of(self, columns: Floats) -> Floats:
        """How many of each size the columns stand for, and then the switches."""
        counts = columns.copy()
        smaller = np.flatnonzero(self.arc[1:] == self.arc[:-1])
        counts[smaller] -= columns[smaller + 1]
        return counts

    def increments(self, of_size: Floats) -> Floats:
        """The coefficients on the columns of a sum that has these on the counts."""
        return of_size - np.append(0.0, of_size[:-1] * (self.arc[1:] == self.arc[:-1]))[: len(of_size)]


class _Size(NamedTuple):
    capacity: float
    cost: float
    most: float
    module: int


def sizes_of(problem: Problem) -> Sizes:
    modules = problem.modules
    count = problem.arc_count
    room = problem.usable_capacity
    is_limited = limited_arcs(problem)
    is_modular = modules.on_arc
    setup_cost = np.where(problem.status == FREE, problem.arcs.fixed_cost, 0.0)
    has_switch = (is_limited & (is_modular | (room == 0))) | ((setup_cost > 0) & is_modular & (modules.max_total > 1))
    has_choice = is_modular | is_limited | (setup_cost > 0)
    installed = np.where(has_choice, 0.0, room)
    is_single = has_choice & ~is_modular & (room > 0)
    most_total = is_single.astype(np.float64)
    lengths = 1 * is_single
    is_returning = problem.takes_empty_trips
    kept = []
    columns = modules.capacity, modules.cost, modules.max_count, np.arange(len(modules.arc))
    listed = list(map(_Size, *(column.tolist() for column in columns)))
    for arc in np.flatnonzero(is_modular).tolist():
        offer = listed[modules.start[arc] : modules.start[arc + 1]]
        slots = float(modules.max_total[arc])
        folded = 0.0 if has_switch[arc] else setup_cost[arc]
        offer = [size._replace(cost=size.cost + folded) for size in offer if min(size.capacity, size.most, slots) > 0]
        if not has_switch[arc] and slots == math.inf:
            installed[arc] = min(room[arc], sum(size.capacity * size.most for size in offer if size.cost == 0))
            offer = [size for size in offer if size.cost > 0]
        need = room[arc] - installed[arc]
        offer = _worth_running(offer, slots) if is_returning[arc] else _worth_buying(offer, need, slots)
        most_total[arc] = min(slots, sum(size.most for size in offer))
        if offer and not is_returning[arc]:
            most_total[arc] = min(most_total[arc], math.ceil(need / offer[0].capacity))
        room[arc] = min(room[arc], installed[arc] + _largest_purchase(offer, slots))
        lengths[arc] = len(offer)
        kept += offer
    start = starts(lengths)
    owner = owners(start)
    table = np.array([room, setup_cost, np.ones(count), np.full(count, NO_MODULE)]).take(owner, axis=1)
    table[:, is_modular[owner]] = np.reshape(kept, (-1, 4)).T
    capacity, cost, most, module = table
    switch = np.where(has_switch, start[-1] + np.cumsum(has_switch) - 1, NO_COLUMN)
    indicator = np.where(has_switch, switch, np.where((installed == 0) & (most_total > 0), start[:-1], NO_COLUMN))
    return Sizes(
        start,
        owner,
        capacity,
        cost,
        most,
        module.astype(np.int64),
        most_total,
        installed,
        room,
        setup_cost * has_switch,
        switch,
        indicator,
    )


def limited_arcs(problem: Problem) -> Flags:
    """Those that a limit counts or that have a minimum, and that may be open or not."""
    is_limited = problem.min_flow > 0
    for limit in problem.limits:
        is_limited[limit.arcs] = True
    return is_limited & (problem.status == FREE)


def _worth_buying(offer: list[_Size], need: float, slots: float) -> list[_Size]:
    """Smallest first, each with the most that the cheapest purchase with the fewest modules can hold of it."""
    if need <= 0:
        return []
    offer = sorted(
        (size._replace(capacity=min(size.capacity, need)) for size in offer),
        key=lambda size: (size.capacity, -size.cost),
    )
    plentiful = [size.most >= min(slots, math.ceil(need / size.capacity)) for size in offer]
    kept = []
    for position, size in enumerate(offer):
        most = min(size.most, slots, math.ceil(need / size.capacity))
        for larger, is_plentiful in zip(offer[position + 1 :], plentiful[position + 1 :], strict=True):
            copies = max(1, math.ceil(larger.cost / size.cost)) if size.cost else math.inf
            if is_plentiful and copies * size.capacity <= larger.capacity:
                most = min(most, copies - 1)  # one larger module holds as much as these, for no more
        if most > 0:
            kept.append(size._replace(most=most))
    return kept


def _worth_running(offer: list[_Size], slots: float) -> list[_Size]:
    """Smallest first. Trucks that return are counted, so only one for one can a larger size stand in for a smaller."""
    offer = sorted((size._replace(most=min(size.most, slots)) for size in offer), key=lambda size: size.capacity)
    return [
        size
        for position, size in enumerate(offer)
        if not any(larger.most == slots and larger.cost <= size.cost for larger in offer[position + 1 :])
    ]


def _largest_purchase(offer: list[_Size], slots: float) -> float:
    held = 0.0
    for size in reversed(offer):
        count = min(size.most, slots)
        held += count * size.capacity
        slots -= count
    return held
