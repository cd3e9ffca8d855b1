"""The modules that carry a load, and the design that some paths make with them."""

from dataclasses import replace

import numpy as np

from netwright.core.arrays import OPEN, Floats
from netwright.core.design import Design, Openings
from netwright.core.paths import Paths, sum_by
from netwright.core.problem import Problem
from netwright.core.sizes import Sizes, limited_arcs
from netwright.numerics.jit.decorators import bare_kernel, inline

# A load may pass a capacity by this share, which is rounding in a sum.
LOAD_ERROR = 1e-11


@inline
def cheapest_purchase(sizes: Sizes, arc: int, load: float, counts: Floats) -> tuple[float, float]:
    """The cost, with the set-up, and the capacity of modules that hold the load; inf if none are found.

    It fills in the arc's `counts`. Going down the sizes, each either covers the rest of the load or takes the part
    that fills it. That is exact where one size is chosen, or each divides the next and is dearer a unit.
    """
    first, end = sizes.start[arc], sizes.start[arc + 1]
    need, held, slots = load * (1 - LOAD_ERROR) - sizes.installed[arc], sizes.installed[arc], sizes.most_total[arc]
    if slots == 1:
        # Of what may be dozens of sizes, only the first that fits is worth a look: no larger one is as cheap.
        for size in range(first, end):
            counts[size] = 0.0
        while first < end - 1 and sizes.capacity[first] < need:
            first += 1
        end = min(first + 1, end)
    best, best_held, last, last_count, spent = 0.0 if need <= 0 else np.inf, held, end, 0.0, sizes.setup_cost[arc]
    for size in range(end - 1, first - 1 if need > 0 and load * (1 - LOAD_ERROR) <= sizes.room[arc] else end, -1):
        capacity, cost = sizes.capacity[size], sizes.cost[size]
        count = np.ceil(need / capacity)
        if count <= min(sizes.most[size], slots) and spent + count * cost < best:
            best, best_held, last, last_count = spent + count * cost, held + count * capacity, size, count
        count = min(count - 1, sizes.most[size], slots - 1)
        if count > 0 and size > first and cost * sizes.capacity[size - 1] > sizes.cost[size - 1] * capacity:
            # The next size down is cheaper a unit, and so takes all that it can.
            smaller = sizes.capacity[size - 1]
            if np.ceil(need / smaller) <= min(sizes.most[size - 1], slots):
                count = 0.0
        counts[size], slots = count, slots - count
        need, held, spent = need - count * capacity, held + count * capacity, spent + count * cost
    for size in range(first, min(last + 1, end)):
        counts[size] = last_count if size == last else 0.0
    return best, min(best_held, sizes.room[arc])


@bare_kernel
def _fill_purchases(sizes: Sizes, load: Floats, counts: Floats, cost: Floats) -> None:
    for arc in range(len(load)):
        cost[arc] = cheapest_purchase(sizes, arc, load[arc], counts)[0]


def counts_for(sizes: Sizes, load: Floats) -> Floats | None:
    """How many of each size to buy for these loads; None if some arc cannot hold its own."""
    counts, cost = np.zeros(len(sizes.arc)), np.empty(len(load))
    _fill_purchases(sizes, load, counts, cost)
    return counts if np.isfinite(cost).all() else None


def design_of(problem: Problem, sizes: Sizes, paths: Paths, amount: Floats, counts: Floats | None) -> Design | None:
    """A path with no steps turns its amount away. `counts` are those of the sizes and then the switches, if known."""
    moves = np.diff(paths.start) > 0
    rejected = sum_by(paths.commodity[~moves], amount[~moves], problem.commodity_count)
    routed = Design(paths.take(np.flatnonzero(moves)), amount[moves], rejected)
    load, modules = routed.peak_load(problem), problem.modules
    is_open = (load > 0) | (problem.status == OPEN)
    if counts is not None:
        is_limited = limited_arcs(problem)
        is_open[is_limited] |= counts[sizes.indicator[is_limited]] > 0
    elif (counts := counts_for(sizes, load)) is None:
        return None
    is_installed = (modules.cost == 0) & (sizes.installed[modules.arc] > 0) & (modules.capacity > 0)
    bought, real = np.zeros(len(modules.arc)), sizes.module >= 0
    bought[is_installed] = np.ceil(load[modules.arc[is_installed]] / modules.capacity[is_installed])
    bought[sizes.module[real]] = counts[: len(real)][real]
    whole = (np.minimum(bought, modules.max_count) * ((load > 0) | modules.returning)[modules.arc]).astype(np.int64)
    is_open[modules.arc[whole > 0]] = True
    return Design(routed.paths, routed.amount, rejected, Openings(is_open, np.zeros(problem.node_count, bool), whole))


def with_modules(problem: Problem, sizes: Sizes, design: Design) -> Design | None:
    """A design that was made without regard to modules, with the cheapest that carry it."""
    moving = np.flatnonzero(np.diff(design.paths.start))
    bought = design_of(problem, sizes, design.paths.take(moving), design.amount[moving], None)
    if bought is None or bought.opened is None:
        return None
    return replace(design, opened=design.openings(problem)._replace(modules=bought.opened.modules))


def columns_of_design(problem: Problem, sizes: Sizes, design: Design) -> Floats:
    """Its modules in the terms of `Sizes`, or cheap ones for its loads where it has some that those leave out."""
    opened, load = design.openings(problem), design.peak_load(problem)
    counts = np.where(sizes.module >= 0, np.append(opened.modules, 0)[sizes.module], opened.arcs[sizes.arc])
    counts, cheap = np.minimum(counts, sizes.most), np.zeros(len(counts))
    _fill_purchases(sizes, load, cheap, np.empty(len(load)))
    held = sizes.installed + sum_by(sizes.arc, counts * sizes.capacity, len(load))
    columns = sizes.columns_of(np.where((held < load * (1 - 1e-6))[sizes.arc], cheap, counts))
    is_limited = limited_arcs(problem)
    columns[sizes.indicator[is_limited]] = opened.arcs[is_limited]
    return columns
