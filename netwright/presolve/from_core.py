"""A design of `to_core`'s problem in the user's names, and an earlier solution as such a design."""

from itertools import chain
from typing import Any

import numpy as np

from netwright.core.arrays import Flags, Floats, Ints
from netwright.core.design import Design, Openings, path_ends
from netwright.core.paths import NO_COMMODITY, Paths
from netwright.core.problem import Problem
from netwright.model.columns import Array, Columns
from netwright.model.instance import Instance
from netwright.model.solution import (
    FIXED_KINDS,
    FLOW_KINDS,
    CostDetail,
    CostToServe,
    MeasureValue,
    OpenArc,
    OpenSite,
    Rejected,
    Route,
    Solution,
    routes_in,
)
from netwright.model.table import Table

# An arc is saturated from this utilization on: solvers fill one only to within their tolerances.
_FULL = 1 - 5e-7


def describe(instance: Instance, problem: Problem, design: Design) -> dict[str, Any]:
    """The fields of a `Solution` that state its design."""
    opened = design.openings(problem)
    throughput = design.throughput(problem)
    room = np.minimum(problem.arcs.capacity, problem.modules.room(opened.modules))
    fields = PartNames(instance, problem).listed(
        np.append(opened.sites, opened.arcs),
        opened.modules,
        flow=np.append(throughput, design.load(problem)),
        utilization=utilization(
            np.append(throughput, design.peak_load(problem)), np.append(problem.sites.capacity, room)
        ),
    )
    detail = CostDetail(**design.costs(problem)._asdict())
    return fields | {
        "cost": detail.summed(),
        "cost_detail": detail,
        "saturated_arcs": saturated(fields["open_arcs"]),
        "routes": _routes(instance, problem, design),
        "rejected": rejections(instance, design.rejected),
        # One network has no measures but those that balance its trucks.
        "measures": [MeasureValue(id=name, value=0.0) for name in instance.columns("measures")["id"]],
    }


class PartNames:
    """Lists what is open. The *parts* are the nodes and then the arcs."""

    def __init__(self, instance: Instance, problem: Problem) -> None:
        arcs = instance.columns("arcs")
        self._modules = problem.modules
        self._sites = Columns(OpenSite, {"id": instance.columns("nodes")["id"]})
        self._arcs = Columns(OpenArc, {name: arcs[name] for name in ("id", "tail", "head")})
        self._arcs = self._arcs.replace(parallel=_parallel_places(problem))

    def listed(self, is_open: Flags, counts: Ints, **figures: Array) -> dict[str, Any]:
        """`counts` are those of the modules. The rest have an entry for each part."""
        nodes = self._sites.count
        start = self._modules.start
        modular = np.flatnonzero(is_open[nodes:] & self._modules.on_arc)
        bought = np.full(self._arcs.count, None)
        bought[modular] = pieces(counts, start[modular], start[modular + 1])
        sites = self._sites.replace(**{name: values[:nodes] for name, values in figures.items()})
        arcs = self._arcs.replace(**{name: values[nodes:] for name, values in figures.items()}, modules=bought)
        return {"open_sites": sites.parts(is_open[:nodes]), "open_arcs": arcs.parts(is_open[nodes:])}


def _parallel_places(problem: Problem) -> Array:
    """For each arc that has the same ends as an earlier one, its place among those, so 2 or more. Otherwise None."""
    ends = (problem.graph.tail * problem.node_count + problem.graph.head)[: problem.arc_count]
    order = ends.argsort(kind="stable")
    earlier = order.argsort() - ends[order].searchsorted(ends)
    return np.where(earlier > 0, earlier + 1, np.array(None))


def pieces(values: Array, first: Ints, end: Ints) -> Array:
    """A column of lists: the values from each `first` up to its `end`."""
    return np.fromiter(map(values.tolist().__getitem__, map(slice, first.tolist(), end.tolist())), object)


def utilization(flow: Floats, capacity: Floats) -> Floats:
    return np.where(np.isinf(capacity), np.nan, flow / np.where(capacity > 0, capacity, 1.0))


def saturated(arcs: list[OpenArc]) -> list[str]:
    return [arc.id for arc in arcs if (arc.utilization or 0) >= _FULL]


def rejections(instance: Instance, amounts: Floats) -> list[Rejected]:
    names = instance.columns("commodities")["id"]
    return Columns(Rejected, {"commodity": names, "amount": amounts}).parts(np.flatnonzero(amounts))


def charges(payers: dict[str, Array], served: Floats, costs: dict[str, Floats], in_detail: bool) -> list[CostToServe]:
    """`payers` has a column `commodity` or `node`, and `costs` one for some kinds of `CostDetail`."""
    fixed, flow = (sum(costs.get(kind, 0.0) for kind in kinds) for kinds in (FIXED_KINDS, FLOW_KINDS))
    figures: dict[str, Any] = {"served": served, "fixed": fixed, "flow": flow, "rejection": costs["rejection"]}
    figures["total"] = fixed + flow + costs["rejection"]
    if in_detail:
        figures["detail"] = np.fromiter(Columns(CostDetail, costs).parts(), object)
    return Columns(CostToServe, payers | figures).parts()


def _routes(instance: Instance, problem: Problem, design: Design) -> Table[Route]:
    graph = problem.graph
    paths = design.paths
    arcs = graph.arc[paths.steps]
    stops = np.insert(graph.head[paths.steps], paths.start[:-1], path_ends(problem, paths)[0])
    first_stop = paths.start + np.arange(len(paths.start))
    commodities = instance.columns("commodities")
    columns = {
        # The last entry is for NO_COMMODITY, which is -1.
        "commodity": np.append(commodities["id"], np.array(None))[paths.commodity],
        "product": np.append(commodities["product"], np.array(None))[paths.commodity],
        "amount": design.amount,
        "nodes": pieces(instance.columns("nodes")["id"][stops], first_stop[:-1], first_stop[1:]),
        "arcs": pieces(instance.columns("arcs")["id"][arcs], paths.start[:-1], paths.start[1:]),
        "transit_time": paths.total(problem.arcs.transit_time[arcs]),
    }
    return Table.over(Columns(Route, columns).take(np.lexsort((-design.amount, paths.commodity))))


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
    routes = routes_in(solution)
    used = np.flatnonzero(arcs.among(chain.from_iterable(routes["arcs"]))[graph.arc])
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
            (position[commodity], [step_of[step] for step in zip(*path, strict=False)])
            for commodity, *path in routes.rows("commodity", "arcs", "nodes")
        )
    except KeyError:
        return None
    amount = routes["amount"].copy()
    return Design(paths, amount, rejected, None if problem.is_plain else openings_of(instance, problem, solution))
