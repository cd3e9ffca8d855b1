"""Residual capacity inequalities on a set of arcs: flow covers and their kin, by mixed-integer rounding.

For arcs C and commodities L of total demand D, let t_k be the share of k whose paths meet C. Then

    Σ_{a in C} min(u_a, D) y_a + Σ_{k in L} d_k (1 − t_k) ≥ D

whatever C is. Rounding it (Marchand and Wolsey, 2001) gives the row. A local search draws C from a cutset.
"""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import WHOLE, Floats, Ints
from netwright.core.paths import Paths
from netwright.core.sizes import Sizes
from netwright.cuts.cutset_search import Cutsets, crossing_arcs
from netwright.cuts.rounding import rounded
from netwright.engine.cuts.arc_cuts import ArcSets, write_shares
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row
from netwright.numerics.lp.sparse import paths_by_arc


class Settings(NamedTuple):
    """The reach of the local search, and which rows are kept."""

    most_arcs: int = 40  # in use in one cutset; each is a bit of a word
    most_divisors: int = 5  # tried for each choice of C and L
    most_toggled: int = 25  # commodities that are tried in and out of L
    most_entries: int = 500  # of a row; a denser one slows the LP more than it helps
    least_depth: float = 0.01  # violation over norm
    least_met: float = 0.6  # L starts as the commodities with at least this share over C
    least_divisor: float = 1e-4  # as a share of D; a smaller one gives badly scaled rows
    least_remainder: float = 0.005  # as a share of the divisor, from either end, for the same reason


SETTINGS = Settings()


class _Knapsack(NamedTuple):
    """The arcs of one cutset that are in use, and the commodities on them."""

    capacity: Floats
    design: Floats
    demand: Floats
    met: Floats  # t
    member: Floats  # 1 for those in L
    weight: Floats  # scratch, with `value`: the whole variables of the row
    value: Floats


@bare_kernel
def _coefficient(weight: float, value: float, divisor: float, remainder: float) -> float:
    """A variable above one half is complemented."""
    return -rounded(-weight, divisor, remainder) if value > 0.5 else rounded(weight, divisor, remainder)


@bare_kernel
def _best_rounding(
    sack: _Knapsack, arcs: int, chosen: int, commodities: int, whole: bool
) -> tuple[float, float, float, float]:
    """The depth, divisor, remainder and right side of the deepest row for the arcs whose bits are `chosen`."""
    weight, value = sack.weight, sack.value
    total, slack, count = 0.0, 0.0, 0
    for item in range(commodities):
        total += sack.member[item] * sack.demand[item]
        if whole and sack.member[item] > 0 and sack.met[item] < 1 - WHOLE:
            weight[count], value[count] = sack.demand[item], 1 - sack.met[item]
            count += 1
        else:
            slack += sack.member[item] * sack.demand[item] * (1 - sack.met[item])
    for item in range(arcs):
        if chosen >> item & 1:
            weight[count], value[count] = min(sack.capacity[item], total), sack.design[item]
            count += 1
    rest, largest, best = total, 0.0, (-np.inf, 0.0, 0.0, 0.0)
    for item in range(count):
        rest -= weight[item] * (value[item] > 0.5)
        largest = max(largest, weight[item])
    tried = 0
    for source in range(count, -1, -1):
        if source < count and not (WHOLE < value[source] < 1 - WHOLE and weight[source] < largest):
            continue
        divisor = weight[source] if source < count else largest
        tried += 1
        if tried > SETTINGS.most_divisors or divisor <= SETTINGS.least_divisor * total:
            break
        multiples = np.ceil(rest / divisor)
        remainder = rest - divisor * (multiples - 1)
        if not SETTINGS.least_remainder < remainder / divisor < 1 - SETTINGS.least_remainder:
            continue
        bound, activity, norm = remainder * multiples, slack, remainder * remainder
        for item in range(count):
            coefficient = _coefficient(weight[item], value[item], divisor, remainder)
            bound += coefficient * (value[item] > 0.5)
            activity += coefficient * value[item]
            norm += coefficient * coefficient * (value[item] < 1 - WHOLE)
        if (bound - activity) / np.sqrt(norm) > best[0]:
            best = ((bound - activity) / np.sqrt(norm), divisor, remainder, bound)
    return best


@bare_kernel
def _meet(sack: _Knapsack, chosen: int, commodities: int, bits: Ints, item_of: Ints, share: Floats) -> None:
    for item in range(commodities):
        sack.met[item] = 0.0
    for path in range(len(bits)):
        sack.met[item_of[path]] += share[path] * (bits[path] & chosen != 0)
    for item in range(commodities):
        sack.member[item] = sack.met[item] > SETTINGS.least_met


