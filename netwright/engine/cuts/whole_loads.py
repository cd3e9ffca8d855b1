"""Exact separation on one arc, where each commodity takes the arc whole or not at all (after Chen and others, 2021).

A *pattern* is a set of commodities with a purchase of modules that holds them. A small LP, by column generation, tries
to cover the arc's shares with a mix of patterns that buys no more than the arc's counts:

    minimise Σ_k e_k    subject to    Σ_p x_pk λ_p + e_k ≥ share_k,    Σ_p n_pj λ_p ≤ count_j,    Σ_p λ_p ≤ 1

If it cannot, its dual values give Σ_k w_k share_k ≤ Σ_j α_j count_j + β. A knapsack then works out the least β that
holds for every pattern, so the row is valid however the LP ended.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.sizes import Sizes
from netwright.engine.cuts.arc_cuts import ArcSets, Users, write_shares
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

_TINY = 1e-9


class Settings(NamedTuple):
    """An arc with more sizes, purchases or sets than these is passed over. Of more commodities, the first count."""

    most_users: int = 20
    most_sizes: int = 8
    most_purchases: int = 60
    most_sets: int = 1000  # that are worth more than any lighter one
    pivots_a_row: int = 8
    most_work: float = 1e8  # of one call, so that a large network sees the clock


SETTINGS = Settings()
_MOST_ROWS = SETTINGS.most_users + SETTINGS.most_sizes + 1


class Knapsack(NamedTuple):
    """One arc's commodities and purchases, and room to price them."""

    demand: Floats
    bought: Floats  # purchases × sizes
    holds: Floats  # of each purchase
    load: Floats  # 2 × sets, as are the next two: a list in rising order, and room for the next one
    worth: Floats
    members: Ints  # as bits
    work: Floats


@bare_kernel
def _list_purchases(sizes: Sizes, arc: int, need: float, bought: Floats, holds: Floats) -> int:
    """Those from which no smallest module could be left out and `need` still be held. Counts them; 0 if too many."""
    first, end, count = sizes.start[arc], sizes.start[arc + 1], 1
    holds[0] = sizes.installed[arc]
    for size in range(end - first):
        bought[0, size] = 0.0
    for size in range(end - first - 1, -1, -1):
        purchase = 0
        while purchase < count:
            modules = 0.0
            for other in range(end - first):
                modules += bought[purchase, other]
            has_slot = bought[purchase, size] < sizes.most[first + size] and modules < sizes.most_total[arc]
            if holds[purchase] < need and has_slot:
                if count == len(holds):
                    return 0
                for other in range(end - first):
                    bought[count, other] = bought[purchase, other] + (other == size)
                holds[count], count = holds[purchase] + sizes.capacity[first + size], count + 1
            purchase += 1
    for purchase in range(count):
        holds[purchase] = min(holds[purchase], sizes.room[arc]) * (1 + _TINY)
    return count


@bare_kernel
def _best_pattern(knapsack: Knapsack, users: int, kinds: int, purchases: int, dual: Floats, column: Floats) -> float:
    """Fill `column` with the pattern of greatest Σ w x − Σ α n, and return that; inf if there are too many sets."""
    demand, bought, holds, load, worth, members, work = knapsack
    now, count, load[0, 0], worth[0, 0], members[0, 0] = 0, 1, 0.0, 0.0, 0
    for user in range(users):
        if dual[user] <= 0:
            continue
        old, new, kept, later = 0, 0, 0, 1 - now
        while new < count:
            takes = old == count or load[now, new] + demand[user] < load[now, old]
            source = new if takes else old
            value = worth[now, source] + takes * dual[user]
            if kept == 0 or value > worth[later, kept - 1]:
                if kept == SETTINGS.most_sets:
                    return np.inf
                load[later, kept], worth[later, kept] = load[now, source] + takes * demand[user], value
                members[later, kept], kept = members[now, source] | np.int64(takes) << user, kept + 1
            old, new = old + 1 - takes, new + takes
        now, count, work[0] = later, kept, work[0] + 10 * count
    best, best_set, best_purchase = -np.inf, 0, 0
    for purchase in range(purchases):
        low, high = 0, count
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if load[now, middle] <= holds[purchase] else (low, middle)
        value = worth[now, low]
        for size in range(kinds):
            value += dual[users + size] * bought[purchase, size]
        if value > best:
            best, best_set, best_purchase = value, members[now, low], purchase
    for user in range(users):
        column[user] = best_set >> user & 1
    for size in range(kinds):
        column[users + size] = bought[best_purchase, size]
    column[users + kinds] = 1.0
    return best


class Tableau(NamedTuple):
    """The primal simplex method's, with a dense inverse. The rows are the users, the sizes, and Σ λ ≤ 1."""

    inverse: Floats
    level: Floats  # of each basic variable, as is `cost`
    cost: Floats
    dual: Floats
    column: Floats
    change: Floats


