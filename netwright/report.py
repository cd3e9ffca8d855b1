"""Turn a design into the solution that users see."""

from typing import Any

import numpy as np

from netwright.model.design import NO_COMMODITY, Design
from netwright.model.instance import Instance
from netwright.model.problem import Problem
from netwright.model.solution import Cost, OpenArc, Rejected, Route


def describe(instance: Instance, problem: Problem, design: Design) -> dict[str, Any]:
    """The fields of a `Solution` that tell of its design."""
    fixed, flow, rejection = design.costs(problem)
    load = design.load(problem).tolist()
    open_arcs = []
    for position in np.flatnonzero(design.open_arcs(problem)).tolist():
        arc = instance.arcs[position]
        utilization = None if arc.capacity is None else load[position] / arc.capacity if arc.capacity else 0.0
        open_arcs.append(OpenArc(id=arc.id, tail=arc.tail, head=arc.head, flow=load[position], utilization=utilization))
    return {
        "cost": Cost(fixed=fixed, flow=flow, rejection=rejection),
        "open_arcs": open_arcs,
        "routes": _routes(instance, problem, design),
        "rejected": [
            Rejected(commodity=instance.commodities[position].id, amount=design.rejected[position])
            for position in np.flatnonzero(design.rejected).tolist()
        ],
    }


def _routes(instance: Instance, problem: Problem, design: Design) -> list[Route]:
    graph, paths = problem.graph, design.paths
    arcs = [instance.arcs[arc].id for arc in graph.arc[paths.steps].tolist()]
    tails, heads = ([instance.nodes[node].id for node in end[paths.steps].tolist()] for end in (graph.tail, graph.head))
    times = paths.total(problem.arcs.transit_time[graph.arc[paths.steps]]).tolist()
    start, commodity, amount = paths.start.tolist(), paths.commodity.tolist(), design.amount.tolist()
    return [
        Route(
            commodity=None if commodity[path] == NO_COMMODITY else instance.commodities[commodity[path]].id,
            amount=amount[path],
            nodes=[tails[start[path]], *heads[start[path] : start[path + 1]]],
            arcs=arcs[start[path] : start[path + 1]],
            transit_time=times[path],
        )
        for path in np.lexsort((-design.amount, paths.commodity)).tolist()
    ]
