"""Separation for one source, which is exact."""

from netwright.core.arrays import Floats
from netwright.methods.dicut.cuts.rooted_cuts import separate_rooted_dicuts, sink_potentials, write_path_cost_cut
from netwright.numerics.graph.max_flow import new_max_flow
from netwright.numerics.graph.one_way import mirrored, one_way_graph
from netwright.numerics.lp.rows import Rows, RowWriter
from netwright.presolve.supply_network import SupplyNetwork
from netwright.search.context import Context
from netwright.search.work import STEPS_A_BATCH


class Settings:
    nested_cuts = 6  # for one sink in one round
    # Creep flow: this capacity on every arc makes the cuts on path costs tell of arcs that are not yet in use.
    creep = 1e-3
    creep_pairs = 300_000  # sinks × arcs, past which creep flow is too slow
    cut_entries = 1_000_000  # coefficients that one round may write


class TreeSeparator:
    def __init__(self, context: Context, network: SupplyNetwork, detour: Floats, cost_unit: float) -> None:
        """The LP's columns are each arc's y, then perhaps what each sink pays for `detour`s, in `cost_unit`s."""
        self._context, self._network, self._detour, self._cost_unit = context, network, detour, cost_unit

    def separate(self, values: Floats, thorough: bool) -> Rows:
        network, rows = self._network, self.new_writer()
        mirror, level = mirrored(network.graph), values[: network.arc_count]
        state, sinks = new_max_flow(level.copy(), network.node_count), self._context.rng.permutation(network.sinks)
        state.is_sink[network.root] = True
        while len(sinks) and not self._context.should_stop():
            done = separate_rooted_dicuts(mirror, state, level, sinks, Settings.nested_cuts, rows, STEPS_A_BATCH)
            sinks = sinks[done or len(sinks) :]
        if len(values) == len(level):
            return rows.written()
        if len(network.sinks) * network.arc_count <= Settings.creep_pairs:
            self._path_cost_cuts(level + Settings.creep, values, rows)
            if rows.written().violation(values).max(initial=0.0) > Settings.creep:
                return rows.written()
        self._path_cost_cuts(level, values, rows)
        return rows.written()

    def new_writer(self) -> RowWriter:
        sinks, arcs = len(self._network.sinks), self._network.arc_count
        return RowWriter.with_room(10 * sinks + arcs, Settings.cut_entries + 2 * arcs)

    def write_path_cost(self, position: int, potential: Floats, paid: float, rows: RowWriter) -> None:
        """Write the cut of these potentials for the sink at this position, unless it has `paid` all that they ask."""
        network, sink = self._network, int(self._network.sinks[position])
        scale = self._cost_unit / float(network.demand[sink])
        if potential[sink] > scale * (paid + 1e-6):
            write_path_cost_cut(network.graph, self._detour, potential, sink, network.arc_count + position, scale, rows)

    def _path_cost_cuts(self, level: Floats, values: Floats, rows: RowWriter) -> None:
        network, used = self._network, level > 1e-9
        assert network.root is not None
        mirror = one_way_graph(network.node_count, network.graph.head[used], network.graph.tail[used])
        detour, capacity = self._detour[used], level[used]
        for position, sink in enumerate(network.sinks.tolist()):
            potential = sink_potentials(mirror, detour, capacity, network.root, sink)
            self.write_path_cost(position, potential, values[len(level) + position], rows)
            if self._context.should_stop():
                return
