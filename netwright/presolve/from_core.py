"""A design of `to_core`'s problem in the user's names, and an earlier solution as such a design."""

from typing import Any

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design, Openings, path_ends
from netwright.core.paths import NO_COMMODITY, Paths
from netwright.core.problem import Problem
from netwright.model.instance import Instance
from netwright.model.solution import Cost, CostDetail, OpenArc, OpenSite, Rejected, Route, Solution

# An arc is saturated from this utilization on: solvers fill one only to within their tolerances.
FULL = 1 - 5e-7


def describe(instance: Instance, problem: Problem, design: Design) -> dict[str, Any]:
    """The fields of a `Solution` that state its design."""
    costs, opened, modules = design.costs(problem), design.openings(problem), problem.modules
    load, throughput = design.load(problem).tolist(), design.throughput(problem)
    arc_use = _utilization(design.peak_load(problem), np.minimum(problem.arcs.capacity, modules.room(opened.modules)))
    site_use, first, counts = _utilization(throughput, problem.sites.capacity), modules.start, opened.modules.tolist()
    nodes, arcs, commodities = map(instance.columns, ("nodes", "arcs", "commodities"))
    places = parallel_places(problem)
    open_arcs = [
        OpenArc(
            id=arc.id,
            tail=arc.tail,
            head=arc.head,
            flow=load[position],
            utilization=arc_use[position],
            modules=counts[first[position] : first[position + 1]] or None,
            parallel=places.item(position) or None,
        )
        for position, arc in arcs.where(opened.arcs)
    ]
    return {
        "cost": Cost(fixed=sum(costs[:3]), flow=sum(costs[3:6]), rejection=costs.rejection),
        "cost_detail": CostDetail(**costs._asdict()),
        "open_sites": [
            OpenSite(id=nodes["id"][position], flow=throughput[position], utilization=site_use[position])
            for position in np.flatnonzero(opened.sites).tolist()
        ],
        "open_arcs": open_arcs,
        "saturated_arcs": [arc.id for arc in open_arcs if (arc.utilization or 0) >= FULL],
        "routes": _routes(instance, problem, design),
        "rejected": [
            Rejected(commodity=commodities["id"][position], amount=design.rejected[position])
            for position in np.flatnonzero(design.rejected).tolist()
        ],
    }


def parallel_places(problem: Problem) -> Ints:
    """For each arc that has the same ends as an earlier one, its place among those, so 2 or more. Otherwise 0."""
    ends = (problem.graph.tail * problem.node_count + problem.graph.head)[: problem.arc_count]
    order = ends.argsort(kind="stable")
    earlier = order.argsort() - ends[order].searchsorted(ends)
    return earlier + (earlier > 0)


def _utilization(flow: Floats, capacity: Floats) -> list[float | None]:
    return np.where(np.isinf(capacity), np.array(None), flow / np.where(capacity > 0, capacity, 1.0)).tolist()


def _routes(instance: Instance, problem: Problem, design: Design) -> list[Route]:
    graph, paths = problem.graph, design.paths
    arc_ids, node_ids = instance.columns("arcs")["id"], instance.columns("nodes")["id"]
    arcs, heads = arc_ids[graph.arc[paths.steps]].tolist(), node_ids[graph.head[paths.steps]].tolist()
    firsts = node_ids[path_ends(problem, paths)[0]].tolist()
    times = paths.total(problem.arcs.transit_time[graph.arc[paths.steps]]).tolist()
    start, amount = paths.start.tolist(), design.amount.tolist()
    commodities = instance.columns("commodities")
    # The last entry is for NO_COMMODITY, which is -1.
    names, products = ([*commodities[field], None] for field in ("id", "product"))
    served = paths.commodity.tolist()
    return [
        Route.model_construct(  # validating every id again would take longer than the rest together
            commodity=names[served[path]],
            product=products[served[path]],
            amount=amount[path],
            nodes=[firsts[path], *heads[start[path] : start[path + 1]]],
            arcs=arcs[start[path] : start[path + 1]],
            transit_time=times[path],
        )
        for path in np.lexsort((-design.amount, paths.commodity)).tolist()
    ]


def openings_of(instance: Instance, problem: Problem, solution: Solution) -> Openings:
    """What the solution opens, as far as this instance has it: the solution may be for another."""
    bought = {arc.id: arc.modules or [] for arc in solution.open_arcs}
    arcs = instance.columns("arcs")
    counts = [
        count
        for _, arc in arcs.having("modules")
        for count in (bought.get(arc.id, []) + [0] * len(arc.modules))[: len(arc.modules)]
    ]
    return Openings(
        arcs.among(bought),
        instance.columns("nodes").among(site.id for site in solution.open_sites) & problem.sites.is_site,
        np.array(counts, dtype=np.float64).clip(0, 2**53).astype(np.int64),
    )


def design_of(instance: Instance, problem: Problem, solution: Solution) -> Design | None:
    """None if the solution's routes name something that the instance lacks. The design is not checked."""
    graph = problem.graph
    steps = zip(instance.columns("arcs")["id"][graph.arc], instance.columns("nodes")["id"][graph.tail], strict=True)
    step_of = dict(zip(steps, range(len(graph.arc)), strict=True))
    position: dict[Any, int] = instance.columns("commodities").position
    rejected = np.zeros(problem.commodity_count)
    try:
        for entry in solution.rejected:
            rejected[position[entry.commodity]] += entry.amount
        if problem.has_supplies:
            position = {None: NO_COMMODITY}
        paths = Paths.of(
            (position[route.commodity], [step_of[step] for step in zip(route.arcs, route.nodes, strict=False)])
            for route in solution.routes
        )
    except KeyError:
        return None
    amount = np.array([route.amount for route in solution.routes], dtype=np.float64)
    return Design(paths, amount, rejected, None if problem.is_plain else openings_of(instance, problem, solution))