@bare_kernel
def _pivot(tableau: Tableau, rows: int, entering_cost: float) -> float:
    """Bring `column` into the basis, and return the LP's cost."""
    inverse, level, cost, dual, column, change = tableau
    leaving, least = -1, np.inf
    for row in range(rows):
        change[row] = 0.0
        for other in range(rows):
            change[row] += inverse[row, other] * column[other]
        if change[row] > 1e-7 and (max(level[row], 0.0) + 1e-12) / change[row] < least:
            leaving, least = row, (max(level[row], 0.0) + 1e-12) / change[row]
    if leaving < 0:
        return 0.0
    for other in range(rows):
        inverse[leaving, other], dual[other] = inverse[leaving, other] / change[leaving], 0.0
    level[leaving], cost[leaving], total = level[leaving] / change[leaving], entering_cost, 0.0
    for row in range(rows):
        if row != leaving and change[row] != 0:
            level[row] -= change[row] * level[leaving]
            for other in range(rows):
                inverse[row, other] -= change[row] * inverse[leaving, other]
        total += cost[row] * level[row]
        for other in range(rows if cost[row] else 0):
            dual[other] += inverse[row, other]
    return total


@bare_kernel
def _cover(tableau: Tableau, knapsack: Knapsack, users: int, kinds: int, purchases: int, least: float) -> bool:
    """Whether the shares in `level` can be covered but for `least`, as far as a few pivots show."""
    rows, dual, column = users + kinds + 1, tableau.dual, tableau.column
    for row in range(rows):
        tableau.cost[row] = dual[row] = 1.0 * (row < users)
        for other in range(rows):
            tableau.inverse[row, other] = 1.0 * (row == other)
    for _ in range(SETTINGS.pivots_a_row * rows):
        worst, chosen, sign = _TINY, -1, 0.0
        for row in range(rows):
            column[row], over, under = 0.0, dual[row] - (row < users), -dual[row] * (row < users)
            if max(over, under) > worst:
                worst, chosen, sign = max(over, under), row, 1.0 if over > under else -1.0
        if chosen >= 0:
            column[chosen] = sign
        elif not _TINY < _best_pattern(knapsack, users, kinds, purchases, dual, column) + dual[rows - 1] < np.inf:
            return False
        knapsack.work[0] += 2 * rows * rows + 20 * purchases
        if _pivot(tableau, rows, 1.0 * (0 <= chosen < users and sign > 0)) < least:
            return True
    return False


@kernel
def separate_whole_loads(
    writer: RowWriter,
    sets: ArcSets,
    sizes: Sizes,
    counts: Floats,
    users: Users,
    least: float,
    depth: Floats,
    offset: int,
) -> float:
    """Write a row for each lane that has one violated by `least`, with its violation in `depth`. Returns the work.

    The lanes are taken in order from `offset` on.
    """
    most, lists = SETTINGS.most_purchases, (2, SETTINGS.most_sets)
    demand, bought, holds = np.empty(SETTINGS.most_users), np.empty((most, SETTINGS.most_sizes)), np.empty(most)
    knapsack = Knapsack(demand, bought, holds, np.empty(lists), np.empty(lists), np.empty(lists, np.int64), np.zeros(1))
    level, cost, dual, column, change = np.empty((5, _MOST_ROWS))
    tableau = Tableau(np.empty((_MOST_ROWS, _MOST_ROWS)), level, cost, dual, column, change)
    for turn in range(len(sets.graph.arc)):
        if knapsack.work[0] > SETTINGS.most_work:
            break
        step = (offset + turn) % len(sets.graph.arc)
        arc, first = sets.graph.arc[step], users.start[step]
        count, kinds = min(users.start[step + 1] - first, len(demand)), sizes.start[arc + 1] - sizes.start[arc]
        if count < 2 or kinds > SETTINGS.most_sizes or users.share[first + count - 1] > 1 - 1e-6:
            continue
        need, smallest = 0.0, sizes.capacity[sizes.start[arc]] if kinds and sizes.installed[arc] == 0 else 0.0
        for user in range(count):
            demand[user], level[user] = sets.demand[users.commodity[first + user]], users.share[first + user]
            need += demand[user]
        for size in range(kinds):
            level[count + size] = counts[sizes.start[arc] + size]
        level[count + kinds] = 1.0
        if need <= min(sizes.installed[arc] + smallest, sizes.room[arc]) or not has_room(writer, 2 * count + kinds):
            continue
        purchases = _list_purchases(sizes, arc, need, bought, holds)
        if purchases == 0 or _cover(tableau, knapsack, count, kinds, purchases, least):
            continue
        violation = 0.0
        for row in range(count + kinds):
            dual[row] = dual[row] * (dual[row] > 1e-4 if row < count else dual[row] < -1e-7)
            violation += dual[row] * (
                users.share[first + row] if row < count else counts[sizes.start[arc] + row - count]
            )
        constant = _best_pattern(knapsack, count, kinds, purchases, dual, column)
        if violation - constant > least:
            depth[writer.used[0]] = 1 + violation - constant
            for size in range(kinds):
                rise = (dual[count + size - 1] if size else 0.0) - dual[count + size]
                if rise != 0:
                    add_entry(writer, sizes.start[arc] + size, rise)
            for user in range(count):
                if dual[user] > 0:
                    write_shares(writer, sets, users.commodity[first + user], step, not sets.duplex[arc], -dual[user])
            end_row(writer, -constant - _TINY)
    return knapsack.work[0]