@bare_kernel
def _search(sack: _Knapsack, arcs: int, commodities: int, whole: bool, bits: Ints, item_of: Ints, share: Floats) -> int:
    """Drop arcs, and then toggle commodities, while the row deepens. Returns C, and leaves L in `sack.member`."""
    chosen, best = (1 << arcs) - 1, -np.inf
    for toggled in range(-1, arcs):
        trial = chosen ^ (1 << toggled) if toggled >= 0 else chosen
        _meet(sack, trial, commodities, bits, item_of, share)
        depth = _best_rounding(sack, arcs, trial, commodities, whole)[0]
        if depth > best + WHOLE:
            chosen, best = trial, depth
    _meet(sack, chosen, commodities, bits, item_of, share)
    for item in range(min(commodities, SETTINGS.most_toggled)):
        if sack.met[item] > WHOLE:
            sack.member[item] = 1 - sack.member[item]
            depth = _best_rounding(sack, arcs, chosen, commodities, whole)[0]
            if depth > best + WHOLE:
                best = depth
            else:
                sack.member[item] = 1 - sack.member[item]
    return chosen


@kernel
def write_residual_capacity_rows(
    writer: RowWriter,
    sets: ArcSets,
    sizes: Sizes,
    whole: bool,
    cutsets: Cutsets,
    design: Floats,
    support: Paths,
    share: Floats,
) -> tuple[Floats, Ints]:
    """Write a row for each cutset that has a violated one, and return each row's depth and cutset.

    `whole` says that every t is 0 or 1. The writer needs room for twice `most_entries` a cutset.
    """
    graph, demand, capacity = sets.graph, sets.demand, sizes.room
    arc_count, cutset_count = len(capacity), len(cutsets.outward)
    first_entry, paths_on = paths_by_arc(graph, support, arc_count)
    table = np.empty((7, SETTINGS.most_arcs + len(demand)))
    sack = _Knapsack(table[0], table[1], table[2], table[3], table[4], table[5], table[6])
    side, arcs, on_arc = np.full(len(graph.out_start) - 1, -1), np.empty(arc_count, np.int64), np.empty(arc_count)
    # `path_place` and `item_place` are one more than a position in the lists for the cutset in hand, or else 0.
    path_place, listed_path, bits, item_of = np.zeros((4, len(share)), np.int64)
    item_place, listed_item = np.zeros((2, len(demand)), np.int64)
    listed_share, depths, source = np.empty(len(share)), np.empty(cutset_count), np.empty(cutset_count, np.int64)
    for cutset in range(cutset_count):
        listed, used, fractional = crossing_arcs(graph, cutsets, cutset, False, side, arcs), 0, False
        for place in range(listed):
            arc = arcs[place]
            if design[arc] > WHOLE and used < SETTINGS.most_arcs:
                arcs[place], arcs[used] = arcs[used], arc
                sack.capacity[used], sack.design[used] = capacity[arc], design[arc]
                fractional |= design[arc] < 1 - WHOLE
                used += 1
        if not fractional and not whole:
            continue
        paths, commodities = 0, 0
        for bit in range(used):
            for place in range(first_entry[arcs[bit]], first_entry[arcs[bit] + 1]):
                path = paths_on[place]
                commodity = support.commodity[path]
                if not item_place[commodity]:
                    listed_item[commodities], sack.demand[commodities] = commodity, demand[commodity]
                    item_place[commodity] = commodities = commodities + 1
                if not path_place[path]:
                    listed_path[paths], listed_share[paths], bits[paths] = path, share[path], 0
                    item_of[paths] = item_place[commodity] - 1
                    path_place[path] = paths = paths + 1
                bits[path_place[path] - 1] |= 1 << bit
        for place in range(paths):
            path_place[listed_path[place]], item_place[listed_item[item_of[place]]] = 0, 0
        chosen = _search(sack, used, commodities, whole, bits[:paths], item_of, listed_share)
        depth, divisor, remainder, bound = _best_rounding(sack, used, chosen, commodities, whole)
        if depth < SETTINGS.least_depth:
            continue
        total, members, size, largest = 0.0, 0, 0, remainder
        for item in range(commodities):
            total, members = total + sack.member[item] * sack.demand[item], members + int(sack.member[item])
        for place in range(listed):
            arc = arcs[place]
            coefficient = _coefficient(min(capacity[arc], total), design[arc] * (place < used), divisor, remainder)
            has_room = (size + 1) * (members + 1) <= SETTINGS.most_entries
            # An idle arc joins C where opening it counts for less than a commodity would, by passing C over it.
            if chosen >> place & 1 if place < used else has_room and 0 < coefficient < total / members:
                arcs[size], on_arc[size], size, largest = arc, coefficient, size + 1, max(largest, coefficient)
        if size * (members + 1) > SETTINGS.most_entries:
            continue
        for place in range(size):
            if sizes.indicator[arcs[place]] >= 0:
                add_entry(writer, sizes.indicator[arcs[place]], on_arc[place] / largest)
            else:
                bound -= on_arc[place]  # the arc is always open
        for item in range(commodities):
            if sack.member[item] > 0:
                coefficient = sack.demand[item]
                if whole:
                    coefficient = _coefficient(coefficient, 1 - sack.met[item], divisor, remainder)
                bound -= coefficient
                for place in range(size):
                    write_shares(writer, sets, listed_item[item], arcs[place], True, -coefficient / largest)
        depths[writer.used[0]], source[writer.used[0]] = depth, cutset
        end_row(writer, bound / largest - 1e-11)
    return depths[: writer.used[0]], source[: writer.used[0]]
