"""Lifted covers on the capacity of an arc, for commodities that cannot split: Σ γ_k x_ka ≤ b y_a."""

from typing import NamedTuple

import numpy as np

from netwright.core.arrays import Flags, Floats
from netwright.core.network import Graph
from netwright.cuts.lifting import VARIANTS, falling_order, lifted_inequality
from netwright.engine.paths.rows import PathPoint, column_of
from netwright.numerics.jit.decorators import kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room
from netwright.numerics.lp.sparse import paths_by_arc

# A design may overfill an arc by the tolerance of its check, and must not be cut off for that.
_OVERFILL = 1 + 2e-6


class Settings(NamedTuple):
    """Which covers are looked for."""

    most_items: int = 200  # commodities in one row; any more on its arc are left out
    rows_an_arc: int = 2  # at most, in one call
    least_opening: float = 1e-3  # of an arc that is looked at


SETTINGS = Settings()


@kernel
def write_capacity_covers(
    graph: Graph, demand: Floats, capacity: Floats, barred: Flags, point: PathPoint, writer: RowWriter
) -> Floats:
    """Write violated rows, and return their depths. The commodities kept off an arc cover its excess demand."""
    design, support, share = point
    first_entry, paths_on = paths_by_arc(graph, support, len(design))
    depths = np.zeros(len(writer.room.lower))
    flow, item = np.zeros(len(demand)), np.empty(SETTINGS.most_items, np.int64)
    weight, value, coefficient = np.empty((3, SETTINGS.most_items))
    for arc in range(len(design)):
        items, total = 0, 0.0
        for place in range(first_entry[arc], first_entry[arc + 1]):
            path = paths_on[place]
            commodity = support.commodity[path]
            if flow[commodity] == 0 and items < SETTINGS.most_items:
                item[items], total, items = commodity, total + demand[commodity], items + 1
            flow[commodity] += share[path]
        if total > capacity[arc] * _OVERFILL and design[arc] > SETTINGS.least_opening:
            for commodity in range(len(demand)):
                may_use = not (len(barred) and barred[commodity, arc])
                if may_use and flow[commodity] == 0 and items < SETTINGS.most_items:
                    item[items], total, items = commodity, total + demand[commodity], items + 1
            for place in range(items):
                weight[place], value[place] = demand[item[place]], max(1 - flow[item[place]] / design[arc], 0.0)
            order, excess, kept = falling_order(value[:items]), total * (1 - 1e-12) - capacity[arc] * _OVERFILL, 0
            for variant in range(VARIANTS):
                bound = lifted_inequality(weight, value, order, excess, variant, coefficient)
                if bound <= 0 or kept == SETTINGS.rows_an_arc or not has_room(writer, items + 1):
                    continue
                room, shortfall, norm = -bound, bound, 0.0
                for place in range(items):
                    room, shortfall = room + coefficient[place], shortfall - coefficient[place] * value[place]
                    norm += coefficient[place] ** 2 * (value[place] < 1)
                add_entry(writer, arc, min(room, 1.0))
                for place in range(items):
                    if coefficient[place] > 0:
                        add_entry(writer, column_of(item[place], arc), -coefficient[place] / max(room, 1.0))
                depths[writer.used[0]], kept = shortfall * design[arc] / np.sqrt(max(norm, 1.0)), kept + 1
                end_row(writer, 0.0)
        for place in range(first_entry[arc], first_entry[arc + 1]):
            flow[support.commodity[paths_on[place]]] = 0.0
    return depths[: writer.used[0]]
