"""Exact separation for one source: dicuts by maximum flow, and cuts on path costs by minimum-cost flow."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.network import Graph
from netwright.numerics.graph.max_flow import SCANNED, SIDE, MaxFlow, drain, fill, mark_side
from netwright.numerics.graph.min_cost_flow import augment_flow
from netwright.numerics.jit.decorators import bare_kernel, kernel
from netwright.numerics.lp.rows import RowWriter, add_entry, end_row, has_room

_VIOLATION = 1e-6
_MOST_PATHS = 100  # of one sink's flow; the potentials give a valid cut after any number


@bare_kernel
def separate_rooted_dicuts(
    mirror: Graph, state: MaxFlow, level: Floats, sinks: Ints, nested: int, rows: RowWriter, work: int
) -> int:
    """Write cuts y(δ⁻(S)) ≥ 1 that `level` violates, for sinks in turn until `work` is done; return how many sinks.

    Both minimum cuts are taken, the back cut at the sink and the one at the source; then the back cut is filled to 1,
    and up to `nested` more are sought (Koch and Martin, 1998). Flows run backwards, on the `mirror` graph, so `state`
    starts with `level` for capacities and the source as its one sink. A sink that has had its turn joins the source,
    since a set that holds it is no longer news.
    """
    state.counts[SCANNED] = 0
    for turn, sink in enumerate(sinks):
        if state.counts[SCANNED] > work or not has_room(rows, len(level)):
            return turn
        missing, first_entry = 1.0, rows.used[1]
        for cuts in range(nested):
            missing, back_cut = fill(mirror, state, sink, missing), rows.used[0]
            if missing <= _VIOLATION or not _write_cut(mirror, state, True, rows):
                break
            if cuts == 0:
                mark_side(mirror, state, sink, False)
                _write_cut(mirror, state, False, rows)
            for entry in range(rows.room.start[back_cut], rows.room.start[back_cut + 1]):
                state.capacity[rows.room.column[entry]] = 1.0
        for entry in range(first_entry, rows.used[1]):
            state.capacity[rows.room.column[entry]] = level[rows.room.column[entry]]
        drain(state)
        state.is_sink[sink] = True
    return len(sinks)


@bare_kernel
def _write_cut(graph: Graph, state: MaxFlow, leaving: bool, rows: RowWriter) -> bool:
    """Write the dicut of the arcs that leave the side last marked, or that enter it, if there is room."""
    if not has_room(rows, len(graph.arc)):
        return False
    start, steps = (graph.out_start, graph.out_steps) if leaving else (graph.in_start, graph.in_steps)
    for node in state.side[: state.counts[SIDE]]:
        for arc in steps[start[node] : start[node + 1]]:
            if not state.inside[graph.tail[arc] + graph.head[arc] - node]:
                add_entry(rows, arc, 1.0)
    end_row(rows, 1.0)
    return True


@kernel
def sink_potentials(mirror: Graph, unit_cost: Floats, level: Floats, root: int, sink: int) -> Floats:
    """The dual of sending one unit from the source to the sink within capacities `level`, or as much as fits.

    Searching back from the sink, on the `mirror` graph, leaves the potentials at 0 as far out from the source as they
    can be, which keeps the cut sparse.
    """
    nodes, flow = len(mirror.out_start) - 1, np.zeros(len(level))
    wanted, distance, potential = np.zeros(nodes), np.zeros(nodes), np.zeros(nodes)
    wanted[sink], wanted[root] = -1.0, 1.0
    for _ in range(_MOST_PATHS):
        if wanted[root] <= _VIOLATION or not augment_flow(mirror, unit_cost, level, wanted, flow, distance, 1e-9):
            break
        for node in range(nodes):
            potential[node] = distance[root] - distance[node]
    return potential


@bare_kernel
def write_path_cost_cut(
    graph: Graph, unit_cost: Floats, potential: Floats, sink: int, column: int, scale: float, rows: RowWriter
) -> None:
    """θ + Σ max(0, v_j − v_i − c_ij) y_ij ≥ v_sink, where θ, the cost of a unit to the sink, is `scale` columns."""
    height = potential[sink]
    if height <= 0 or not has_room(rows, len(unit_cost) + 1):
        return
    lower = 1.0
    for node in range(len(potential)):
        if potential[node] > 0:
            for arc in graph.in_steps[graph.in_start[node] : graph.in_start[node + 1]]:
                share = (potential[node] - potential[graph.tail[arc]] - unit_cost[arc]) / height
                if share > 1e-6:
                    add_entry(rows, arc, min(share, 1.0))
                elif share > 0:  # an engine would drop so small a coefficient, so the arc is taken to be open
                    lower -= share
    add_entry(rows, column, max(scale / height, 1e-8))
    end_row(rows, lower)
