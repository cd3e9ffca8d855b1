"""`cp1`, `cp2` and `cp3`: solve the design problem as a MIP, cut off the paths that are not shortest, and repeat."""

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design
from netwright.heuristics.carriers.arc_search import ArcSearch
from netwright.methods.compact.carrier_flows import CarrierFlows, Row
from netwright.methods.compact.solving import solve_formulation
from netwright.model.options import LpEngine
from netwright.numerics.lp.watch import run_watched
from netwright.search.context import Context

_MOVES_A_ROUND = 500  # of descent from each solution


def iterate(context: Context, method: str, engine: LpEngine, search: ArcSearch) -> None:
    model = run_watched(lambda: CarrierFlows(context.problem), context)
    if model is None:
        return
    indicators = _Indicators(model)
    cuts = {"cp1": model.path_cuts, "cp2": indicators.cuts, "cp3": model.cycle_cuts}[method]

    def separate(values: Floats) -> list[Row]:
        search.improve(model.decode(values), search.affordable(_MOVES_A_ROUND), heat=0.0)
        rows = cuts(values)
        context.count("rounds")
        context.count("cuts", len(rows))
        return rows

    solve_formulation(context, model.formulation(separate, indicators.encode), engine)


class _Indicators:
    """Gzara's cycle cuts, with a variable z that says whether a commodity takes all of stretch p:

    Σ_{s in p} x[k, s] ≤ |p| − 1 + z        z ≤ x[k, s] for s in p        Σ_{a in q} y_a ≤ |q| − z
    """

    def __init__(self, model: CarrierFlows) -> None:
        self._model = model
        self._column_of: dict[tuple[int, ...], int] = {}

    def cuts(self, values: Floats) -> list[Row]:
        model = self._model
        rows = []
        for detour in model.detours(values):
            for cycle in model.cycles(detour):
                flows: Ints = model.column[cycle.commodity, cycle.taken]
                key = tuple(flows.tolist())
                if key not in self._column_of:
                    taken = self._column_of[key] = int(model.builder.add_columns(1, integer=True)[0])
                    rows.append(Row(np.append(flows, taken), np.append(np.ones(len(key)), -1.0), len(key) - 1.0))
                    rows += [Row(np.array([taken, flow]), np.array([1.0, -1.0]), 0.0) for flow in key]
                arcs = model.closable(cycle.shortcut)
                rows.append(Row(np.append(arcs, self._column_of[key]), np.ones(len(arcs) + 1), len(arcs)))
        return rows

    def encode(self, design: Design, values: Floats) -> None:
        for flows, column in self._column_of.items():
            values[column] = values[list(flows)].min()
