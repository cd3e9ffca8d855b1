"""A design of `to_core`'s problem in the user's names, and an earlier solution as such a design."""

from typing import Any

import numpy as np

from netwright.core.arrays import Floats, Ints
from netwright.core.design import Design, Openings, path_ends
from netwright.core.paths import NO_COMMODITY, Paths
from netwright.core.problem import Problem
from netwright.model.columns import Columns
from netwright.model.instance import Instance
from netwright.model.solution import Cost, CostDetail, OpenArc, OpenSite, Rejected, Route, Solution

# An arc is saturated from this utilization on: solvers fill one only to within their tolerances.
FULL = 1 - 5e-7


def describe(instance: Instance, problem: Problem, design: Design) -> dict[str, Any]:
    """The fields of a `Solution` that state its design."""
    costs, opened, modules = design.costs(problem), design.openings(problem), problem.modules
    arc_use = _utilization(design.peak_load(problem), np.minimum(problem.arcs.capacity, modules.room(opened.modules)))
    throughput = design.throughput(problem)
    nodes, arcs, commodities = map(instance.columns, ("nodes", "arcs", "commodities"))
    places = parallel_places(problem)
    bought = np.full(problem.arc_count, None)
    for arc in np.flatnonzero(opened.arcs & modules.on_arc):
        bought[arc] = opened.modules[modules.start[arc] : modules.start[arc + 1]].tolist()
    of_arcs = {name: arcs[name] for name in ("id", "tail", "head")}
    of_arcs |= {"flow": design.load(problem), "utilization": arc_use, "modules": bought}
    of_arcs["parallel"] = np.where(places > 0, places, np.array(None))
    of_sites = {"id": nodes["id"], "flow": throughput, "utilization": _utilization(throughput, problem.sites.capacity)}
    of_demands = {"commodity": commodities["id"], "amount": design.rejected}
    return {
        "cost": Cost(fixed=sum(costs[:3]), flow=sum(costs[3:6]), rejection=costs.rejection),
        "cost_detail": CostDetail(**costs._asdict()),
        "open_sites": Columns(OpenSite, of_sites).parts(opened.sites),
        "open_arcs": Columns(OpenArc, of_arcs).parts(opened.arcs),
        "saturated_arcs": arcs.values("id", opened.arcs & (arc_use >= FULL)),
        "routes": _routes(instance, problem, design),
        "rejected": Columns(Rejected, of_demands).parts(np.flatnonzero(design.rejected)),
    }


def parallel_places(problem: Problem) -> Ints:
    """For each arc that has the same ends as an earlier one, its place among those, so 2 or more. Otherwise 0."""
    ends = (problem.graph.tail * problem.node_count + problem.graph.head)[: problem.arc_count]
    order = ends.argsort(kind="stable")
    earlier = order.argsort() - ends[order].searchsorted(ends)
    return earlier + (earlier > 0)


def _utilization(flow: Floats, capacity: Floats) -> Floats:
    return np.where(np.isinf(capacity), np.nan, flow / np.where(capacity > 0, capacity, 1.0))


def _routes(instance: Instance, problem: Problem, design: Design) -> list[Route]:
    graph, paths = problem.graph, design.paths
    arc_ids, node_ids = instance.columns("arcs")["id"], instance.columns("nodes")["id"]
    arcs, heads = arc_ids[graph.arc[paths.steps]].tolist(), node_ids[graph.head[paths.steps]].tolist()
    firsts = node_ids[path_ends(problem, paths)[0]].tolist()
    spans = list(map(slice, paths.start[:-1].tolist(), paths.start[1:].tolist()))
    commodities = instance.columns("commodities")
    columns = {
        # The last entry is for NO_COMMODITY, which is -1.
        "commodity": np.append(commodities["id"], np.array(None))[paths.commodity],
        "product": np.append(commodities["product"], np.array(None))[paths.commodity],
        "amount": design.amount,
        "nodes": np.fromiter(([first, *heads[span]] for first, span in zip(firsts, spans, strict=True)), object),
        "arcs": np.fromiter((arcs[span] for span in spans), object),
        "transit_time": paths.total(problem.arcs.transit_time[graph.arc[paths.steps]]),
    }
    return Columns(Route, columns).parts(np.lexsort((-design.amount, paths.commodity)))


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
    arcs = instance.columns("arcs")
    used = np.flatnonzero(arcs.among({name for route in solution.routes for name in route.arcs})[graph.arc])
    names = zip(arcs["id"][graph.arc[used]], instance.columns("nodes")["id"][graph.tail[used]], strict=True)
    step_of = dict(zip(names, used.tolist(), strict=True))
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
